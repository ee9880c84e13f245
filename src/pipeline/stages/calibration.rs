//! A calibration file beside the input, which supplies a lens and may supply a mount.

use std::path::Path;

use crate::{
    Result,
    error::notes::Notes,
    formats::{Calibrated, read_calibration},
    io::input::InputFiles,
    pipeline::input::{Input, Optics},
};

/// A principal point that is further than this fraction of the image from its middle is suspect.
const MAX_USUAL_OFFSET: f64 = 0.15;

pub(super) struct Calibration {
    pub camera: Calibrated,
    /// What reading it had to say. The scene that these notes belong to does not exist yet.
    pub notes: Notes,
}

impl Calibration {
    /// Reads the file, and gives its lens to the input unless the user has described another.
    pub fn supply_to(input: &mut Input, file: &Path) -> Result<Self> {
        let mut notes = Notes::default();
        let wanted = input.options.camera.as_deref();
        let camera = read_calibration(file, wanted, InputFiles(&mut input.protected), &mut notes)?;
        // If the file has a single camera without a name, the name that the user gave is meant for the input.
        if !camera.name.is_empty() {
            input.options.camera = None;
        }
        if input.supplied.optics.is_some() {
            notes.note("the lens is the one that was given separately, and not the calibration's");
        } else {
            input.supplied.optics = Some(Optics::Lens(camera.lens.clone()));
        }
        if let Ok(intrinsics) = camera.lens.intrinsics()
            && intrinsics.to_fractions()[2..].iter().any(|center| (center - 0.5).abs() > MAX_USUAL_OFFSET)
        {
            notes.warn("the calibration's principal point is far from the middle of its image; its width and height may be swapped");
        }
        Ok(Self { camera, notes })
    }
}
