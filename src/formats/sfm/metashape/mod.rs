//! `metashape`: the XML of Export Cameras, and the doc.xml within a project's chunk.zip.

mod lens;
mod read;
mod write;

use crate::{
    convention::PartialNotation,
    error::Setting,
    io::{
        format::{Confidence, FormatDescriptor, FormatInfo, ReadSupport, Reader, WorldRule, WriteSupport, Writer},
        syntax::xml,
    },
    scene::Part,
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "metashape",
        summary: "Metashape's cameras XML",
        convention: Some("metashape"),
        fixed_notation: PartialNotation::C2W.with_half_pixel(true),
        stores: &[Part::Names, Part::Intrinsics, Part::Zoom],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Bytes {
            probe: |start, _| Confidence::Certain.when(xml::has_mark(start, &["<chunk", "<document"])),
            read: read::read,
        }],
        settings: &[Setting::Model],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write::write)),
        file_names: &["*.xml"],
        probe_output: |hint| hint.keeps_own_format(&[]),
        requires: &[Part::Names, Part::Intrinsics],
        takes_full_lenses: true,
        world: WorldRule::LocalOrEarthFixed,
        ..WriteSupport::DEFAULT
    }),
};
