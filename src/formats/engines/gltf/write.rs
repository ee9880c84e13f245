//! Writing cameras as glTF: a node for each, or one animated node for a path in time.

use base64::Engine;
use nalgebra::{Isometry3, Vector4};
use serde_json::{Value, json};

use super::camera::Titles;
use crate::{
    Error, Result,
    error::{Setting, message},
    formats::common::{json, reconstruction},
    io::format::{Pinhole, Stored, WriteContext},
    scene::{Part, Scene, Sequence},
};

pub(super) fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let mut shift = 0.0;
    let cameras = scene
        .frames
        .iter()
        .map(|frame| super::camera::object(scene, frame, &mut shift, context))
        .collect::<Result<Vec<_>>>()?;
    context.warn_of_shift(Pinhole::CenteredFy, shift);
    let direction = context.notation.direction;
    let poses: Vec<Isometry3<f64>> = scene
        .frames
        .iter()
        .map(|frame| crate::CameraToWorld(frame.pose.directed_for_quaternion(direction)).to_isometry())
        .collect();

    let times = scene.seconds_from_start().filter(|_| scene.is_path_in_time()).or_else(|| {
        let fps = (scene.sequence == Sequence::Clip).then(|| context.default_fps())?;
        Some((0..poses.len()).map(|index| index as f64 / fps).collect())
    });
    let times = times.filter(|times| times.len() > 1);
    let is_animated = times.is_some();
    let (body, buffer) = match times {
        Some(times) => animated(scene, &times, &poses, &cameras, context)?,
        None => {
            context.warn_of_32_bits("glTF's readers hold", scene.frames.iter().flat_map(reconstruction::center_of));
            (still(scene, &poses, &cameras), Vec::new())
        }
    };
    let roots = Vec::from_iter(0..body["nodes"].as_array().map_or(0, Vec::len));
    let head =
        json!({ "asset": { "version": "2.0", "generator": "reaxis" }, "scene": 0, "scenes": [{ "nodes": roots }] });
    let mut document = json::merged(head, body);
    let is_glb = context.has_extension(&["glb"]);
    if !buffer.is_empty() {
        document["buffers"] = json!([{ "byteLength": buffer.len() }]);
        if !is_glb {
            document["buffers"][0]["uri"] =
                format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&buffer))
                    .into();
        }
    }
    let stored = context.write_output(|out| {
        if is_glb { Ok(out.write_all(&super::pack(&document, &buffer))?) } else { json::print(out, &document, None) }
    })?;
    Ok(stored.with(Part::Timestamps, is_animated))
}

fn node(name: Option<&str>, camera: usize, pose: &Isometry3<f64>) -> Value {
    let (translation, rotation) =
        (json::list(pose.translation.vector.iter().copied()), json::list(pose.rotation.coords.iter().copied()));
    let mut node = json!({ "camera": camera, "translation": translation, "rotation": rotation });
    name.inspect(|&name| node["name"] = name.into());
    node
}

fn still(scene: &Scene, poses: &[Isometry3<f64>], cameras: &[Value]) -> Value {
    let (mut distinct, mut nodes) = (Vec::new(), Vec::new());
    for ((frame, pose), camera) in scene.frames.iter().zip(poses).zip(cameras) {
        if distinct.last() != Some(&camera) {
            distinct.push(camera);
        }
        nodes.push(node(frame.name(), distinct.len() - 1, pose));
    }
    json!({ "nodes": nodes, "cameras": distinct })
}

