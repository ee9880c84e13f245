//! A scene as an engine wants it: one animated camera, or named still ones, each with a film back.

use std::collections::HashSet;

use super::reconstruction::center_of;
use crate::{
    Convention, Error, Result,
    error::{Setting, message},
    geometry::pose::Rigid,
    io::format::{Pinhole, Stored, WriteContext},
    scene::{Part, Scene, Sequence, stem},
};

/// The film's width. Only its ratio to the focal length matters.
pub(crate) const FILM_MM: f64 = 36.0;

/// The shape of an image that is not known.
const USUAL_ASPECT: f64 = 16.0 / 9.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Film {
    pub focal_mm: f64,
    pub height_mm: f64,
    /// As fractions of the image, from its top left.
    pub principal: [f64; 2],
}

pub(crate) struct Key {
    pub seconds: f64,
    pub pose: Rigid,
    pub film: Film,
}

pub(crate) struct AnimatedCamera {
    pub name: String,
    /// A still camera has one.
    pub keys: Vec<Key>,
}

pub(crate) struct Animation {
    pub cameras: Vec<AnimatedCamera>,
    pub fps: f64,
    /// When the last key is.
    pub seconds: f64,
    pub convention: Convention,
    /// Still cameras have names and no times. An animated camera has times and no names.
    pub stored: Stored,
}

impl Animation {
    pub fn of(scene: &Scene, holds: Pinhole, context: &mut WriteContext<'_>) -> Result<Self> {
        let convention = context.convention.clone().ok_or_else(|| {
            Error::usage("the cameras' axes are not known").with_hint(message!("name them with ", Setting::From))
        })?;
        let mut shift = 0.0;
        let films = scene.frames.iter().map(|frame| {
            let ([fx, fy], principal) = match frame.lens {
                Some(_) => context.fractions(scene, frame, holds, &mut shift)?,
                None => {
                    context.notes.warn(message!(
                        "the input holds no intrinsics, so the camera is given a lens of 36 mm; ",
                        Setting::Fov,
                        " with ",
                        Setting::ImageSize,
                        " gives the real one"
                    ));
                    ([Some(frame.zoom), Some(frame.zoom * USUAL_ASPECT)], [0.5; 2])
                }
            };
            if fx.and(fy).is_none() {
                context.notes.note(message!(
                    "the image is taken to be 16:9; ",
                    Setting::ImageSize,
                    " gives its real shape"
                ));
            }
            let fx = fx.or(fy.map(|fy| fy / USUAL_ASPECT)).unwrap_or(1.0);
            // Rounded, so that a zoom leaves the film as it is.
            let height_mm = (FILM_MM * fx / fy.unwrap_or(fx * USUAL_ASPECT) * 1e10).round() / 1e10;
            Ok(Film { focal_mm: FILM_MM * fx, height_mm, principal })
        });
        let films = films.collect::<Result<Vec<_>>>()?;
        context.warn_of_shift(holds, shift);
        context.warn_of_32_bits("engines hold", scene.frames.iter().flat_map(center_of));

        let is_path = scene.frames.len() > 1
            && (scene.sequence == Sequence::Clip || (scene.sequence == Sequence::Path && !scene.is_named()));
        let times =
            scene.seconds_from_start().filter(|times| times.len() > 1 && scene.is_path_in_time()).or_else(|| {
                let fps = is_path.then(|| context.default_fps())?;
                Some(scene.indices_in_file().0.into_iter().map(|place| place as f64 / fps).collect())
            });
        let direction = context.notation.direction;
        let key = |index: usize, seconds| Key {
            seconds,
            pose: scene.frames[index].pose.directed_for_quaternion(direction),
            film: films[index],
        };
        let Some(times) = times else {
            let stored = context.promised.clone().without(Part::Timestamps);
            let name = |index: usize| scene.frames[index].name().map_or(format!("Camera{}", index + 1), String::from);
            let cameras = (0..films.len())
                .map(|index| AnimatedCamera { name: name(index), keys: vec![key(index, 0.0)] })
                .collect();
            return Ok(Self { cameras, fps: 24.0, seconds: 0.0, convention, stored });
        };
        if let Some(index) = times.windows(2).position(|pair| pair[1] - pair[0] < 1e-7) {
            return Err(Error::data(format!("the time does not advance from frame {index} to frame {}", index + 1))
                .with_hint(message!("time them anew with ", Setting::Fps)));
        }

        if scene.frames[0].seconds().is_some_and(|start| start != 0.0) {
            context.notes.note("the animation starts at time 0");
        }
        context.notes.note(format!("the animation has {} keys, at {} a second", times.len(), rate(&times)));
        let keys = times.iter().enumerate().map(|(index, &seconds)| key(index, seconds)).collect();
        Ok(Self {
            cameras: vec![AnimatedCamera { name: "Camera".into(), keys }],
            fps: rate(&times),
            seconds: times[times.len() - 1],
            convention,
            stored: context.promised.clone().without(Part::Names),
        })
    }

    /// For each camera a name of letters, digits and `_` that no other has.
    pub fn identifiers(&self) -> Vec<String> {
        let mut taken = HashSet::new();
        let identifier = |(index, camera): (usize, &AnimatedCamera)| {
            let plain = stem(&camera.name).replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let mut name =
                if plain.starts_with(|c: char| c.is_ascii_alphabetic()) { plain } else { format!("_{plain}") };
            while !taken.insert(name.clone()) {
                name += &format!("_{index}");
            }
            name
        };
        self.cameras.iter().enumerate().map(identifier).collect()
    }
}

/// The usual rate of these times, as a whole number if it nearly is one.
fn rate(times: &[f64]) -> f64 {
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    let rate = 1.0 / steps[steps.len() / 2];
    if (rate / rate.round() - 1.0).abs() < 5e-4 { rate.round() } else { ((rate * 1e3).round() / 1e3).max(1e-3) }
}
