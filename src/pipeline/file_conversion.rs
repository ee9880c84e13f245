//! The public builder of a conversion. It only collects options: `plan` validates them, and `route` carries them out.

use std::{io::Write, path::PathBuf};

use super::{
    input::Input,
    output::Output,
    plan::{MountSource, Options, Plan, RecordedTransform, SortKey},
    route,
    write::{self, Ending},
};
use crate::{CameraToWorld, Error, Format, GeodeticOrigin, Note, Result, Scene};

/// Converts a pose file: what `reaxis convert` does.
///
/// Line-based files stream, in memory that does not grow with the file.
///
/// ```
/// use reaxis::{FileConversion, Input, Output};
/// # let folder = tempfile::tempdir()?;
/// # let unity_csv = folder.path().join("unity.csv");
///
/// let input = Input::path("examples/walk.tum").convention("opencv".parse()?);
/// let output = Output::path(&unity_csv).convention("unity".parse()?);
/// let notes = FileConversion::new(input, output).run()?;
///
/// assert!(std::fs::read_to_string(unity_csv)?.starts_with("timestamp,tx,ty,tz,qx,qy,qz,qw\n"));
/// assert!(!notes.iter().any(|note| note.is_warning()));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct FileConversion {
    input: Input,
    output: Output,
    options: Options,
}

impl FileConversion {
    /// A conversion from the input's convention and format to the output's.
    pub fn new(input: Input, output: Output) -> Self {
        Self { input, output, options: Options::default() }
    }

    /// Whether only the cameras' axes change (`--keep-world`), as in [`Conversion::keep_world`](crate::Conversion::keep_world).
    pub fn keep_world(mut self, keep_world: bool) -> Self {
        self.options.keep_world = keep_world;
        self
    }

    /// Whether the poses are those of objects (`--object`), as in [`Conversion::object`](crate::Conversion::object).
    pub fn object(mut self, object: bool) -> Self {
        self.options.object = object;
        self
    }

    /// Whether a file of points is in the camera's or body's own frame (`--local`).
    pub fn local(mut self, local: bool) -> Self {
        self.options.local = local;
        self
    }

    /// Where on Earth the local world is, for a conversion to or from `ecef` (`--origin`).
    pub fn origin(mut self, origin: GeodeticOrigin) -> Self {
        (self.options.origin, self.options.is_origin_at_center) = (Some(origin), false);
        self
    }

    /// Whether the local world's origin is the centre of the cameras (`--origin auto`), for an input in `ecef` or in a
    /// map's coordinates. A note says where that is.
    pub fn origin_at_center(mut self, at_center: bool) -> Self {
        self.options.is_origin_at_center = at_center;
        self
    }

    /// Whether the world is turned so that the cameras' horizons are level (`--level`). If they cannot tell which
    /// way is up, a warning says why, and the world stays.
    pub fn level(mut self, level: bool) -> Self {
        self.options.level = level;
        self
    }

    /// Moves the world by the transform in a dataparser_transforms.json, the `applied_transform` of
    /// a transforms.json, or a plain matrix (`--apply`). What the input records as applied already
    /// is not applied twice.
    pub fn apply(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.recorded = Some(RecordedTransform { file: file.into(), is_undone: false });
        self
    }

    /// Moves the world by the inverse of such a transform (`--undo`).
    pub fn undo(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.recorded = Some(RecordedTransform { file: file.into(), is_undone: true });
        self
    }

    /// Fits the converted poses onto a reference, and moves the world by that fit (`--align-to`).
    ///
    /// The reference is taken to be in the output's convention, unless it has one of its own. Poses
    /// are paired by name, else by time, else by order. A note reports the scale and the residual.
    pub fn align_to(mut self, reference: Input) -> Self {
        self.options.align_to = Some(reference);
        self
    }

    /// Whether that fit keeps the scale at 1 (`--no-scale`).
    pub fn no_scale(mut self, no_scale: bool) -> Self {
        self.options.no_scale = no_scale;
        self
    }

    /// Whether the first pose becomes the identity, and the world moves with it (`--rebase`).
    pub fn rebase(mut self, rebase: bool) -> Self {
        self.options.rebase = rebase;
        self
    }

    /// Multiplies every length by `factor`, after any rebasing (`--scale`).
    pub fn scale(mut self, factor: f64) -> Self {
        self.options.scale = Some(factor);
        self
    }

    /// Spaces this many frames evenly along the path, by time where there are timestamps
    /// (`--resample`).
    pub fn resample(mut self, frames: usize) -> Self {
        self.options.resample = Some(frames);
        self
    }

