//! The usual mistakes in hand-written conversions, each as a conversion of its own to compare with.

use std::fmt;

use nalgebra::{Matrix3, Vector3};

use super::subject::Shape;
use crate::{Conversion, Rotation, SignedPermutation, VectorLayout};

/// A likely cause of a [`Failure`](super::Failure).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mistake {
    /// The change of unit is left out.
    ForgottenUnit,
    /// The change of unit runs the wrong way.
    InvertedUnit,
    /// The axes are not changed at all.
    AxesUnchanged,
    /// The quaternion's vector part is moved like a point, across a change of handedness.
    QuaternionNotMirrored,
    /// xyzw stands for wxyz, or the other way round.
    QuaternionOrder,
    /// A matrix is transposed.
    Transposed,
    /// Camera-to-world stands for world-to-camera, or the other way round.
    PoseDirection,
    /// Only one side of W·X·Cᵀ is multiplied.
    OneSideOnly,
    /// The map of the opposite conversion is used.
    InverseMap,
    /// The world's map and the camera's are taken for each other.
    WorldForCamera,
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ForgottenUnit => "the unit is forgotten",
            Self::InvertedUnit => "the unit is converted the wrong way",
            Self::AxesUnchanged => "the axes are not changed",
            Self::QuaternionNotMirrored => {
                "the quaternion is not mirrored: across handedness its vector part is det(R)·R·v, not R·v"
            }
            Self::QuaternionOrder => "the quaternion's order is mixed up: xyzw for wxyz",
            Self::Transposed => "a matrix is transposed: row vectors for column vectors",
            Self::PoseDirection => "the pose direction is mixed up: c2w for w2c",
            Self::OneSideOnly => "only one side is multiplied: an orientation needs W·X·Cᵀ",
            Self::InverseMap => "the map of the opposite conversion is used",
            Self::WorldForCamera => "one map serves both the world and the camera, whose maps differ",
        })
    }
}

/// One way of making a mistake: on the input (1), on the output (2), or on both (3).
pub(super) type Slip = (Mistake, u8);

/// Every slip that can be made with this shape, the likeliest first.
pub(super) fn slips(shape: Shape, conversion: &Conversion) -> Vec<Slip> {
    use Mistake::*;
    let is_quaternion = matches!(shape, Shape::Quaternion | Shape::QuaternionPose);
    let mirrors = conversion.world().permutation().determinant() < 0;
    let ways = [
        (ForgottenUnit, 1),
        (InvertedUnit, 1),
        (AxesUnchanged, 1),
        (QuaternionNotMirrored, if is_quaternion && mirrors { 2 } else { 0 }),
        (QuaternionOrder, if is_quaternion { 3 } else { 0 }),
        // The fourth way transposes the rotation alone, within a pose.
        (Transposed, if matches!(shape, Shape::Matrix | Shape::MatrixPose) { 4 } else { 0 }),
        (PoseDirection, if shape == Shape::Point { 0 } else { 3 }),
        (OneSideOnly, if shape == Shape::Point { 0 } else { 3 }),
        (InverseMap, 1),
        (WorldForCamera, 2),
    ];
    ways.into_iter().flat_map(|(mistake, count)| (1..=count).map(move |way| (mistake, way))).collect()
}

/// A pose that need not be rigid, since mistakes make mirrors.
#[derive(Clone, Copy)]
struct Raw(Matrix3<f64>, Vector3<f64>);

impl Raw {
    fn inverse_if(self, invert: bool) -> Self {
        if invert { Self(self.0.transpose(), -self.0.transpose() * self.1) } else { self }
    }
}

