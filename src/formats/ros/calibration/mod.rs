//! Calibration files: read for the `calibration` option, and written as `opencv` and `camera-info`.

mod document;
mod keys;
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
    /// Another name by which it can be chosen.
    alias: Option<String>,
    pub lens: Lens,
    pub mount: Option<Mount>,
    /// The body's clock is this far ahead of the camera's.
    pub shift_seconds: f64,
    /// What is to be said only if this camera is chosen.
    notes: Notes,
}

/// Where a camera with OpenCV's axes is.
#[derive(Clone, Debug)]
pub(crate) struct Mount {
    /// The translation is in metres.
    pub camera_to_base: Rigid,
    /// The camera that is the base, if the base is not the body.
    pub base_camera: Option<String>,
    /// What the file calls the transform.
    pub key: &'static str,
}

/// The file's one camera, or the one that is `wanted`.
pub(crate) fn read(
    file: &Path,
    wanted: Option<&str>,
    mut files: InputFiles<'_>,
    notes: &mut Notes,
) -> Result<Calibrated> {
    let mut read_file = || {
        let document = document::parse(files.open(file)?, notes)?;
        let mut camera = choose(read::cameras(&Node::root(&document), notes)?, wanted)?;
        notes.extend(std::mem::take(&mut camera.notes.0));
        Ok(camera)
    };
    read_file().map_err(|error: Error| error.in_file(file))
}

fn choose(mut cameras: Vec<Calibrated>, wanted: Option<&str>) -> Result<Calibrated> {
    if cameras.len() == 1 && (wanted.is_none() || cameras[0].name.is_empty()) {
        return Ok(cameras.swap_remove(0));
    }
    if let Some(index) = wanted.and_then(|wanted| index_of(&cameras, wanted)) {
        return Ok(cameras.swap_remove(index));
    }
    let names = cameras.iter().map(|camera| quoted(&camera.name)).collect::<Vec<_>>().join(", ");
    let problem = match wanted {
        Some(wanted) => message!(Setting::Camera, " is ", quoted(wanted), ", expected one of {names}"),
        None => message!("the file has the cameras {names}"),
    };
    let first = cameras.first().map_or("", |camera| &camera.name);
    Err(Error::usage(problem).with_hint(message!("choose one, as with ", Setting::Camera.to(first))))
}

/// Finds a camera by its name, or by the number in its name.
fn index_of(cameras: &[Calibrated], wanted: &str) -> Option<usize> {
    let is_wanted = |name: &String| name.eq_ignore_ascii_case(wanted);
    if let Some(index) = cameras.iter().position(|camera| is_wanted(&camera.name) || camera.alias.iter().any(is_wanted))
    {
        return Some(index);
    }
    // OpenCV counts from 1 and the others from 0, so only a bare number is taken to be the file's own number.
    let wanted: u32 = wanted.parse().ok()?;
    let number = |name: &str| name.trim_start_matches(|c: char| !c.is_ascii_digit()).parse::<u32>().ok();
    cameras.iter().position(|camera| number(&camera.name) == Some(wanted))
}
