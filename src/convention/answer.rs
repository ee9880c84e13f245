//! A known answer, as an entry states it. `check` gives it meaning.

use std::path::PathBuf;

#[derive(Clone, Debug)]
pub(crate) struct KnownAnswer {
    pub file: PathBuf,
    pub line: u64,
    /// The name of the convention that `equals` is in.
    pub other: String,
    /// `point`, `direction`, or a kind of rotation.
    pub kind: String,
    pub numbers: Vec<f64>,
    pub translation: Option<[f64; 3]>,
    pub local: bool,
    pub origin: Option<[f64; 3]>,
    pub equals_kind: String,
    pub equals: Vec<f64>,
    pub equals_translation: Option<[f64; 3]>,
    pub tolerance: f64,
}
