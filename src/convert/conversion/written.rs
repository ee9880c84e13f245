//! Single values as a convention writes them: the numbers that people type.

use nalgebra::Vector3;

use super::Conversion;
use crate::{
    AngleUnit, CameraToWorld, Convention, Error, ErrorKind, Pose, Result, Rotation, RotationKind,
    geometry::{pose::Rigid, rotation::require_finite},
};

/// An orientation or a pose in a convention's own notation: its pose direction, quaternion order,
/// Euler sequence and vector layout.
///
/// ```
/// use reaxis::{Conversion, RotationKind, WrittenPose};
///
/// // COLMAP writes world-to-camera and wxyz; Unity writes camera-to-world and xyzw.
/// let colmap = WrittenPose::new(RotationKind::Quat, &[1.0, 0.0, 0.0, 0.0])?.with_translation([0.0, 2.0, 4.0])?;
/// let unity = Conversion::between("colmap", "unity")?.written_pose(&colmap, RotationKind::Quat)?;
/// assert_eq!(unity.numbers(), [0.0, 0.0, 0.0, 1.0]);
/// assert_eq!(unity.translation(), Some([0.0, 2.0, -4.0]));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct WrittenPose {
    kind: RotationKind,
    numbers: Vec<f64>,
    translation: Option<[f64; 3]>,
    unit: AngleUnit,
}

impl WrittenPose {
    /// A rotation of the given kind, or a whole pose if it is a matrix of 12 or 16 numbers.
    /// Euler angles are degrees.
    ///
    /// # Errors
    ///
    /// If the count of numbers does not fit the kind.
    pub fn new(kind: RotationKind, numbers: &[f64]) -> Result<Self> {
        let (fits, expected) = match kind {
            RotationKind::Quat => (numbers.len() == 4, "4"),
            RotationKind::Euler | RotationKind::Rotvec => (numbers.len() == 3, "3"),
            RotationKind::Heading => (numbers.len() == 1, "1"),
            RotationKind::Matrix => (matches!(numbers.len(), 9 | 12 | 16), "9, 12 or 16"),
        };
        if !fits {
            return Err(Error::usage(format!("`{kind}` has {} numbers, expected {expected}", numbers.len())));
        }
        Ok(Self { kind, numbers: numbers.to_vec(), translation: None, unit: AngleUnit::Degrees })
    }

    /// Makes a rotation into a pose.
    ///
    /// # Errors
    ///
    /// If the value is a matrix that holds a translation already.
    pub fn with_translation(self, translation: [f64; 3]) -> Result<Self> {
        if self.numbers.len() > 9 {
            return Err(
                Error::usage("the matrix holds a translation already").with_hint("give 9 numbers, or no translation")
            );
        }
        Ok(Self { translation: Some(translation), ..self })
    }

    /// Sets the unit of Euler angles, in this value and in what it is converted to.
    #[must_use]
    pub fn with_angle_unit(self, unit: AngleUnit) -> Self {
        Self { unit, ..self }
    }

    /// How the rotation is written.
    pub fn kind(&self) -> RotationKind {
        self.kind
    }

    /// The rotation's numbers, or the whole matrix.
    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    /// The translation, unless there is none or it is part of the matrix.
    pub fn translation(&self) -> Option<[f64; 3]> {
        self.translation
    }

    /// The numbers in the rows that `convention` writes them in.
    pub fn rows(&self, convention: &Convention) -> impl Iterator<Item = &[f64]> + use<'_> {
        let count = self.numbers.len();
        self.numbers.chunks(if count < 9 { count } else { convention.settings.notation.row_length(count) })
    }

    /// The pose that these numbers mean in `convention`. A bare rotation is at the origin.
    ///
    /// # Errors
    ///
    /// If the numbers are no rigid motion, or are Euler angles and the convention has no sequence.
    pub fn to_pose(&self, convention: &Convention) -> Result<Pose> {
        let (notation, n) = (convention.settings.notation, &self.numbers);
        if self.kind != RotationKind::Matrix || self.translation.is_some() {
            notation.require_no_mirror(&format!("a `{}` beside any translation", self.kind))?;
        }
        let rotation = match self.kind {
            RotationKind::Quat => Rotation::from_quaternion(notation.quaternion, [n[0], n[1], n[2], n[3]])?,
            RotationKind::Euler => Rotation::from_euler(convention.require_euler()?, self.unit, [n[0], n[1], n[2]])?,
            RotationKind::Rotvec => Rotation::from_rotvec_radians(Vector3::from_row_slice(n))?,
            RotationKind::Heading => {
                let facing = CameraToWorld::new(convention.orientation_at_heading_degrees(n[0])?, Vector3::zeros())?;
                Pose::from(facing).directed(notation.direction).rotation
            }
            RotationKind::Matrix if n.len() == 9 => notation.read_matrix(n)?.rigid.rotation,
            RotationKind::Matrix => return notation.read_matrix(n),
        };
        let rigid = Rigid::new(rotation, self.translation.unwrap_or_default().into())?;
        Ok(Pose { direction: notation.direction, rigid })
    }

    /// Writes `pose` in `convention` as the given kind, with a translation if `self` has one.
    pub(crate) fn rewritten(&self, pose: &Pose, convention: &Convention, kind: RotationKind) -> Result<Self> {
        let notation = convention.settings.notation;
        if kind != RotationKind::Matrix {
            notation.require_no_mirror(&format!("a `{kind}`"))?;
        }
        let is_pose = self.translation.is_some() || self.numbers.len() > 9;
        let Rigid { rotation, translation } = pose.directed_for_quaternion(notation.direction);
        let numbers: Vec<f64> = match kind {
            RotationKind::Quat => rotation.to_quaternion(notation.quaternion).into(),
            RotationKind::Euler => rotation.to_euler(convention.require_euler()?, self.unit).into(),
            RotationKind::Rotvec => rotation.to_rotvec_radians().as_slice().into(),
            RotationKind::Heading => vec![convention.heading_degrees(pose.camera_to_world().rotation())?],
            RotationKind::Matrix => {
                let count = if self.translation.is_some() { 16 } else { self.numbers.len().max(9) };
                notation.write_matrix(pose, count).collect()
            }
        };
        require_finite("the result", translation.as_slice())
            .map_err(|error| error.with_kind(ErrorKind::Data).with_hint("the translation is too large for f64"))?;
        Ok(Self {
            kind,
            numbers: numbers.into_iter().map(|number| number + 0.0).collect(),
            translation: (is_pose && kind != RotationKind::Matrix).then(|| translation.add_scalar(0.0).into()),
            unit: self.unit,
        })
    }
}

impl Conversion {
    /// Converts numbers as the source writes them into numbers as the target writes them.
    ///
    /// # Errors
    ///
    /// If the numbers are no rigid motion, or a convention without an Euler sequence meets angles.
    pub fn written_pose(&self, value: &WrittenPose, kind: RotationKind) -> Result<WrittenPose> {
        value.rewritten(&self.pose(value.to_pose(&self.from)?), &self.to, kind)
    }
}
