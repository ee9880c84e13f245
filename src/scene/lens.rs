//! What a file knows of a camera's optics.

use nalgebra::{Point2, Vector2};

use super::{FullLens, Measure};
use crate::{
    Distortion, Error, ImageConvention, Intrinsics, Result,
    error::{Setting, message},
};

/// One of COLMAP's camera models, which between them cover every other format's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Model {
    pub id: usize,
}

/// Names and parameters, in the order of COLMAP's ids.
const MODELS: [(&str, &str); 18] = [
    ("SIMPLE_PINHOLE", "f cx cy"),
    ("PINHOLE", "fx fy cx cy"),
    ("SIMPLE_RADIAL", "f cx cy k1"),
    ("RADIAL", "f cx cy k1 k2"),
    ("OPENCV", "fx fy cx cy k1 k2 p1 p2"),
    ("OPENCV_FISHEYE", "fx fy cx cy k1 k2 k3 k4"),
    ("FULL_OPENCV", "fx fy cx cy k1 k2 p1 p2 k3 k4 k5 k6"),
    ("FOV", "fx fy cx cy omega"),
    ("SIMPLE_RADIAL_FISHEYE", "f cx cy k1"),
    ("RADIAL_FISHEYE", "f cx cy k1 k2"),
    ("THIN_PRISM_FISHEYE", "fx fy cx cy k1 k2 p1 p2 k3 k4 sx1 sy1"),
    ("RAD_TAN_THIN_PRISM_FISHEYE", "fx fy cx cy k0 k1 k2 k3 k4 k5 p0 p1 s0 s1 s2 s3"),
    ("SIMPLE_DIVISION", "f cx cy k"),
    ("DIVISION", "fx fy cx cy k"),
    ("SIMPLE_FISHEYE", "f cx cy"),
    ("FISHEYE", "fx fy cx cy"),
    ("EUCM", "fx fy cx cy alpha beta"),
    ("EQUIRECTANGULAR", "w h"),
];

impl Model {
    pub fn from_id(id: i64) -> Result<Self> {
        let id = usize::try_from(id)
            .ok()
            .filter(|&id| id < MODELS.len())
            .ok_or_else(|| Error::data(format!("unknown camera model {id}, expected 0 to 17")))?;
        Ok(Self { id })
    }

    pub fn from_name(name: &str) -> Result<Self> {
        let id = MODELS.iter().position(|(known, _)| known.eq_ignore_ascii_case(name));
        id.map(|id| Self { id }).ok_or_else(|| {
            crate::error::wording::unknown("camera model", name, &MODELS.map(|(name, _)| name))
                .with_kind(crate::ErrorKind::Data)
        })
    }

    pub fn name(self) -> &'static str {
        MODELS[self.id].0
    }

    pub fn parameters(self) -> impl Iterator<Item = &'static str> {
        MODELS[self.id].1.split(' ')
    }
}

/// A camera model with its size and parameters. Pixels run from the top left.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Calibration {
    pub model: Model,
    pub size: [u32; 2],
    pub parameters: Vec<f64>,
    pub image: ImageConvention,
}

impl Calibration {
    /// The simplest model that projects exactly as `intrinsics` do.
    pub fn of(intrinsics: Intrinsics) -> Self {
        let image = if intrinsics.image() == ImageConvention::OPENCV {
            ImageConvention::OPENCV
        } else {
            ImageConvention::COLMAP
        };
        let distortion = intrinsics.distortion();
        let (id, count) = match distortion {
            Distortion::None => (1, 0),
            Distortion::RadialTangential([_, _, _, _, 0.0, 0.0, 0.0, 0.0]) => (4, 4),
            Distortion::RadialTangential(_) => (6, 8),
            Distortion::Fisheye(_) => (5, 4),
        };
        let parameters = [&intrinsics.in_image(image).fx_fy_cx_cy(), &distortion.coefficients()[..count]].concat();
        Self { model: Model { id }, size: intrinsics.size(), parameters, image }
    }

    /// Changes the parameters that have one of these names.
    fn changed(&self, names: &[&str], change: impl Fn(f64) -> f64) -> Vec<f64> {
        self.model
            .parameters()
            .zip(&self.parameters)
            .map(|(name, &value)| if names.contains(&name) { change(value) } else { value })
            .collect()
    }

    /// The parameters, with the principal point counted as `image` does.
    pub fn parameters_in(&self, image: ImageConvention) -> Vec<f64> {
        self.changed(&["cx", "cy"], |center| self.image.pixel_in(image, self.size, Point2::new(center, 0.0)).x)
    }

