//! `reaxis detect`.

use std::path::{Path, PathBuf};

use clap::Args;
use reaxis::{Candidate, Claim, Convention, Detection, Error, ErrorKind, Input, Registry, Result};
use serde_json::{Value as Json, json};

use super::{
    console::{Console, aligned, printable},
    files::{ReadFlags, with},
    host::shell_word,
};

const EXAMPLES: &str = "\
One file cannot prove its convention, unless it has keypoints. A reference of the same motion can.

Examples:
  reaxis detect poses.txt
  reaxis detect poses.txt --expect opencv:c2w
  reaxis detect estimate.txt --like truth.tum --like-convention tum-rgbd";

/// Find which convention a file is in
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Detect {
    /// The file or folder whose convention is unknown; `-` is standard input
    input: PathBuf,

    /// A file of the same motion, in a known convention
    #[arg(long, value_name = "REFERENCE")]
    like: Option<PathBuf>,

    /// The reference's convention [default: its format's own]
    #[arg(long, value_name = "CONVENTION", requires = "like")]
    like_convention: Option<String>,

    /// Exit with 1 if the evidence speaks against this convention, and name the mistake
    #[arg(long, value_name = "CONVENTION")]
    expect: Option<String>,

    /// A convention to take the Euler sequence from, for a table of angles
    #[arg(long, value_name = "CONVENTION")]
    from: Option<String>,

    /// Euler angles are radians, not degrees
    #[arg(long)]
    radians: bool,

    #[command(flatten)]
    read: ReadFlags,
}

impl Detect {
    pub fn run(&self, registry: &Registry, console: &Console) -> Result<()> {
        let expected = self.expect.as_deref().map(|name| registry.get(name)).transpose()?;
        let has_angles = expected.as_ref().is_some_and(|expected| expected.euler().is_some());
        let from = self.from.as_deref().or(self.expect.as_deref().filter(|_| has_angles));
        let input = self.read.input(&self.input, from, registry, console)?.radians(self.radians);
        let like = self.like_convention.as_deref().map(|name| registry.get(name)).transpose()?;
        let reference = self
            .like
            .as_ref()
            .map(|path| with(console.host.input(path).registry(registry), like, Input::convention).read())
            .transpose()?;
        reference.iter().for_each(|reference| console.notes(reference.notes()));
        let detection = reference
            .as_ref()
            .map_or_else(|| Detection::alone(input.clone()), |reference| Detection::like(input.clone(), reference))?;
        console.notes(detection.notes());

        let (candidates, open) = (
            detection.candidates(),
            detection.candidates().iter().filter(|candidate| candidate.is_plausible()).count(),
        );
        let (declared, expected) = (detection.declared(), expected.map(|convention| detection.expect(&convention)));
        let mut text: String = declared.iter().chain(&expected).map(claim_line).collect();
        text += &match (detection.is_decisive(), open) {
            (true, _) => format!("The file is {}.\n", candidates[0].convention()),
            _ if detection.is_likely() => format!("The file is likely {}.\n", candidates[0].convention()),
            (false, 1) => "Undecided.\n".into(),
            (false, _) => format!("Undecided: the evidence leaves {open} of {} candidates open.\n", candidates.len()),
        };
        text.extend(detection.reasons().map(|reason| format!("  {reason}\n")));
        let settled = if open > 1 { detection.settled() } else { Vec::new() };
        text.extend((!settled.is_empty()).then(|| format!("  they agree that {}\n", settled.join(", "))));
        text.extend(detection.remarks().map(|remark| format!("  {remark}\n")));
        if reference.is_none() && !detection.is_decisive() {
            text += &format!("  {} compares the file with a reference\n", console.flag("like"));
        }
        text += &table(&candidates[..(open + 2).min(8)], registry);
        let command =
            self.command(candidates[0].convention(), reference.as_ref().and_then(|reference| reference.convention()));
        text += &format!(
            "\n{}:\n  {}\n",
            if detection.is_decisive() || detection.is_likely() { "To convert it" } else { "To try the first" },
            printable(&command)
        );

        let entry = |candidate: &Candidate| {
            let mut entry = json!({ "convention": candidate.convention().to_string(), "open": candidate.is_plausible(), "axes_of": names(candidate.convention(), registry) });
            candidate.evidence().for_each(|(name, value)| entry[name] = (value + 0.0).into());
            entry
        };
        let (listed, remarks): (Json, Json) =
            (candidates.iter().take(open + 8).map(entry).collect(), detection.remarks().collect());
        let json = json!({
            "decisive": detection.is_decisive(), "likely": detection.is_likely(), "reasons": detection.reasons().collect::<Json>(),
            "declared": declared.as_ref().map(claim_json), "expected": expected.as_ref().map(claim_json),
            "candidates": listed, "settled": settled, "remarks": remarks, "command": command,
        });
        console.result(text, &json)?;
        let Some((claim, mistake)) = expected.as_ref().and_then(|claim| Some((claim, claim.mistake()?))) else {
            return Ok(());
        };
        let error = Error::new(
            ErrorKind::Data,
            format!("{}, but the evidence speaks against that: {mistake}", claim.statement()),
        );
        Err(claim.instead().iter().fold(error, |error, instead| {
            error.with_help(format!(
                "correct what wrote the file, or read it with {}",
                console.host.spell("from", Some(&instead.to_string()))
            ))
        }))
    }

