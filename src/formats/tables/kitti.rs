//! `kitti`: a 3×4 matrix on each line.

use crate::{
    Result,
    convention::PartialNotation,
    error::Setting,
    formats::common::table::{self, Survey, TableWriter},
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, ReadContext, ReadSupport, Reader, RowOutput,
            WriteContext, WriteSupport, Writer,
        },
        syntax::lines::{Separator, Text},
    },
    scene::{Columns, Part, Role, Scene},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "kitti",
        summary: "a 3×4 matrix on each line",
        fixed_notation: PartialNotation::C2W,
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Lines { probe, read }],
        settings: &[Setting::Columns],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Rows(write)),
        file_names: &["*.kitti"],
        probe_output: |hint| hint.stays(table::EXTENSIONS),
        round_trips: &[Part::Comments],
        ..WriteSupport::DEFAULT
    }),
};

/// Whether a header names the matrix's entries, or a rotation's with a position among them.
fn is_matrix(columns: &Columns) -> bool {
    columns.roles == Columns::matrix(12).roles
        || columns.roles == [3, 4, 5, 0, 6, 7, 8, 1, 9, 10, 11, 2].map(Role::Number)
}

fn probe(text: &Text, context: &ReadContext<'_>) -> Confidence {
    table::probe(text, context, |survey| match &survey.named {
        Some(columns) => Confidence::Likely.when(survey.is_plain && is_matrix(columns)),
        None if context.has_extension(&["kitti"]) => Confidence::Named,
        None => Confidence::Usual.when(survey.head.width == 12),
    })
}

fn read(text: Text, context: &mut ReadContext<'_>) -> Result<Opened> {
    let columns = |survey: &Survey<'_>| survey.named.clone().filter(|named| !is_matrix(named));
    table::open(text, &FORMAT, |survey, _| Ok(columns(survey).unwrap_or(Columns::matrix(12)).into()), context)
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<RowOutput> {
    let writer = TableWriter::new(Columns::matrix(12), Separator::Spaces, scene, context)?;
    Ok(context.row_output(writer))
}
