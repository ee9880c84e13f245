//! Text that is one run of words, wherever its lines break.

use super::{Text, is_comment};
use crate::{
    Error, Result,
    error::{notes::Notes, wording::quoted},
    io::syntax::number,
};

/// Each method is told what the next word is, for its error. Comment lines are passed over.
pub(crate) struct Tokens {
    text: Text,
    at: usize,
    line: u64,
    is_line_start: bool,
}

impl Tokens {
    pub fn new(text: Text) -> Self {
        Self { at: 0, line: text.first.first_line, is_line_start: true, text }
    }

    fn rest(&self) -> &str {
        &self.text.first.text[self.at..]
    }

    /// Moves to the next word, and gives the rest of its line. `None` at the end.
    pub fn peek_line(&mut self) -> Result<Option<&str>> {
        loop {
            if self.rest().is_empty() {
                self.at = 0;
                self.text.chunks.refill(&mut self.text.first)?;
            }
            let rest = self.rest();
            let step = match rest.chars().next() {
                None => return Ok(None),
                Some('\n') => {
                    (self.line, self.is_line_start) = (self.line + 1, true);
                    1
                }
                Some(c) if c.is_whitespace() || c == '\x1a' => c.len_utf8(),
                Some(_) if self.is_line_start && is_comment(rest) => rest.find('\n').unwrap_or(rest.len()),
                Some(_) => return Ok(self.rest().lines().next()),
            };
            self.at += step;
        }
    }

    /// Takes the first `length` bytes of what [`peek_line`](Self::peek_line) gave.
    pub fn take(&mut self, length: usize) -> &str {
        (self.at, self.is_line_start) = (self.at + length, false);
        &self.text.first.text[self.at - length..self.at]
    }

    pub fn word(&mut self, what: &str) -> Result<&str> {
        let rest = self.rest().trim_start_matches([' ', '\t']);
        // Finding the line's end for each word would take quadratic time.
        if self.is_line_start || !rest.starts_with(|c: char| c.is_ascii_graphic()) {
            self.peek_line()?;
        } else {
            self.at = self.text.first.text.len() - rest.len();
        }
        match self.rest().split(char::is_whitespace).next().map_or(0, str::len) {
            0 => {
                Err(self.blame(Error::data(format!("the file ends, expected {what}")).with_hint("it may be cut short")))
            }
            length => Ok(self.take(length)),
        }
    }

    fn parsed<T>(&mut self, what: &str, parse: impl Fn(f64) -> Option<T>) -> Result<T> {
        let word = self.word(what)?;
        let parsed = number::parse(word)
            .and_then(parse)
            .ok_or_else(|| Error::data(format!("found {}, expected {what}", quoted(word))));
        parsed.map_err(|error| self.blame(error))
    }

    pub fn numbers<const N: usize>(&mut self, what: &str) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.parsed(what, Some)?;
        }
        Ok(numbers)
    }

    pub fn whole(&mut self, what: &str) -> Result<u32> {
        self.parsed(what, |number| (f64::from(number as u32) == number).then_some(number as u32))
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn blame(&self, error: Error) -> Error {
        error.at_line(self.line)
    }

    /// Refuses any more words.
    pub fn finish(mut self, notes: &mut Notes) -> Result<()> {
        let error =
            self.peek_line()?.map(|line| Error::data(format!("found {}, expected the file to end", quoted(line))));
        notes.code_page(self.text.chunks.legacy);
        error.map_or(Ok(()), |error| Err(self.blame(error.with_hint("a count may be too small"))))
    }
}
