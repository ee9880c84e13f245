//! The poses between two poses.

use nalgebra::Vector3;
use strum::{Display, VariantArray, VariantNames};

use crate::{Rotation, error::wording::parse_by_name, geometry::pose::Rigid};

/// How a camera travels from one keyframe to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Interpolation {
    /// As NeoVerse does: the position along a straight line, the rotation by the shortest turn. An
    /// orbit cuts along its chord, and a turn of more than 180° goes the short way.
    #[default]
    Linear,
    /// Every move advances evenly, so an orbit keeps its radius and a 360° pan turns once round.
    /// Between poses that were not given as moves, the camera follows the screw that joins them.
    Arc,
}
parse_by_name!(Interpolation, "interpolation");

impl Interpolation {
    /// The camera-to-world pose at `fraction` of the way from `start` to `end`.
    pub(crate) fn between(self, start: &Rigid, end: &Rigid, fraction: f64) -> Rigid {
        self.between_turning(start, end, fraction, &Vector3::zeros())
    }

    /// The same, where a half turn, which is as short either way, goes the way of `intended`.
    pub(super) fn between_turning(self, start: &Rigid, end: &Rigid, fraction: f64, intended: &Vector3<f64>) -> Rigid {
        let (first, last) = (start.rotation.to_unit_quaternion(), end.rotation.to_unit_quaternion());
        let turn = Rotation::from(first.inverse() * last).to_rotvec_radians();
        let is_half_turn = (turn.norm() - std::f64::consts::PI).abs() < 1e-9;
        let turn = if is_half_turn && turn.dot(intended) < 0.0 { -turn } else { turn };
        let shift = end.translation - start.translation;
        let shift = match self {
            Self::Linear => shift * fraction,
            Self::Arc => first * along_screw(&turn, &(first.inverse() * shift), fraction),
        };
        Rigid {
            rotation: (first * nalgebra::UnitQuaternion::new(turn * fraction)).into(),
            translation: start.translation + shift,
        }
    }
}

/// Part of a screw motion's shift: evenly along its axis, and round a circle across it.
fn along_screw(turn: &Vector3<f64>, shift: &Vector3<f64>, fraction: f64) -> Vector3<f64> {
    let angle = turn.norm();
    if angle < 1e-12 {
        return shift * fraction;
    }
    let along = turn * shift.dot(turn) / (angle * angle);
    // A part's chord is shorter than the whole chord, and lags it by half of the turn that is left.
    let chord = nalgebra::UnitQuaternion::new(turn * (fraction - 1.0) / 2.0) * (shift - along);
    along * fraction + chord * (angle * fraction / 2.0).sin() / (angle / 2.0).sin()
}
