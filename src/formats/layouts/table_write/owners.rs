//! The columns and header of a layout as its owner writes them, for a scene from anywhere.

use super::rows::{Cell, LayoutWriter, derived};
use crate::{
    Error, Layout, LengthUnit, Result, RotationKind,
    convention::layout::TableSpec,
    formats::{
        common::table::{TableWriter, Time},
        layouts::{names, note_kept_names, stacked, table_read::Source, with_angles_of},
    },
    io::{
        format::{Names, Stored, WriteContext},
        syntax::lines::push_text,
    },
    scene::{
        Columns, Label, Part, Role, Rows, Scene, TimeUnit,
        columns::{COVARIANCES, ROTATION, VECTORS},
    },
};

/// For each vector and each covariance of `columns`, its place among the scene's.
fn places(columns: &Columns, scene: &Scene) -> [Vec<Option<usize>>; 2] {
    let source = scene.columns.as_ref();
    let vector = |name: &String| source?.vector_names.iter().position(|own| own == name);
    let covariance = |kinds| source?.covariances.iter().position(|own| own.kinds == kinds);
    [
        columns.vector_names.iter().map(vector).collect(),
        columns.covariances.iter().map(|own| covariance(own.kinds)).collect(),
    ]
}

pub(super) fn owners_columns(
    layout: &Layout,
    spec: &TableSpec,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> Result<(LayoutWriter, Stored)> {
    let all = names::columns(layout)?;
    let labels = names::own_labels(spec).unwrap_or(all.labels.clone());
    let fill = |label: &Label| {
        spec.fill.iter().find(|(pattern, _)| names::fit(pattern, label).is_some()).map(|(_, text)| text.as_str())
    };
    let carried = || {
        scene.columns.iter().flat_map(|own| own.labels.iter().zip(&own.roles)).filter(|(_, role)| **role == Role::Other)
    };
    let counter = carried().position(|(label, _)| label.key == "frame").map_or(Cell::RowNumber, Cell::Own);
    let [vectors, covariances] = places(&all, scene);
    let (mut kept, mut cells, mut lacking) = (Vec::new(), Vec::new(), Vec::new());
    for ((name, role), label) in all.labels.iter().zip(&all.roles).zip(&labels) {
        let cell = derived(&name.key, scene)
            .or((name.key == "frame").then(|| counter.clone()))
            .or((name.key == "sametime").then_some(Cell::SameTime))
            .or(fill(label).map(|text| Cell::Text(text.into())));
        let (is_had, is_cell) = match *role {
            Role::Number(..ROTATION) => (scene.rows != Rows::Orientations, false),
            Role::Number(ROTATION..VECTORS) => (scene.rows != Rows::Points, false),
            Role::Number(slot @ VECTORS..COVARIANCES) => (vectors[(slot - VECTORS) / 3].is_some(), false),
            Role::Number(slot) => (covariances[(slot - COVARIANCES) / 36].is_some(), false),
            Role::Name if !scene.is_named() && cell.is_some() => (true, true),
            Role::Time | Role::Name => (true, false),
            Role::Other => (cell.is_some(), true),
        };
        // Under a header a column can be left out. Without one, the rest would move.
        if is_had || spec.header.is_none() || spec.stacked.is_some() {
            lacking.extend((!is_had).then_some(label.text.as_str()));
            cells.extend(is_cell.then(|| cell.unwrap_or(Cell::Text("nan".into()))));
            kept.push((if is_cell { "_" } else { name.text.as_str() }, label));
        }
    }
    if spec.stacked.is_some() && scene.rows != Rows::Poses {
        return Err(Error::usage(format!("the input holds only {}, and `{layout}` needs whole poses", scene.rows))
            .with_hint("write `csv` instead"));
    } else if !lacking.is_empty() {
        context.notes.note(format!("the input has nothing for {}, so those columns are nan", lacking.join(", ")));
    }
    let columns = Columns::named(&kept.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(","))?;
    let (places, names) = (places(&columns, scene), image_names(&columns, scene, context)?);
    let stored = stored_parts(&columns, &places, &counter, scene, context);
    context.convention = context.convention.as_ref().map(|convention| with_angles_of(layout, convention));
    if let Some((owner, written)) =
        names::euler(layout).zip(context.convention.as_ref()).filter(|(owner, written)| written.euler() != Some(*owner))
    {
        context
            .notes
            .warn(format!("other readers of `{layout}` expect {owner} angles, and will misread those of `{written}`"));
    }
    let unit = columns
        .labels
        .iter()
        .zip(&columns.roles)
        .find(|(_, role)| **role == Role::Time)
        .and_then(|(name, _)| name.time_unit());
    let mut table = TableWriter::new(columns, names::separator(spec), scene, context)?
        .in_usual_angles(context)?
        .with_time(Time::In(unit.unwrap_or(TimeUnit::Seconds)));
    if let Some(header) = &spec.header {
        let line = header_line(layout, spec, header, &kept, table.columns(), scene, context);
        table = table.with_header(&line);
    }
    let writer = LayoutWriter {
        table,
        cells,
        places: Some(places),
        lenses: Vec::new(),
        names,
        direction: context.notation.direction,
        row: 0,
    };
    Ok((writer, stored))
}

/// Rows that stream have their names already, so only a scene of another kind is asked for them.
fn image_names(columns: &Columns, scene: &Scene, context: &mut WriteContext<'_>) -> Result<Vec<String>> {
    let has_own = scene.is_named() && scene.columns.is_some();
    if columns.roles.contains(&Role::Name) && !has_own {
        context.image_names(scene, Names::InFolder)
    } else {
        Ok(Vec::new())
    }
}

fn stored_parts(
    columns: &Columns,
    [vectors, covariances]: &[Vec<Option<usize>>; 2],
    counter: &Cell,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> Stored {
    let mut stored = context.promised.clone();
    let Some(frame) = scene.frames.first() else { return stored };
    let has_all_vectors = vectors.iter().flatten().count() == frame.vectors.len();
    let parts = [
        (Part::ImuState, has_all_vectors),
        (Part::Vectors, has_all_vectors),
        (Part::Covariances, covariances.iter().flatten().count() == frame.covariances.len()),
        (
            Part::Columns,
            frame.cells.len() == 1
                && *counter == Cell::Own(0)
                && context.format.layout.iter().flat_map(Layout::columns).any(|name| name == "frame"),
        ),
    ];
    for (part, is_stored) in parts {
        stored = stored.with(part, is_stored);
    }
    if scene.rows == Rows::Poses && columns.rows() != Rows::Poses {
        context.notes.note(format!(
            "`{}` holds only {}, so the rest of each pose is left out",
            context.format,
            columns.rows()
        ));
    }
    stored
}

/// `kept` has each column's name and its owner's label. A modifier may have reordered the `written` ones.
fn header_line(
    layout: &Layout,
    spec: &TableSpec,
    header: &str,
    kept: &[(&str, &Label)],
    written: &Columns,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> String {
    let separator = names::separator(spec);
    let is_quaternion = |column| {
        written.rotation.is_some_and(|(kind, _)| kind == RotationKind::Quat)
            && written.quaternion_columns().is_some_and(|four| four.contains(&column))
    };
    let label_of = |(column, own): (usize, &(&str, &'_ Label))| {
        let moved = kept.iter().find(|(name, _)| is_quaternion(column) && *name == written.labels[column].text);
        let label = moved.map_or(own.1, |(_, label)| label);
        context.convention.as_ref().map_or(label.clone(), |convention| label.with_length_unit(convention.unit()))
    };
    let labels: Vec<Label> = kept.iter().enumerate().map(label_of).collect();
    let mut line = names::mark(header).as_bytes().to_vec();
    for label in &labels {
        push_text(&mut line, separator, &label.text);
        line.push(separator.byte());
    }
    line.pop();
    let line = if names::own_labels(spec) == Some(labels) { header.into() } else { String::from_utf8_lossy(&line) };
    let Some(stack) = &spec.stacked else { return line.into() };
    note_kept_names(context);
    let own = scene
        .attached
        .payload::<Source>()
        .filter(|_| scene.layout() == Some(layout))
        .and_then(|source| source.take.as_ref());
    format!(
        "{}\n{line}",
        stacked::above(stack, own, context.convention.as_ref().map_or(LengthUnit::Meter, |written| written.unit()))
    )
}
