//! Reading a table by its layout. The header is put into the names that any csv has, and then put back.

use std::collections::BTreeSet;

use super::{
    adopt, arrays,
    names::{self, Dictionary},
    stacked::{self, Take},
};
use crate::{
    Error, Layout, LengthUnit, Result,
    convention::layout::{ArrayRole, TableSpec},
    error::{
        Setting, message,
        wording::{quoted, unknown},
    },
    formats::{
        common::table::{self, Shape, Survey, TableStyle},
        tables::csv,
    },
    io::{
        format::{Opened, ReadContext, ReadOptions},
        syntax::{
            lines::{Separator, Text, is_blank, is_comment, push_text, text_of},
            number,
        },
    },
    scene::{Attachment, Columns, Label, Lens, Part, Role, Scene, TimeUnit},
};

/// What is needed to write the table back as its owner would.
#[derive(Debug)]
pub(super) struct Source {
    pub time: Option<(Label, TimeUnit)>,
    pub take: Option<Take>,
}

pub(super) const LENS: [&str; 4] = ["fx", "fy", "cx", "cy"];

/// The owner's header.
struct Header {
    line: u64,
    text: String,
    separator: Separator,
    labels: Vec<Label>,
}

pub(in crate::formats) fn read(mut text: Text, layout: &Layout, context: &mut ReadContext<'_>) -> Result<Opened> {
    let table = layout.0.table.as_ref().ok_or_else(|| Error::usage(format!("`{layout}` is no table")))?;
    adopt(layout, context)?;
    let take = table.stacked.as_ref().map(|spec| stacked::flatten(&mut text, spec, context)).transpose()?;
    let header = prepare(&mut text, table, context)?;
    let dictionary = Dictionary::new(table, |column, value| {
        header.as_ref().and_then(|header| cells_under(&text, header, column).next()).is_some_and(|cell| cell == value)
    });
    let translate = |label: &Label| dictionary.translate(label, context.options.radians);
    if let Some(header) = &header {
        let mut line = names::mark(&header.text).as_bytes().to_vec();
        for label in &header.labels {
            push_text(&mut line, header.separator, &translate(label).text);
            line.push(header.separator.byte());
        }
        line.pop();
        text.first.rewrite(|at, record, out| {
            out.push_str(&if at == header.line { String::from_utf8_lossy(&line) } else { record.into() })
        });
    }
    let given = context
        .options
        .columns
        .as_ref()
        .map(|names| names.split(',').map(|name| translate(&Label::new(name)).text).collect::<Vec<_>>().join(","));
    let unit = names::columns(layout)?.labels_of(|slot| slot < 3).find_map(Label::length_unit);
    take.as_ref().and_then(|take| take.unit).or(unit).inspect(|&unit| adopt_unit(unit, context));

    let options = ReadOptions { columns: given, ..context.options.clone() };
    let mut inner = ReadContext {
        convention: context.convention.clone(),
        layout: context.layout.clone(),
        ..ReadContext::new(&options, context.name)
    };
    let shape = |survey: &Survey<'_>, _: &ReadContext<'_>| {
        let columns = survey.named.clone().map_or_else(|| by_width(layout, table, survey.head.width), Ok)?;
        Ok(Shape { is_free: true, ..columns.into() })
    };
    let mut opened = table::open(text, &csv::FORMAT, shape, &mut inner)?;
    inner.notes.0.into_iter().for_each(|note| context.notes.add(note));

    let lens_cells = opened.scene.columns.as_ref().and_then(lens_cells);
    restore(
        &mut opened.scene,
        layout,
        &dictionary,
        header.filter(|_| take.is_none() && options.columns.is_none()),
        take,
    );
    if names::euler(layout).is_some() {
        warn_of_degrees(&opened.scene, context);
    }
    if let Some(cells) = lens_cells {
        opened.load(context)?;
        read_lenses(&mut opened.scene, cells, context);
    } else if layout.arrays_of(ArrayRole::Intrinsics).chain(layout.arrays_of(ArrayRole::Fractions)).next().is_some() {
        opened.load(context)?;
        let gaps = context.skipped.gaps(opened.scene.frames.len());
        let kept: Vec<bool> =
            (0..opened.scene.frames.len() + gaps.len()).map(|row| gaps.binary_search(&row).is_err()).collect();
        arrays::complete(&mut opened.scene, &kept, layout, None, context);
    }
    Ok(opened)
}

