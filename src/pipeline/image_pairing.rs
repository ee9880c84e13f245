//! The ways to say which image of a folder goes with each pose.

use strum::{Display, VariantArray, VariantNames};

use crate::error::wording::parse_by_name;

/// Which image of a folder goes with each pose. It parses from, and prints as, its name on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum ImagePairing {
    /// The image that has the pose's name, or else its time or its number, or else its place in the natural order.
    Auto,
    /// By the natural order of the images' names, in which `2` comes before `10`.
    Natural,
    /// By the order of the images' names as text, in which `10` comes before `2`.
    Text,
    /// The image after the one that `Auto` chooses.
    Next,
    /// The image before the one that `Auto` chooses.
    Previous,
}
parse_by_name!(ImagePairing, "pairing");
