//! Writing frames as a table's rows.

use super::{Codec, TableStyle};
use crate::{
    AngleUnit, Result,
    error::{Setting, message},
    io::{
        format::{CellSource, ConvertedProbeRow, RowSyntax, RowWriter, WriteContext},
        syntax::{
            lines::{Digits, Separator, push_text},
            number,
        },
    },
    scene::{
        Columns, Frame, Label, Part, Role, Scene, TimeUnit, Timestamp,
        columns::{EMPTY_SLOTS, Slots},
    },
    text,
};

/// Aligned so that two workers never write to one cache line.
#[derive(Clone)]
#[repr(align(128))]
pub(crate) struct TableWriter {
    codec: Codec,
    separator: Separator,
    decimal_comma: bool,
    /// Text that was not UTF-8 gets its bytes back.
    keeps_bytes: bool,
    has_legacy_header: bool,
    /// The spelling whose header is to be kept.
    own: Option<TableStyle>,
    /// The comments above the header and below it.
    around_header: [String; 2],
    header: Option<String>,
    /// The format holds comments.
    comments: bool,
    time: Time,
    /// A row's time is its number.
    numbers_rows: bool,
    /// How many numbers of a matrix stand on one line, if it takes several.
    block_width: Option<usize>,
    slots: Slots,
    /// Where each column comes from.
    moves: Vec<CellSource>,
    rows_written: u64,
}

/// How times are written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Time {
    AsGiven,
    Seconds,
    WholeNanoseconds,
    /// As given if that is in this unit, and otherwise whole.
    In(TimeUnit),
}

impl TableWriter {
    /// Rows of these columns with no header, and with `separator` unless the input's own is kept.
    /// Only the scene's first frames need be loaded.
    pub fn new(
        mut columns: Columns,
        separator: Separator,
        scene: &Scene,
        context: &mut WriteContext<'_>,
    ) -> Result<Self> {
        if let Some(order) = context.explicit_notation.quaternion.or(context.format.info.fixed_notation.quaternion) {
            columns.reorder_quaternion(order);
        }
        context.new_unit.inspect(|&unit| columns.relabel(unit));
        let numbers_rows = columns.roles.contains(&Role::Time) && !scene.is_timed();
        if numbers_rows {
            context.notes.note(message!(
                "the input has no numeric times, so the frames are numbered 0, 1, 2, … seconds; ",
                Setting::Fps,
                " or ",
                Setting::Times,
                " sets others"
            ));
        }
        let comments = context.promised.contains(Part::Comments);
        let source = scene.attached.payload::<TableStyle>().filter(|_| comments);
        let own = TableStyle::own(scene, &context.format.info).map(|(own, _)| own);
        let angle_unit = own.and_then(|own| own.angle_unit).unwrap_or(AngleUnit::Degrees);
        let kept = own.filter(|_| !context.is_asked_for);
        Ok(Self {
            moves: vec![CellSource::Computed; columns.roles.len()],
            codec: Codec::new(columns, context.notation, context.convention.as_ref(), angle_unit)?,
            separator: kept.map_or(separator, |own| own.separator),
            decimal_comma: kept.is_some_and(|own| own.decimal_comma),
            keeps_bytes: own.is_some(),
            has_legacy_header: own.is_some_and(|own| own.is_legacy),
            own: own.filter(|_| !context.options.is_format_given).cloned(),
            around_header: source.map(|own| [own.above_header.clone(), own.below_header.clone()]).unwrap_or_default(),
            header: None,
            comments,
            time: Time::AsGiven,
            numbers_rows,
            block_width: None,
            slots: EMPTY_SLOTS,
            rows_written: 0,
        })
    }

    pub fn columns(&self) -> &Columns {
        &self.codec.columns
    }

    /// The columns' labels as a line, without its end.
    pub fn labels(&self, separator: Separator) -> String {
        let mut line = Vec::new();
        for label in &self.codec.columns.labels {
            push_text(&mut line, separator, &label.text);
            line.push(separator.byte());
        }
        line.pop();
        String::from_utf8_lossy(&line).into()
    }

    /// Puts the labels above the rows, after the input's own mark or else `mark`.
    pub fn with_labels(self, mark: &str) -> Self {
        let own = self.own.as_ref().and_then(|own| Some((own, own.header.as_deref().filter(|line| !line.is_empty())?)));
        let is_plain = |label: &Label| !label.text.starts_with(['=', '+', '-', '@']);
        let line = match own {
            Some((own, line))
                if own.separator == self.separator
                    && own.labels == self.codec.columns.labels
                    && own.labels.iter().all(is_plain)
                    && (mark.is_empty() || line.starts_with('#')) =>
            {
                line.into()
            }
            Some((_, line)) if mark.is_empty() => format!(
                "{}{}",
                &line[..line.len() - line.trim_start_matches(['#', '%', '/', ' ']).len()],
                self.labels(self.separator)
            ),
            _ => format!("{mark}{}", self.labels(self.separator)),
        };
        self.with_header(&line)
    }

    pub fn with_header(self, line: &str) -> Self {
        Self { header: Some(format!("{line}\n")), ..self }
    }

    pub fn with_time(self, time: Time) -> Self {
        Self { time, ..self }
    }

    /// Writes angles whose labels name no unit as anyone would read them, whatever the input had.
    pub fn in_usual_angles(self, context: &WriteContext<'_>) -> Result<Self> {
        let codec = Codec::new(self.codec.columns, context.notation, context.convention.as_ref(), AngleUnit::Degrees)?;
        Ok(Self { codec, ..self })
    }