fn animated(
    scene: &Scene,
    times: &[f64],
    poses: &[Isometry3<f64>],
    cameras: &[Value],
    context: &mut WriteContext<'_>,
) -> Result<(Value, Vec<u8>)> {
    if let Some(index) =
        times.windows(2).position(|pair| pair[0] as f32 >= pair[1] as f32 || (pair[1] as f32).is_infinite())
    {
        return Err(Error::data(format!(
            "the time does not advance from frame {index} to frame {} in glTF's 32-bit seconds",
            index + 1
        ))
        .with_hint(if times.is_sorted() && times[times.len() - 1] > 0.0 {
            message!("space the frames evenly with ", Setting::Resample, ", or time them anew with ", Setting::Fps)
        } else {
            message!("time them anew with ", Setting::Fps)
        }));
    }
    let positions: Vec<f64> = poses.iter().flat_map(|pose| <[f64; 3]>::from(pose.translation.vector)).collect();
    let rounding = positions.iter().map(|&length| (length - f64::from(length as f32)).abs()).fold(0.0, f64::max);
    if rounding.is_infinite() {
        return Err(Error::data("a position is too large for glTF's 32-bit numbers"));
    } else if rounding > 1e-4 {
        context.notes.warn(message!(
            "an animation holds 32-bit numbers, which moves positions by up to {rounding:.4}; ",
            Setting::Origin.to("auto"),
            " or ",
            Setting::Rebase,
            " brings them near the origin"
        ));
    }
    if scene.frames[0].seconds().is_some_and(|start| start != 0.0) || scene.is_named() {
        context.notes.note("the animation starts at time 0, and holds no name for each frame");
    }
    // Some players blend quaternions without looking at their signs.
    let rotations = poses.iter().scan(poses[0].rotation.coords, |last: &mut Vector4<f64>, pose| {
        *last = pose.rotation.coords * 1.0_f64.copysign(last.dot(&pose.rotation.coords));
        Some(<[f64; 4]>::from(*last))
    });
    let mut tracks = vec![("SCALAR", times.to_vec()), ("VEC3", positions), ("VEC4", rotations.flatten().collect())];
    let mut targets = vec![json!({ "node": 0, "path": "translation" }), json!({ "node": 0, "path": "rotation" })];
    let views: Vec<f64> = cameras.iter().filter_map(|camera| camera["perspective"]["yfov"].as_f64()).collect();
    let zooms = views.len() == times.len() && views.iter().any(|&view| view != views[0]);
    if zooms {
        context.notes.note(
            "the field of view is animated through KHR_animation_pointer; importers without it keep the first frame's",
        );
        tracks.push(("SCALAR", views));
        targets.push(json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": "/cameras/0/perspective/yfov" } } }));
    }

    let (mut buffer, mut accessors, mut buffer_views) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (kind, numbers)) in tracks.into_iter().enumerate() {
        accessors
            .push(json!({ "bufferView": index, "componentType": super::FLOAT, "count": times.len(), "type": kind }));
        buffer_views.push(json!({ "buffer": 0, "byteOffset": buffer.len(), "byteLength": 4 * numbers.len() }));
        buffer.extend(numbers.into_iter().flat_map(|number| ((number + 0.0) as f32).to_le_bytes()));
    }
    (accessors[0]["min"], accessors[0]["max"]) = (json!([0.0]), json!([f64::from(times[times.len() - 1] as f32)]));
    let samplers: Value =
        (1..accessors.len()).map(|output| json!({ "input": 0, "output": output, "interpolation": "LINEAR" })).collect();
    let channels: Value = targets
        .into_iter()
        .enumerate()
        .map(|(sampler, target)| json!({ "sampler": sampler, "target": target }))
        .collect();
    let titles = scene.attached.payload::<Titles>();
    let node_name = titles.and_then(|titles| titles.node.as_deref()).unwrap_or("Camera");
    let animation_name = titles.and_then(|titles| titles.animation.as_deref()).unwrap_or("Path");
    let mut body = json!({ "nodes": [node(Some(node_name), 0, &poses[0])],
        "cameras": [cameras[0]],
        "animations": [{ "name": animation_name, "samplers": samplers, "channels": channels }],
        "accessors": accessors,
        "bufferViews": buffer_views,
    });
    if zooms {
        body["extensionsUsed"] = json!(["KHR_animation_pointer"]);
    }
    Ok((body, buffer))
}
