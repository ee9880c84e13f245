//! How a table is typed: its separator, its decimal mark, and which lines are not data.

use std::borrow::Cow;

use super::{cells::Separator, chunks::opens_array};
use crate::{Error, error::wording::quoted, io::syntax::number, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub separator: Separator,
    pub decimal_comma: bool,
    /// Rows are in brackets, as NumPy and Python print them.
    pub bracketed: bool,
}

impl Dialect {
    /// Finds the dialect of some rows of data. With a header, cells may be empty or hold spaces.
    pub fn of<'a>(rows: impl Iterator<Item = &'a str> + Clone, header: Option<&str>) -> Self {
        let first = rows.clone().next().unwrap_or_default();
        if first.trim_start().starts_with('(')
            || first.find('[').is_some_and(|open| opens_array(&first.as_bytes()[..open]))
        {
            return Self { separator: Separator::Spaces, decimal_comma: false, bracketed: true };
        }
        let first = first.split(" #").next().unwrap_or_default();
        let fits = |&separator: &Separator| {
            let cells: Vec<&str> = separator.split(first).collect();
            let glued = |cell: &&str| cell.split_whitespace().filter(|word| is_number(word)).count() > 1;
            match header {
                Some(header) if separator == Separator::Byte(b'\t') => {
                    cells.len() > 2 && cells.len() == separator.split(header).count()
                }
                Some(header) => cells.len() > 2 && separator.split(header).count() > 2,
                None => cells.len() > 2 && separator != Separator::Byte(b'\t') && !cells.iter().any(glued),
            }
        };
        let separator = [b';', b'\t', b','].map(Separator::Byte).into_iter().find(fits).unwrap_or(Separator::Spaces);
        let cells = || rows.clone().take(100).flat_map(|row| separator.split(row)).filter(|cell| is_number(cell));
        let decimal_comma =
            cells().filter(|cell| cell.contains(',')).count() > cells().filter(|cell| cell.contains('.')).count();
        Self { separator, decimal_comma, bracketed: false }
    }

    /// The record without NumPy's brackets, commas and `dtype=`.
    #[inline]
    pub fn bare(self, record: &str) -> Cow<'_, str> {
        if !self.bracketed {
            return record.into();
        }
        let numbers = record.find('[').map_or(record, |open| &record[open..]);
        let option = ["dtype=", "device=", "shape=", "grad_fn=", "requires_grad="]
            .iter()
            .filter_map(|key| numbers.find(key))
            .min();
        numbers[..option.unwrap_or(numbers.len())].replace(['[', ']', '(', ')', ',', ';'], " ").into()
    }

    /// A table with decimal commas has no points, which could only be thousands marks.
    #[inline]
    pub fn number(self, cell: &str) -> Option<f64> {
        if self.decimal_comma { text::number(cell, true).filter(|_| !cell.contains('.')) } else { number::parse(cell) }
    }

    /// The error for a cell that [`number`](Self::number) refused.
    #[cold]
    pub fn not_a_number(self, cell: &str) -> Error {
        let found = if cell.is_empty() { "nothing".into() } else { quoted(cell) };
        let error = Error::data(format!("found {found}, expected a number"));
        if cell == "..." {
            error.with_hint("NumPy left rows out when it printed this; save the array with np.save")
        } else if self.number(cell).is_none()
            && is_number(&cell.replace(['.', ',', '\'', ' ', '\u{a0}', '\u{202f}'], ""))
        {
            error.with_hint("use one decimal mark and one separator throughout, and no thousands marks")
        } else {
            error
        }
    }

    /// A row's cells, without a trailing separator or comment.
    pub fn cells(self, record: &str) -> Vec<String> {
        let record = self.bare(record);
        let in_row = |cell: &&str| self.separator != Separator::Spaces || !cell.starts_with('#');
        let mut cells: Vec<String> = self.separator.split(&record).take_while(in_row).map(String::from).collect();
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        cells
    }
}

fn is_number(cell: &str) -> bool {
    text::number(cell, true).is_some()
}

/// A line with nothing in it but separators and brackets.
#[inline]
pub(crate) fn is_blank(record: &str) -> bool {
    record.bytes().all(|byte| byte.is_ascii_whitespace() || b",;[])\"\x1a".contains(&byte))
}

#[inline]
pub(crate) fn is_comment(record: &str) -> bool {
    let start = record.trim_ascii_start();
    (start.starts_with(['#', '%']) && !starts_with_spreadsheet_error(start)) || start.starts_with("//")
}

/// A row whose first cell is `#DIV/0!` is damaged data, and no comment.
#[cold]
fn starts_with_spreadsheet_error(record: &str) -> bool {
    let errors = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!"];
    let overflows = record.starts_with("###") && record.trim_start_matches('#').starts_with([',', ';']);
    overflows || errors.iter().any(|error| record.starts_with(error))
}

/// Whether a line is words, and so cannot be a row of data, even a damaged one.
pub(crate) fn is_title(record: &str) -> bool {
    let words = record
        .split(|c: char| c.is_whitespace() || ",;".contains(c))
        .map(|word| word.trim_matches(['[', ']', '(', ')']));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let numbers = words.iter().filter(|word| is_number(word)).count();
    let has_word =
        words.iter().any(|word| !is_number(word) && word.trim_start_matches('"').starts_with(char::is_alphabetic));
    let no_digits = numbers == 0 && !record.contains(|c: char| c.is_ascii_digit());
    no_digits
        || (has_word && numbers < 3 && 2 * numbers <= words.len() && !is_number(words[0]) && !is_array_start(record))
}

fn is_array_start(record: &str) -> bool {
    record.find('[').is_some_and(|open| open > 0 && opens_array(&record.as_bytes()[..open]))
}
