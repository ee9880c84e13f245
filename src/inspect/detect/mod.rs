//! Finding which convention a file is in.

mod alone;
mod claim;
mod evidence;
mod like;
mod readings;

pub use claim::Claim;
use claim::{Declared, Reference};
use readings::{Reading, Written};

use crate::{
    Axes, Convention, Direction, Error, Format, Input, Note, QuaternionOrder, Registry, Result, Scene, VectorLayout,
    convention::PartialNotation,
    error::{Setting, message},
};

/// The lead, in the logarithm of the odds, that makes a candidate likely and speaks against another.
const LEAD: f64 = 1.1;

/// The axes of the built-in conventions. That of a format which is only written says nothing of an input.
fn axes_in_use(known: &Registry) -> Vec<Axes> {
    let unread: Vec<_> = Format::all().filter(|format| !format.can_read()).filter_map(Format::convention).collect();
    known.iter().filter(|entry| unread.iter().all(|own| own.name() != entry.name())).map(|entry| entry.axes()).collect()
}

/// How common a reading is with these camera axes, as the logarithm of its odds against OpenCV's or OpenGL's.
fn prior(in_use: &[Axes], axes: Axes, reading: &Reading) -> f64 {
    let of_axes = match axes.to_string().as_str() {
        "RDF" | "RUB" => 0.0,
        _ if in_use.contains(&axes) => -2.5,
        _ => -5.0,
    };
    let Written { quaternion, vectors, settled_order, direction } = reading.written;
    let of_order = match (quaternion, settled_order) {
        (Some(order), Some(settled)) if order != settled => -2.5,
        (Some(QuaternionOrder::Wxyz), None) => -0.5,
        _ => 0.0,
    };
    let is_declared = Declared::of(&reading.scene).is_some_and(|declared| declared.is(axes, direction));
    of_axes
        + of_order
        + if vectors == Some(VectorLayout::Row) { -2.5 } else { 0.0 }
        + if is_declared { 0.5 } else { 0.0 }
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
    fixed_notation: PartialNotation,
    reference: Option<Reference>,
    notes: Vec<Note>,
}

/// One convention that a file may be in.
#[derive(Clone, Debug)]
pub struct Candidate {
    convention: Convention,
    score: f64,
    prior: f64,
    written: Written,
    is_plausible: bool,
    evidence: Vec<(&'static str, f64)>,
}

impl Candidate {
    fn belief(&self) -> f64 {
        self.score + self.prior
    }

    /// The convention to read the file with. Its world is the nearest triple, and may still be turned.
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
    /// If no reading of the input gives poses.
    pub fn alone(input: Input) -> Result<Self> {
        alone::detect(&readings::all(input)?)
    }

    /// Ranks the conventions by how well each fits the input onto a reference of the same motion.
    /// The two worlds may differ by any rotation, shift and scale.
    ///
    /// # Errors
    ///
    /// If no reading of the input gives poses, the reference has no convention, or the poses cannot
    /// be paired by name, time or order.
    pub fn like(input: Input, reference: &Scene) -> Result<Self> {
        let no_convention = || {
            Error::usage("the reference does not say what its axes are")
                .with_hint(message!("name its convention with ", Setting::LikeConvention))
        };
        like::detect(&readings::all(input)?, reference, reference.convention().ok_or_else(no_convention)?)
    }

    /// Sorts by score and prior, with the open ones first. Among open candidates within `tie` of the best, the commoner convention leads.
    fn ranked(mut candidates: Vec<(Candidate, usize)>, tie: f64, readings: &[Reading]) -> Self {
        let scene = &readings[0].scene;
        let known = Registry::builtin();
        let declared = Declared::of(scene);
        let own = declared.as_ref().and_then(|declared| declared.convention.clone());
        let rarity = |(candidate, oddness): &(Candidate, usize)| {
            let convention = &candidate.convention;
            let up = |convention: &Convention| convention.world().unit_vector(Direction::Up);
            let alike = |entry: &Convention| entry.axes() == convention.axes();
            let users = known.iter().filter(|entry| alike(entry) && up(entry) == up(convention)).count();
            (
                !known.iter().any(alike),
                !own.as_ref().is_some_and(alike),
                users == 0,
                *oddness,
                convention.axes() != Axes::RDF,
                std::cmp::Reverse(users),
            )
        };
        candidates.sort_by(|a, b| b.0.is_plausible.cmp(&a.0.is_plausible).then(b.0.belief().total_cmp(&a.0.belief())));
        let best = candidates.first().map_or(0.0, |(candidate, _)| candidate.belief());
        let tied = candidates
            .iter()
            .take_while(|(candidate, _)| candidate.is_plausible && candidate.belief() >= best - tie)
            .count();
        candidates[..tied].sort_by_cached_key(rarity);
        let candidates: Vec<Candidate> = candidates.into_iter().map(|(candidate, _)| candidate).collect();
        let decisive = candidates.iter().filter(|candidate| candidate.is_plausible).count() == 1;
        // What the modifiers of a trial reading drew is no news about the file.
        let is_about_trial =
            |note: &Note| note.to_string().contains("`:xyzw`") || note.message().refers_to(Setting::From);
        let notes = scene.notes().iter().filter(|note| !is_about_trial(note)).cloned().collect();
        let fixed_notation = scene.provenance.as_ref().map(|origin| origin.fixed_notation).unwrap_or_default();
        Self {
            decisive,
            candidates,
            reasons: Vec::new(),
            remarks: Vec::new(),
            declared,
            fixed_notation,
            reference: None,
            notes,
        }
    }

    fn doubt(&mut self, reason: &str) {
        self.decisive = false;
        self.remarks.push(reason.into());
    }

    /// Whether the evidence leaves only the first candidate.
    pub fn is_decisive(&self) -> bool {
        self.decisive
    }

    /// Whether the first candidate is not proven, but leads by far once common conventions are given their due.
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

    /// What all the open candidates agree on, in words such as `forward is +z`.
    pub fn settled(&self) -> Vec<String> {
        let facts = |candidate: &Candidate| {
            let convention = &candidate.convention;
            let [(forward, reversed), (vertical, _)] =
                [Direction::Forward, Direction::Up].map(|way| convention.axes().locate(way));
            let [forward, vertical] = [forward, vertical].map(|axis| ["x", "y", "z"][axis]);
            [
                format!("the poses are {}", convention.pose_direction().in_words()),
                format!("the camera looks along {}{forward}", if reversed { "-" } else { "+" }),
                format!("its {vertical} is vertical"),
            ]
        };
        let open: Vec<[String; 3]> =
            self.candidates.iter().filter(|candidate| candidate.is_plausible).map(facts).collect();
        open.first()
            .into_iter()
            .flatten()
            .filter(|fact| open.iter().all(|others| others.contains(fact)))
            .cloned()
            .collect()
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
