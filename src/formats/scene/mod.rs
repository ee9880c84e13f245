//! The one model that every format is read into and written from.

mod cloud;
mod frame;
mod history;
pub(crate) mod lens;
mod pairing;
mod parts;
mod time;

use std::path::PathBuf;

use nalgebra::Point3;
use strum::Display;

pub(crate) use cloud::Cloud;
pub(crate) use frame::Detail;
pub use frame::Frame;
pub(crate) use history::History;
pub(crate) use lens::Lens;
pub(crate) use pairing::stem;
pub(crate) use parts::Part;
pub(crate) use time::{TimeUnit, Timestamp};

use super::{Format, Note, colmap, json::Original, neoverse, notes::Notes, numpy::Archive, ply::Ply, table::Layout};
use crate::{Camera, Convention, Conversion, Error, ImageConvention, Result, conversion::Step};

/// Everything in a pose file, in memory.
///
/// [`Input::read`](super::Input::read) gives one, and [`Input::scene`](super::Input::scene) takes
/// one to convert or write.
///
/// ```
/// use reaxis::{Input, nalgebra::Point3};
///
/// let scene = Input::bytes("walk.txt", "0.5 1 2 3 0 0 0 1\n").convention("opencv".parse()?).read()?;
/// assert_eq!(scene.frames()[0].seconds(), Some(0.5));
/// assert_eq!(scene.frames()[0].camera_to_world().position(), Point3::new(1.0, 2.0, 3.0));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub(crate) convention: Option<Convention>,
    pub(crate) format: Option<Format>,
    pub(crate) rows: Rows,
    pub(crate) frames: Vec<Frame>,
    pub(crate) lenses: Vec<Lens>,
    pub(crate) cloud: Cloud,
    pub(crate) history: History,

    // What only the format that it came from holds.
    pub(crate) table: Option<Layout>,
    /// Comment lines that belong to no frame.
    pub(crate) last_comments: String,
    pub(crate) archive: Option<Archive>,
    /// The top-level keys of a JSON.
    pub(crate) original: Option<Box<Original>>,
    pub(crate) trajectory: Option<neoverse::Header>,
    pub(crate) colmap: Option<Box<colmap::Extras>>,
    pub(crate) ply: Option<Box<Ply>>,
    /// The poses that a camera path was interpolated from.
    pub(crate) keyframes: Vec<Frame>,
    /// The first line of a RealEstate10K file.
    pub(crate) url: Option<String>,

    // What has changed since it was read, so that a writer knows what it may not copy.
    pub(crate) lenses_changed: bool,
    /// Set if the names were given, to the folder that they are in, which may be empty.
    pub(crate) names_given: Option<String>,
    pub(crate) retimed: bool,
    pub(crate) moved: History,
    /// For each pose of the file, whether it was kept. Empty if all were.
    pub(crate) kept: Vec<bool>,

    /// The files that it was read from, which only `--force` may overwrite.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) notes: Notes,
}

/// What the frames stand for. A table may hold only positions, or only orientations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Rows {
    #[default]
    Poses,
    Points,
    Orientations,
}

impl Scene {
    /// A scene of the given frames, whose poses are in `convention`.
    pub fn new(convention: Convention, frames: impl IntoIterator<Item = Frame>) -> Self {
        Self { convention: Some(convention), frames: frames.into_iter().collect(), ..Self::default() }
    }

    /// What the numbers mean, if the caller or the format said.
    pub fn convention(&self) -> Option<&Convention> {
        self.convention.as_ref()
    }

    /// The format that it was read from.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// The poses, in the file's order. A file of orientations alone gives poses at the origin.
    pub fn frames(&self) -> &[Frame] {
        if self.rows == Rows::Points { &[] } else { &self.frames }
    }