/// Finds the header, and leaves only rows that the table reader takes: one camera's, in double quotes.
fn prepare(text: &mut Text, table: &TableSpec, context: &mut ReadContext<'_>) -> Result<Option<Header>> {
    let dictionary = Dictionary::new(table, |_, _| false);
    let find = |text: &Text| {
        let found = names::headers(&text.first).into_iter().find(|header| dictionary.explains(&header.labels))?;
        Some(Header { line: found.line, text: found.text.into(), separator: found.separator, labels: found.labels })
    };
    let Some(mut header) = find(text) else { return Ok(None) };
    let is_single_quoted = header.labels.iter().all(|label| label.text.starts_with('\'') && label.text.ends_with('\''));
    if is_single_quoted {
        text.rewrite(|_, record, out| out.push_str(&record.replace('\'', "\"")));
        header = find(text).unwrap_or(header);
    }
    let Some(pattern) = &table.camera_column else { return Ok(Some(header)) };
    let cameras: BTreeSet<String> = cells_under(text, &header, pattern).collect();
    let names: Vec<&str> = cameras.iter().map(String::as_str).collect();
    match (context.options.camera.clone(), header.labels.iter().position(|label| names::fit(pattern, label).is_some()))
    {
        (Some(wanted), Some(column)) if cameras.contains(&wanted) => {
            let (header_line, separator) = (header.line, header.separator);
            text.rewrite(move |line, record, out| {
                let record = if is_single_quoted { record.replace('\'', "\"") } else { record.into() };
                let is_other = line > header_line
                    && !is_comment(&record)
                    && separator.split(&record).nth(column).is_some_and(|cell| text_of(cell) != wanted);
                out.push_str(if is_other { "" } else { &record });
            });
        }
        (Some(wanted), _) => return Err(unknown("camera", &wanted, &names)),
        (None, _) if names.len() > 1 => {
            let names: Vec<String> = names.iter().take(20).map(|name| quoted(name)).collect();
            context.notes.warn(message!(
                "the rows of ",
                names.join(", "),
                " are read as one path; ",
                Setting::Camera.like("NAME"),
                " takes one's"
            ));
        }
        (None, _) => {}
    }
    Ok(Some(header))
}

/// The first rows' cells in the column of this label.
fn cells_under<'a>(text: &'a Text, header: &'a Header, pattern: &str) -> impl Iterator<Item = String> + use<'a> {
    let column = header.labels.iter().position(|label| names::fit(pattern, label).is_some());
    let rows = text.first.records().filter(|&(line, record)| {
        line > header.line && !is_blank(record) && !is_comment(record) && record.trim() != header.text
    });
    rows.filter_map(move |(_, record)| Some(text_of(header.separator.split(record).nth(column?)?).into()))
}

fn by_width(layout: &Layout, table: &TableSpec, width: usize) -> Result<Columns> {
    let Some(names) = table.columns.iter().find(|names| names.len() == width) else {
        let widths: Vec<String> = table.columns.iter().map(|names| names.len().to_string()).collect();
        let problem =
            format!("found {width} columns and no header that `{layout}` knows, expected {}", widths.join(" or "));
        return Err(Error::data(problem).with_hint(message!(
            Setting::Show.to(layout),
            " has its columns; ",
            Setting::Columns,
            " names others"
        )));
    };
    Columns::named(&names.join(",")).map_err(|error| names::blame(layout, error))
}

/// The file's unit wins over a convention's own, and a modifier wins over both.
fn adopt_unit(unit: LengthUnit, context: &mut ReadContext<'_>) {
    let Some(convention) = context.convention.as_mut().filter(|convention| convention.unit() != unit) else { return };
    if context.options.convention.is_some() && convention.unit() != convention.entry().settings.unit {
        context.notes.warn(message!(
            "the lengths were read in ",
            convention.unit().to_string(),
            " as ",
            Setting::From,
            " says, but the file says {unit}"
        ));
    } else {
        convention.settings.unit = unit;
        context.notes.note(format!("the lengths are in {unit}, so the file is read as `{convention}`"));
    }
}

