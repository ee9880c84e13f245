//! Whether the cameras are upright in the world that was declared.

use nalgebra::{Matrix3, Vector3};

use crate::{
    Axes, Conversion, Direction, SignedPermutation,
    error::{Setting, message, notes::Notes},
    scene::{Frame, Scene},
};

/// Where the cameras' own axes point, on average.
#[derive(Clone, Default)]
pub(super) struct UpDirection {
    sum: Matrix3<f64>,
    count: f64,
    /// The least and the greatest coordinates of their positions.
    bounds: Option<[Vector3<f64>; 2]>,
}

impl UpDirection {
    pub fn of(scene: &Scene) -> Self {
        let mut up = Self::default();
        for (index, frame) in scene.frames.iter().enumerate() {
            up.add(index, frame);
        }
        up
    }

    /// How many frames to leave out of the sample after the first `count`. The first 1024 are all taken, and then ever
    /// fewer, so that the fast path can convert the others without making frames of them.
    pub fn frames_to_skip(count: usize) -> usize {
        if count < 1024 { 0 } else { count.wrapping_neg() & ((count / 1024).next_power_of_two().clamp(32, 1024) - 1) }
    }

    /// Counts the `index`th frame, if it is one of the sample.
    #[inline]
    pub fn add(&mut self, index: usize, frame: &Frame) {
        if Self::frames_to_skip(index) > 0 {
            return;
        }
        let weight = 1.0 + Self::frames_to_skip(index + 1) as f64;
        let pose = frame.camera_to_world();
        self.merge(&Self {
            sum: weight * pose.rotation().to_matrix(),
            count: weight,
            bounds: Some([pose.translation(); 2]),
        });
    }

    pub fn merge(&mut self, other: &Self) {
        self.sum += other.sum;
        self.count += other.count;
        self.bounds = self
            .bounds
            .into_iter()
            .chain(other.bounds)
            .reduce(|[low, high], [other_low, other_high]| [low.inf(&other_low), high.sup(&other_high)]);
    }

    /// Warns if the cameras agree on an up that is far from the declared one, and the conversion rotates the world.
    ///
    /// Cameras are not always upright, but people, vehicles and drones keep near one height.
    pub fn warn_if_not_upright(&self, conversion: &Conversion, notes: &mut Notes) {
        const MIN_FRAMES: f64 = 3.0;
        const MIN_AGREEMENT: f64 = 0.7;
        const FAR_DEGREES: f64 = 60.0;
        let from = conversion.source();
        let up: Vector3<f64> = self.sum * from.axes().unit_vector(Direction::Up) / self.count;
        let degrees = up.angle(&from.world().unit_vector(Direction::Up)).to_degrees();
        let is_world_rotated = conversion.world().permutation() != SignedPermutation::IDENTITY;
        if !(is_world_rotated && self.count >= MIN_FRAMES && up.norm() >= MIN_AGREEMENT && degrees > FAR_DEGREES) {
            return;
        }
        // Of the worlds with the right up, take the one nearest to the declared world.
        let fit = |world: &Axes| {
            let kept = SignedPermutation::between(from.world(), *world).to_matrix::<f64>();
            1e3 * world.unit_vector(Direction::Up).dot(&up) + kept.trace() + 0.5 * kept[(0, 0)]
        };
        let worlds = Axes::all().filter(|world| world.handedness() == from.handedness());
        if let Some(world) = worlds.max_by(|a, b| fit(a).total_cmp(&fit(b))).filter(|&world| world != from.world()) {
            let size = self.bounds.map_or(Vector3::zeros(), |[low, high]| high - low);
            let height = |world: Axes| size.dot(&world.unit_vector(Direction::Up)).abs();
            if height(from.world()) < 0.5 * height(world) {
                return;
            }
            let mut fitting = from.clone();
            fitting.settings.world = world;
            let text = message!(
                "the cameras' up is {degrees:.0}° from the up of `{from}`. That is right for a phone in portrait, a camera that looks down, or an IMU with its own axes; only if they were held upright, ",
                Setting::From.to(fitting),
                " fits, though its heading is a guess, and ",
                Setting::Level,
                " then finds the up exactly"
            );
            // Whoever typed a world has thought about it.
            if from.world() == from.entry().settings.world { notes.warn(text) } else { notes.note(text) }
        }
    }
}
