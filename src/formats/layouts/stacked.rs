//! A header of several lines over the columns of several bodies, as motion capture writes it.

use crate::{
    Error, Layout, LengthUnit, Result,
    convention::layout::Stacked,
    error::{
        Setting, message,
        wording::{quoted, unknown},
    },
    io::{
        format::ReadContext,
        syntax::lines::{Chunk, Separator, Text, is_blank, push_text, text_of},
    },
    scene::Label,
    text,
};

/// What such a header said, besides its labels.
#[derive(Clone, Debug)]
pub(super) struct Take {
    /// Keys and values, in turn.
    title: Vec<String>,
    body: String,
    pub unit: Option<LengthUnit>,
}

pub(super) fn of(layout: &Layout) -> Option<&Stacked> {
    layout.0.table.as_ref()?.stacked.as_ref()
}

/// A title may have so many numbers that it passes for a row.
pub(super) fn may_be(first: &Chunk) -> bool {
    first.text.trim_start_matches(['"', '\n', ' ']).starts_with(char::is_alphabetic)
}

fn cells(record: &str, separator: Separator) -> Vec<String> {
    separator.split(record).map(|cell| text_of(cell).into()).collect()
}

/// The first line's cells and their separator, if it is the title.
pub(super) fn title(first: &Chunk, spec: &Stacked) -> Option<(Vec<String>, Separator)> {
    let (_, record) = first.records().find(|(_, record)| !is_blank(record))?;
    let splits = [b',', b';', b'\t'].map(Separator::Byte).map(|separator| (cells(record, separator), separator));
    splits.into_iter().find(|(cells, _)| cells.len() > 1 && cells[0] == spec.title)
}

/// Where the value of `key` stands in a title.
fn value_at(title: &[String], key: &str) -> Option<usize> {
    title.iter().position(|cell| cell == key).map(|at| at + 1).filter(|&at| at < title.len())
}

/// Leaves of the text one body's columns, under one line of labels.
pub(super) fn flatten(text: &mut Text, spec: &Stacked, context: &mut ReadContext<'_>) -> Result<Take> {
    let no_title = || {
        Error::data(format!("the file does not start with {}", quoted(&spec.title))).with_hint(message!(
            "if its header was cut off, name the columns with ",
            Setting::Columns,
            " and leave out ",
            Setting::InFormat
        ))
    };
    let (title, separator) = title(&text.first, spec).ok_or_else(no_title)?;
    for (key, wanted) in &spec.expects {
        if let Some(found) = value_at(&title, key).map(|at| &title[at]).filter(|found| *found != wanted) {
            return Err(Error::data(format!("{} is {}, expected {}", quoted(key), quoted(found), quoted(wanted)))
                .with_hint("export it again with that setting")
                .at_line(text.first.first_line));
        }
    }
    let unit = value_at(&title, &spec.unit).map(|at| {
        let unknown = || {
            Error::data(format!(
                "{} is {}, expected metres, centimetres or millimetres",
                quoted(&spec.unit),
                quoted(&title[at])
            ))
        };
        Label::new(&format!("x[{}]", title[at])).length_unit().ok_or_else(unknown)
    });
    let unit = unit.transpose()?;
    if unit.is_none() {
        context.notes.warn(format!("the title has no {}, so the convention's unit is taken", quoted(&spec.unit)));
    }
    let rows = text
        .first
        .records()
        .filter(|(_, record)| !is_blank(record))
        .skip(1)
        .map(|(line, record)| (line, cells(record, separator)));
    let rows: Vec<(u64, Vec<String>)> =
        rows.take_while(|(_, cells)| text::number(&cells[0], true).is_none()).take(20).collect();
    let [(_, kinds), (_, names), .., (_, upper), (last_line, lower)] = &rows[..] else {
        return Err(Error::data(format!("found {} lines of header below the title, expected at least 4", rows.len()))
            .with_hint("export it again with its header"));
    };
    let cell = |row: &'_ [String], column: usize| row.get(column).cloned().unwrap_or_default();
    let of_bodies = || (0..kinds.len()).filter(|&column| kinds[column] == spec.kind);
    let mut bodies: Vec<String> = of_bodies().map(|column| cell(names, column)).collect();
    bodies.dedup();
    let body = choose(&bodies, &spec.kind, context)?;
    let shared = upper.iter().take_while(|cell| cell.is_empty()).count();
    let kept: Vec<usize> =
        (0..shared).chain(of_bodies().filter(|&column| column >= shared && cell(names, column) == body)).collect();
    let others = kinds.iter().skip(shared).filter(|kind| !kind.is_empty()).count().saturating_sub(kept.len() - shared);
    if others > 0 {
        context
            .notes
            .note(format!("{} was read; the {others} columns of other bodies and markers are left out", quoted(&body)));
    }
    let (mut header, last_line) = (Vec::new(), *last_line);
    for &column in &kept {
        push_text(&mut header, separator, format!("{} {}", cell(upper, column), cell(lower, column)).trim());
        header.push(separator.byte());
    }
    header.pop();
    let header = String::from_utf8_lossy(&header).into_owned();
    text.rewrite(move |line, record, out| {
        if line == last_line {
            out.push_str(&header);
        } else if line > last_line && !is_blank(record) {
            let wanted = separator.split(record).take(kept.last().map_or(0, |last| last + 1)).enumerate();
            let wanted: Vec<&str> =
                wanted.filter(|(column, _)| kept.binary_search(column).is_ok()).map(|(_, cell)| cell).collect();
            out.push_str(&wanted.join(&char::from(separator.byte()).to_string()));
        }
    });
    Ok(Take { title, body, unit })
}

fn choose(bodies: &[String], kind: &str, context: &ReadContext<'_>) -> Result<String> {
    let names: Vec<&str> = bodies.iter().map(String::as_str).collect();
    match (&context.options.camera, bodies) {
        (_, []) => Err(Error::data(format!("no column is of the kind {}, so the file holds no pose", quoted(kind)))
            .with_hint("export it again with its rigid bodies")),
        (None, [only]) => Ok(only.clone()),
        (Some(wanted), _) if bodies.contains(wanted) => Ok(wanted.clone()),
        (Some(wanted), _) => Err(unknown("body", wanted, &names)),
        (None, _) => {
            let names: Vec<String> = bodies.iter().map(|name| quoted(name)).collect();
            Err(Error::usage(format!("the file has several bodies: {}", names.join(", ")))
                .with_hint(message!("say which with ", Setting::Camera.like("NAME"))))
        }
    }
}

/// The lines above the last of the header, with the input's own title and name if it had them.
pub(super) fn above(spec: &Stacked, own: Option<&Take>, unit: LengthUnit) -> String {
    let unit = match unit {
        LengthUnit::Meter => "Meters",
        LengthUnit::Centimeter => "Centimeters",
        LengthUnit::Millimeter => "Millimeters",
    };
    let cell = |text: &str| {
        let mut cell = Vec::new();
        push_text(&mut cell, Separator::Byte(b','), text);
        String::from_utf8_lossy(&cell).into_owned()
    };
    let lines = spec.above.replace("{unit}", unit).replace("{name}", &cell(own.map_or("camera", |own| &own.body)));
    let Some((own, at)) = own.and_then(|own| Some((own, value_at(&own.title, &spec.unit)?))) else { return lines };
    let title: Vec<String> =
        own.title.iter().enumerate().map(|(place, text)| cell(if place == at { unit } else { text })).collect();
    format!("{}\n{}", title.join(","), lines.split_once('\n').unwrap_or_default().1)
}
