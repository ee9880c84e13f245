//! Opening an input, as a whole scene or as a stream.

use std::path::Path;

use super::{
    Input,
    cameras::Optics,
    identify::{self, takers_of},
    input::InputSource,
};
use crate::{
    Error, Layout, Result,
    formats::{Format, file_in_folder},
    io::format::{Flag, Opened, ReadContext},
    scene::Scene,
};

/// An input whose format is known.
pub(super) struct OpenInput {
    pub opened: Opened,
    pub input: Input,
}

impl Input {
    pub(super) fn open(mut self) -> Result<OpenInput> {
        let given =
            if let InputSource::Scene(scene) = &mut self.place { Some(std::mem::take(&mut **scene)) } else { None };
        if let InputSource::Path(path) = &mut self.place
            && path.is_dir()
            && let Some(file) = file_in_folder(path, &self.options)?
        {
            *path = file;
        }
        let (name, mut reading) = (self.name(), self.reading());
        let mut opened = given
            .map_or_else(|| identify::open(&self, &mut reading), |scene| Ok(scene.into()))
            .map_err(|error| error.in_file(name))?;
        let scene = &mut opened.scene;
        let format = scene.format().map(Format::descriptor);
        scene.convention =
            reading.convention.take().or(scene.convention.take()).or_else(|| format?.owners_convention());
        if let Some((format, convention)) =
            format.filter(|format| format.convention.is_some()).zip(scene.convention.as_ref())
        {
            convention
                .settings
                .notation
                .require_no_mirror(&format!("`{format}`"))
                .map_err(|error| error.in_file(name))?;
        }
        for (flag, value) in [
            (Flag::Array, &self.options.array),
            (Flag::Columns, &self.options.columns),
            (Flag::Model, &self.options.model),
            (Flag::Topic, &self.options.topic),
            (Flag::Frames, &self.options.frames.clone().map(|[parent, _]| parent)),
        ] {
            if value.is_some() && !format.is_some_and(|format| format.flags.contains(&flag)) {
                return Err(
                    Error::usage(format!("{flag} applies to {}, and this is none", takers_of(flag))).in_file(name)
                );
            }
        }
        let has_cameras = scene.layout().is_some_and(Layout::has_cameras)
            || format.is_some_and(|format| format.flags.contains(&Flag::Camera));
        if self.options.camera.is_some() && !has_cameras && !matches!(self.supplied.optics, Some(Optics::Lens(_))) {
            return Err(Error::usage(
                "--camera applies to a file or a calibration with several cameras or bodies, and this is none",
            )
            .in_file(name));
        }
        self.hand_over(reading, &mut opened)?;
        let mut open = OpenInput { opened, input: self };
        if open.input.supplied.is_given() || open.input.options.image_size.is_some() {
            open.finish_reading()?;
        }
        Ok(open)
    }

    pub(super) fn reading(&self) -> ReadContext<'_> {
        let folder = match &self.place {
            InputSource::Path(path) => path.parent(),
            InputSource::Stdin => Some(Path::new("")),
            InputSource::Bytes(..) | InputSource::Scene(_) => None,
        };
        let is_file = matches!(&self.place, InputSource::Path(path) if path.is_file());
        ReadContext { folder, is_file, ..ReadContext::new(&self.options, self.name()) }
    }

    /// Gives the scene what was gathered. One that is whole is checked, and completed from the options.
    fn hand_over(&self, reading: ReadContext<'_>, Opened { scene, stream }: &mut Opened) -> Result<()> {
        reading.notes.0.into_iter().for_each(|note| scene.notes.add(note));
        scene.files.extend(reading.files);
        if stream.is_none() {
            reading.skipped.report(!scene.is_empty(), &mut scene.notes).map_err(|error| error.in_file(self.name()))?;
            if reading.skipped.any() && !scene.is_sampled && scene.gaps.is_empty() {
                scene.gaps = reading.skipped.gaps(scene.frames.len());
            }
            self.supplied.apply(self.options.image_size, scene)?;
        }
        Ok(())
    }
}

impl OpenInput {
    /// Reads what is left of a stream.
    pub fn finish_reading(&mut self) -> Result<()> {
        if self.opened.stream.is_none() {
            return Ok(());
        }
        let mut reading = self.input.reading();
        self.opened.load(&mut reading).map_err(|error| error.in_file(self.input.name()))?;
        self.input.hand_over(reading, &mut self.opened)
    }

    pub fn load_points(&mut self) -> Result<()> {
        self.opened.scene.load_points().map_err(|error| error.in_file(self.input.name()))
    }

    pub fn load(mut self) -> Result<Scene> {
        self.finish_reading()?;
        self.load_points()?;
        let mut scene = self.opened.scene;
        scene.beyond_opencv().in_words("a `Camera`").into_iter().for_each(|note| scene.notes.note(note));
        Ok(scene)
    }
}
