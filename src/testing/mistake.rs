//! The usual mistakes in hand-written conversions.

use std::fmt;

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
