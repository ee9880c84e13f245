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
    io::format::{RowWriter, WriteContext},
    scene::{Part, Scene},
};

pub(super) fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Box<dyn RowWriter>> {
    let format = context.format;
    let found = format.layout.as_ref().and_then(|layout| Some((layout, layout.0.table.as_ref()?)));
    let (layout, spec) = found.ok_or_else(|| Error::usage(format!("`{format}` is no table")))?;
    let own = TableStyle::own(scene, &csv::FORMAT).filter(|_| scene.layout() == Some(layout));
    let is_kept = |(own, _): &(&TableStyle, _)| match spec.stacked {
        Some(_) => !format.is_named && context.is_asked_for(),
        None => !format.is_named || own.header.is_some() == spec.header.is_some(),
    };
    let mut writer = match own.filter(is_kept) {
        Some((style, columns)) => own_columns(layout, spec, columns.clone(), style, scene, context)?,
        None => owners_columns(layout, spec, scene, context)?,
    };
    if writer.cells.iter().any(|cell| matches!(cell, Cell::Lens(_))) {
        writer.lenses = context.pixels(scene)?;
        context.stores.extend([Part::Intrinsics, Part::Zoom]);
    } else {
        context.stores.retain(|part| ![Part::Intrinsics, Part::Zoom].contains(part));
    }
    let is_plain =
        writer.places.is_none() && writer.cells.iter().enumerate().all(|(place, cell)| *cell == Cell::Own(place));
    Ok(if is_plain { Box::new(writer.table) } else { Box::new(writer) })
}
