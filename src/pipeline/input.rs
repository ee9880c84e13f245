//! Where poses come from, and how to read them.

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::image_pairing::ImagePairing;
use crate::{
    Convention, Distortion, Intrinsics, Layout, Registry, Result,
    formats::Format,
    io::format::{ReadContext, ReadOptions},
    scene::{Lens, Scene},
};

/// A file, folder or stream to read, with what cannot be told from its content.
///
/// Each method does what the `reaxis convert` flag named in its description does.
#[derive(Clone)]
#[must_use]
pub struct Input {
    pub(super) source: InputSource,
    pub(super) format: Option<Format>,
    pub(crate) options: ReadOptions,
    pub(super) supplied: Supplied,
    /// Files that were read on the way to this input, such as a calibration.
    pub(super) protected: Vec<PathBuf>,
}

#[derive(Clone)]
pub(super) enum InputSource {
    Path(PathBuf),
    Stdin,
    Bytes(PathBuf, Arc<[u8]>),
    Scene(Box<Scene>),
}

/// What the user supplies because the input lacks it.
#[derive(Clone, Debug, Default)]
pub(super) struct Supplied {
    pub optics: Option<Optics>,
    pub distortion: Distortion,
    pub resize: Option<[u32; 2]>,
    /// A pattern, a folder of images, or a file that lists them.
    pub names: Option<String>,
    /// A folder in which the images may be, if `names` is none.
    pub images: Option<PathBuf>,
    pub pairing: Option<ImagePairing>,
    /// The names or the indices of the frames to leave out.
    pub dropped: Vec<String>,
}

/// The ways to describe one lens for all frames.
#[derive(Clone, Debug)]
pub(super) enum Optics {
    /// From a calibration, which may lack the image size.
    Lens(Lens),
    /// fx, fy, cx and cy.
    Pixels([f64; 4]),
    FovX(f64),
    FovY(f64),
    Whole(Intrinsics),
}

impl Supplied {
    pub fn is_given(&self) -> bool {
        let changes_frames = self.names.is_some() || self.pairing.is_some() || !self.dropped.is_empty();
        changes_frames || self.optics.is_some() || self.resize.is_some() || self.distortion != Distortion::None
    }

    pub fn is_from_calibration(&self) -> bool {
        matches!(self.optics, Some(Optics::Lens(_)))
    }
}

