//! What one path says about its cameras' axes.
//!
//! Each piece of evidence runs from 0, for none, to 1.

use std::collections::HashMap;

use nalgebra::{Matrix3, Matrix3xX, Point3, Vector3};

use crate::{Axes, Camera, Convention, Direction, Frame, ImageConvention, Scene};

/// An even sample of a scene's cameras.
pub(super) struct Path<'a> {
    scene: &'a Scene,
    frames: Vec<&'a Frame>,
    turns: Vec<Matrix3<f64>>,
    positions: Vec<Vector3<f64>>,
    /// For some cameras: a point, and the keypoint at which it was seen if that is known.
    sights: Vec<(usize, Point3<f64>, Option<[f64; 2]>)>,
}

/// 0 at `none`, 1 at `full`, and even in the logarithm between.
fn ramp(value: f64, none: f64, full: f64) -> f64 {
    let share = (value / none).ln() / (full / none).ln();
    if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    if count > 0.0 { sum / count } else { 0.0 }
}

/// The direction that the unit vectors avoid most, and their root mean square along it and along the next.
fn flatness(directions: impl Iterator<Item = Vector3<f64>>) -> (Vector3<f64>, f64, f64) {
    let scatter: Matrix3<f64> = directions.map(|direction| direction * direction.transpose()).sum();
    let Some(eigen) = (scatter / scatter.trace().max(1.0)).try_symmetric_eigen(f64::EPSILON, 1000) else {
        return (Vector3::z(), 0.0, 0.0);
    };
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    let [least, next, _] = order.map(|index| eigen.eigenvalues[index].max(0.0).sqrt());
    (eigen.eigenvectors.column(order[0]).into(), least, next)
}