    /// Gives each row of a matrix a line of its own.
    pub fn in_blocks(self) -> Self {
        Self { block_width: Some(self.codec.notation.row_length(self.codec.columns.roles.len())), ..self }
    }
}

impl RowWriter for TableWriter {
    fn start(&self, _: usize) -> Result<Vec<u8>> {
        let [above, below] = &self.around_header;
        let mut bytes = [above, self.header.as_deref().unwrap_or_default(), below].concat().into();
        if self.has_legacy_header {
            text::restore_legacy(&mut bytes, 0);
        }
        Ok(bytes)
    }

    fn follow(&mut self, mut trace: ConvertedProbeRow<'_>) -> Option<(RowSyntax, Vec<CellSource>)> {
        let frame = trace.frame.clone();
        self.codec.encode(&frame, &mut self.slots);
        let mut cells = frame.cells.iter();
        for (role, source) in self.codec.columns.roles.iter().zip(&mut self.moves) {
            *source = match *role {
                Role::Number(slot) => trace.number(self.slots[slot]),
                Role::Time if self.time.keeps(frame.time.as_ref()) => trace.text(frame.timestamp().unwrap_or_default()),
                Role::Time => CellSource::Computed,
                Role::Name => trace.text(frame.name().unwrap_or_default()),
                Role::Other => trace.text(cells.next().map_or("", |cell| cell.as_str())),
            };
        }
        (self.block_width.is_none() && !self.decimal_comma)
            .then(|| (RowSyntax::Line(self.separator), self.moves.clone()))
    }

    fn push(&mut self, out: &mut Vec<u8>, frame: &Frame, digits: &Digits) {
        if self.block_width.is_some() && self.rows_written > 0 {
            out.push(b'\n');
        }
        if !frame.comments.is_empty() {
            self.push_comments(out, &frame.comments);
        }
        self.codec.encode(frame, &mut self.slots);
        self.rows_written += 1;

        let row_start = out.len();
        let mut cells = frame.cells.iter();
        let separator = self.separator.byte();
        for (column, (role, source)) in self.codec.columns.roles.iter().zip(&self.moves).enumerate() {
            let start = out.len();
            if let Role::Number(slot) = *role {
                digits.push(out, self.slots[slot], source.copied_column());
            } else if *role == Role::Time {
                self.time.push(out, frame.time.as_ref(), self.rows_written - 1);
            } else {
                let text = if *role == Role::Name { frame.name() } else { cells.next().map(|cell| cell.as_str()) };
                push_text(out, self.separator, text.unwrap_or_default());
            }
            if self.decimal_comma
                && *role != Role::Name
                && str::from_utf8(&out[start..]).is_ok_and(|cell| number::parse(cell).is_some())
            {
                use_decimal_commas(&mut out[start..]);
            }
            out.push(if self.block_width.is_some_and(|width| (column + 1) % width == 0) { b'\n' } else { separator });
        }
        out.pop();
        out.push(b'\n');
        if frame.is_legacy && self.keeps_bytes {
            text::restore_legacy(out, row_start);
        }
    }

    fn push_comments(&self, out: &mut Vec<u8>, comments: &str) {
        if self.comments {
            out.extend_from_slice(comments.as_bytes());
        }
    }

    fn fork(&self) -> Option<Box<dyn RowWriter>> {
        (self.block_width.is_none() && !self.numbers_rows).then(|| Box::new(self.clone()) as _)
    }
}

#[cold]
fn use_decimal_commas(numbers: &mut [u8]) {
    numbers.iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = b',');
}

impl Time {
    /// Whether such a time is written as it was read.
    fn keeps(self, time: Option<&Timestamp>) -> bool {
        time.is_some_and(|time| {
            [Self::AsGiven, Self::In(time.unit)].contains(&self)
                || (self, time.unit) == (Self::Seconds, TimeUnit::Seconds)
        })
    }

    /// A frame without a time gets its row's number.
    #[inline]
    fn push(self, out: &mut Vec<u8>, time: Option<&Timestamp>, row: u64) {
        let Some(time) = time else { return self.push(out, Some(&Timestamp::from_seconds(row as f64)), row) };
        match self {
            Time::Seconds | Time::In(TimeUnit::Seconds) if !self.keeps(Some(time)) => {
                out.extend_from_slice(time.trimmed().in_unit(TimeUnit::Seconds).digits().as_bytes())
            }
            Time::In(unit) if !self.keeps(Some(time)) => out.extend_from_slice(time.whole(unit).digits().as_bytes()),
            Time::WholeNanoseconds => out.extend_from_slice(time.whole(TimeUnit::Nanoseconds).digits().as_bytes()),
            _ => out.extend_from_slice(time.digits().as_bytes()),
        }
    }
}

/// Adds the columns of any times and names that the frames have been given since they were read.
pub(crate) fn with_supplied(mut columns: Columns, scene: &Scene, context: &WriteContext<'_>) -> Columns {
    if scene.is_named() && !columns.roles.contains(&Role::Name) && context.promised.contains(Part::Names) {
        columns.labels.push(Label::new("name"));
        columns.roles.push(Role::Name);
    }
    if scene.is_timed() && !columns.roles.contains(&Role::Time) {
        columns.labels.insert(0, Label::new("timestamp"));
        columns.roles.insert(0, Role::Time);
    }
    columns
}
