//! YAML as the values of JSON. Every scalar stays a text, which [`Node`](super::json::Node) reads as a number if asked.

use saphyr_parser::{Event, Parser};
use serde_json::{Map, Value};

use crate::{Error, Result, io::limits::MAX_DEPTH};

/// It reads the first document, with OpenCV's `%YAML:1.0` and with tabs. Tags are passed over, and aliases refused.
pub(crate) fn parse(text: &str) -> Result<Value> {
    let lines = text.lines().map(|line| if line.starts_with("%YAML") { "" } else { line });
    let text = lines.collect::<Vec<_>>().join("\n").replace('\t', "    ");
    // Each open list or map, with the key that waits for its value.
    let mut open: Vec<(Value, Option<String>)> = Vec::new();
    for event in Parser::new_from_str(&text) {
        let (event, span) = event.map_err(|error| {
            Error::data(format!("not valid YAML: {}", error.info())).at_line(error.marker().line() as u64)
        })?;
        let refuse = |problem: String| Err(Error::data(problem).at_line(span.start.line() as u64));
        let value = match event {
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() == MAX_DEPTH => {
                return refuse(format!("the YAML is nested deeper than the limit of {MAX_DEPTH}"));
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => {
                open.push((
                    if matches!(event, Event::SequenceStart(..)) {
                        Value::Array(Vec::new())
                    } else {
                        Map::new().into()
                    },
                    None,
                ));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => open.pop().unwrap_or_default().0,
            Event::Scalar(text, ..) => Value::from(text.into_owned()),
            Event::Alias(..) => {
                return refuse("the YAML has an alias, which is never expanded; write its value in its place".into());
            }
            _ => continue,
        };
        match open.last_mut() {
            None => return Ok(value),
            Some((Value::Array(items), _)) => items.push(value),
            Some((map, waiting)) => match waiting.take() {
                Some(key) if map.get(&key).is_some() => {
                    return refuse(format!("the key {} is there twice", crate::error::wording::quoted(&key)));
                }
                Some(key) => map[key] = value,
                None => *waiting = Some(value.as_str().unwrap_or_default().into()),
            },
        }
    }
    Ok(Value::Null)
}
