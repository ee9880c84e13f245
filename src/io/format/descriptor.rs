//! How a format describes itself. The pipeline knows a format by nothing else.

use std::{io::Read, path::Path};

use super::{FormatInfo, Opened, ReadContext, RowOutput, Stored, WriteContext, WriteOptions};
use crate::{
    Convention, Result,
    error::Setting,
    io::syntax::{has_extension, json::Node, lines::Text},
    scene::{Part, Scene},
};

/// Everything that the pipeline knows about a format.
///
/// A format sets the fields that concern it, and takes the rest from the `DEFAULT` of each part.
#[derive(Clone, Copy)]
pub(crate) struct FormatDescriptor {
    pub info: FormatInfo,
    /// `None` if the format cannot be read.
    pub read: Option<ReadSupport>,
    /// `None` if the format cannot be written.
    pub write: Option<WriteSupport>,
}

/// How a format is recognised and read.
#[derive(Clone, Copy)]
pub(crate) struct ReadSupport {
    /// One reader for each way in which the format is stored, such as a folder and a single file.
    pub readers: &'static [Reader],
    /// The settings that the readers use, among those that only some formats have. Any other one is refused.
    pub settings: &'static [Setting],
    /// The file is a device's record of a run. When it goes to unspecified text, a format with timestamps is chosen.
    pub is_recording: bool,
}

/// How a format is chosen for an output, and how it is written.
#[derive(Clone, Copy)]
pub(crate) struct WriteSupport {
    /// Writes a single file, or standard output.
    pub writer: Option<Writer>,
    /// Writes a folder of files.
    pub folder_writer: Option<FolderWriter>,
    /// The output names that select the format, each with at most one `*`.
    pub file_names: &'static [&'static str],
    /// How well the format suits an output whose name is none of those.
    pub probe_output: fn(&OutputHint<'_>) -> Confidence,
    /// The parts that the format cannot be written without. The manual lists them; the writer itself asks for them.
    pub requires: &'static [Part],
    /// What else the format writes back if the scene was read from this same format, such as unknown JSON keys.
    pub round_trips: &'static [Part],
    pub world: WorldRule,
    /// The settings that the writer uses, among those that only some formats have.
    pub settings: &'static [Setting],
    /// The writer takes lenses with all their terms. Any other writer gets the nearest of OpenCV's models.
    pub takes_full_lenses: bool,
    /// A frame without a time is written with its index as its time.
    pub numbers_frames: bool,
    /// The format stores no names, so its writer puts the frames in the order in which its readers list the images.
    pub sorts_by_name: bool,
}

/// Which worlds the programs that read a format can accept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WorldRule {
    /// Any local world.
    Any,
    /// Only the up axis and the unit of the format's own convention, which the text names for a warning.
    Fixed(&'static str),
    /// A file declares its up axis and its unit, and importers convert from them. So only those two are taken from the
    /// convention that the user asks for.
    Declared,
    /// A file can say that its world is fixed to the Earth, and then stays so unless the user asks for a local world.
    LocalOrEarthFixed,
}

type FolderWriter = fn(&Scene, &Path, &mut WriteContext<'_>) -> Result<Stored>;

/// How sure a format is that an input or an output is meant for it. The surest format wins, and a tie is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Confidence {
    No,
    /// The format is taken only if no other one claims the file.
    Possible,
    /// A file of this shape is usually in this format.
    Usual,
    /// Something in the file points to this format.
    Likely,
    /// The file's extension names this format.
    Named,
    /// The file has a mark that only this format has, such as a magic number.
    Certain,
    /// The file has the names that identify a layout. This is kept for layouts, which must win over any format.
    Identified,
}

impl Confidence {
    /// This confidence if the condition holds, and otherwise none.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::No }
    }
}

/// The bytes of a file or a pipe.
pub(crate) type Source = Box<dyn Read + Send>;

