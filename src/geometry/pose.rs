//! Poses, with their direction in the type.

use std::ops::Mul;

use nalgebra::{Isometry3, Matrix3, Matrix4, Point3, RowVector4, Vector3};
use strum::{Display, VariantArray, VariantNames};

use crate::{Error, Result, Rotation, error::wording::parse_by_name, geometry::rotation::require_finite};

/// Which way a pose maps coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
pub enum PoseDirection {
    /// `c2w`: the translation is the camera's position.
    #[strum(serialize = "c2w")]
    CameraToWorld,
    /// `w2c`: extrinsics, or a view matrix.
    #[strum(serialize = "w2c")]
    WorldToCamera,
}
parse_by_name!(PoseDirection, "pose direction");

impl PoseDirection {
    /// `camera-to-world` or `world-to-camera`.
    pub fn in_words(self) -> &'static str {
        match self {
            Self::CameraToWorld => "camera-to-world",
            Self::WorldToCamera => "world-to-camera",
        }
    }
}

/// p ↦ X·p + t, with no direction attached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rigid {
    pub rotation: Rotation,
    pub translation: Vector3<f64>,
}

impl Rigid {
    pub const IDENTITY: Self = Self { rotation: Rotation::IDENTITY, translation: Vector3::new(0.0, 0.0, 0.0) };

    #[inline(always)]
    pub fn new(rotation: Rotation, translation: Vector3<f64>) -> Result<Self> {
        require_finite("the translation", translation.as_slice()).map(|()| Self { rotation, translation })
    }

    pub fn from_matrix(m: &Matrix4<f64>) -> Result<Self> {
        require_finite("the matrix", m.as_slice())?;
        let is_last_row = |row: RowVector4<f64>| (row - RowVector4::new(0.0, 0.0, 0.0, 1.0)).amax() <= 1e-6;
        let rotation = Rotation::from_matrix(&m.fixed_view::<3, 3>(0, 0).into());
        if is_last_row(m.row(3).into()) || *m == Matrix4::zeros() {
            return Self::new(rotation?, m.fixed_view::<3, 1>(0, 3).into());
        }
        Err(if is_last_row(m.column(3).transpose()) {
            Error::invalid_pose("the matrix looks transposed: its translation and its 0 0 0 1 have changed places")
                .with_hint(
                    "`:row-vectors` reads a translation in the last row, `:column-vectors` one in the last column",
                )
        } else {
            Error::invalid_pose(format!("the matrix ends in {} {} {} {}, expected 0 0 0 1", m.m41, m.m42, m.m43, m.m44))
                .with_hint("a projection matrix is not a pose")
        })
    }

    pub fn to_matrix(self) -> Matrix4<f64> {
        homogeneous(&self.rotation.to_matrix(), &self.translation)
    }

    pub fn inverse(&self) -> Self {
        let rotation = self.rotation.inverse();
        Self { rotation, translation: -(rotation.to_matrix() * self.translation) }
    }

    /// The product `self`·`first`.
    pub fn after(&self, first: &Self) -> Self {
        Self { rotation: self.rotation * first.rotation, translation: self.point(first.translation.into()).coords }
    }

    pub fn point(&self, p: Point3<f64>) -> Point3<f64> {
        self.rotation.to_matrix() * p + self.translation
    }
}

/// The 4×4 matrix of p ↦ `linear`·p + `translation`.
pub(crate) fn homogeneous(linear: &Matrix3<f64>, translation: &Vector3<f64>) -> Matrix4<f64> {
    let mut m = linear.to_homogeneous();
    m.fixed_view_mut::<3, 1>(0, 3).copy_from(translation);
    m
}

/// Where a camera or body is: it maps the camera's coordinates to the world's.
///
/// It cannot be passed where a [`WorldToCamera`] is wanted:
///
/// ```compile_fail,E0308
/// # use reaxis::{CameraToWorld, WorldToCamera};
/// let view: WorldToCamera = CameraToWorld::IDENTITY;
/// ```
/// ```
/// # use reaxis::{CameraToWorld, WorldToCamera};
/// let view: WorldToCamera = CameraToWorld::IDENTITY.inverse();
/// assert_eq!(view, WorldToCamera::IDENTITY);
/// ```
#[doc(alias("c2w", "body-to-world"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CameraToWorld(pub(crate) Rigid);

/// Extrinsics: it maps the world's coordinates to the camera's.
///
/// Its translation is not the camera's position; [`position`](Self::position) is.
///
/// ```
/// use reaxis::{Rotation, WorldToCamera, nalgebra::{Point3, Vector3}};
///
/// let extrinsics = WorldToCamera::new(Rotation::IDENTITY, Vector3::new(0.0, 0.0, 4.0))?;
/// assert_eq!(extrinsics.position(), Point3::new(0.0, 0.0, -4.0));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[doc(alias("w2c", "extrinsics", "view matrix"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorldToCamera(pub(crate) Rigid);