    fn intrinsics(&self) -> Result<Intrinsics> {
        let get = |name: &str| {
            self.model.parameters().zip(&self.parameters).find(|(known, _)| *known == name).map(|(_, &value)| value)
        };
        let value = |name| get(name).unwrap_or(0.0);
        let distortion = match self.model.id {
            0..=4 | 6 => Distortion::from_opencv(&["k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"].map(value))?,
            5 | 8 | 9 | 14 | 15 => Distortion::Fisheye(["k1", "k2", "k3", "k4"].map(value)),
            _ => return Err(other_model(&format!("COLMAP's {} model", self.model.name()))),
        };
        let [fx, fy] = ["fx", "fy"].map(|name| get("f").unwrap_or(value(name)));
        Intrinsics::new(self.size, [fx, fy, value("cx"), value("cy")], self.image)?.with_distortion(distortion)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Lens {
    Calibrated(Calibration),
    /// A pinhole known only in fractions of an image of unknown size. A focal length that is
    /// missing is the other one, in pixels.
    Fractions {
        focal: [Option<f64>; 2],
        principal: [f64; 2],
    },
    /// A pinhole in pixels from the top left, for an image of unknown size.
    Pixels {
        fx_fy_cx_cy: [f64; 4],
        image: ImageConvention,
    },
    /// One that has more terms than those, or more than a pinhole's and no size.
    Full(FullLens),
    /// A lens that cannot be worked out without the size.
    Unsized,
    /// A model that only its own format has.
    Foreign(String),
}

impl From<Intrinsics> for Lens {
    fn from(intrinsics: Intrinsics) -> Self {
        Self::Calibrated(Calibration::of(intrinsics))
    }
}

impl Lens {
    /// A pinhole in fractions of an image of unknown size. A missing focal length is the other one, in pixels.
    pub fn in_fractions(focal: [Option<f64>; 2], principal: [f64; 2]) -> Self {
        Self::Fractions { focal, principal }
    }

    /// The focal lengths and the principal point, if the lens is known only in fractions of the image.
    pub fn as_fractions(&self) -> Option<([Option<f64>; 2], [f64; 2])> {
        if let Self::Fractions { focal, principal } = *self { Some((focal, principal)) } else { None }
    }

    /// A lens that only its own format can store. `model` says what it is, for the error.
    pub fn unsupported(model: String) -> Self {
        Self::Foreign(model)
    }

    pub fn is_unsupported(&self) -> bool {
        matches!(self, Self::Foreign(_))
    }

    /// A lens that cannot be worked out until the file is read again with the image size.
    pub fn needing_size() -> Self {
        Self::Unsized
    }

    pub fn centered(focal: [Option<f64>; 2]) -> Self {
        Self::Fractions { focal, principal: [0.5; 2] }
    }

    /// A pinhole as a file gives it. Numbers that are none make a lens that no other format can take.
    pub fn pinhole(fx_fy_cx_cy: [f64; 4], size: Option<[u32; 2]>, image: ImageConvention) -> Self {
        match (Intrinsics::new(size.unwrap_or([1, 1]), fx_fy_cx_cy, image), size) {
            (Ok(intrinsics), Some(_)) => intrinsics.into(),
            (Ok(_), None) => Self::Pixels { fx_fy_cx_cy, image },
            (Err(_), _) => Self::Foreign(format!("the intrinsics {fx_fy_cx_cy:?}")),
        }
    }

    /// The numbers of a pinhole of unknown size, with the first pixel's centre where `wanted` has it.
    pub fn unsized_pixels(&self, wanted: ImageConvention) -> Option<[f64; 4]> {
        let &Self::Pixels { fx_fy_cx_cy: [fx, fy, cx, cy], image } = self else { return None };
        let center = image.pixel_in(wanted, [1, 1], Point2::new(cx, cy));
        Some([fx, fy, center.x, center.y])
    }

    /// One that sees the whole sphere.
    pub fn equirectangular(size: [u32; 2]) -> Self {
        Self::Calibrated(Calibration {
            model: Model { id: 17 },
            size,
            parameters: size.map(f64::from).into(),
            image: ImageConvention::COLMAP,
        })
    }

    pub fn size(&self) -> Option<[u32; 2]> {
        match self {
            Self::Calibrated(camera) => Some(camera.size),
            Self::Full(full) => full.size,
            _ => None,
        }
    }

    /// For the same image, stretched to `size`.
    pub fn resized(&self, size: [u32; 2]) -> Result<Self> {
        match self {
            Self::Fractions { .. } | Self::Full(FullLens { size: None, measure: Measure::LongerSides, .. }) => {
                self.sized(size)
            }
            Self::Full(full) => {
                let (full, old) =
                    (full.measured(Measure::Pixels(ImageConvention::COLMAP))?, full.size.ok_or_else(no_size)?);
                let factors = [0, 1].map(|axis| f64::from(size[axis]) / f64::from(old[axis]));
                let principal = [0, 1].map(|axis| full.principal[axis] * factors[axis]);
                FullLens { size: Some(size), principal, ..full.stretched(factors) }.into_lens()
            }
            _ => Ok(self.intrinsics()?.resized(size)?.into()),
        }
    }

    /// Gives a size to a lens that has none, and checks that of one that has.
    pub fn sized(&self, size: [u32; 2]) -> Result<Self> {
        let [w, h] = size.map(f64::from);
        match *self {
            Self::Fractions { focal: [x, y], principal: [cx, cy] } => {
                let (fx, fy) = (x.map(|x| x * w), y.map(|y| y * h));
                let [fx, fy] = [fx.or(fy), fy.or(fx)].map(Option::unwrap_or_default);
                Ok(Intrinsics::new(size, [fx, fy, cx * w, cy * h], ImageConvention::COLMAP)?.into())
            }
            Self::Pixels { fx_fy_cx_cy, image } => Ok(Intrinsics::new(size, fx_fy_cx_cy, image)?.into()),
            Self::Full(full @ FullLens { size: None, .. }) => FullLens { size: Some(size), ..full }.into_lens(),
            Self::Calibrated(Calibration { size: [own_w, own_h], .. })
            | Self::Full(FullLens { size: Some([own_w, own_h]), .. })
                if [own_w, own_h] != size =>
            {
                Err(Error::usage(message!(
                    Setting::ImageSize,
                    " is {w}x{h}, but the input's images are {own_w}x{own_h}"
                ))
                .with_hint(message!(
                    "leave it out, rescale the intrinsics with ",
                    Setting::Resize,
                    ", or replace the camera altogether with ",
                    Setting::Intrinsics
                )))
            }
            _ => Ok(self.clone()),
        }
    }

    pub fn zoomed(&self, zoom: f64) -> Self {
        match self {
            Self::Calibrated(calibration) => Self::Calibrated(Calibration {
                parameters: calibration.changed(&["f", "fx", "fy"], |focal| focal * zoom),
                ..calibration.clone()
            }),
            &Self::Fractions { focal, principal } => {
                Self::Fractions { focal: focal.map(|focal| Some(focal? * zoom)), principal }
            }
            &Self::Pixels { fx_fy_cx_cy: [fx, fy, cx, cy], image } => {
                Self::Pixels { fx_fy_cx_cy: [fx * zoom, fy * zoom, cx, cy], image }
            }
            Self::Full(full) => Self::Full(full.stretched([zoom; 2])),
            other => other.clone(),
        }
    }

    /// The zoom that makes this lens into `other`, if one does.
    pub fn zoom_to(&self, other: &Self) -> Option<f64> {
        let numbers = |lens: &Self| match lens {
            Self::Calibrated(camera) => Some((Some((camera.model, camera.size)), camera.parameters.clone())),
            Self::Fractions { focal, principal } => {
                Some((None, focal.iter().flatten().chain(principal).copied().collect::<Vec<_>>()))
            }
            Self::Pixels { fx_fy_cx_cy, .. } => Some((None, fx_fy_cx_cy.to_vec())),
            _ => None,
        };
        let (kind, wanted) = numbers(other)?;
        let zoom = wanted.first()? / numbers(self)?.1.first()?;
        let (own_kind, zoomed) = numbers(&self.zoomed(zoom))?;
        let is_same = own_kind == kind
            && zoomed.len() == wanted.len()
            && zoomed.iter().zip(&wanted).all(|(a, b)| (a - b).abs() <= 1e-9 * b.abs());
        is_same.then_some(zoom)
    }

    /// The lens as one of OpenCV's models, or the nearest to a full one. The error says what is missing, and which flag gives it.
    pub fn intrinsics(&self) -> Result<Intrinsics> {
        match self {
            Self::Calibrated(calibration) => calibration.intrinsics(),
            Self::Full(full) => full.intrinsics(),
            Self::Fractions { .. } | Self::Pixels { .. } | Self::Unsized => Err(no_size()),
            Self::Foreign(model) => Err(other_model(model)),
        }
    }
}

pub(crate) fn no_size() -> Error {
    Error::usage("the image size is needed, and the input does not hold it").with_hint(message!(
        "give it with ",
        Setting::ImageSize.like("WIDTHxHEIGHT"),
        " (or name the images' folder with ",
        Setting::Names,
        ")"
    ))
}

pub(crate) fn no_lens() -> Error {
    Error::usage("intrinsics are needed, and the input holds none").with_hint(message!(
        "give ",
        Setting::Intrinsics.like("FX,FY,CX,CY"),
        " or ",
        Setting::Fov.like("DEGREES"),
        ", with ",
        Setting::ImageSize.like("WIDTHxHEIGHT")
    ))
}

pub(crate) fn other_model(model: &str) -> Error {
    Error::data(format!("the input has {model}, and the output has no lens that projects in the same way")).with_hint(
        message!(
            "undistort the images first, or give the camera to write with ",
            Setting::Intrinsics,
            " and ",
            Setting::ImageSize
        ),
    )
}

/// The most pixels by which the image's edge moves if `kept` stands in for `real`.
pub(crate) fn largest_shift(real: &Intrinsics, kept: &Intrinsics) -> f64 {
    let (real, kept) = (real.in_image(ImageConvention::COLMAP), kept.in_image(ImageConvention::COLMAP));
    let size = Vector2::from(real.size().map(f64::from));
    let pixels = (0..9)
        .map(|index| Point2::from(size.component_mul(&Vector2::new(f64::from(index % 3), f64::from(index / 3))) / 2.0));
    pixels.filter_map(|pixel| Some((real.pixel_of(kept.on_plane(pixel)?) - pixel).norm())).fold(0.0, f64::max)
}
