//! `--calibration` and `--mount`: from a body's poses to those of the camera on it.

use std::path::PathBuf;

use super::{Input, cameras::Optics};
use crate::{
    Axes, CameraToWorld, Conversion, Error, Result,
    convert::conversion::Step,
    error::{notes::Notes, wording::quoted},
    formats::{Calibrated, Mount, read_calibration},
    geometry::pose::Rigid,
    scene::{Rows, Scene},
};

#[derive(Clone, Debug, Default)]
pub(super) struct Mounting {
    pub file: Option<PathBuf>,
    /// What the user says in place of the file's mount, which may be that there is none.
    pub given: Option<Option<CameraToWorld>>,
    camera: Option<Calibrated>,
    notes: Notes,
}

impl Mounting {
    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.given.is_some()
    }

    /// Reads the file, and gives the input its lens.
    pub fn prepare(&mut self, input: &mut Input) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let camera = read_calibration(file, input.options.camera.as_deref(), &mut self.notes)?;
        // A file with one nameless camera leaves --camera to the input.
        input.options.camera.take_if(|_| !camera.name.is_empty());
        if input.supplied.optics.is_some() {
            self.notes.note("the lens is that of the flags, and not the calibration's");
        }
        input.supplied.optics.get_or_insert(Optics::Lens(camera.lens.clone()));
        if camera
            .lens
            .intrinsics()
            .is_ok_and(|lens| lens.to_fractions()[2..].iter().any(|middle| (middle - 0.5).abs() > 0.15))
        {
            self.notes.warn("the calibration's principal point is far from the middle of its image; its width and height may be swapped");
        }
        self.camera = Some(camera);
        Ok(())
    }

    /// The file's mount, unless the user's takes its place or the poses are a camera's already.
    fn own(&self, scene: &Scene) -> Option<(&Calibrated, &Mount)> {
        let camera = self.camera.as_ref().filter(|_| self.given.is_none())?;
        let mount = camera.mount.as_ref()?;
        let is_of_cameras = scene.format().is_some_and(|format| format.convention().is_some());
        (!is_of_cameras).then_some((camera, mount))
    }

    /// How far the body's clock is ahead of the camera's.
    pub fn shift_nanoseconds(&self, scene: &Scene) -> i128 {
        let is_of_body = self.given.map_or(self.own(scene).is_some(), |given| given.is_some());
        self.camera
            .as_ref()
            .filter(|_| is_of_body)
            .map_or(0, |camera| (camera.shift_seconds.clamp(-1e9, 1e9) * 1e9).round() as i128)
    }

    /// `is_shifted` says that the time shift has been used.
    pub fn apply(&self, scene: &mut Scene, is_shifted: bool) -> Result<()> {
        self.notes.0.iter().for_each(|note| scene.notes.add(note.clone()));
        scene.files.extend(self.file.clone());
        let opencv: Axes = "RDF".parse()?;
        let per_meter = scene.convention.as_ref().map_or(1.0, |convention| convention.unit().per_meter());
        let (motion, is_on_camera) = match (self.given, self.own(scene)) {
            (Some(Some(given)), _) => {
                scene.notes.note("the poses are now those of the camera that --mount places on the body, with x right, y down and z forward");
                (given.0, false)
            }
            (_, Some((camera, Mount { camera_to_base, base_camera, key }))) => {
                let base =
                    base_camera.as_deref().map_or("the body's".into(), |name| format!("those of {}", quoted(name)));
                scene.notes.note(format!("the poses were taken as {base}, and are now the camera's, with OpenCV's axes, by the mount in {key}, taken as metres; `--mount none` leaves them"));
                if base_camera.is_none() && scene.convention.as_ref().is_some_and(|from| from.axes() == opencv) {
                    scene
                        .notes
                        .warn("the input has a camera's axes; if its poses are the camera's already, say --mount none");
                }
                if camera_to_base.translation.norm() > 10.0 {
                    scene.notes.warn(format!(
                        "the mount is {:.0} m long; if the calibration is in another unit, give it with --mount",
                        camera_to_base.translation.norm()
                    ));
                }
                match camera.shift_seconds {
                    0.0 => {}
                    shift if is_shifted => scene.notes.note(format!("each pose is the body's {shift} s after its time, as `timeshift_cam_imu` says")),
                    shift => scene.notes.note(format!("the times stay on the body's clock, which is {shift} s ahead of the camera's; --at allows for that")),
                }
                (
                    Rigid { translation: camera_to_base.translation * per_meter, ..*camera_to_base },
                    base_camera.is_some(),
                )
            }
            (None, None) if self.camera.as_ref().is_some_and(|camera| camera.mount.is_some()) => {
                scene.notes.note("the input's poses are a camera's, so the calibration's mount is not used");
                return Ok(());
            }
            _ => return Ok(()),
        };
        if scene.rows != Rows::Poses {
            return Err(Error::usage("a mount needs whole poses, and the input has none"));
        }
        if let Some(from) = scene.convention.clone() {
            if from.handedness() != opencv.handedness() {
                return Err(Error::usage(format!("a mount is right-handed, and `{from}` is not"))
                    .with_help("convert the poses to a right-handed convention first"));
            }
            let mut to = from.clone();
            to.settings.axes = opencv;
            if is_on_camera {
                scene.apply(&[Step::Convert(Conversion::of(&from, &to))])?;
            }
            scene.convention = Some(to);
        }
        scene.mount(&motion);
        Ok(())
    }
}
