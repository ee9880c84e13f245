//! What the crate says to its user: errors when it cannot go on, and notes when it can.
//!
//! There is one error type, which says where the problem is, what was found and expected, and often gives a hint.
//! Messages refer to options as data, and not as text, because the same option is a method in Rust, a flag on the
//! command line and a keyword in Python. Each of those callers spells it in its own way.

mod message;
#[cfg(feature = "formats")]
pub(crate) mod notes;
mod setting;
pub(crate) mod wording;

use std::{
    error, fmt, io,
    panic::AssertUnwindSafe,
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use message::{Message, message};
pub(crate) use setting::Setting;
pub use setting::Suggestion;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, where, and a hint on how to correct it.
///
/// It prints as `FILE:LINE: what was found and expected`, then a `help:` line. The wording is for people and may
/// improve; programs should go by [`kind`](Self::kind). If the system or a parser reported the problem first, that
/// error is the [`source`](error::Error::source).
///
/// ```
/// let error = "opencb".parse::<reaxis::Convention>().unwrap_err();
/// assert_eq!(error.kind(), reaxis::ErrorKind::Usage);
/// assert_eq!(error.help(), Some("did you mean `opencv`?"));
/// ```
#[derive(Clone, thiserror::Error)]
#[error(transparent)]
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

/// An `Error` may cross `catch_unwind`. Its cause is never changed, so a panic cannot leave that half-updated.
type Cause = AssertUnwindSafe<Box<dyn error::Error + Send + Sync>>;

/// These are boxed so that a `Result` stays small on the path without errors.
#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    line: Option<u64>,
    index: Option<usize>,
    message: Message,
    hint: Option<Message>,

    cause: Option<Arc<Cause>>,
}

impl Error {
    /// An error of the given kind, for code that builds on this crate.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::of_kind(kind, message.into())
    }

    /// Adds a hint on how to correct the error.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.with_hint(help.into())
    }

    /// Says which value of a slice is at fault.
    #[must_use]
    pub fn at_index(mut self, index: usize) -> Self {
        self.0.index = Some(index);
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

    /// The index of the value at fault, if it is one of a slice.
    pub fn index(&self) -> Option<usize> {
        self.0.index
    }

    /// What went wrong, without the location or the hint.
    pub fn message(&self) -> &str {
        self.0.message.as_str()
    }

    /// The hint on how to correct the error, if there is one.
    pub fn help(&self) -> Option<&str> {
        self.0.hint.as_ref().map(Message::as_str)
    }

    /// The options that the hint refers to, in its order.
    pub fn suggestions(&self) -> impl Iterator<Item = &Suggestion> {
        self.0.hint.iter().flat_map(Message::suggestions)
    }

    /// The same error, with each option that it refers to written as `spell` gives it, and not as Rust.
    ///
    /// ```
    /// let error = reaxis::Conversion::between("opencv", "unity")?.keep_world().unwrap_err();
    /// assert!(error.to_string().contains("`FileConversion::keep_world`"));
    /// let error = error.respelled(|option| format!("the {} box", option.name()));
    /// assert!(error.to_string().contains("leave out the keep-world box"));
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    #[must_use]
    pub fn respelled(mut self, spell: impl Fn(&Suggestion) -> String) -> Self {
        self.0.message = self.0.message.respelled(&spell);
        self.0.hint = self.0.hint.map(|hint| hint.respelled(&spell));
        self
    }

    #[cold]
    pub(crate) fn of_kind(kind: ErrorKind, message: impl Into<Message>) -> Self {
        let message = message.into();
        Self(Box::new(Details { kind, file: None, line: None, index: None, message, hint: None, cause: None }))
    }

    pub(crate) fn usage(message: impl Into<Message>) -> Self {
        Self::of_kind(ErrorKind::Usage, message)
    }

    pub(crate) fn data(message: impl Into<Message>) -> Self {
        Self::of_kind(ErrorKind::Data, message)
    }

    pub(crate) fn invalid_pose(message: impl Into<Message>) -> Self {
        Self::of_kind(ErrorKind::InvalidPose, message)
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<Message>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Keeps another crate's error as the source of this one.
    pub(crate) fn caused_by(mut self, cause: impl error::Error + Send + Sync + 'static) -> Self {
        self.0.cause = Some(Arc::new(AssertUnwindSafe(Box::new(cause))));
        self
    }

    /// Like [`message`](Self::message), for building another message without losing the options in this one.
    pub(crate) fn problem(&self) -> &Message {
        &self.0.message
    }

    /// Like [`help`](Self::help), for the same purpose.
    pub(crate) fn hint(&self) -> Option<&Message> {
        self.0.hint.as_ref()
    }

    /// The location and the problem, without the hint.
    pub(crate) fn summary(&self) -> Message {
        message!(self.0.location(), &self.0.message)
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

    /// Names the part at fault, such as a key or a frame.
    pub(crate) fn within(mut self, part: impl fmt::Display) -> Self {
        self.0.message = message!("{part}: ", &self.0.message);
        self
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::of_kind(ErrorKind::Io(error.kind()), error.to_string()).caused_by(error)
    }
}

impl Details {
    /// What stands before the message, such as `poses.txt:12: `.
    fn location(&self) -> String {
        let mut location = match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("{}:{line}: ", file.display()),
            (Some(file), None) => format!("{}: ", file.display()),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        if let Some(index) = self.index {
            location += &format!("index {index}: ");
        }
        location
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.location(), self.message.as_str())?;
        if let Some(hint) = &self.hint {
            write!(f, "\n  help: {}", hint.as_str())?;
        }
        Ok(())
    }
}

impl error::Error for Details {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        let AssertUnwindSafe(cause) = self.cause.as_deref()?;
        Some(cause.as_ref())
    }
}

/// `main` and `unwrap` print this form, so it is as readable as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.0.kind, self.0)
    }
}
