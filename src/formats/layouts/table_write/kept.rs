//! The columns of a table that stays in the layout that it came in.

use super::rows::{Cell, LayoutWriter, derived};
use crate::{
    Layout, Result,
    convention::layout::TableSpec,
    formats::{
        common::table::{self, TableStyle, TableWriter, Time},
        layouts::{
            names::{self, Dictionary},
            note_kept_names,
            table_read::Source,
            with_angles_of,
        },
        tables::csv,
    },
    io::format::{Stored, WriteContext},
    scene::{
        Columns, Part, Role, Scene,
        columns::{ROTATION, VECTORS},
    },
};

pub(super) fn own_columns(
    layout: &Layout,
    spec: &TableSpec,
    mut columns: Columns,
    style: &TableStyle,
    scene: &Scene,
    context: &mut WriteContext<'_>,
) -> Result<(LayoutWriter, Stored)> {
    let dictionary = Dictionary::new(spec, |_, _| false);
    let carried = columns.labels.iter().zip(&columns.roles).filter(|(_, role)| **role == Role::Other).enumerate();
    let cell =
        |(place, (label, _))| derived(&dictionary.translate(label, false).key, scene).unwrap_or(Cell::Own(place));
    let mut cells: Vec<Cell> = carried.map(cell).collect();
    let time = scene.attached.payload::<Source>().and_then(|source| source.time.clone());
    if let Some((column, (label, _))) = columns.roles.iter().position(|&role| role == Role::Time).zip(time.clone()) {
        columns.labels[column] = label;
    }
    let target = context.convention.as_ref().map(|convention| with_angles_of(layout, convention));
    let owner = layout.convention().map(|owner| (owner.axes(), owner.euler()));
    let outgrows_angles =
        names::euler(layout).is_some() && target.as_ref().map(|target| (target.axes(), target.euler())) != owner;
    let mut stored = context.promised.clone();
    let table = if context.format.is_named {
        context.convention = target;
        for part in [Part::ImuState, Part::Covariances, Part::Columns, Part::Vectors] {
            stored = stored.with(part, true);
        }
        let table = TableWriter::new(columns, names::separator(spec), scene, context)?;
        spec.header.iter().fold(table, |table, header| table.with_labels(names::mark(header)))
    } else if outgrows_angles {
        // With its angles gone, nothing would tell a reader what the owner's other labels mean.
        for (label, _) in columns.labels.iter_mut().zip(&columns.roles).filter(|(_, role)| **role != Role::Other) {
            *label = dictionary.translate(label, false);
        }
        let columns = with_other_rotation(columns, &mut cells, context)?;
        csv::writer(table::with_supplied(columns, scene, context), scene, context)?.in_usual_angles(context)?
    } else {
        context.convention = target;
        if style.header.is_some() && spec.stacked.is_none() {
            note_kept_names(context);
        }
        csv::writer(table::with_supplied(columns, scene, context), scene, context)?
    };
    let table = table.with_time(time.map_or(Time::AsGiven, |(_, unit)| Time::In(unit)));
    let writer = LayoutWriter {
        table,
        cells,
        places: None,
        lenses: Vec::new(),
        names: Vec::new(),
        direction: context.notation.direction,
        row: 0,
    };
    Ok((writer, stored))
}

/// Angles that are named for one sequence would lie about another, so they give way to the output's own.
fn with_other_rotation(mut columns: Columns, cells: &mut Vec<Cell>, context: &WriteContext<'_>) -> Result<Columns> {
    let target = context.convention.as_ref();
    let angles_of = |layout: Layout| {
        let (own, labels) = (names::columns(&layout).ok()?, names::own_labels(layout.0.table.as_ref()?)?);
        let is_same = names::euler(&layout).is_some() && layout.convention() == target;
        is_same.then_some(Columns { labels, ..own })
    };
    let named = target.and_then(|target| target.name().parse().ok()).and_then(angles_of);
    let new = match (named, target.and_then(|target| target.euler())) {
        (Some(named), _) => named,
        (None, Some(_)) => Columns::named("rx_deg,ry_deg,rz_deg")?,
        (None, None) => Columns::named("qx,qy,qz,qw")?,
    };
    let is_rotation = |role: &Role| matches!(role, Role::Number(ROTATION..VECTORS));
    let mut rotation = Some(new.labels.into_iter().zip(new.roles).filter(|(_, role)| is_rotation(role)));
    let (mut old_cells, mut all) = (std::mem::take(cells).into_iter(), Vec::new());
    for (label, role) in columns.labels.drain(..).zip(columns.roles.drain(..)) {
        match (role == Role::Other).then(|| old_cells.next()).flatten() {
            _ if is_rotation(&role) => all.extend(rotation.take().into_iter().flatten()),
            Some(Cell::Inverse(_)) => {}
            cell => {
                cells.extend(cell);
                all.push((label, role));
            }
        }
    }
    let (labels, roles) = all.into_iter().unzip();
    Ok(Columns { labels, roles, rotation: new.rotation, roll_pitch_yaw: new.roll_pitch_yaw, ..columns })
}
