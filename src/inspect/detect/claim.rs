//! Holding a claim about a file, the user's or its format's, against the evidence.

use super::{Candidate, Detection, LEAD, readings::Written};
use crate::{Axes, Convention, PoseDirection, Scene, convention::PartialNotation};

/// What the evidence says of one claim. It may be neither for it nor against it.
#[derive(Clone, Debug)]
pub struct Claim {
    statement: String,
    is_supported: bool,
    mistake: Option<String>,
    instead: Option<Convention>,
}

impl Claim {
    /// What is claimed, in words.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// Whether it leads every other reading of the file.
    pub fn is_supported(&self) -> bool {
        self.is_supported
    }

    /// If the evidence speaks against it, the mistake that would explain the file.
    pub fn mistake(&self) -> Option<&str> {
        self.mistake.as_deref()
    }

    /// The convention that the file is in if that mistake was made.
    pub fn instead(&self) -> Option<&Convention> {
        self.instead.as_ref()
    }
}

/// What a file's format or layout says of it.
#[derive(Clone, Debug)]
pub(super) struct Declared {
    /// `format` or `layout`, and its name.
    by: String,
    pub convention: Option<Convention>,
    direction: Option<PoseDirection>,
}

impl Declared {
    pub fn of(scene: &Scene) -> Option<Self> {
        let (by, convention) = match scene.layout() {
            Some(layout) => (format!("layout `{layout}`"), layout.convention().cloned()),
            None => (format!("format `{}`", scene.format()?), scene.format()?.convention()),
        };
        let direction =
            scene.provenance.as_ref()?.fixed_notation.direction.or(convention.as_ref().map(Convention::pose_direction));
        direction.is_some().then_some(Self { by, convention, direction })
    }

    pub fn is(&self, axes: Axes, direction: PoseDirection) -> bool {
        self.convention.as_ref().is_some_and(|own| own.axes() == axes) && self.direction == Some(direction)
    }
}

/// How well the best candidate fits a reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reference {
    Fits,
    /// Only with each rotation inverted beside its position.
    FitsInverted,
    Useless,
}

impl Detection {
    /// What the file's format or layout declares, if anything, and what the evidence says of that.
    pub fn declared(&self) -> Option<Claim> {
        let Declared { by, convention, direction } = self.declared.as_ref()?;
        let direction = (*direction)?.in_words();
        let statement = match convention {
            Some(convention) => format!("the {by} declares `{convention}`, {direction}"),
            None => format!("the {by} declares {direction} poses, but no axes"),
        };
        Some(self.judge(convention.as_ref(), statement))
    }

    /// What the evidence says of the file being in `convention`, as `--from` would read it (`--expect`).
    ///
    /// The camera's axes and the notation are judged. No file shows its world's heading or its unit.
    pub fn expect(&self, convention: &Convention) -> Claim {
        let direction = self.fixed_notation.notation(Some(convention)).direction.in_words();
        self.judge(Some(convention), format!("`{convention}`, {direction}, is expected"))
    }

    fn judge(&self, convention: Option<&Convention>, statement: String) -> Claim {
        let mistakes = |candidate: &Candidate| mistakes(candidate, convention, self.fixed_notation);
        let (claimed, others): (Vec<&Candidate>, Vec<&Candidate>) =
            self.candidates.iter().partition(|candidate| mistakes(candidate).is_empty());
        // Someone has said so, and therefore it does not matter how rare it is.
        let own = claimed
            .iter()
            .map(|it| if convention.is_some() { it.score } else { it.belief() })
            .fold(f64::NEG_INFINITY, f64::max);
        let lead = others.iter().map(|it| it.belief()).fold(f64::NEG_INFINITY, f64::max) - own;
        let is_plausible = |candidates: &[&Candidate]| candidates.iter().any(|candidate| candidate.is_plausible);
        let (is_supported, is_contradicted) = match self.reference {
            None => (lead <= -LEAD, lead >= LEAD),
            Some(Reference::Fits) => (!is_plausible(&others), !is_plausible(&claimed)),
            Some(Reference::Useless) => (false, false),
            Some(Reference::FitsInverted) => {
                let mistake = Some("each rotation is inverted, while its position is not".into());
                return Claim { statement, is_supported: false, mistake, instead: None };
            }
        };
        let is_near_best = |it: &&Candidate| {
            it.is_plausible
                && (self.reference.is_some()
                    || (it.belief() > own + lead - LEAD && it.belief() >= own + LEAD)
                    || own.is_infinite())
        };
        let simplest = others.into_iter().filter(is_near_best).min_by_key(|candidate| mistakes(candidate).len());
        let simplest = simplest.or(self.candidates.first()).filter(|_| is_contradicted);
        Claim {
            statement,
            is_supported,
            mistake: simplest.map(|candidate| mistakes(candidate).join(", and ")),
            instead: simplest.map(|candidate| candidate.convention.clone()),
        }
    }
}

/// Each way in which a candidate differs from the file as it would be read with `claimed`.
fn mistakes(candidate: &Candidate, claimed: Option<&Convention>, fixed_notation: PartialNotation) -> Vec<String> {
    let (Written { direction, quaternion, vectors, settled_order }, axes) =
        (candidate.written, candidate.convention.axes());
    let wanted = fixed_notation.notation(claimed);
    let order =
        claimed.and_then(|claimed| claimed.explicit_notation.quaternion).or(settled_order).unwrap_or(wanted.quaternion);
    let of_axes = |claimed: &Convention| {
        let mut usual = ["opencv", "opengl", "unity", "ros", "ned", "unreal"]
            .into_iter()
            .filter_map(|name| name.parse::<Convention>().ok());
        let owner = usual.find(|owner| owner.axes() == axes).map_or(String::new(), |owner| format!(" as in `{owner}`"));
        format!("the camera's axes are {axes}{owner}, not {}", claimed.axes())
    };
    let found = [
        (direction != wanted.direction).then(|| {
            format!("the poses are {} ({direction}), not {}", direction.in_words(), wanted.direction.in_words())
        }),
        claimed.filter(|claimed| claimed.axes() != axes).map(of_axes),
        quaternion.filter(|&own| own != order).map(|own| format!("the quaternion order is {own}, not {order}")),
        vectors
            .filter(|&own| own != wanted.vectors)
            .map(|own| format!("the matrices are transposed, for {own} vectors")),
    ];
    found.into_iter().flatten().collect()
}
