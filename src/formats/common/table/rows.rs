//! Reading a table's rows into frames.

use compact_str::CompactString;

use super::{Codec, TableStyle};
use crate::{
    CameraToWorld, Error, Result,
    error::wording::quoted,
    io::{
        format::{ProbeRow, RowSyntax, Sink, Skipped, Taken},
        syntax::lines::{
            Chunk, Dialect, Digits, Separator, is_blank, is_comment, is_title, push_comment, text_of, unsigned_length,
        },
    },
    scene::{
        Frame, Role, TimeUnit, Timestamp,
        columns::{COVARIANCES, EMPTY_SLOTS, Slots},
    },
    text,
};

/// Parses row after row into one reused frame.
#[derive(Clone)]
pub(crate) struct RowParser {
    codec: Codec,
    dialect: Dialect,
    header: Option<String>,
    data_line: u64,
    time_unit: TimeUnit,
    /// The first column is text, so a line that starts with `#` may be a row.
    text_first: bool,
    /// The rows are bare matrices, so words between two of them are a label.
    is_matrix: bool,
    /// How many lines make one pose.
    block_rows: usize,
    /// How many cells make one line.
    width: usize,
    /// How many lines of the current pose have been read, and the number of the first.
    begun: (usize, u64),
    slots: Slots,
    digits: Digits,
    /// Between rows, its comments are those that wait for the next row.
    pub frame: Frame,
    pub skipped: Skipped,
}

impl RowParser {
    pub(super) fn new(
        codec: Codec,
        dialect: Dialect,
        style: &TableStyle,
        data_line: u64,
        time_unit: TimeUnit,
        text_first: bool,
        skip_invalid: bool,
    ) -> Self {
        Self {
            text_first: codec.columns.roles[0] == Role::Name || (text_first && codec.columns.roles[0] == Role::Other),
            is_matrix: style.has_labels(&codec.columns),
            width: codec.columns.roles.len() / style.block_rows,
            digits: Digits::new(codec.columns.roles.len()),
            codec,
            dialect,
            header: style.header.clone(),
            data_line,
            time_unit,
            block_rows: style.block_rows,
            begun: (0, 0),
            slots: EMPTY_SLOTS,
            frame: Frame::new(CameraToWorld::IDENTITY),
            skipped: Skipped::new(skip_invalid),
        }
    }

    pub fn probe_row(&self) -> Option<ProbeRow> {
        let is_plain = self.block_rows == 1 && !self.dialect.bracketed && !self.dialect.decimal_comma;
        self.codec.probe_row(self.time_unit, is_plain.then_some(RowSyntax::Line(self.dialect.separator)))
    }

    /// Whether each chunk can be parsed without the one before.
    pub fn is_parallel(&self) -> bool {
        self.block_rows == 1
    }

    /// Hands every frame that the chunk completes to `sink`.
    pub fn parse(&mut self, chunk: &Chunk, sink: &mut dyn Sink) -> Result<()> {
        let mut records = chunk.records();
        loop {
            if records.next_line >= self.data_line && self.frame.comments.is_empty() {
                let Taken { rows, bytes } = sink.raw(records.rest.as_bytes());
                records.pass(rows, bytes);
                self.skipped.keep(rows);
            }
            let Some((line, record)) = records.next() else { return Ok(()) };
            if line < self.data_line || is_blank(record) {
                continue;
            }
            if is_comment(record) && !(self.text_first && self.read_cells(record, record.as_bytes()).is_ok()) {
                push_comment(&mut self.frame.comments, record);
                continue;
            }
            let bare = self.dialect.bare(record);
            let onward = if self.dialect.bracketed { bare.as_bytes() } else { chunk.onward_from(record) };
            if let Err(error) = self.read_cells(&bare, onward) {
                if self.is_matrix && self.begun.0 == 0 && is_title(record) {
                    push_comment(&mut self.frame.comments, record);
                    continue;
                }
                // Files that were joined end to end repeat their header.
                if bare.trim().is_empty() || self.header.as_deref() == Some(record.trim()) {
                    continue;
                }
                if !self.is_empty_pose(&bare) {
                    return Err(error.at_line(line));
                }
                let lost = Error::invalid_pose("the pose's cells are all empty")
                    .with_hint("this is how a table marks a lost frame");
                self.skipped.skip(lost.at_line(line))?;
                continue;
            }
            let (rows, first_line) = if self.begun.0 == 0 { (1, line) } else { (self.begun.0 + 1, self.begun.1) };
            self.begun = (if rows == self.block_rows { 0 } else { rows }, first_line);
            if rows == self.block_rows {
                self.frame.is_legacy = chunk.is_legacy(line);
                match self
                    .codec
                    .decode(&self.slots, &mut self.frame)
                    .and_then(|()| sink.frame(&mut self.frame, &self.digits))
                {
                    Ok(()) => {
                        self.frame.comments.clear();
                        self.skipped.keep(1);
                    }
                    Err(error) => self.skipped.skip(error.at_line(first_line))?,
                }
            }
        }
    }

