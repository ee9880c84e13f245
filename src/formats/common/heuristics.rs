//! Telling which data of unknown meaning is shaped like geometry.

use std::collections::HashMap;

use serde_json::Value;

use crate::{
    error::wording::quoted,
    io::syntax::number,
    scene::{Attachment, GeometryGuess, Part},
};

/// Words that tell the members of a triple apart.
const TRIPLES: [[&str; 3]; 6] = [
    ["x", "y", "z"],
    ["u", "v", "w"],
    ["n", "e", "d"],
    ["n", "e", "u"],
    ["roll", "pitch", "yaw"],
    ["north", "east", "down"],
];

/// The look of each of these names of single numbers, from how they belong together.
pub(crate) fn of_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<GeometryGuess> {
    let names: Vec<String> = names.into_iter().map(str::to_lowercase).collect();
    let places: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let unnumbered = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
    let mut series: HashMap<String, usize> = HashMap::new();
    names.iter().for_each(|name| *series.entry(unnumbered(name)).or_default() += 1);
    // Those are a lens's radial terms.
    series.insert("k".into(), 0);
    let mut guesses: Vec<GeometryGuess> = names
        .iter()
        .map(|name| GeometryGuess::geometry_if(GeometryGuess::is_geometric(series[&unnumbered(name)])))
        .collect();
    for name in names.iter().filter(|name| name.len() <= 200) {
        for triple in TRIPLES {
            // A covariance repeats its axis, as in `cov_xx`.
            let twice = triple.map(|word| word.repeat(2));
            for words in [triple, twice.each_ref().map(String::as_str)] {
                for (at, first) in name.match_indices(words[0]) {
                    let place =
                        |word| places.get(format!("{}{word}{}", &name[..at], &name[at + first.len()..]).as_str());
                    if let [Some(&a), Some(&b), Some(&c)] = words.map(place) {
                        let others = ["w", "xy", "xz", "yz", "yx", "zx", "zy"].into_iter().filter_map(place).copied();
                        [a, b, c]
                            .into_iter()
                            .chain(others)
                            .for_each(|member| guesses[member] = GeometryGuess::Geometry);
                    }
                }
            }
        }
    }
    guesses
}

/// An array's last axis, or all of it, may be a vector or a matrix.
pub(crate) fn of_shape(shape: &[usize]) -> GeometryGuess {
    let shape: Vec<usize> = shape.iter().copied().filter(|&length| length != 1).collect();
    GeometryGuess::geometry_if(match shape[..] {
        [] => false,
        [count] | [_, count] if GeometryGuess::is_geometric(count) => true,
        [3, _] | [.., 3] | [.., 3 | 4, 4] | [.., 6, 6] => true,
        [_, 3, _, _] => true,
        _ => false,
    })
}

/// The comments that have a vector or a matrix in them.
pub(crate) fn in_comments<'a>(comments: impl Iterator<Item = &'a str>, part: Part) -> impl Iterator<Item = Attachment> {
    let geometric = comments.filter(|comment| GeometryGuess::of_text(comment) == GeometryGuess::Geometry);
    geometric.map(move |comment| {
        Attachment::unknown(&format!("the comment {}", quoted(comment)), GeometryGuess::Geometry, part)
    })
}

pub(crate) fn of_json(value: &Value) -> GeometryGuess {
    let is_number = |value: &Value| value.is_number() || value.as_str().and_then(number::parse).is_some();
    let any = |mut values: Box<dyn Iterator<Item = &Value> + '_>| {
        values.any(|value| of_json(value) == GeometryGuess::Geometry)
    };
    GeometryGuess::geometry_if(match value {
        Value::String(text) => return GeometryGuess::of_text(text),
        Value::Array(items) => {
            (GeometryGuess::is_geometric(items.len()) && items.iter().all(is_number)) || any(Box::new(items.iter()))
        }
        Value::Object(members) => {
            let numbers = members.iter().filter(|(_, value)| is_number(value)).map(|(key, _)| key.as_str());
            of_names(numbers).contains(&GeometryGuess::Geometry) || any(Box::new(members.values()))
        }
        _ => false,
    })
}
