//! Where a scene came from, and what its format says about the order and the names of its frames.

use crate::{Convention, Layout, convention::PartialNotation, error::Message};

/// The format that a scene was read from.
#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    pub format: &'static str,
    /// The parts of the notation that the format or the layout prescribed.
    pub fixed_notation: PartialNotation,
    pub layout: Option<Layout>,
    /// The layout was named, and not found from the content.
    pub is_layout_given: bool,
}

impl Provenance {
    /// Whether the pose direction was fixed by the format or named by the user, and not taken from a convention's default.
    pub fn settles_direction(&self, convention: Option<&Convention>) -> bool {
        self.fixed_notation.direction.is_some() || convention.is_some_and(Convention::is_direction_explicit)
    }
}

/// A reader attaches this if its file suggests a convention. It replaces the usual hint when none is named.
#[derive(Debug)]
pub(crate) struct ConventionHint(pub Message);

/// What the order of the frames means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Sequence {
    /// A path that was travelled.
    #[default]
    Path,
    /// Photos, in no particular order.
    Photos,
    /// Photos without names, in the order that their names have as plain strings: `10` before `2`.
    SortedPhotos,
    /// A move that was designed for a video. Its frames are evenly spaced, and upright by design.
    Clip,
}

/// What the frames' names are.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Naming {
    /// Images within a folder. The text leads to that folder, and is empty or ends in a slash.
    InFolder(String),
    /// The same, but they may lack their extensions.
    Stems(String),
    /// Paths to images from the pose file, which may lack `.png`.
    Paths,
    /// The files that hold the poses, which are no images.
    PoseFiles,
}

impl Default for Naming {
    fn default() -> Self {
        Self::InFolder(String::new())
    }
}

impl Naming {
    pub fn of_folder(folder: &std::path::Path) -> Self {
        Self::InFolder(folder.file_name().map_or(String::new(), |name| format!("{}/", name.display())))
    }
}
