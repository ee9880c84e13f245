//! What a format says of itself. The pipeline knows a format by nothing else.

use std::{io::Read, path::Path};

use strum::Display;

use super::{Opened, ReadContext, RowWriter, WriteContext};
use crate::{
    Axes, Convention, Direction, Result,
    convention::PartialNotation,
    io::syntax::{json::Node, lines::Text},
    scene::{Part, Rows, Scene},
};

#[derive(Clone, Copy)]
pub(crate) struct FormatDescriptor {
    /// Its name on the command line.
    pub name: &'static str,
    /// What a file looks like, in a few words.
    pub summary: &'static str,
    /// The convention of its owner, if it has one owner.
    pub convention: Option<&'static str>,
    /// The parts of the notation that it settles.
    pub fixed_notation: PartialNotation,
    /// The up and the unit of its convention in words, if its readers insist on them.
    pub fixed_world: Option<&'static str>,
    /// What its rows can be.
    pub rows: &'static [Rows],
    /// What it keeps of any scene, besides the rows.
    pub stores: &'static [Part],
    /// What more it keeps of a scene that was read from this same format.
    pub round_trips: &'static [Part],
    /// What it cannot be written without.
    pub requires: &'static [Part],
    /// Its writer asks for [`WriteContext::full_lenses`], and so is not handed the nearest of OpenCV's.
    pub takes_full_lenses: bool,
    /// A file can say that its world is `ecef`, and then stays so in its own format.
    pub may_be_earth_fixed: bool,
    /// Its files declare their up and unit, and every importer converts from them. So of `--to` only those count.
    pub declares_world: bool,
    /// A frame without a time gets its number for one.
    pub numbers_frames: bool,
    /// Which of the flags that only some formats have apply to it.
    pub flags: &'static [Flag],
    /// It is not written to a terminal.
    pub is_binary: bool,
    /// It is a device's record of a run, so its poses keep their times where any text will do.
    pub is_recording: bool,
    pub readers: &'static [Reader],
    /// The output names that ask for it, each with at most one `*`.
    pub file_names: &'static [&'static str],
    /// How well it suits an output, apart from those names.
    pub probe_output: fn(&OutputHint<'_>) -> Confidence,
    pub writer: Option<Writer>,
    pub folder_writer: Option<FolderWriter>,
}

type FolderWriter = fn(&Scene, &Path, &mut WriteContext<'_>) -> Result<()>;

/// How well a format fits an input or an output. The best fit wins, and a tie is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Confidence {
    No,
    /// If nothing else does.
    Possible,
    /// Such a file usually is one.
    Usual,
    /// Something in it points to this format.
    Likely,
    /// Its extension says so.
    Named,
    Certain,
    /// It has a layout's fingerprint.
    Identified,
}

impl Confidence {
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::No }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
pub(crate) enum Flag {
    #[strum(serialize = "--columns")]
    Columns,
    #[strum(serialize = "--array")]
    Array,
    #[strum(serialize = "--bounds")]
    Bounds,
    #[strum(serialize = "--model")]
    Model,
    #[strum(serialize = "--topic")]
    Topic,
    #[strum(serialize = "--frames")]
    Frames,
    #[strum(serialize = "--camera")]
    Camera,
}

/// The bytes of a file or a pipe.
pub(crate) type Source = Box<dyn Read + Send>;

/// One way in which a format is stored, with how well an input fits it. They are asked in this order.
#[derive(Clone, Copy)]
pub(crate) enum Reader {
    /// A folder, or one of a folder's files.
    Path {
        probe: fn(&Path) -> Confidence,
        read: fn(&Path, &mut ReadContext<'_>) -> Result<Opened>,
    },
    /// `probe` is shown the first KiB.
    Bytes {
        probe: fn(&[u8], &ReadContext<'_>) -> Confidence,
        read: fn(Source, &mut ReadContext<'_>) -> Result<Opened>,
    },
    Json {
        probe: fn(&Node<'_>) -> Confidence,
        read: fn(&Node<'_>, &mut ReadContext<'_>) -> Result<Scene>,
    },
    Lines {
        probe: fn(&Text, &ReadContext<'_>) -> Confidence,
        read: fn(Text, &mut ReadContext<'_>) -> Result<Opened>,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Writer {
    Whole(fn(&Scene, &mut WriteContext<'_>) -> Result<()>),
    /// It can take a stream, so the scene that it is shown may hold only the first frames.
    Rows(fn(&Scene, &mut WriteContext<'_>) -> Result<Box<dyn RowWriter>>),
}

/// An output whose format is not given.
#[derive(Clone, Copy)]
pub(crate) struct OutputHint<'a> {
    /// `None` is standard output.
    pub path: Option<&'a Path>,
    pub is_folder: bool,
    /// In lower case. It is empty for a folder.
    pub extension: &'a str,
    pub convention: Option<&'a Convention>,
    pub scene: &'a Scene,
    pub source: Option<&'static FormatDescriptor>,
    /// The format that is being asked is the source.
    pub is_own: bool,
}

impl OutputHint<'_> {
    /// A file stays in its format under no extension, or one of these.
    pub fn stays(&self, extensions: &[&str]) -> Confidence {
        Confidence::Usual
            .when(self.is_own && !self.is_folder && (self.extension.is_empty() || extensions.contains(&self.extension)))
    }
}

impl FormatDescriptor {
    /// Poses, and nothing else said.
    pub const PLAIN: Self = Self {
        name: "",
        summary: "",
        convention: None,
        fixed_notation: PartialNotation::NONE,
        fixed_world: None,
        rows: &[Rows::Poses],
        stores: &[],
        round_trips: &[],
        requires: &[],
        takes_full_lenses: false,
        may_be_earth_fixed: false,
        declares_world: false,
        numbers_frames: false,
        flags: &[],
        is_binary: false,
        is_recording: false,
        readers: &[],
        file_names: &[],
        probe_output: |_| Confidence::No,
        writer: None,
        folder_writer: None,
    };

    pub fn owners_convention(&self) -> Option<Convention> {
        self.convention?.parse().ok()
    }

    /// What is written when `wanted` is asked for.
    pub fn written_for(&self, wanted: &Convention) -> Convention {
        let Some(mut own) = self.owners_convention().filter(|_| self.declares_world && !wanted.is_earth_fixed()) else {
            return wanted.clone();
        };
        let is_z_up = wanted.world().unit_vector(Direction::Up).z > 0.0;
        let is_upright = is_z_up || wanted.world().unit_vector(Direction::Up).y > 0.0;
        let z_up = Axes::from_letters("RFU").filter(|_| is_z_up);
        own.settings.world = if is_upright && wanted.handedness() == own.handedness() {
            wanted.world()
        } else {
            z_up.unwrap_or(own.world())
        };
        own.settings.unit = wanted.unit();
        own
    }

    pub fn is_source_of(&self, scene: &Scene) -> bool {
        scene.provenance.as_ref().is_some_and(|origin| origin.format == self.name)
    }
}

impl std::fmt::Display for FormatDescriptor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
