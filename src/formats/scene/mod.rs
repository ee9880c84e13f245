//! The one model that every format is read into and written from.

mod frame;
mod time;

use std::path::PathBuf;

use nalgebra::Point3;
use strum::Display;

pub use frame::Frame;
pub(crate) use time::{TimeUnit, Timestamp};

use super::{Format, Note, json::Original, neoverse, notes::Notes, numpy::Archive, table::Layout};
use crate::{Convention, Conversion, Error, Result, conversion::Step};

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
    /// The columns and preamble of the table that it came from.
    pub(crate) table: Option<Layout>,
    /// Comment lines below the last frame.
    pub(crate) last_comments: String,
    /// The other arrays of the archive that it came from.
    pub(crate) archive: Option<Archive>,
    /// The top-level keys of the JSON that it came from.
    pub(crate) original: Option<Box<Original>>,
    /// Set if the frames are a NeoVerse trajectory's.
    pub(crate) trajectory: Option<neoverse::Header>,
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

/// What a scene may have besides poses, named for the note on what a format cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Part {
    Timestamps,
    Names,
    Comments,
    #[strum(serialize = "velocities and biases")]
    ImuState,
    #[strum(serialize = "other columns")]
    Columns,
    #[strum(serialize = "other arrays")]
    Arrays,
    #[strum(serialize = "other JSON keys")]
    Keys,
    #[strum(serialize = "the zoom")]
    Zoom,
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
        rows.iter().map(|row| row.pose.rigid.translation.into())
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
        for (index, frame) in self.frames.iter_mut().enumerate() {
            frame.apply(steps, self.rows).map_err(|error| error.within(format!("frame {index}")))?;
        }
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    pub(crate) fn is_timed(&self) -> bool {
        !self.frames.is_empty() && self.frames.iter().all(|frame| frame.time.is_some())
    }

    pub(crate) fn is_named(&self) -> bool {
        self.frames.iter().any(|frame| frame.name.is_some())
    }

    /// What it has besides poses.
    pub(crate) fn parts(&self) -> Vec<Part> {
        let table = self.table.as_ref();
        let commented = table.is_some_and(Layout::has_comments)
            || !self.last_comments.is_empty()
            || self.frames.iter().any(|frame| !frame.comments.is_empty());
        let imu = table.is_some_and(|table| table.columns.imu_state().is_some());
        let first = self.frames.first();
        let parts = [
            (Part::Timestamps, self.frames.iter().any(|frame| frame.time.is_some())),
            (Part::Names, self.is_named()),
            (Part::Comments, commented),
            (Part::ImuState, imu),
            (
                Part::Columns,
                first.is_some_and(|frame| !frame.cells.is_empty() || frame.vectors.len() > 3 * usize::from(imu)),
            ),
            (Part::Keys, self.original.as_ref().is_some_and(|original| original.has_unknown)),
            (Part::Zoom, self.frames.iter().any(|frame| frame.zoom != 1.0)),
            (Part::Arrays, self.archive.as_ref().is_some_and(Archive::has_others)),
        ];
        parts.into_iter().filter_map(|(part, present)| present.then_some(part)).collect()
    }
}
