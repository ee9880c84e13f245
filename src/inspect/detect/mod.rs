//! Finding which convention a file is in.
//!
//! `interpretation` reads the file with each pose direction, quaternion order and vector layout. A candidate is one
//! such interpretation with one of the 48 triples of camera axes. `alone` scores the candidates by the `evidence` in
//! the file itself, `like` by how well they fit a reference of the same motion, and `with_photos` by how well they fit
//! the photos. `claim` then compares the ranking with the convention that the user or the file's format claims.

mod alone;
mod claim;
mod evidence;
pub(super) mod interpretation;
mod like;
#[cfg(feature = "photos")]
mod with_photos;

pub use claim::Claim;
use claim::{Declared, ReferenceFit};
use interpretation::{AssumedNotation, Interpretation};

use crate::{
    Axes, Convention, Direction, Error, Format, Input, Note, QuaternionOrder, Registry, Result, Scene, VectorLayout,
    convention::PartialNotation,
    error::{Setting, message},
};

/// Candidates whose log odds differ by less than this are about equally good.
const CLEAR_LEAD: f64 = 1.1;
/// A lead of this much makes a candidate likely.
const LIKELY_LEAD: f64 = 1.5;
/// A claim is contradicted only if it trails by this much. Refusing the truth costs more than missing a mistake.
const CONTRADICTING_LEAD: f64 = 2.5;

/// The axes of the built-in conventions. The conventions of write-only formats say nothing about an input,
/// so they are left out.
fn axes_in_use(known: &Registry) -> Vec<Axes> {
    let write_only: Vec<_> = Format::all().filter(|format| !format.can_read()).filter_map(Format::convention).collect();
    known
        .iter()
        .filter(|entry| write_only.iter().all(|own| own.name() != entry.name()))
        .map(|entry| entry.axes())
        .collect()
}

/// How common an interpretation with these camera axes is, as log odds against OpenCV's or OpenGL's.
fn prior(in_use: &[Axes], axes: Axes, interpretation: &Interpretation) -> f64 {
    let for_axes = match axes.to_string().as_str() {
        "RDF" | "RUB" => 0.0,
        _ if in_use.contains(&axes) => -2.5,
        _ => -5.0,
    };
    let AssumedNotation { quaternion, vectors, fixed_order, direction } = interpretation.notation;
    let for_order = match (quaternion, fixed_order) {
        (Some(order), Some(settled)) if order != settled => -2.5,
        (Some(QuaternionOrder::Wxyz), None) => -0.5,
        _ => 0.0,
    };
    let is_declared = Declared::of(&interpretation.scene).is_some_and(|declared| declared.is(axes, direction));
    let for_vectors = if vectors == Some(VectorLayout::Row) { -2.5 } else { 0.0 };
    let for_declaration = if is_declared { 0.5 } else { 0.0 };
    for_axes + for_order + for_vectors + for_declaration
}

/// The conventions that a file may be in, best first. This is `reaxis detect`.
///
/// ```
/// use reaxis::{Detection, Input};
///
/// // Three poses cannot prove their own convention.
/// let detection = Detection::alone(Input::path("examples/walk.tum"))?;
/// assert!(!detection.is_decisive());
/// assert!(detection.candidates().iter().filter(|candidate| candidate.is_plausible()).count() > 1);
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Detection {
    decisive: bool,
    candidates: Vec<Candidate>,
    /// Why the first candidate leads by far, if it does.
    reasons: Vec<String>,
    remarks: Vec<String>,
    declared: Option<Declared>,
    /// The parts of the notation that the file's format fixes.
    fixed_notation: PartialNotation,
    /// How well the reference fits, if there is one.
    reference: Option<ReferenceFit>,
    /// The lead at which the path contradicts a claim.
    contradicting_lead: f64,
    notes: Vec<Note>,
}

/// One convention that a file may be in.
#[derive(Clone, Debug)]
pub struct Candidate {
    convention: Convention,
    /// The weighted evidence in log odds or, with a reference, the negated residual of the fit.
    score: f64,
    /// How common the candidate is, in log odds. It is 0 with a reference.
    prior: f64,
    notation: AssumedNotation,
    is_plausible: bool,
    evidence: Vec<(&'static str, f64)>,
}

impl Candidate {
    /// The evidence and the prior together.
    fn log_odds(&self) -> f64 {
        self.score + self.prior
    }

    /// The convention to read the file with. Its world is the nearest triple, and may still be rotated.
    pub fn convention(&self) -> &Convention {
        &self.convention
    }

    /// Whether the evidence leaves it possible.
    pub fn is_plausible(&self) -> bool {
        self.is_plausible
    }

    /// The former name of [`is_plausible`](Self::is_plausible).
    #[deprecated(note = "renamed to `is_plausible`")]
    pub fn is_open(&self) -> bool {
        self.is_plausible()
    }

    /// What was measured for it, by name. Evidence that does not apply to the file is left out.
    pub fn evidence(&self) -> impl Iterator<Item = (&'static str, f64)> + '_ {
        self.evidence.iter().copied()
    }
}

impl Detection {
    /// Ranks the conventions by the evidence in one file: points and keypoints, optical axes that
    /// meet, a level horizon and path, forward travel and smoothness. That is weighed with how common each is.
    ///
    /// # Errors
    ///
    /// If no interpretation of the input gives poses.
    pub fn alone(input: Input) -> Result<Self> {
        alone::detect(&interpretation::all(input)?)
    }

