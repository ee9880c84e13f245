//! `metashape`: the XML of Export Cameras, and the doc.xml within a project's chunk.zip.

mod lens;
mod read;
mod write;

use crate::{
    convention::PartialNotation,
    io::{
        format::{Confidence, Flag, FormatDescriptor, Reader, Writer},
        syntax::xml,
    },
    scene::Part,
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    name: "metashape",
    summary: "Metashape's cameras XML",
    convention: Some("metashape"),
    fixed_notation: PartialNotation::C2W.with_half_pixel(true),
    stores: &[Part::Names, Part::Intrinsics, Part::Zoom],
    requires: &[Part::Names, Part::Intrinsics],
    takes_full_lenses: true,
    may_be_earth_fixed: true,
    flags: &[Flag::Model],
    readers: &[Reader::Bytes {
        probe: |start, _| Confidence::Certain.when(xml::has_mark(start, &["<chunk", "<document"])),
        read: read::read,
    }],
    file_names: &["*.xml"],
    probe_output: |hint| hint.stays(&[]),
    writer: Some(Writer::Whole(write::write)),
    ..FormatDescriptor::PLAIN
};
