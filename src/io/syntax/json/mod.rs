//! JSON: lenient parsing, typed access, and printing.

mod node;
mod print;

use std::io::Read;

pub(crate) use node::Node;
pub(crate) use print::{list, merged, print};
use serde_json::Value;

use crate::{
    Error, Result,
    error::notes::Notes,
    io::limits::{MAX_DOCUMENT_BYTES, MAX_DOCUMENT_NODES},
    text,
};

/// Reads a document, with the comments and number spellings that Python and editors leave in one.
pub(crate) fn parse(source: impl Read + Send, notes: &mut Notes) -> Result<Value> {
    let decoded = text::read_all(source, MAX_DOCUMENT_BYTES)?;
    notes.code_page(!decoded.legacy_lines.is_empty());
    let strict = strict(&decoded.text)?;
    drop(decoded);
    serde_json::from_str(&strict).map_err(|error| {
        let message = error.to_string();
        let message = message
            .split(" at line ")
            .next()
            .unwrap_or_default()
            .replace("recursion limit exceeded", "nested deeper than the limit of 127");
        let found = Error::data(format!("not valid JSON: {message}, near column {}", error.column()))
            .at_line(error.line() as u64);
        if error.is_eof() { found.with_hint("the file may be cut short") } else { found }
    })
}

/// Drops comments and trailing commas, and respells `NaN`, `+1` and `−1`. Lines stay where they are.
fn strict(text: &str) -> Result<String> {
    let (mut out, mut rest, mut values) = (String::with_capacity(text.len()), text, 0);
    let mut comma = None;
    while let Some(first) = rest.chars().next() {
        if first == ' ' {
            let spaces;
            (spaces, rest) = rest.split_at(rest.bytes().take_while(|&byte| byte == b' ').count());
            out.push_str(spaces);
            continue;
        }
        let is_word = |c: char| c.is_alphanumeric() || "+-.\u{2212}".contains(c);
        let length = match first {
            '"' => string_length(rest),
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        if first.is_whitespace() || (first == '/' && length > 1) {
            out.extend(token.chars().map(|c| if c == '\n' { c } else { ' ' }));
            continue;
        }
        if let Some(at) = comma.take().filter(|_| matches!(first, ']' | '}')) {
            out.replace_range(at..=at, " ");
        }
        match first {
            ',' => (comma, values) = (Some(out.len()), values + 1),
            '[' | '{' => values += 4,
            _ => {}
        }
        let is_plain = !is_word(first)
            || (token.starts_with(|c: char| c == '-' || c.is_ascii_digit())
                && token.is_ascii()
                && !token.contains(['I', 'i', 'n']));
        match (!is_plain).then(|| text::number(token, false)).flatten() {
            Some(number) if number.is_finite() => out.push_str(&text::plain_number(token, false)),
            Some(number) => out.push_str(&format!("\"{number}\"")),
            None => out.push_str(token),
        }
        if values > MAX_DOCUMENT_NODES {
            return Err(Error::data(format!("the JSON holds more than the limit of {MAX_DOCUMENT_NODES} values"))
                .with_hint("split it, or use a line-based format"));
        }
    }
    Ok(out)
}

fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let end = text.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    end.map_or(text.len(), |end| end + 1)
}
