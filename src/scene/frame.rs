//! One pose, and the data that belongs to it.

use compact_str::CompactString;
use nalgebra::{Matrix6, Vector3};

use super::{Attached, Attachment, Image, Rows, Timestamp};
use crate::{
    CameraToWorld, Direction, Error, Pose, Result, WorldToCamera,
    convert::conversion::{Step, VectorKind},
};

/// One pose of a [`Scene`](super::Scene), with its time and name if it has them.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) pose: Pose,
    pub(crate) time: Option<Timestamp>,
    pub(crate) name: Option<CompactString>,
    /// The name and the cells were not UTF-8. When they are written in the format that they came from, they get their
    /// original bytes back.
    pub(crate) is_legacy: bool,
    /// Velocities and the like, in the order of the table's columns.
    pub(crate) vectors: Vec<(VectorKind, Vector3<f64>)>,
    /// Each is the covariance of two vectors, stacked. That of a single vector fills only the top-left 3×3 block.
    pub(crate) covariances: Vec<([VectorKind; 2], Matrix6<f64>)>,
    /// The table's other cells, untouched.
    pub(crate) cells: Vec<CompactString>,
    /// Whole comment lines that stood above it.
    pub(crate) comments: String,
    /// A factor on the focal length.
    pub(crate) zoom: f64,
    /// The index of its lens among the scene's.
    pub(crate) lens: Option<usize>,
    pub(crate) image: Option<Box<Image>>,
    pub(crate) attached: Attached,
}

impl Frame {
    /// A frame with nothing but a pose.
    pub fn new(pose: impl Into<Pose>) -> Self {
        Self {
            pose: pose.into(),
            time: None,
            name: None,
            is_legacy: false,
            vectors: Vec::new(),
            covariances: Vec::new(),
            cells: Vec::new(),
            comments: String::new(),
            zoom: 1.0,
            lens: None,
            image: None,
            attached: Attached::default(),
        }
    }

    /// Sets the time. One that is not finite leaves the frame without a time.
    #[must_use]
    pub fn with_seconds(self, seconds: f64) -> Self {
        Self { time: seconds.is_finite().then(|| Timestamp::from_seconds(seconds)), ..self }
    }

    /// Sets the name, which is usually that of an image.
    #[must_use]
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), is_legacy: false, ..self }
    }

    /// The pose as a map from the camera to the world, however the file wrote it.
    pub fn camera_to_world(&self) -> CameraToWorld {
        self.pose.into()
    }

    /// The pose as a map from the world to the camera, however the file wrote it.
    pub fn world_to_camera(&self) -> WorldToCamera {
        self.pose.into()
    }

    /// The time in seconds, to the precision of an f64.
    pub fn seconds(&self) -> Option<f64> {
        self.time.as_ref().map(Timestamp::seconds)
    }

    /// The time digit for digit, in the file's own unit.
    pub fn timestamp(&self) -> Option<&str> {
        self.time.as_ref().map(Timestamp::digits)
    }

    /// The name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// By name, with numbers in a name compared as numbers.
    pub(crate) fn name_order(&self, other: &Self) -> std::cmp::Ordering {
        natord::compare(self.name().unwrap_or_default(), other.name().unwrap_or_default())
    }

    #[inline(always)]
    pub(crate) fn apply(&mut self, steps: &[Step], rows: Rows) -> Result<()> {
        for step in steps {
            match rows {
                Rows::Points => self.pose.rigid.translation = step.point(self.pose.rigid.translation.into()).coords,
                Rows::Poses | Rows::Orientations => self.pose = step.pose(self.pose),
            }

            for (kind, vector) in &mut self.vectors {
                *vector = step.vector(*kind, *vector);
            }
            for (kinds, matrix) in &mut self.covariances {
                *matrix = step.covariance(*kinds, *matrix);
            }
        }
        if !self.attached.0.is_empty() {
            self.attached.apply(steps)?;
        }
        // The sum bounds what inverting the pose could reach.
        let t = self.pose.rigid.translation;
        if (2.0 * (t.x.abs() + t.y.abs() + t.z.abs())).is_finite() {
            Ok(())
        } else {
            Err(Error::invalid_pose("the position is too large to convert in f64"))
        }
    }
}

/// Which of the camera's directions is up when its photo is shown.
#[derive(Debug)]
struct Shown(Direction);

impl Frame {
    /// Takes the photo's EXIF orientation. Poses and lenses describe its pixels as they are stored.
    pub(crate) fn show_as(&mut self, orientation: Option<&str>) {
        let up = match orientation {
            Some("3") => Direction::Down,
            Some("6") => Direction::Left,
            Some("8") => Direction::Right,
            _ => return,
        };
        self.attached.push(Attachment::inert(Shown(up)));
    }

    pub(crate) fn shown_up(&self) -> Direction {
        self.attached.payload().map_or(Direction::Up, |&Shown(up)| up)
    }
}