    /// Takes the lens from a calibration of OpenCV, ROS, Kalibr, EuRoC, KITTI, VINS or nuScenes (`--calibration`).
    /// [`Input::camera`] chooses among several. If it has a mount, the body's poses become the camera's.
    pub fn calibration(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.calibration = Some(file.into());
        self
    }

    /// Makes a body's poses those of a camera on it, in place of any mount of the calibration (`--mount`). It is the
    /// camera's pose in the body, with OpenCV's axes and the input's unit. `None` leaves the poses as they are.
    pub fn mount(mut self, camera_to_body: Option<CameraToWorld>) -> Self {
        self.options.mount = camera_to_body.map_or(MountSource::None, MountSource::Pose);
        self
    }

    /// Like [`mount`](Self::mount), with the one pose of a file. If the input has a convention
    /// (`--mount-convention`), that gives the camera's axes, the unit and the notation of its numbers. The body's axes
    /// are always those of the poses that it is mounted on.
    pub fn mount_file(mut self, file: Input) -> Self {
        self.options.mount = MountSource::File(Box::new(file));
        self
    }

    /// Interpolates the path at the times in a file, or at those that a folder's images are named by, which also
    /// names the frames (`--at`). Times outside the path are dropped and counted.
    pub fn at(mut self, times: impl Into<PathBuf>) -> Self {
        self.options.at = Some(times.into());
        self
    }

    /// Sorts the frames (`--sort`). This comes before any other change, except that sorting by time waits for the
    /// [`times`](Self::times) of a file.
    pub fn sort(mut self, key: SortKey) -> Self {
        self.options.sort = Some(key);
        self
    }

    /// Times the frames at this rate, from zero (`--fps`).
    pub fn fps(mut self, frames_per_second: f64) -> Self {
        self.options.fps = Some(frames_per_second);
        self
    }

    /// Times the frames from a file with one time in seconds to a line (`--times`).
    pub fn times(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.times = Some(file.into());
        self
    }

    /// Whether any warning is an error, so that nothing is written, not even to standard output (`--strict`).
    pub fn strict(mut self, strict: bool) -> Self {
        self.options.strict = strict;
        self
    }

    /// Reads, converts and writes. Show the notes that it returns to the user.
    ///
    /// # Errors
    ///
    /// If the input is bad, the request is incomplete, or writing fails. No output file is then
    /// created or changed.
    pub fn run(self) -> Result<Vec<Note>> {
        self.write(Ending::Commit)
    }

    /// Like [`run`](Self::run), but what [`Output::stdout`] would print goes to `out`, once all has gone well.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and if the output has a path.
    pub fn write_to(self, mut out: impl Write) -> Result<Vec<Note>> {
        if self.output.options.path.is_some() {
            return Err(Error::usage("the output has a path, and a writer too").with_hint("use `Output::stdout()`"));
        }
        self.write(Ending::Divert(&mut out))
    }

    /// Reads and converts, but keeps the result in memory. Of the output only its convention counts, and the notes
    /// are the scene's.
    ///
    /// # Errors
    ///
    /// If the input is bad, or the request is incomplete.
    pub fn into_scene(self) -> Result<Scene> {
        let plan = Plan::new(self.options)?;
        route::into_scene(self.input, &plan, self.output.convention.as_ref())
    }

    /// Does all that [`run`](Self::run) does, but keeps no output.
    ///
    /// # Errors
    ///
    /// Exactly when [`run`](Self::run) would fail.
    pub fn dry_run(self) -> Result<Vec<Note>> {
        self.write(Ending::Discard)
    }

    /// The former name of [`dry_run`](Self::dry_run).
    #[deprecated(note = "renamed to `dry_run`")]
    pub fn rehearse(self) -> Result<Vec<Note>> {
        self.dry_run()
    }

    fn write(self, ending: Ending<'_>) -> Result<Vec<Note>> {
        write::run(self.input, &Plan::new(self.options)?, &self.output, ending)
    }
}

impl Scene {
    /// Writes it to `out`, in the format's own convention if that has one. A format that is a folder needs
    /// [`Output::path`], and [`FileConversion::write_to`] takes more options.
    ///
    /// # Errors
    ///
    /// If the format needs what the scene lacks, or writing fails.
    pub fn write_to(self, out: impl Write, format: Format) -> Result<Vec<Note>> {
        FileConversion::new(Input::scene(self), Output::stdout().format(format)).write_to(out)
    }
}
