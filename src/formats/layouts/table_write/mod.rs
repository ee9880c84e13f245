//! Writing a table in a layout: the input's own columns if it came in that layout, and otherwise the owner's.

mod kept;
mod owners;
mod rows;

use kept::own_columns;
use owners::owners_columns;
use rows::Cell;
pub(super) use rows::inverse_entry;

use crate::{
    Error, Result,
    formats::{common::table::TableStyle, tables::csv},
    io::format::{RowOutput, WriteContext},
    scene::{Part, Scene},
};

pub(super) fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<RowOutput> {
    let format = context.format;
    let found = format.layout.as_ref().and_then(|layout| Some((layout, layout.0.table.as_ref()?)));
    let (layout, spec) = found.ok_or_else(|| Error::usage(format!("`{format}` is no table")))?;
    let own = TableStyle::own(scene, &csv::FORMAT.info).filter(|_| scene.layout() == Some(layout));
    let is_kept = |(own, _): &(&TableStyle, _)| match spec.stacked {
        Some(_) => !format.is_named && context.is_asked_for,
        None => !format.is_named || own.header.is_some() == spec.header.is_some(),
    };
    let (mut writer, stored) = match own.filter(is_kept) {
        Some((style, columns)) => own_columns(layout, spec, columns.clone(), style, scene, context)?,
        None => owners_columns(layout, spec, scene, context)?,
    };
    let has_lenses = writer.cells.iter().any(|cell| matches!(cell, Cell::Lens(_)));
    if has_lenses {
        writer.lenses = context.pixels(scene)?;
    }
    let stored = stored.with(Part::Intrinsics, has_lenses).with(Part::Zoom, has_lenses);
    let is_plain =
        writer.places.is_none() && writer.cells.iter().enumerate().all(|(place, cell)| *cell == Cell::Own(place));
    Ok(if is_plain { (Box::new(writer.table), stored) } else { (Box::new(writer), stored) })
}
