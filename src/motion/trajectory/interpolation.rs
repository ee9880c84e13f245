//! The poses between two poses.

use nalgebra::Vector3;
use strum::{Display, VariantArray, VariantNames};

use crate::{Rotation, error::wording::parse_by_name, geometry::pose::Rigid};

/// How a camera travels from one keyframe to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Interpolation {
    /// As NeoVerse does: the position along a straight line, the rotation the shortest way. An
    /// orbit cuts along its chord, and a rotation of more than 180° goes the short way.
    #[default]
    Linear,
    /// Every move advances evenly, so an orbit keeps its radius and a 360° pan goes round once.
    /// Between poses that were not given as moves, the camera follows the screw that joins them.
    Arc,
}
parse_by_name!(Interpolation, "interpolation");

impl Interpolation {
    /// The camera-to-world pose at `fraction` of the way from `start` to `end`.
    pub(crate) fn between(self, start: &Rigid, end: &Rigid, fraction: f64) -> Rigid {
        self.between_toward(start, end, fraction, &Vector3::zeros())
    }

    /// Like [`between`](Self::between). A rotation of 180° is equally short either way, and takes the sense of the
    /// rotation vector `intended`.
    pub(super) fn between_toward(self, start: &Rigid, end: &Rigid, fraction: f64, intended: &Vector3<f64>) -> Rigid {
        let (first, last) = (start.rotation.to_unit_quaternion(), end.rotation.to_unit_quaternion());
        let rotation = Rotation::from(first.inverse() * last).to_rotvec_radians();
        let is_half_turn = (rotation.norm() - std::f64::consts::PI).abs() < 1e-9;
        let rotation = if is_half_turn && rotation.dot(intended) < 0.0 { -rotation } else { rotation };
        let translation = end.translation - start.translation;
        let translation = match self {
            Self::Linear => translation * fraction,
            Self::Arc => first * along_screw(&rotation, &(first.inverse() * translation), fraction),
        };
        Rigid {
            rotation: (first * nalgebra::UnitQuaternion::new(rotation * fraction)).into(),
            translation: start.translation + translation,
        }
    }
}

/// Part of a screw motion's translation: evenly along its axis, and round a circle across it.
fn along_screw(rotation: &Vector3<f64>, translation: &Vector3<f64>, fraction: f64) -> Vector3<f64> {
    let angle = rotation.norm();
    if angle < 1e-12 {
        return translation * fraction;
    }
    let along = rotation * translation.dot(rotation) / (angle * angle);
    // A part's chord is shorter than the whole chord, and lags it by half of the rotation that is left.
    let chord = nalgebra::UnitQuaternion::new(rotation * (fraction - 1.0) / 2.0) * (translation - along);
    along * fraction + chord * (angle * fraction / 2.0).sin() / (angle / 2.0).sin()
}
