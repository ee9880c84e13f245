//! A known answer, as an entry states it. `check` gives it meaning.

use std::path::PathBuf;

#[derive(Clone, Debug)]
pub(crate) struct KnownAnswer {
    pub file: PathBuf,
    pub line: u64,
    /// Modifiers that say how these numbers differ from the entry's.
    pub modifiers: Option<String>,
    pub source: String,
    /// If there is one, `equals` is its pixel, and there is no other convention.
    pub sight: Option<Sight>,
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

/// A point in the world, seen through a pinhole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sight {
    pub point: [f64; 3],
    pub image_size: [u32; 2],
    pub focal: f64,
    /// As the convention counts pixels. `None` is the middle of the image.
    pub principal_point: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Answers {
    Own(Vec<KnownAnswer>),
    /// Those of the built-in entry of this name. They are most of its text, and are read when first wanted.
    Builtin(String),
}

impl std::ops::Deref for Answers {
    type Target = [KnownAnswer];

    fn deref(&self) -> &[KnownAnswer] {
        match self {
            Self::Own(answers) => answers,
            Self::Builtin(name) => crate::convention::registry::builtin_answers(name),
        }
    }
}
