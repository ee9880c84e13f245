//! Calibration files: read for `--calibration`, and written as `opencv` and `camera-info`.

mod document;
mod read;
mod write;

use std::{fs::File, path::Path};

pub(crate) use write::{CAMERA_INFO, OPENCV};

use crate::{
    Error, Result,
    error::{notes::Notes, wording::quoted},
    geometry::pose::Rigid,
    io::syntax::json::Node,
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
pub(crate) fn read(file: &Path, wanted: Option<&str>, notes: &mut Notes) -> Result<Calibrated> {
    let mut choose = || {
        let mut cameras = read::cameras(&Node::root(&document::parse(File::open(file)?, notes)?), notes)?;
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
        let problem = wanted.map_or(format!("the file has the cameras {names}"), |wanted| {
            format!("--camera is {}, expected one of {names}", quoted(wanted))
        });
        let help = format!("choose one, as with --camera {}", cameras.first().map_or("", |camera| &camera.name));
        place.map(|place| cameras.swap_remove(place)).ok_or_else(|| Error::usage(problem).with_help(help))
    };
    choose().map_err(|error| error.in_file(file))
}
