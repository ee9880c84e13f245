//! `3dgs`: the cameras.json of 3D Gaussian Splatting.

use serde_json::{Value, json};

use crate::{
    ImageConvention, Intrinsics, Pose, Result,
    convention::PartialNotation,
    formats::common::json::{self, Key},
    geometry::pose::Rigid,
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Names, Pinhole, ReadContext, ReadSupport, Reader, Stored,
            WriteContext, WriteSupport, Writer,
        },
        syntax::json::Node,
    },
    scene::{Frame, Naming, Part, Scene, Sequence},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "3dgs",
        summary: "the cameras.json of 3D Gaussian Splatting",
        convention: Some("opencv"),
        fixed_notation: PartialNotation::C2W.with_half_pixel(true),
        stores: &[Part::Names, Part::Intrinsics, Part::Zoom],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Json {
            probe: |root| {
                let has_any = |keys: [&str; 2]| keys.iter().any(|key| root.value[0].get(key).is_some());
                Confidence::Usual.when(has_any(["position", "rotation"]) && has_any(["fx", "img_name"]))
            },
            read,
        }],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        file_names: &["cameras.json"],
        probe_output: |hint| hint.keeps_own_format(&["json"]),
        requires: &[Part::Names, Part::Intrinsics],
        round_trips: &[Part::FrameKeys],
        ..WriteSupport::DEFAULT
    }),
};

fn kind_of(key: &str) -> Key {
    match key {
        "position" | "rotation" | "img_name" | "width" | "height" | "fx" | "fy" => Key::Read,
        "id" => Key::Inert,
        _ => Key::Unknown,
    }
}

fn read(root: &Node<'_>, context: &mut ReadContext<'_>) -> Result<Scene> {
    let mut scene = Scene { sequence: Sequence::Photos, naming: Naming::Stems("images/".into()), ..Scene::default() };
    let notation = context.notation(&FORMAT.info);
    for node in root.items()? {
        let position = nalgebra::Vector3::from_row_slice(&node.require("position")?.numbers(&[3])?);
        let orientation = notation.read_matrix(&node.require("rotation")?.numbers(&[9])?);
        let pose = orientation.and_then(|pose| Ok(Pose { rigid: Rigid::new(pose.rigid.rotation, position)?, ..pose }));
        let Some(pose) = context.accept(pose, &node)? else { continue };
        let size = [node.require("width")?.whole()?, node.require("height")?.whole()?];
        let [fx, fy] = [node.require("fx")?.number()?, node.require("fy")?.number()?];
        // The format stores no principal point, so it is the centre of the image.
        let [cx, cy] = size.map(|side| f64::from(side) / 2.0);
        let name = node.optional("img_name", Node::string)?.map(Into::into);
        let intrinsics =
            Intrinsics::new(size, [fx, fy, cx, cy], ImageConvention::COLMAP).map_err(|error| error.within(&node))?;
        let lens = Some(scene.add_lens(intrinsics.into()));
        let attached = json::attach(&node, &FORMAT, Part::FrameKeys, kind_of)?;
        scene.frames.push(Frame { name, lens, attached, ..Frame::new(pose) });
    }
    Ok(scene)
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let lenses = context.pinholes(scene, Pinhole::Centered)?;
    let names = context.image_names(scene, Names::Stems)?;
    let notation = context.notation;
    let mut cameras = scene.frames.iter().enumerate().map(|(index, frame)| {
        let original = json::members(&frame.attached, &FORMAT);
        let [width, height] = lenses[index].size();
        let [fx, fy, ..] = lenses[index].fx_fy_cx_cy();
        let camera = json!({
            "id": original.get("id").cloned().unwrap_or(index.into()),
            "img_name": names[index],
            "width": width,
            "height": height,
            "position": json::list(<[f64; 3]>::from(frame.pose.directed(notation.direction).translation)),
            "rotation": json::rows(notation, &frame.pose, 9),
            "fy": fy,
            "fx": fx,
        });
        json::merged(original, camera)
    });
    context.write_output(|out| json::print(out, &Value::Null, Some((&[], &mut cameras))))
}
