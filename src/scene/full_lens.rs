//! A lens with every term that photogrammetry has, measured in any of the ways that its files measure one.

use nalgebra::{Point2, Vector2};

use super::{Lens, lens::no_size};
use crate::{Distortion, ImageConvention, Intrinsics, Result, geometry::rotation::require_finite};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct FullLens {
    pub size: Option<[u32; 2]>,
    /// What `focal`, `principal` and `skew` are in.
    pub measure: Measure,
    pub focal: [f64; 2],
    pub principal: [f64; 2],
    /// How far right a point moves for each unit that it lies below the axis, on the plane at depth 1.
    pub skew: f64,
    pub bend: Bend,
    /// The factors of r², r⁴, r⁶ and r⁸.
    pub radial: [f64; 4],
    /// OpenCV's k4, k5 and k6, which divide.
    pub rational: [f64; 3],
    /// OpenCV's p1 and p2. Metashape and RealityCapture list them the other way round.
    pub tangential: [f64; 2],
    /// The factors of r² and r⁴ on the tangential part, which are Metashape's p3 and p4.
    pub growth: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Measure {
    /// With y running down.
    Pixels(ImageConvention),
    /// Lengths of the image's longer side, from its middle.
    LongerSides,
}

/// What the terms act on.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Bend {
    /// The ideal point.
    Perspective,
    /// The ray's angle.
    Fisheye,
    /// The measured point m, whose ideal point is m (1 + k1 |m|²).
    Undoing,
    /// The same, with m / (1 + k1 |m|²).
    Division,
}

/// Up to as many numbers as fit, and then zeros.
pub(crate) fn padded<const N: usize>(numbers: &[f64]) -> [f64; N] {
    std::array::from_fn(|index| numbers.get(index).copied().unwrap_or(0.0))
}

impl FullLens {
    pub fn pinhole(size: Option<[u32; 2]>, measure: Measure, focal: [f64; 2], principal: [f64; 2]) -> Self {
        let (radial, rational, tangential, growth) = Default::default();
        Self {
            size,
            measure,
            focal,
            principal,
            skew: 0.0,
            bend: Bend::Perspective,
            radial,
            rational,
            tangential,
            growth,
        }
    }

    pub fn with_distortion(self, distortion: Distortion) -> Self {
        match distortion {
            Distortion::None => self,
            Distortion::RadialTangential([k1, k2, p1, p2, k3, k4, k5, k6]) => {
                Self { radial: [k1, k2, k3, 0.0], tangential: [p1, p2], rational: [k4, k5, k6], ..self }
            }
            Distortion::Fisheye(radial) => Self { bend: Bend::Fisheye, radial, ..self },
        }
    }

    pub fn of(lens: &Lens) -> Result<Self> {
        let pinhole =
            |size, image, [fx, fy, cx, cy]: [f64; 4]| Self::pinhole(size, Measure::Pixels(image), [fx, fy], [cx, cy]);
        Ok(match *lens {
            Lens::Full(full) => full,
            Lens::Pixels { fx_fy_cx_cy, image } => pinhole(None, image, fx_fy_cx_cy),
            _ => {
                let lens = lens.intrinsics()?;
                pinhole(Some(lens.size()), lens.image(), lens.fx_fy_cx_cy()).with_distortion(lens.distortion())
            }
        })
    }

    /// Checks it, and gives the plainest kind of lens that is exactly this one.
    pub fn into_lens(self) -> Result<Lens> {
        let Self { focal: [fx, fy], principal: [cx, cy], .. } = self;
        require_finite(
            "the lens",
            &[&self.radial[..], &self.rational, &self.tangential, &self.growth, &[self.skew]].concat(),
        )
        .map_err(|error| crate::Error::data(error.message()))?;
        Intrinsics::new(self.size.unwrap_or([1, 1]), [fx, fy, cx, cy], ImageConvention::COLMAP)?;
        let is_plain = self == Self::pinhole(None, self.measure, self.focal, self.principal);
        Ok(match self.measure {
            _ if self.size.is_some() && self.lacks(&self.in_opencv()).is_empty() => self.intrinsics()?.into(),
            Measure::Pixels(image) if is_plain && image != ImageConvention::CENTERED => {
                Lens::Pixels { fx_fy_cx_cy: [fx, fy, cx, cy], image }
            }
            _ => Lens::Full(self),
        })
    }

