//! `matrix`: 4×4 or 3×4 blocks, 16 numbers to a line, or a folder with one matrix to a file.

use crate::{
    Error, Result, VectorLayout,
    convention::Notation,
    error::Setting,
    formats::common::table::{self, Head, Shape, Survey, TableStyle, TableWriter},
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, OutputHint, ReadContext, ReadSupport, Reader,
            WriteContext, WriteSupport, Writer,
        },
        syntax::lines::{Separator, Text},
    },
    scene::{Columns, Part, Rows, Scene},
};

mod folder;

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "matrix",
        summary: "4×4 or 3×4 blocks, 16 numbers to a line, or a folder of them",
        stores: &[Part::Comments],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[
            Reader::Path {
                probe: |path| Confidence::Possible.when(path.is_dir()),
                read: |path, context| folder::read(path, context).map(Into::into),
            },
            Reader::Lines { probe, read },
        ],
        settings: &[Setting::Columns],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Rows(|scene, context| writer(scene, context).map(|writer| context.row_output(writer)))),
        folder_writer: Some(folder::write),
        probe_output,
        ..WriteSupport::DEFAULT
    }),
};

fn probe(text: &Text, context: &ReadContext<'_>) -> Confidence {
    table::probe(text, context, |survey| match &survey.named {
        Some(columns) => Confidence::Likely.when(survey.is_plain && columns.roles == Columns::matrix(16).roles),
        None => Confidence::Usual.when(matches!(survey.head.width, 4 | 16)),
    })
}

fn probe_output(hint: &OutputHint<'_>) -> Confidence {
    let has_poses = hint.scene.rows == Rows::Poses && !hint.scene.frames.is_empty();
    let own = hint.stays(table::EXTENSIONS).max(Confidence::Usual.when(hint.is_own && hint.is_folder));
    own.max(Confidence::Possible.when(has_poses && table::is_last_resort(hint)))
}

fn read(text: Text, context: &mut ReadContext<'_>) -> Result<Opened> {
    table::open(text, &FORMAT, shape, context)
}

fn shape(Survey { head, named, .. }: &Survey<'_>, context: &ReadContext<'_>) -> Result<Shape> {
    let notation = context.notation(&FORMAT.info);
    let (count, block_rows) = match (named, head.width, notation.vectors) {
        (Some(columns), ..) => return Ok(columns.clone().into()),
        (_, width @ (12 | 16), _) => (width, 1),
        (_, 4, VectorLayout::Column) if block_size(head, notation) == 12 => (12, 3),
        (_, 4, _) => (16, 4),
        (_, 3, VectorLayout::Row) => (12, 4),
        (_, width, _) => return Err(Error::data(format!("found {width} numbers, expected 4, 12 or 16 to a line"))),
    };
    Ok(Shape { block_rows, ..Columns::matrix(count).into() })
}

/// 16 or 12: the size of block that makes poses of more of the rows.
fn block_size(head: &Head, notation: Notation) -> usize {
    let transposed = valid_blocks(head, Notation { vectors: VectorLayout::Row, ..notation }, 16);
    let square = valid_blocks(head, notation, 16).max(transposed);
    let ends_square = head
        .rows
        .get(3)
        .is_some_and(|row| row.iter().map(|cell| head.dialect.number(cell)).eq([0.0, 0.0, 0.0, 1.0].map(Some)));
    if !ends_square && (head.rows.len() == 3 || 3 * valid_blocks(head, notation, 12) > 4 * square) { 12 } else { 16 }
}

fn valid_blocks(head: &Head, notation: Notation, count: usize) -> usize {
    let numbers: Vec<f64> =
        head.rows.iter().flatten().map(|cell| head.dialect.number(cell).unwrap_or(f64::NAN)).collect();
    numbers.chunks_exact(count).filter(|block| notation.read_matrix(block).is_ok()).count()
}

/// Whether rows of three numbers all make rotations, and so may not be points.
pub(crate) fn are_rotations(head: &Head, context: &ReadContext<'_>) -> bool {
    let notation = Notation { vectors: VectorLayout::Row, ..context.notation(&FORMAT.info) };
    // Three unit points along the axes are just points.
    let is_fraction = |cell: &String| head.dialect.number(cell).is_some_and(|number| number.fract() != 0.0);
    [9, 12].iter().any(|&count| valid_blocks(head, notation, count) * count == 3 * head.rows.len())
        && head.rows.iter().flatten().any(is_fraction)
}

/// Matrices keep the shape that they were read in.
fn writer(scene: &Scene, context: &mut WriteContext<'_>) -> Result<TableWriter> {
    let own = TableStyle::own(scene, &FORMAT.info);
    let is_short =
        own.is_some_and(|(_, columns)| columns.roles.len() == 12) && context.notation.vectors == VectorLayout::Column;
    let writer = TableWriter::new(Columns::matrix(if is_short { 12 } else { 16 }), Separator::Spaces, scene, context)?;
    Ok(if own.is_some_and(|(own, _)| own.block_rows == 1) { writer } else { writer.in_blocks() })
}