/// What code with these slips would return for `input`. With none, it is the right answer.
pub(super) fn imitate(shape: Shape, conversion: &Conversion, slips: &[Slip], input: &[f64]) -> Option<Vec<f64>> {
    use Mistake::*;
    let way = |mistake| slips.iter().find(|slip| slip.0 == mistake).map_or(0, |slip| slip.1);
    let side = |convention: &crate::Convention, bit: u8| {
        let mut notation = convention.settings.notation;
        if way(QuaternionOrder) & bit != 0 {
            notation.quaternion = if notation.quaternion == crate::QuaternionOrder::Xyzw {
                crate::QuaternionOrder::Wxyz
            } else {
                crate::QuaternionOrder::Xyzw
            };
        }
        let is_w2c = (notation.direction == crate::PoseDirection::WorldToCamera) != (way(PoseDirection) & bit != 0);
        (if way(Transposed) & bit != 0 { notation.transposed() } else { notation }, is_w2c && shape != Shape::Point)
    };
    let ((read_as, from_w2c), (written_as, to_w2c)) = (side(conversion.source(), 1), side(conversion.target(), 2));

    let (mut w, mut c) = (conversion.world().permutation(), conversion.local().permutation());
    if shape == Shape::MatrixPose {
        [w, c] = conversion.matrix_sides(crate::PoseDirection::CameraToWorld);
    }
    (w, c) = [(w, c), (w, w), (c, c)][usize::from(way(WorldForCamera))];
    if way(InverseMap) != 0 {
        (w, c) = (w.inverse(), c.inverse());
    }
    if way(AxesUnchanged) != 0 {
        (w, c) = (SignedPermutation::IDENTITY, SignedPermutation::IDENTITY);
    }
    let (w, c, identity) = (w.to_matrix::<f64>(), c.to_matrix::<f64>(), Matrix3::identity());
    let (left, right, shift) =
        [(w, c, w), (w, identity, w), (identity, c, identity), (identity, c, w)][usize::from(way(OneSideOnly))];
    let scale = conversion.world().scale().powi(1 - i32::from(way(ForgottenUnit)) - 2 * i32::from(way(InvertedUnit)));

    // A function that transposes by mistake reads the translation from the wrong place, so whole
    // matrices are carried along as they are.
    let (given, last_row) = read(shape, read_as, conversion.source(), input)?;
    let Raw(x, t) = Raw(given.0, given.1).inverse_if(from_w2c);
    let Raw(mut x, t) = Raw(left * x * right.transpose(), shift * t * scale).inverse_if(to_w2c);
    x = match (way(QuaternionNotMirrored), way(Transposed)) {
        (1, _) => right * left.transpose() * x.transpose() * left * right.transpose(),
        (2, _) => given.0,
        (_, 4) => x.transpose(),
        _ => x,
    };
    write(shape, written_as, conversion.target(), Raw(x, t), right * last_row)
}

fn read(
    shape: Shape,
    notation: crate::convention::Notation,
    convention: &crate::Convention,
    n: &[f64],
) -> Option<(Raw, Vector3<f64>)> {
    let (zero, translation) = (Vector3::zeros(), n.get(4..7).map_or(Vector3::zeros(), Vector3::from_row_slice));
    Some(match shape {
        Shape::Point => (Raw(Matrix3::identity(), Vector3::from_row_slice(n)), zero),
        Shape::Quaternion | Shape::QuaternionPose => (
            Raw(Rotation::from_quaternion(notation.quaternion, *n.first_chunk()?).ok()?.to_matrix(), translation),
            zero,
        ),
        Shape::Euler => (
            Raw(
                Rotation::from_euler(convention.euler()?, crate::AngleUnit::Degrees, *n.first_chunk()?)
                    .ok()?
                    .to_matrix(),
                zero,
            ),
            zero,
        ),
        Shape::Matrix => (Raw(notation.read_matrix(n).ok()?.rigid.rotation.to_matrix(), zero), zero),
        Shape::MatrixPose => {
            let m = if notation.vectors == VectorLayout::Row {
                nalgebra::Matrix4::from_column_slice(n)
            } else {
                nalgebra::Matrix4::from_row_slice(n)
            };
            (
                Raw(m.fixed_view::<3, 3>(0, 0).into(), m.fixed_view::<3, 1>(0, 3).into()),
                m.fixed_view::<1, 3>(3, 0).transpose(),
            )
        }
    })
}

fn write(
    shape: Shape,
    notation: crate::convention::Notation,
    convention: &crate::Convention,
    Raw(x, t): Raw,
    last_row: Vector3<f64>,
) -> Option<Vec<f64>> {
    // A quaternion cannot hold a mirror, so code that makes one gets its negative.
    let rotation = || Rotation::from_matrix(&(x * x.determinant().signum())).ok();
    let is_row = notation.vectors == VectorLayout::Row;
    Some(match shape {
        Shape::Point => t.as_slice().into(),
        Shape::Quaternion => rotation()?.to_quaternion(notation.quaternion).into(),
        Shape::QuaternionPose => [&rotation()?.to_quaternion(notation.quaternion), t.as_slice()].concat(),
        Shape::Euler => rotation()?.to_euler(convention.euler()?, crate::AngleUnit::Degrees).into(),
        Shape::Matrix => if is_row { x } else { x.transpose() }.as_slice().into(),
        Shape::MatrixPose => {
            let mut m = crate::geometry::pose::homogeneous(&x, &t);
            m.fixed_view_mut::<1, 3>(3, 0).copy_from(&last_row.transpose());
            if is_row { m } else { m.transpose() }.as_slice().into()
        }
    })
}
