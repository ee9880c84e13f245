//! Finding which convention a file is in.

mod alone;
mod evidence;
mod like;
mod readings;

use crate::{Convention, Direction, Error, Input, Note, Registry, Result, Scene};

/// The conventions that a file may be in, best first. This is `reaxis detect`.
///
/// ```
/// use reaxis::{Detection, Input};
///
/// // Three poses cannot prove their own convention.
/// let detection = Detection::alone(Input::path("examples/walk.tum"))?;
/// assert!(!detection.is_decisive());
/// assert!(detection.candidates().iter().filter(|candidate| candidate.is_open()).count() > 1);
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Detection {
    decisive: bool,
    candidates: Vec<Candidate>,
    remarks: Vec<String>,
    notes: Vec<Note>,
}

/// One convention that a file may be in.
#[derive(Clone, Debug)]
pub struct Candidate {
    convention: Convention,
    score: f64,
    is_open: bool,
    evidence: Vec<(&'static str, f64)>,
}

impl Candidate {
    /// The convention to read the file with. Its world is the nearest triple, and may still be turned.
    pub fn convention(&self) -> &Convention {
        &self.convention
    }

    /// Whether the evidence leaves it possible.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// What was measured for it, by name.
    pub fn evidence(&self) -> impl Iterator<Item = (&'static str, f64)> + '_ {
        self.evidence.iter().copied()
    }
}

impl Detection {
    /// Ranks the conventions by the evidence in one file: points and keypoints, optical axes that
    /// meet, a level horizon, forward travel and a smooth path.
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
                .with_help("name its convention with --like-convention")
        };
        like::detect(&readings::all(input)?, reference, reference.convention().ok_or_else(no_convention)?)
    }

    /// Sorts by score. Among open candidates within `tie` of the best, the commoner convention leads.
    fn ranked(mut candidates: Vec<(Candidate, usize)>, tie: f64, scene: &Scene) -> Self {
        let known = Registry::builtin();
        let own = scene.format().and_then(|format| format.convention());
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
                convention.axes() != crate::Axes::RDF,
                std::cmp::Reverse(users),
            )
        };
        candidates.sort_by(|a, b| b.0.score.total_cmp(&a.0.score));
        let best = candidates.first().map_or(0.0, |(candidate, _)| candidate.score);
        let tied =
            candidates.iter().take_while(|(candidate, _)| candidate.is_open && candidate.score >= best - tie).count();
        candidates[..tied].sort_by_cached_key(rarity);
        let candidates: Vec<Candidate> = candidates.into_iter().map(|(candidate, _)| candidate).collect();
        let decisive = candidates.iter().filter(|candidate| candidate.is_open).count() == 1;
        let notes = scene.notes().iter().filter(|note| !note.to_string().contains("`:xyzw`")).cloned().collect();
        Self { decisive, candidates, remarks: Vec::new(), notes }
    }

    fn doubt(&mut self, reason: &str) {
        self.decisive = false;
        self.remarks.push(reason.into());
    }

    /// Whether the evidence leaves only the first candidate.
    pub fn is_decisive(&self) -> bool {
        self.decisive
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
        let open: Vec<[String; 3]> = self.candidates.iter().filter(|candidate| candidate.is_open).map(facts).collect();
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
