//! Trying a convention against its known answers, and finding what would fit them instead.

use nalgebra::Vector3;

use crate::{
    Axes, Convention, Conversion, EarthConversion, GeodeticOrigin, Registry, Result, WrittenPose,
    convention::KnownAnswer,
};

/// A known answer, with the other convention looked up.
pub(super) struct Question<'a> {
    pub answer: &'a KnownAnswer,
    other: Convention,
}

/// What a convention makes of a question.
pub(super) struct Reply {
    pub fits: bool,
    pub numbers: Vec<f64>,
    pub translation: Option<[f64; 3]>,
}

impl<'a> Question<'a> {
    pub fn new(answer: &'a KnownAnswer, registry: &Registry) -> Result<Self> {
        Ok(Self { answer, other: registry.get(&answer.other)? })
    }

    pub fn ask(&self, convention: &Convention) -> Result<Reply> {
        let KnownAnswer {
            kind, numbers, translation, local, equals_kind, equals, equals_translation, tolerance, ..
        } = self.answer;
        let origin = self
            .answer
            .origin
            .map(|[latitude, longitude, height]| GeodeticOrigin::from_degrees(latitude, longitude, height));
        let earth = origin.map(|origin| EarthConversion::new(convention, &self.other, origin?)).transpose()?;
        let direct = earth
            .as_ref()
            .map_or_else(|| Conversion::new(convention, &self.other), |earth| Ok(earth.direct.clone()))?;
        let near = |found: &[f64], expected: &[f64]| {
            found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance + 1e-9 * b.abs())
        };

        let Ok(kind) = kind.parse() else {
            let (given, map) = (Vector3::from_row_slice(numbers), if *local { direct.local() } else { direct.world() });
            let found = match (earth.filter(|_| !local), kind == "point") {
                (Some(earth), true) => earth.point(given.into()).coords,
                (Some(earth), false) => earth.direction(given),
                (None, true) => map.vector(given),
                (None, false) => map.direction(given),
            };
            return Ok(Reply {
                fits: near(found.as_slice(), equals),
                numbers: found.as_slice().into(),
                translation: None,
            });
        };
        let value = |kind, numbers: &[f64], translation: &Option<[f64; 3]>| {
            translation.iter().copied().try_fold(WrittenPose::new(kind, numbers)?, WrittenPose::with_translation)
        };
        let (given, expected) =
            (value(kind, numbers, translation)?, value(equals_kind.parse()?, equals, equals_translation)?);
        let found = earth.map_or_else(
            || direct.written_pose(&given, expected.kind()),
            |earth| earth.written_pose(&given, expected.kind()),
        )?;
        // Rotations are compared as rotations, since q and −q, or two sets of angles, can be the same one.
        let (a, b) = (found.to_pose(&self.other)?.rigid, expected.to_pose(&self.other)?.rigid);
        let fits = a.rotation.angle_to_radians(&b.rotation) <= 4.0 * tolerance
            && near(a.translation.as_slice(), b.translation.as_slice());
        Ok(Reply { fits, numbers: found.numbers().into(), translation: found.translation() })
    }
}

/// The smallest changes to the entry that fit every question, each as TOML keys.
pub(super) fn fitting_changes(convention: &Convention, questions: &[&Question<'_>]) -> Vec<String> {
    let own = (convention.axes(), convention.world());
    let others = [
        ("", ""),
        ("pose", "c2w"),
        ("pose", "w2c"),
        ("quaternion", "xyzw"),
        ("quaternion", "wxyz"),
        ("vectors", "row"),
        ("vectors", "column"),
        ("unit", "m"),
        ("unit", "cm"),
        ("unit", "mm"),
    ];
    let mut found = Vec::new();
    for (key, value) in others {
        let modified = if key.is_empty() {
            Ok(convention.clone())
        } else {
            convention.with_modifiers(&format!("{value}{}", if key == "vectors" { "-vectors" } else { "" }))
        };
        let Some(mut candidate) =
            modified.ok().filter(|modified| key.is_empty() || modified.settings != convention.settings)
        else {
            continue;
        };
        for (axes, world) in Axes::all().flat_map(|axes| {
            Axes::all().filter(move |world| world.handedness() == axes.handedness()).map(move |world| (axes, world))
        }) {
            (candidate.settings.axes, candidate.settings.world) = (axes, world);
            if (!key.is_empty() || (axes, world) != own)
                && questions.iter().all(|question| question.ask(&candidate).is_ok_and(|reply| reply.fits))
            {
                // Where the world follows the axes, changing both is one change.
                let follows = own.0 == own.1 && axes == world;
                let keys = [
                    (axes != own.0).then(|| ("axes", axes.to_string())),
                    (world != own.1 && !follows).then(|| ("world", world.to_string())),
                    (!key.is_empty()).then(|| (key, value.into())),
                ];
                let keys: Vec<String> =
                    keys.into_iter().flatten().map(|(key, value)| format!("{key} = \"{value}\"")).collect();
                found.push((2 * keys.len() + usize::from(own.0 == own.1 && !follows), keys.join(", ")));
            }
        }
    }
    let least = found.iter().map(|(cost, _)| *cost).min();
    found.into_iter().filter(|(cost, _)| Some(*cost) == least).map(|(_, keys)| keys).collect()
}
