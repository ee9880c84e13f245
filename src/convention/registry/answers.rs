//! The `[[conventions.NAME.examples]]` of an entry.

use super::document::Node;
use crate::{
    Error, Result,
    convention::{KnownAnswer, Sight},
};

const KINDS: [&str; 7] = ["point", "direction", "quat", "euler", "rotvec", "matrix", "heading"];
const OTHER_KEYS: [&str; 4] = ["translation", "with", "tolerance", "source"];
const CONVERSION_KEYS: [&str; 6] = ["in", "equals", "equals_translation", "as", "local", "origin"];
const PIXEL_KEYS: [&str; 5] = ["pixel", "sees", "image_size", "focal", "principal_point"];

/// In pixels.
const PIXEL_TOLERANCE: f64 = 0.01;

/// Enough for numbers that were copied with four decimals.
pub(super) const TOLERANCE: f64 = 1e-4;

fn counts(kind: &str) -> &'static [usize] {
    match kind {
        "quat" => &[4],
        "matrix" => &[9, 12, 16],
        "heading" => &[1],
        _ => &[3],
    }
}

pub(super) fn read(table: Node<'_>) -> Result<KnownAnswer> {
    let is_pixel = PIXEL_KEYS.iter().any(|key| table.get(key).is_some());
    table.allow_only(&[&KINDS[..], &OTHER_KEYS, if is_pixel { &PIXEL_KEYS } else { &CONVERSION_KEYS }].concat())?;
    let fault = |message: &str, help: &str| table.blame(Error::data(format!("the example {message}")).with_hint(help));
    let given: Vec<Node<'_>> = KINDS.iter().filter_map(|kind| table.get(kind)).collect();
    let [given] = given[..] else {
        return Err(fault("does not hold exactly one value", &format!("give one of: {}", KINDS.join(", "))));
    };
    let required = |key, help| table.get(key).ok_or_else(|| fault(&format!("has no `{key}`"), help));
    let (other, equals, sight) = if is_pixel {
        let help = "a pose, the point that it `sees`, the `image_size` and the `focal` length give a `pixel`";
        let sight = Sight {
            point: fixed(required("sees", help)?)?,
            image_size: super::layout::size(required("image_size", help)?)?,
            focal: required("focal", help)?.number()?,
            principal_point: table.get("principal_point").map(fixed).transpose()?,
        };
        if KINDS[..2].contains(&given.key) {
            return Err(fault("has a pixel, but no pose", help));
        }
        ("", required("pixel", help)?, Some(sight))
    } else {
        let other = required("in", "name the convention that `equals` is in, as in `in = \"opencv\"`")?;
        (other.string()?, required("equals", "give the value in the other convention")?, None)
    };
    let is_vector = KINDS[..2].contains(&given.key);
    let inapplicable: &[&str] = if is_vector { &["as", "translation", "equals_translation"] } else { &["local"] };
    if let Some(node) = inapplicable.iter().find_map(|key| table.get(key)) {
        return Err(node.blame(Error::data(format!("`{}` does not go with `{}`", node.key, given.key))));
    }
    let equals_kind =
        table.parse_member::<crate::RotationKind>("as")?.map_or(given.key.into(), |kind| kind.to_string());
    let triple = |key| table.get(key).map(fixed).transpose();
    let (file, line) = table.place();
    let answer = KnownAnswer {
        file: file.into(),
        line,
        modifiers: table.get("with").map(Node::string).transpose()?.map(String::from),
        // Version 1 allowed any value here.
        source: table.get("source").and_then(|source| source.string().ok()).unwrap_or_default().into(),
        sight,
        other: other.into(),
        kind: given.key.into(),
        numbers: numbers(given, counts(given.key))?,
        translation: triple("translation")?,
        local: table.get("local").map_or(Ok(false), Node::boolean)?,
        origin: triple("origin")?,
        equals: numbers(equals, if is_pixel { &[2] } else { counts(&equals_kind) })?,
        equals_kind,
        equals_translation: triple("equals_translation")?,
        tolerance: table
            .get("tolerance")
            .map_or(Ok(if is_pixel { PIXEL_TOLERANCE } else { TOLERANCE }), Node::number)?,
    };
    if !is_pixel
        && (answer.translation.is_some() || answer.numbers.len() > 9)
            != (answer.equals_translation.is_some() || answer.equals.len() > 9)
    {
        return Err(fault(
            "has a translation on one side only",
            "give both `translation` and `equals_translation`, or a 4×4 matrix",
        ));
    }
    Ok(answer)
}

fn fixed<const N: usize>(node: Node<'_>) -> Result<[f64; N]> {
    numbers(node, &[N]).map(|numbers| std::array::from_fn(|index| numbers[index]))
}

/// A number, a list, or a list of rows.
pub(super) fn numbers(node: Node<'_>, counts: &[usize]) -> Result<Vec<f64>> {
    fn items(node: Node<'_>) -> Vec<Node<'_>> {
        node.is_list().then(|| node.items().ok()).flatten().map_or_else(|| vec![node], Iterator::collect)
    }
    let numbers: Vec<f64> = items(node).into_iter().flat_map(items).map(Node::number).collect::<Result<_>>()?;
    if counts.contains(&numbers.len()) {
        return Ok(numbers);
    }
    Err(node.mismatch(&format!("{} numbers", counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" or "))))
}
