//! The interface between the pipeline and the formats: how a format describes itself, and what its reader and its
//! writer are given.

mod descriptor;
mod output_format;
mod probe_row;
mod read_context;
mod requirements;
mod stream;
mod write_context;

pub(crate) use descriptor::{Confidence, Flag, FormatDescriptor, OutputHint, Reader, Source, Writer};
pub(crate) use output_format::OutputFormat;
pub(crate) use probe_row::{CellSource, ConvertedProbeRow, ProbeRow, RowCheck, RowSyntax};
pub(crate) use read_context::{ReadContext, ReadOptions, Skipped};
pub(crate) use requirements::{Names, Pinhole};
pub(crate) use stream::{Opened, RowReader, RowWriter, Sink, Stream, Taken, Transcoder};
pub(crate) use write_context::{WriteContext, WriteOptions};