    /// The same lens, measured in another way. Most changes need the size.
    pub fn measured(self, measure: Measure) -> Result<Self> {
        let is_cornered = |measure| matches!(measure, Measure::Pixels(image) if image != ImageConvention::CENTERED);
        let size = match self.size {
            _ if measure == self.measure => return Ok(self),
            None if is_cornered(measure) && is_cornered(self.measure) => [0, 0],
            size => size.ok_or_else(no_size)?,
        };
        let [(from, old_unit), (to, new_unit)] = [self.measure, measure].map(|measure| match measure {
            Measure::Pixels(image) => (image, 1.0),
            Measure::LongerSides => (ImageConvention::CENTERED, f64::from(size[0].max(size[1]))),
        });
        let length = |length: f64| length * old_unit / new_unit;
        let principal = from.pixel_in(to, size, Point2::from(self.principal) * old_unit) / new_unit;
        Ok(Self {
            measure,
            focal: self.focal.map(length),
            principal: principal.into(),
            skew: length(self.skew),
            ..self
        })
    }

    /// With `factors` on the lengths along x and along y.
    pub fn stretched(self, [x, y]: [f64; 2]) -> Self {
        Self { focal: [self.focal[0] * x, self.focal[1] * y], skew: self.skew * x, ..self }
    }

    /// With terms that act on the ideal point or its angle, as most formats' do.
    pub fn forward(self) -> Self {
        match self.bend {
            Bend::Undoing => Self { bend: Bend::Perspective, radial: padded(&[-self.radial[0] + 0.0]), ..self },
            Bend::Division => Self { bend: Bend::Perspective, radial: [0.0; 4], ..self },
            _ => self,
        }
    }

    /// Without the terms that OpenCV's models lack.
    pub fn in_opencv(self) -> Self {
        Self::pinhole(self.size, self.measure, self.focal, self.principal).with_distortion(self.distortion())
    }

    /// Only `count` radial terms of a perspective lens, and no others.
    pub fn radial_only(self, count: usize) -> Self {
        let radial = padded(&self.forward().radial[..count]);
        Self { radial, ..Self::pinhole(self.size, self.measure, self.focal, self.principal) }
    }

    /// The nearest of OpenCV's.
    pub fn distortion(self) -> Distortion {
        let Self { bend, radial: radial @ [k1, k2, k3, _], tangential: [p1, p2], rational: [k4, k5, k6], .. } =
            self.forward();
        match bend {
            Bend::Fisheye => Distortion::Fisheye(radial),
            _ => Distortion::from_opencv(&[k1, k2, p1, p2, k3, k4, k5, k6]).unwrap_or_default(),
        }
    }

    /// The nearest of OpenCV's.
    pub fn intrinsics(self) -> Result<Intrinsics> {
        let image = if self.measure == Measure::Pixels(ImageConvention::OPENCV) {
            ImageConvention::OPENCV
        } else {
            ImageConvention::COLMAP
        };
        let Self { size, focal: [fx, fy], principal: [cx, cy], .. } = self.measured(Measure::Pixels(image))?;
        Intrinsics::new(size.ok_or_else(no_size)?, [fx, fy, cx, cy], image)?.with_distortion(self.distortion())
    }

