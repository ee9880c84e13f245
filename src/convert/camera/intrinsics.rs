//! Pinhole intrinsics, in each of the forms that frameworks give them.

use nalgebra::{Matrix3, Matrix4, Point2, Vector2};

use super::Distortion;
use crate::{Error, ImageConvention, ImageY, Result};

/// A camera's image size, focal lengths, principal point and lens.
///
/// It knows its [`ImageConvention`], so the half pixel between frameworks is never lost:
///
/// ```
/// use reaxis::{ImageConvention, Intrinsics};
///
/// let opencv = Intrinsics::new([640, 480], [525.0, 525.0, 319.5, 239.5], ImageConvention::OPENCV)?;
/// assert_eq!(opencv.in_image(ImageConvention::COLMAP).fx_fy_cx_cy(), [525.0, 525.0, 320.0, 240.0]);
/// assert_eq!(opencv.resized([320, 240])?.fx_fy_cx_cy(), [262.5, 262.5, 159.5, 119.5]);
/// # Ok::<(), reaxis::Error>(())
/// ```
///
/// Every constructor fails if the size is zero, a focal length is not positive, or a number is not
/// finite. Those that take no convention give [`ImageConvention::COLMAP`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intrinsics {
    size: [u32; 2],
    focal: Vector2<f64>,
    principal: Point2<f64>,
    image: ImageConvention,
    distortion: Distortion,
}

impl Intrinsics {
    /// From the width and height, and from focal lengths and a principal point in pixels.
    pub fn new(size: [u32; 2], fx_fy_cx_cy: [f64; 4], image: ImageConvention) -> Result<Self> {
        let [fx, fy, cx, cy] = fx_fy_cx_cy;
        if size.contains(&0) {
            return Err(Error::data(format!("the image size is {}x{}, expected at least 1x1", size[0], size[1])));
        }
        if !(fx > 0.0 && fy > 0.0 && fx_fy_cx_cy.iter().all(|number| number.is_finite())) {
            return Err(Error::data(format!(
                "the intrinsics are {fx}, {fy}, {cx}, {cy}, expected finite numbers and positive focal lengths"
            ))
            .with_hint("a negative focal length stands for a flipped axis; say that in the convention instead"));
        }
        Ok(Self {
            size,
            focal: Vector2::new(fx, fy),
            principal: Point2::new(cx, cy),
            image,
            distortion: Distortion::None,
        })
    }

    /// From the matrix K. It must have no skew, and end in the row 0 0 1.
    pub fn from_k(size: [u32; 2], k: &Matrix3<f64>, image: ImageConvention) -> Result<Self> {
        if [k.m12, k.m21, k.m31, k.m32, k.m33] != [0.0, 0.0, 0.0, 0.0, 1.0] {
            return Err(Error::data("K is not of the form (fx 0 cx, 0 fy cy, 0 0 1)")
                .with_hint("it may be transposed, or have a skew"));
        }
        Self::new(size, [k.m11, k.m22, k.m13, k.m23], image)
    }

    /// From the horizontal field of view, with square pixels and a centred principal point.
    pub fn from_fov_x_degrees(size: [u32; 2], degrees: f64) -> Result<Self> {
        Self::centered(size, f64::from(size[0]) * focal_fraction(degrees.to_radians())?)
    }

    /// From the vertical field of view, with square pixels and a centred principal point.
    pub fn from_fov_y_degrees(size: [u32; 2], degrees: f64) -> Result<Self> {
        Self::centered(size, f64::from(size[1]) * focal_fraction(degrees.to_radians())?)
    }

    /// From a focal length, and the length of the sensor along the image's longer side.
    pub fn from_focal_mm(size: [u32; 2], focal_mm: f64, sensor_mm: f64) -> Result<Self> {
        Self::centered(size, focal_mm.max(0.0) * f64::from(size[0].max(size[1])) / sensor_mm)
    }

    /// From fractions of the width (fx, cx) and of the height (fy, cy), as in RealEstate10K.
    pub fn from_fractions(size: [u32; 2], [fx, fy, cx, cy]: [f64; 4]) -> Result<Self> {
        let [w, h] = size.map(f64::from);
        Self::new(size, [fx * w, fy * h, cx * w, cy * h], ImageConvention::COLMAP)
    }

