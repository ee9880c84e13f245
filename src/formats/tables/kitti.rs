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
        probe_output: |hint| hint.keeps_own_format(table::EXTENSIONS),
        round_trips: &[Part::Comments],
        ..WriteSupport::DEFAULT
    }),
};

/// Says how likely it is that a text is in this format, from its first lines and its name.
fn probe(text: &Text, context: &ReadContext<'_>) -> Confidence {
    table::probe(text, context, |survey| match &survey.named {
        Some(columns) => Confidence::Likely.when(survey.is_plain && is_matrix(columns)),
        None if context.has_extension(&["kitti"]) => Confidence::Named,
        None => Confidence::Usual.when(survey.head.width == 12),
    })
}

/// Each line is a matrix, unless a header or the `columns` option names other columns.
fn read(text: Text, context: &mut ReadContext<'_>) -> Result<Opened> {
    let shape = |survey: &Survey<'_>, _: &ReadContext<'_>| match &survey.named {
        Some(columns) if !is_matrix(columns) => Ok(columns.clone().into()),
        _ => Ok(Columns::matrix(12).into()),
    };
    table::open(text, &FORMAT, shape, context)
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<RowOutput> {
    let writer = TableWriter::new(Columns::matrix(12), Separator::Spaces, scene, context)?;
    Ok(context.row_output(writer))
}

/// Whether the columns are named as a 3×4 matrix, or as `r11 r12 r13 tx r21 r22 r23 ty r31 r32 r33 tz`.
fn is_matrix(columns: &Columns) -> bool {
    // The numbers 0 to 2 stand for the position, and 3 to 11 for the rotation.
    let rotation_and_position = [3, 4, 5, 0, 6, 7, 8, 1, 9, 10, 11, 2].map(Role::Number);
    columns.roles == Columns::matrix(12).roles || columns.roles == rotation_and_position
}
