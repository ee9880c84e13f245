//! From an input to an output: planning the conversion, then running it.

mod align;
mod checks;
pub(crate) mod parallel;
mod recorded;
mod resample;
mod stream;
mod timing;

use std::path::PathBuf;

use checks::UpVote;
use nalgebra::SimilarityMatrix3;

use super::{
    Format, Input, Note, Output, Scene,
    input::Stream,
    output::{Destination, Writing},
    ply,
    scene::{Part, Rows},
};
use crate::{
    Convention, Conversion, EarthConversion, Error, GeodeticOrigin, Result, convention::PartialNotation,
    conversion::Step, trajectory::require_frame_count,
};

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

#[derive(Clone, Debug, Default)]
struct Options {
    keep_world: bool,
    object: bool,
    local: bool,
    /// A file with a world transform, and whether to undo it.
    recorded: Option<(PathBuf, bool)>,
    origin: Option<GeodeticOrigin>,
    reference: Option<Input>,
    no_scale: bool,
    rebase: bool,
    scale: Option<f64>,
    resample: Option<usize>,
    fps: Option<f64>,
    times: Option<PathBuf>,
}

impl FileConversion {
    /// A conversion from the input's convention and format to the output's.
    pub fn new(input: Input, output: Output) -> Self {
        Self { input, output, options: Options::default() }
    }

    /// Whether only the cameras' axes change (`--keep-world`), as in [`Conversion::keep_world`].
    pub fn keep_world(mut self, keep_world: bool) -> Self {
        self.options.keep_world = keep_world;
        self
    }

