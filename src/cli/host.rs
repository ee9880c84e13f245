//! What the commands run in: a terminal, or a program that hands them its data and takes their results.

use std::{
    io::{self, Write},
    path::Path,
};

use reaxis::{FileConversion, Input, Note, Result, Suggestion};

use super::interrupt::clean_up_on_interrupt;

pub trait Host {
    /// Takes the result, as text that ends its own lines.
    fn print(&self, text: &str) -> Result<()>;

    /// Takes a `note`, a `warning` or an `error`.
    fn say(&self, level: &str, text: &str);

    /// How this host's users write the flag or the subcommand `name`, with a value if one is suggested.
    fn spell(&self, name: &str, value: Option<&str>) -> String;

    /// The same, for an option that a message of the library refers to.
    fn spell_suggestion(&self, suggestion: &Suggestion) -> String {
        self.spell(suggestion.name(), suggestion.value())
    }

    /// What a path on the command line stands for.
    fn input(&self, path: &Path) -> Input;

    /// Carries out the conversion that a command has put together.
    fn run(&self, conversion: FileConversion) -> Result<Vec<Note>>;

    /// Is told that files are about to be written.
    fn before_writing(&self) {}

    fn shows_progress(&self) -> bool {
        false
    }
}

pub struct Terminal;

impl Host for Terminal {
    /// Unlike `print!`, it reports a closed pipe.
    fn print(&self, text: &str) -> Result<()> {
        let mut out = io::stdout().lock();
        Ok(out.write_all(text.as_bytes()).and_then(|()| out.flush())?)
    }

    fn say(&self, level: &str, text: &str) {
        // If standard error is closed, there is nowhere left to complain.
        let _ = writeln!(io::stderr(), "{level}: {}", printable(text));
    }

    fn spell(&self, name: &str, value: Option<&str>) -> String {
        let value = value.map_or(String::new(), |value| format!(" {value}"));
        match name {
            "list" | "formats" | "show" | "detect" => format!("`reaxis {name}{value}`"),
            "output" => format!("-o{value}"),
            // Coordinates are set off from the sentence, whose own commas could be taken for part of them.
            "origin" if value.contains(|c: char| c.is_ascii_digit()) => format!("`--origin{value}`"),
            _ => format!("--{name}{value}"),
        }
    }

    fn spell_suggestion(&self, suggestion: &Suggestion) -> String {
        // A value that is offered is there to be copied, so it must survive the shell.
        let value = suggestion.value().map(shell_word);
        self.spell(suggestion.name(), value.as_deref().or(suggestion.placeholder()))
    }

    fn input(&self, path: &Path) -> Input {
        if path == Path::new("-") { Input::stdin() } else { Input::path(path) }
    }

    fn run(&self, conversion: FileConversion) -> Result<Vec<Note>> {
        conversion.run()
    }

    fn before_writing(&self) {
        clean_up_on_interrupt();
    }

    fn shows_progress(&self) -> bool {
        true
    }
}

/// Text from users' files, without the control characters that would drive a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// A word that a POSIX shell passes on as it is.
pub fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty()
        && !word.starts_with('=')
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:=,".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// A command that a POSIX shell splits into these words.
pub fn shell_line(words: &[String]) -> String {
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}

/// A path that no command could take for a flag.
pub fn path_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.len() > 1 && text.starts_with('-') { format!("./{text}") } else { text.into() }
}
