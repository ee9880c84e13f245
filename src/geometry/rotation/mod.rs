//! Rotations that remember how they were given.

#[cfg(feature = "formats")]
mod curve;
mod euler;
mod matrix;
mod six;

use nalgebra::{Matrix3, Quaternion, Rotation3, UnitQuaternion, Vector3};
use strum::{Display, VariantArray, VariantNames};

#[cfg(feature = "formats")]
pub(crate) use curve::continuous_degrees;
pub(crate) use euler::about_axis_degrees;
pub use euler::{AngleUnit, EulerConvention};
pub(crate) use matrix::{is_clearly_rotation, quaternion_of};

use crate::{Error, Result, SignedPermutation, error::wording::parse_by_name};

/// The order in which a quaternion's four numbers are written. All quaternions are Hamilton's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum QuaternionOrder {
    /// The scalar last, as in ROS, Unity and SciPy.
    Xyzw,
    /// The scalar first, as in COLMAP and Blender.
    Wxyz,
}
parse_by_name!(QuaternionOrder, "quaternion order");

/// A way of writing a rotation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum RotationKind {
    /// Four numbers, in the convention's order.
    Quat,
    /// Three angles, in the convention's sequence.
    Euler,
    /// The axis times the angle, always in radians.
    Rotvec,
    /// 9, 12 or 16 numbers, row by row, transposed if the convention has row vectors.
    Matrix,
    /// One number: degrees clockwise from forward, seen from above, whatever the pose direction.
    Heading,
}
parse_by_name!(RotationKind, "kind of rotation");

/// A checked rotation.
///
/// Real rotations are imperfect, so errors up to [`TOLERANCE`](Self::TOLERANCE) are accepted. The
/// numbers come back untouched in the representation they were given in; only a change of
/// representation projects onto the nearest true rotation. `==` compares those numbers: use
/// [`angle_to_radians`](Self::angle_to_radians) to compare rotations.
///
/// ```
/// use reaxis::Rotation;
///
/// let rounded = Rotation::from_wxyz([0.707, 0.0, 0.0, 0.707])?;
/// assert_eq!(rounded.to_xyzw(), [0.0, 0.0, 0.707, 0.707]);
/// assert_eq!(rounded.to_matrix()[(1, 0)], 1.0);
/// assert!(Rotation::from_wxyz([0.0; 4]).is_err());
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotation(pub(crate) Stored);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stored {
    Matrix(Matrix3<f64>),
    Quaternion(Quaternion<f64>),
    Vector(Vector3<f64>),
}

impl Rotation {
    /// No rotation.
    pub const IDENTITY: Self = Self(Stored::Quaternion(Quaternion::new(1.0, 0.0, 0.0, 0.0)));

    /// How far a quaternion's length may be from 1, and a matrix's columns from unit length and
    /// from right angles.
    pub const TOLERANCE: f64 = 1e-2;

    /// From a matrix that acts on column vectors.
    ///
    /// # Errors
    ///
    /// If it is not a rotation. The error names the likely cause: a scale, a mirror, a lost frame.
    pub fn from_matrix(matrix: &Matrix3<f64>) -> Result<Self> {
        matrix::check(matrix).map(|()| Self(Stored::Matrix(*matrix)))
    }

    /// From a quaternion with the scalar last.
    ///
    /// # Errors
    ///
    /// If its length is not near 1.
    #[inline(always)]
    pub fn from_xyzw([x, y, z, w]: [f64; 4]) -> Result<Self> {
        const SQUARED: std::ops::RangeInclusive<f64> = (1.0 - Rotation::TOLERANCE) * (1.0 - Rotation::TOLERANCE)
            ..=(1.0 + Rotation::TOLERANCE) * (1.0 + Rotation::TOLERANCE);
        let squared = x * x + y * y + z * z + w * w;
        if SQUARED.contains(&squared) {
            return Ok(Self(Stored::Quaternion(Quaternion::new(w, x, y, z))));
        }
        Self::refuse_quaternion([x, y, z, w], squared)
    }

