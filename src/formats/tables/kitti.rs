//! `kitti`: a 3×4 matrix on each line.

use crate::{
    Result,
    convention::PartialNotation,
    formats::common::table::{self, Survey, TableWriter},
    io::{
        format::{Confidence, Flag, FormatDescriptor, Opened, ReadContext, Reader, RowWriter, WriteContext, Writer},
        syntax::lines::{Separator, Text},
    },
    scene::{Columns, Part, Role, Scene},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    name: "kitti",
    summary: "a 3×4 matrix on each line",
    fixed_notation: PartialNotation::C2W,
    round_trips: &[Part::Comments],
    flags: &[Flag::Columns],
    readers: &[Reader::Lines { probe, read }],
    file_names: &["*.kitti"],
    probe_output: |hint| hint.stays(table::EXTENSIONS),
    writer: Some(Writer::Rows(write)),
    ..FormatDescriptor::PLAIN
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

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Box<dyn RowWriter>> {
    Ok(Box::new(TableWriter::new(Columns::matrix(12), Separator::Spaces, scene, context)?))
}
