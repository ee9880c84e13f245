//! `nvm`: VisualSFM's models, and COLMAP's export in their likeness.

use crate::{
    Error, ImageConvention, Pose, QuaternionOrder, Result, Rotation,
    convention::PartialNotation,
    error::{Setting, wording::quoted},
    formats::common::reconstruction::{self, Reconstruction},
    geometry::pose::Rigid,
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, ReadContext, ReadSupport, Reader, Stored, WriteContext,
            WriteSupport, Writer,
        },
        syntax::{
            lines::{Text, Tokens},
            number::joined,
        },
    },
    scene::{DistortionModel, Dropped, Lens, LensUnits, Part, Scene, Terms},
    text,
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "nvm",
        summary: "VisualSFM's .nvm",
        convention: Some("opencv"),
        fixed_notation: PartialNotation::W2C.with_quaternion(QuaternionOrder::Wxyz).with_half_pixel(true),
        stores: &[Part::Names, Part::Intrinsics, Part::Zoom, Part::Points, Part::Keypoints],
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport {
        readers: &[Reader::Lines {
            probe: |text, _| {
                Confidence::Certain
                    .when(text.first.records().take(9).any(|(_, line)| line.trim_start().starts_with("NVM_V3")))
            },
            read,
        }],
        settings: &[Setting::Model],
        ..ReadSupport::DEFAULT
    }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        file_names: &["*.nvm"],
        probe_output: |hint| hint.stays(&[]),
        requires: &[Part::Names, Part::Intrinsics],
        takes_full_lenses: true,
        ..WriteSupport::DEFAULT
    }),
};

fn read(text: Text, context: &mut ReadContext<'_>) -> Result<Opened> {
    let mut tokens = Tokens::new(text);
    let first = tokens.peek_line()?.unwrap_or_default().to_owned();
    if !first.starts_with("NVM_V3") {
        return Err(tokens.blame(Error::data(format!("found {}, expected NVM_V3", quoted(&first)))));
    }
    tokens.take(first.len());
    let fixed = first.split_once("FixedK").map(|(_, numbers)| text::parse_numbers(numbers)).transpose()?;
    let mut models = Vec::new();
    while tokens.peek_line()?.is_some()
        && let count @ 1.. = tokens.whole("a count of cameras")?
    {
        // Only what was skipped in the model that is chosen counts.
        let mut own =
            ReadContext { convention: context.convention.clone(), ..ReadContext::new(context.options, context.name) };
        let model = read_model(&mut tokens, count, first.starts_with("NVM_V3_R9T"), fixed.as_deref(), &mut own)?;
        // VisualSFM lists the images that it could not place as a last model without points.
        if !model.scene.cloud.positions.is_empty() || models.is_empty() || !is_unplaced(&model.scene) {
            models.push((String::new(), count as usize, (model, own)));
        } else {
            context.notes.note(format!("left out, since they have no pose: {count} cameras"));
        }
    }
    let (model, own) = reconstruction::choose(models, context)?;
    context.absorb(own, context.name);
    Ok(model.finish(context)?.into())
}

fn is_unplaced(scene: &Scene) -> bool {
    scene.frames.iter().all(|frame| reconstruction::center_of(frame) == [0.0; 3])
}

