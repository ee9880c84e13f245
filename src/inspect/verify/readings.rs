//! The ways in which a file may be wrong: its convention, the pairing with its images, and its lens.
//!
//! A [`Reading`] is one choice of all three. The file as it is claimed to be is one of them.

use std::collections::BTreeMap;

use super::lenses::{self, Guess, LensChange};
use crate::{
    Axes, CameraToWorld, Convention, Direction, ImagePairing, Input, Result, SignedPermutation,
    inspect::{
        detect::interpretation::{self, Interpretation},
        photos::{
            Examination,
            epipolar::RelativePose,
            frame_of_each_image,
            optics::Optics,
            scoring::{Evidence, Fit},
        },
    },
    io::syntax::parallel,
};

/// Each further mistake must reduce the errors by this factor, to be preferred over a simpler explanation.
const FACTOR_PER_MISTAKE: f64 = 1.3;

#[derive(Clone)]
pub(super) struct Reading {
    /// The index of an interpretation of the file's numbers. It is `None` for the poses as they are claimed to be.
    interpretation: Option<usize>,
    pub axes: Axes,
    pub pairing: ImagePairing,
    /// An index into [`Readings::lenses`].
    lens: usize,
    pub fit: Fit,
}

impl Reading {
    pub fn has_other_convention(&self) -> bool {
        self.interpretation.is_some()
    }

    pub fn has_other_lens(&self) -> bool {
        self.lens > 0
    }

    pub fn mistake_count(&self) -> usize {
        usize::from(self.has_other_convention())
            + usize::from(self.pairing != ImagePairing::Auto)
            + usize::from(self.has_other_lens())
    }
}

pub(super) struct Readings<'a> {
    pub examination: &'a Examination,
    pub convention: &'a Convention,
    interpretations: Vec<Interpretation>,
    /// The frame of each image, under each pairing that differs from those before it.
    pairings: Vec<(ImagePairing, BTreeMap<usize, usize>)>,
    /// The first is the file's own.
    lenses: Vec<(LensChange, Evidence<'a>)>,
}

impl<'a> Readings<'a> {
    pub fn new(input: &Input, examination: &'a Examination, convention: &'a Convention) -> Result<Self> {
        let Examination { scene, images, survey, .. } = examination;
        let mut interpretations = interpretation::all(input.without_lens().0.convention(convention.clone()))?;
        interpretations.retain(|interpretation| interpretation.scene.frames.len() == scene.frames.len());

        let mut pairings: Vec<(ImagePairing, BTreeMap<usize, usize>)> = Vec::new();
        let is_complete = scene.indices_in_file().1 == images.names.len();
        for pairing in
            [ImagePairing::Auto, ImagePairing::Next, ImagePairing::Previous, ImagePairing::Natural, ImagePairing::Text]
        {
            let frames = frame_of_each_image(&images.under(pairing, scene));
            let applies = is_complete || !matches!(pairing, ImagePairing::Natural | ImagePairing::Text);
            if applies && pairings.iter().all(|(_, known)| *known != frames) {
                pairings.push((pairing, frames));
            }
        }
        let lenses = lenses::choices(examination, convention)
            .into_iter()
            .map(|(change, optics)| (change, Evidence::new(survey, optics)))
            .collect();
        Ok(Self { examination, convention, interpretations, pairings, lenses })
    }

    /// The file as it is claimed to be.
    pub fn claimed(&self) -> Reading {
        self.reading(None, self.convention.axes(), ImagePairing::Auto, 0)
    }

    /// The claimed poses, with the lenses rescaled to the images, if the file says that they are for another size.
    pub fn resized(&self) -> Option<Reading> {
        let lens = self.lenses.iter().position(|(change, _)| matches!(change, LensChange::Resize(_)))?;
        Some(self.reading(None, self.convention.axes(), ImagePairing::Auto, lens))
    }

