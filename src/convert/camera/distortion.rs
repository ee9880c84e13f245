//! OpenCV's two lens models.

use nalgebra::{Matrix2, Vector2};

use crate::{Error, Result};

/// How a lens bends rays. The coefficients are OpenCV's, and mean the same in every convention.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Distortion {
    /// A pinhole.
    #[default]
    None,
    /// `k1 k2 p1 p2 k3 k4 k5 k6`, of which the last three form a denominator.
    RadialTangential([f64; 8]),
    /// `k1 k2 k3 k4` of the equidistant model. With all four zero, it is still no pinhole.
    Fisheye([f64; 4]),
}

impl Distortion {
    /// From OpenCV's list of 4, 5 or 8 coefficients, `k1 k2 p1 p2 [k3 [k4 k5 k6]]`.
    ///
    /// # Errors
    ///
    /// If the list has another length.
    pub fn from_opencv(coefficients: &[f64]) -> Result<Self> {
        if !matches!(coefficients.len(), 4 | 5 | 8) {
            return Err(Error::usage(format!(
                "found {} distortion coefficients, expected k1,k2,p1,p2[,k3[,k4,k5,k6]]",
                coefficients.len()
            )));
        }
        let all = std::array::from_fn(|index| coefficients.get(index).copied().unwrap_or(0.0));
        Ok(if all == [0.0; 8] { Self::None } else { Self::RadialTangential(all) })
    }

    /// Its coefficients in OpenCV's order. There are none, 8 or 4.
    pub fn coefficients(&self) -> &[f64] {
        match self {
            Self::None => &[],
            Self::RadialTangential(coefficients) => coefficients,
            Self::Fisheye(coefficients) => coefficients,
        }
    }

    /// Moves a point of the plane at depth 1, with x right and y down.
    pub(crate) fn apply(&self, p: Vector2<f64>) -> Vector2<f64> {
        let r2 = p.norm_squared();
        match *self {
            Self::RadialTangential([k1, k2, p1, p2, k3, k4, k5, k6]) => {
                let radial = (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
                let twice_xy = 2.0 * p.x * p.y;
                p * radial
                    + Vector2::new(
                        p1 * twice_xy + p2 * (r2 + 2.0 * p.x * p.x),
                        p1 * (r2 + 2.0 * p.y * p.y) + p2 * twice_xy,
                    )
            }
            Self::Fisheye(k) if r2 > 0.0 => p * (fisheye_radius(k, r2.sqrt().atan()) / r2.sqrt()),
            _ => p,
        }
    }

    /// The point nearest the axis that [`apply`](Self::apply) moves to `target`, if there is one.
    pub(crate) fn remove(&self, target: Vector2<f64>) -> Option<Vector2<f64>> {
        match *self {
            Self::RadialTangential(_) => solve(|p| self.apply(p), target),
            Self::Fisheye(k) if target != Vector2::zeros() => {
                let angle = solve(|p| Vector2::new(fisheye_radius(k, p.x), p.y), Vector2::new(target.norm(), 0.0))?.x;
                (angle < std::f64::consts::FRAC_PI_2).then(|| target.normalize() * angle.tan())
            }
            _ => Some(target),
        }
    }
}

fn fisheye_radius([k1, k2, k3, k4]: [f64; 4], angle: f64) -> f64 {
    let a2 = angle * angle;
    angle * (1.0 + a2 * (k1 + a2 * (k2 + a2 * (k3 + a2 * k4))))
}

/// Newton's method, walking out from the axis. Far from the axis a polynomial folds back, and the
/// walk fails there instead of finding a ray that the lens never saw.
fn solve(map: impl Fn(Vector2<f64>) -> Vector2<f64>, target: Vector2<f64>) -> Option<Vector2<f64>> {
    const STAGES: u32 = 4;
    const NUDGE: f64 = 1e-6;
    let mut p = Vector2::zeros();
    for stage in 1..=STAGES {
        let goal = target * f64::from(stage) / f64::from(STAGES);
        let mut has_converged = false;
        for _ in 0..40 {
            let slope = |along: Vector2<f64>| (map(p + along * NUDGE) - map(p - along * NUDGE)) / (2.0 * NUDGE);
            let jacobian = Matrix2::from_columns(&[slope(Vector2::x()), slope(Vector2::y())]);
            let is_unfolded = jacobian.determinant() > 0.0 && jacobian.trace() > 0.0;
            if !is_unfolded {
                return None;
            }
            let step = jacobian.try_inverse()? * (goal - map(p));
            p += step;
            has_converged = step.norm() <= 1e-13 * (1.0 + p.norm());
            if has_converged {
                break;
            }
        }
        if !has_converged {
            return None;
        }
    }
    Some(p)
}
