//! A calibration file beside the input, which supplies a lens and may supply a mount.

use std::path::Path;

use super::lidar::{LIDAR, SensorChange};
use crate::{
    Convention, Error, Result,
    error::{Setting, message, notes::Notes},
    formats::{Calibrated, read_calibration},
    io::input::InputFiles,
    pipeline::{
        input::{Input, Optics},
        plan::{MountSource, Plan},
    },
};

/// A principal point that is further than this fraction of the image from its middle is suspect.
const MAX_USUAL_OFFSET: f64 = 0.15;

pub(super) struct Calibration {
    pub camera: Calibrated,
    /// It comes before the camera's mount.
    pub sensor_change: Option<SensorChange>,
    /// What reading it had to say. The scene that these notes belong to does not exist yet.
    pub notes: Notes,
}

impl Calibration {
    /// Reads the file, and gives its lens to the input unless the user has described another.
    pub fn supply_to(input: &mut Input, file: &Path, plan: &Plan, asked: Option<&Convention>) -> Result<Self> {
        let mut notes = Notes::default();
        let sensors = read_calibration(file, InputFiles(&mut input.protected), &mut notes)?;
        let lidar_to_camera = sensors.lidar_to_camera.filter(|_| matches!(plan.mount, MountSource::Calibration));
        let sensor_change =
            lidar_to_camera.and_then(|mount| SensorChange::between(input.options.convention.as_ref(), asked, mount));
        if lidar_to_camera.is_some() && sensor_change.is_none() {
            tell_of_unused_lidar(input.options.convention.as_ref(), asked, &mut notes);
        }
        let wanted = input.options.camera.as_deref();
        let needs_no_camera = sensor_change.is_some() && wanted.is_none_or(|wanted| wanted.eq_ignore_ascii_case("Tr"));
        let wanted = if needs_no_camera { Some("P0") } else { wanted };
        let mut camera = sensors.into_camera(wanted, &mut notes).map_err(|error| error.in_file(file))?;
        let leads_to_lidar = sensor_change.is_some_and(|change| change.leads_to_lidar);
        if leads_to_lidar && camera.mount.is_some() {
            return Err(Error::usage(message!(
                Setting::Camera,
                " asks for the poses of a camera, and ",
                Setting::To,
                " for the lidar's"
            ))
            .with_hint("keep one of them"));
        } else if leads_to_lidar || needs_no_camera {
            camera.lens = None;
        }
        // If the file has a single camera without a name, the name that the user gave is meant for the input.
        if !camera.name.is_empty() {
            input.options.camera = None;
        }
        match (&camera.lens, &input.supplied.optics) {
            (Some(_), Some(_)) => {
                notes.note("the lens is the one that was given separately, and not the calibration's")
            }
            (Some(lens), None) => input.supplied.optics = Some(Optics::Lens(lens.clone())),
            (None, _) => {}
        }
        if let Some(Ok(intrinsics)) = camera.lens.as_ref().map(|lens| lens.intrinsics())
            && intrinsics.to_fractions()[2..].iter().any(|center| (center - 0.5).abs() > MAX_USUAL_OFFSET)
        {
            notes.warn("the calibration's principal point is far from the middle of its image; its width and height may be swapped");
        }
        Ok(Self { camera, sensor_change, notes })
    }
}

/// It is a warning if the lidar's convention is named, since the user then expects the lidar's poses.
fn tell_of_unused_lidar(from: Option<&Convention>, to: Option<&Convention>, notes: &mut Notes) {
    let text = message!(
        "the calibration's `Tr`, which places the lidar, is not used; it applies only between `{LIDAR}` and a convention \
         with OpenCV's axes and world, given as ",
        Setting::From,
        " and ",
        Setting::To
    );
    if from.into_iter().chain(to).any(|convention| convention.name() == LIDAR) {
        notes.warn(text)
    } else {
        notes.note(text)
    }
}