    /// Whether the poses are those of objects (`--object`), as in [`Conversion::object`].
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
        self.options.origin = Some(origin);
        self
    }

    /// Moves the world by the transform in a dataparser_transforms.json, the `applied_transform` of
    /// a transforms.json, or a plain matrix (`--apply`). What the input records as applied already
    /// is not applied twice.
    pub fn apply(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.recorded = Some((file.into(), false));
        self
    }

    /// Moves the world by the inverse of such a transform (`--undo`).
    pub fn undo(mut self, file: impl Into<PathBuf>) -> Self {
        self.options.recorded = Some((file.into(), true));
        self
    }

    /// Fits the converted poses onto a reference, and moves the world by that fit (`--align-to`).
    ///
    /// The reference is taken to be in the output's convention, unless it has one of its own. Poses
    /// are paired by name, else by time, else by order. A note reports the scale and the residual.
    pub fn align_to(mut self, reference: Input) -> Self {
        self.options.reference = Some(reference);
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

    /// Reads, converts and writes. Show the notes that it returns to the user.
    ///
    /// # Errors
    ///
    /// If the input is bad, the request is incomplete, or writing fails. No output file is then
    /// created or changed.
    pub fn run(self) -> Result<Vec<Note>> {
        self.perform(false)
    }

    /// Does all that [`run`](Self::run) does, but keeps no output.
    ///
    /// # Errors
    ///
    /// Exactly when [`run`](Self::run) would fail.
    pub fn rehearse(self) -> Result<Vec<Note>> {
        self.perform(true)
    }

    fn perform(self, is_rehearsal: bool) -> Result<Vec<Note>> {
        let Self { input, output, options } = self;
        let resample = options.resample.map(|frames| require_frame_count(frames as f64)).transpose()?;
        if let Some([near, far]) = output.bounds.filter(|&[near, far]| !(0.0 < near && near < far)) {
            return Err(Error::usage(format!("--bounds is {near},{far}, expected 0 < near < far")));
        }
        let mut opened = input.open()?;
        let format = output.resolve_format(&opened.scene)?;
        let streams = match opened.stream {
            Some(Stream::Table(_)) => (format.is_table() || format == Format::Npy) && !opened.scene.frames.is_empty(),
            _ => format == Format::Ply,
        };
        if !streams || options.needs_every_frame() || output.folder(&opened.scene).is_some() {
            opened.finish_reading()?;
        }
        let (mut scene, name) = (opened.scene, opened.input.name());
        if opened.stream.is_none() {
            checks::fit_rows(&mut scene, format)?;
        }
        checks::require_rows(&scene, format)?;
        timing::retime(&mut scene, options.fps, options.times.as_deref())?;
        if let Some(frames) = resample {
            require_poses(&scene, "--resample")
                .and_then(|()| resample::resample(&mut scene, frames))
                .map_err(|error| error.in_file(name))?;
        }

        let target = output.convention.clone().or_else(|| format.convention());
        let recorded = options
            .recorded
            .as_ref()
            .map(|(file, undo)| recorded::plan(file, *undo, &mut scene, target.as_ref()))
            .transpose()?;
        if let Some((convention, world)) =
            scene.convention.as_mut().zip(recorded.as_ref().and_then(|recorded| recorded.world))
        {
            convention.settings.world = world;
        }
        let (conversion, mut steps) =
            options.conversion(&scene, target.as_ref()).map_err(|error| error.in_file(name))?;
        steps.splice(..0, recorded.map(|recorded| recorded.step));
        if let Some(reference) = options.reference.clone() {
            require_poses(&scene, "--align-to")?;
            let target = conversion.as_ref().map(Conversion::target).or(scene.convention.as_ref()).cloned();
            steps.push(align::plan(&mut scene, &steps, reference, target.as_ref(), !options.no_scale)?);
        }
        options.add_moves(&scene, &mut steps)?;
        let mut writing = plan_writing(&mut scene, conversion.as_ref(), &output, format);
        writing.destination.is_rehearsal = is_rehearsal;
        checks::note_directions(&scene, &mut writing);
        checks::warn_of_misreading(&mut writing);
        if let Some(conversion) = &conversion {
            checks::check_columns(&scene, conversion, &mut writing).map_err(|error| error.in_file(name))?;
            options.note_conversion(&scene, conversion, &mut writing);
        }
        checks::warn_of_unconverted(&scene, &steps, &mut writing);

        let mut parts = scene.parts();
        let up = match opened.stream {
            Some(Stream::Table(table)) => {
                let seen = stream::table(*table, &scene, &steps, name, &mut writing)?;
                parts.extend((seen.commented && !parts.contains(&Part::Comments)).then_some(Part::Comments));
                seen.up
            }
            Some(Stream::Ply(stream)) => {
                let change = ply::Change { steps: &steps, orders: [stream.order, writing.notation.quaternion] };
                stream.warn_of_unconverted(change, &mut writing.notes);
                writing.main(|out| {
                    stream.convert(out, change).map_err(|error| if error.is_io() { error } else { error.in_file(name) })
                })?;
                UpVote::default()
            }
            None => {
                let mut up = UpVote::default();
                scene.frames.iter().enumerate().for_each(|(index, frame)| up.add(index, frame));
                scene.apply(&steps).map_err(|error| error.in_file(name))?;
                if format.holds().contains(&Part::Intrinsics) {
                    scene.bake_zoom();
                }
                parts = scene.parts();
                writing.scene(&scene)?;
                up
            }
        };
        if let Some(conversion) = conversion.as_ref().filter(|_| {
            scene.rows == Rows::Poses
                && !options.object
                && !options.rebase
                && options.recorded.is_none()
                && options.origin.is_none()
                && options.reference.is_none()
                && scene.trajectory.is_none()
        }) {
            up.judge(conversion, &mut writing.notes);
        }
        checks::note_losses(&scene, parts, &mut writing);
        writing.destination.commit()?;
        Ok(writing.notes.0)
    }
}

impl Options {
    fn needs_every_frame(&self) -> bool {
        self.fps.is_some() || self.times.is_some() || self.resample.is_some() || self.reference.is_some()
    }

