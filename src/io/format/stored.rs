//! What a writer says that it has stored.

use std::collections::BTreeSet;

use crate::scene::Part;

/// The parts of a scene that an output has. The user is told about every other part that the scene had.
///
/// A writer starts from what its descriptor promises, and corrects that where the scene at hand makes a difference.
/// For example, glTF stores either the frames' names or their times, and never both.
#[derive(Clone, Debug, Default)]
#[must_use]
pub(crate) struct Stored(BTreeSet<Part>);

impl Stored {
    pub fn contains(&self, part: Part) -> bool {
        self.0.contains(&part)
    }

    /// Says whether this one part was stored.
    pub fn with(mut self, part: Part, is_stored: bool) -> Self {
        if is_stored {
            self.0.insert(part);
        } else {
            self.0.remove(&part);
        }
        self
    }

    pub fn without(self, part: Part) -> Self {
        self.with(part, false)
    }
}

impl FromIterator<Part> for Stored {
    fn from_iter<Parts: IntoIterator<Item = Part>>(parts: Parts) -> Self {
        Self(parts.into_iter().collect())
    }
}
