//! Writing JSON that people can read: indented, with each row of numbers on one line.

use std::io::Write;

use serde_json::Value;

use crate::Result;

/// The keys that lead to a long list, and its items. They are printed one at a time.
pub(crate) type LongList<'a> = (&'a [&'a str], &'a mut dyn Iterator<Item = Value>);

/// Prints `document`, with the long list's items in place of the value at its keys.
pub(crate) fn print(out: &mut dyn Write, document: &Value, long: Option<LongList<'_>>) -> Result<()> {
    value(out, document, 0, long)?;
    Ok(writeln!(out)?)
}

fn value(out: &mut dyn Write, document: &Value, depth: usize, mut long: Option<LongList<'_>>) -> std::io::Result<()> {
    let start_item = |out: &mut dyn Write, index: usize| {
        write!(out, "{}\n{:2$}", if index > 0 { "," } else { "" }, "", 2 * depth + 2)
    };
    let list = |out: &mut dyn Write, items: &mut dyn Iterator<Item = Value>| {
        write!(out, "[")?;
        for (index, item) in items.enumerate() {
            start_item(out, index)?;
            value(out, &item, depth + 1, None)?;
        }
        write!(out, "\n{:1$}]", "", 2 * depth)
    };
    match (document, &mut long) {
        (_, Some(([], items))) => list(out, *items),
        (Value::Array(items), _) if items.iter().any(|item| item.is_array() || item.is_object()) => {
            list(out, &mut items.iter().cloned())
        }
        (Value::Array(items), _) => {
            write!(out, "[{}]", items.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
        }
        (Value::Object(members), _) if !members.is_empty() => {
            write!(out, "{{")?;
            for (index, (key, member)) in members.iter().enumerate() {
                start_item(out, index)?;
                write!(out, "{}: ", Value::from(key.as_str()))?;
                let inner = long.take_if(|(keys, _)| keys[0] == key).map(|(keys, items)| (&keys[1..], items));
                value(out, member, depth + 1, inner)?;
            }
            write!(out, "\n{:1$}}}", "", 2 * depth)
        }
        (scalar, _) => write!(out, "{scalar}"),
    }
}

/// A list of numbers, never with `-0`.
pub(crate) fn list(numbers: impl IntoIterator<Item = f64>) -> Value {
    numbers.into_iter().map(|number| number + 0.0).collect()
}

/// The object `old` with the members of `new` set. Keys that it had keep their places.
pub(crate) fn merged(old: impl Into<Value>, new: Value) -> Value {
    match (old.into(), new) {
        (Value::Object(mut old), Value::Object(new)) => {
            old.extend(new);
            old.into()
        }
        (_, new) => new,
    }
}
