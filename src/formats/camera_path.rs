//! `camera-path`: the paths that Nerfstudio renders along.

use serde_json::{Value, json};

use super::{
    Format, Frame, Scene,
    input::Reading,
    json::{self, Node, Original},
    output::{Pinhole, Writing},
    scene::{Detail, Lens},
};
use crate::{Intrinsics, Pose, Result, convention::Notation, words::quoted};

const KNOWN: &[&str] = &["camera_type", "render_width", "render_height", "fps", "seconds", "fov", "aspect"];

pub(crate) fn read(root: &Node<'_>, reading: &mut Reading<'_>) -> Result<Scene> {
    let original = Some(Original::of(root, &["camera_path", "keyframes"], KNOWN)?);
    let mut scene = Scene { format: Some(Format::CameraPath), original, ..Scene::default() };
    let notation = reading.notation(Format::CameraPath);
    let size = [root.require("render_width")?.whole()?, root.require("render_height")?.whole()?];
    let kind = root.optional("camera_type", Node::string)?.unwrap_or("perspective");
    let fps = root.optional("fps", Node::positive)?;
    for (index, node) in root.require("camera_path")?.items()?.enumerate() {
        let Some(pose) =
            reading.accept(notation.read_matrix(&node.require("camera_to_world")?.numbers(&[16, 12])?), &node)?
        else {
            continue;
        };
        let lens = match kind.to_lowercase().as_str() {
            "perspective" => Intrinsics::from_fov_y_degrees(size, node.require("fov")?.number()?)
                .map_err(|error| error.within(&node))?
                .into(),
            _ => Lens::Foreign(format!("the camera type {}", quoted(kind))),
        };
        let detail = Some(Box::new(Detail::Json(*Original::of(&node, &["camera_to_world"], KNOWN)?)));
        let frame = Frame { lens: Some(scene.add_lens(lens)), detail, ..Frame::new(pose) };
        scene.frames.push(frame.with_seconds(fps.map_or(f64::NAN, |fps| index as f64 / fps)));
    }
    let keyframes = root.optional("keyframes", |list| list.items()?.map(|node| keyframe(&node, notation)).collect());
    scene.keyframes = keyframes
        .unwrap_or_else(|error| {
            reading.notes.warn(format!(
                "the viewer's keyframes cannot be read, and are left out: {}",
                error.to_string().lines().next().unwrap_or_default()
            ));
            None
        })
        .unwrap_or_default();
    Ok(scene)
}

/// The old viewer wrote a keyframe's matrix column by column, inside a string.
fn keyframe(node: &Node<'_>, notation: Notation) -> Result<Frame> {
    let matrix = node.require("matrix")?;
    let pose: Pose = match matrix.value.as_str() {
        Some(text) => {
            let numbers = crate::parse_numbers(text)?;
            notation.transposed().read_matrix(&numbers).or_else(|_| notation.read_matrix(&numbers))?
        }
        None => notation.read_matrix(&matrix.numbers(&[16])?)?,
    };
    Ok(Frame { detail: Some(Box::new(Detail::Json(*Original::of(node, &[], &[])?))), ..Frame::new(pose) })
}

pub(crate) fn write(scene: &Scene, writing: &mut Writing<'_>) -> Result<()> {
    let (original, notation) = (scene.original_of(Format::CameraPath), writing.notation);
    let mut top = json!({});
    let mut lenses = Vec::new();
    if original.is_none() || scene.lenses_changed {
        lenses = writing.pinholes(scene, Pinhole::CenteredFy)?;
        let [width, height] = lenses[0].size();
        if lenses.iter().any(|lens| lens.size() != [width, height]) {
            writing.notes.warn(format!("the images differ in size; all are rendered at {width}x{height}, each with its own vertical field of view"));
        }
        top = json!({ "camera_type": "perspective", "render_width": width, "render_height": height });
    }
    if original.is_none() || scene.retimed {
        let fps = rate(scene, writing);
        top = json::merged(top.as_object(), json!({ "fps": fps, "seconds": scene.frames.len() as f64 / fps }));
    }
    if original.is_none() {
        top = json::merged(top.as_object(), json!({ "is_cycle": false, "smoothness_value": 0 }));
        writing.notes.note(
            "Nerfstudio renders in the trained model's frame; --apply dataparser_transforms.json takes poses there",
        );
    }
    if original.is_some_and(|members| members.get("crop").is_some_and(|crop| !crop.is_null()))
        && !scene.moved.is_identity()
    {
        writing.notes.warn("the `crop` box is kept as it was, though the world has moved");
    }
    let keyframes = scene.keyframes.iter().map(|frame| {
        let is_old = frame.json().is_some_and(|members| members.get("matrix").is_some_and(Value::is_string));
        let matrix = json::list(if is_old { notation.transposed() } else { notation }.write_matrix(&frame.pose, 16));
        json::merged(frame.json(), json!({ "matrix": if is_old { matrix.to_string().into() } else { matrix } }))
    });
    top = json::merged(top.as_object(), json!({ "keyframes": keyframes.collect::<Value>(), "camera_path": null }));

    let mut frames = scene.frames.iter().enumerate().map(|(index, frame)| {
        let mut members = json::merged(
            original.and(frame.json()),
            json!({ "camera_to_world": json::list(notation.write_matrix(&frame.pose, 16)) }),
        );
        if let Some(lens) = lenses.get(index) {
            members["fov"] = lens.to_fov_degrees()[1].into();
            members["aspect"] = (f64::from(lenses[0].size()[0]) / f64::from(lenses[0].size()[1])).into();
        }
        members
    });
    writing.main(|out| json::print(out, &json::merged(original, top), Some((&["camera_path"], &mut frames))))
}

/// The frames' mean rate. The format has no other record of time.
fn rate(scene: &Scene, writing: &mut Writing<'_>) -> f64 {
    let times = scene.seconds_from_start().unwrap_or_default();
    let Some(&span) = times.last().filter(|&&span| span > 1e-9) else { return writing.default_fps() };
    let step = span / (times.len() - 1) as f64;
    if times.iter().enumerate().any(|(index, time)| (time - step * index as f64).abs() > step / 2.0) {
        writing
            .notes
            .warn("the frames are uneven in time, but will be played at an even rate; --resample spaces them evenly");
    }
    (1e9 / step).round().max(1.0) / 1e9
}
