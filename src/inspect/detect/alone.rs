//! Ranking a file's possible conventions by the evidence in it.

use super::{Candidate, Detection, LEAD, axes_in_use, evidence::Path, prior, readings::Reading};
use crate::{Axes, Convention, Direction, Registry, Result};

/// A candidate stays open unless its evidence trails the best by this much. Only reprojection is proof; the rest
/// are habits of people and vehicles.
const MARGIN: f64 = 3.5;

/// One kind of evidence. Its weight is in the logarithm of the odds.
struct EvidenceKind {
    name: &'static str,
    weight: f64,
    in_words: &'static str,
    applies: fn(&Path<'_>) -> bool,
    measure: fn(&Path<'_>, &Convention) -> f64,
}

fn moves(path: &Path<'_>) -> bool {
    path.len() >= 4 && !path.is_still()
}

fn turns(path: &Path<'_>) -> bool {
    path.len() >= 4 && path.turning_degrees() > 1.0
}

const KINDS: [EvidenceKind; 9] = [
    EvidenceKind {
        name: "reprojection",
        weight: 20.0,
        in_words: "the points land on their keypoints",
        applies: |path| path.has_keypoints(),
        measure: |path, it| path.reprojection(it),
    },
    EvidenceKind {
        name: "points_in_front",
        weight: 5.0,
        in_words: "the points lie in front of the cameras",
        applies: |path| path.has_points(),
        measure: |path, it| path.points_in_front(it.axes()),
    },
    EvidenceKind {
        name: "axes_meet",
        weight: 6.0,
        in_words: "the optical axes meet in front of the cameras",
        applies: |path| moves(path) && turns(path),
        measure: |path, it| path.axes_meet(it.axes()),
    },
    EvidenceKind {
        name: "level_horizon",
        weight: 3.0,
        in_words: "the horizon stays level",
        applies: turns,
        measure: |path, it| path.levels(it.axes())[0],
    },
    EvidenceKind {
        name: "level_path",
        weight: 5.0,
        in_words: "the path keeps to one height",
        applies: |path| moves(path) && turns(path),
        measure: |path, it| path.levels(it.axes())[1],
    },
    EvidenceKind {
        name: "travel_forward",
        weight: 4.5,
        in_words: "the camera travels the way it looks",
        applies: moves,
        measure: |path, it| path.travel(it.axes()),
    },
    EvidenceKind {
        name: "smooth_path",
        weight: 6.0,
        in_words: "the path is smoother than that of the inverse poses",
        applies: moves,
        measure: |path, _| path.smoothness(),
    },
    EvidenceKind {
        name: "swing",
        weight: 1.0,
        in_words: "the camera swings about a point behind it, as in a hand",
        applies: |path| moves(path) && turns(path),
        measure: |path, it| path.swing(it.axes()),
    },
    EvidenceKind {
        name: "z_up",
        weight: 0.7,
        in_words: "up is the world's +z",
        applies: |path| Axes::all().any(|axes| path.z_up(axes) != 0.5),
        measure: |path, it| path.z_up(it.axes()),
    },
];

pub(super) fn detect(readings: &[Reading]) -> Result<Detection> {
    let known = Registry::builtin();
    let in_use = axes_in_use(&known);
    let paths: Vec<Path<'_>> = readings.iter().map(|reading| Path::new(&reading.scene)).collect();
    let kinds: Vec<&EvidenceKind> = KINDS.iter().filter(|kind| paths.iter().any(kind.applies)).collect();
    let mut candidates = Vec::new();
    for (reading, path) in readings.iter().zip(&paths) {
        for axes in Axes::all() {
            let convention = reading.convention(axes, likely_world(&known, axes, path))?;
            let evidence: Vec<_> = kinds.iter().map(|kind| (kind.name, (kind.measure)(path, &convention))).collect();
            let score = kinds.iter().zip(&evidence).map(|(kind, (_, value))| kind.weight * value).sum();
            let prior = prior(&in_use, axes, reading);
            candidates.push((
                Candidate { convention, score, prior, written: reading.written, is_plausible: false, evidence },
                reading.oddness,
            ));
        }
    }
    let best = |of: fn(&Candidate) -> f64| {
        candidates.iter().map(|(candidate, _)| of(candidate)).fold(f64::NEG_INFINITY, f64::max)
    };
    let (best_score, best_belief) = (best(|candidate| candidate.score), best(Candidate::belief));
    for (candidate, _) in &mut candidates {
        candidate.is_plausible = candidate.score >= best_score - MARGIN || candidate.belief() >= best_belief - LEAD;
    }
    let mut detection = Detection::ranked(candidates, 1e-9, readings);
    if detection.candidates[0].belief() - detection.candidates[1].belief() >= LEAD {
        detection.reasons = reasons(&detection.candidates, &kinds);
    }
    if detection.decisive {
        return Ok(detection);
    }

    if paths.iter().any(Path::is_still) {
        detection.doubt("the camera stands still, and so shows little of its axes");
    } else if paths.iter().all(|path| path.turning_degrees() < 5.0) {
        detection
            .doubt("the camera hardly turns, and a straight line could be travelled forward, backward or sideways");
    }
    detection.doubt("without keypoints, a path cannot be told from its mirror image or from itself upside down; a reference of the same motion can");
    Ok(detection)
}

/// The evidence by which the first candidate beats the others that are as common.
fn reasons(candidates: &[Candidate], kinds: &[&EvidenceKind]) -> Vec<String> {
    let (first, others) = (&candidates[0], &candidates[1..]);
    let rivals = || others.iter().filter(|other| other.prior >= first.prior - 0.5);
    let lead = |at: usize| {
        rivals().map(|rival| kinds[at].weight * (first.evidence[at].1 - rival.evidence[at].1)).fold(0.0, f64::max)
    };
    let mut leads: Vec<(f64, &str)> =
        (0..kinds.len()).map(|at| (lead(at), kinds[at].in_words)).filter(|(lead, _)| *lead >= LEAD / 2.0).collect();
    leads.sort_by(|a, b| b.0.total_cmp(&a.0));
    let twin = others.iter().find(|other| other.score > first.score - LEAD);
    let by_rarity = twin.map(|twin| format!("it is far more common than {}, which fits as well", twin.convention));
    leads.into_iter().map(|(_, words)| words.into()).chain(by_rarity).collect()
}

/// A world whose up is the cameras' mean up. Nothing shows its heading, so a known one is preferred.
fn likely_world(known: &Registry, axes: Axes, path: &Path<'_>) -> Axes {
    let up = path.mean_up(axes);
    let named = known.iter().filter(|entry| entry.axes() == axes).map(|entry| entry.world());
    let worlds =
        std::iter::once(axes).chain(named).chain(Axes::all().filter(|world| world.handedness() == axes.handedness()));
    worlds
        .min_by(|a, b| b.unit_vector(Direction::Up).dot(&up).total_cmp(&a.unit_vector(Direction::Up).dot(&up)))
        .unwrap_or(axes)
}