    /// The other readings, best first. Unless `with_combinations`, they are only those with one mistake.
    pub fn others(&self, with_combinations: bool) -> Vec<Reading> {
        let own_axes = self.convention.axes();
        let mut conventions = vec![(None, own_axes)];
        for (index, interpretation) in self.interpretations.iter().enumerate() {
            let own_frames = self.examination.scene.frames.iter();
            let is_as_claimed = own_frames.zip(&interpretation.scene.frames).all(|(own, other)| own.pose == other.pose);
            conventions
                .extend(Axes::all().filter(|&axes| !is_as_claimed || axes != own_axes).map(|axes| (Some(index), axes)));
        }
        let mut choices = Vec::new();
        for (interpretation, axes) in conventions {
            for &(pairing, _) in &self.pairings {
                for lens in 0..self.lenses.len() {
                    let mistakes = usize::from(interpretation.is_some())
                        + usize::from(pairing != ImagePairing::Auto)
                        + usize::from(lens > 0);
                    // Trying every factor on the lens with every convention would take long, and fit by chance.
                    let is_guess_upon_guess =
                        matches!(self.lenses[lens].0, LensChange::Replace(Guess::FocalScale(_), _));
                    if mistakes == 1 || (with_combinations && mistakes > 1 && !is_guess_upon_guess) {
                        choices.push((interpretation, axes, pairing, lens));
                    }
                }
            }
        }
        let mut readings = parallel::map(&choices, |&(interpretation, axes, pairing, lens)| {
            self.reading(interpretation, axes, pairing, lens)
        });
        // Pairings have different pairs of images, so each reading is measured against the claimed one on its own pairs.
        let claimed = self.claimed().fit;
        let cost = |reading: &Reading| {
            let is_rare = ![Axes::RDF, own_axes].contains(&reading.axes) && reading.axes.to_string() != "RUB";
            FACTOR_PER_MISTAKE.ln() * reading.mistake_count() as f64 + if is_rare { 0.01 } else { 0.0 }
                - reading.fit.lead_over(&claimed).0
        };
        // Among so many readings, some fit a few pairs by chance.
        readings.retain(|reading| {
            let pair_count = reading.fit.lead_over(&claimed).1;
            3 * pair_count >= self.lenses[0].1.pairs.len() && pair_count + 1 >= 2 * reading.mistake_count()
        });
        readings.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        readings
    }

    fn reading(&self, interpretation: Option<usize>, axes: Axes, pairing: ImagePairing, lens: usize) -> Reading {
        let evidence = &self.lenses[lens].1;
        let poses = evidence.relative_poses(|image| self.pose(interpretation, pairing, image));
        Reading { interpretation, axes, pairing, lens, fit: evidence.fit(&poses, axes) }
    }

    pub fn frame_of(&self, pairing: ImagePairing, image: usize) -> Option<usize> {
        self.pairings.iter().find(|(known, _)| *known == pairing)?.1.get(&image).copied()
    }

    fn pose(&self, interpretation: Option<usize>, pairing: ImagePairing, image: usize) -> Option<CameraToWorld> {
        let scene = interpretation.map_or(&self.examination.scene, |index| &self.interpretations[index].scene);
        Some(scene.frames.get(self.frame_of(pairing, image)?)?.camera_to_world())
    }

    /// The relative pose of two images under a reading, in OpenCV's axes.
    pub fn relative_pose(&self, reading: &Reading, images: [usize; 2]) -> Option<RelativePose> {
        let [first, second] = images.map(|image| self.pose(reading.interpretation, reading.pairing, image));
        Some(RelativePose::between([&first?, &second?]).read_in(reading.axes))
    }

    /// Whether the photos fit if each rotation is inverted while its position is not. No convention does that.
    pub fn fits_with_inverted_rotations(&self) -> bool {
        let evidence = &self.lenses[0].1;
        let poses = evidence.relative_poses(|image| {
            let pose = self.pose(None, ImagePairing::Auto, image)?;
            CameraToWorld::new(pose.rotation().inverse(), pose.translation()).ok()
        });
        let axes = self.convention.axes();
        let fit = evidence.fit(&poses, axes);
        evidence.is_fitting(evidence.median_error(&poses, axes, &fit))
            && fit.rules_out(&self.claimed().fit, self.examination.is_lens_known)
    }

    pub fn evidence(&self, reading: &Reading) -> &Evidence<'a> {
        &self.lenses[reading.lens].1
    }

    pub fn optics(&self, reading: &Reading) -> &Optics {
        &self.evidence(reading).optics[reading.fit.optics]
    }

    pub fn lens_change(&self, reading: &Reading) -> LensChange {
        self.lenses[reading.lens].0
    }

    /// The convention of a reading, if it is not the claimed one. Its world is the claimed one where that is possible.
    pub fn convention_of(&self, reading: &Reading) -> Result<Option<Convention>> {
        let Some(index) = reading.interpretation else { return Ok(None) };
        let mut world = self.convention.world();
        if world.handedness() != reading.axes.handedness() {
            // The world must be a mirror image too. The one that differs least keeps its up axis and one other.
            let difference = |other: &Axes| {
                let map = SignedPermutation::between(self.convention.world(), *other);
                let up = self.convention.world().unit_vector(Direction::Up);
                (map.vector(up) != up, (3.0 - map.to_matrix::<f64>().trace()) as u8)
            };
            world = Axes::all()
                .filter(|other| other.handedness() == reading.axes.handedness())
                .min_by_key(difference)
                .unwrap_or(reading.axes);
        }
        self.interpretations[index].convention(reading.axes, world).map(Some)
    }
}
