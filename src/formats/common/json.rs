//! What the JSON formats share.

use serde_json::{Map, Value};

use super::heuristics;
pub(crate) use crate::io::syntax::json::{Node, list, merged, parse, print};
use crate::{
    ImageConvention, Pose, Result,
    convention::Notation,
    io::format::FormatDescriptor,
    scene::{Aspect, Attached, Attachment, AttachmentKind, Part},
};

/// What a key of a JSON object is.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    /// Its value went into the scene, and a writer sets it anew. Only its place is kept.
    Read,
    /// The same, for a list of some of the frames. It goes with them.
    List,
    /// The file's own spelling of something in the scene, which holds until one of these changes.
    Spells(&'static [Aspect]),
    /// No conversion affects it, and another format loses nothing without it.
    Inert,
    /// No conversion affects it, but another format cannot hold it.
    Unaffected,
    /// It is copied, though it depends on one of these.
    Fixed(&'static [Aspect]),
    Unknown,
}

/// The value of one key, which only its own format writes back.
#[derive(Debug)]
struct Member(&'static str, Value);

/// An object's members, each with the kind that `kind_of` gives its key. Those that the scene does
/// not hold in another way are of `part`.
pub(crate) fn attach(
    node: &Node<'_>,
    format: &FormatDescriptor,
    part: Part,
    kind_of: impl Fn(&str) -> Key,
) -> Result<Attached> {
    let is_unknown_number =
        |(key, value): &(&String, &Value)| value.is_number() && matches!(kind_of(key), Key::Unknown);
    let mut number_guesses =
        heuristics::of_names(node.object()?.iter().filter(is_unknown_number).map(|(key, _)| key.as_str())).into_iter();
    let attachment = |(key, value): (&String, &Value)| {
        let member = || Member(format.info.name, value.clone());
        let attachment = match kind_of(key) {
            Key::Read => Attachment::inert(Member(format.info.name, Value::Null)),
            Key::List => Attachment::inert(Member(format.info.name, Value::Null)).tied_to(&[Aspect::Frames]),
            Key::Spells(aspects) => Attachment::inert(member()).tied_to(aspects),
            Key::Inert => Attachment::inert(member()),
            Key::Fixed(aspects) => Attachment::new(AttachmentKind::Fixed(aspects), member()).part(part),
            Key::Unaffected => Attachment::inert(member()).part(part),
            Key::Unknown if value.is_null() => Attachment::inert(member()),
            Key::Unknown => {
                let guess = if value.is_number() { number_guesses.next() } else { None };
                Attachment::new(AttachmentKind::Unknown(guess.unwrap_or_else(|| heuristics::of_json(value))), member())
                    .part(part)
            }
        };
        attachment.labelled(key)
    };
    Ok(Attached(node.object()?.iter().map(attachment).collect()))
}

/// The members that a file of this format attached, as far as they still hold.
pub(crate) fn members(attached: &Attached, format: &FormatDescriptor) -> Map<String, Value> {
    let own = attached.all().filter(|(Member(owner, _), _)| *owner == format.info.name);
    own.map(|(Member(_, value), attachment)| (attachment.label.to_string(), value.clone())).collect()
}

/// A pose's matrix of `count` numbers, as a list of rows.
pub(crate) fn rows(notation: Notation, pose: &Pose, count: usize) -> Value {
    let numbers: Vec<f64> = notation.write_matrix(pose, count).collect();
    numbers.chunks(notation.row_length(count)).map(|row| list(row.iter().copied())).collect()
}

/// Names the members of an inner object that is copied whole, but for those that are `known`.
pub(crate) fn unknown_within(value: &Value, known: &[&str], part: Part) -> Vec<Attachment> {
    let members = value.as_object().into_iter().flatten().filter(|(key, _)| !known.contains(&key.as_str()));
    members.map(|(key, value)| Attachment::unknown(key, heuristics::of_json(value), part)).collect()
}

/// How a file's own keys for its lenses count pixels. It stays as long as they do.
#[derive(Debug, PartialEq)]
pub(crate) struct LensKeys(pub ImageConvention);

/// What ends a file's own spelling of its lenses.
pub(crate) const LENSES: &[Aspect] = &[Aspect::Lenses, Aspect::Frames];