impl<'a> Path<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let frames: Vec<&Frame> = scene.frames.iter().step_by(scene.frames.len() / 2000 + 1).collect();
        let poses = || frames.iter().map(|frame| frame.camera_to_world());
        let (turns, positions) = (
            poses().map(|pose| pose.rotation().to_matrix()).collect(),
            poses().map(|pose| pose.translation()).collect(),
        );
        let cloud = &scene.cloud;
        let images = frames.iter().zip(0..).filter_map(|(frame, index)| {
            let image = frame.image.as_deref()?;
            Some((image.id, (index, &image.keypoints)))
        });
        let images: HashMap<_, (usize, _)> = images.collect();
        let points = (0..cloud.positions.len())
            .step_by(cloud.positions.len() / 400 + 1)
            .filter(|&point| cloud.positions[point].coords.norm().is_finite());
        let sight = |point: usize| {
            let tracked = cloud.observations_of(point).iter().find_map(|[image, keypoint]| {
                let (index, keypoints) = images.get(image)?;
                Some((*index, Some(keypoints.get(*keypoint as usize)?.pixel)))
            });
            let (index, pixel) = tracked.unwrap_or((point % frames.len(), None));
            (index, cloud.positions[point], pixel)
        };
        Self { scene, sights: points.map(sight).collect(), frames, turns, positions }
    }

    fn along(&self, axes: Axes, direction: Direction) -> impl Iterator<Item = Vector3<f64>> + '_ {
        let own = axes.unit_vector(direction);
        self.turns.iter().map(move |turn| turn * own)
    }

    pub fn mean_up(&self, axes: Axes) -> Vector3<f64> {
        self.along(axes, Direction::Up).sum()
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn is_still(&self) -> bool {
        self.positions.iter().all(|position| (position - self.positions[0]).amax() <= 1e-9 * (1.0 + position.amax()))
    }

    /// How far the cameras turn, at most, from the first.
    pub fn turning_degrees(&self) -> f64 {
        self.turns
            .iter()
            .map(|turn| ((turn.dot(&self.turns[0]) - 1.0) / 2.0).clamp(-1.0, 1.0).acos().to_degrees())
            .fold(0.0, f64::max)
    }

    /// The share of the points that lie within 60° of the view direction.
    pub fn points_in_front(&self, axes: Axes) -> f64 {
        let forward = axes.unit_vector(Direction::Forward);
        mean(self.sights.iter().map(|(index, point, _)| {
            f64::from(
                (self.turns[*index] * forward).angle(&(point.coords - self.positions[*index]))
                    < std::f64::consts::FRAC_PI_3,
            )
        }))
    }

    /// How near the points land to their keypoints: 1 within 0.5% of the image, 0 beyond 5%.
    pub fn reprojection(&self, convention: &Convention) -> f64 {
        mean(self.sights.iter().filter_map(|&(index, point, keypoint)| {
            let (frame, keypoint) = (self.frames[index], nalgebra::Point2::from(keypoint?));
            let intrinsics = self.scene.lens_of(frame).ok()?.intrinsics().ok()?;
            let landed = Camera::new(convention, intrinsics, frame.pose).project(point).visible_pixel();
            let miss = landed.map(|pixel| {
                (convention.image().pixel_in(ImageConvention::COLMAP, intrinsics.size(), pixel) - keypoint).norm()
            });
            Some(miss.map_or(0.0, |miss| ramp(miss / f64::from(intrinsics.size()[0]), 0.05, 0.005)))
        }))
    }

    pub fn has_points(&self) -> bool {
        !self.sights.is_empty()
    }

    pub fn has_keypoints(&self) -> bool {
        self.sights.iter().any(|(.., keypoint)| keypoint.is_some())
    }

    /// Some of the cameras, far enough apart that the steps between them are more than noise.
    fn sparse(&self, axes: Axes, direction: Direction) -> Vec<(Vector3<f64>, Vector3<f64>)> {
        self.positions.iter().copied().zip(self.along(axes, direction)).step_by(self.frames.len() / 60 + 1).collect()
    }

    /// How the positions and the view directions vary together, from -1 to 1, and how widely the views fan.
    fn fanning(&self, axes: Axes) -> (f64, f64) {
        let cameras = self.sparse(axes, Direction::Forward);
        let [positions, views] =
            [centered(cameras.iter().map(|camera| camera.0)), centered(cameras.iter().map(|camera| camera.1))];
        (finite(positions.dot(&views) / positions.norm() / views.norm()), views.norm() / (cameras.len() as f64).sqrt())
    }

    /// How well the optical axes meet ahead: a camera that is further to one side looks further to the other.
    pub fn axes_meet(&self, axes: Axes) -> f64 {
        let (correlation, fan) = self.fanning(axes);
        (-correlation).max(0.0).powi(4) * ramp(fan, 0.01, 0.1) * self.starts_apart(axes)
    }

    /// Whether the first camera is well away from where the axes meet. The inverse poses of a pan from the origin
    /// look at the origin as an orbit would, but start in it.
    fn starts_apart(&self, axes: Axes) -> f64 {
        let cameras = self.sparse(axes, Direction::Forward);
        let across = |view: &Vector3<f64>| Matrix3::identity() - view * view.transpose();
        let normal: Matrix3<f64> = cameras.iter().map(|(_, view)| across(view)).sum();
        let moments: Vector3<f64> = cameras.iter().map(|(position, view)| across(view) * position).sum();
        let Some(center) = normal.lu().solve(&moments) else { return 1.0 };
        let distances = || cameras.iter().map(|(position, _)| (position - center).norm());
        ramp(distances().next().unwrap_or(0.0) / mean(distances()), 0.2, 0.5)
    }

    /// How much each turn carries the camera along with it, as in a hand. It is 0.5 where that shows nothing.
    pub fn swing(&self, axes: Axes) -> f64 {
        let cameras = self.sparse(axes, Direction::Forward);
        let steps = || cameras.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
        let along = steps().map(|(step, turn)| step.dot(&turn)).sum::<f64>()
            / steps().map(|(step, turn)| step.norm() * turn.norm()).sum::<f64>();
        0.5 + 0.5 * finite(along) * ramp(self.fanning(axes).1, 0.01, 0.1)
    }

    /// How level the horizon stays while the camera turns, and how well the path keeps to one height by that horizon.
    fn levels_along(&self, axes: Axes, across: Direction) -> [f64; 2] {
        let cameras = self.sparse(axes, across);
        let (vertical, roll, turning) = flatness(cameras.iter().map(|camera| camera.1));
        let positions = centered(cameras.iter().map(|camera| camera.0));
        let climb = positions.tr_mul(&vertical).norm() / positions.norm();
        [ramp(roll, 0.3, 0.01), ramp(climb, 0.6, 0.02)].map(|level| level * ramp(turning, 0.02, 0.2))
    }

    /// The same along the right axis or, for a little less, along the up axis of a camera that is on its side.
    pub fn levels(&self, axes: Axes) -> [f64; 2] {
        let upright = self.levels_along(axes, Direction::Right);
        let on_its_side = self.levels_along(axes, Direction::Up).map(|level| 0.7 * level);
        if on_its_side[0] > upright[0] { on_its_side } else { upright }
    }

    /// How steadily the camera travels along its view direction. A little is weak evidence. Nearly all is strong,
    /// if the camera steers: a straight line is often filmed backward.
    pub fn travel(&self, axes: Axes) -> f64 {
        let cameras = self.sparse(axes, Direction::Forward);
        let steps = || cameras.windows(2).map(|pair| (pair[1].0 - pair[0].0, (pair[0].1 + pair[1].1) / 2.0));
        let length: f64 = steps().map(|(step, _)| step.norm()).sum();
        let share = finite(steps().map(|(step, view)| step.dot(&view)).sum::<f64>() / length);
        let usual_view = steps().map(|(step, view)| view * step.norm()).sum::<Vector3<f64>>() / length;
        let steering = steps().map(|(step, view)| (view - usual_view).norm() * step.norm()).sum::<f64>() / length;
        (1.0 + share + 7.0 * share.max(0.0).powi(4) * ramp(steering, 0.015, 0.04)) / 9.0
    }

    /// Whether the cameras' up is the world's +z and not its -z, if it is either. Otherwise it is 0.5.
    pub fn z_up(&self, axes: Axes) -> f64 {
        let z = self.mean_up(axes).z / self.frames.len() as f64;
        0.5 + 0.5 * ramp(z.abs(), 0.4, 0.7).copysign(z)
    }

    /// How little the velocity changes from frame to frame. Inverted poses shake with every turn.
    pub fn smoothness(&self) -> f64 {
        let speed = mean(self.positions.windows(2).map(|pair| (pair[1] - pair[0]).norm()));
        let shake = mean(self.positions.windows(3).map(|three| (three[2] - three[1] * 2.0 + three[0]).norm()));
        if self.is_still() { 0.0 } else { ramp(shake / speed, 2.0, 0.02) }
    }
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

/// The vectors as columns, less their mean.
fn centered(vectors: impl Iterator<Item = Vector3<f64>>) -> Matrix3xX<f64> {
    let mut columns = Matrix3xX::from_columns(&vectors.collect::<Vec<_>>());
    let middle = columns.column_mean();
    columns.column_iter_mut().for_each(|mut column| column -= middle);
    columns
}