    fn command(&self, found: &Convention, like: Option<&Convention>) -> String {
        let mut words =
            vec!["reaxis".into(), "convert".into(), path_word(&self.input), "--from".into(), found.to_string()];
        words.extend(self.read.words().into_iter().chain(self.radians.then(|| "--radians".into())));
        words.extend(["--to".into(), like.map_or("opencv".into(), Convention::to_string)]);
        words.extend(self.like.iter().flat_map(|path| ["--align-to".into(), path_word(path)]));
        words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
    }
}

fn claim_line(claim: &Claim) -> String {
    let verdict = match claim.mistake() {
        Some(mistake) => format!("The evidence speaks against that: {mistake}"),
        None if claim.is_supported() => "The evidence agrees".into(),
        None => "The evidence is neither for that nor against it".into(),
    };
    format!(
        "{}. {verdict}.\n",
        claim.statement().replacen("the", "The", usize::from(claim.statement().starts_with("the")))
    )
}

fn claim_json(claim: &Claim) -> Json {
    json!({
        "statement": claim.statement(), "supported": claim.is_supported(), "contradicted": claim.mistake().is_some(),
        "mistake": claim.mistake(), "instead": claim.instead().map(Convention::to_string),
    })
}

/// The registered conventions that have the same camera axes.
fn names<'a>(convention: &Convention, registry: &'a Registry) -> Vec<&'a str> {
    let mut alike: Vec<&Convention> =
        registry.iter().filter(|entry| entry.axes() == convention.axes() && !entry.is_earth_fixed()).collect();
    alike.sort_by_key(|entry| {
        (
            entry.world() != convention.world(),
            entry.pose_direction() != convention.pose_direction(),
            entry.aliases().count() == 0,
        )
    });
    alike.into_iter().take(3).map(Convention::name).collect()
}

fn table(candidates: &[Candidate], registry: &Registry) -> String {
    let headings = candidates[0]
        .evidence()
        .map(|(name, _)| name.replace("_degrees", " °").replace("_percent", " %").replace('_', " "));
    let headings: Vec<String> =
        std::iter::once("  convention".into()).chain(headings).chain(["axes of".into()]).collect();
    let row = |candidate: &Candidate| {
        let name = format!("{} {}", if candidate.is_plausible() { '*' } else { ' ' }, candidate.convention());
        let values = candidate.evidence().map(|(_, value)| format!("{:.3}", value + 0.0));
        std::iter::once(name).chain(values).chain([names(candidate.convention(), registry).join(", ")]).collect()
    };
    let rows: Vec<Vec<String>> = std::iter::once(headings).chain(candidates.iter().map(row)).collect();

    format!("\n{}* is left open by the evidence\n", aligned(&rows))
}

/// A path that no command could take for a flag.
fn path_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.len() > 1 && text.starts_with('-') { format!("./{text}") } else { text.into() }
}
