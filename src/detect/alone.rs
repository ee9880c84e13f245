//! Ranking a file's possible conventions by the evidence in it.

use super::{Candidate, Detection, evidence::Path, readings::Reading};
use crate::{Axes, Direction, Registry, Result};

/// A candidate stays open unless it trails the best by this much: half of a strong piece of
/// evidence. Only reprojection is proof; the rest are habits of people and vehicles.
const MARGIN: f64 = 2.5;

pub(super) fn detect(readings: &[Reading]) -> Result<Detection> {
    let known = Registry::builtin();
    let mut candidates = Vec::new();
    for reading in readings {
        let path = Path::new(&reading.scene);
        let smoothness = path.smoothness();
        for axes in Axes::all() {
            let convention = reading.convention(axes, likely_world(&known, axes, &path))?;
            let weighed = [
                ("reprojection", 20.0, path.reprojection(&convention)),
                ("points_in_front", 5.0, path.points_in_front(axes)),
                ("axes_meet", 5.0, path.axes_meet(axes)),
                ("level_horizon", 3.0, path.level_horizon(axes)),
                ("travel_forward", 4.0, path.travel(axes)),
                ("smooth_path", 3.0, smoothness),
            ];
            let score = weighed.iter().map(|(_, weight, value)| weight * value).sum();
            let evidence = weighed.map(|(name, _, value)| (name, value)).into();
            candidates.push((Candidate { convention, score, is_open: false, evidence }, reading.oddness));
        }
    }
    let best = candidates.iter().map(|(candidate, _)| candidate.score).fold(0.0, f64::max);
    candidates.iter_mut().for_each(|(candidate, _)| candidate.is_open = candidate.score >= best - MARGIN);
    let mut detection = Detection::ranked(candidates, 0.5, &readings[0].scene);
    if detection.decisive {
        return Ok(detection);
    }
    let paths = || readings.iter().map(|reading| Path::new(&reading.scene));
    if paths().any(|path| path.is_still()) {
        detection.doubt("the camera stands still, and so shows little of its axes");
    } else if paths().all(|path| path.turning_degrees() < 5.0) {
        detection
            .doubt("the camera hardly turns, and a straight line could be travelled forward, backward or sideways");
    }
    detection.doubt("without keypoints, a path cannot be told from its mirror image or from itself upside down; --like REFERENCE can");
    Ok(detection)
}

/// A world whose up is the cameras' mean up. Nothing shows its heading, so a known one is preferred.
fn likely_world(known: &Registry, axes: Axes, path: &Path<'_>) -> Axes {
    let up = path.mean_up(axes);
    let named = known.iter().filter(|entry| entry.axes() == axes).map(|entry| entry.world());
    let worlds =
        std::iter::once(axes).chain(named).chain(Axes::all().filter(|world| world.handedness() == axes.handedness()));
    worlds
        .min_by(|a, b| b.unit_vector(Direction::Up).dot(&up).total_cmp(&a.unit_vector(Direction::Up).dot(&up)))
        .unwrap_or(axes)
}