    /// Whether the row has its cells, but nothing in any that belongs to the pose.
    fn is_empty_pose(&self, record: &str) -> bool {
        let (cells, roles) = (|| self.dialect.separator.split(record), &self.codec.columns.roles);
        cells().count() == roles.len()
            && cells().zip(roles).all(|(cell, role)| cell.is_empty() || !matches!(role, Role::Number(_)))
    }

    /// Refuses a text that ends inside a matrix.
    pub fn finish(&self) -> Result<()> {
        match self.begun {
            (0, _) => Ok(()),
            (rows, line) => Err(Error::data(format!("the last matrix has {rows} rows, expected {}", self.block_rows))
                .with_hint("the file may be cut short")
                .at_line(line)),
        }
    }

    /// `onward` is the record and the text after it, since plain numbers are read in whole windows.
    #[inline]
    fn read_cells(&mut self, record: &str, onward: &[u8]) -> Result<()> {
        let Self { codec, dialect, frame, slots, digits, .. } = self;
        let width = self.width;
        let first = self.begun.0 * width;
        let wrong_width = || Error::data(format!("found {} columns, expected {width}", dialect.cells(record).len()));
        let mut cells = dialect.separator.split(record);
        frame.cells.clear();
        let (roles, separator) = (&codec.columns.roles[first..first + width], dialect.separator.byte());
        let mut next_column = 0;
        while let Some(role) = roles.get(next_column) {
            // The commonest cells, plain times and numbers, take a short cut to the same result.
            let start = record.len() - cells.rest().len();
            let bytes = if dialect.decimal_comma { &[] } else { &onward[start..] };
            let (count, length) = match role {
                Role::Time => {
                    unsigned_length(bytes).filter(|&length| bytes[length] == separator).map_or((0, 0), |length| {
                        frame.time = Some(Timestamp::of_plain(&record[start..start + length], self.time_unit));
                        (1, length + 1)
                    })
                }
                _ => digits.read_run(
                    bytes,
                    separator,
                    first + next_column,
                    roles[next_column..].iter().map(Role::slot),
                    slots,
                ),
            };
            let column = next_column;
            next_column += count.max(1);
            if count > 0 {
                cells.pass(length);
                continue;
            }
            let cell = cells.next().ok_or_else(wrong_width)?;
            let not_a_number = || {
                let label = &codec.columns.labels[first + column].text;
                dialect.not_a_number(cell).within(format_args!("column {} ({})", column + 1, quoted(label)))
            };
            match *role {
                // A covariance that is not known is left empty.
                Role::Number(slot @ COVARIANCES..) if cell.is_empty() => slots[slot] = f64::NAN,
                Role::Number(slot) => {
                    slots[slot] = dialect.number(cell).ok_or_else(not_a_number)?;
                    let is_plain = cell.bytes().all(|byte| byte.is_ascii_digit() || b"+-.e".contains(&byte));
                    let respelt = (!is_plain).then(|| text::plain_number(cell, dialect.decimal_comma));
                    digits.keep(first + column, slots[slot], respelt.as_deref().unwrap_or(cell).as_bytes());
                }
                Role::Time => {
                    frame.time =
                        Some(Timestamp::parse(cell, self.time_unit, dialect.decimal_comma).ok_or_else(not_a_number)?)
                }
                Role::Name => frame.name = Some(text_of(cell).into()),
                Role::Other => frame.cells.push(carried(cell, *dialect)),
            }
        }
        let rest = cells.rest();
        if dialect.separator == Separator::Spaces && is_comment(rest) {
            push_comment(&mut frame.comments, rest.trim_start());
        } else if !is_blank(rest) {
            return Err(wrong_width());
        }
        Ok(())
    }
}

/// A cell as it is carried along. Output has decimal points, so numbers lose their decimal comma.
fn carried(cell: &str, dialect: Dialect) -> CompactString {
    if dialect.decimal_comma && cell.contains(',') && dialect.number(cell).is_some() {
        text::plain_number(cell, true).into()
    } else {
        text_of(cell).into()
    }
}
