//! Checking a convention: the laws, and the known answers that catch what no law can.

mod answers;
pub(crate) mod laws;
mod unverified;

use answers::Question;
use nalgebra::{Point3, Vector3};

use crate::{CameraToWorld, Convention, Conversion, Error, ErrorKind, Registry, Result, Rotation};

/// What [`Registry::check`] found.
#[derive(Debug)]
pub struct CheckReport {
    answers: usize,
    failures: Vec<Error>,
    alternative: Option<String>,
}

impl CheckReport {
    pub(crate) fn new(answers: usize, failures: Vec<Error>) -> Self {
        Self { answers, failures, alternative: None }
    }

    /// Each broken law and each known answer that does not hold, with the change that would fit.
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }

    /// How many known answers the entry has. Any valid triple obeys the laws, so with none,
    /// nothing has shown that the entry is the right one.
    pub fn known_answers(&self) -> usize {
        self.answers
    }

    /// A change to the entry, as TOML keys, that its known answers would not notice.
    pub fn unnoticed_change(&self) -> Option<&str> {
        self.alternative.as_deref()
    }
}

impl Registry {
    /// Runs the laws between `convention` and every built-in one, and tries its known answers.
    /// This is `reaxis check`.
    ///
    /// ```
    /// let mut registry = reaxis::Registry::builtin();
    /// let entries = registry.load_str(r#"
    ///     [conventions.rover]
    ///     axes = "FRD"
    ///     examples = [{ in = "opencv", point = [1, 2, 3], equals = [-2, -3, 1] }]
    /// "#)?;
    /// let checked = registry.check(&entries[0]);
    /// assert_eq!(checked.failures()[0].help(), Some(r#"this would fit: axes = "FLU""#));
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    pub fn check(&self, convention: &Convention) -> CheckReport {
        let answers = &convention.entry().answers;
        let mut failures: Vec<Error> = check_laws(convention).err().into_iter().collect();
        let mut questions = Vec::new();
        let placed = |error: Error, answer: &crate::convention::KnownAnswer| {
            error
                .with_kind(ErrorKind::Data)
                .within(format!("`{convention}`"))
                .in_file(&answer.file)
                .at_line(answer.line)
        };
        for answer in answers.iter() {
            match Question::new(answer, self) {
                Ok(question) => questions.push(question),
                Err(error) => failures.push(placed(error, answer)),
            }
        }
        let fitting = if questions.is_empty() {
            Vec::new()
        } else {
            answers::fitting_changes(convention, &questions.iter().collect::<Vec<_>>())
        };
        failures.extend(
            questions
                .iter()
                .filter_map(|question| Some(placed(mismatch(convention, question, &fitting).err()?, question.answer))),
        );
        let alternative = fitting.into_iter().next().filter(|_| failures.is_empty());
        CheckReport { answers: answers.len(), failures, alternative }
    }
}

fn mismatch(convention: &Convention, question: &Question<'_>, fitting_all: &[String]) -> Result<()> {
    let (reply, answer) = (question.ask(convention)?, question.answer);
    if reply.fits {
        return Ok(());
    }
    let list = |numbers: &[f64]| {
        format!(
            "[{}]",
            numbers
                .iter()
                .map(|number| ((number * 1e9).round() / 1e9 + 0.0).to_string())
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    let shown = |numbers: &[f64], translation: Option<[f64; 3]>| {
        list(numbers) + &translation.map_or(String::new(), |t| format!(" with the translation {}", list(&t)))
    };
    let (given, found, expected) = (
        shown(&answer.numbers, answer.translation),
        shown(&reply.numbers, reply.translation),
        shown(&answer.equals, answer.equals_translation),
    );
    let some = |changes: &[String]| changes.iter().take(4).cloned().collect::<Vec<_>>().join("; or ");
    let help = match (fitting_all, &answers::fitting_changes(convention, &[question])[..]) {
        ([], []) => "no change of axes fits it; check the example's numbers and the Euler sequence".into(),
        ([], alone) => format!("nothing fits all of the examples; this one alone would fit: {}", some(alone)),
        (all, _) => format!("this would fit: {}", some(all)),
    };
    if let Some(sight) = answer.sight {
        let place = if reply.numbers.is_empty() { "is behind the camera".into() } else { format!("lands on {found}") };
        let problem = format!(
            "from the {} {given}, the point {} {place}, but the example says {expected}",
            answer.kind,
            list(&sight.point)
        );
        return Err(Error::data(problem).with_hint(help));
    }
    Err(Error::data(format!(
        "the {} {given} becomes {found} in `{}`, but the example says {expected}",
        answer.kind, answer.other
    ))
    .with_hint(help))
}

fn check_laws(convention: &Convention) -> Result<()> {
    let rotations =
        [Vector3::new(0.3, -1.1, 0.7), Vector3::x() * std::f64::consts::PI, Vector3::y() * std::f64::consts::FRAC_PI_2];
    for other in Registry::builtin().iter().filter(|other| other.is_earth_fixed() == convention.is_earth_fixed()) {
        let there = Conversion::new(convention, other)?;
        for (conversion, rotation) in
            [there.inverse(), there].iter().flat_map(|conversion| rotations.map(|rotation| (conversion, rotation)))
        {
            let pose = CameraToWorld::new(Rotation::from_rotvec_radians(rotation)?, Vector3::new(4.0, -5.0, 6.0))?;
            if let Some(law) = laws::broken(conversion, pose, Point3::new(1.0, 2.0, 3.0))? {
                return Err(Error::data(format!(
                    "from `{}` to `{}`, this law is broken: {law}",
                    conversion.source(),
                    conversion.target()
                )));
            }
        }
    }
    Ok(())
}
