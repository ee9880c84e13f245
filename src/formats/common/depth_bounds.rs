//! The near and far depth of each image.

use std::collections::HashMap;

use nalgebra::Point3;

use crate::{
    Camera, Error, Intrinsics, Result,
    error::{Setting, message},
    io::format::WriteContext,
    scene::{Attachment, AttachmentKind, Lens, Part, Scene},
};

#[derive(Debug)]
struct Bounds;

pub(crate) fn attachment(near_far: &[f64]) -> Attachment {
    Attachment::new(AttachmentKind::Lengths(near_far.into()), Bounds).part(Part::Bounds)
}

/// For each frame those of `--bounds`, or else its own, or else those of the points that it sees .
pub(crate) fn of(scene: &Scene, context: &WriteContext<'_>) -> Result<Vec<[f64; 2]>> {
    let mut sighted: HashMap<u32, Vec<Point3<f64>>> = HashMap::new();
    for (point, position) in scene.cloud.positions.iter().enumerate() {
        scene
            .cloud
            .observations_of(point)
            .iter()
            .for_each(|[image, _]| sighted.entry(*image).or_default().push(*position));
    }
    let bounds = scene.frames.iter().enumerate().map(|(index, frame)| {
        // Depths need no lens, and without one every point in front counts.
        let lens = scene.lens_of(frame).and_then(Lens::intrinsics).or(Intrinsics::from_fov_x_degrees([2, 2], 120.0))?;
        let camera = context.convention.as_ref().map(|convention| Camera::new(convention, lens, frame.pose));
        let own = frame.attached.find::<Bounds>().and_then(|(_, depths)| depths.lengths().try_into().ok());
        let bounds =
            match (context.options.bounds.or(own), frame.image.as_ref().and_then(|image| sighted.get(&image.id))) {
                (Some(bounds), _) => Some(bounds),
                (_, Some(points)) => {
                    percentiles(points.iter().filter_map(|&point| Some(camera?.project(point).depth())))
                }
                _ => camera.and_then(|camera| bounds_in_view(&camera, &scene.cloud.positions)),
            };
        bounds.ok_or_else(|| {
            Error::usage(format!(
                "`{}` holds each image's near and far depth, and frame {index} sees no points to take them from",
                context.format
            ))
            .with_hint(message!("give them with ", Setting::Bounds.like("NEAR,FAR")))
        })
    });
    bounds.collect()
}

/// Without tracks, the points in the image stand for those that were seen. A sample is enough.
fn bounds_in_view(camera: &Camera, points: &[Point3<f64>]) -> Option<[f64; 2]> {
    let projections = points.iter().step_by(points.len() / 20_000 + 1).map(|&point| camera.project(point));
    percentiles(
        projections.filter(|projection| projection.visible_pixel().is_some()).map(|projection| projection.depth()),
    )
}

/// LLFF's bounds: the 0.1 and 99.9 percentiles, interpolated as NumPy does.
fn percentiles(depths: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let mut depths: Vec<f64> = depths.filter(|&depth| depth > 0.0).collect();
    depths.sort_by(f64::total_cmp);
    let last = depths.len().checked_sub(1)? as f64;
    Some([0.001 * last, 0.999 * last].map(|place| {
        let (below, above) = (depths[place.floor() as usize], depths[place.ceil() as usize]);
        below + (above - below) * place.fract()
    }))
}
