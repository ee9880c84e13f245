//! `chan`: Nuke's frame, position, Euler angles and vertical field of view on each line.

use crate::{
    AngleUnit, Convention, EulerConvention, Pose, Result, Rotation,
    convention::PartialNotation,
    convert::camera::{focal_fraction, fov_radians},
    error::{Setting, message, notes::Notes},
    geometry::{pose::Rigid, rotation::continuous_degrees},
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, Pinhole, ReadContext, ReadSupport, Reader, Stored,
            WriteContext, WriteSupport, Writer,
        },
        syntax::{lines::Text, number},
    },
    scene::{Attachment, Frame, Lens, Part, Scene, Sequence, lens::no_size},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "chan",
        summary: "Nuke's frame, position, angles and field of view",
        convention: Some("chan"),
        fixed_notation: PartialNotation::C2W.with_half_pixel(true),
        stores: &[Part::Intrinsics, Part::Zoom],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Lines {
            probe: |_, context| {
                Confidence::Certain.when(context.has_extension(&["chan"]) && context.options.columns.is_none())
            },
            read,
        }],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        file_names: &["*.chan"],
        probe_output: |hint| hint.stays(&["txt"]),
        ..WriteSupport::DEFAULT
    }),
};

#[derive(Debug)]
struct Number(i64);

/// The convention's sequence, or else Nuke's. The file does not store it, so a note names it.
fn sequence(convention: Option<&Convention>, side: Setting, notes: &mut Notes) -> Result<EulerConvention> {
    let euler = convention
        .and_then(Convention::euler)
        .map_or_else(|| FORMAT.info.name.parse::<Convention>()?.require_euler(), Ok)?;
    let order: String = euler.factors().iter().rev().map(|&(axis, _)| ['X', 'Y', 'Z'][axis]).collect();
    let other = if order == "XYZ" { "`chan` is Nuke's ZXY" } else { "`chan:euler=extrinsic-xyz` is Blender's XYZ" };
    notes.note(message!(
        "a chan file does not store its rotation order, and {order} was assumed; for ",
        side,
        ", {other}"
    ));
    Ok(euler)
}

fn read(text: Text, context: &mut ReadContext<'_>) -> Result<Opened> {
    let (euler, direction) = (
        sequence(context.convention.as_ref(), Setting::From, &mut context.notes)?,
        context.notation(&FORMAT.info).direction,
    );
    let mut scene = Scene { sequence: Sequence::Clip, ..Scene::default() };
    let margins = text.for_each_row(&mut context.notes, |row| {
        let (number, position, angles) =
            (row.whole("a frame's number")?, row.numbers::<3>("a position")?, row.numbers("three angles")?);
        let view = (!row.is_done())
            .then(|| focal_fraction(row.number("a vertical field of view")?.to_radians()))
            .transpose()?;
        row.finish()?;
        let rigid =
            Rotation::from_euler(euler, AngleUnit::Degrees, angles).and_then(|turn| Rigid::new(turn, position.into()));
        if let Some(rigid) = context.skipped.accept(rigid, format_args!("frame {number}"))? {
            let lens = view.map(|focal| scene.add_lens(Lens::centered([None, Some(focal)])));
            scene.frames.push(Frame {
                lens,
                attached: [Attachment::inert(Number(number))].into(),
                ..Frame::new(Pose { direction, rigid })
            });
        }
        Ok(())
    })?;
    scene.last_comments = margins.into_comments(&mut context.notes);
    let numbers = Vec::from_iter(
        scene.frames.iter().filter_map(|frame| frame.attached.payload().map(|&Number(number)| i128::from(number))),
    );
    if !context.skipped.any() && numbers.windows(2).any(|pair| pair[1] - pair[0] != 1) {
        context.notes.warn(message!(
            "the frames' numbers do not run on by one, but other formats take them as evenly spaced; ",
            Setting::Times,
            " gives their times"
        ));
    }
    Ok(scene.into())
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    context.warn_of_order(scene);
    context.warn_of_uneven_times(scene);
    let (euler, mut shift) = (sequence(context.convention.as_ref(), Setting::To, &mut context.notes)?, 0.0);
    let poses =
        Vec::from_iter(scene.frames.iter().map(|frame| frame.pose.directed_for_quaternion(context.notation.direction)));
    let (angles, mut text) = (continuous_degrees(euler, poses.iter().map(|pose| pose.rotation)), Vec::new());

    for (((frame, pose), angles), place) in scene.frames.iter().zip(&poses).zip(angles).zip(scene.indices_in_file().0) {
        let view = frame
            .lens
            .map(|_| context.fractions(scene, frame, Pinhole::CenteredFy, &mut shift)?.0[1].ok_or_else(no_size))
            .transpose()?;
        let number = frame.attached.payload().map_or(place as f64 + 1.0, |&Number(number)| number as f64);
        let numbers = [number].into_iter().chain(pose.translation.iter().copied()).chain(angles);
        number::push_line(&mut text, b'\t', numbers.chain(view.map(|focal| fov_radians(focal).to_degrees())));
    }
    context.warn_of_shift(Pinhole::CenteredFy, shift);
    let stored = context.write_output(|out| Ok(out.write_all(&text)?))?;
    // A zoom is written as a field of view, so it needs a lens.
    Ok(stored.with(Part::Zoom, !scene.lenses.is_empty()))
}