    /// Its terms that `kept`, which is measured in the same way, does not have.
    pub fn lacks(&self, kept: &Self) -> Vec<&'static str> {
        let is_unbent = self.radial == [0.0; 4] && self.bend != Bend::Fisheye;
        let model = if self.bend == Bend::Division { "division model" } else { "exact form of its radial term" };
        let mut terms = vec![
            ("second focal length", self.focal != kept.focal),
            ("principal point", self.principal != kept.principal),
            ("skew", self.skew != kept.skew),
            (model, self.bend != kept.bend && !is_unbent),
        ];
        let radial = ["k1", "k2", "k3", "k4"].into_iter().zip(self.radial.iter().zip(kept.radial));
        terms.extend(
            radial.map(|(name, (own, kept))| (name, *own != 0.0 && kept == 0.0 && self.bend != Bend::Division)),
        );
        terms.extend([
            ("rational terms", self.rational != kept.rational),
            ("tangential terms", self.tangential != kept.tangential),
            ("p3 and p4", self.growth != kept.growth),
        ]);
        terms.into_iter().filter_map(|(name, is_lacking)| is_lacking.then_some(name)).collect()
    }

    /// The most pixels by which the image's edge moves if `kept` stands in for it. Without a size, a usual one is taken.
    pub fn largest_shift(self, kept: Self) -> f64 {
        let usual = match self.measure {
            Measure::LongerSides => [4000.0, 3000.0],
            Measure::Pixels(ImageConvention::CENTERED) => [self.focal[0], 0.75 * self.focal[0]],
            Measure::Pixels(_) => self.principal.map(|half| 2.0 * half),
        };
        let size = self.size.unwrap_or(usual.map(|side| (side as u32).max(1)));
        let [real, kept] = [self, kept].map(|lens| {
            Self { size: Some(size), ..lens }.measured(Measure::Pixels(ImageConvention::COLMAP)).unwrap_or(lens)
        });
        let shift = |index: u32| {
            let pixel =
                [(index % 3, 0), (index / 3, 1)].map(|(step, axis)| f64::from(step) * f64::from(size[axis]) / 2.0);
            let seen = Vector2::from([0, 1].map(|axis| (pixel[axis] - real.principal[axis]) / real.focal[axis]));
            let ray = real.distortion().remove(seen).unwrap_or(seen);
            (real.pixel_of(ray) - kept.pixel_of(ray)).norm()
        };
        (0..9).map(shift).fold(0.0, f64::max)
    }

    /// Where a point of the plane at depth 1 is seen.
    fn pixel_of(self, ideal: Vector2<f64>) -> Vector2<f64> {
        let Self { radial: [k1, k2, k3, k4], rational: [d1, d2, d3], tangential: [p1, p2], growth: [g1, g2], .. } =
            self;
        let p = if self.bend == Bend::Fisheye { Distortion::Fisheye([0.0; 4]).apply(ideal) } else { ideal };
        let r2 = p.norm_squared();
        let only = |terms: &[f64]| Distortion::RadialTangential(padded(terms));
        let seen = match self.bend {
            Bend::Undoing => only(&[k1]).remove(p).unwrap_or(p),
            Bend::Division => p * 2.0 / (1.0 + (1.0 - 4.0 * k1 * r2).max(0.0).sqrt()),
            Bend::Perspective | Bend::Fisheye => {
                let radial =
                    (1.0 + r2 * (k1 + r2 * (k2 + r2 * (k3 + r2 * k4)))) / (1.0 + r2 * (d1 + r2 * (d2 + r2 * d3)));
                p * radial + (only(&[0.0, 0.0, p1, p2]).apply(p) - p) * (1.0 + r2 * (g1 + r2 * g2))
            }
        };
        Vector2::new(self.focal[0] * seen.x + self.skew * seen.y, self.focal[1] * seen.y)
            + Vector2::from(self.principal)
    }
}

/// What a format drops of a scene's lenses, for one warning about them all.
#[derive(Default)]
pub(crate) struct Dropped {
    terms: Vec<&'static str>,
    pixels: f64,
    is_estimate: bool,
}

impl Dropped {
    pub fn add(&mut self, real: FullLens, kept: FullLens) {
        let terms = real.lacks(&kept);
        if !terms.is_empty() {
            self.pixels = self.pixels.max(real.largest_shift(kept));
            self.is_estimate |= real.size.is_none() || real.bend == Bend::Division;
            self.terms.extend(Vec::from_iter(terms.into_iter().filter(|term| !self.terms.contains(term))));
        }
    }

    /// `subject` is what cannot hold them.
    pub fn in_words(&self, subject: &str) -> Option<String> {
        let (terms, about) = (self.terms.join(", "), if self.is_estimate { "about " } else { "" });
        (self.pixels > 1e-6).then(|| {
            format!("{subject} cannot hold the lens's {terms}, so the lens is changed: points land up to {about}{:.3} pixels from where they did", self.pixels)
        })
    }
}
