//! What the formats that are tables share.
//!
//! Each is a list of [`Columns`] over one reader and one writer, so a rule about messy text or about
//! poses is written once.

mod carried;
mod codec;
mod covariance;
mod header;

mod preamble;
mod probe_row;
mod rows;
mod sniff;
mod stream;
mod survey;
mod unknown;
mod write;

pub(crate) use carried::attachments as carried;
pub(crate) use codec::Codec;
pub(crate) use preamble::{labels, widths};
pub(crate) use stream::open;
pub(crate) use survey::{Head, Survey};

pub(crate) use write::{TableWriter, Time, with_supplied};

use crate::{
    AngleUnit,
    io::{
        format::{Confidence, FormatDescriptor, FormatInfo, OutputHint, ReadContext},
        syntax::lines::{Separator, Text},
    },
    scene::{Attachment, Columns, Label, Part, Scene, Sequence, TimeUnit},
};

/// The extensions that say no more than that a file is text.
pub(crate) const EXTENSIONS: &[&str] = &["txt", "dat", "xyz", "pose", "traj", "out"];

/// What a format makes of a table's cells.
pub(crate) struct Shape {
    pub columns: Columns,
    /// How many lines make one pose.
    pub block_rows: usize,
    /// The unit of times whose label names none.
    pub time_unit: Option<TimeUnit>,
    /// The columns are the file's own choice, and not the format's.
    pub is_free: bool,
}

impl From<Columns> for Shape {
    fn from(columns: Columns) -> Self {
        Self { columns, block_rows: 1, time_unit: None, is_free: false }
    }
}

/// How a table was typed, so that it can be written back the same way.
#[derive(Clone, Debug)]
pub(crate) struct TableStyle {
    /// The format that keeps it.
    format: &'static str,
    pub separator: Separator,
    decimal_comma: bool,
    /// The lines above the data were not UTF-8.
    is_legacy: bool,
    /// What the header calls the columns.
    labels: Vec<Label>,
    /// How many lines make one pose.
    pub block_rows: usize,
    angle_unit: Option<AngleUnit>,
    above_header: String,
    pub header: Option<String>,
    below_header: String,
}

impl TableStyle {
    fn new(format: &FormatDescriptor) -> Self {
        let (above_header, below_header) = Default::default();
        Self {
            format: format.info.name,
            separator: Separator::Spaces,
            decimal_comma: false,
            is_legacy: false,
            labels: Vec::new(),
            block_rows: 1,
            angle_unit: None,
            above_header,
            header: None,
            below_header,
        }
    }

    /// For columns that did not come from text, and that `format` is to keep as they are.
    pub fn with_header(format: &FormatDescriptor) -> Self {
        Self { header: Some(String::new()), separator: Separator::Byte(b','), ..Self::new(format) }
    }

    /// The spelling and the columns that a scene was read with, if `format` keeps them.
    pub fn own<'a>(scene: &'a Scene, format: &FormatInfo) -> Option<(&'a Self, &'a Columns)> {
        scene.attached.payload::<Self>().filter(|own| own.format == format.name).zip(scene.columns.as_ref())
    }

    /// Whether a line of words may stand above each pose, as where matrices are printed in a loop.
    fn has_labels(&self, columns: &Columns) -> bool {
        self.block_rows > 1 || (self.header.is_none() && columns.roles == Columns::matrix(16).roles)
    }

    /// Puts the owner's header back, in place of the one that a layout made of it.
    pub fn with_own_header(&self, line: &str, labels: Vec<Label>) -> Self {
        Self { header: Some(line.into()), labels, ..self.clone() }
    }

    /// The comments above the data.
    pub fn comments(&self) -> String {
        format!("{}{}", self.above_header, self.below_header)
    }

    pub fn without_comments(&self) -> Self {
        Self { above_header: String::new(), below_header: String::new(), ..self.clone() }
    }

    pub fn attachment(self) -> Attachment {
        let part = (!self.comments().is_empty()).then_some(Part::Comments);
        Attachment::inert(self).part(part)
    }
}

/// How well a text fits a format, as `judge` says from its first lines.
pub(crate) fn probe(
    text: &Text,
    context: &ReadContext<'_>,
    judge: impl FnOnce(&Survey<'_>) -> Confidence,
) -> Confidence {
    Survey::of(&text.first, context).map_or(Confidence::No, |survey| judge(&survey))
}

pub(crate) fn is_source_of(scene: &Scene) -> bool {
    scene.attached.payload::<TableStyle>().is_some()
}

/// Whether text is wanted of a scene that has no text of its own to go back to.
pub(crate) fn is_last_resort(hint: &OutputHint<'_>) -> bool {
    let has_no_text = hint.source.is_none_or(|source| source.info.is_binary || source.is_recording())
        || hint.scene.sequence == Sequence::Clip;
    has_no_text && (hint.extension == "txt" || hint.path.is_none())
}
