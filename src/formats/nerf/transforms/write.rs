//! Writing a transforms.json.

use serde_json::{Map, Value, json};

use super::{
    Exported, FORMAT, List, Timed, applied_transform,
    lens::{self, Loader},
    points,
};
use crate::{
    Distortion, Result,
    convert::camera::fov_radians,
    error::{Setting, message},
    formats::common::json::{self, LensKeys},
    io::format::{Names, Stored, WriteContext},
    scene::{Frame, Lens, Naming, Part, Scene},
};

pub(super) fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let loader = Loader::of(context.convention.as_ref());
    // Keys that were meant for the other loader are spelled anew, if they can be, so that both read them alike.
    let is_for_other = scene.attached.payload().is_some_and(|own: &Loader| *own != loader);
    let can_respell = || {
        scene.frames.iter().all(|frame| {
            scene
                .lens_of(frame)
                .is_ok_and(|lens| lens.intrinsics().is_ok() && lens::members(lens, context.image).is_ok())
        })
    };
    let keeps_lenses = FORMAT.is_source_of(scene)
        && scene.attached.payload() == Some(&LensKeys(context.image))
        && !(is_for_other && can_respell());
    let has_k3 = |lens: &Lens| matches!(lens.intrinsics().map(|lens| lens.distortion()), Ok(Distortion::RadialTangential([_, _, _, _, k3, ..])) if k3 != 0.0);
    if loader == Loader::InstantNgp && scene.lenses.iter().any(has_k3) {
        context.notes.warn("Instant-NGP has no k3 beside p1 and p2, and will leave it out; Nerfstudio reads it");
    }
    let without_lens = |attached| {
        let mut members = json::members(attached, &FORMAT);
        members.retain(|key, _| keeps_lenses || !lens::KEYS.contains(&key.as_str()));
        members
    };
    let mut top = without_lens(&scene.attached);
    let lenses = if keeps_lenses { Vec::new() } else { lens_keys(scene, &mut top, context)? };
    if keeps_lenses {
        lens::suit(&mut top, loader, &mut context.notes);
    }
    let mut names = names(scene, context)?;
    // Only Instant-NGP mends the backslashes of a Windows path.
    names.iter_mut().flatten().filter(|_| is_for_other).for_each(|name| *name = name.replace('\\', "/"));
    let is_exported = keeps_lenses && scene.attached.payload::<Exported>().is_some();
    let is_timed = scene.attached.payload::<Timed>().is_some();
    let stored = context.promised.clone().with(Part::Timestamps, is_timed);

    let notation = context.notation;
    let object = |(index, frame): (usize, &'_ Frame)| -> Value {
        let mut members = without_lens(&scene.frames[index].attached);
        members.extend(names[index].as_deref().map(|name| ("file_path".into(), name.into())));
        members.extend(lenses.get(index).cloned().unwrap_or_default());
        if is_exported {
            members.insert("transform".into(), json::rows(notation, &frame.pose, 12));
        } else {
            members.retain(|key, value| key != "transform" || !value.is_null());
            members.insert("transform_matrix".into(), json::rows(notation, &frame.pose, 16));
        }
        if let Some(time) = frame.time.as_ref().filter(|_| is_timed) {
            *members.entry("time").or_insert(Value::Null) = time.digits().parse().unwrap_or(time.seconds().into());
        }
        members.extend(frame.image.as_ref().map(|image| ("colmap_im_id".into(), json!(image.id))));
        members.into()
    };
    let mut frames =
        scene.frames.iter().enumerate().filter(|(_, frame)| frame.attached.payload::<List>().is_none()).map(object);
    if is_exported {
        let name = context.options.path.as_deref().and_then(|path| path.file_name()?.to_str()).unwrap_or_default();
        if is_for_other || context.is_asked_for || name.starts_with("transforms") {
            context.notes.warn(message!(
                "the output is a bare list like the input, which no trainer loads; ",
                Setting::Intrinsics,
                " and ",
                Setting::ImageSize,
                " make it a transforms.json"
            ));
        }
        context.write_bytes(|out| json::print(out, &Value::Null, Some((&[], &mut frames))))?;
        return Ok(stored);
    }

    for (index, frame) in scene.frames.iter().enumerate() {
        let Some(List(key)) = frame.attached.payload() else { continue };
        match top.entry(key).or_insert(Value::Null) {
            Value::Array(list) => list.push(object((index, frame))),
            unset => *unset = json!([object((index, frame))]),
        }
    }
    applied_transform::write(scene, &mut top, context);
    points::write(scene, &mut top, context)?;
    top.insert("frames".into(), Value::Null);
    context.write_bytes(|out| json::print(out, &top.into(), Some((&["frames"], &mut frames))))?;
    Ok(stored)
}

/// Sets the keys of a lens that all frames share, or else gives each frame's.
fn lens_keys(
    scene: &Scene,
    top: &mut Map<String, Value>,
    context: &mut WriteContext<'_>,
) -> Result<Vec<Map<String, Value>>> {
    let mut lenses: Vec<_> =
        scene.frames.iter().map(|frame| lens::members(scene.lens_of(frame)?, context.image)).collect::<Result<_>>()?;
    if lenses.windows(2).all(|pair| pair[0] == pair[1]) {
        top.extend(std::mem::take(&mut lenses).pop().unwrap_or_default());
        // The loaders of NeRF-synthetic and of Gaussian splatting know only the angle.
        match top.get("fl_x").and_then(Value::as_f64).zip(top.get("w").and_then(Value::as_f64)) {
            Some((focal, width)) => _ = top.insert("camera_angle_x".into(), fov_radians(focal / width).into()),
            None => context.notes.note(message!(
                "the lens is only an angle, which Nerfstudio's own loader refuses; ",
                Setting::ImageSize,
                " gives it the rest"
            )),
        }
    } else {
        top.extend(lens::shared_model(&lenses)?);
    }
    Ok(lenses)
}

/// A file's own frames may be views to render, which have no image.
fn names(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Vec<Option<String>>> {
    if scene.naming == Naming::Paths && scene.frames.iter().all(|frame| !frame.attached.0.is_empty()) {
        return Ok(scene.frames.iter().map(|frame| frame.name().map(String::from)).collect());
    }
    Ok(context.image_names(scene, Names::Paths)?.into_iter().map(Some).collect())
}
