//! `motionctrl`: a JSON list of world-to-camera matrices, each as 12 numbers.

use std::fs::File;

use serde_json::Value;

use crate::{
    Result,
    convention::PartialNotation,
    error::{Setting, message, notes::Notes},
    formats::common::json::{self, Node},
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, ReadContext, ReadSupport, Reader, Source, Stored,
            WriteContext, WriteSupport, Writer,
        },
        syntax::folder::name_of,
    },
    scene::{Frame, Scene, Sequence},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "motionctrl",
        summary: "MotionCtrl's JSON list of 16 matrices",
        convention: Some("opencv"),
        fixed_notation: PartialNotation::W2C,
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport { readers: &[Reader::Bytes { probe, read }], ..ReadSupport::DEFAULT }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        file_names: &["test_camera*.json"],
        probe_output: |hint| hint.stays(&["json"]),
        ..WriteSupport::DEFAULT
    }),
};

const FRAMES: usize = 16;

fn has_owners_name(context: &ReadContext<'_>) -> bool {
    name_of(context.name).starts_with("test_camera")
}

/// Any list of 3×4 matrices looks the same, and most are camera-to-world. So it takes the owner's kind of name, or
/// else its count of frames where nothing has been said of the file.
fn probe(start: &[u8], context: &ReadContext<'_>) -> Confidence {
    let is_list = start.iter().filter(|byte| byte.is_ascii_graphic()).take(2).eq(b"[[")
        && context.has_extension(&["json"])
        && context.options.columns.is_none();
    let has_shape = || {
        let small =
            File::open(context.name).ok().filter(|file| file.metadata().is_ok_and(|found| found.len() < 1 << 16));
        let document = small.and_then(|file| json::parse(file, &mut Notes::default()).ok()).unwrap_or_default();
        document.as_array().is_some_and(|rows| {
            rows.len() == FRAMES && rows.iter().all(|row| row.as_array().is_some_and(|row| row.len() == 12))
        })
    };
    Confidence::Certain.when(
        is_list
            && (has_owners_name(context) || (context.is_file && context.options.convention.is_none() && has_shape())),
    )
}

fn read(source: Source, context: &mut ReadContext<'_>) -> Result<Opened> {
    if !context.options.is_format_given && !has_owners_name(context) {
        context.notes.warn(message!(
            "16 lists of 12 numbers were taken as MotionCtrl's, which are world-to-camera; ",
            Setting::InFormat,
            " says `motionctrl` or `kitti`"
        ));
    }
    let (document, notation) = (json::parse(source, &mut context.notes)?, context.notation(&FORMAT.info));
    let mut scene = Scene { sequence: Sequence::Clip, ..Scene::default() };
    for node in Node::root(&document).items()? {
        scene.frames.extend(context.accept(notation.read_matrix(&node.numbers(&[12])?), &node)?.map(Frame::new));
    }
    Ok(scene.into())
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    context.warn_of_order(scene);
    context.warn_of_uneven_times(scene);
    context.warn_of_frame_count(scene, FRAMES, None);
    let document: Value =
        scene.frames.iter().map(|frame| json::list(context.notation.write_matrix(&frame.pose, 12))).collect();
    context.write_output(|out| json::print(out, &document, None))
}
