//! Reading what a layout keeps in arrays beside the poses: intrinsics, the image size and frame numbers.

use std::path::Path;

use super::dataset_dir::DatasetDir;
use crate::{
    Error, Layout, Result,
    convention::layout::{ArrayRole, ArraySpec, Axis, matched},
    error::wording::quoted,
    formats::tables::npy,
    io::{
        format::ReadContext,
        limits::{MAX_FRAME_NUMBER, MAX_TEXT_ARRAY_BYTES},
        syntax::{
            lines::is_comment,
            npy::Array,
            npz::{Archive, Member},
            read_bytes,
        },
    },
    scene::{Lens, Rows, Scene},
    text,
};

/// A small array.
struct Numbers {
    shape: Vec<usize>,
    values: Vec<f64>,
}

impl Numbers {
    fn of(bytes: &[u8]) -> Result<Self> {
        let array = Array::parse(bytes)?;
        Ok(Self { values: array.numbers()?, shape: array.shape })
    }

    fn of_text(text: &str) -> Result<Self> {
        let lines = text.lines().filter(|line| !is_comment(line) && !line.trim().is_empty());
        let rows = lines.map(text::parse_numbers).collect::<Result<Vec<_>>>()?;
        match rows.first().map(Vec::len).filter(|&width| rows.iter().all(|row| row.len() == width)) {
            Some(width) => Ok(Self { shape: vec![rows.len(), width], values: rows.concat() }),
            None => Err(Error::data("expected rows of numbers, all of one length")),
        }
    }
}

/// The arrays of an archive that a layout takes for its poses.
pub(in crate::formats) fn poses_in<'a>(archive: &'a Archive, layout: &'a Layout) -> Vec<(&'a Member, &'a ArraySpec)> {
    let fits = |member: &Member, spec: &ArraySpec| {
        let is_shaped = |array: Array<'_>| match (&spec.shape[..], &array.shape[..]) {
            ([], shape) => npy::rows_of(shape) == Some(Rows::Poses),
            ([Axis::Frames, _, _], [_, 3 | 4, 4] | [1, _, 3 | 4, 4]) => true,
            (_, shape) => spec.fit(shape).is_some() || matches!(shape, [_, 4, 4]),
        };
        matched(&spec.name, member.name()).is_some() && member.header().is_ok_and(is_shaped)
    };
    archive
        .0
        .iter()
        .filter_map(|member| Some((member, layout.arrays_of(ArrayRole::Poses).find(|spec| fits(member, spec))?)))
        .collect()
}

struct Arrays<'a, 'r> {
    layout: &'a Layout,
    archive: Option<&'a Archive>,
    context: &'a mut ReadContext<'r>,
}

impl<'a> Arrays<'a, '_> {
    /// The first array of this role that is there, as `make` takes it. One that is amiss is warned of, since the
    /// poses are good without it.
    fn first<T>(&mut self, role: ArrayRole, make: impl Fn(Numbers) -> Result<T>) -> Option<T> {
        let layout = self.layout;
        let (spec, found) = layout.arrays_of(role).find_map(|spec| Some((spec, self.fetch(spec).transpose()?)))?;
        let warn = |error: Error| {
            let name = quoted(spec.file.as_ref().unwrap_or(&spec.name));
            self.context.notes.warn(format!("{name} cannot be read as {role}, and is not used: {}", error.message()));
        };
        found.and_then(make).map_err(warn).ok()
    }

    fn fetch(&mut self, spec: &ArraySpec) -> Result<Option<Numbers>> {
        let member = |archive: &Archive| {
            let member = archive.0.iter().find(|member| matched(&spec.member, member.name()).is_some());
            member.map(|member| Numbers::of(&member.unpack()?)).transpose()
        };
        let Some(file) = &spec.file else { return self.archive.map_or(Ok(None), member) };
        let path = DatasetDir::of(self.context.name, self.layout).path(file);
        if !self.context.is_file || !path.is_file() {
            self.context.notes.note(format!(
                "found no {}, where `{}` keeps its {}",
                path.display(),
                self.layout,
                spec.role
            ));
            return Ok(None);
        }
        let source = self.context.open(&path)?;
        match Path::new(file).extension().and_then(|extension| extension.to_str()) {
            Some("npz") => member(&Archive::open(Box::new(std::fs::File::open(path)?))?),
            Some("npy") => Numbers::of(&read_bytes(source)?).map(Some),
            _ => Numbers::of_text(&text::read_all(source, MAX_TEXT_ARRAY_BYTES)?.text).map(Some),
        }
    }

    /// The size that the layout, a pair of numbers or the shape of the images gives.
    fn image_size(&mut self) -> Option<[u32; 2]> {
        let side = |numbers: Numbers| match numbers.values[..] {
            [side] if side.fract() == 0.0 && (1.0..1e9).contains(&side) => Ok(side as u32),
            _ => Err(Error::data("expected one whole number")),
        };
        let stated = self.first(ArrayRole::Width, side).zip(self.first(ArrayRole::Height, side)).map(<[u32; 2]>::from);
        let shown = |spec: &ArraySpec| spec.image_size(&self.archive?.find(&spec.member)?.header().ok()?.shape);
        stated.or(self.layout.0.image_size).or_else(|| self.layout.0.arrays.iter().find_map(shown))
    }
}

