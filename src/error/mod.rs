//! The crate's one error type.

#[cfg(feature = "formats")]
pub(crate) mod notes;
pub(crate) mod wording;

use std::{
    fmt, io,
    path::{Path, PathBuf},
};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, where, and how to mend it.
///
/// It prints as `FILE:LINE: what was found and expected`, then a `help:` line. The wording is for
/// people and may improve; programs should go by [`kind`](Self::kind).
///
/// ```
/// let error = "opencb".parse::<reaxis::Convention>().unwrap_err();
/// assert_eq!(error.kind(), reaxis::ErrorKind::Usage);
/// assert_eq!(error.help(), Some("did you mean `opencv`?"));
/// ```
#[derive(thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request is wrong or incomplete: an unknown name, a missing option.
    Usage,
    /// The data is malformed.
    Data,
    /// The data is well formed, but a pose in it is not a rigid motion.
    InvalidPose,
    /// Reading or writing failed.
    Io(io::ErrorKind),
}

struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    line: Option<u64>,
    index: Option<usize>,
    message: String,
    help: Option<String>,
}

impl Error {
    /// An error of the given kind, for code that builds on this crate.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { kind, file: None, line: None, index: None, message, help: None }))
    }

    /// Says how to mend the error.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, if any.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The place in a slice of the value at fault.
    pub fn index(&self) -> Option<usize> {
        self.0.index
    }

    /// How to mend it, where that is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn invalid_pose(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidPose, message)
    }

    /// What went wrong, without the place or the mend.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn is_io(&self) -> bool {
        matches!(self.0.kind, ErrorKind::Io(_))
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Names the file, unless a deeper call already has.
    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// Names the line, unless a deeper call already has.
    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Says which value of a slice is at fault.
    #[must_use]
    pub fn at_index(mut self, index: usize) -> Self {
        self.0.index = Some(index);
        self
    }

    /// Names the part at fault, such as a key or a frame.
    pub(crate) fn within(mut self, part: impl fmt::Display) -> Self {
        self.0.message = format!("{part}: {}", self.0.message);
        self
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error.to_string())
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        self.index.iter().try_for_each(|index| write!(f, "index {index}: "))?;
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

/// `main` and `unwrap` print this form, so it is as readable as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.0.kind, self.0)
    }
}
