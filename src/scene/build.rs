//! Giving a scene that was made in memory its lenses and its points.

use nalgebra::Point3;

use super::{AttachmentKind, Cloud, Frame, Lens, Rows, Scene};
use crate::{Camera, Convention, Error, ImageConvention, Intrinsics, Result, geometry::rotation::require_finite};

impl Scene {
    /// Gives the frames their intrinsics: one for all, or one for each.
    ///
    /// ```
    /// use reaxis::{CameraToWorld, Format, Frame, Intrinsics, Scene, nalgebra::Point3};
    ///
    /// let frames = ["a.png", "b.png"].map(|name| Frame::new(CameraToWorld::IDENTITY).with_name(name));
    /// let lenses = [Intrinsics::from_fov_x_degrees([64, 48], 60.0)?, Intrinsics::from_fov_x_degrees([64, 48], 90.0)?];
    /// let scene = Scene::new("opencv".parse()?, frames).with_intrinsics(lenses)?.with_points([Point3::new(0.0, 0.0, 2.0)])?;
    ///
    /// let mut json = Vec::new();
    /// scene.write_to(&mut json, Format::GaussianSplatting)?;
    /// assert!(String::from_utf8_lossy(&json).contains("\"img_name\": \"b\""));
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is neither one nor one for each frame.
    pub fn with_intrinsics(mut self, intrinsics: impl IntoIterator<Item = Intrinsics>) -> Result<Self> {
        let frames = self.frames().len();
        let lenses: Vec<Lens> = intrinsics.into_iter().take(frames + 1).map(Lens::from).collect();
        if lenses.len() != 1 && lenses.len() != frames {
            let found = if lenses.len() > frames { format!("more than {frames}") } else { lenses.len().to_string() };
            return Err(Error::usage(format!(
                "found {found} intrinsics, expected one, or one for each of the {frames} frames"
            )));
        }
        self.replace_lens_of_each_frame(lenses.into_iter().cycle().take(frames).map(Some).collect());
        for frame in &mut self.frames {
            frame.zoom = 1.0;
        }
        Ok(self)
    }

    /// A scene of these cameras, which are in `convention`.
    ///
    /// # Errors
    ///
    /// If a camera was made for other camera axes.
    pub fn of_cameras<'a>(
        convention: Convention,
        cameras: impl IntoIterator<Item = (&'a str, Camera)>,
    ) -> Result<Self> {
        let (mut frames, mut lenses) = (Vec::new(), Vec::new());
        for (name, camera) in cameras {
            if Camera::new(&convention, camera.intrinsics(), camera.world_to_camera()) != camera {
                let error = Error::usage(format!("the camera is not in `{convention}`")).at_index(frames.len());
                return Err(error.with_hint("convert it first, with `Conversion::camera`"));
            }
            frames.push(Frame::new(camera.world_to_camera()).with_name(name));
            lenses.push(camera.intrinsics());
        }
        Self::new(convention, frames).with_intrinsics(lenses)
    }

    /// Gives the scene these points in the world.
    ///
    /// # Errors
    ///
    /// If a point is not finite, or the scene has points already, which its other data may refer to.
    pub fn with_points(mut self, points: impl IntoIterator<Item = Point3<f64>>) -> Result<Self> {
        if self.rows != Rows::Poses || self.points().next().is_some() || self.point_array().is_some() || self.is_rig() {
            return Err(Error::usage("the scene has points already, or no whole poses")
                .with_hint("make a new scene of its frames"));
        }
        let positions: Vec<Point3<f64>> = points.into_iter().collect();
        for (index, point) in positions.iter().enumerate() {
            require_finite("the point", point.coords.as_slice())
                .map_err(|error| error.with_hint("leave it out").at_index(index))?;
        }
        self.cloud = Cloud { positions, ..self.cloud };
        Ok(self)
    }

    /// Gives each of its points a red, a green and a blue.
    ///
    /// # Errors
    ///
    /// If there is not one colour for each point, or the points have colours already.
    pub fn with_colors(mut self, colors: Vec<[u8; 3]>) -> Result<Self> {
        if colors.len() != self.cloud.positions.len() {
            return Err(Error::usage(format!(
                "found {} colours, expected one for each of the {} points",
                colors.len(),
                self.cloud.positions.len()
            )));
        }
        let has_records = self.point_array().is_none()
            && self.attached.0.iter().any(|attachment| matches!(attachment.kind, AttachmentKind::Records(_)));
        if !self.cloud.colors.is_empty() || (self.provenance.is_some() && has_records) {
            return Err(Error::usage("the points keep the colours of their file")
                .with_hint("make a new scene of its frames and points"));
        }
        self.cloud.colors = colors;
        Ok(self)
    }

    /// The colour of each of the [`points`](Self::points). This is empty if they have no colours.
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.cloud.colors
    }

    /// A frame's focal lengths and principal point as its convention counts pixels, even where
    /// [`camera`](Self::camera) fails because the image size is unknown. Distortion is ignored.
    pub fn fx_fy_cx_cy(&self, frame: &Frame) -> Option<[f64; 4]> {
        let image = self.convention.as_ref().map_or(ImageConvention::COLMAP, Convention::image);
        let lens = self.lens_of(frame).ok()?.zoomed(frame.zoom);
        match lens.intrinsics() {
            Ok(intrinsics) => Some(intrinsics.in_image(image).fx_fy_cx_cy()),
            // Only pixels that are counted from the top left can be given without the size.
            Err(_) if [ImageConvention::COLMAP, ImageConvention::OPENCV].contains(&image) => lens.unsized_pixels(image),
            Err(_) => None,
        }
    }
}
