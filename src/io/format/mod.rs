//! The interface between the pipeline and the formats: how a format describes itself, and what its reader and its
//! writer are given.

mod descriptor;
mod info;
mod output_format;
mod probe_row;
mod read_context;
mod requirements;
mod row_writer;
mod stored;
mod stream;
mod write_context;

pub(crate) use descriptor::{
    Confidence, FormatDescriptor, OutputHint, ReadSupport, Reader, Source, WorldRule, WriteSupport, Writer,
};
pub(crate) use info::{FormatInfo, OutputInfo};
pub(crate) use output_format::OutputFormat;
pub(crate) use probe_row::{CellSource, ConvertedProbeRow, ProbeRow, RowCheck, RowSyntax};
pub(crate) use read_context::{ReadContext, ReadOptions, Skipped};
pub(crate) use requirements::{Names, Pinhole};
pub(crate) use row_writer::{RowOutput, RowWriter};
pub(crate) use stored::Stored;
pub(crate) use stream::{Opened, RowReader, Sink, Stream, Taken, Transcoder};
pub(crate) use write_context::{WriteContext, WriteOptions};
