//! `npy`: an array of poses or points.

mod columns;
mod stream;
mod write;

use std::io::Read;

use columns::columns;
pub(crate) use write::ArrayWriter;

use crate::{
    CameraToWorld, Error, Result,
    convention::layout::{ArrayRole, ArraySpec},
    error::{Message, Setting, message},
    formats::{
        common::table::{self, Codec},
        layouts,
    },
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, ReadContext, ReadSupport, Reader, Skipped, Source,
            WriteSupport, Writer,
        },
        syntax::npy::Array,
    },
    scene::{
        Frame, Role, Rows, Scene, TimeUnit, Timestamp,
        columns::{EMPTY_SLOTS, Slots},
    },
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "npy",
        summary: "one NumPy array",
        rows: &[Rows::Poses, Rows::Points],
        is_binary: true,
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Bytes { probe, read }],
        settings: &[Setting::Columns],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Rows(|scene, context| Ok(context.row_output(ArrayWriter::new(scene, context))))),
        file_names: &["*.npy"],
        ..WriteSupport::DEFAULT
    }),
};

/// The hint for an array of another shape.
pub(crate) fn shapes_hint() -> Message {
    message!(
        "expected N×4×4, N×3×4, N×16, N×12, N×7, or N×3 points; ",
        Setting::Columns,
        " names the columns of any other table"
    )
}

/// What an array of this shape holds.
pub(crate) fn rows_of(shape: &[usize]) -> Option<Rows> {
    match shape {
        [_, 3 | 4, 4] | [_, 4, 3] | [3 | 4, 4] | [_, 7 | 12 | 16] => Some(Rows::Poses),
        [_, 3] => Some(Rows::Points),
        _ => None,
    }
}

fn probe(start: &[u8], context: &ReadContext<'_>) -> Confidence {
    Confidence::Likely
        .when(start.starts_with(Array::MAGIC))
        .max(Confidence::Possible.when(context.has_extension(&["npy"])))
}

/// The fit of a format that is one array of its own shape.
pub(crate) fn probe_by_shape(start: &[u8], context: &ReadContext<'_>, is_own: fn(&[usize]) -> bool) -> Confidence {
    Confidence::Certain
        .when(context.options.columns.is_none() && Array::parse(start).is_ok_and(|array| is_own(&array.shape)))
}

fn read(mut source: Source, context: &mut ReadContext<'_>) -> Result<Opened> {
    let mut bytes = Array::read_header(&mut source)?;
    let layout = layouts::identify_array(&Array::parse(&bytes)?.shape, context)?;
    source.by_ref().take(stream::PIECE as u64).read_to_end(&mut bytes)?;
    let start = if layout.is_none() { stream::start(&Array::parse(&bytes)?, context)? } else { None };
    if start.is_none() {
        source.read_to_end(&mut bytes)?;
    }
    let array = Array::parse(&bytes)?;
    let Some(layout) = layout else {
        let opened = match start {
            Some(start) => start.onward(&array, source),
            None => frames(&array, None, context)?.0.into(),
        };
        if opened.scene.rows == Rows::Poses {
            let name = context.name.file_stem().unwrap_or_default().to_string_lossy();
            layouts::hint_at_arrays(&name, &array.shape, None, context);
        }
        return Ok(opened);
    };
    layouts::adopt(&layout, context)?;
    let spec = layout.arrays_of(ArrayRole::Poses).next();
    let (mut scene, kept) = frames_as(array, spec, context)?;
    layouts::complete(&mut scene, &kept, &layout, None, context);
    Ok(scene.into())
}

/// The frames of a layout's array of poses, which may also be plain 4×4 matrices or in a batch of one.
pub(crate) fn frames_as(
    mut array: Array<'_>,
    spec: Option<&ArraySpec>,
    context: &mut ReadContext<'_>,
) -> Result<(Scene, Vec<bool>)> {
    if array.shape.len() > spec.map_or(3, |spec| spec.shape.len()).max(2)
        && array.shape[0] == 1
        && array.shape[1..] != [4, 4]
    {
        array.shape.remove(0);
    }
    let columns = spec.and_then(|spec| spec.columns.as_deref()).filter(|_| array.shape.len() == 2);
    let is_shaped = spec.is_none_or(|spec| {
        spec.shape.is_empty() || spec.fit(&array.shape).is_some() || matches!(array.shape[..], [_, 3 | 4, 4])
    });
    if let Some(spec) = spec.filter(|_| !is_shaped && context.options.columns.is_none()) {
        return Err(Error::data(format!(
            "the array has the shape {}, expected {}",
            array.shape_text(),
            spec.shape_text()
        ))
        .with_hint(message!("leave out ", Setting::InFormat, " to read any array of poses")));
    }
    frames(&array, columns, context)
}

/// Whether an array has points along more axes than one, as a point for each pixel has.
pub(crate) fn is_point_map(shape: &[usize]) -> bool {
    matches!(shape, [_, _, .., 3]) && rows_of(shape).is_none() && !matches!(shape, [_, 3, 3])
}

/// An array's frames, and for each of its rows whether it was kept.
pub(crate) fn frames(
    array: &Array<'_>,
    names: Option<&str>,
    context: &mut ReadContext<'_>,
) -> Result<(Scene, Vec<bool>)> {
    let numbers = array.numbers()?;
    let codec = codec(array, &numbers, names, context)?;
    scene_of(&codec, &numbers, &mut context.skipped)
}

fn codec(array: &Array<'_>, numbers: &[f64], names: Option<&str>, context: &mut ReadContext<'_>) -> Result<Codec> {
    let notation = context.notation(&FORMAT.info);
    let columns = columns(array, numbers, context.options.columns.as_deref().or(names), notation, context)?;
    Codec::new(columns, notation, context.convention.as_ref(), context.angle_unit())
}

fn scene_of(codec: &Codec, numbers: &[f64], skipped: &mut Skipped) -> Result<(Scene, Vec<bool>)> {
    let columns = &codec.columns;
    let mut scene = Scene { rows: columns.rows(), columns: Some(columns.clone()), ..Scene::default() };
    let (mut slots, mut kept) = (EMPTY_SLOTS, Vec::new());
    for (index, row) in numbers.chunks_exact(columns.roles.len()).enumerate() {
        let mut frame = Frame::new(CameraToWorld::IDENTITY);
        let decoded = decode(codec, row.iter().copied(), &mut slots, &mut frame);
        let decoded = skipped.accept(decoded, format_args!("index {index}"))?;
        scene.frames.extend(decoded.map(|()| frame));
        kept.push(decoded.is_some());
    }
    scene.attached.0.extend(table::carried(columns, &scene.frames));
    Ok((scene, kept))
}

/// Sets a frame from one row.
fn decode(codec: &Codec, row: impl Iterator<Item = f64>, slots: &mut Slots, frame: &mut Frame) -> Result<()> {
    frame.cells.clear();
    for ((role, label), number) in codec.columns.roles.iter().zip(&codec.columns.labels).zip(row) {
        match *role {
            Role::Number(slot) => slots[slot] = number,
            Role::Time => {
                frame.time =
                    Timestamp::parse(&number.to_string(), label.time_unit().unwrap_or(TimeUnit::Seconds), false)
            }
            Role::Name => frame.name = Some(number.to_string().into()),
            Role::Other => frame.cells.push(number.to_string().into()),
        }
    }
    codec.decode(slots, frame)
}
