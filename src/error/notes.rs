//! What a conversion has to say besides its result.

use std::fmt;

use crate::{Error, Result};

/// Something that the user should know about a conversion that succeeded.
///
/// A plain note says what was assumed or left out. A warning says that the result may not be what
/// was wanted.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Note {
    warning: bool,
    text: String,
}

impl Note {
    /// Whether the result may be wrong for the user's purpose.
    pub fn is_warning(&self) -> bool {
        self.warning
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Notes in the order they arose, each once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes(pub Vec<Note>);

impl Notes {
    pub fn note(&mut self, text: impl Into<String>) {
        self.add(Note { warning: false, text: text.into() });
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.add(Note { warning: true, text: text.into() });
    }

    /// Says which code page was assumed, if the text was not UTF-8.
    pub fn code_page(&mut self, legacy: bool) {
        if legacy {
            self.warn(
                "some text is not UTF-8 and was read as Windows-1252; if names look wrong, save the file as UTF-8",
            );
        }
    }

    /// Refuses to go on if there is a warning.
    pub fn require_no_warning(&self) -> Result<()> {
        let warnings: String =
            self.0.iter().filter(|note| note.warning).map(|note| format!("\n  warning: {note}")).collect();
        if warnings.is_empty() {
            return Ok(());
        }
        Err(Error::data(format!("--strict allows no warning, so nothing is written:{warnings}"))
            .with_help("mend what is named, or leave out --strict"))
    }

    pub fn add(&mut self, note: Note) {
        const MOST: usize = 100;
        // Notes must not crowd a warning out.
        if self.0.iter().filter(|known| known.warning == note.warning).count() < MOST && !self.0.contains(&note) {
            self.0.push(note);
        }
    }
}