/// Each row's fx, fy, cx and cy, or `None` where it has more to it than a pinhole.
fn pinholes(Numbers { shape, values }: Numbers, rows: usize) -> Result<Vec<Option<[f64; 4]>>> {
    let (count, width) = match shape.strip_prefix(&[1]).filter(|rest| rest.len() > 2).unwrap_or(&shape) {
        [3, 3] => (1, 9),
        &[count, 3, 3] => (count, 9),
        [4] => (1, 4),
        &[count, width @ 4..9] => (count, width),
        _ => (0, 0),
    };
    if count != 1 && count != rows || width == 0 {
        return Err(Error::data(format!(
            "found the shape {shape:?}, expected one 3×3 or 4 numbers, or {rows} of those"
        )));
    }
    let pinhole = |row: &[f64]| match *row {
        [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] | [fx, fy, cx, cy] => Some([fx, fy, cx, cy]),
        _ => None,
    };
    Ok(values.chunks_exact(width).map(pinhole).cycle().take(rows).collect())
}

fn frame_numbers(Numbers { shape, values }: Numbers, rows: usize) -> Result<Vec<usize>> {
    let width = shape.get(1).copied().unwrap_or(1).max(1);
    let numbers: Vec<f64> = values.chunks_exact(width).map(|row| row[width - 1]).collect();
    let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..=MAX_FRAME_NUMBER).contains(number);
    if numbers.len() == rows && numbers.iter().all(is_whole) && numbers.is_sorted_by(|a, b| a < b) {
        return Ok(numbers.into_iter().map(|number| number as usize).collect());
    }
    Err(Error::data(format!("expected {rows} whole numbers that rise, up to {MAX_FRAME_NUMBER}")))
}

/// Gives the frames their lenses and numbers. `kept` says for each of the file's rows whether it became a frame.
pub(in crate::formats) fn complete(
    scene: &mut Scene,
    kept: &[bool],
    layout: &Layout,
    archive: Option<&Archive>,
    context: &mut ReadContext<'_>,
) {
    let (image, given_size) = (context.image(&npy::FORMAT.info), context.options.image_size);
    let (mut arrays, rows) = (Arrays { layout, archive, context }, kept.len());
    let foreign = || Lens::unsupported("intrinsics that are no plain pinhole's".into());
    let lenses: Vec<Lens> = if let Some(pixels) = arrays.first(ArrayRole::Intrinsics, |numbers| pinholes(numbers, rows))
    {
        // Maps may be smaller than the images that the intrinsics are for. The principal point shows that.
        let is_inside = |size: &[u32; 2]| {
            pixels
                .iter()
                .flatten()
                .all(|k| (0..2).all(|axis| (0.3..0.7).contains(&(k[2 + axis] / f64::from(size[axis])))))
        };
        let is_stated = layout.0.image_size.is_some() || layout.arrays_of(ArrayRole::Width).next().is_some();
        let size = arrays.image_size().filter(|size| is_stated || is_inside(size)).or(given_size);
        pixels
            .into_iter()
            .map(|numbers| numbers.map_or_else(foreign, |numbers| Lens::pinhole(numbers, size, image)))
            .collect()
    } else if let Some(fractions) = arrays.first(ArrayRole::Fractions, |numbers| pinholes(numbers, rows)) {
        let lens = |[fx, fy, cx, cy]: [f64; 4]| Lens::in_fractions([Some(fx), Some(fy)], [cx, cy]);
        let are_fractions = |k: &[f64; 4]| {
            k[..2].iter().all(|focal| (1e-3..1e3).contains(focal))
                && k[2..].iter().all(|center| (0.0..=1.0).contains(center))
        };
        fractions
            .into_iter()
            .map(|numbers| {
                numbers
                    .filter(are_fractions)
                    .map_or_else(|| Lens::unsupported("intrinsics that are no fractions of the image".into()), lens)
            })
            .collect()
    } else {
        Vec::new()
    };
    for (index, (lens, _)) in lenses.into_iter().zip(kept).filter(|(_, is_kept)| **is_kept).enumerate() {
        scene.frames[index].lens = Some(scene.add_lens(lens));
    }
    if let Some(numbers) = arrays.first(ArrayRole::FrameNumbers, |numbers| frame_numbers(numbers, rows)) {
        let posed: Vec<usize> =
            numbers.iter().zip(kept).filter(|(_, is_kept)| **is_kept).map(|(&number, _)| number).collect();
        scene.gaps = (0..numbers.last().map_or(0, |last| last + 1))
            .filter(|number| posed.binary_search(number).is_err())
            .collect();
        scene.is_sampled = true;
    }
}
