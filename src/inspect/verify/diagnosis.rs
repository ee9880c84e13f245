//! Deciding whether the cameras fit, and which mistake explains it if they do not.

use std::collections::BTreeSet;

use super::{
    Cause, Verdict,
    errors::Errors,
    lenses::{Guess, LensChange},
    readings::{Reading, Readings},
};
use crate::{
    ImagePairing, Result,
    inspect::photos::scoring::{MAX_FITTING_ERROR, NOISE},
};

/// Without an explanation, cameras are rejected only if their error is above this share of the image's longer side.
/// Between [`MAX_FITTING_ERROR`] and this, they may be right but imprecise.
const MIN_REJECTED_ERROR: f64 = 0.02;
/// Cameras are not confirmed while another reading has errors that are smaller by this factor.
const DOUBTFUL_FACTOR: f64 = 1.25;
/// So many images must be left, for bad frames to be named beside another mistake.
const MIN_IMAGES_FOR_TWO_MISTAKES: usize = 5;

pub(super) struct Diagnosis {
    pub verdict: Verdict,
    pub cause: Option<Cause>,
    pub remarks: Vec<String>,
    pub correction: Option<Correction>,
}

/// What makes the cameras fit.
pub(super) struct Correction {
    pub reading: Reading,
    /// The images whose poses must be left out.
    pub bad_images: BTreeSet<usize>,
    /// The errors that are left.
    pub errors: Errors,
}

impl Correction {
    /// The reading without its few bad frames, if the rest fits.
    fn of(readings: &Readings<'_>, reading: &Reading) -> Option<Self> {
        let all = Errors::of(readings, reading);
        let bad_images = all.bad_images();
        let errors = all.without(&bad_images);
        let are_few = 3 * bad_images.len() <= all.image_count();
        let fits = readings.evidence(reading).is_fitting(errors.median())
            && errors.share_above(2.0 * MIN_REJECTED_ERROR) < 0.25;
        // With few images, some wrong reading fits by chance if it may also choose which of them to leave out.
        let min_images = if readings.examination.is_lens_known {
            MIN_IMAGES_FOR_TWO_MISTAKES
        } else {
            MIN_IMAGES_FOR_TWO_MISTAKES + 2
        };
        let has_enough = bad_images.is_empty() || reading.mistake_count() == 0 || errors.image_count() >= min_images;
        (are_few && fits && has_enough).then(|| Self { reading: reading.clone(), bad_images, errors })
    }
}

/// `errors` are those of the `claimed` reading.
pub(super) fn diagnose(readings: &Readings<'_>, claimed: &Reading, errors: &Errors) -> Result<Diagnosis> {
    let is_lens_known = readings.examination.is_lens_known;
    let as_claimed = Correction::of(readings, claimed);
    let others = readings.others(as_claimed.is_none());
    let is_noise = errors.median() < NOISE;

    // A mistake is named if correcting it makes the cameras fit, and fit clearly better.
    let is_explanation = |other: &&Reading| other.fit.rules_out(&claimed.fit, is_lens_known) && !is_noise;
    let explanation = others.iter().filter(is_explanation).take(3).find_map(|other| Correction::of(readings, other));
    // Lenses that say that they are for another size are wrong even if the path happens to hide it.
    let resized = || {
        readings
            .resized()
            .filter(|resized| resized.fit.lead_over(&claimed.fit).0 > -0.1)
            .and_then(|resized| Correction::of(readings, &resized))
    };
    if let Some(correction) = explanation.or_else(resized) {
        return explained(readings, correction, &others);
    }

    let undecided = |remark: String| Diagnosis {
        verdict: Verdict::CannotTell,
        cause: None,
        remarks: vec![remark],
        correction: None,
    };
    let Some(as_claimed) = as_claimed else {
        let is_inverted = readings.fits_with_inverted_rotations();
        let is_partly_wrong = errors.share_above(2.0 * MIN_REJECTED_ERROR) >= 0.25;
        if errors.median() < MIN_REJECTED_ERROR && !is_inverted && !is_partly_wrong {
            return Ok(undecided(if errors.median() <= MAX_FITTING_ERROR {
                "the photos show too little movement beside this error".into()
            } else {
                "the error is too large for precise cameras, and too small to show a mistake; the poses or the lens may be imprecise".into()
            }));
        }
        let remark = if is_inverted {
            "the photos fit if each rotation is inverted while its position is not; correct the program that wrote the file"
        } else {
            "no other convention, pairing or image size makes them fit; the poses may be inaccurate, or those of a body that the camera is mounted on"
        };
        return Ok(Diagnosis { verdict: Verdict::DoesNotFit, cause: Some(Cause::Unknown), ..undecided(remark.into()) });
    };
    if !as_claimed.bad_images.is_empty() {
        return explained(readings, as_claimed, &others);
    }
    let is_better =
        |other: &&Reading| !other.has_other_lens() && other.fit.lead_over(&claimed.fit).0 > DOUBTFUL_FACTOR.ln();
    if let Some(other) = others.iter().find(is_better).filter(|_| !is_noise && !claimed.fit.is_pure_rotation) {
        let mistakes = mistakes(readings, other)?.join(", and ");
        return Ok(undecided(format!("the photos fit somewhat better if {mistakes}, but not by enough to be sure")));
    }
    let mut remarks = Vec::from_iter(equally_good(&others, claimed, is_lens_known));
    let (optics, survey) = (readings.optics(claimed), &readings.examination.survey);
    if let Some([own, _]) = optics.other_size(survey).filter(|_| optics.has_one_image_size(survey)) {
        remarks.push(format!(
            "the file gives the image size as {}x{}, which is wrong, but its other intrinsics fit",
            own[0], own[1]
        ));
    }
    Ok(Diagnosis { verdict: Verdict::Fits, cause: None, remarks, correction: None })
}

