//! The `trajectory` of a NeoVerse file: matrices in the JSON, or in an npz.

use std::{io::Read, path::PathBuf};

use super::FORMAT;
use crate::{
    CameraPath, CameraToWorld, Error, Pose, Result,
    error::wording::quoted,
    io::{
        format::ReadContext,
        syntax::{json::Node, npy::Array, npz::Archive, read_bytes},
    },
};

pub(super) fn read(trajectory: &Node<'_>, frames: usize, context: &mut ReadContext<'_>) -> Result<CameraPath> {
    let (indices, numbers) = match trajectory.optional("file", Node::string)? {
        Some(file) => {
            let path = find(file, context)?;
            from_archive(context.open(&path)?).map_err(|error| error.with_kind(crate::ErrorKind::Data).in_file(path))?
        }
        None => {
            let indices =
                trajectory.require("frame_indices")?.items()?.map(|index| index.number()).collect::<Result<_>>()?;
            let matrices = trajectory.require("frame_matrices")?.items()?.map(|matrix| matrix.numbers(&[16]));
            (indices, matrices.collect::<Result<Vec<_>>>()?.concat())
        }
    };
    let count = numbers.len() / 16;
    if count < 2 || count != indices.len() {
        return Err(Error::data(format!(
            "found {count} `frame_matrices` and {} `frame_indices`, expected as many of each, and at least 2",
            indices.len()
        )));
    }
    let times =
        if count == frames { (0..frames).map(|frame| frame as f64).collect() } else { stretched(&indices, frames)? };
    let notation = context.notation(&FORMAT.info);
    let mut path = CameraPath::new();
    for (index, (time, matrix)) in times.into_iter().zip(numbers.chunks_exact(16)).enumerate() {
        let (place, pose) = (format!("frame_matrices[{index}]"), notation.read_matrix(matrix));
        // A frame in between can be bridged; the ends cannot.
        let pose = if index == 0 || index + 1 == count {
            Some(pose.map_err(|error| error.within(place))?)
        } else {
            context.accept(pose, place)?
        };
        path = pose.iter().map(Pose::camera_to_world).fold(path, |path, pose: CameraToWorld| path.pose_at(time, pose));
    }
    Ok(path)
}

/// The indices, scaled so that the last falls on the last frame.
fn stretched(indices: &[f64], frames: usize) -> Result<Vec<f64>> {
    if indices[0] != 0.0 {
        return Err(Error::data(format!("`frame_indices` starts at {}, expected 0", indices[0])));
    }
    if let Some(at) = indices.windows(2).position(|pair| !(pair[0] < pair[1] && pair[1].is_finite())) {
        return Err(Error::data(format!(
            "`frame_indices` has {} after {}, expected them to ascend",
            indices[at + 1],
            indices[at]
        )));
    }
    let (last, last_frame) = (indices[indices.len() - 1], (frames - 1) as f64);
    Ok(indices.iter().map(|&index| if index == last { last_frame } else { index * last_frame / last }).collect())
}

/// NeoVerse looks in the working directory. A file that has moved with its JSON is found too.
fn find(file: &str, context: &mut ReadContext<'_>) -> Result<PathBuf> {
    let not_found = || {
        Error::data(format!(
            "`trajectory.file` names {}, which is neither in the working directory nor beside the JSON",
            quoted(file)
        ))
    };
    let folder = context.folder.ok_or_else(not_found)?;
    let given = PathBuf::from(file);
    let places = [given.clone(), folder.join(&given), folder.join(given.file_name().unwrap_or_default())];
    let found = places.into_iter().find(|place| place.is_file()).ok_or_else(not_found)?;
    if found != given {
        context.notes.note(format!("read {}; NeoVerse itself looks only in its working directory", found.display()));
    }
    Ok(found)
}

fn from_archive(source: impl Read) -> Result<(Vec<f64>, Vec<f64>)> {
    let archive = Archive::open(Box::new(std::io::Cursor::new(read_bytes(source)?)))?;
    let bytes = archive.require("frame_matrices")?.unpack()?;
    let matrices = Array::parse(&bytes)?;
    if !matches!(matrices.shape[..], [_, 4, 4]) {
        return Err(Error::data(format!("`frame_matrices` has the shape {}, expected N×4×4", matrices.shape_text())));
    }
    Ok((Array::parse(&archive.require("frame_indices")?.unpack()?)?.numbers()?, matrices.numbers()?))
}
