//! Scoring one way to read the poses against the matches.

use super::{
    epipolar::{RayMatch, RelativePose, parallax},
    median,
    optics::Optics,
    survey::{ImagePair, Survey},
};
use crate::{Axes, CameraToWorld};

/// Cameras fit if their median error is at most this share of the image's longer side. Tracked poses of real data
/// sets come near it.
pub(crate) const MAX_FITTING_ERROR: f64 = 0.012;
/// Right cameras often have an error of up to this.
const USUAL_ERROR: f64 = 0.004;
/// Errors that are this small cannot be told from the noise of the features.
pub(crate) const NOISE: f64 = 0.001;

/// Many readings are compared on only so many pairs, and so many matches of each.
const MAX_PAIRS: usize = 80;
const MAX_MATCHES: usize = 34;
/// Pairs whose features move by less than this share of the image fit almost any poses. They are left out if enough
/// others remain.
const CLEAR_MOTION: f64 = 0.02;
const ENOUGH_PAIRS: usize = 12;
/// Images are taken as a viewer shows them, unless they fit better by this much as they are stored.
const UNORIENTED_PENALTY: f64 = 0.03;

/// The matches of some pairs, as rays under each possible lens.
pub(crate) struct Evidence<'a> {
    pub pairs: Vec<&'a ImagePair>,
    pub optics: Vec<Optics>,
    /// For each of the `optics`, and for each pair.
    rays: Vec<Vec<Vec<RayMatch>>>,
}

/// How well one reading of the poses fits.
#[derive(Clone)]
pub(crate) struct Fit {
    /// The mean of `pair_scores`. Lower is better, and a difference is the logarithm of a ratio of errors.
    pub score: f64,
    /// The index of the optics that suit the poses best.
    pub optics: usize,
    /// The score of each pair, unless one of its images has no pose.
    pair_scores: Vec<Option<f64>>,
    /// The camera stays in one place.
    pub is_pure_rotation: bool,
}

impl<'a> Evidence<'a> {
    pub fn new(survey: &'a Survey, optics: Vec<Optics>) -> Self {
        let mut pairs: Vec<&ImagePair> = survey.pairs.iter().filter(|pair| pair.motion > CLEAR_MOTION).collect();
        if pairs.len() < ENOUGH_PAIRS {
            pairs = survey.pairs.iter().collect();
        }
        let count = pairs.len().min(MAX_PAIRS);
        let pairs: Vec<&ImagePair> = (0..count).map(|step| pairs[step * pairs.len() / count]).collect();
        let rays = optics
            .iter()
            .map(|optics| pairs.iter().map(|pair| optics.rays(pair, survey, MAX_MATCHES)).collect())
            .collect();
        Self { pairs, optics, rays }
    }

    /// The relative pose of each pair, in the poses' own camera axes.
    pub fn relative_poses(&self, pose_of_image: impl Fn(usize) -> Option<CameraToWorld>) -> Vec<Option<RelativePose>> {
        let relative = |pair: &&ImagePair| {
            Some(RelativePose::between([&pose_of_image(pair.images[0])?, &pose_of_image(pair.images[1])?]))
        };
        self.pairs.iter().map(relative).collect()
    }

    pub fn fit(&self, poses: &[Option<RelativePose>], axes: Axes) -> Fit {
        let poses: Vec<Option<RelativePose>> = poses.iter().map(|pose| Some(pose.as_ref()?.read_in(axes))).collect();
        let is_pure_rotation = poses.iter().flatten().all(RelativePose::is_pure_rotation);
        let mut best = Fit { score: f64::INFINITY, optics: 0, pair_scores: Vec::new(), is_pure_rotation };
        for (optics, rays) in self.rays.iter().enumerate() {
            let penalty = if self.optics[optics].is_oriented { 0.0 } else { UNORIENTED_PENALTY };
            let score_of = |(pose, rays): (&Option<RelativePose>, &Vec<RayMatch>)| {
                pose.filter(|_| !rays.is_empty()).map(|pose| pose.score(rays) + penalty)
            };
            let pair_scores: Vec<Option<f64>> = poses.iter().zip(rays).map(score_of).collect();
            let score = pair_scores.iter().flatten().sum::<f64>() / pair_scores.iter().flatten().count() as f64;
            if score < best.score {
                best = Fit { score, optics, pair_scores, is_pure_rotation };
            }
        }
        best
    }

    /// The median error of a fit, as a share of the image's longer side. It is infinite if no pair has poses.
    pub fn median_error(&self, poses: &[Option<RelativePose>], axes: Axes, fit: &Fit) -> f64 {
        let pairs = poses.iter().zip(self.rays.get(fit.optics).into_iter().flatten());
        let errors = pairs.filter_map(|(pose, rays)| Some((pose.as_ref()?.read_in(axes), rays)));
        median(errors.flat_map(|(pose, rays)| rays.iter().map(move |found| pose.error(found)))).unwrap_or(f64::INFINITY)
    }

    /// How much of the features' motion no rotation explains, under the lens that leaves the least.
    pub fn parallax(&self) -> f64 {
        let under =
            |rays: &Vec<Vec<RayMatch>>| median(rays.iter().step_by(rays.len() / 16 + 1).map(|rays| parallax(rays)));
        self.rays.iter().filter_map(under).fold(f64::INFINITY, f64::min)
    }

    /// The median distance that features move, as a share of the image's longer side.
    pub fn motion(&self) -> f64 {
        median(self.pairs.iter().map(|pair| pair.motion)).unwrap_or_default()
    }

    /// Whether an error is small, also beside the motion that it is meant to explain.
    pub fn is_fitting(&self, error: f64) -> bool {
        error <= MAX_FITTING_ERROR && error <= (self.motion() / 4.0).max(NOISE)
    }
}

impl Fit {
    /// By how much this fit is better than another, on the pairs that both have, and how many those are.
    pub fn lead_over(&self, other: &Self) -> (f64, usize) {
        let leads =
            self.pair_scores.iter().zip(&other.pair_scores).filter_map(|(own, other)| Some((*other)? - (*own)?));
        let (sum, count) = leads.fold((0.0, 0), |(sum, count), lead| (sum + lead, count + 1));
        (sum / f64::max(count as f64, 1.0), count)
    }

    /// Whether this fit rules another out.
    ///
    /// Its errors must be smaller by a factor of 1.5, or of 2.5 if the other's are no larger than those of right cameras
    /// often are. The factor grows if there are few pairs, and if this fit has more freedom: an estimated focal length,
    /// or a camera that moves against one that does not, since its matches may then lie anywhere on an arc.
    pub fn rules_out(&self, other: &Self, is_lens_known: bool) -> bool {
        let (lead, pair_count) = self.lead_over(other);
        let for_lens = if is_lens_known { 1.0 } else { 1.4 };
        let for_freedom = if other.is_pure_rotation && !self.is_pure_rotation { 3.0 } else { 1.0 };
        let factor = if other.score.exp() < USUAL_ERROR { 2.5 } else { 1.5 };
        lead > f64::ln(factor * for_lens * for_freedom) + 1.0 / pair_count as f64
    }
}
