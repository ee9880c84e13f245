//! Which of an entry's settings its known answers leave open.

use strum::VariantArray;

use super::answers::Question;
use crate::{
    Axes, Convention, EulerConvention, ImageConvention, ImageOrigin, ImageY, LengthUnit, PoseDirection,
    QuaternionOrder, Registry, VectorLayout, convention::Settings,
};

/// Each setting by its key, with the entry as it would be with each value of it.
fn variations(own: Settings) -> [(&'static str, Vec<Settings>); 9] {
    fn each<T>(own: Settings, values: impl IntoIterator<Item = T>, set: impl Fn(&mut Settings, T)) -> Vec<Settings> {
        let changed = values.into_iter().map(|value| {
            let mut settings = own;
            set(&mut settings, value);
            settings
        });
        changed.filter(|settings| *settings != own && settings.check_handedness().is_ok()).collect()
    }
    let sequences = own.euler.into_iter().flat_map(|euler| {
        let signs = (0..8).map(move |bits| euler.with_negated([0, 1, 2].map(|bit| bits >> bit & 1 == 1)));
        // Both kinds have a name for each product of three turns.
        let others = EulerConvention::all().map(move |other| other.with_negated(euler.negated()));
        others.filter(move |other| format!("{other:#}") != format!("{euler:#}")).chain(signs)
    });
    let corners = ImageOrigin::VARIANTS
        .iter()
        .flat_map(|&origin| ImageY::VARIANTS.iter().map(move |&y| own.image.with_origin(origin).with_y(y)));
    let centers = [0.0, 0.5].into_iter().filter_map(|center| own.image.with_pixel_center(center).ok());
    let counts_from_corner = |_: &ImageConvention| own.image.origin() != ImageOrigin::Center;
    [
        ("axes", each(own, Axes::all(), |it, axes| it.axes = axes)),
        ("world", each(own, Axes::all(), |it, world| it.world = world)),
        ("pose", each(own, PoseDirection::VARIANTS, |it, &direction| it.notation.direction = direction)),
        ("unit", each(own, LengthUnit::VARIANTS, |it, &unit| it.unit = unit)),
        (
            "quaternion",
            each(own, QuaternionOrder::VARIANTS.iter().filter(|_| own.notation.mirror.is_none()), |it, &order| {
                it.notation.quaternion = order
            }),
        ),
        ("vectors", each(own, VectorLayout::VARIANTS, |it, &layout| it.notation.vectors = layout)),
        ("euler", each(own, sequences.filter(|_| own.notation.mirror.is_none()), |it, euler| it.euler = Some(euler))),
        ("image_origin", each(own, corners, |it, image| it.image = image)),
        ("pixel_center", each(own, centers.filter(counts_from_corner), |it, image| it.image = image)),
    ]
}

impl Registry {
    /// Whether all of a convention's known answers hold. It is the quick part of [`check`](Self::check).
    pub fn answers_hold(&self, convention: &Convention) -> bool {
        let holds = |answer| {
            Question::new(answer, self).and_then(|question| question.ask(convention)).is_ok_and(|reply| reply.fits)
        };
        convention.entry().answers.iter().all(holds)
    }

    /// The settings of a convention's entry that could be otherwise without failing any of its known answers, by
    /// their keys. They rest on its source, or are only defaults.
    ///
    /// ```
    /// let registry = reaxis::Registry::builtin();
    /// assert!(registry.unverified(&registry.get("blender")?).is_empty());
    /// assert!(registry.unverified(&registry.get("webxr")?).contains(&"quaternion"));
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    pub fn unverified(&self, convention: &Convention) -> Vec<&'static str> {
        let entry = convention.entry();
        let questions: Vec<Question<'_>> =
            entry.answers.iter().filter_map(|answer| Question::new(answer, self).ok()).collect();
        let mut varied = Convention::new(entry.clone());
        let mut passes = |settings: &Settings| {
            varied.settings = *settings;
            questions.iter().all(|question| question.ask(&varied).is_ok_and(|reply| reply.fits))
        };
        variations(entry.settings)
            .into_iter()
            .filter(|(_, others)| others.iter().any(&mut passes))
            .map(|(key, _)| key)
            .collect()
    }
}

impl Convention {
    /// Where its known answers come from, each source once.
    pub fn answer_sources(&self) -> impl Iterator<Item = &str> {
        let sources = self.entry().answers.iter().map(|answer| answer.source.as_str());
        let is_new = |&(index, source): &(usize, &str)| {
            !source.is_empty() && self.entry().answers[..index].iter().all(|earlier| earlier.source != source)
        };
        sources.enumerate().filter(is_new).map(|(_, source)| source)
    }
}
