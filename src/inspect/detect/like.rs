//! Finding a file's convention from a reference of the same motion.

use nalgebra::Matrix3;

use super::{Candidate, Detection, claim::Reference, readings::Reading};
use crate::{
    Axes, CameraToWorld, Convention, Result, Scene, SignedPermutation,
    geometry::pose::Rigid,
    motion::alignment::{Moments, nearest_orthogonal, rms_angle},
};

/// One reading with one triple of camera axes, fitted onto the reference.
struct Confidence {
    reading: usize,
    axes: Axes,
    /// From the file's world to the reference's. It is a mirror if their handedness differs.
    world_map: Matrix3<f64>,
    scale: f64,
    radians: f64,
    /// The position residual, over the reference's spread.
    misplaced: f64,
    spread: f64,
}

impl Confidence {
    fn cost(&self) -> f64 {
        self.radians.hypot(self.misplaced)
    }
}

/// Orientations and positions share one world map. That ties the camera's axes to the path, and a
/// positive scale then settles the handedness.
fn fits(reading: usize, pairs: &[(CameraToWorld, CameraToWorld)], like: &Convention) -> Result<Vec<Confidence>> {
    let moments = Moments::of(pairs)?;
    let [own, spread] = moments.variances.map(f64::sqrt);
    let correlation = if moments.is_still() { Matrix3::zeros() } else { moments.cross / (own * spread) };
    let fit = |axes: Axes| {
        let camera_map = SignedPermutation::between(axes, like.axes());
        let turns = moments.turns(&camera_map.to_matrix());
        let world_map = nearest_orthogonal(&(turns + correlation * 2.0), camera_map.determinant().into())?;
        let agreement = world_map.dot(&correlation).clamp(0.0, 1.0);
        let misplaced =
            if spread <= 1e-13 * moments.means[1].amax() { 0.0 } else { (1.0 - agreement * agreement).sqrt() };
        let scale = if moments.is_still() { 1.0 } else { agreement * spread / own };
        Ok(Confidence { reading, axes, world_map, scale, radians: rms_angle(&world_map, &turns), misplaced, spread })
    };
    Axes::all().map(fit).collect()
}

pub(super) fn detect(readings: &[Reading], reference: &Scene, like: &Convention) -> Result<Detection> {
    let pairing = readings[0].scene.pair_with(reference)?;
    let count = pairing.pairs.len();
    let (mut all, mut best_if_inverted) = (Vec::new(), f64::INFINITY);
    for (index, reading) in readings.iter().enumerate() {
        let pair = |&(own, other): &(usize, usize)| {
            (reading.scene.frames[own].camera_to_world(), reference.frames[other].camera_to_world())
        };
        let mut pairs: Vec<_> = pairing.pairs.iter().step_by(count / 5000 + 1).map(pair).collect();
        all.extend(fits(index, &pairs, like)?);
        pairs.iter_mut().for_each(|(own, _)| own.0 = Rigid { rotation: own.rotation().inverse(), ..own.0 });
        best_if_inverted = fits(index, &pairs, like)?.iter().map(Confidence::cost).fold(best_if_inverted, f64::min);
    }
    // The fewer the poses, the wider the lead that noise alone can give.
    let best = all.iter().map(Confidence::cost).fold(f64::INFINITY, f64::min);
    let open_below = best * (1.3 + 6.0 / count as f64) + 1e-3;
    let candidates = all.iter().map(|fit| {
        Ok((candidate(fit, &readings[fit.reading], like, fit.cost() <= open_below)?, readings[fit.reading].oddness))
    });
    let mut detection = Detection::ranked(candidates.collect::<Result<_>>()?, 1e-6, readings);
    detection.reference = Some(if best_if_inverted < best / 2.0 - 1e-3 {
        Reference::FitsInverted
    } else if best > 0.35 || count < 4 {
        Reference::Useless
    } else {
        Reference::Fits
    });

    detection.remarks.push(format!("{count} poses were paired by {}", pairing.by));
    if best_if_inverted < best / 2.0 - 1e-3 {
        detection.doubt("the file fits only if each rotation is inverted while its position stays: world-to-camera rotations beside camera centres, or JPL quaternions. No convention reads that; transpose the rotations first");
    } else if best > 0.35 {
        detection.doubt(
            "no candidate fits well: the files may not be the same motion, or the reference's convention may be wrong",
        );
    } else if count < 4 {
        detection.doubt("fewer than 4 poses are too few to tell");
    } else if !detection.decisive {
        detection.doubt("several candidates fit alike, as they do for a straight line, a still camera, or motion in one plane and its mirror image");
    }
    Ok(detection)
}

fn candidate(fit: &Confidence, reading: &Reading, like: &Convention, is_plausible: bool) -> Result<Candidate> {
    let nearness = |world: Axes| SignedPermutation::between(world, like.world()).to_matrix::<f64>().dot(&fit.world_map);
    let worlds = Axes::all().filter(|world| is_plausible && world.handedness() == fit.axes.handedness());
    let world = worlds
        .map(|world| (nearness(world), world))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(fit.axes, |(_, world)| world);
    let mut convention = reading.convention(fit.axes, world)?;
    let per_meter = like.unit().per_meter() / fit.scale;
    if let Some((unit, _)) =
        [("m", 1.0), ("cm", 100.0), ("mm", 1000.0)].into_iter().find(|(_, size)| (per_meter / size - 1.0).abs() < 0.05)
    {
        convention = convention.with_modifiers(unit)?;
    }
    let evidence = vec![
        ("rotation_rms_degrees", fit.radians.to_degrees()),
        ("position_rms", fit.misplaced * fit.spread),
        ("position_rms_percent", 100.0 * fit.misplaced),
        ("scale", fit.scale),
        ("world_turn_degrees", ((nearness(world) - 1.0) / 2.0).clamp(-1.0, 1.0).acos().to_degrees()),
    ];
    Ok(Candidate { convention, score: -fit.cost(), prior: 0.0, written: reading.written, is_plausible, evidence })
}
