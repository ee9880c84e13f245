//! The list of formats, and what each one fixes and holds.

use strum::{Display, VariantArray, VariantNames};

use super::scene::Part;
use crate::{
    Convention, PoseDirection, QuaternionOrder, VectorLayout,
    convention::{Notation, PartialNotation},
    words::parse_by_name,
};

/// A file format. It parses from, and prints as, its name on the command line.
///
/// A format may fix how poses are written, but what they mean comes from a [`Convention`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// `timestamp tx ty tz qx qy qz qw` on each line.
    Tum,
    /// A 3×4 matrix on each line.
    Kitti,
    /// EuRoC's ground truth: nanoseconds, position, wxyz, velocity and biases.
    Euroc,
    /// 4×4 or 3×4 blocks, 16 numbers a line, or a folder with one matrix a file.
    Matrix,
    /// A table whose columns are named by a header or by [`Input::columns`](super::Input::columns).
    Csv,
    /// One NumPy array of poses or points.
    Npy,
    /// A NumPy archive with an array of poses or points.
    Npz,
    /// A NeoVerse trajectory file.
    Neoverse,
}
parse_by_name!(Format, "format");

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        <Self as VariantArray>::VARIANTS.iter().copied()
    }

    /// The convention that the format's owner uses, if it has one owner.
    pub fn convention(self) -> Option<Convention> {
        let name = match self {
            Self::Tum | Self::Kitti | Self::Euroc | Self::Matrix | Self::Csv | Self::Npy | Self::Npz => return None,
            Self::Neoverse => "opencv",
        };
        name.parse().ok()
    }

    /// The parts of the notation that the format settles.
    pub(crate) fn fixes(self) -> PartialNotation {
        use {PoseDirection::*, QuaternionOrder::*};
        let (direction, quaternion) = match self {
            Self::Matrix | Self::Csv | Self::Npy | Self::Npz => return PartialNotation::default(),
            Self::Tum => (CameraToWorld, Some(Xyzw)),
            Self::Euroc => (CameraToWorld, Some(Wxyz)),
            Self::Kitti | Self::Neoverse => (CameraToWorld, None),
        };
        PartialNotation { direction: Some(direction), quaternion, vectors: Some(VectorLayout::Column) }
    }

    /// A modifier wins, then what the format fixes, then the convention's value.
    pub(crate) fn notation(self, convention: Option<&Convention>) -> Notation {
        let (base, typed) =
            convention.map_or((Notation::DEFAULT, PartialNotation::default()), |c| (c.settings.notation, c.typed));
        base.overridden(self.fixes()).overridden(typed)
    }

    /// What it keeps of a scene from another format, besides the poses.
    pub(crate) fn holds(self) -> &'static [Part] {
        use Part::*;
        match self {
            Self::Tum => &[Timestamps, Comments],
            Self::Kitti | Self::Npy => &[],
            Self::Euroc => &[Timestamps, ImuState],
            Self::Matrix => &[Comments],
            Self::Csv => &[Timestamps, Names, ImuState, Columns],
            Self::Npz => &[Timestamps, Names],
            Self::Neoverse => &[Zoom],
        }
    }

    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::Tum | Self::Kitti | Self::Euroc | Self::Matrix | Self::Csv)
    }
}
