//! Where poses come from, and how to read them.

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::cameras::Supplied;
use crate::{Convention, Layout, Registry, Result, formats::Format, io::format::ReadOptions, scene::Scene};

/// A file, folder or stream to read, with what cannot be told from its content.
///
/// Each method does what the `reaxis convert` flag named in its description does, and errors name
/// the flag.
#[derive(Clone)]
#[must_use]
pub struct Input {
    pub(super) place: InputSource,
    pub(super) format: Option<Format>,
    pub(crate) options: ReadOptions,
    pub(super) supplied: Supplied,
}

#[derive(Clone)]
pub(super) enum InputSource {
    Path(PathBuf),
    Stdin,
    Bytes(PathBuf, Arc<[u8]>),
    Scene(Box<Scene>),
}

impl Input {
    fn new(place: InputSource) -> Self {
        Self { place, format: None, options: ReadOptions::default(), supplied: Supplied::default() }
    }

    /// A file or a folder.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self::new(InputSource::Path(path.into()))
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self::new(InputSource::Stdin)
    }

    /// A file's content. `name` appears in errors, and its extension helps to find the format. No
    /// file that the content refers to is opened.
    pub fn bytes(name: impl Into<PathBuf>, bytes: impl AsRef<[u8]>) -> Self {
        Self::new(InputSource::Bytes(name.into(), bytes.as_ref().into()))
    }

    /// A scene that is in memory already.
    pub fn scene(scene: Scene) -> Self {
        Self::new(InputSource::Scene(Box::new(scene)))
    }

    /// What the numbers mean (`--from`). The default is the format's own convention, if it has one.
    pub fn convention(mut self, convention: Convention) -> Self {
        self.options.convention = Some(convention);
        self
    }

    /// The format (`--in-format`). The default is found from the extension and the content.
    pub fn format(mut self, format: Format) -> Self {
        (self.options.is_format_given, self.options.layout) = (true, None);
        Self { format: Some(format), ..self }
    }

    /// A layout, in place of a format (`--in-format`). The input may then be the folder that holds its files.
    pub fn layout(self, layout: Layout) -> Self {
        let mut input = self.format(layout.format());
        input.options.layout = Some(layout);
        input
    }

    /// Lets the layouts that were loaded into `registry` be found from the content, as the built-in ones are
    /// (`--conventions`).
    pub fn registry(mut self, registry: &Registry) -> Self {
        self.options.own_layouts = registry.loaded_layouts().into();
        self
    }

    /// Which camera or rigid body to read, of a file that has several (`--camera`).
    pub fn camera(mut self, name: &str) -> Self {
        self.options.camera = Some(name.into());
        self
    }

    /// Which model, chunk or component to read, of a file that has several (`--model`): its name, or its number from 0.
    pub fn model(mut self, name: &str) -> Self {
        self.options.model = Some(name.into());
        self
    }

    /// Which topic of a ROS recording to read (`--topic`). Beside [`tf_frames`](Self::tf_frames), it stands for `/tf`.
    pub fn topic(mut self, name: &str) -> Self {
        self.options.topic = Some(name.into());
        self
    }

    /// Reads the poses of `child` in `parent` from a recording's `/tf` and `/tf_static` (`--frames`).
    pub fn tf_frames(mut self, parent: &str, child: &str) -> Self {
        self.options.frames = Some([parent, child].map(|name| name.trim().trim_start_matches('/').into()));
        self
    }

    /// The names of a table's columns, such as `tx,ty,tz,qx,qy,qz,qw` (`--columns`).
    pub fn columns(mut self, names: &str) -> Self {
        self.options.columns = Some(names.into());
        self
    }

    /// Which array of an `npz` to read (`--array`).
    pub fn array(mut self, name: &str) -> Self {
        self.options.array = Some(name.into());
        self
    }

    /// Passes over this many lines at the start of a table (`--skip-lines`).
    pub fn skip_lines(mut self, count: u64) -> Self {
        self.options.skip_lines = count;
        self
    }

    /// Whether Euler columns that name no unit are radians (`--radians`).
    pub fn radians(mut self, radians: bool) -> Self {
        self.options.radians = radians;
        self
    }

    /// Whether to drop and count poses that are not rigid motions (`--skip-invalid`).
    pub fn skip_invalid(mut self, skip_invalid: bool) -> Self {
        self.options.skip_invalid = skip_invalid;
        self
    }

    /// Calls `progress` with the count of bytes in each read.
    pub fn on_progress(mut self, progress: impl Fn(u64) + Send + Sync + 'static) -> Self {
        self.options.progress = Some(Arc::new(progress));
        self
    }

    /// Reads everything into memory.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is malformed, holds no poses or points, or can be read in two ways.
    pub fn read(self) -> Result<Scene> {
        self.open()?.load()
    }

    /// Like [`read`](Self::read), taking the input to be in `convention` unless it was given one or
    /// its format has its own.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn read_or_assume(self, convention: &Convention) -> Result<Scene> {
        let input = self.replayable()?;
        // Opening reads only the start of a table, which is enough to learn its format.
        match input.clone().open() {
            Ok(open) if open.opened.scene.convention.is_some() => open.load(),
            Err(error) if input.options.convention.is_some() => Err(error),
            _ => input.convention(convention.clone()).read(),
        }
    }

    /// The same input, made fit to be read more than once.
    pub(crate) fn replayable(mut self) -> Result<Self> {
        let is_pipe = matches!(&self.place, InputSource::Path(path) if path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()));
        let mut bytes = Vec::new();
        match &self.place {
            InputSource::Stdin => std::io::Read::read_to_end(&mut std::io::stdin(), &mut bytes).map(drop)?,
            InputSource::Path(path) if is_pipe => bytes = std::fs::read(path)?,
            _ => return Ok(self),
        }
        self.place = InputSource::Bytes(self.name().into(), bytes.into());
        Ok(self)
    }

    /// The name in messages.
    pub(crate) fn name(&self) -> &Path {
        match &self.place {
            InputSource::Path(path) | InputSource::Bytes(path, _) => path,
            InputSource::Stdin => Path::new("<stdin>"),
            InputSource::Scene(_) => Path::new("<scene>"),
        }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Input");
        fields
            .field("name", &self.name())
            .field("convention", &self.options.convention)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}
