//! Finding where a camera leaves the straight line between its keys.
//!
//! glTF blends each node by itself, so a camera under a turning parent runs along an arc.

use crate::{CameraPath, Interpolation, Pose};

/// How far a straight line may be off: in radians, and as a share of the path's size.
const TOLERANCE: f64 = 1e-5;

/// Into how many parts, at most, the span between two keys is halved.
const FINEST: f64 = 1024.0;

/// Enough poses for straight lines to follow the path, each with the key before it and its share of the way on.
pub(super) fn between(times: &[f64], pose_at: impl Fn(f64) -> Option<Pose>) -> Vec<((usize, f64), Pose)> {
    let size = times
        .iter()
        .filter_map(|&time| Some(pose_at(time)?.camera_to_world().translation().norm()))
        .fold(0.0, f64::max);
    let mut curve = Vec::new();
    for (key, span) in times.windows(2).enumerate() {
        let time = |share: f64| span[0] + (span[1] - span[0]) * share;
        let rigid = |share: f64| Some(pose_at(time(share))?.camera_to_world().0);
        let is_bent = |from: f64, to: f64| {
            let (start, end) = (rigid(from)?, rigid(to)?);
            // An eased spline crosses the straight line in its very middle.
            let is_off = |part: &f64| {
                let line = Interpolation::Linear.between(&start, &end, *part);
                rigid(from + (to - from) * part).is_some_and(|real| {
                    (real.translation - line.translation).norm() > TOLERANCE * size
                        || real.rotation.angle_to_radians(&line.rotation) > TOLERANCE
                })
            };
            Some([0.25, 0.5].iter().any(is_off))
        };
        let (mut done, mut ends) = (0.0, vec![1.0]);
        while let Some(&end) = ends.last().filter(|_| times.len() + curve.len() < CameraPath::MAX_FRAMES) {
            let middle = (done + end) / 2.0;
            // The times must stay apart as 32-bit numbers, with room for rounding.
            let is_wide = (end - done) * FINEST > 1.0 && time(end) - time(done) > 1e-6 * span[1].abs().max(1.0);
            if is_wide && is_bent(done, end) == Some(true) {
                ends.push(middle);
            } else {
                done = end;
                ends.pop();
                curve.extend(pose_at(time(end)).filter(|_| end < 1.0).map(|pose| ((key, end), pose)));
            }
        }
    }
    curve
}
