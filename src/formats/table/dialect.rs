//! How a table is typed: its separator, its decimal mark, and where its data starts.

use std::borrow::Cow;

use super::{
    cells::{Separator, text_of},
    chunks::{Chunk, opens_array},
    columns::{Columns, Role},
    label::Label,
};
use crate::{Error, Result, formats::number, text, words::quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub separator: Separator,
    pub decimal_comma: bool,
    /// Rows are in brackets, as NumPy prints them.
    pub bracketed: bool,
}

impl Dialect {
    /// Finds the dialect of some rows of data. With a header, cells may be empty or hold spaces.
    pub fn of<'a>(rows: impl Iterator<Item = &'a str> + Clone, header: Option<&str>) -> Self {
        let first = rows.clone().next().unwrap_or_default();
        if first.find('[').is_some_and(|open| opens_array(&first.as_bytes()[..open])) {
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
            error.with_help("NumPy left rows out when it printed this; save the array with np.save")
        } else if self.number(cell).is_none()
            && is_number(&cell.replace(['.', ',', '\'', ' ', '\u{a0}', '\u{202f}'], ""))
        {
            error.with_help("use one decimal mark and one separator throughout, and no thousands marks")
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

/// A header's labels. Between spaces, a unit in brackets joins the name before it.
pub(super) fn labels(header: &str, separator: Separator) -> Vec<Label> {
    let mut texts: Vec<String> = Vec::new();
    for cell in separator.split(header.trim_start().trim_start_matches(['#', '%', '/'])) {
        match texts.last_mut() {
            Some(last)
                if separator == Separator::Spaces
                    && (cell.starts_with(['[', '(']) || last.contains('[') != last.contains(']')) =>
            {
                *last = format!("{last} {cell}");
            }
            _ => texts.push(text_of(cell).into()),
        }
    }
    while texts.last().is_some_and(String::is_empty) {
        texts.pop();
    }
    texts.iter().map(|text| Label::new(text)).collect()
}

/// The labels of a line, under whichever separator makes them name a position or a rotation.
pub(super) fn pose_labels(line: &str) -> Option<Vec<Label>> {
    let separators = [Separator::Byte(b';'), Separator::Byte(b'\t'), Separator::Byte(b','), Separator::Spaces];
    let mut splits = separators.into_iter().map(|separator| labels(line, separator)).filter(|labels| labels.len() > 2);
    splits.find(|labels| !matches!(Columns::recognize(labels.clone()), Ok(None)))
}

/// Whether the first column holds names, which may start as a comment does.
fn starts_with_text(labels: &[Label]) -> bool {
    Columns::recognize(labels.to_vec())
        .is_ok_and(|columns| columns.is_some_and(|columns| columns.roles[0] == Role::Name))
}

/// The lines above a table's data.
pub(super) struct Preamble<'a> {
    /// Comments, titles and the header, with their line numbers.
    pub lines: Vec<(u64, &'a str)>,
    /// The first line of data.
    pub data_line: u64,
}

impl<'a> Preamble<'a> {
    pub fn of(chunk: &'a Chunk) -> Result<Self> {
        let mut lines = Vec::new();
        let mut header: Option<Vec<Label>> = None;
        for (line, record) in chunk.records().filter(|(_, record)| !is_blank(record)) {
            // Below a header, only a comment or a ruled line can be something other than data.
            let is_words = is_title(record) && !(header.is_some() && record.contains(char::is_alphanumeric));
            let is_data = match &header {
                Some(labels) if is_comment(record) => {
                    starts_with_text(labels)
                        && Dialect::of([record].into_iter(), None).cells(record).len() == labels.len()
                        && !is_title(record)
                }
                _ => !is_comment(record) && !is_words,
            };
            if is_data {
                return Ok(Self { lines, data_line: line });
            }
            if header.is_none() && !is_comment(record) {
                header = pose_labels(record);
            }
            lines.push((line, record));
        }
        Err(match lines.iter().find(|(_, record)| !is_comment(record) && pose_labels(record).is_none()) {
            Some(&(line, record)) => {
                Error::data(format!("found {} and no row of numbers below it", quoted(record))).at_line(line)
            }
            None => Error::data("found no poses or points: the file has no row of numbers"),
        })
    }
}