    /// Ranks the conventions by how well each fits the input onto a reference of the same motion.
    /// The two worlds may differ by any rotation, translation and scale.
    ///
    /// # Errors
    ///
    /// If no interpretation of the input gives poses, the reference has no convention, or the poses cannot
    /// be paired by name, time or order.
    pub fn like(input: Input, reference: &Scene) -> Result<Self> {
        let no_convention = || {
            Error::usage("the reference does not say what its axes are")
                .with_hint(message!("name its convention with ", Setting::LikeConvention))
        };
        like::detect(&interpretation::all(input)?, reference, reference.convention().ok_or_else(no_convention)?)
    }

    /// Sorts the candidates by log odds, with the plausible ones first. Among the plausible ones within `tie_margin`
    /// of the best, the more common convention comes first. Each candidate is given with its interpretation's
    /// `unusual_choices`.
    fn ranked(mut candidates: Vec<(Candidate, usize)>, tie_margin: f64, interpretations: &[Interpretation]) -> Self {
        let scene = &interpretations[0].scene;
        let known = Registry::builtin();
        let declared = Declared::of(scene);
        let own = declared.as_ref().and_then(|declared| declared.convention.clone());
        let rarity = |(candidate, unusual_choices): &(Candidate, usize)| {
            let convention = &candidate.convention;
            // Smaller keys come first, so each part is false or small for the more common convention.
            let up = |convention: &Convention| convention.world().unit_vector(Direction::Up);
            let has_same_axes = |entry: &Convention| entry.axes() == convention.axes();
            let entry_count = known.iter().filter(|entry| has_same_axes(entry) && up(entry) == up(convention)).count();
            (
                !known.iter().any(has_same_axes),
                !own.as_ref().is_some_and(has_same_axes),
                entry_count == 0,
                *unusual_choices,
                convention.axes() != Axes::RDF,
                std::cmp::Reverse(entry_count),
            )
        };
        candidates
            .sort_by(|a, b| b.0.is_plausible.cmp(&a.0.is_plausible).then(b.0.log_odds().total_cmp(&a.0.log_odds())));
        let best = candidates.first().map_or(0.0, |(candidate, _)| candidate.log_odds());
        let tied = candidates
            .iter()
            .take_while(|(candidate, _)| candidate.is_plausible && candidate.log_odds() >= best - tie_margin)
            .count();
        candidates[..tied].sort_by_cached_key(rarity);
        let candidates: Vec<Candidate> = candidates.into_iter().map(|(candidate, _)| candidate).collect();
        let decisive = candidates.iter().filter(|candidate| candidate.is_plausible).count() == 1;
        // Notes that were caused by the modifiers of a trial interpretation say nothing about the file.
        let is_about_trial =
            |note: &Note| note.to_string().contains("`:xyzw`") || note.message().refers_to(Setting::From);
        let notes = scene.notes().iter().filter(|note| !is_about_trial(note)).cloned().collect();
        let fixed_notation = scene.provenance.as_ref().map(|provenance| provenance.fixed_notation).unwrap_or_default();
        Self {
            decisive,
            candidates,
            reasons: Vec::new(),
            remarks: Vec::new(),
            declared,
            fixed_notation,
            reference: None,
            contradicting_lead: CONTRADICTING_LEAD,
            notes,
        }
    }

    /// Records a reason why the evidence does not decide.
    fn mark_undecided(&mut self, reason: &str) {
        self.decisive = false;
        self.remarks.push(reason.into());
    }

    /// Whether the evidence leaves only the first candidate.
    pub fn is_decisive(&self) -> bool {
        self.decisive
    }

    /// Whether the first candidate is not proven, but leads by far when common conventions are favoured.
    pub fn is_likely(&self) -> bool {
        !self.decisive && !self.reasons.is_empty()
    }

    /// Why the first candidate leads, strongest first. There are none unless it is likely or decisive from one file.
    pub fn reasons(&self) -> impl Iterator<Item = &str> {
        self.reasons.iter().map(String::as_str)
    }

    /// Every candidate, best first. There is always at least one.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// What all the plausible candidates agree on, in words such as `forward is +z`.
    pub fn settled(&self) -> Vec<String> {
        let facts = |candidate: &Candidate| {
            let convention = &candidate.convention;
            let [(forward, reversed), (vertical, _)] =
                [Direction::Forward, Direction::Up].map(|direction| convention.axes().locate(direction));
            let [forward, vertical] = [forward, vertical].map(|axis| ["x", "y", "z"][axis]);
            [
                format!("the poses are {}", convention.pose_direction().in_words()),
                format!("the camera looks along {}{forward}", if reversed { "-" } else { "+" }),
                format!("its {vertical} is vertical"),
            ]
        };
        let plausible: Vec<[String; 3]> =
            self.candidates.iter().filter(|candidate| candidate.is_plausible).map(facts).collect();
        let Some(first) = plausible.first() else { return Vec::new() };
        first.iter().filter(|fact| plausible.iter().all(|facts| facts.contains(fact))).cloned().collect()
    }

    /// How the poses were paired, and why the evidence does not decide, if it does not.
    pub fn remarks(&self) -> impl Iterator<Item = &str> {
        self.remarks.iter().map(String::as_str)
    }

    /// What was assumed or skipped in reading the file.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