/// Gives the columns their owner's labels back, and names only those that the layout does not explain.
fn restore(scene: &mut Scene, layout: &Layout, dictionary: &Dictionary, header: Option<Header>, take: Option<Take>) {
    let Some(columns) = &mut scene.columns else { return };
    let style = scene.attached.payload::<TableStyle>().filter(|own| own.header.is_some());
    if let Some((header, style)) = header.zip(style) {
        // A modifier may have moved a quaternion's labels, so each is found by its name.
        let own = |name: &Label| {
            header.labels.iter().find(|label| dictionary.translate(label, false).key == name.key).cloned()
        };
        columns
            .unconverted
            .iter_mut()
            .for_each(|name| *name = own(&Label::new(name)).map_or(name.clone(), |label| label.text));
        for (name, label) in columns.labels.iter_mut().zip(&header.labels) {
            let is_in_place = dictionary.translate(label, false).key == name.key;
            *name = if is_in_place { label.clone() } else { own(name).unwrap_or(name.clone()) };
        }
        let style = style.with_own_header(&header.text, header.labels).attachment();
        scene.attached.0.retain(|attachment| attachment.payload::<TableStyle>().is_none());
        scene.attached.push(style);
    }
    let is_explained = |text: &str| {
        let label = Label::new(text);
        let name = dictionary.translate(&label, false).key;
        layout.is_unaffected(label.name())
            || LENS.contains(&name.as_str())
            || super::table_write::inverse_entry(&name).is_some()
    };
    scene.attached.0.retain(|attachment| attachment.part != Some(Part::Columns));
    scene
        .attached
        .0
        .extend(table::carried(columns, &scene.frames).into_iter().filter(|column| !is_explained(&column.label)));
    let label = columns.roles.iter().position(|&role| role == Role::Time).map(|column| columns.labels[column].clone());
    let time = label.zip(scene.frames.first().and_then(|frame| Some(frame.time.as_ref()?.unit)));
    scene.attached.push(Attachment::inert(Source { time, take }));
}

/// Where fx, fy, cx and cy are among a frame's cells.
fn lens_cells(columns: &Columns) -> Option<[usize; 4]> {
    let carried = || columns.labels.iter().zip(&columns.roles).filter(|(_, role)| **role == Role::Other);
    let [fx, fy, cx, cy] = LENS.map(|name| carried().position(|(label, _)| label.key == name));
    Some([fx?, fy?, cx?, cy?])
}

fn read_lenses(scene: &mut Scene, cells: [usize; 4], context: &ReadContext<'_>) {
    let size = scene_size(context);
    for index in 0..scene.frames.len() {
        let numbers = cells
            .map(|cell| scene.frames[index].cells.get(cell).and_then(|cell| number::parse(cell)).unwrap_or(f64::NAN));
        scene.frames[index].lens = Some(scene.add_lens(Lens::pinhole(numbers, size, context.image(&csv::FORMAT.info))));
    }
}

fn scene_size(context: &ReadContext<'_>) -> Option<[u32; 2]> {
    context.layout.as_ref().and_then(|(layout, _)| layout.0.image_size).or(context.options.image_size)
}

/// Photogrammetry's X and Y may be a longitude and a latitude, and nothing in the file says so.
fn warn_of_degrees(scene: &Scene, context: &mut ReadContext<'_>) {
    let positions = || scene.frames.iter().map(|frame| frame.pose.rigid.translation);
    let Some((low, high)) = positions().reduce(|a, b| a.inf(&b)).zip(positions().reduce(|a, b| a.sup(&b))) else {
        return;
    };
    let size = high - low;
    if (1.0..=180.0).contains(&low.xy().amax())
        && size.xy().amax() > 0.0
        && size.xy().amax() < 0.05
        && size.z > 10.0 * size.xy().amax()
    {
        context.notes.note("X and Y look like a longitude and a latitude, but are taken as lengths; export them in a projected or local system");
    }
}
