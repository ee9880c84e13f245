//! Where poses go, and in what format.

use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
};

use super::identify;
use crate::{
    Convention, Error, Layout, Result,
    error::{Setting, message},
    formats::{Format, LISTING, descriptors, in_layout, output_in},
    io::format::{Confidence, FormatDescriptor, OutputFormat, OutputHint, WriteOptions},
    scene::Scene,
};

/// A file, folder or stream to write. Files appear whole or not at all.
///
/// Each method does what the `reaxis convert` flag named in its description does.
#[derive(Clone, Debug)]
#[must_use]
pub struct Output {
    pub(super) options: WriteOptions,
    pub(super) convention: Option<Convention>,
    format: Option<Format>,
    pub(super) layout: Option<Layout>,
    /// The poses are listed as plain JSON, in place of any format.
    listing: bool,
}

impl Output {
    /// A file, or a folder for a format that takes one.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self { options: WriteOptions { path: Some(path.into()), ..WriteOptions::default() }, ..Self::stdout() }
    }

    /// Standard output.
    pub fn stdout() -> Self {
        Self { options: WriteOptions::default(), convention: None, format: None, layout: None, listing: false }
    }

    /// Standard output, as one JSON object that lists the poses or points (`--json`).
    pub fn stdout_json() -> Self {
        Self { listing: true, ..Self::stdout() }
    }

    /// The convention to convert to (`--to`). The default is the format's own, or else the input's.
    pub fn convention(self, convention: Convention) -> Self {
        Self { convention: Some(convention), ..self }
    }

    /// The format (`--out-format`). The default is found from the name, or else is the input's.
    pub fn format(mut self, format: Format) -> Self {
        self.options.is_format_given = true;
        Self { format: Some(format), layout: None, listing: false, ..self }
    }

    /// A layout, in place of a format (`--out-format`). It is written with the names, shapes and types that its
    /// own program uses.
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout.clone()), ..self.format(layout.format()) }
    }

    /// Whether the input, or a model in the output folder, may be replaced (`--force`).
    pub fn force(mut self, force: bool) -> Self {
        self.options.force = force;
        self
    }

    /// The near and far depth of every image, in the output's unit (`--bounds`).
    pub fn bounds(mut self, near_far: [f64; 2]) -> Self {
        self.options.bounds = Some(near_far);
        self
    }

    /// The path, if it is a folder's or can only be meant as one.
    pub(super) fn folder(&self, scene: &Scene) -> Option<&Path> {
        // Named frames of a format that is a file or a folder go back to a file each.
        let own = scene.format().filter(|&own| self.format.is_none_or(|format| format == own)).map(Format::descriptor);
        let from_folder = scene.is_named()
            && own
                .is_some_and(|own| own.write_support().writer.is_some() && own.write_support().folder_writer.is_some())
            || self.layout.as_ref().is_some_and(Layout::has_several_files);
        self.options.path.as_deref().filter(|path| {
            let ends_in_slash = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
            path.is_dir() || ends_in_slash || (from_folder && path.extension().is_none() && !path.exists())
        })
    }

    /// Makes the checks that need no input.
    pub(super) fn validate(&self) -> Result<()> {
        if let Some([near, far]) = self.options.bounds
            && !(0.0 < near && near < far && far.is_finite())
        {
            return Err(Error::usage(message!(Setting::Bounds, " is {near},{far}, expected 0 < near < far")));
        }
        Ok(())
    }

    /// The format to write this scene in, with any layout that the output follows.
    pub(super) fn choose_format(&self, scene: &Scene) -> Result<OutputFormat> {
        let format = match &self.layout {
            Some(layout) => in_layout(layout, scene)?,
            None => output_in(self.resolve_format(scene)?, scene, &self.options)?,
        };

        if self.options.bounds.is_some() && !format.write_support().settings.contains(&Setting::Bounds) {
            let formats = identify::formats_that(|format| format.write_support().settings.contains(&Setting::Bounds));
            return Err(Error::usage(message!(Setting::Bounds, " applies to {formats}, and the output is `{format}`")));
        }
        Ok(format)
    }

    /// The format that was named, or else the one that suits the output's name and the scene best.
    fn resolve_format(&self, scene: &Scene) -> Result<&'static FormatDescriptor> {
        if let Some(format) = self.format {
            return Ok(format.descriptor());
        }
        if self.listing {
            return Ok(&LISTING);
        }
        let found = self.probe_formats(scene);
        match &self.options.path {
            Some(path) => found.map_err(|error| error.in_file(path)),
            None => found,
        }
    }

    fn probe_formats(&self, scene: &Scene) -> Result<&'static FormatDescriptor> {
        let path = self.options.path.as_deref();
        let is_folder = self.folder(scene).is_some();
        // A folder's name selects no format, even if it has a dot in it.
        let file = if is_folder { None } else { path };
        let lowered = |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
        let name = lowered(file.and_then(Path::file_name));
        let extension = lowered(file.and_then(Path::extension));

        let mut claims = Vec::new();
        for format in descriptors() {
            let hint = OutputHint {
                path,
                is_folder,
                extension: &extension,
                convention: self.convention.as_ref(),
                scene,
                source: scene.format().map(Format::descriptor),
                is_own: format.is_source_of(scene),
            };
            let support = format.write_support();
            let by_name = support.file_names.iter().map(|pattern| probe_file_name(&name, pattern));
            claims.push((format, by_name.fold((support.probe_output)(&hint), Confidence::max), ()));
        }
        if let Some((format, ())) = identify::most_confident(claims, Setting::OutFormat)? {
            return Ok(format);
        }
        let names: Vec<String> =
            Format::all().filter(|format| format.can_write()).map(|format| format.to_string()).collect();
        Err(Error::usage("cannot tell which format to write").with_hint(message!(
            "say ",
            Setting::OutFormat,
            ", one of: ",
            names.join(", ")
        )))
    }
}

/// A pattern that starts with a name, such as `transforms*.json`, says more than an extension alone does.
fn probe_file_name(name: &str, pattern: &str) -> Confidence {
    match pattern.split_once('*') {
        Some(("", end)) => Confidence::Named.when(name.ends_with(end)),
        Some((start, end)) => Confidence::Certain.when(name.starts_with(start) && name.ends_with(end)),
        None => Confidence::Certain.when(name == pattern),
    }
}
