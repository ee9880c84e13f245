//! `npz`: a zip of arrays, one of which holds the poses while the others are carried along.

mod maps;
mod read;
mod write;

pub(crate) use maps::has_point_map;
pub(crate) use write::write;

use crate::{
    ImageConvention,
    error::Setting,
    io::{
        format::{Confidence, FormatDescriptor, FormatInfo, ReadContext, ReadSupport, Reader, WriteSupport, Writer},
        syntax::npz::Member,
    },
    scene::{Part, Rows},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "npz",
        summary: "a NumPy archive",
        rows: &[Rows::Poses, Rows::Points],
        stores: &[Part::Timestamps, Part::Names],
        is_binary: true,
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Bytes { probe, read: read::read }],
        settings: &[Setting::Columns, Setting::Array],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        file_names: &["*.npz"],
        round_trips: &[Part::Arrays],
        ..WriteSupport::DEFAULT
    }),
};

fn probe(start: &[u8], context: &ReadContext<'_>) -> Confidence {
    let is_zip = start.starts_with(b"PK\x03\x04") && !context.has_extension(&["xlsx", "ods"]);
    Confidence::Likely.when(is_zip).max(Confidence::Possible.when(context.has_extension(&["npz"])))
}

/// What the array of the frames' times may be called.
const TIMES: &[&str] = &["timestamps", "timestamp", "times", "timestamps_ns", "timestamps_us", "timestamps_ms"];

/// A file of the input's archive, and what it is to the scene.
#[derive(Clone, Debug)]
enum Carried {
    /// The frames came from the file of this name.
    Frames(String),
    /// So did their times, which are written under it.
    Times(String),
    /// It is still true as it stands.
    Copy(Member),
    /// It has the lenses, and is true where pixels are counted so.
    Lenses(Member, ImageConvention),
}
