//! The columns that are carried along without being understood.

use crate::{
    formats::common::heuristics,
    scene::{Aspect, Attachment, Columns, Frame, GeometryGuess, Label, Part, Role},
};

/// Colours, counters and lenses, which no conversion affects.
const UNAFFECTED: &str = "red green blue alpha r g b rgb frame frames frameid framenumber frameindex index idx id seq \
    imageid cameraid fx fy width";

/// Says what each carried column looks like, from its name and from its cells in the first frames.
pub(crate) fn attachments(columns: &Columns, frames: &[Frame]) -> Vec<Attachment> {
    let carried = (0..columns.roles.len()).filter(|&column| columns.roles[column] == Role::Other).enumerate();
    let is_unaffected = |label: &Label| {
        UNAFFECTED.split_whitespace().any(|key| key == label.key)
            || (label.key == "height" && columns.labels.iter().any(|label| label.key == "width"))
            || ["headerseq", "frameid"].iter().any(|end| label.key.ends_with(end))
    };
    let carried: Vec<(usize, usize)> = carried
        .filter(|&(_, column)| {
            let label = &columns.labels[column];
            !is_unaffected(label) || columns.unconverted.contains(&label.text)
        })
        .collect();
    // Columns without names are nothing to each other.
    let name = |column: usize| Some(&columns.labels[column]).filter(|label| !label.key.is_empty());
    let mut by_names =
        heuristics::of_names(carried.iter().filter_map(|&(_, column)| Some(name(column)?.key.as_str()))).into_iter();
    let attachment = |&(cell, column): &(usize, usize)| {
        let is_packed = |frame: &Frame| {
            frame.cells.get(cell).is_some_and(|cell| GeometryGuess::of_text(cell) == GeometryGuess::Geometry)
        };
        let is_geometry = name(column).and_then(|_| by_names.next()) == Some(GeometryGuess::Geometry)
            || columns.unconverted.contains(&columns.labels[column].text)
            || frames.iter().take(240).any(is_packed);
        let label = name(column).map_or_else(|| format!("column {}", column + 1), |label| label.text.clone());
        Attachment::unknown(&label, GeometryGuess::geometry_if(is_geometry), Part::Columns).tied_to(&[Aspect::Frames])
    };
    carried.iter().map(attachment).collect()
}
