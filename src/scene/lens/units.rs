//! The units that files give a lens in, and conversion between them.

use nalgebra::Point2;

use super::{Lens, errors::no_size};
use crate::{ImageConvention, Result};

/// The units of a lens's focal lengths, principal point and skew. In all of them, y runs down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LensUnits {
    Pixels(ImageConvention),
    /// Lengths of the image's longer side, from the middle of the image.
    LongerSides,
    /// Fractions of the image's width and height, from its top left corner. Only a plain pinhole of unknown size is
    /// kept in these.
    Fractions {
        /// Which focal lengths the file gives. A missing one equals the other in pixels.
        has_focal: [bool; 2],
    },
}

impl LensUnits {
    pub(super) fn is_pixels_from_corner(self) -> bool {
        matches!(self, Self::Pixels(image) if image != ImageConvention::CENTERED)
    }

    /// Where the coordinates start, and how many pixels one unit is. Fractions have no single scale.
    fn origin_and_scale(self, size: [u32; 2]) -> Option<(ImageConvention, f64)> {
        match self {
            Self::Pixels(image) => Some((image, 1.0)),
            Self::LongerSides => Some((ImageConvention::CENTERED, f64::from(size[0].max(size[1])))),
            Self::Fractions { .. } => None,
        }
    }
}

impl Lens {
    /// The same lens in other units, for a writer that takes its numbers from the fields. Most changes need the size.
    /// A lens that the fields do not describe in full is refused.
    pub fn in_units(&self, units: LensUnits) -> Result<Self> {
        if self.is_general() || self.is_unsized_pinhole() {
            return self.converted(units);
        }
        let distortion = self.intrinsics()?.distortion().into();
        Self { distortion, colmap_model: None, ..self.clone() }.converted(units)
    }

    /// Converts the focal lengths, the principal point and the skew, and looks at nothing else.
    pub(super) fn converted(&self, units: LensUnits) -> Result<Self> {
        if units == self.units {
            return Ok(self.clone());
        }
        let size = match self.size {
            Some(size) => size,
            // Only the first pixel's centre differs, so any size gives the same result.
            None if units.is_pixels_from_corner() && self.units.is_pixels_from_corner() => [0, 0],
            None => return Err(no_size()),
        };
        let (old_origin, old_scale) = self.units.origin_and_scale(size).ok_or_else(no_size)?;
        let (new_origin, new_scale) = units.origin_and_scale(size).ok_or_else(no_size)?;
        let length = |length: f64| length * old_scale / new_scale;
        let principal = old_origin.pixel_in(new_origin, size, Point2::from(self.principal) * old_scale) / new_scale;
        Ok(Self {
            units,
            focal: self.focal.map(length),
            principal: principal.into(),
            skew: length(self.skew),
            ..self.clone()
        })
    }
}
