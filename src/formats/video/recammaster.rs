//! `recammaster`: the camera_extrinsics.json of ReCamMaster, SynCamMaster and InfCam.

use nalgebra::Matrix4;
use serde_json::{Value, json};

use crate::{
    Axes, Error, Pose, Result, SignedPermutation, VectorLayout,
    convention::{Notation, PartialNotation},
    error::{
        Setting, message,
        wording::{quoted, unknown},
    },
    formats::common::json::{self, Node},
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, ReadContext, ReadSupport, Reader, Stored, WorldRule,
            WriteContext, WriteSupport, Writer,
        },
        syntax::number::joined,
    },
    scene::{Attachment, Frame, Scene, Sequence},
    text,
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "recammaster",
        summary: "ReCamMaster's camera_extrinsics.json",
        convention: Some("unreal"),
        fixed_notation: PartialNotation { vectors: Some(VectorLayout::Row), ..PartialNotation::C2W },
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Json {
            probe: |root| {
                Confidence::Certain.when(
                    root.value["frame0"].as_object().is_some_and(|cameras| cameras.values().any(Value::is_string)),
                )
            },
            read,
        }],
        settings: &[Setting::Camera],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        probe_output: |hint| {
            hint.stays(&["json"])
                .max(Confidence::Possible.when(hint.path.is_some_and(|path| path.ends_with("camera_extrinsics.json"))))
        },
        world: WorldRule::Fixed("z up and centimetres"),
        ..WriteSupport::DEFAULT
    }),
};

#[derive(Debug)]
struct CameraName(String);

/// The same pose in the mirror image of its world. The model sees only relative poses, and those stay.
fn in_mirrored_world(numbers: &[f64], notation: Notation) -> Result<Pose> {
    let mirror = SignedPermutation::between("FLU".parse::<Axes>()?, "FRU".parse()?).to_matrix::<f64>().to_homogeneous();
    notation.read_matrix((Matrix4::from_row_slice(numbers) * mirror).transpose().as_slice())
}

fn read(root: &Node<'_>, context: &mut ReadContext<'_>) -> Result<Scene> {
    let names = Vec::from_iter(root.require("frame0")?.object()?.keys().map(String::as_str));
    let name = match (context.options.camera.as_deref(), &names[..]) {
        (Some(wanted), _) => {
            *names.iter().find(|name| **name == wanted).ok_or_else(|| unknown("camera", wanted, &names))?
        }
        (None, []) => return Err(Error::data("`frame0` has no camera")),
        (None, [first, others @ ..]) => {
            if !others.is_empty() {
                let others = others.iter().take(20).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
                context.notes.warn(message!(
                    "only ",
                    quoted(first),
                    " was read; ",
                    Setting::Camera,
                    " chooses it, or one of {others}"
                ));
            }
            first
        }
    };
    let (notation, mut is_mirrored) = (context.notation(&FORMAT.info), None);
    let mut scene = Scene {
        sequence: Sequence::Clip,
        attached: [Attachment::inert(CameraName(name.into()))].into(),
        ..Scene::default()
    };
    for index in 0..root.object()?.len() {
        let node = root.require(&format!("frame{index}"))?.require(name)?;
        let numbers = text::parse_numbers(node.string()?)
            .ok()
            .filter(|numbers| numbers.len() == 16)
            .ok_or_else(|| node.mismatch("four rows of four numbers"))?;
        let (plain, mirrored) = (notation.read_matrix(&numbers), in_mirrored_world(&numbers, notation));
        is_mirrored = is_mirrored.or((plain.is_ok() || mirrored.is_ok()).then_some(plain.is_err()));
        scene
            .frames
            .extend(context.accept(if is_mirrored == Some(true) { mirrored } else { plain }, &node)?.map(Frame::new));
    }
    if is_mirrored == Some(true) {
        context.notes.note(message!(
            "the file's world is right-handed, as InfCam's is, so its y was negated; with ",
            Setting::Rebase,
            " the poses are the model's own"
        ));
    }
    Ok(scene)
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    context.warn_of_order(scene);
    context.warn_of_uneven_times(scene);
    context.warn_of_frame_count(scene, 81, None);
    let name = scene.attached.payload().map_or("cam01", |CameraName(name)| name);
    // The loader splits at exactly `] [`.
    let frame = |(index, frame): (usize, &Frame)| {
        let numbers = Vec::from_iter(context.notation.write_matrix(&frame.pose, 16));
        (
            format!("frame{index}"),
            json!({ name: String::from_iter(numbers.chunks(4).map(|row| format!("[{}] ", joined(" ", row.iter().copied())))) }),
        )
    };
    let document: Value = scene.frames.iter().enumerate().map(frame).collect();
    context.write_output(|out| json::print(out, &document, None))
}