/// `fixed` is fx, cx, fy and cy of all cameras, if the file has them.
fn read_model(
    tokens: &mut Tokens,
    count: u32,
    has_matrices: bool,
    fixed: Option<&[f64]>,
    context: &mut ReadContext<'_>,
) -> Result<Reconstruction> {
    let (mut model, notation, mut lenses) =
        (Reconstruction::new(ImageConvention::CENTERED), context.notation(&FORMAT.info), Vec::new());
    for camera in 0..count {
        let before_tab = tokens
            .peek_line()?
            .and_then(|line| line.split_once('\t'))
            .filter(|(name, _)| name.split(' ').count() < 9)
            .map(|(name, _)| name.len());
        let name = match before_tab {
            Some(length) => tokens.take(length),
            None => tokens.word("an image's name")?,
        }
        .trim()
        .to_owned();
        let [focal] = tokens.numbers("a focal length")?;
        let pose = if has_matrices {
            let (rows, shift) = (tokens.numbers::<9>("a rotation")?, tokens.numbers::<3>("a translation")?);
            notation
                .read_matrix(&rows)
                .and_then(|pose| Ok(Pose { rigid: Rigid::new(pose.rigid.rotation, shift.into())?, ..pose }))
        } else {
            let turn = Rotation::from_quaternion(notation.quaternion, tokens.numbers("a quaternion")?);
            let turned = turn
                .map(|rotation| Pose { direction: notation.direction, rigid: Rigid { rotation, ..Rigid::IDENTITY } });
            reconstruction::standing_at(turned, &tokens.numbers::<3>("a position")?)
        };
        let [radial, _] = tokens.numbers("a radial term, and a 0")?;
        if model
            .camera(&name, Some(pose), format_args!("camera {camera}"), context)
            .map_err(|error| tokens.blame(error))?
            .is_some()
        {
            lenses.push((focal, radial, tokens.line()));
        }
    }
    let points = if tokens.peek_line()?.is_some() { tokens.whole("a count of points")? } else { 0 };
    (0..points).try_for_each(|_| model.read_point(tokens))?;

    let scene = &mut model.scene;
    let pixels = scene
        .frames
        .iter()
        .filter_map(|frame| frame.image.as_ref())
        .flat_map(|image| &image.keypoints)
        .flat_map(|keypoint| keypoint.pixel);
    let is_colmaps = scene.cloud.observations.len() >= 20
        && pixels.filter(|&coordinate| coordinate < 0.0).count() * 20 < scene.cloud.observations.len();
    if is_colmaps {
        context.notes.note(
            "hardly any sighting is negative, so they are taken to be counted from the corner, as COLMAP exports them",
        );
        scene.cloud.keypoint_image = Some(ImageConvention::COLMAP);
    }
    for (place, (focal, radial, line)) in lenses.into_iter().enumerate() {
        let pinhole = match fixed {
            Some(&[fx, cx, fy, cy, ..]) => {
                Lens::new(None, LensUnits::Pixels(ImageConvention::COLMAP), [focal, focal * fy / fx], [cx, cy])
            }
            _ => Lens::new(None, LensUnits::Pixels(ImageConvention::CENTERED), [focal; 2], [0.0; 2]),
        };
        let mut distortion = DistortionModel::InverseRadial(Terms::radial(&[radial]));
        if is_colmaps || radial == 0.0 {
            distortion = distortion.forward();
        }
        let lens = Lens { distortion, ..pinhole }.checked().map_err(|error| error.at_line(line))?;
        scene.frames[place].lens = Some(scene.add_lens(lens));
    }
    Ok(model)
}

/// The lens with VisualSFM's model. Negating a forward term inverts it to first order only.
fn with_inverse_radial(lens: &Lens) -> Lens {
    let terms = match lens.distortion {
        DistortionModel::InverseRadial(terms) => terms,
        ref forward => Terms::radial(&[-forward.terms().radial[0]]),
    };
    Lens { distortion: DistortionModel::InverseRadial(terms), ..lens.clone() }
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let names = reconstruction::labels(scene, context)?;
    let storable = |lens: &Lens| match lens.distortion {
        DistortionModel::InverseRadial(_) => lens.clone(),
        _ => lens.radial_only(1),
    };
    let lenses = reconstruction::centered_lenses(scene, storable, context)?;
    reconstruction::require_one_word(&names, context)?;

    // Without the image size, a file that COLMAP exported can only be written back as it was read.
    let is_as_read = FORMAT.is_source_of(scene) && lenses.iter().any(|lens| lens.size.is_none());
    let image = match scene.cloud.keypoint_image {
        Some(own) if is_as_read => own,
        _ => ImageConvention::CENTERED,
    };
    if !is_as_read {
        let mut dropped = Dropped::default();
        for lens in &lenses {
            dropped.add(lens, &with_inverse_radial(lens));
        }
        context.warn_of_dropped(&dropped);
    }

    let points = reconstruction::landmarks(scene, image)?;
    let notation = context.notation;
    context.write_output(|out| {
        writeln!(out, "NVM_V3\n\n{}", scene.frames.len())?;
        for (frame, name) in scene.frames.iter().zip(names) {
            let lens = with_inverse_radial(&lenses[frame.lens.unwrap_or(0)]);
            let rotation = frame.pose.directed_for_quaternion(notation.direction).rotation;
            let numbers = [lens.focal[0]]
                .into_iter()
                .chain(rotation.to_quaternion(notation.quaternion))
                .chain(reconstruction::center_of(frame))
                .chain([lens.distortion.terms().radial[0], 0.0]);
            writeln!(out, "{name} {}", joined(" ", numbers))?;
        }
        writeln!(out, "\n{}", points.len())?;
        for point in points {
            writeln!(out, "{}", point.in_words(" "))?;
        }
        Ok(writeln!(out, "\n0")?)
    })
}