macro_rules! directed_pose {
    ($this:ident, $opposite:ident) => {
        impl $this {
            /// A camera at the origin, with its axes along the world's.
            pub const IDENTITY: Self = Self(Rigid::IDENTITY);

            /// The pose that maps p to `rotation`·p + `translation`.
            ///
            /// # Errors
            ///
            /// If the translation is not finite.
            pub fn new(rotation: Rotation, translation: Vector3<f64>) -> Result<Self> {
                Rigid::new(rotation, translation).map(Self)
            }

            /// From a 4×4 matrix that acts on column vectors.
            ///
            /// # Errors
            ///
            /// If it is not a rigid motion. The error names the likely cause.
            pub fn from_matrix(matrix: &Matrix4<f64>) -> Result<Self> {
                Rigid::from_matrix(matrix).map(Self)
            }

            /// The 4×4 matrix that acts on column vectors.
            pub fn to_matrix(&self) -> Matrix4<f64> {
                self.0.to_matrix()
            }

            /// The nearest isometry.
            pub fn to_isometry(&self) -> Isometry3<f64> {
                Isometry3::from_parts(self.0.translation.into(), self.0.rotation.to_unit_quaternion())
            }

            /// The rotation part.
            pub fn rotation(&self) -> Rotation {
                self.0.rotation
            }

            /// The translation part.
            pub fn translation(&self) -> Vector3<f64> {
                self.0.translation
            }

            /// Where the camera is in the world.
            pub fn position(&self) -> Point3<f64> {
                Pose::from(*self).camera_to_world().0.translation.into()
            }

            /// The same camera, mapping the other way.
            pub fn inverse(&self) -> $opposite {
                $opposite(self.0.inverse())
            }

            /// Maps a point, which takes the translation.
            pub fn transform_point(&self, point: Point3<f64>) -> Point3<f64> {
                self.0.point(point)
            }

            /// Maps a direction, which does not.
            pub fn transform_direction(&self, direction: Vector3<f64>) -> Vector3<f64> {
                self.0.rotation.to_matrix() * direction
            }
        }

        /// `From` would leave the scalar of `Isometry3::identity()` to be guessed, so these have names.
        impl $this {
            /// Like `from`, for f32.
            pub fn from_isometry_f32(isometry: &Isometry3<f32>) -> Self {
                isometry.cast::<f64>().into()
            }

            /// Like [`from_matrix`](Self::from_matrix), for f32.
            ///
            /// # Errors
            ///
            /// If the matrix is no rigid motion.
            pub fn from_matrix_f32(matrix: &Matrix4<f32>) -> Result<Self> {
                Self::from_matrix(&matrix.cast())
            }

            /// Like [`to_isometry`](Self::to_isometry), rounded to f32.
            pub fn to_isometry_f32(&self) -> Isometry3<f32> {
                self.to_isometry().cast()
            }

            /// Like [`to_matrix`](Self::to_matrix), rounded to f32.
            pub fn to_matrix_f32(&self) -> Matrix4<f32> {
                self.to_matrix().cast()
            }
        }

        /// The isometry acts first, as between their matrices. On a [`CameraToWorld`] that is a mount on the camera.
        impl Mul<Isometry3<f64>> for $this {
            type Output = Self;

            fn mul(self, first: Isometry3<f64>) -> Self {
                Self(self.0.after(&Self::from(first).0))
            }
        }

        /// The pose acts first, as between their matrices. On a [`CameraToWorld`] the isometry moves the world.
        impl Mul<$this> for Isometry3<f64> {
            type Output = $this;

            fn mul(self, first: $this) -> $this {
                $this($this::from(self).0.after(&first.0))
            }
        }

        impl From<Isometry3<f64>> for $this {
            fn from(isometry: Isometry3<f64>) -> Self {
                Self(Rigid { rotation: isometry.rotation.into(), translation: isometry.translation.vector })
            }
        }

        impl From<$this> for Isometry3<f64> {
            fn from(pose: $this) -> Self {
                pose.to_isometry()
            }
        }

        impl TryFrom<Matrix4<f64>> for $this {
            type Error = Error;

            fn try_from(matrix: Matrix4<f64>) -> Result<Self> {
                Self::from_matrix(&matrix)
            }
        }

        impl From<$this> for Matrix4<f64> {
            fn from(pose: $this) -> Self {
                pose.to_matrix()
            }
        }

        impl From<$this> for Pose {
            fn from(pose: $this) -> Self {
                Self { direction: PoseDirection::$this, rigid: pose.0 }
            }
        }

        /// Inverts the pose if it was given the other way.
        impl From<Pose> for $this {
            fn from(pose: Pose) -> Self {
                Self(pose.directed(PoseDirection::$this))
            }
        }
    };
}
directed_pose!(CameraToWorld, WorldToCamera);
directed_pose!(WorldToCamera, CameraToWorld);

/// A pose whose direction is known only at run time, as when it comes from a file.
///
/// It keeps its numbers as given, and inverts them only if asked for the other direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub(crate) direction: PoseDirection,
    pub(crate) rigid: Rigid,
}

impl Pose {
    /// The direction in which it was given.
    pub fn direction(&self) -> PoseDirection {
        self.direction
    }

    /// As a map from the camera to the world.
    pub fn camera_to_world(&self) -> CameraToWorld {
        (*self).into()
    }

    /// As a map from the world to the camera.
    pub fn world_to_camera(&self) -> WorldToCamera {
        (*self).into()
    }

    #[inline(always)]
    pub(crate) fn directed(&self, direction: PoseDirection) -> Rigid {
        if direction == self.direction { self.rigid } else { self.rigid.inverse() }
    }

    /// Like [`directed`](Self::directed), for a pose about to be written with a quaternion or with
    /// angles. An imperfect matrix is projected while the translation is the camera's position,
    /// so the camera stays where it is however far it is from the origin.
    #[inline(always)]
    pub(crate) fn directed_for_quaternion(&self, direction: PoseDirection) -> Rigid {
        if direction == PoseDirection::WorldToCamera && self.direction != direction {
            return Rigid { rotation: self.rigid.rotation.as_quaternion(), ..self.rigid }.inverse();
        }
        self.directed(direction)
    }
}