    /// From PyTorch3D's NDC, where x runs left, y runs up, and the shorter side spans ±1.
    pub fn from_pytorch3d_ndc(size: [u32; 2], [fx, fy, px, py]: [f64; 4]) -> Result<Self> {
        let [w, h] = size.map(f64::from);
        let unit = w.min(h) / 2.0;
        Self::new(size, [fx * unit, fy * unit, w / 2.0 - px * unit, h / 2.0 - py * unit], ImageConvention::COLMAP)
    }

    /// From an OpenGL perspective matrix that acts on column vectors. Also gives near and far.
    pub fn from_opengl_projection(size: [u32; 2], p: &Matrix4<f64>) -> Result<(Self, [f64; 2])> {
        let (near, far) = (p.m34 / (p.m33 - 1.0), (p.m34 / (p.m33 + 1.0)).abs());
        let is_frustum = [p.m12, p.m14, p.m21, p.m24, p.m31, p.m32, p.m41, p.m42, p.m44] == [0.0; 9] && p.m43 == -1.0;
        if !(is_frustum && p.m33 <= -1.0 && 0.0 < near && near < far) {
            return Err(Error::data("the matrix is not an OpenGL perspective projection")
                .with_hint("it may be transposed, or have Direct3D's depth range"));
        }
        Ok((
            Self::from_fractions(size, [p.m11 / 2.0, p.m22 / 2.0, (1.0 - p.m13) / 2.0, (1.0 + p.m23) / 2.0])?,
            [near, far],
        ))
    }

    pub(crate) fn centered(size: [u32; 2], focal: f64) -> Result<Self> {
        Self::new(size, [focal, focal, f64::from(size[0]) / 2.0, f64::from(size[1]) / 2.0], ImageConvention::COLMAP)
    }

    /// Sets the lens. It fails if a coefficient is not finite.
    pub fn with_distortion(self, distortion: Distortion) -> Result<Self> {
        if !distortion.coefficients().iter().all(|number| number.is_finite()) {
            return Err(Error::data("a distortion coefficient is not finite"));
        }
        Ok(Self { distortion, ..self })
    }

    /// The width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The focal lengths and the principal point, in pixels.
    pub fn fx_fy_cx_cy(&self) -> [f64; 4] {
        [self.focal.x, self.focal.y, self.principal.x, self.principal.y]
    }

    /// How its pixels are counted.
    pub fn image(&self) -> ImageConvention {
        self.image
    }

    /// The lens. None of the `to_` forms below includes it.
    pub fn distortion(&self) -> Distortion {
        self.distortion
    }

    /// The same camera, counting pixels another way.
    #[must_use]
    pub fn in_image(&self, image: ImageConvention) -> Self {
        Self { principal: self.image.pixel_in(image, self.size, self.principal), image, ..*self }
    }

    /// The matrix K.
    pub fn to_k(&self) -> Matrix3<f64> {
        let [fx, fy, cx, cy] = self.fx_fy_cx_cy();
        Matrix3::new(fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0)
    }

    /// The horizontal and vertical field of view that these focal lengths give a centred image.
    pub fn to_fov_degrees(&self) -> [f64; 2] {
        let [fx, fy, ..] = self.to_fractions();
        [fx, fy].map(|fraction| fov_radians(fraction).to_degrees())
    }

    /// The focal length, given the length of the sensor along the image's longer side.
    pub fn to_focal_mm(&self, sensor_mm: f64) -> f64 {
        self.to_fractions()[usize::from(self.size[1] > self.size[0])] * sensor_mm
    }

    /// fx, fy, cx and cy as fractions of the image, from its top left corner.
    pub fn to_fractions(&self) -> [f64; 4] {
        let ([w, h], [fx, fy, cx, cy]) = self.cornered();
        [fx / w, fy / h, cx / w, cy / h]
    }

    /// PyTorch3D's `focal_length` and `principal_point`, in NDC.
    pub fn to_pytorch3d_ndc(&self) -> [f64; 4] {
        let ([w, h], [fx, fy, cx, cy]) = self.cornered();
        [fx, fy, w / 2.0 - cx, h / 2.0 - cy].map(|pixels| pixels / (w.min(h) / 2.0))
    }

