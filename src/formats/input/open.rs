//! Opening an input and handing it to the reader of its format.

use std::{
    fs::File,
    io::{self, Cursor, Read},
    path::Path,
    sync::Arc,
};

use super::{Input, Reading, Skipped, Source};
use crate::{
    Error, Format, Result,
    formats::{Scene, json, matrix_folder, neoverse, numpy, table},
};

/// An input whose format is known.
pub(crate) struct Opened {
    /// All of the input or, if there is a `stream`, enough of its start to plan with.
    pub scene: Scene,
    pub stream: Option<Stream>,
    pub input: Input,
}

/// An input that can be converted piece by piece.
pub(crate) enum Stream {
    Table(Box<table::Table>),
}

impl Input {
    pub(crate) fn open(mut self) -> Result<Opened> {
        if let Source::Scene(scene) = &mut self.source {
            let mut scene = std::mem::take(&mut **scene);
            scene.convention = self.convention.clone().or(scene.convention);
            Skipped::default().report(!scene.is_empty(), &mut scene.notes)?;
            return Ok(Opened { scene, stream: None, input: self });
        }
        let name = self.name();
        let mut reading = Reading::new(&self, name);
        let (mut scene, stream) = dispatch(&mut reading).map_err(|error| error.in_file(name))?;
        let Reading { notes, skipped, files, .. } = reading;
        (scene.notes, scene.files) = (notes, files);
        scene.convention = self.convention.clone().or_else(|| scene.format?.convention());
        if stream.is_none() {
            skipped.report(!scene.is_empty(), &mut scene.notes).map_err(|error| error.in_file(name))?;
        }
        if (self.columns.is_some() && scene.table.is_none()) || (self.array.is_some() && scene.archive.is_none()) {
            let flag = if self.array.is_some() {
                "--array applies to npz files"
            } else {
                "--columns applies to tables and arrays"
            };
            return Err(Error::usage(format!("{flag}, and this is none")).in_file(name));
        }
        Ok(Opened { scene, stream, input: self })
    }
}

impl Opened {
    /// Reads what is left of a stream.
    pub fn finish_reading(&mut self) -> Result<()> {
        let Some(stream) = self.stream.take() else { return Ok(()) };
        let (name, scene) = (self.input.name(), &mut self.scene);
        let mut reading = Reading { notes: std::mem::take(&mut scene.notes), ..Reading::new(&self.input, name) };
        match stream {
            Stream::Table(table) => table.load(scene, &mut reading),
        }
        .and_then(|()| reading.skipped.report(!scene.is_empty(), &mut reading.notes))
        .map_err(|error| error.in_file(name))?;
        scene.notes = reading.notes;
        Ok(())
    }

    pub fn load(mut self) -> Result<Scene> {
        self.finish_reading().map(|()| self.scene)
    }
}

fn dispatch(reading: &mut Reading<'_>) -> Result<(Scene, Option<Stream>)> {
    let mut source: Box<dyn Read + Send> = match &reading.input.source {
        Source::Path(path) if path.is_dir() => return Ok((read_folder(path, reading)?, None)),
        Source::Path(path) => Box::new(reading.open(path)?),
        Source::Bytes(_, bytes) => Box::new(Cursor::new(bytes.clone())),
        Source::Stdin | Source::Scene(_) => {
            Box::new(Counted { source: io::stdin(), progress: reading.input.progress.clone() })
        }
    };
    let mut start = Vec::new();
    source.by_ref().take(1024).read_to_end(&mut start)?;
    let format = reading.input.format.or_else(|| binary_format(&start, reading));
    let mut source = Cursor::new(start.clone()).chain(source);
    let mut everything = || {
        let mut bytes = Vec::new();
        source.read_to_end(&mut bytes).map(|_| bytes)
    };
    let scene = match format {
        Some(Format::Npy) => numpy::read(&everything()?, reading)?,
        Some(Format::Npz) => numpy::archive::read(&everything()?, reading)?,
        Some(format) if !format.is_table() => read_json(source, reading)?,
        None if is_json(&text_start(&start)?, reading) => read_json(source, reading)?,
        _ => {
            let (scene, table) = table::open(source, reading)?;
            return Ok((scene, Some(Stream::Table(Box::new(table)))));
        }
    };
    Ok((scene, None))
}

fn binary_format(start: &[u8], reading: &Reading<'_>) -> Option<Format> {
    if start.starts_with(numpy::array::MAGIC) {
        Some(Format::Npy)
    } else if start.starts_with(b"PK\x03\x04") && !reading.has_extension(&["xlsx", "ods"]) {
        Some(Format::Npz)
    } else {
        [("npy", Format::Npy), ("npz", Format::Npz)]
            .into_iter()
            .find(|(end, _)| reading.has_extension(&[end]))
            .map(|(_, format)| format)
    }
}

/// A list of lists is NumPy's printing, not a JSON format.
fn is_json(start: &[u8], reading: &Reading<'_>) -> bool {
    let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    match (marks.next(), marks.next()) {
        (Some(b'{'), _) | (Some(b'['), Some(b'{')) => true,
        (Some(b'['), Some(b'[')) => false,
        _ => reading.has_extension(&["json", "gltf"]),
    }
}

fn read_json(source: impl Read + Send, reading: &mut Reading<'_>) -> Result<Scene> {
    let document = json::parse(source, &mut reading.notes)?;
    neoverse::read(&document, reading)
}

/// The start of the file as text, if it is text.
fn text_start(start: &[u8]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    crate::text::normalized(start)?.read_to_end(&mut text)?;
    if text.contains(&0) || text.starts_with(b"\x1f\x8b") {
        return Err(Error::data("the file is binary, and not in a format that is read")
            .with_help("unpack it if it is compressed, or save it as csv if it is a spreadsheet"));
    }
    Ok(text)
}

fn read_folder(folder: &Path, reading: &mut Reading<'_>) -> Result<Scene> {
    match reading.input.format {
        None | Some(Format::Matrix) => matrix_folder::read(folder, reading),
        Some(format) => Err(Error::usage(format!("this is a folder, but `{format}` is a single file"))),
    }
}

impl Reading<'_> {
    /// Opens one of the input's files.
    pub fn open(&mut self, path: &Path) -> Result<impl Read + Send + use<>> {
        let source = File::open(path).map_err(|error| Error::from(error).in_file(path))?;
        self.files.push(path.to_owned());
        Ok(Counted { source, progress: self.input.progress.clone() })
    }
}

struct Counted<R> {
    source: R,
    progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.progress.iter().for_each(|progress| progress(count as u64));
        Ok(count)
    }
}