impl Input {
    fn new(source: InputSource) -> Self {
        Self {
            source,
            format: None,
            options: ReadOptions::default(),
            supplied: Supplied::default(),
            protected: Vec::new(),
        }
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
    /// (`--conventions`). It also [protects](Self::protect) the files that the registry was loaded from.
    pub fn registry(mut self, registry: &Registry) -> Self {
        self.options.own_layouts = registry.loaded_layouts().into();
        self.protected.extend(registry.files().map(PathBuf::from));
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

    /// The npz of the body model that SMPL parameters belong to (`--body-model`). A body rotates about its pelvis, so
    /// the translation can be converted exactly only if the model says where the pelvis is.
    pub fn body_model(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.body_model = Some(path.into());
        self
    }

    /// The pelvis of the shaped body in its rest pose, in place of a [`body_model`](Self::body_model) (`--pelvis`).
    pub fn pelvis(mut self, position: [f64; 3]) -> Self {
        self.options.pelvis = Some(position);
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

    /// Counts another file as an input, so that no output replaces it unless [`Output::force`](crate::Output::force)
    /// allows that. The files that reaxis reads itself are protected without this.
    pub fn protect(mut self, file: impl Into<PathBuf>) -> Self {
        self.protected.push(file.into());
        self
    }

    /// The images' width and height, for an input that does not hold them (`--image-size`).
    pub fn image_size(mut self, size: [u32; 2]) -> Self {
        self.options.image_size = Some(size);
        self
    }

    /// Every frame's focal lengths and principal point, in pixels as the input's convention counts
    /// them (`--intrinsics`). It needs the [`image_size`](Self::image_size).
    pub fn fx_fy_cx_cy(mut self, numbers: [f64; 4]) -> Self {
        self.supplied.optics = Some(Optics::Pixels(numbers));
        self
    }

    /// Every frame's horizontal field of view (`--fov`).
    pub fn fov_x_degrees(mut self, degrees: f64) -> Self {
        self.supplied.optics = Some(Optics::FovX(degrees));
        self
    }

    /// Every frame's vertical field of view (`--fov-y`).
    pub fn fov_y_degrees(mut self, degrees: f64) -> Self {
        self.supplied.optics = Some(Optics::FovY(degrees));
        self
    }

    /// Every frame's intrinsics, in place of any that the input holds.
    pub fn intrinsics(mut self, intrinsics: Intrinsics) -> Self {
        self.supplied.optics = Some(Optics::Whole(intrinsics));
        self
    }

    /// The lens of the intrinsics that were given (`--distortion`, `--fisheye`).
    pub fn distortion(mut self, distortion: Distortion) -> Self {
        self.supplied.distortion = distortion;
        self
    }

    /// Rescales the intrinsics to images of this width and height (`--resize`), such as the photos that a model
    /// was given small copies of. The images must have been stretched, and not cropped or padded.
    pub fn resize(mut self, size: [u32; 2]) -> Self {
        self.supplied.resize = Some(size);
        self
    }

    /// The images' names (`--names`): a pattern such as `frame_%05d.png`, which counts from 0, a
    /// folder of the images, or a file with one name to a line.
    pub fn names(mut self, pattern_or_path: &str) -> Self {
        self.supplied.names = Some(pattern_or_path.into());
        self
    }

    /// Chooses which image in the folder of [`names`](Self::names) goes with each pose (`--pair`). A pose that gets no
    /// image is left out.
    pub fn pair_images(mut self, pairing: ImagePairing) -> Self {
        self.supplied.pairing = Some(pairing);
        self
    }

    /// Leaves out the frame that has this name, or else this index from 0 (`--drop`). Call it once for each frame.
    pub fn drop_frame(mut self, name_or_index: &str) -> Self {
        self.supplied.dropped.push(name_or_index.into());
        self
    }

    /// Splits off what was supplied about the lens, so that the input can be read before the images' size is known.
    /// Also returns whether the supplied lens needs that size.
    #[cfg(feature = "photos")]
    pub(crate) fn without_lens(&self) -> (Self, bool) {
        let Supplied { optics, distortion, .. } = &self.supplied;
        let needs_size = matches!(optics, Some(Optics::Pixels(_))) || *distortion != Distortion::None;
        let supplied = Supplied { optics: None, distortion: Distortion::None, resize: None, ..self.supplied.clone() };
        (Self { supplied, ..self.clone() }, needs_size)
    }

    /// The file or folder, unless the input is a stream or is in memory.
    #[cfg(feature = "photos")]
    pub(crate) fn location(&self) -> Option<&Path> {
        if let InputSource::Path(path) = &self.source { Some(path) } else { None }
    }

    /// What a reader is handed for this input.
    pub(super) fn read_context(&self) -> ReadContext<'_> {
        let folder = match &self.source {
            InputSource::Path(path) => path.parent(),
            InputSource::Stdin => Some(Path::new("")),
            InputSource::Bytes(..) | InputSource::Scene(_) => None,
        };
        let is_file = matches!(&self.source, InputSource::Path(path) if path.is_file());
        ReadContext { folder, is_file, ..ReadContext::new(&self.options, self.name()) }
    }

    /// The same input, in a form that can be read more than once. A pipe is read into memory for that.
    pub(crate) fn replayable(mut self) -> Result<Self> {
        let is_pipe = matches!(&self.source, InputSource::Path(path) if path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()));
        let mut bytes = Vec::new();
        match &self.source {
            InputSource::Stdin => std::io::Read::read_to_end(&mut std::io::stdin(), &mut bytes).map(drop)?,
            InputSource::Path(path) if is_pipe => bytes = std::fs::read(path)?,
            _ => return Ok(self),
        }
        self.source = InputSource::Bytes(self.name().into(), bytes.into());
        Ok(self)
    }

    /// What messages call the input.
    pub(crate) fn name(&self) -> &Path {
        match &self.source {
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
