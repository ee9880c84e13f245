//! Supplying what an input lacks: the image size, the intrinsics and the images' names.

use std::{fs, path::Path};

use super::Input;
use crate::{
    Distortion, Error, ImageConvention, Intrinsics, Result,
    camera::focal_fraction,
    formats::scene::{Lens, Scene, lens::no_size},
    text,
    words::quoted,
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Supplied {
    pub size: Option<[u32; 2]>,
    optics: Option<Optics>,
    distortion: Distortion,
    names: Option<String>,
}

#[derive(Clone, Copy, Debug)]
enum Optics {
    Pixels([f64; 4]),
    FovX(f64),
    Whole(Intrinsics),
}

impl Input {
    /// The images' width and height, for an input that does not hold them (`--image-size`).
    pub fn image_size(mut self, size: [u32; 2]) -> Self {
        self.supplied.size = Some(size);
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

    /// The images' names (`--names`): a pattern such as `frame_%05d.png`, which counts from 0, a
    /// folder of the images, or a file with one name to a line.
    pub fn names(mut self, pattern_or_path: &str) -> Self {
        self.supplied.names = Some(pattern_or_path.into());
        self
    }
}

impl Supplied {
    pub fn is_given(&self) -> bool {
        self.size.is_some() || self.optics.is_some() || self.names.is_some() || self.distortion != Distortion::None
    }

    /// `dropped` says that invalid poses were skipped, so that frames no longer count images.
    pub fn apply(&self, scene: &mut Scene, dropped: bool) -> Result<()> {
        if let Some(lens) = self.lens(scene).map_err(|error| error.with_kind(crate::ErrorKind::Usage))? {
            if !scene.lenses.is_empty() {
                scene.notes.note("the input's own intrinsics were replaced");
            }
            scene.replace_lenses(vec![lens]);
            scene.frames.iter_mut().for_each(|frame| frame.lens = Some(0));
        } else if let Some(size) = self.size {
            let sized = scene.lenses.iter().map(|lens| lens.sized(size)).collect::<Result<Vec<_>>>()?;
            scene.lenses_changed |= sized != scene.lenses;
            scene.lenses = sized;
        }
        if let Some(source) = &self.names {
            if dropped {
                return Err(Error::usage(
                    "poses were skipped, so --names would put the later names on the wrong poses",
                )
                .with_help("convert to csv first, with a name column, or remove the skipped poses and their images"));
            }
            let names = names(source, scene.frames.len())?;
            scene.frames.iter_mut().zip(names).for_each(|(frame, name)| frame.name = Some(name.into()));
            scene.names_given = true;
        }
        Ok(())
    }

    fn lens(&self, scene: &mut Scene) -> Result<Option<Lens>> {
        let distorted = self.distortion != Distortion::None;
        let intrinsics = match (self.optics, self.size) {
            (None, _) if distorted => return Err(Error::usage("a distortion needs --intrinsics to go with it")),
            (None, _) => return Ok(None),
            (Some(Optics::Whole(intrinsics)), _) => intrinsics,
            (Some(Optics::FovX(degrees)), None) if !distorted => {
                return Ok(Some(Lens::centered([Some(focal_fraction(degrees.to_radians())?), None])));
            }
            (_, None) => return Err(no_size()),
            (Some(Optics::FovX(degrees)), Some(size)) => Intrinsics::from_fov_x_degrees(size, degrees)?,
            (Some(Optics::Pixels(numbers)), Some(size)) => {
                let image = scene.convention.as_ref().map_or(ImageConvention::COLMAP, |convention| convention.image());
                scene.notes.note(format!("--intrinsics were read with {image}"));
                Intrinsics::new(size, numbers, image)?
            }
        };
        Ok(Some(if distorted { intrinsics.with_distortion(self.distortion)? } else { intrinsics }.into()))
    }
}

fn names(source: &str, count: usize) -> Result<Vec<String>> {
    let path = Path::new(source);
    if !path.exists() {
        let pattern = source.split_once('%').and_then(|(before, rest)| {
            let (width, after) = rest.split_once('d')?;
            Some((before, if width.is_empty() { 0 } else { usize::from(width.parse::<u8>().ok()?) }, after))
        });
        let no_pattern = || {
            Error::usage(format!(
                "--names is {}, expected a pattern such as frame_%05d.png, a folder or a file",
                quoted(source)
            ))
        };
        let (before, width, after) = pattern.ok_or_else(no_pattern)?;
        return Ok((0..count).map(|index| format!("{before}{index:0width$}{after}")).collect());
    }
    let names = listed(path).map_err(|error| error.in_file(path))?;
    if names.len() != count {
        return Err(Error::data(format!("found {} names, expected one for each of the {count} poses", names.len()))
            .in_file(path));
    }
    Ok(names)
}

fn listed(path: &Path) -> Result<Vec<String>> {
    if !path.is_dir() {
        let text = text::read_all(fs::File::open(path)?, 256 << 20)?.text;
        return Ok(text.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect());
    }
    let mut names = fs::read_dir(path)?
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect::<Result<Vec<_>>>()?;
    let extensions = ["png", "jpg", "jpeg", "tif", "tiff", "exr", "bmp", "webp", "heic", "ppm", "pgm"];
    names.retain(|name| !name.starts_with('.') && crate::formats::output::has_extension(Path::new(name), &extensions));
    names.sort_by(|a, b| natord::compare(a, b));
    Ok(names)
}