/// One way in which a format is stored. `probe` says whether an input looks like that, and `read` reads it.
///
/// The kinds are tried in the order below, and a later kind is tried only if no format of an earlier one claims the
/// input. A text that starts like JSON goes to the `Json` readers, and any other text to the `Lines` readers.
#[derive(Clone, Copy)]
pub(crate) enum Reader {
    /// A folder, or one of a folder's files.
    Path { probe: fn(&Path) -> Confidence, read: fn(&Path, &mut ReadContext<'_>) -> Result<Opened> },
    /// Any bytes. `probe` is shown the first KiB.
    Bytes { probe: fn(&[u8], &ReadContext<'_>) -> Confidence, read: fn(Source, &mut ReadContext<'_>) -> Result<Opened> },
    /// A JSON document, which has been parsed already.
    Json { probe: fn(&Node<'_>) -> Confidence, read: fn(&Node<'_>, &mut ReadContext<'_>) -> Result<Scene> },
    /// Lines of text, with the encoding and line ends taken care of. `probe` can look at the first lines.
    Lines { probe: fn(&Text, &ReadContext<'_>) -> Confidence, read: fn(Text, &mut ReadContext<'_>) -> Result<Opened> },
}

/// The two ways to write a single file.
#[derive(Clone, Copy)]
pub(crate) enum Writer {
    /// Writes a scene that is all in memory.
    Whole(fn(&Scene, &mut WriteContext<'_>) -> Result<Stored>),
    /// Starts to write row by row. The input may be a stream, so the scene may have only the first frames.
    Rows(fn(&Scene, &mut WriteContext<'_>) -> Result<RowOutput>),
}

/// What is known about an output whose format the user has not named.
#[derive(Clone, Copy)]
pub(crate) struct OutputHint<'a> {
    /// `None` is standard output.
    pub path: Option<&'a Path>,
    pub is_folder: bool,
    /// In lower case. It is empty for a folder.
    pub extension: &'a str,
    /// The convention that the user has asked for.
    pub convention: Option<&'a Convention>,
    pub scene: &'a Scene,
    /// The format of the input.
    pub source: Option<&'static FormatDescriptor>,
    /// The input is in the format that is being asked.
    pub is_own: bool,
}

impl OutputHint<'_> {
    /// Claims an output for the input's own format, if the output is a file with no extension or with one of these.
    pub fn keeps_own_format(&self, extensions: &[&str]) -> Confidence {
        Confidence::Usual
            .when(self.is_own && !self.is_folder && (self.extension.is_empty() || extensions.contains(&self.extension)))
    }
}

impl ReadSupport {
    pub const DEFAULT: Self = Self { readers: &[], settings: &[], is_recording: false };
}

impl WriteSupport {
    pub const DEFAULT: Self = Self {
        writer: None,
        folder_writer: None,
        file_names: &[],
        probe_output: |_| Confidence::No,
        requires: &[],
        round_trips: &[],
        world: WorldRule::Any,
        settings: &[],
        takes_full_lenses: false,
        numbers_frames: false,
        sorts_by_name: false,
    };

    /// Whether an output asks for this format, by naming it or by its extension, and does not just follow the input.
    pub fn is_asked_for(&self, options: &WriteOptions) -> bool {
        let extensions: Vec<&str> = self.file_names.iter().filter_map(|name| name.strip_prefix("*.")).collect();
        options.is_format_given || options.path.as_deref().is_some_and(|path| has_extension(path, &extensions))
    }
}

impl FormatDescriptor {
    pub fn can_write(&self) -> bool {
        self.write.is_some_and(|support| support.writer.is_some() || support.folder_writer.is_some())
    }

    /// How the format is read. A format that cannot be read has no readers.
    pub fn read_support(&self) -> &ReadSupport {
        self.read.as_ref().unwrap_or(&ReadSupport::DEFAULT)
    }

    /// How the format is written. A format that cannot be written has no writers.
    pub fn write_support(&self) -> &WriteSupport {
        self.write.as_ref().unwrap_or(&WriteSupport::DEFAULT)
    }

    pub fn is_recording(&self) -> bool {
        self.read_support().is_recording
    }

    pub fn is_source_of(&self, scene: &Scene) -> bool {
        self.info.is_source_of(scene)
    }
}

impl std::fmt::Display for FormatDescriptor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.info.name)
    }
}
