//! Making a layout's arrays from a scene, in their owner's shapes and types.

use std::path::Path;

use super::{dataset_dir::DatasetDir, names};
use crate::{
    AngleUnit, Error, Layout, Result,
    convention::layout::{ArrayRole, ArraySpec, Axis, Element},
    error::{Setting, message, wording::quoted},
    formats::{Format, common::table::Codec, tables::npz},
    io::{
        format::{Pinhole, Stored, WriteContext},
        syntax::{npy::write_array, npz::ArchiveWriter, number},
    },
    scene::{Columns, Lens, Role, Scene, columns::EMPTY_SLOTS, lens::no_lens},
};

/// An array's shape and numbers.
struct NumberArray(Vec<usize>, Vec<f64>);

impl NumberArray {
    fn to_npy(&self, element: Element) -> Result<Vec<u8>> {
        let (Self(shape, numbers), mut bytes) = (self, Vec::new());
        let numbers = numbers.iter().map(|number| number + 0.0);
        match element {
            Element::F32 => write_array::<f32, _>(&mut bytes, "<f4", shape, numbers.map(|number| Ok(number as f32))),
            Element::F64 => write_array::<f64, _>(&mut bytes, "<f8", shape, numbers.map(Ok)),
            Element::I64 => {
                write_array::<i64, _>(&mut bytes, "<i8", shape, numbers.map(|number| Ok(number.round() as i64)))
            }
        }?;
        Ok(bytes)
    }

    fn to_text(&self) -> Vec<u8> {
        let mut text = Vec::new();
        let width = if self.0.len() > 1 { self.0[self.0.len() - 1] } else { 1 };
        self.1.chunks(width).for_each(|row| number::push_line(&mut text, b' ', row.iter().copied()));
        text
    }
}

fn shape_of(spec: &ArraySpec, frames: usize, usual: &[usize]) -> Vec<usize> {
    let length = |axis: &Axis| if let Axis::Fixed(length) = *axis { length } else { frames };
    if spec.shape.is_empty() { [&[frames], usual].concat() } else { spec.shape.iter().map(length).collect() }
}

/// The name and the bytes of the array of poses.
pub(crate) fn poses_array(layout: &Layout, scene: &Scene, context: &mut WriteContext<'_>) -> Result<(String, Vec<u8>)> {
    let spec = layout
        .arrays_of(ArrayRole::Poses)
        .next()
        .ok_or_else(|| Error::usage(format!("`{layout}` has no array of poses")))?;
    layout.0.frame_step.inspect(|&step| context.warn_of_frame_count(scene, step + 1, Some(step)));
    let shape = shape_of(spec, scene.frames.len(), &[4, 4]);
    let mut columns =
        if spec.columns.is_some() { names::columns(layout)? } else { Columns::matrix(shape[1..].iter().product()) };
    context.explicit_notation.quaternion.inspect(|&order| _ = columns.reorder_quaternion(order));
    let codec = Codec::new(columns, context.notation, context.convention.as_ref(), AngleUnit::Degrees)?;
    let (mut slots, mut numbers) = (EMPTY_SLOTS, Vec::new());
    for frame in &scene.frames {
        codec.encode(&crate::Frame::new(frame.pose), &mut slots);
        numbers.extend(codec.columns.roles.iter().map(|role| match *role {
            Role::Number(slot @ ..crate::scene::columns::VECTORS) => slots[slot],
            Role::Time => frame.seconds().unwrap_or(f64::NAN),
            _ => f64::NAN,
        }));
    }
    let lost = numbers.iter().map(|&number| (f64::from(number as f32) - number).abs()).fold(0.0, f64::max);
    if spec.element == Element::F32 && lost > 1e-3 {
        context.notes.warn(message!(
            "`{layout}` has 32-bit numbers, which move a position by up to {lost:.3}; ",
            Setting::Origin.to("auto"),
            " or ",
            Setting::Rebase,
            " brings the path to the origin"
        ));
    }
    Ok((spec.member.replace('*', ""), NumberArray(shape, numbers).to_npy(spec.element)?))
}

