//! Calibration files: read for `--calibration`, and written as `opencv` and `camera-info`.

mod document;
mod read;
mod write;

use std::path::Path;

pub(crate) use write::{CAMERA_INFO, OPENCV};

use crate::{
    Error, Result,
    error::{Setting, message, notes::Notes, wording::quoted},
    geometry::pose::Rigid,
    io::{input::InputFiles, syntax::json::Node},
    scene::Lens,
};

/// One camera of a calibration file.
#[derive(Clone, Debug)]
pub(crate) struct Calibrated {
    pub name: String,
    pub lens: Lens,
    pub mount: Option<Mount>,
    /// The body's clock is this far ahead of the camera's.
    pub shift_seconds: f64,
}

/// Where a camera with OpenCV's axes is.
#[derive(Clone, Debug)]
pub(crate) struct Mount {
    /// In metres.
    pub camera_to_base: Rigid,
    /// The base is this other camera, and not the body.
    pub base_camera: Option<String>,
    /// What the file calls it.
    pub key: &'static str,
}

/// The file's one camera, or the one that is `wanted`.
pub(crate) fn read(
    file: &Path,
    wanted: Option<&str>,
    mut files: InputFiles<'_>,
    notes: &mut Notes,
) -> Result<Calibrated> {
    let mut choose = || {
        let mut cameras = read::cameras(&Node::root(&document::parse(files.open(file)?, notes)?), notes)?;
        let number = |name: &str| name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse::<u32>().ok();
        let place = match wanted {
            _ if cameras.len() == 1 && (wanted.is_none() || cameras[0].name.is_empty()) => Some(0),
            Some(wanted) => cameras.iter().position(|camera| camera.name.eq_ignore_ascii_case(wanted)).or_else(|| {
                // OpenCV counts from 1 and the others from 0, so a number must stand alone to be the file's own.
                cameras
                    .iter()
                    .position(|camera| wanted.parse().ok().is_some_and(|wanted| number(&camera.name) == Some(wanted)))
            }),
            None => None,
        };
        let names = cameras.iter().map(|camera| quoted(&camera.name)).collect::<Vec<_>>().join(", ");
        let problem = wanted.map_or(message!("the file has the cameras {names}"), |wanted| {
            message!(Setting::Camera, " is ", quoted(wanted), ", expected one of {names}")
        });
        let help =
            message!("choose one, as with ", Setting::Camera.to(cameras.first().map_or("", |camera| &camera.name)));
        place.map(|place| cameras.swap_remove(place)).ok_or_else(|| Error::usage(problem).with_hint(help))
    };
    choose().map_err(|error| error.in_file(file))
}
