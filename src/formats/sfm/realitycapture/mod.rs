//! `realitycapture` and `realitycapture-csv`: RealityCapture's and RealityScan's cameras, which have no image size.

mod csv;
mod xmp;

pub(crate) use csv::FORMAT as CSV;
pub(crate) use xmp::FORMAT as XMP;

use crate::scene::{FullLens, Measure};

/// Focal lengths are given for a longer side of this many millimetres.
const FILM_MM: f64 = 36.0;

/// `terms` are k1 to k4, t1 and t2.
fn lens(focal_mm: f64, principal: [f64; 2], [k1, k2, k3, k4, t1, t2]: [f64; 6]) -> FullLens {
    let pinhole = FullLens::pinhole(None, Measure::LongerSides, [focal_mm / FILM_MM; 2], principal);
    FullLens { radial: [k1, k2, k3, k4], tangential: [t2, t1], ..pinhole }
}

fn terms(lens: &FullLens) -> [f64; 6] {
    let FullLens { radial: [k1, k2, k3, k4], tangential: [t2, t1], .. } = *lens;
    [k1, k2, k3, k4, t1, t2]
}
