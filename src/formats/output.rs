//! Where poses go, and in what format.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::{Path, PathBuf},
};

use super::{
    Format, Scene, destination::Destination, json, matrix_folder, neoverse, notes::Notes, numpy, scene::Rows,
    table::TableWriter,
};
use crate::{
    Convention, Error, LengthUnit, Result,
    convention::{Notation, PartialNotation},
};

/// A file, folder or stream to write. Files appear whole or not at all.
///
/// Each method does what the `reaxis convert` flag named in its description does.
#[derive(Clone, Debug)]
#[must_use]
pub struct Output {
    /// `None` is standard output.
    pub(crate) path: Option<PathBuf>,
    pub(crate) convention: Option<Convention>,
    pub(crate) format: Option<Format>,
    pub(crate) force: bool,
    /// The poses are listed as plain JSON, in place of any format.
    pub(crate) listing: bool,
}

impl Output {
    /// A file, or a folder for a format that takes one.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..Self::stdout() }
    }

    /// Standard output.
    pub fn stdout() -> Self {
        Self { path: None, convention: None, format: None, force: false, listing: false }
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
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), listing: false, ..self }
    }

    /// Whether the input, or a model in the output folder, may be replaced (`--force`).
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// The path, if it is a folder's or can only be meant as one.
    pub(crate) fn folder(&self, scene: &Scene) -> Option<&Path> {
        let from_folder = scene.format == Some(Format::Matrix)
            && scene.is_named()
            && self.format.is_none_or(|format| format == Format::Matrix);
        self.path.as_deref().filter(|path| {
            let ends_in_slash = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
            path.is_dir() || ends_in_slash || (from_folder && path.extension().is_none() && !path.exists())
        })
    }

    pub(crate) fn resolve_format(&self, scene: &Scene) -> Result<Format> {
        if let Some(format) = self.format {
            return Ok(format);
        }
        if self.listing {
            // A listing fixes nothing, and holds the same parts.
            return Ok(Format::Npz);
        }
        let extension = self.path.as_deref().and_then(Path::extension).map(|end| end.to_string_lossy().to_lowercase());
        let as_text = if scene.rows == Rows::Poses { Format::Matrix } else { Format::Csv };
        Ok(match (extension.as_deref(), scene.format) {
            (_, Some(Format::Matrix)) if self.folder(scene).is_some() => Format::Matrix,
            _ if self.folder(scene).is_some() => return Err(self.unknown_format()),
            (Some("csv"), Some(Format::Euroc)) => Format::Euroc,
            (Some("csv" | "tsv"), _) => Format::Csv,
            (Some("tum"), _) => Format::Tum,
            (Some("kitti"), _) => Format::Kitti,
            (Some("euroc"), _) => Format::Euroc,
            (Some("npy"), _) => Format::Npy,
            (Some("npz"), _) => Format::Npz,
            (Some("json"), _) if scene.trajectory.is_some() => Format::Neoverse,
            (None, Some(Format::Neoverse)) => Format::Neoverse,
            (Some("txt"), Some(Format::Neoverse | Format::Npy | Format::Npz) | None) => as_text,
            (None, Some(Format::Npy | Format::Npz)) if self.path.is_none() => as_text,
            (None, None) if self.path.is_none() => as_text,
            (Some("txt" | "dat" | "xyz" | "pose" | "traj" | "out") | None, Some(format)) if format.is_table() => format,
            _ => return Err(self.unknown_format()),
        })
    }

    fn unknown_format(&self) -> Error {
        let names: Vec<String> = Format::all().map(|format| format.to_string()).collect();
        let error = Error::usage("cannot tell which format to write")
            .with_help(format!("say --out-format, one of: {}", names.join(", ")));
        self.path.iter().fold(error, Error::in_file)
    }
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// What every writer is handed.
pub(crate) struct Writing<'a> {
    pub output: &'a Output,
    pub format: Format,
    /// What the numbers mean.
    pub convention: Option<Convention>,
    pub notation: Notation,
    /// The modifiers that the user typed for the output.
    pub typed: PartialNotation,
    /// The unit that labels must name, unless they may stay as they are.
    pub new_unit: Option<LengthUnit>,
    pub destination: Destination,
    pub notes: Notes,
}

impl Writing<'_> {
    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        self.output.path.as_deref().is_some_and(|path| has_extension(path, extensions))
    }

    /// Writes the output's one file, or standard output.
    pub fn main(&mut self, write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
        if let Some(path) = &self.output.path {
            return self.destination.file(path, write);
        }
        if self.destination.is_rehearsal {
            return write(&mut io::sink());
        }
        if matches!(self.format, Format::Npy | Format::Npz) && !self.output.listing && io::stdout().is_terminal() {
            return Err(Error::usage(format!("`{}` is binary, and standard output is a terminal", self.format))
                .with_help("name a file with -o"));
        }
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
        write(&mut out).and_then(|()| Ok(out.flush()?))
    }

    /// Writes a scene that is all in memory.
    pub fn scene(&mut self, scene: &Scene) -> Result<()> {
        let notation = self.notation;
        match (self.format, self.output.folder(scene)) {
            _ if self.output.listing => json::write_listing(scene, self),
            (Format::Matrix, Some(folder)) => matrix_folder::write(scene, folder, self),
            (format, Some(folder)) => {
                Err(Error::usage(format!("this is a folder, but `{format}` is a single file")).in_file(folder))
            }
            (Format::Npy, _) => self.main(|out| numpy::write_frames(out, scene, notation)),
            (Format::Neoverse, _) => neoverse::write(scene, self),
            (Format::Npz, _) => numpy::archive::write(scene, self),
            (Format::Tum | Format::Kitti | Format::Euroc | Format::Matrix | Format::Csv, _) => self.table(scene),
        }
    }

    fn table(&mut self, scene: &Scene) -> Result<()> {
        let mut writer = TableWriter::new(scene, self)?;
        self.main(|out| {
            let mut bytes = writer.preamble.clone();
            for frames in scene.frames.chunks(1024) {
                frames.iter().for_each(|frame| writer.push_row(&mut bytes, frame));
                out.write_all(&bytes)?;
                bytes.clear();
            }
            writer.push_comments(&mut bytes, &scene.last_comments);
            Ok(out.write_all(&bytes)?)
        })
    }
}
