//! Trying a convention against its known answers, and finding what would fit them instead.

use nalgebra::Vector3;

use crate::{
    Axes, Camera, Convention, Conversion, EarthConversion, GeodeticOrigin, ImageConvention, Intrinsics, Projection,
    Registry, Result, WrittenPose,
    convention::{KnownAnswer, Sight},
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
        Ok(Self { answer, other: if answer.sight.is_some() { Axes::RDF.into() } else { registry.get(&answer.other)? } })
    }

    pub fn ask(&self, convention: &Convention) -> Result<Reply> {
        let KnownAnswer {
            kind, numbers, translation, local, equals_kind, equals, equals_translation, tolerance, ..
        } = self.answer;
        let modified =
            self.answer.modifiers.as_ref().map(|modifiers| convention.with_modifiers(modifiers)).transpose()?;
        let convention = modified.as_ref().unwrap_or(convention);
        let near = |found: &[f64], expected: &[f64]| {
            found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance + 1e-9 * b.abs())
        };
        let value = |kind, numbers: &[f64], translation: &Option<[f64; 3]>| {
            translation.iter().copied().try_fold(WrittenPose::new(kind, numbers)?, WrittenPose::with_translation)
        };
        if let Some(sight) = self.answer.sight {
            let found = pixel(convention, &value(kind.parse()?, numbers, translation)?, sight)?;
            return Ok(Reply { fits: !found.is_empty() && near(&found, equals), numbers: found, translation: None });
        }
        let origin = self
            .answer
            .origin
            .map(|[latitude, longitude, height]| GeodeticOrigin::from_degrees(latitude, longitude, height));
        let earth = origin.map(|origin| EarthConversion::new(convention, &self.other, origin?)).transpose()?;
        let direct = earth
            .as_ref()
            .map_or_else(|| Conversion::new(convention, &self.other), |earth| Ok(earth.direct.clone()))?;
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

/// Where a point lands. One that is behind the camera has no numbers.
fn pixel(
    convention: &Convention,
    pose: &WrittenPose,
    Sight { point, image_size, focal, principal_point }: Sight,
) -> Result<Vec<f64>> {
    let middle = (image_size.map(|side| f64::from(side) / 2.0), ImageConvention::COLMAP);
    let ([cx, cy], image) = principal_point.map_or(middle, |given| (given, convention.image()));
    let camera =
        Camera::new(convention, Intrinsics::new(image_size, [focal, focal, cx, cy], image)?, pose.to_pose(convention)?);
    Ok(match camera.project(point.into()) {
        Projection::Visible { pixel, .. } | Projection::OutsideImage { pixel, .. } => vec![pixel.x, pixel.y],
        Projection::Behind { .. } => Vec::new(),
    })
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
        ("pixel_center", "0"),
        ("pixel_center", "0.5"),
        ("image_origin", "top-left"),
        ("image_origin", "bottom-left"),
    ];
    let has_pixels = questions.iter().any(|question| question.answer.sight.is_some());
    let others = others.into_iter().filter(|(key, _)| has_pixels || !["pixel_center", "image_origin"].contains(key));
    let mut found = Vec::new();
    for (key, value) in others {
        let modified = if key.is_empty() {
            Ok(convention.clone())
        } else {
            convention.with_modifiers(&match key {
                "vectors" => format!("{value}-vectors"),
                "pixel_center" | "image_origin" => format!("{key}={value}"),
                _ => value.into(),
            })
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
                let keys: Vec<String> = keys
                    .into_iter()
                    .flatten()
                    .map(|(key, value)| {
                        if key == "pixel_center" { format!("{key} = {value}") } else { format!("{key} = \"{value}\"") }
                    })
                    .collect();
                found.push((2 * keys.len() + usize::from(own.0 == own.1 && !follows), keys.join(", ")));
            }
        }
    }
    let least = found.iter().map(|(cost, _)| *cost).min();
    found.into_iter().filter(|(cost, _)| Some(*cost) == least).map(|(_, keys)| keys).collect()
}
