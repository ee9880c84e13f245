//! `3dscanner`: the frames that 3D Scanner App exports.

use std::path::{Path, PathBuf};

use crate::{
    Result,
    convention::PartialNotation,
    error::{Setting, message},
    formats::common::{
        frame_files,
        json::Node,
        reconstruction::{self, Reconstruction},
    },
    io::format::{Confidence, FormatDescriptor, FormatInfo, ReadContext, ReadSupport, Reader},
    scene::{Part, Scene, Timestamp},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "3dscanner",
        summary: "3D Scanner App's folder of frame_*.json",
        convention: Some("arkit"),
        fixed_notation: PartialNotation::C2W.with_half_pixel(false),
        stores: &[Part::Timestamps, Part::Names, Part::Intrinsics],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[
            Reader::Path {
                probe: |path| Confidence::Likely.when(!files(path).is_empty()),
                read: |path, context| read(path, context).map(Into::into),
            },
            Reader::Json {
                probe: |root| Confidence::Certain.when(root.get(POSE).is_some()),
                read: |root, context| frame_files::read_one(root, add, context),
            },
        ],
        is_recording: true,
        ..ReadSupport::DEFAULT
    }),
    write: None,
};

const POSE: &str = "cameraPoseARFrame";

fn files(folder: &Path) -> Vec<PathBuf> {
    frame_files::files(folder, "frame_", POSE)
}

fn read(folder: &Path, context: &mut ReadContext<'_>) -> Result<Scene> {
    let files = files(folder);
    let images = files.iter().filter(|file| file.with_extension("jpg").is_file()).count();
    if 0 < images && images < files.len() {
        context.notes.note(message!(
            "only {images} of the ",
            files.len().to_string(),
            " frames have an image; ",
            Setting::Names,
            " with this folder keeps those alone"
        ));
    }
    frame_files::read_all(&files, "", add, context)
}

fn add(node: &Node<'_>, name: &str, model: &mut Reconstruction, context: &mut ReadContext<'_>) -> Result<()> {
    let pose = context.notation(&FORMAT.info).read_matrix(&node.array::<16>(POSE)?);
    if let Some(frame) = model.camera(name, Some(pose), name, context)? {
        frame.time = node.optional("time", Node::number)?.map(Timestamp::from_seconds);
    }
    let read = [POSE, "time", "intrinsics", "projectionMatrix", "frame_index"];
    node.object()?.keys().filter(|key| !read.contains(&key.as_str())).for_each(|key| model.leave(key));
    // No size is stored, but the projection matrix has each focal length over half a side.
    let k = node.array::<9>("intrinsics")?;
    let projection = node.optional("projectionMatrix", |matrix| matrix.numbers(&[16]))?;
    let size = projection.map(|p| [k[0] / p[0], k[4] / p[5]].map(|half| (2.0 * half).round() as u32));
    model.set_lens(|| reconstruction::lens_of_k(&k, size, context.image(&FORMAT.info)))
}
