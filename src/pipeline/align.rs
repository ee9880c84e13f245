//! `--align-to`: fitting the converted poses onto a reference.

use super::Input;
use crate::{Alignment, Convention, Result, convert::conversion::Step, scene::Scene};

/// The move that puts `scene`, after `steps`, onto the reference.
pub(super) fn plan(
    scene: &mut Scene,
    steps: &[Step],
    reference: Input,
    target: Option<&Convention>,
    with_scale: bool,
) -> Result<Step> {
    let name = reference.name().to_owned();
    let mut reference = match target {
        Some(target) => reference.read_or_assume(target)?.converted_to(target)?,
        None => reference.read()?,
    };
    reference
        .notes
        .0
        .drain(..)
        .filter(|note| note.is_warning())
        .for_each(|note| scene.notes.warn(format!("{}: {note}", name.display())));
    scene.files.append(&mut reference.files);

    let pairing = scene.pair_with(&reference).map_err(|error| error.in_file(&name))?;
    let converted =
        |index: usize| steps.iter().fold(scene.frames[index].pose, |pose, step| step.pose(pose)).camera_to_world();
    let pairs: Vec<_> =
        pairing.pairs.iter().map(|&(own, other)| (converted(own), reference.frames[other].camera_to_world())).collect();
    let fit = if with_scale { Alignment::similarity(&pairs) } else { Alignment::rigid(&pairs) }?;

    let (scale, distance, degrees) = (fit.transform().scaling(), fit.position_rms(), fit.rotation_rms_degrees());
    let unit = target.map_or(String::new(), |target| format!(" {}", target.unit()));
    scene.notes.note(format!(
        "aligned {} poses, paired by {}: scale {scale:.9}, residual {distance:.9}{unit} and {degrees:.3}° (root mean square)",
        pairs.len(),
        pairing.by
    ));
    if fit.used_orientations() {
        scene.notes.note("the path is a straight line or a point, so the orientations settled the rotation");
    }
    if degrees > 20.0 || distance > 0.3 * fit.reference_spread.max(f64::MIN_POSITIVE) + 1e-9 {
        scene.notes.warn("the fit is poor, so a convention may be wrong; `reaxis detect FILE --like REFERENCE` looks for the right one");
    }
    Ok(Step::Move(fit.transform()))
}
