//! Supplying what an input lacks: the image size, the intrinsics and the images' names.

use std::path::{Path, PathBuf};

use nalgebra::Vector2;

use super::{Input, names::name_images};
use crate::{
    Distortion, Error, ImageConvention, Intrinsics, Result,
    convert::camera::focal_fraction,
    io::syntax::folder::image_size,
    scene::{
        Frame, Lens, Part, Scene,
        lens::{no_lens, no_size},
    },
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Supplied {
    pub(super) optics: Option<Optics>,
    distortion: Distortion,
    resize: Option<[u32; 2]>,
    pub names: Option<String>,
    /// Where else the images may be.
    pub images: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(super) enum Optics {
    /// It may lack its size.
    Lens(Lens),
    Pixels([f64; 4]),
    FovX(f64),
    FovY(f64),
    Whole(Intrinsics),
}

impl Input {
    /// The images' width and height, for an input that does not hold them (`--image-size`).
    pub fn image_size(mut self, size: [u32; 2]) -> Self {
        self.options.image_size = Some(size);
        self
    }

    /// Every frame's focal lengths and principal point, in pixels as the input's convention counts
    /// them (`--intrinsics`). It needs the [`image_size`](Self::image_size).
    pub fn fx_fy_cx_cy(mut self, numbers: [f64; 4]) -> Self {
        self.supplied.optics = Some(Optics::Pixels(numbers));
        self
    }

    /// Every frame's horizontal field of view (`--fov`).
    pub fn fov_x_degrees(mut self, degrees: f64) -> Self {
        self.supplied.optics = Some(Optics::FovX(degrees));
        self
    }

    /// Every frame's vertical field of view (`--fov-y`).
    pub fn fov_y_degrees(mut self, degrees: f64) -> Self {
        self.supplied.optics = Some(Optics::FovY(degrees));
        self
    }

    /// Every frame's intrinsics, in place of any that the input holds.
    pub fn intrinsics(mut self, intrinsics: Intrinsics) -> Self {
        self.supplied.optics = Some(Optics::Whole(intrinsics));
        self
    }

    /// The lens of the intrinsics that were given (`--distortion`, `--fisheye`).
    pub fn distortion(mut self, distortion: Distortion) -> Self {
        self.supplied.distortion = distortion;
        self
    }

    /// Rescales the intrinsics to images of this width and height (`--resize`), such as the photos that a model
    /// was given small copies of. The images must have been stretched, and not cropped or padded.
    pub fn resize(mut self, size: [u32; 2]) -> Self {
        self.supplied.resize = Some(size);
        self
    }

    /// The images' names (`--names`): a pattern such as `frame_%05d.png`, which counts from 0, a
    /// folder of the images, or a file with one name to a line.
    pub fn names(mut self, pattern_or_path: &str) -> Self {
        self.supplied.names = Some(pattern_or_path.into());
        self
    }
}

impl Supplied {
    pub fn is_given(&self) -> bool {
        self.optics.is_some() || self.resize.is_some() || self.names.is_some() || self.distortion != Distortion::None
    }

    pub fn apply(&self, size: Option<[u32; 2]>, scene: &mut Scene) -> Result<()> {
        self.names.iter().try_for_each(|source| name_images(scene, source))?;
        let is_needed = matches!(self.optics, Some(Optics::Pixels(_))) || self.distortion != Distortion::None;
        let size = size.or_else(|| {
            let sizes = self.image_sizes(scene).filter(|_| is_needed)?;
            sizes.first().copied().filter(|first| sizes.iter().all(|size| size == first))
        });
        if let Some(lens) = self.lens(size, scene).map_err(|error| error.with_kind(crate::ErrorKind::Usage))? {
            if scene.parts().contains(&Part::Keypoints) {
                scene.notes.warn("the input's own intrinsics were replaced, but its keypoints and errors are still those measured with them");
            } else if !scene.lenses.is_empty() {
                scene.notes.note("the input's own intrinsics were replaced");
            }
            scene.replace_lenses(vec![lens]);
            scene.frames.iter_mut().for_each(|frame| frame.lens = Some(0));
        } else if let Some(size @ [width, height]) = size {
            let is_stretched = |lens: &Lens| matches!(*lens, Lens::Fractions { focal: [Some(x), Some(y)], .. } if (x * f64::from(width) / (y * f64::from(height)) - 1.0).abs() > 0.05);
            if scene.lenses.iter().any(is_stretched) {
                scene.notes.warn(format!(
                    "the input's images have another shape than {width}x{height}, so the pixels are no longer square"
                ));
            }
            let sized = scene.lenses.iter().map(|lens| lens.sized(size)).collect::<Result<Vec<_>>>()?;
            if sized != scene.lenses {
                scene.replace_lenses(sized);
            }
        }
        if scene.lenses.iter().any(|lens| matches!(lens, Lens::Pixels { .. } | Lens::Full(_))) {
            self.size_from_images(scene)?;
        }
        scene.place_keypoints();
        self.resize.iter().try_for_each(|&size| resize(scene, size))
    }

    /// The size of each frame's image, if `--names` is a folder that has them all.
    fn image_sizes(&self, scene: &Scene) -> Option<Vec<[u32; 2]>> {
        let folder = self.folder()?;
        scene.frames.iter().map(|frame| image_size(&folder.join(frame.name()?))).collect()
    }

    /// Gives lenses that have no size that of their images. With `--resize`, those are not the images that they are of.
    pub fn size_from_images(&self, scene: &mut Scene) -> Result<()> {
        let is_wanted =
            self.resize.is_none() && scene.lenses.iter().all(|lens| lens.size().is_none()) && !scene.lenses.is_empty();
        let Some(sizes) = is_wanted.then(|| self.image_sizes(scene)).flatten() else { return Ok(()) };
        let mut sized = Scene::default();
        for (frame, size @ [width, height]) in scene.frames.iter_mut().zip(sizes) {
            let Some(lens) = frame.lens.and_then(|place| scene.lenses.get(place)) else { continue };
            let lens = lens.sized(size)?;
            if lens
                .intrinsics()
                .is_ok_and(|lens| lens.to_fractions()[2..].iter().any(|middle| (middle - 0.5).abs() > 0.1))
            {
                scene.notes.warn(format!("the principal point is far from the middle of the {width}x{height} images; if the intrinsics are for another size, give it with --image-size, and this one with --resize"));
            }
            frame.lens = Some(sized.add_lens(lens));
        }
        scene.notes.note("the image size was read from the images");
        scene.replace_lenses(sized.lenses);
        Ok(())
    }

    /// Warns if the first image is not of its lens's size, or many keypoints lie outside their images.
    pub fn check_sizes(&self, scene: &mut Scene) {
        let size_of = |frame: &Frame| scene.lens_of(frame).ok()?.size();
        let sizes =
            scene.frames.first().and_then(|first| size_of(first).zip(image_size(&self.folder()?.join(first.name()?))));
        let (mut outside, mut count) = (0, 0);
        for frame in scene
            .frames
            .iter()
            .take(20)
            .filter(|_| scene.format().is_some_and(|format| format.descriptor().takes_full_lenses))
        {
            let Some((size, image)) = size_of(frame).zip(frame.image.as_ref()) else { continue };
            let is_outside =
                |pixel: [f64; 2]| (0..2).any(|axis| (pixel[axis] / f64::from(size[axis]) - 0.5).abs() > 0.52);
            outside += image.keypoints.iter().filter(|keypoint| is_outside(keypoint.pixel)).count();
            count += image.keypoints.len();
        }
        if let Some(([width, height], [found_width, found_height])) = sizes.filter(|(own, found)| own != found) {
            scene.notes.warn(format!("the intrinsics are for {width}x{height}, and the images are {found_width}x{found_height}; if they were only rescaled, say --resize {found_width}x{found_height}"));
        }
        if outside * 20 > count {
            scene.notes.warn("many sightings lie outside their images; if the model was made from larger ones, give their size with --image-size, and the present one with --resize");
        }
    }

    fn folder(&self) -> Option<&Path> {
        self.names.as_ref().map(Path::new).or(self.images.as_deref()).filter(|path| path.is_dir())
    }

    fn lens(&self, size: Option<[u32; 2]>, scene: &mut Scene) -> Result<Option<Lens>> {
        let distorted = self.distortion != Distortion::None;
        let sizes: Vec<_> = scene.lenses.iter().map(Lens::size).collect();
        let own_size = sizes.first().copied().flatten().filter(|_| sizes.iter().all(|size| *size == sizes[0]));
        let intrinsics = match (self.optics.clone(), size.or(own_size)) {
            (None | Some(Optics::Lens(_)), _) if distorted => {
                return Err(Error::usage("a distortion needs --intrinsics to go with it"));
            }
            (Some(Optics::Lens(lens)), known) => {
                return size
                    .or(known.filter(|_| lens.size().is_none()))
                    .map_or(Ok(lens.clone()), |size| lens.sized(size))
                    .map(Some);
            }

            (None, _) => return Ok(None),
            (Some(Optics::Whole(intrinsics)), _) => intrinsics,
            (Some(Optics::FovX(degrees)), None) if !distorted => {
                return Ok(Some(Lens::centered([Some(focal_fraction(degrees.to_radians())?), None])));
            }
            (Some(Optics::FovY(degrees)), None) if !distorted => {
                return Ok(Some(Lens::centered([None, Some(focal_fraction(degrees.to_radians())?)])));
            }
            (_, None) => return Err(no_size()),
            (Some(Optics::FovX(degrees)), Some(size)) => Intrinsics::from_fov_x_degrees(size, degrees)?,
            (Some(Optics::FovY(degrees)), Some(size)) => Intrinsics::from_fov_y_degrees(size, degrees)?,
            (Some(Optics::Pixels(numbers)), Some(size)) => {
                let image = scene.convention.as_ref().map_or(ImageConvention::COLMAP, |convention| convention.image());
                scene.notes.note(format!("--intrinsics were read with {image}"));
                Intrinsics::new(size, numbers, image)?
            }
        };
        Ok(Some(if distorted { intrinsics.with_distortion(self.distortion)? } else { intrinsics }.into()))
    }
}

fn resize(scene: &mut Scene, size @ [width, height]: [u32; 2]) -> Result<()> {
    /// Models round a side to whole patches, which changes the shape by less than this.
    const ROUNDING: f64 = 0.05;
    if scene.lenses.is_empty() {
        return Err(no_lens());
    }
    let resized = scene.lenses.iter().map(|lens| lens.resized(size)).collect::<Result<Vec<_>>>()?;
    let image = scene.cloud.keypoint_image.unwrap_or(ImageConvention::COLMAP);
    for frame in &mut scene.frames {
        let Some(old) = frame.lens.and_then(|place| scene.lenses.get(place)?.size()) else { continue };
        let factors = Vector2::from([0, 1].map(|axis| f64::from(size[axis]) / f64::from(old[axis])));
        if (factors.x / factors.y - 1.0).abs() > ROUNDING {
            let [old_width, old_height] = old;
            scene.notes.warn(format!("--resize stretches {old_width}x{old_height} to another shape, {width}x{height}; if the images were cropped or padded instead, the intrinsics are wrong"));
        }
        for keypoint in frame.image.iter_mut().flat_map(|image| &mut image.keypoints) {
            let cornered = image.pixel_in(ImageConvention::COLMAP, old, keypoint.pixel.into());
            keypoint.pixel =
                ImageConvention::COLMAP.pixel_in(image, size, cornered.coords.component_mul(&factors).into()).into();
        }
    }
    scene.replace_lenses(resized);
    Ok(())
}
