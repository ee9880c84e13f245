//! Running a user's function against a conversion, and explaining where it differs.

use nalgebra::Vector3;
use proptest::test_runner::TestCaseError;

use super::{
    Failure, Mistake, any_pose,
    mistake::{Slip, imitate, slips},
    run,
};
use crate::{AngleUnit, CameraToWorld, Conversion, Result, Rotation, RotationKind, WrittenPose};

/// Loose enough for code that works in f32.
const TOLERANCE: f64 = 1e-5;

/// What a function takes and returns, as a flat list of numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Point,
    Quaternion,
    Euler,
    Matrix,
    /// A quaternion, then a translation.
    QuaternionPose,
    MatrixPose,
}

pub(super) struct Subject<'a> {
    pub shape: Shape,
    pub conversion: &'a Conversion,
    pub function: &'a dyn Fn(&[f64]) -> Vec<f64>,
}

impl Subject<'_> {
    pub fn check(&self) -> Result<(), Failure> {
        self.case(CameraToWorld::IDENTITY)?;
        let smallest = run(any_pose(), |pose| match self.case(pose) {
            Ok((input, expected)) if self.agree(&(self.function)(&input), &expected) => Ok(()),
            _ => Err(TestCaseError::fail("")),
        })?;
        let Some(pose) = smallest else { return Ok(()) };
        let (input, expected) = self.case(pose)?;
        let (found, mut explanations) = ((self.function)(&input), self.explanations().into_iter());
        let words = |mistakes: &[Mistake]| mistakes.iter().map(Mistake::to_string).collect::<Vec<_>>().join("; and ");
        let mistakes = explanations.next().unwrap_or_default();
        let list = |numbers: &[f64]| {
            format!("{:?}", numbers.iter().map(|number| (number * 1e9).round() / 1e9 + 0.0).collect::<Vec<_>>())
        };
        let mut text = format!(
            "the function does not convert `{}` to `{}`\n     input: {}\n  returned: {}\n  expected: {}\n",
            self.conversion.source(),
            self.conversion.target(),
            list(&input),
            list(&found),
            list(&expected)
        );
        text += &if mistakes.is_empty() {
            "it is none of the usual mistakes; `explain` shows the steps of the conversion".into()
        } else {
            format!("likely mistake: {}", words(&mistakes))
        };
        text.extend(explanations.take(2).map(|other| format!("\nor, with the same numbers: {}", words(&other))));
        Err(Failure { text, mistakes })
    }

    /// A pose as the source writes it, and as the target should.
    fn case(&self, pose: CameraToWorld) -> Result<(Vec<f64>, Vec<f64>)> {
        let (kind, is_pose) = match self.shape {
            Shape::Point => {
                return Ok((
                    pose.translation().as_slice().into(),
                    self.conversion.point(pose.position()).coords.as_slice().into(),
                ));
            }
            Shape::Quaternion => (RotationKind::Quat, false),
            Shape::Euler => (RotationKind::Euler, false),
            Shape::Matrix => (RotationKind::Matrix, false),
            Shape::QuaternionPose => (RotationKind::Quat, true),
            Shape::MatrixPose => (RotationKind::Matrix, true),
        };
        let like = WrittenPose::new(RotationKind::Rotvec, &[0.0; 3])?;
        let input = if is_pose { like.with_translation([0.0; 3])? } else { like }.rewritten(
            &pose.into(),
            self.conversion.source(),
            kind,
        )?;
        let flat = |value: &WrittenPose| {
            value.numbers().iter().copied().chain(value.translation().into_iter().flatten()).collect()
        };
        Ok((flat(&input), flat(&self.conversion.written_pose(&input, kind)?)))
    }

    fn agree(&self, found: &[f64], expected: &[f64]) -> bool {
        let near = |a: &[f64], b: &[f64], sign: f64| {
            let size = b.iter().fold(1e-3, |size: f64, number| size.max(number.abs()));
            a.iter().zip(b).all(|(a, b)| (sign * a - b).abs() <= TOLERANCE * size)
        };
        let turned = |angles: &[f64]| {
            Rotation::from_euler(self.conversion.target().euler()?, AngleUnit::Degrees, *angles.first_chunk()?).ok()
        };
        // A large translation must not loosen the test of the rotation.
        let part = |numbers: &[f64], rotation: bool| -> Vec<f64> {
            (0..16).filter(|i| (i % 4 < 3 && *i < 12 || *i == 15) == rotation).map(|i| numbers[i]).collect()
        };
        match self.shape {
            Shape::Point | Shape::Matrix => near(found, expected, 1.0),
            Shape::Quaternion | Shape::QuaternionPose => {
                [1.0, -1.0].iter().any(|&sign| near(&found[..4], &expected[..4], sign))
                    && near(&found[4..], &expected[4..], 1.0)
            }
            Shape::Euler => {
                turned(found).zip(turned(expected)).is_some_and(|(a, b)| a.angle_to_radians(&b) <= 10.0 * TOLERANCE)
            }
            Shape::MatrixPose => {
                [true, false].iter().all(|&rotation| near(&part(found, rotation), &part(expected, rotation), 1.0))
            }
        }
    }

    /// The single mistakes, or else the pairs, that give the function's results on general poses.
    fn explanations(&self) -> Vec<Vec<Mistake>> {
        let probe = |(turn, shift): ([f64; 3], [f64; 3])| {
            let (input, _) = self
                .case(CameraToWorld::new(Rotation::from_rotvec_radians(turn.into()).ok()?, Vector3::from(shift)).ok()?)
                .ok()?;
            Some(((self.function)(&input), input))
        };
        let probes: Vec<_> = [([0.3, -0.5, 0.9], [1.0, 2.0, 4.0]), ([-1.7, 0.2, 0.6], [-7.0, 5.0, 3.0])]
            .into_iter()
            .filter_map(probe)
            .collect();
        let explains = |slips: &Vec<Slip>| {
            probes.iter().all(|(found, input)| {
                imitate(self.shape, self.conversion, slips, input).is_some_and(|imitated| self.agree(found, &imitated))
            })
        };
        // A function that is right on general poses has only a fault at an edge.
        if explains(&Vec::new()) {
            return Vec::new();
        }
        let all = slips(self.shape, self.conversion);
        let mut fitting: Vec<Vec<Slip>> = all.iter().map(|&slip| vec![slip]).filter(explains).collect();
        if fitting.is_empty() {
            let pairs = all.iter().enumerate().flat_map(|(index, &first)| {
                all[index + 1..]
                    .iter()
                    .filter(move |second| second.0 != first.0)
                    .map(move |&second| vec![first, second])
            });
            fitting = pairs.filter(explains).collect();
        }
        let mut explanations: Vec<Vec<Mistake>> =
            fitting.iter().map(|slips| slips.iter().map(|slip| slip.0).collect()).collect();
        explanations.dedup();
        explanations
    }
}
