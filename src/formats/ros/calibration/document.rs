//! A calibration's YAML, XML or JSON as one kind of tree. KITTI's `name: numbers` is YAML too.

use std::io::Read;

use serde_json::Value;

use crate::{
    Result,
    error::notes::Notes,
    io::{
        limits::MAX_YAML_BYTES,
        syntax::{
            json::{self, Node},
            number,
            xml::{self, Element},
            yaml,
        },
    },
    text,
};

pub(super) fn parse(source: impl Read + Send, notes: &mut Notes) -> Result<Value> {
    fn of_xml(element: Element<'_>) -> Value {
        match element.children().next() {
            Some(_) => element.children().map(|child| (child.name(), of_xml(child))).collect(),
            None => element.0.text().unwrap_or_default().trim().into(),
        }
    }
    let text = text::read_all(source, MAX_YAML_BYTES)?.text;
    match text.trim_start().chars().next() {
        Some('<') => Ok(of_xml(Element(xml::parse(&text)?.root_element()))),
        Some('{') => json::parse(text.as_bytes(), notes),
        _ => yaml::parse(&text),
    }
}

/// The finite numbers of a list, of rows, of a text or of a matrix with `data`, if they are one of these `counts`.
pub(super) fn numbers(node: &Node<'_>, counts: &[usize]) -> Result<Vec<f64>> {
    let node = node.get("data").unwrap_or(node.clone());
    let Some(text) = node.value.as_str() else { return node.finite_numbers(counts) };
    let numbers = text
        .split_whitespace()
        .map(|word| number::parse(word).filter(|number| number.is_finite()))
        .collect::<Option<Vec<_>>>();
    let expected =
        || node.mismatch(&format!("{} numbers", counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ")));
    numbers.filter(|numbers| counts.contains(&numbers.len())).ok_or_else(expected)
}