    /// Adds the moves of the world that follow the conversion.
    fn add_moves(&self, scene: &Scene, steps: &mut Vec<Step>) -> Result<()> {
        if self.rebase {
            require_poses(scene, "--rebase")?;
            let first = steps.iter().fold(scene.frames[0].pose, |pose, step| step.pose(pose));
            steps.push(Step::rigid(&first.world_to_camera().0));
        }
        match self.scale {
            Some(factor) if factor > 0.0 && factor.is_normal() => {
                steps.push(Step::Move(SimilarityMatrix3::from_scaling(factor)))
            }
            Some(factor) => return Err(Error::usage(format!("--scale is {factor}, expected a positive number"))),
            None => {}
        }
        Ok(())
    }

    /// The conversion to `target`, if the convention is to change, and the steps that make it.
    fn conversion(&self, scene: &Scene, target: Option<&Convention>) -> Result<(Option<Conversion>, Vec<Step>)> {
        if self.local && !scene.frames().is_empty() {
            return Err(Error::usage("--local applies to points, and this file holds poses"));
        }
        let Some(to) = target else {
            return self.origin.map_or(Ok((None, Vec::new())), |_| {
                Err(Error::usage("--origin needs a convention to convert to").with_help("name it with --to"))
            });
        };
        let from = scene.require_convention(to)?;
        if let Some(origin) = self.origin {
            if self.keep_world || self.object || self.local {
                return Err(Error::usage(
                    "--origin moves the world, so it does not go with --keep-world, --object or --local",
                ));
            }
            let EarthConversion { direct, steps } = EarthConversion::new(from, to, origin)?;
            return Ok((Some(direct), steps.into()));
        }
        let own_frame = |convention: &Convention| {
            let mut convention = convention.clone();
            convention.settings.world = convention.axes();
            convention
        };
        let mut conversion =
            if self.local { Conversion::new(&own_frame(from), &own_frame(to))? } else { Conversion::new(from, to)? };
        if self.keep_world {
            conversion = conversion.keep_world()?;
        }
        let conversion = if self.object { conversion.object() } else { conversion };
        Ok((Some(conversion.clone()), vec![Step::Convert(conversion)]))
    }

    fn note_conversion(&self, scene: &Scene, conversion: &Conversion, writing: &mut Writing<'_>) {
        if let Some(caution) = conversion.source().caution(conversion.target()) {
            writing.notes.note(caution);
        }
        if scene.frames().is_empty() && self.origin.is_none() && conversion.world() != conversion.local() {
            writing.notes.note(
                "the points were taken to be in the world; --local takes them in the camera's or body's own frame",
            );
        }
    }
}

fn require_poses(scene: &Scene, flag: &str) -> Result<()> {
    if scene.rows == Rows::Poses && !scene.frames.is_empty() {
        return Ok(());
    }
    Err(Error::usage(format!("{flag} needs poses, and the input has none")))
}

/// Settles how the output is written. Without a conversion, it is written as the input was read.
fn plan_writing<'a>(
    scene: &mut Scene,
    conversion: Option<&Conversion>,
    output: &'a Output,
    format: Format,
) -> Writing<'a> {
    let (convention, notation, typed) = match conversion.map(Conversion::target) {
        Some(target) => (Some(target.clone()), format.notation(Some(target)), target.typed),
        None => {
            let from = scene.convention.as_ref();
            let read = scene.format.unwrap_or(Format::Matrix).notation(from);
            (from.cloned(), read.overridden(format.fixes()), PartialNotation::default())
        }
    };
    let relabel =
        scene.format != Some(format) || conversion.is_some_and(|conversion| conversion.world().scale() != 1.0);
    Writing {
        output,
        format,
        new_unit: convention.as_ref().map(Convention::unit).filter(|_| relabel),
        convention,
        notation,
        image: format.image(typed),
        typed,
        destination: Destination::new(output.force, &scene.files),
        notes: std::mem::take(&mut scene.notes),
    }
}