    #[cold]
    fn refuse_quaternion(numbers: [f64; 4], squared: f64) -> Result<Self> {
        require_finite("the quaternion", &numbers)?;
        Err(if squared == 0.0 {
            Error::invalid_pose("the quaternion is zero, expected length 1")
                .with_hint("trackers write zeros for a frame that they lost")
        } else {
            Error::invalid_pose(format!("the quaternion has length {:.4}, expected 1", squared.sqrt()))
                .with_hint("check which four numbers are the quaternion; if they are right, it carries a scale")
        })
    }

    /// From a quaternion with the scalar first.
    ///
    /// # Errors
    ///
    /// If its length is not near 1.
    #[doc(alias = "qvec")]
    #[inline]
    pub fn from_wxyz([w, x, y, z]: [f64; 4]) -> Result<Self> {
        Self::from_xyzw([x, y, z, w])
    }

    /// From a quaternion whose order is known at run time.
    ///
    /// # Errors
    ///
    /// If its length is not near 1.
    #[inline]
    pub fn from_quaternion(order: QuaternionOrder, numbers: [f64; 4]) -> Result<Self> {
        match order {
            QuaternionOrder::Xyzw => Self::from_xyzw(numbers),
            QuaternionOrder::Wxyz => Self::from_wxyz(numbers),
        }
    }

    /// From the axis times the angle in radians.
    ///
    /// # Errors
    ///
    /// If its length is not finite.
    #[doc(alias("rvec", "rodrigues", "axis-angle"))]
    pub fn from_rotvec_radians(vector: Vector3<f64>) -> Result<Self> {
        require_finite("the rotation vector", &[vector.norm()]).map(|()| Self(Stored::Vector(vector)))
    }

    /// From Euler angles, listed as [`EulerConvention`] describes.
    ///
    /// # Errors
    ///
    /// If an angle is not finite.
    #[doc(alias = "yaw-pitch-roll")]
    pub fn from_euler(convention: EulerConvention, unit: AngleUnit, angles: [f64; 3]) -> Result<Self> {
        require_finite("an Euler angle", &angles)?;
        Ok(Self(Stored::Matrix(convention.matrix(unit, angles))))
    }

    /// The matrix that acts on column vectors.
    pub fn to_matrix(&self) -> Matrix3<f64> {
        match self.0 {
            Stored::Matrix(matrix) => matrix,
            _ => matrix::matrix_of(self.quaternion()),
        }
    }

    /// The quaternion with the scalar last. One that had to be computed has w ≥ 0.
    #[inline(always)]
    pub fn to_xyzw(&self) -> [f64; 4] {
        self.quaternion().coords.into()
    }

    /// The quaternion with the scalar first.
    #[inline]
    pub fn to_wxyz(&self) -> [f64; 4] {
        let [x, y, z, w] = self.to_xyzw();
        [w, x, y, z]
    }

    /// The quaternion in an order known at run time.
    #[inline]
    pub fn to_quaternion(&self, order: QuaternionOrder) -> [f64; 4] {
        match order {
            QuaternionOrder::Xyzw => self.to_xyzw(),
            QuaternionOrder::Wxyz => self.to_wxyz(),
        }
    }

    /// The nearest true rotation, as nalgebra's type.
    pub fn to_unit_quaternion(&self) -> UnitQuaternion<f64> {
        UnitQuaternion::new_normalize(self.quaternion())
    }

    /// The axis times the angle in radians. One that had to be computed is at most π long.
    pub fn to_rotvec_radians(&self) -> Vector3<f64> {
        if let Stored::Vector(vector) = self.0 {
            return vector;
        }
        let q = self.quaternion();
        let q = if q.w < 0.0 { -q } else { q };
        let sine = q.imag().norm();
        if sine == 0.0 { q.imag() * 2.0 } else { q.imag() * (2.0 * sine.atan2(q.w) / sine) }
    }

    /// Euler angles, listed as [`EulerConvention`] describes.
    pub fn to_euler(&self, convention: EulerConvention, unit: AngleUnit) -> [f64; 3] {
        convention.angles(unit, self.quaternion())
    }

