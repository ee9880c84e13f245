//! `open3d`: Open3D's camera JSON, whose matrices run column by column.

use nalgebra::Matrix3;
use serde_json::json;

use super::{
    Format, Frame, Scene,
    input::Reading,
    json::{self, Node, Original},
    output::{Pinhole, Writing},
    scene::Detail,
};
use crate::{Intrinsics, Result};

const KNOWN: &[&str] = &["class_name", "version_major", "version_minor"];

pub(crate) fn read(root: &Node<'_>, reading: &mut Reading<'_>) -> Result<Scene> {
    let mut scene = Scene { format: Some(Format::Open3d), ..Scene::default() };
    let cameras: Vec<Node<'_>> = match root.get("parameters") {
        Some(list) => {
            scene.original = Some(Original::of(root, &["parameters"], KNOWN)?);
            list.items()?.collect()
        }
        None => vec![root.clone()],
    };
    let notation = reading.notation(Format::Open3d).transposed();
    for node in cameras {
        let Some(pose) = reading.accept(notation.read_matrix(&node.require("extrinsic")?.numbers(&[16])?), &node)?
        else {
            continue;
        };
        // Open3D writes a width of −1 for a camera that was never given intrinsics.
        let intrinsic = node.get("intrinsic").filter(|intrinsic| intrinsic.value["width"].as_i64() != Some(-1));
        let lens = intrinsic.map(|intrinsic| -> Result<_> {
            let size = [intrinsic.require("width")?.whole()?, intrinsic.require("height")?.whole()?];
            let k = Matrix3::from_column_slice(&intrinsic.require("intrinsic_matrix")?.numbers(&[9])?);
            Ok(scene.add_lens(
                Intrinsics::from_k(size, &k, reading.image(Format::Open3d))
                    .map_err(|error| error.within(&intrinsic))?
                    .into(),
            ))
        });
        let lens = lens.transpose()?;
        let detail =
            Some(Box::new(Detail::Json(*Original::of(&node, &["extrinsic"], &[KNOWN, &["intrinsic"]].concat())?)));
        scene.frames.push(Frame { lens, detail, ..Frame::new(pose) });
    }
    Ok(scene)
}

pub(crate) fn write(scene: &Scene, writing: &mut Writing<'_>) -> Result<()> {
    let (lenses, notation) = (writing.pinholes(scene, Pinhole::Whole)?, writing.notation.transposed());
    let is_own = scene.format == Some(Format::Open3d);
    let mut cameras = scene.frames.iter().zip(lenses).map(|(frame, lens)| {
        let original = frame.json().filter(|_| is_own);
        let intrinsic = json!({ "height": lens.size()[1], "intrinsic_matrix": json::list(lens.to_k().iter().copied()), "width": lens.size()[0] });
        let camera = json!({
            "class_name": "PinholeCameraParameters",
            "extrinsic": json::list(notation.write_matrix(&frame.pose, 16)),
            "intrinsic": json::merged(original.and_then(|members| members.get("intrinsic")?.as_object()), intrinsic),
            "version_major": 1,
            "version_minor": 0,
        });
        json::merged(original, camera)
    });
    if is_own && scene.original.is_none() && scene.frames.len() == 1 {
        return writing.main(|out| json::print(out, &cameras.next().unwrap_or_default(), None));
    }
    let top =
        json!({ "class_name": "PinholeCameraTrajectory", "parameters": null, "version_major": 1, "version_minor": 0 });
    writing.main(|out| {
        json::print(out, &json::merged(scene.original_of(Format::Open3d), top), Some((&["parameters"], &mut cameras)))
    })
}
