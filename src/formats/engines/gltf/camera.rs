//! A file's own camera object, which holds more than a lens.

use serde_json::{Value, json};

use crate::{
    Result,
    convert::camera::{focal_fraction, fov_radians},
    error::{Setting, message},
    formats::common::json,
    io::{
        format::{Pinhole, WriteContext},
        syntax::json::Node,
    },
    scene::{Aspect, Attached, Attachment, AttachmentKind, Frame, Lens, Part, Scene, lens::no_size},
};

/// Where a camera has lengths.
const LENGTHS: [&str; 6] = [
    "/perspective/znear",
    "/perspective/zfar",
    "/orthographic/znear",
    "/orthographic/zfar",
    "/orthographic/xmag",
    "/orthographic/ymag",
];

/// Marks a camera whose field of view was made up, so that it is not read back as a measurement.
const PLACEHOLDER: &str = "placeholder_field_of_view";

/// The object without its lengths or its field of view, and where each length goes.
#[derive(Debug)]
struct Camera(Value, Vec<&'static str>);

/// Its own `yfov` and `aspectRatio`.
#[derive(Debug)]
struct View(Value);

/// What the camera's node and its animation are called.
#[derive(Debug)]
pub(super) struct Titles {
    pub node: Option<String>,
    pub animation: Option<String>,
}

/// What each frame of this camera carries.
pub(super) fn attached(camera: &Node<'_>, is_zoomed: bool) -> Result<Attached> {
    camera.object()?;
    let mut object = camera.value.clone();
    let take = |place| Some((place, object.pointer_mut(place).filter(|length| length.is_number())?.take().as_f64()?));
    let (places, lengths) = LENGTHS.into_iter().filter_map(take).unzip();
    let view: Value = ["yfov", "aspectRatio"]
        .into_iter()
        .filter_map(|key| Some((key, object.get_mut("perspective")?.get_mut(key)?.take())))
        .collect();
    let known =
        ["type", "name", "perspective", "orthographic", if is_placeholder(camera.value) { "extras" } else { "" }];
    let mut attached = Attached(json::unknown_within(&object, &known, Part::FrameKeys));
    attached.push(Attachment::new(AttachmentKind::Lengths(lengths), Camera(object, places)).part(Part::Clipping));
    attached.0.extend((!is_zoomed).then(|| Attachment::inert(View(view)).tied_to(&[Aspect::Lenses])));
    Ok(attached)
}

fn is_placeholder(camera: &Value) -> bool {
    camera["extras"][PLACEHOLDER] == true
}

pub(super) fn lens(camera: &Node<'_>, animated_yfov: Option<f64>) -> Result<Option<Lens>> {
    let Some(perspective) = camera.get("perspective") else {
        return Ok(Some(Lens::unsupported("an orthographic camera".into())));
    };
    if is_placeholder(camera.value) {
        return Ok(None);
    }
    let yfov = animated_yfov.map_or_else(|| perspective.require("yfov")?.number(), Ok)?;
    let fy = focal_fraction(yfov).map_err(|error| error.within(&perspective))?;
    Ok(Some(Lens::centered([perspective.optional("aspectRatio", Node::positive)?.map(|aspect| fy / aspect), Some(fy)])))
}

/// The object for a frame: the one that it was read with, if any, with the lens that it has now.
pub(super) fn object(scene: &Scene, frame: &Frame, shift: &mut f64, context: &mut WriteContext<'_>) -> Result<Value> {
    // Resampled frames have only what the whole scene has.
    let attached = if frame.attached.payload::<Camera>().is_some() { &frame.attached } else { &scene.attached };
    let mut camera = json!({ "type": "perspective", "perspective": { "yfov": 0.0, "znear": 0.01 } });
    if let Some((Camera(object, places), attachment)) = attached.find() {
        camera = object.clone();
        for (place, &length) in places.iter().zip(attachment.lengths()) {
            camera.pointer_mut(place).into_iter().for_each(|member| *member = length.into());
        }
        if camera.get("perspective").is_none() && scene.lens_of(frame).is_ok_and(Lens::is_unsupported) {
            return Ok(camera);
        }
        if let Some(View(view)) = attached.payload().filter(|_| frame.zoom == 1.0) {
            camera["perspective"] = json::merged(camera["perspective"].take(), view.clone());
            return Ok(camera);
        }
        forget_view(&mut camera);
    }
    let [fx, fy] = match frame.lens {
        Some(_) => context.fractions(scene, frame, Pinhole::CenteredFy, shift)?.0,
        None => {
            context.notes.warn(message!(
                "the input holds no intrinsics, so the camera is given a vertical view of 53°; ",
                Setting::Fov,
                " with ",
                Setting::ImageSize,
                " gives the real one"
            ));
            camera["extras"] = json::merged(camera["extras"].take(), json!({ PLACEHOLDER: true }));
            [None, Some(frame.zoom)]
        }
    };
    let fy = fy.ok_or_else(no_size)?;
    camera["perspective"]["yfov"] = fov_radians(fy).into();
    if let Some(fx) = fx {
        camera["perspective"]["aspectRatio"] = (fy / fx).into();
    }
    Ok(camera)
}

/// Makes any camera a perspective one that has only its clipping planes.
fn forget_view(camera: &mut Value) {
    let Some(members) = camera.as_object_mut() else { return };
    let old = members.shift_remove("orthographic").or(members.get("perspective").cloned());
    let mut view = old.as_ref().and_then(Value::as_object).cloned().unwrap_or_default();
    view.retain(|key, _| !["aspectRatio", "xmag", "ymag"].contains(&key.as_str()));
    if view.get("znear").and_then(Value::as_f64).is_none_or(|near| near <= 0.0) {
        view.insert("znear".into(), 0.01.into());
    }
    members.extend([("type".into(), "perspective".into()), ("perspective".into(), view.into())]);
    members.get_mut("extras").and_then(Value::as_object_mut).and_then(|extras| extras.shift_remove(PLACEHOLDER));
}
