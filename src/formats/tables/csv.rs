//! `csv`: any table whose columns are named, by a header or by `--columns`.

use super::matrix;
use crate::{
    Error, QuaternionOrder, Result,
    error::{Message, Setting, message},
    formats::{
        common::table::{self, Head, Shape, Survey, TableStyle, TableWriter},
        layouts,
    },
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, OutputHint, ReadContext, ReadSupport, Reader, RowOutput,
            WriteContext, WriteSupport, Writer,
        },
        syntax::lines::{Separator, Text},
    },
    scene::{Columns, Part, Role, Rows, Scene, TimeUnit, columns::VECTORS},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "csv",
        summary: "a table with named columns",
        rows: &[Rows::Poses, Rows::Points, Rows::Orientations],
        stores: &[Part::Timestamps, Part::Names, Part::ImuState, Part::Covariances, Part::Columns, Part::Vectors],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Lines { probe, read }],
        settings: &[Setting::Columns],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Rows(write)),
        file_names: &["*.csv", "*.tsv"],
        probe_output,
        round_trips: &[Part::Comments],
        ..WriteSupport::DEFAULT
    }),
};

fn probe_output(hint: &OutputHint<'_>) -> Confidence {
    let lacks_poses = hint.scene.rows != Rows::Poses || hint.scene.frames.is_empty();
    let own =
        OutputHint { is_own: TableStyle::own(hint.scene, &FORMAT.info).is_some(), ..*hint }.stays(table::EXTENSIONS);
    own.max(Confidence::Possible.when(lacks_poses && table::is_last_resort(hint)))
}

fn probe(text: &Text, context: &ReadContext<'_>) -> Confidence {
    if matches!(layouts::identify_table(&text.first, context), Ok(None)) {
        Confidence::Possible
    } else {
        Confidence::Identified
    }
}

fn read(text: Text, context: &mut ReadContext<'_>) -> Result<Opened> {
    if let Some(layout) = layouts::identify_table(&text.first, context)? {
        return layouts::read_table(text, &layout, context);
    }
    let shape = |survey: &Survey<'_>, context: &ReadContext<'_>| {
        let columns = survey.named.clone().map_or_else(|| unnamed(&survey.head, context), Ok)?;
        Ok(Shape { is_free: true, ..columns.into() })
    };
    table::open(text, &FORMAT, shape, context)
}

/// Three bare numbers are a point. Any other table that no format claims must be explained.
fn unnamed(head: &Head, context: &ReadContext<'_>) -> Result<Columns> {
    let (width, is_given) = (head.width, context.options.is_format_given);
    let matrix_names =
        |count| Columns::matrix(count).labels.into_iter().map(|label| label.text).collect::<Vec<_>>().join(",");
    let two_readings = |readings: Message| {
        Error::usage(message!("{width} bare numbers to a line can be read in more than one way:", readings))
    };
    Err(match width {
        3 if is_given || !matrix::are_rotations(head, context) => return Columns::named("x,y,z"),
        3 => two_readings("\n  points\n  the rows of rotation matrices".into()).with_hint(
            message!("for points say ", Setting::Columns.to("x,y,z"), "; for 4×3 poses with row vectors, ", Setting::InFormat.to("matrix"), "; a lone rotation goes in ", Setting::Matrix),
        ),
        7 => two_readings(
            message!("\n  ", Setting::Columns.to("tx,ty,tz,qx,qy,qz,qw"), "\n  ", Setting::Columns.to("tx,ty,tz,qw,qx,qy,qz"), "\n  ", Setting::Columns.to("qx,qy,qz,qw,tx,ty,tz"), " (Record3D, ARCore)\n  ", Setting::Columns.to("qw,qx,qy,qz,tx,ty,tz"), " (COLMAP's order)"),
        )
        .with_hint(message!("say which with ", Setting::Columns)),
        17 if !is_given => two_readings("\n  euroc: time, position, quaternion, velocity, biases\n  a time or an index, then a 4×4 matrix".into())
            .with_hint(message!("say ", Setting::InFormat.to("euroc"), ", or ", Setting::Columns.to(format_args!("timestamp,{}", matrix_names(16))))),
        13 => Error::data("found 13 columns, and no header that names them").with_hint(message!("name the columns with ", Setting::Columns)),
_ => Error::data(format!( "found {width} columns, expected 8 (tum), 12 (kitti), 17 (euroc), 4 or 16 (matrix), 3 (points), or a header that names them"
        ))
        .with_hint(message!("name the columns with ", Setting::Columns, ", as in ", Setting::Columns.to("name,tx,ty,tz,qx,qy,qz,qw"))),
    })
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<RowOutput> {
    let columns = match TableStyle::own(scene, &FORMAT.info) {
        Some((_, own)) => table::with_supplied(own.clone(), scene, context),
        None => columns_for(scene, context.notation.quaternion)?,
    };
    let writer = writer(columns, scene, context)?;
    Ok(context.row_output(writer))
}

/// Writes these columns, under a header unless the input had none and the output's name does not ask for one.
pub(crate) fn writer(columns: Columns, scene: &Scene, context: &mut WriteContext<'_>) -> Result<TableWriter> {
    let bare = TableStyle::own(scene, &FORMAT.info)
        .filter(|(own, _)| own.header.is_none() && !context.has_extension(&["csv", "tsv"]));
    let separator = match bare {
        _ if context.has_extension(&["tsv"]) => Separator::Byte(b'\t'),
        Some((own, _)) => own.separator,
        None => Separator::Byte(b','),
    };
    let writer = TableWriter::new(columns, separator, scene, context)?;
    if bare.is_none() {
        return Ok(writer.with_labels(""));
    } else if scene.rows != Rows::Points {
        context.notes.note(format!("the output has the columns {}", writer.labels(Separator::Byte(b','))));
    }
    Ok(writer)
}

/// The columns of a csv made from another format.
fn columns_for(scene: &Scene, order: QuaternionOrder) -> Result<Columns> {
    let time = scene.frames.first().and_then(|frame| frame.time.as_ref()).filter(|_| scene.is_timed());
    let time = time.map(|time| match time.unit {
        TimeUnit::Milliseconds => "timestamp_ms",
        TimeUnit::Microseconds => "timestamp_us",
        // Times since 1970 in nanoseconds are known by their length.
        TimeUnit::Nanoseconds if time.digits().len() < 18 => "timestamp_ns",
        _ => "timestamp",
    });
    let geometry = match scene.rows {
        Rows::Poses => "tx,ty,tz,qx,qy,qz,qw",
        Rows::Points => "x,y,z",
        Rows::Orientations => "qx,qy,qz,qw",
    };
    let names = [time, scene.is_named().then_some("name"), Some(geometry)];
    let mut columns = Columns::named(&names.into_iter().flatten().collect::<Vec<_>>().join(","))?;
    columns.reorder_quaternion(order);
    if let Some(source) = &scene.columns {
        for (label, &role) in source
            .labels
            .iter()
            .zip(&source.roles)
            .filter(|(_, role)| matches!(role, Role::Other | Role::Number(VECTORS..)))
        {
            columns.labels.push(label.clone());
            columns.roles.push(role);
        }
        columns.vectors.clone_from(&source.vectors);
        columns.covariances.clone_from(&source.covariances);
    }
    Ok(columns)
}