    /// The points in the world.
    pub fn points(&self) -> impl Iterator<Item = Point3<f64>> + '_ {
        let rows = if self.rows == Rows::Points { &self.frames[..] } else { &[] };
        rows.iter().map(|row| row.pose.rigid.translation.into()).chain(self.cloud.positions.iter().copied())
    }

    /// One of its frames as a camera that projects.
    ///
    /// # Errors
    ///
    /// If the convention, the intrinsics or the image size is unknown, or the lens is not one of
    /// [`Distortion`](crate::Distortion)'s.
    pub fn camera(&self, frame: &Frame) -> Result<Camera> {
        let no_convention =
            || Error::usage("the input does not say what its axes are").with_help("name its convention with --from");
        Ok(Camera::new(
            self.convention.as_ref().ok_or_else(no_convention)?,
            self.lens_of(frame)?.zoomed(frame.zoom).intrinsics()?,
            frame.pose,
        ))
    }

    /// What was assumed or skipped on the way here.
    pub fn notes(&self) -> &[Note] {
        &self.notes.0
    }

    /// The same scene in another convention.
    ///
    /// # Errors
    ///
    /// If its own convention is unknown, and as for [`Conversion::new`].
    pub fn converted_to(mut self, convention: &Convention) -> Result<Self> {
        self.apply(&[Step::Convert(Conversion::new(self.require_convention(convention)?, convention)?)])?;
        self.table.iter_mut().for_each(|table| table.columns.relabel(convention.unit()));
        Ok(Self { convention: Some(convention.clone()), ..self })
    }

    pub(crate) fn require_convention(&self, target: &Convention) -> Result<&Convention> {
        self.convention.as_ref().ok_or_else(|| {
            let format = self.format.map_or("the input".into(), |format| format!("a `{format}` file"));
            Error::usage(format!("{format} does not say what its axes are, so it cannot be converted to `{target}`"))
                .with_help("name its convention with --from; `reaxis list` shows them")
        })
    }

    pub(crate) fn apply(&mut self, steps: &[Step]) -> Result<()> {
        for (index, frame) in self.frames.iter_mut().chain(&mut self.keyframes).enumerate() {
            frame.apply(steps, self.rows).map_err(|error| error.within(format!("frame {index}")))?;
        }
        for step in steps {
            self.cloud.positions.iter_mut().for_each(|point| *point = step.point(*point));
            self.colmap.iter_mut().flat_map(|colmap| &mut colmap.rigs).for_each(|rigs| rigs.apply(step));
            self.history = self.history.then(step);
            self.moved = self.moved.then(step);
        }
        self.ply.iter_mut().try_for_each(|ply| ply.apply(steps))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.frames.is_empty() && self.cloud.positions.is_empty()
    }

    pub(crate) fn is_timed(&self) -> bool {
        !self.frames.is_empty() && self.frames.iter().all(|frame| frame.time.is_some())
    }

    /// Each frame's place among the file's poses, skipped ones included, and how many those were.
    pub(crate) fn places(&self) -> (Vec<usize>, usize) {
        if self.kept.is_empty() {
            return ((0..self.frames.len()).collect(), self.frames.len());
        }
        ((0..self.kept.len()).filter(|&place| self.kept[place]).collect(), self.kept.len())
    }

    /// Whether the frames are a set of photos that is not in the order of their names.
    pub(crate) fn is_shuffled(&self) -> bool {
        let is_set =
            matches!(self.format, Some(Format::Colmap | Format::ColmapBin | Format::Nerf | Format::GaussianSplatting));
        is_set && !self.is_timed() && !self.frames.is_sorted_by(|a, b| a.name_order(b).is_le())
    }

    pub(crate) fn is_named(&self) -> bool {
        self.frames.iter().any(|frame| frame.name.is_some())
    }

    /// Each frame's seconds since the first, exact even where the times have 19 digits.
    pub(crate) fn seconds_from_start(&self) -> Option<Vec<f64>> {
        let clock: Vec<i128> =
            self.frames.iter().map(|frame| frame.time.as_ref()?.nanoseconds()).collect::<Option<_>>()?;
        Some(clock.iter().map(|time| (time - clock[0]) as f64 / 1e9).collect())
    }

    /// The top-level keys of its JSON, if that was of this format.
    pub(crate) fn original_of(&self, format: Format) -> Option<&serde_json::Map<String, serde_json::Value>> {
        self.original.as_ref().filter(|_| self.format == Some(format)).map(|original| &original.members)
    }

    /// How its file counted pixels.
    pub(crate) fn image(&self) -> ImageConvention {
        self.format.map_or(ImageConvention::COLMAP, |format| {
            format.image(self.convention.as_ref().map(|own| own.typed).unwrap_or_default())
        })
    }

    /// Adds a lens, unless it is one of the last few, and gives its place.
    pub(crate) fn add_lens(&mut self, lens: Lens) -> usize {
        let recent = self.lenses.len().saturating_sub(32);
        let known = self.lenses[recent..].iter().position(|known| *known == lens);
        self.lenses.extend(known.is_none().then_some(lens));
        known.map_or(self.lenses.len() - 1, |place| recent + place)
    }

    pub(crate) fn lens_of(&self, frame: &Frame) -> Result<&Lens> {
        frame.lens.and_then(|place| self.lenses.get(place)).ok_or_else(lens::no_lens)
    }

    /// Sets new lenses. COLMAP's camera ids, and the rigs that use them, go with the old ones.
    pub(crate) fn replace_lenses(&mut self, lenses: Vec<Lens>) {
        (self.lenses, self.lenses_changed) = (lenses, true);
        if let Some(colmap) = &mut self.colmap {
            colmap.forget_cameras();
            if colmap.rigs.take().is_some_and(|rigs| rigs.is_needed()) {
                self.notes.note("the rigs are left out, since their cameras were replaced");
            }
        }
    }

    /// Gives each zoomed frame a lens of its own.
    pub(crate) fn bake_zoom(&mut self) {
        if self.lenses.is_empty() || self.frames.iter().all(|frame| frame.zoom == 1.0) {
            return;
        }
        let mut lenses = Vec::new();
        for frame in &mut self.frames {
            let zoomed = frame.lens.and_then(|place| Some(self.lenses.get(place)?.zoomed(frame.zoom)));
            (frame.lens, frame.zoom) = (zoomed.as_ref().map(|_| lenses.len()), 1.0);
            lenses.extend(zoomed);
        }
        self.replace_lenses(lenses);
    }

    /// Makes the rows of a table out of the points of a scene that has nothing else.
    pub(crate) fn points_as_rows(&mut self) -> Result<()> {
        let Cloud { positions, colors, .. } = std::mem::take(&mut self.cloud);
        let row = |(index, position): (usize, Point3<f64>)| Frame {
            cells: colors.get(index).into_iter().flatten().map(|channel| channel.to_string().into()).collect(),
            ..Frame::new(crate::CameraToWorld(crate::pose::Rigid {
                translation: position.coords,
                ..crate::pose::Rigid::IDENTITY
            }))
        };
        (self.rows, self.frames) = (Rows::Points, positions.into_iter().enumerate().map(row).collect());
        self.table = Some(Layout::of(super::table::Columns::named(if colors.is_empty() {
            "x,y,z"
        } else {
            "x,y,z,red,green,blue"
        })?));
        Ok(())
    }
}