    /// OpenGL's projection matrix, for column vectors in eye space and depths from −1 to 1.
    ///
    /// It fails unless 0 < `near` < `far`. `far` may be infinite.
    pub fn to_opengl_projection(&self, near: f64, far: f64) -> Result<Matrix4<f64>> {
        if !(0.0 < near && near < far) {
            return Err(Error::usage(format!("near and far are {near} and {far}, expected 0 < near < far")));
        }
        let ([fx, fy, cx, cy], ratio) = (self.to_fractions(), near / far);
        Ok(Matrix4::from_rows(&[
            [2.0 * fx, 0.0, 1.0 - 2.0 * cx, 0.0].into(),
            [0.0, 2.0 * fy, 2.0 * cy - 1.0, 0.0].into(),
            [0.0, 0.0, (ratio + 1.0) / (ratio - 1.0), 2.0 * near / (ratio - 1.0)].into(),
            [0.0, 0.0, -1.0, 0.0].into(),
        ]))
    }

    /// For the image stretched to `size`. It fails if that is zero.
    pub fn resized(&self, size: [u32; 2]) -> Result<Self> {
        let (([w, h], [fx, fy, cx, cy]), [new_w, new_h]) = (self.cornered(), size.map(f64::from));
        self.rebuilt(size, [fx * new_w / w, fy * new_h / h, cx * new_w / w, cy * new_h / h])
    }

    /// For the part of the image that starts at this column and row from the top left.
    ///
    /// It fails if that part is empty or reaches past the image.
    pub fn cropped(&self, left_top: [u32; 2], size: [u32; 2]) -> Result<Self> {
        if (0..2).any(|axis| u64::from(left_top[axis]) + u64::from(size[axis]) > u64::from(self.size[axis])) {
            return Err(Error::usage(format!(
                "a crop of {size:?} at {left_top:?} reaches past the image's {:?}",
                self.size
            )));
        }
        let (_, [fx, fy, cx, cy]) = self.cornered();
        self.rebuilt(size, [fx, fy, cx - f64::from(left_top[0]), cy - f64::from(left_top[1])])
    }

    /// The size, and the numbers from the top left corner.
    fn cornered(&self) -> ([f64; 2], [f64; 4]) {
        (self.size.map(f64::from), self.in_image(ImageConvention::COLMAP).fx_fy_cx_cy())
    }

    fn rebuilt(&self, size: [u32; 2], cornered: [f64; 4]) -> Result<Self> {
        Self::new(size, cornered, ImageConvention::COLMAP)?.in_image(self.image).with_distortion(self.distortion)
    }

    /// Pixels for each unit of the plane at depth 1, whose y runs down.
    fn steps(&self) -> Vector2<f64> {
        Vector2::new(self.focal.x, if self.image.y() == ImageY::Down { self.focal.y } else { -self.focal.y })
    }

    /// The pixel of a point on the plane at depth 1, with x right and y down.
    pub(crate) fn pixel_of(&self, on_plane: Vector2<f64>) -> Point2<f64> {
        self.principal + self.distortion.apply(on_plane).component_mul(&self.steps())
    }

    pub(crate) fn on_plane(&self, pixel: Point2<f64>) -> Option<Vector2<f64>> {
        self.distortion.remove((pixel - self.principal).component_div(&self.steps()))
    }

    pub(crate) fn contains(&self, pixel: Point2<f64>) -> bool {
        let cornered = self.image.pixel_in(ImageConvention::COLMAP, self.size, pixel);
        (0..2).all(|axis| (0.0..=f64::from(self.size[axis])).contains(&cornered[axis]))
    }
}

/// The focal length over the image's side, for a field of view across that side.
pub(crate) fn focal_fraction(fov_radians: f64) -> Result<f64> {
    if !(fov_radians > 1e-12 && fov_radians < std::f64::consts::PI) {
        return Err(Error::data(format!(
            "the field of view is {}°, expected between 0° and 180°",
            fov_radians.to_degrees()
        )));
    }
    Ok(0.5 / (fov_radians / 2.0).tan())
}

pub(crate) fn fov_radians(focal_fraction: f64) -> f64 {
    2.0 * (0.5 / focal_fraction).atan()
}
