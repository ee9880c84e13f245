//! The world map W, the camera map C and the scale s, applied to each quantity.

mod frame_map;
mod matrices;
mod slices;
mod step;
mod written;

use nalgebra::{Point3, Quaternion, RealField, Vector3};

pub use frame_map::FrameMap;
use frame_map::Scale;
pub use matrices::{CovarianceBlock, PoseFactors};
pub(crate) use step::{Quantity, Step, VectorKind};
pub use written::WrittenPose;

use crate::{
    Axes, Convention, Error, Pose, PoseDirection, Result, Rotation, SignedPermutation,
    error::{Setting, message},
    geometry::{pose::Rigid, rotation::quaternion_of},
};

/// Takes quantities from one [`Convention`] to another.
///
/// It is two signed permutations, W for the world and C for the camera or body, and a unit scale s.
///
/// | Quantity | Becomes | Method |
/// |---|---|---|
/// | point in the world | s·W·p | [`point`](Self::point) |
/// | direction in the world | W·v | [`direction`](Self::direction) |
/// | velocity, covariance, a rotation within the world | | [`world`](Self::world) |
/// | the same in the camera's own frame | | [`local`](Self::local) |
/// | orientation of a camera or body | W·X·Cᵀ | [`orientation`](Self::orientation) |
/// | camera-to-world pose | (W·X·Cᵀ, s·W·t) | [`pose`](Self::pose) |
/// | world-to-camera pose | (C·X·Wᵀ, s·C·t) | [`pose`](Self::pose) |
/// | numbers as each convention writes them | | [`written_pose`](Self::written_pose) |
///
/// ```
/// use reaxis::{CameraToWorld, Conversion, nalgebra::{Isometry3, Point3}};
///
/// let to_unity = Conversion::between("opencv", "unity")?;
/// assert_eq!(to_unity.point(Point3::new(1.0, 2.0, 3.0)), Point3::new(1.0, -2.0, 3.0));
///
/// let pose = to_unity.pose(CameraToWorld::from(Isometry3::translation(0.0, -1.5, 0.0)));
/// assert_eq!(pose.position(), Point3::new(0.0, 1.5, 0.0));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Conversion {
    from: Convention,
    to: Convention,
    world: FrameMap,
    local: FrameMap,
    /// The quaternion of W·Cᵀ, unless W is C.
    relative: Option<Quaternion<f64>>,
}

impl Conversion {
    /// The conversion between two built-in conventions, named as in [`Registry::get`](crate::Registry::get).
    ///
    /// # Errors
    ///
    /// If a name is unknown, and as for [`new`](Self::new).
    pub fn between(from: &str, to: &str) -> Result<Self> {
        Self::new(&from.parse()?, &to.parse()?)
    }

    /// The conversion between two conventions.
    ///
    /// # Errors
    ///
    /// If only one of them is Earth-fixed. That takes an [`EarthConversion`](crate::EarthConversion).
    pub fn new(from: &Convention, to: &Convention) -> Result<Self> {
        if from.is_earth_fixed() != to.is_earth_fixed() {
            return Err(Error::usage(format!(
                "no change of axes takes `{from}` to `{to}`: it depends on where on Earth the local world is"
            ))
            .with_hint(message!(
                "say where its origin is, with ",
                Setting::Origin.like("LAT,LON,HEIGHT"),
                ", or ",
                Setting::Origin.to("auto"),
                " for the centre of a file's cameras"
            )));
        }
        Ok(Self::of(from, to))
    }

    /// Relates the axes alone, whatever the worlds are tied to.
    pub(crate) fn of(from: &Convention, to: &Convention) -> Self {
        let units = [from.unit(), to.unit()];
        Self {
            world: FrameMap::between([from.world(), to.world()], units),
            local: FrameMap::between([from.axes(), to.axes()], units),
            relative: relative_rotation([from.axes(), from.world()], [to.axes(), to.world()]),
            from: from.clone(),
            to: to.clone(),
        }
    }

