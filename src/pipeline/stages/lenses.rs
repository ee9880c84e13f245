//! Supplying what an input lacks: the image size and the intrinsics.

use std::path::Path;

use nalgebra::Vector2;

use crate::{
    Distortion, Error, ImageConvention, Intrinsics, Result,
    convert::camera::focal_fraction,
    error::{Setting, message},
    io::syntax::folder::image_size,
    pipeline::input::{Optics, Supplied},
    scene::{
        Frame, Lens, Part, Scene,
        lens::{no_lens, no_size},
    },
};

/// Gives the frames the lens that the user has described, or gives their own lenses the size of their images.
pub(super) fn supply(scene: &mut Scene, supplied: &Supplied, size: Option<[u32; 2]>) -> Result<()> {
    supplied.apply(size, scene)
}

/// Prepares the lenses for a format that needs them, and warns if they do not fit the images.
pub(in crate::pipeline) fn size_from_images_and_check(scene: &mut Scene, supplied: &Supplied) -> Result<()> {
    supplied.size_from_images(scene)?;
    supplied.check_sizes(scene);
    Ok(())
}

impl Supplied {
    fn apply(&self, size: Option<[u32; 2]>, scene: &mut Scene) -> Result<()> {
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
        Ok(())
    }

    /// The size of each frame's image, if `--names` is a folder that has them all.
    fn image_sizes(&self, scene: &Scene) -> Option<Vec<[u32; 2]>> {
        let folder = self.folder()?;
        scene.frames.iter().map(|frame| image_size(&folder.join(frame.name()?))).collect()
    }

    /// Gives lenses that have no size that of their images. With `--resize`, those are not the images that they are of.
    fn size_from_images(&self, scene: &mut Scene) -> Result<()> {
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
                scene.notes.warn(message!("the principal point is far from the middle of the {width}x{height} images; if the intrinsics are for another size, give it with ", Setting::ImageSize, ", and this one with ", Setting::Resize));
            }
            frame.lens = Some(sized.add_lens(lens));
        }
        scene.notes.note("the image size was read from the images");
        scene.replace_lenses(sized.lenses);
        Ok(())
    }

    /// Warns if the first image is not of its lens's size, or many keypoints lie outside their images.
    fn check_sizes(&self, scene: &mut Scene) {
        let size_of = |frame: &Frame| scene.lens_of(frame).ok()?.size();
        let sizes =
            scene.frames.first().and_then(|first| size_of(first).zip(image_size(&self.folder()?.join(first.name()?))));
        let (mut outside, mut count) = (0, 0);
        for frame in scene
            .frames
            .iter()
            .take(20)
            .filter(|_| scene.format().is_some_and(|format| format.descriptor().write_support().takes_full_lenses))
        {
            let Some((size, image)) = size_of(frame).zip(frame.image.as_ref()) else { continue };
            let is_outside =
                |pixel: [f64; 2]| (0..2).any(|axis| (pixel[axis] / f64::from(size[axis]) - 0.5).abs() > 0.52);
            outside += image.keypoints.iter().filter(|keypoint| is_outside(keypoint.pixel)).count();
            count += image.keypoints.len();
        }
        if let Some(([width, height], [found_width, found_height])) = sizes.filter(|(own, found)| own != found) {
            scene.notes.warn(message!("the intrinsics are for {width}x{height}, and the images are {found_width}x{found_height}; if they were only rescaled, say ", Setting::Resize.to(format_args!("{found_width}x{found_height}"))));
        }
        if outside * 20 > count {
            scene.notes.warn(message!("many sightings lie outside their images; if the model was made from larger ones, give their size with ", Setting::ImageSize, ", and the present one with ", Setting::Resize));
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
                return Err(Error::usage(message!("a distortion needs ", Setting::Intrinsics, " to go with it")));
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
                scene.notes.note(message!(Setting::Intrinsics, " were read with {image}"));
                Intrinsics::new(size, numbers, image)?
            }
        };
        Ok(Some(if distorted { intrinsics.with_distortion(self.distortion)? } else { intrinsics }.into()))
    }
}

pub(super) fn resize(scene: &mut Scene, size @ [width, height]: [u32; 2]) -> Result<()> {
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
            scene.notes.warn(message!(Setting::Resize, " stretches {old_width}x{old_height} to another shape, {width}x{height}; if the images were cropped or padded instead, the intrinsics are wrong"));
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
