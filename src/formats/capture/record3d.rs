//! `record3d`: an .r3d file, or the metadata of one or of an export.

use std::path::{Path, PathBuf};

use crate::{
    Error, Intrinsics, Pose, QuaternionOrder, Result, Rotation,
    convention::PartialNotation,
    formats::common::{
        json::{self, Node},
        reconstruction::Reconstruction,
    },
    geometry::pose::Rigid,
    io::{
        format::{Confidence, FormatDescriptor, FormatInfo, Opened, ReadContext, ReadSupport, Reader, Source},
        syntax::npz::Archive,
    },
    scene::{Naming, Part, Scene, Sequence, Timestamp},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "record3d",
        summary: "Record3D's .r3d, or its metadata",
        convention: Some("arkit"),
        fixed_notation: PartialNotation::C2W.with_quaternion(QuaternionOrder::Xyzw).with_half_pixel(true),
        stores: &[Part::Timestamps, Part::Names, Part::Intrinsics],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[
            Reader::Path {
                probe: |path| Confidence::Likely.when(metadata_in(path).is_some()),
                read: |path, context| read_folder(path, context).map(Into::into),
            },
            Reader::Bytes { probe: probe_zip, read: read_zip },
            Reader::Json {
                probe: |root| {
                    Confidence::Certain.when(
                        root.value["poses"].is_array() && ["K", "w", "h"].iter().all(|key| root.get(key).is_some()),
                    )
                },
                read: |root, context| read(root, context.has_extension(&["json"]), context),
            },
        ],
        is_recording: true,
        ..ReadSupport::DEFAULT
    }),
    write: None,
};

fn metadata_in(folder: &Path) -> Option<PathBuf> {
    let is_own = |file: &PathBuf| {
        file.is_file() && std::fs::read(file).is_ok_and(|bytes| memchr::memmem::find(&bytes, b"\"initPose\"").is_some())
    };
    ["metadata.json", "metadata"].into_iter().map(|name| folder.join(name)).find(is_own)
}

fn read_folder(folder: &Path, context: &mut ReadContext<'_>) -> Result<Scene> {
    let file = metadata_in(folder).ok_or_else(|| Error::data("the folder has no metadata of Record3D's"))?;
    let document = json::parse(context.open(&file)?, &mut context.notes);
    document
        .and_then(|root| read(&Node::root(&root), file.extension().is_some(), context))
        .map_err(|error| error.in_file(&file))
}

fn probe_zip(start: &[u8], context: &ReadContext<'_>) -> Confidence {
    let starts_with_own = start
        .get(30..)
        .is_some_and(|name| name.starts_with(b"rgbd/") || (name.starts_with(b"metadata") && start[26] == 8));
    Confidence::Certain.when(start.starts_with(b"PK") && (context.has_extension(&["r3d"]) || starts_with_own))
}

fn read_zip(source: Source, context: &mut ReadContext<'_>) -> Result<Opened> {
    let archive = Archive::open(context.seekable(source)?)?;
    let member = archive.0.iter().find(|member| member.file.rsplit('/').next() == Some("metadata"));
    let bytes = member.ok_or_else(|| Error::data("the archive has no `metadata`"))?.bytes()?;
    let document = json::parse(&bytes[..], &mut context.notes).map_err(|error| error.within("`metadata`"))?;
    Ok(read(&Node::root(&document), false, context)?.into())
}

/// An export keeps its images in another folder than an .r3d does.
fn read(root: &Node<'_>, is_export: bool, context: &mut ReadContext<'_>) -> Result<Scene> {
    let (notation, image, size, k) =
        (context.notation(&FORMAT.info), context.image(&FORMAT.info), root.size(["w", "h"])?, root.array::<9>("K")?);
    let (poses, fps) = (root.require("poses")?.items()?, root.optional("fps", Node::positive)?);
    let for_each_pose = |key| match root.list(key)? {
        list if list.is_empty() || list.len() == poses.len() => Ok(list),
        list => Err(Error::data(format!(
            "`{key}` has {} items, expected one for each of the {} poses",
            list.len(),
            poses.len()
        ))),
    };
    let (times, lenses) = (for_each_pose("frameTimestamps")?, for_each_pose("perFrameIntrinsicCoeffs")?);
    let mut model = Reconstruction::new(image);
    for (index, node) in poses.enumerate() {
        let n = node.numbers(&[7])?;
        let turn = Rotation::from_quaternion(notation.quaternion, [n[0], n[1], n[2], n[3]]);
        let pose = turn.and_then(|turn| {
            Ok(Pose { direction: notation.direction, rigid: Rigid::new(turn, [n[4], n[5], n[6]].into())? })
        });
        let name = format!("{}/{index}.jpg", if is_export { "rgb" } else { "rgbd" });
        if let Some(frame) = model.camera(&name, Some(pose), &node, context)? {
            frame.time = times
                .get(index)
                .map(Node::number)
                .transpose()?
                .or(fps.map(|fps| index as f64 / fps))
                .map(Timestamp::from_seconds);
        }
        // K is listed by columns.
        let own = lenses.get(index).map(|lens| lens.numbers(&[4])).transpose()?;
        model.set_lens(|| {
            Ok(Intrinsics::new(size, own.map_or([k[0], k[4], k[6], k[7]], |n| [n[0], n[1], n[2], n[3]]), image)?.into())
        })?;
    }
    if root
        .get("initPose")
        .is_some_and(|pose| pose.numbers(&[7]).is_ok_and(|pose| pose != [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]))
    {
        context.notes.note("`initPose` is not applied, since what it means is unverified; in old files the world is the first camera, and not level");
    }
    Ok(Scene { sequence: Sequence::Path, naming: Naming::Paths, ..model.finish(context)? })
}