    /// Leaves the world and its unit alone and changes only the camera's axes: the "flip y and z"
    /// of NeRF code.
    ///
    /// # Errors
    ///
    /// If the handedness changes, since every pose would become a mirror.
    ///
    /// ```
    /// use reaxis::{Conversion, SignedPermutation};
    ///
    /// let flip = Conversion::between("opencv", "opengl")?.keep_world()?;
    /// assert_eq!(flip.world().permutation(), SignedPermutation::IDENTITY);
    /// assert_eq!(flip.target().to_string(), "opengl:world=RDF");
    /// assert!(Conversion::between("opencv", "unity")?.keep_world().is_err());
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    pub fn keep_world(self) -> Result<Self> {
        let Self { from, mut to, .. } = self;
        if from.handedness() != to.handedness() {
            let (first, second) = (from.handedness(), to.handedness());
            return Err(Error::usage(format!(
                "cannot keep the world: `{from}` is {first}-handed and `{to}` is {second}-handed, so each pose would be a reflection"
            ))
            .with_hint(message!("leave out ", Setting::KeepWorld, ", so that the world is mirrored with the camera")));
        }
        (to.settings.world, to.settings.unit) = (from.world(), from.unit());
        Ok(Self::of(&from, &to))
    }

    /// Sets C to W, for things modelled in the world's own axes: a Blender mesh, as against a
    /// Blender camera.
    #[must_use]
    pub fn object(self) -> Self {
        let Self { mut from, mut to, .. } = self;
        (from.settings.axes, to.settings.axes) = (from.world(), to.world());
        Self::of(&from, &to)
    }

    /// The conversion back.
    #[must_use]
    pub fn inverse(&self) -> Self {
        Self::of(&self.to, &self.from)
    }

    /// The convention of the input.
    pub fn source(&self) -> &Convention {
        &self.from
    }

    /// The convention of the output, as changed by [`keep_world`](Self::keep_world) or
    /// [`object`](Self::object).
    pub fn target(&self) -> &Convention {
        &self.to
    }

    /// W and s, for quantities in the world's frame.
    pub fn world(&self) -> FrameMap {
        self.world
    }

    /// C and s, for quantities in the camera's or body's own frame.
    pub fn local(&self) -> FrameMap {
        self.local
    }

    /// s·W·p, for a point in the world.
    #[inline]
    pub fn point<T: RealField + Copy>(&self, point: Point3<T>) -> Point3<T> {
        self.world.point(point)
    }

    /// W·v, for a direction or normal in the world.
    pub fn direction<T: RealField + Copy>(&self, direction: Vector3<T>) -> Vector3<T> {
        self.world.direction(direction)
    }

    /// W·X·Cᵀ, for the camera-to-world rotation of a camera or body.
    #[inline(always)]
    pub fn orientation(&self, camera_to_world: Rotation) -> Rotation {
        camera_to_world.sandwiched(self.world.permutation, self.local.permutation, self.relative.as_ref())
    }

    /// Converts a [`CameraToWorld`](crate::CameraToWorld), a [`WorldToCamera`](crate::WorldToCamera)
    /// or a [`Pose`].
    ///
    /// The type says which way the pose maps, and the result has the same type, whichever direction
    /// the two conventions write. Call `inverse` on it for the other.
    #[inline(always)]
    pub fn pose<P: Into<Pose> + From<Pose>>(&self, pose: P) -> P {
        mapped(pose.into(), self.world, self.local, self.relative).into()
    }
}

/// A pose between the maps of its world and of its camera. `relative` is the quaternion of W·Cᵀ, which is not
/// needed if the rotation is held as a matrix.
#[inline(always)]
pub(crate) fn mapped(pose: Pose, world: FrameMap, local: FrameMap, relative: Option<Quaternion<f64>>) -> Pose {
    let (left, right, relative) = match pose.direction {
        PoseDirection::CameraToWorld => (world, local, relative),
        // The inverse of `relative` is C·Wᵀ, and agrees in sign with the other direction.
        PoseDirection::WorldToCamera => (local, world, relative.map(|relative| relative.conjugate())),
    };
    let rotation = pose.rigid.rotation.sandwiched(left.permutation, right.permutation, relative.as_ref());
    Pose { rigid: Rigid { rotation, translation: left.vector(pose.rigid.translation) }, ..pose }
}

/// The quaternion of W·Cᵀ, signed so that converting back restores q and not −q.
pub(crate) fn relative_rotation(from @ [axes, world]: [Axes; 2], to: [Axes; 2]) -> Option<Quaternion<f64>> {
    let (w, c) = (SignedPermutation::between(world, to[1]), SignedPermutation::between(axes, to[0]));
    if w == c {
        None
    } else if from < to {
        Some(quaternion_of(&c.inverse().then(w).to_matrix()))
    } else {
        relative_rotation(to, from).map(|back| w.quaternion(back.conjugate()))
    }
}