    /// The opposite rotation. For an imperfect matrix it is the true inverse, not the transpose.
    #[must_use]
    #[inline]
    pub fn inverse(&self) -> Self {
        Self(match self.0 {
            Stored::Matrix(matrix) => Stored::Matrix(matrix::inverse(&matrix)),
            Stored::Quaternion(q) => Stored::Quaternion(q.conjugate()),
            Stored::Vector(vector) => Stored::Vector(-vector),
        })
    }

    /// The angle from this rotation to `other`, from 0 to π.
    pub fn angle_to_radians(&self, other: &Self) -> f64 {
        let difference = self.quaternion().conjugate() * other.quaternion();
        2.0 * difference.imag().norm().atan2(difference.w.abs())
    }

    #[inline(always)]
    pub(crate) fn quaternion(&self) -> Quaternion<f64> {
        match &self.0 {
            Stored::Quaternion(q) => *q,
            Stored::Matrix(matrix) => quaternion_of(matrix),
            Stored::Vector(vector) => {
                let angle = vector.norm();
                let (sine, cosine) = (angle / 2.0).sin_cos();
                let q = Quaternion::from_parts(cosine, vector * if angle == 0.0 { 0.5 } else { sine / angle });
                if cosine < 0.0 { -q } else { q }
            }
        }
    }

    /// The same rotation, now held as a quaternion.
    pub(crate) fn as_quaternion(&self) -> Self {
        Self(Stored::Quaternion(self.quaternion()))
    }

    /// The same rotation, held so that multiplying `other` by it keeps `other`'s representation.
    pub(crate) fn held_like(&self, other: &Self) -> Self {
        if matches!(other.0, Stored::Matrix(_)) { *self } else { self.as_quaternion() }
    }

    /// L·X·Rᵀ, in the same representation. `relative` is the quaternion of L·Rᵀ, unless L is R.
    #[inline(always)]
    pub(crate) fn sandwiched(
        &self,
        left: SignedPermutation,
        right: SignedPermutation,
        relative: Option<&Quaternion<f64>>,
    ) -> Self {
        Self(match (&self.0, relative) {
            (Stored::Matrix(matrix), _) => Stored::Matrix(left.sandwich(matrix, right)),
            (Stored::Vector(vector), None) => Stored::Vector(left.axial_vector(*vector)),
            (_, None) => Stored::Quaternion(left.quaternion(self.quaternion())),
            (_, Some(relative)) => Stored::Quaternion(left.quaternion(self.quaternion()) * relative),
        })
    }
}

/// `a * b` rotates by `b` first, as with matrices. It stays a matrix if either factor is one.
impl std::ops::Mul for Rotation {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self(match (self.0, first.0) {
            (Stored::Matrix(_), _) | (_, Stored::Matrix(_)) => Stored::Matrix(self.to_matrix() * first.to_matrix()),
            _ => Stored::Quaternion(self.quaternion() * first.quaternion()),
        })
    }
}

impl From<UnitQuaternion<f64>> for Rotation {
    fn from(q: UnitQuaternion<f64>) -> Self {
        Self(Stored::Quaternion(q.into_inner()))
    }
}

impl From<Rotation> for UnitQuaternion<f64> {
    fn from(rotation: Rotation) -> Self {
        rotation.to_unit_quaternion()
    }
}

impl From<Rotation3<f64>> for Rotation {
    fn from(rotation: Rotation3<f64>) -> Self {
        Self(Stored::Matrix(rotation.into_inner()))
    }
}

/// Whether a quaternion's length is so near 1 that it would be accepted with each number off by 1e-4.
#[inline(always)]
pub(crate) fn is_clearly_unit(quaternion: [f64; 4]) -> bool {
    (quaternion.iter().map(|number| number * number).sum::<f64>() - 1.0).abs() < 1.8 * Rotation::TOLERANCE
}

/// Refuses NaN and infinity, which is how trackers mark a lost frame.
#[inline]
pub(crate) fn require_finite(what: &str, numbers: &[f64]) -> Result<()> {
    match numbers.iter().find(|number| !number.is_finite()) {
        None => Ok(()),
        Some(found) => Err(Error::invalid_pose(format!("{what} holds {found}, expected finite numbers"))
            .with_hint("this is how trackers mark a lost frame")),
    }
}