/// An array that the scene has the numbers for.
fn make(
    layout: &Layout,
    spec: &ArraySpec,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> Result<Option<NumberArray>> {
    let frames = scene.frames.len();
    let is_needed = spec.is_needed && context.format.is_named;
    let has_lenses = scene.frames.iter().all(|frame| frame.lens.is_some());
    let is_sized = scene.lenses.iter().all(|lens| lens.size().is_some());
    Ok(match spec.role {
        ArrayRole::Intrinsics | ArrayRole::Fractions | ArrayRole::Width | ArrayRole::Height if !has_lenses => {
            return if is_needed { Err(no_lens()) } else { Ok(None) };
        }
        ArrayRole::Intrinsics | ArrayRole::Fractions => {
            let (mut rows, shape) = (pinholes(layout, spec.role, scene, context)?, shape_of(spec, frames, &[3, 3]));
            if spec.shape.first().is_some_and(|&axis| axis != Axis::Frames) {
                if rows.iter().any(|row| *row != rows[0]) {
                    context.notes.warn(format!(
                        "`{layout}` has one lens for all frames, so the first is written and the others are lost"
                    ));
                }
                rows.truncate(1);
            }
            let as_matrix = |&[fx, fy, cx, cy]: &[f64; 4]| [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0];
            let numbers = if shape.ends_with(&[4]) { rows.concat() } else { rows.iter().flat_map(as_matrix).collect() };
            Some(NumberArray(shape, numbers))
        }
        ArrayRole::Width | ArrayRole::Height if is_sized || is_needed => {
            let lenses = context.pinholes(scene, Pinhole::Whole)?;
            if lenses.iter().any(|lens| lens.size() != lenses[0].size()) {
                return Err(Error::data(format!("the images differ in size, and `{layout}` has one size"))
                    .with_hint(message!("bring them to one with ", Setting::Resize)));
            }
            lenses.first().map(|lens| {
                NumberArray(Vec::new(), vec![lens.size()[usize::from(spec.role == ArrayRole::Height)].into()])
            })
        }
        ArrayRole::FrameNumbers => {
            let shape = shape_of(spec, frames, &[]);
            let rows = scene.indices_in_file().0.into_iter().enumerate().map(|(row, place)| [row as f64, place as f64]);
            let numbers = rows.flat_map(|row| row.into_iter().skip(usize::from(shape.len() == 1))).collect();
            Some(NumberArray(shape, numbers))
        }
        _ => None,
    })
}

fn pinholes(layout: &Layout, role: ArrayRole, scene: &Scene, context: &mut WriteContext<'_>) -> Result<Vec<[f64; 4]>> {
    if role == ArrayRole::Intrinsics && layout.0.image_size.is_none() {
        return context.pixels(scene);
    }
    let (mut shift, mut rows) = (0.0, Vec::new());
    for frame in &scene.frames {
        let (focal, principal) = context.fractions(scene, frame, Pinhole::Whole, &mut shift)?;
        rows.push(match (layout.0.image_size, focal) {
            (Some(size), _) if role == ArrayRole::Intrinsics => {
                Lens::in_fractions(focal, principal).sized(size)?.intrinsics()?.in_image(context.image).fx_fy_cx_cy()
            }
            (_, [Some(fx), Some(fy)]) => [fx, fy, principal[0], principal[1]],
            _ => return Err(crate::scene::lens::no_size()),
        });
    }
    context.warn_of_shift(Pinhole::Whole, shift);
    let is_other_size = |lens: &Lens| lens.size().is_some() && lens.size() != layout.0.image_size;
    if let Some([width, height]) = layout.0.image_size.filter(|_| scene.lenses.iter().any(is_other_size)) {
        context.notes.note(format!("the intrinsics are rescaled to the {width}x{height} that `{layout}` expects"));
    }
    Ok(rows)
}

/// The first array of each role in one file, of those that are not `present`.
fn arrays_in<'a>(
    file: Option<&str>,
    layout: &'a Layout,
    present: impl Fn(&str) -> bool,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> Result<Vec<(&'a ArraySpec, NumberArray)>> {
    let (mut roles, mut made) = (Vec::new(), Vec::new());
    for spec in layout.0.arrays.iter().filter(|spec| spec.file.as_deref() == file) {
        if !roles.contains(&spec.role) && !present(&spec.member) {
            made.extend(make(layout, spec, scene, context)?.map(|array| (spec, array)));
        }
        roles.push(spec.role);
    }
    Ok(made)
}

/// The files and bytes of what goes into the archive of the poses, but for the arrays that are `present`.
pub(crate) fn archive_members(
    layout: &Layout,
    present: impl Fn(&str) -> bool,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> Result<Vec<(String, Vec<u8>)>> {
    let made = arrays_in(None, layout, present, scene, context)?;
    made.into_iter()
        .map(|(spec, array)| Ok((format!("{}.npy", spec.member.replace('*', "")), array.to_npy(spec.element)?)))
        .collect()
}

/// Writes the layout's other files, around that of the poses.
pub(crate) fn companions(
    layout: &Layout,
    main: Option<&Path>,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> Result<()> {
    let mut files: Vec<&str> = layout.0.arrays.iter().filter_map(|spec| spec.file.as_deref()).collect();
    files.dedup();
    for file in files {
        let arrays = arrays_in(Some(file), layout, |_| false, scene, context)?;
        let main = main.filter(|main| crate::io::output::Destination::has_room_beside(main) || !main.exists());
        let path = main.map(|main| DatasetDir::of(main, layout).path(file));
        // A file's first array is what it is for.
        let is_wanted = arrays
            .first()
            .zip(layout.0.arrays.iter().find(|spec| spec.file.as_deref() == Some(file)))
            .is_some_and(|((made, _), first)| made.role == first.role);
        let path = match path {
            Some(path) if !is_wanted && path.exists() => {
                context
                    .notes
                    .warn(format!("{} is left as it was, though it does not go with these poses", path.display()));
                continue;
            }
            _ if !is_wanted => continue,
            Some(path) => path,
            None => {
                context.notes.warn(message!(
                    quoted(file),
                    " is left out, since it is a file of its own; name a file or a folder with ",
                    Setting::Output
                ));
                continue;
            }
        };
        if Some(path.as_path()) == main || (path.exists() && !context.options.force && !main.is_some_and(Path::exists))
        {
            return Err(Error::usage(format!("`{layout}` would replace this file too"))
                .with_hint(message!("choose another folder, or say ", Setting::Force))
                .in_file(path));
        }
        let mut bytes = Vec::new();
        match Path::new(file).extension().and_then(|extension| extension.to_str()) {
            Some("npz") => {
                let mut archive = ArchiveWriter::new(&mut bytes);
                arrays.iter().try_for_each(|(spec, array)| {
                    archive.add(&format!("{}.npy", spec.member), &array.to_npy(spec.element)?)
                })?;
                archive.finish()?;
            }
            Some("npy") => bytes = arrays[0].1.to_npy(arrays[0].0.element)?,
            _ => bytes = arrays[0].1.to_text(),
        }
        path.parent().iter().try_for_each(|folder| context.destination.make_folder(folder))?;
        context.destination.file(&path, |out| Ok(out.write_all(&bytes)?))?;
    }
    Ok(())
}

/// Writes a layout whose poses are an array in a file of its own.
pub(super) fn write_single(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let (format, options) = (context.format, context.options);
    let Some(layout) = &format.layout else { return Ok(Stored::default()) };
    let (_, bytes) = poses_array(layout, scene, context)?;
    companions(layout, options.path.as_deref(), scene, context)?;
    context.write_output(|out| Ok(out.write_all(&bytes)?))
}

/// Writes all of a layout's files where its owner has them.
pub(super) fn write_folder(scene: &Scene, folder: &Path, context: &mut WriteContext<'_>) -> Result<Stored> {
    let Some((layout, file)) =
        context.format.layout.as_ref().and_then(|layout| Some((layout, layout.0.file.as_ref()?)))
    else {
        return Ok(Stored::default());
    };
    let stem =
        scene.files.first().and_then(|file| file.file_stem()).map_or("poses".into(), |stem| stem.to_string_lossy());
    let main = DatasetDir { folder: folder.into(), stem: stem.into() }.path(file);
    if main.exists() && !context.options.force {
        return Err(Error::usage("the folder holds such poses already")
            .with_hint(message!("choose another folder, or say ", Setting::Force))
            .in_file(main));
    }
    main.parent().iter().try_for_each(|folder| context.destination.make_folder(folder))?;
    let options = crate::io::format::WriteOptions { path: Some(main), ..context.options.clone() };
    context.with_options(&options, |context| {
        if layout.format() == Format::Npy { write_single(scene, context) } else { npz::write(scene, context) }
    })
}
