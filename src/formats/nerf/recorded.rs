//! `--apply` and `--undo`: a world transform that a file records.

use std::path::Path;

use nalgebra::{Matrix4, Rotation3, SimilarityMatrix3};

use super::{camera_path, transforms};
use crate::{
    Convention, Error, ErrorKind, Result, Rotation,
    convert::conversion::Step,
    error::{Setting, message, notes::Notes},
    formats::common::json,
    io::{
        input::InputFiles,
        limits::MAX_DOCUMENT_BYTES,
        syntax::{json::Node, lines::is_comment, npy::Array},
    },
    scene::{AppliedTransform, Scene},
    text,
};

#[derive(Clone, Copy, PartialEq)]
enum TransformKind {
    /// From COLMAP's world to a trained model's.
    Dataparser,
    /// From the original world to that of a transforms.json.
    Applied,
    Plain,
}

/// The move that a recorded transform asks for. It also sets the world of the scene's convention to
/// the one that the move leads to.
pub(crate) fn recorded_move(file: &Path, undo: bool, scene: &mut Scene, target: Option<&Convention>) -> Result<Step> {
    let bytes = InputFiles(&mut scene.files).read_bytes(file);
    let parsed = bytes.and_then(|bytes| parse(&bytes, &mut scene.notes));
    let (kind, matrix) = parsed.map_err(|error| error.with_kind(ErrorKind::Data).in_file(file))?;
    let is_unrecorded = kind != TransformKind::Plain && scene.applied_transform.is_identity();
    if is_unrecorded && undo {
        // To undo a transform is to say that the scene has been through it.
        scene.applied_transform = AppliedTransform::from_rows(matrix.transpose().as_slice(), 1.0);
    } else if let Some(own) = scene
        .convention
        .as_ref()
        .filter(|own| is_unrecorded && !transforms::is_recorded(scene) && own.world() != crate::Axes::RDF)
    {
        scene.notes.warn(format!(
            "the input records no transform, so its `{own}` world is taken as the one that the transform starts from; \
             if it was converted from COLMAP's, convert it back first"
        ));
    }
    let inverse = |matrix: Matrix4<f64>| matrix.try_inverse().unwrap_or_else(Matrix4::zeros);
    let matrix = match (kind, undo) {
        (_, true) => inverse(matrix),
        (TransformKind::Plain, false) => matrix,
        // These start from the original world, and so include what the scene has been through.
        (TransformKind::Applied, false) => matrix * inverse(scene.applied_transform.to_matrix()),
        // A dataparser's scale includes the `applied_scale`, but its shift was found after that.
        (TransformKind::Dataparser, false) => {
            let applied = Matrix4::new_scaling(transforms::applied_scale(scene));
            inverse(applied) * matrix * inverse(scene.applied_transform.to_matrix()) * applied
        }
    };
    let step = Step::Move(similarity(&matrix).map_err(|error| error.with_kind(ErrorKind::Data).in_file(file))?);
    let (Some(target), TransformKind::Dataparser | TransformKind::Applied) = (target, kind) else {
        return Ok(step);
    };

    let [colmap, nerfstudio] =
        ["colmap", "nerfstudio"].map(|name| name.parse().map(|convention: Convention| convention.world()));
    let (colmap, nerfstudio) = (colmap?, nerfstudio?);
    if scene.convention.as_ref().is_some_and(|convention| convention.handedness() != colmap.handedness()) {
        return Err(
            Error::usage("the transform is between right-handed worlds, and the input is left-handed").in_file(file)
        );
    }
    if !undo && camera_path::FORMAT.is_source_of(scene) {
        scene.notes.warn(message!(
            "a camera path is in the trained model's frame already; ",
            Setting::Undo,
            " leads out of it"
        ));
    }
    // Toward COLMAP or Nerfstudio the transform takes the place of the change of world. Only
    // undoing a dataparser goes on, to meet the transforms.json that the model was trained on.
    let (reached, owner) = if undo { (colmap, "COLMAP's") } else { (nerfstudio, "Nerfstudio's") };
    let stays = [colmap, nerfstudio].contains(&target.world()) && !(undo && kind == TransformKind::Dataparser);
    let world = if stays { target.world() } else { reached };
    if world != target.world() {
        scene.notes.note(message!(
            "the transform leads to {owner} world, which is then converted to that of `{target}`; ",
            Setting::KeepWorld,
            " leaves it"
        ));
    }
    scene.convention.iter_mut().for_each(|convention| convention.settings.world = world);
    Ok(step)
}

fn parse(bytes: &[u8], notes: &mut Notes) -> Result<(TransformKind, Matrix4<f64>)> {
    let numbers = if bytes.starts_with(Array::MAGIC) {
        Array::parse(bytes)?.numbers()?
    } else {
        let text = text::read_all(bytes, MAX_DOCUMENT_BYTES)?.text;
        if text.trim_start().starts_with('{') {
            return read_json(&Node::root(&json::parse(bytes, notes)?));
        }
        text::parse_numbers(&text.lines().filter(|line| !is_comment(line)).collect::<Vec<_>>().join("\n"))?
    };
    match numbers[..] {
        [_, _, _, _, _, _, _, _, _, _, _, _] | [.., 0.0, 0.0, 0.0, 1.0] if matches!(numbers.len(), 12 | 16) => {
            Ok((TransformKind::Plain, AppliedTransform::from_rows(&numbers, 1.0).to_matrix()))
        }
        _ => Err(Error::data(format!(
            "found {} numbers, expected a 3×4 matrix, or a 4×4 that ends in 0 0 0 1",
            numbers.len()
        ))),
    }
}

fn read_json(root: &Node<'_>) -> Result<(TransformKind, Matrix4<f64>)> {
    if let Some(transform) = root.get("transform") {
        let scale = root.optional("scale", Node::positive)?.unwrap_or(1.0);
        return Ok((
            TransformKind::Dataparser,
            AppliedTransform::from_rows(&transform.finite_numbers(&[12, 16])?, scale).to_matrix(),
        ));
    }
    let missing = || Error::data("the JSON has neither a dataparser's `transform` nor an `applied_transform`");
    Ok((TransformKind::Applied, transforms::recorded(root)?.ok_or_else(missing)?.to_matrix()))
}

fn similarity(matrix: &Matrix4<f64>) -> Result<SimilarityMatrix3<f64>> {
    let linear = matrix.fixed_view::<3, 3>(0, 0);
    let scale = (linear.norm_squared() / 3.0).sqrt();
    let rotation = Rotation::from_matrix(&(linear / scale))
        .ok()
        .filter(|_| scale.is_normal() && matrix.iter().all(|number| number.is_finite()));
    let rotation = rotation.ok_or_else(|| {
        Error::data("the transform is not a rotation with one scale and a shift").with_hint(message!(
            "a mirror is a change of convention: say it with ",
            Setting::From,
            " and ",
            Setting::To
        ))
    })?;
    Ok(SimilarityMatrix3::from_parts(
        matrix.fixed_view::<3, 1>(0, 3).into_owned().into(),
        Rotation3::from_matrix_unchecked(rotation.to_matrix()),
        scale,
    ))
}