fn explained(readings: &Readings<'_>, correction: Correction, others: &[Reading]) -> Result<Diagnosis> {
    let reading = &correction.reading;
    let cause = if reading.has_other_convention() {
        Cause::Convention
    } else if reading.pairing != ImagePairing::Auto {
        Cause::Pairing
    } else if reading.has_other_lens() {
        Cause::Intrinsics
    } else {
        Cause::Frames
    };
    let mut remarks = mistakes(readings, reading)?;
    let names: Vec<&str> =
        correction.bad_images.iter().map(|&image| readings.examination.images.names[image].as_str()).collect();
    if !names.is_empty() {
        remarks.push(format!("the poses of these images do not fit the others: {}", names.join(", ")));
    }
    if reading.has_other_convention() {
        remarks.extend(equally_good(others, reading, readings.examination.is_lens_known));
    }
    Ok(Diagnosis { verdict: Verdict::DoesNotFit, cause: Some(cause), remarks, correction: Some(correction) })
}

/// Says so if the photos do not tell a reading from others with another convention.
fn equally_good(others: &[Reading], reading: &Reading, is_lens_known: bool) -> Option<String> {
    let is_rival = |other: &&Reading| {
        other.has_other_convention()
            && other.pairing == reading.pairing
            && other.has_other_lens() == reading.has_other_lens()
            && !reading.fit.rules_out(&other.fit, is_lens_known)
    };
    // A reading with another convention is itself among the others.
    let count = others.iter().filter(is_rival).count().saturating_sub(reading.has_other_convention().into());
    let conventions =
        if count == 1 { "1 other convention fits".into() } else { format!("{count} other conventions fit") };
    (count > 0)
        .then(|| format!("{conventions} about as well, since this motion does not show all of the camera's axes"))
}

/// Each way in which a reading differs from the claimed one.
fn mistakes(readings: &Readings<'_>, reading: &Reading) -> Result<Vec<String>> {
    let mut mistakes = Vec::new();
    if let Some(found) = readings.convention_of(reading)? {
        mistakes.push(format!("the file is in `{found}`, and not in `{}`", readings.convention));
    }
    if readings.drops_mount(reading) {
        mistakes.push("the poses are the camera's already, so the calibration's mount must not be applied".into());
    }
    mistakes.extend(match reading.pairing {
        ImagePairing::Auto => None,
        ImagePairing::Next => Some("the pairing is shifted by one: each pose belongs to the next image".into()),
        ImagePairing::Previous => Some("the pairing is shifted by one: each pose belongs to the previous image".into()),
        ImagePairing::Text => Some("the poses are in the order of the images' names as text, with 10 before 2".into()),
        ImagePairing::Natural => {
            Some("the poses are in the natural order of the images, and have the wrong names".into())
        }
    });
    mistakes.extend(match readings.lens_change(reading) {
        LensChange::None => None,
        LensChange::Resize([own, found]) => {
            Some(format!("the intrinsics are for {}x{}, and the images are {}x{}", own[0], own[1], found[0], found[1]))
        }
        LensChange::Replace(Guess::CountedFromTop, _) => Some(format!(
            "the principal point is counted from the top, and `{}` counts from the bottom",
            readings.convention
        )),
        LensChange::Replace(Guess::Scale(factor) | Guess::FocalScale(factor), _) => {
            Some(format!("the intrinsics are for images of about {:.2} times this size", 1.0 / factor))
        }
    });
    Ok(mistakes)
}
