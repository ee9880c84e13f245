//! `reaxis formats`.

use reaxis::{Format, Layout, Registry, Result};
use serde_json::{Value as Json, json};

use super::{
    console::{Console, aligned},
    layouts,
};

pub fn list(registry: &Registry, console: &Console) -> Result<()> {
    let headings = ["name", "read", "written", "convention", "holds"].map(String::from).into();
    let rows: Vec<Vec<String>> = std::iter::once(headings).chain(Format::all().map(row)).collect();
    let headings = ["layout", "read", "written", "convention", "holds"].map(String::from).into();
    let layouts: Vec<Vec<String>> = std::iter::once(headings).chain(registry.layouts().map(layout_row)).collect();
    let json = Format::all().map(as_json).chain(registry.layouts().map(layouts::as_json)).collect();
    console.result(format!("{}\n{}", aligned(&rows), aligned(&layouts)), &json)
}

fn row(format: Format) -> Vec<String> {
    let mark = |is_so| if is_so { "yes" } else { "no" }.into();
    let convention = format.convention().map_or("-".into(), |convention| convention.to_string());
    let holds = format.stores().collect::<Vec<_>>().join(", ");
    vec![format.to_string(), mark(format.can_read()), mark(format.can_write()), convention, holds]
}

fn layout_row(layout: &Layout) -> Vec<String> {
    let convention = layout.convention().map_or("-".into(), ToString::to_string);
    vec![layout.to_string(), "yes".into(), "yes".into(), convention, layout.stores().collect::<Vec<_>>().join(", ")]
}

fn as_json(format: Format) -> Json {
    json!({
        "name": format.to_string(),
        "description": format.summary(),
        "read": format.can_read(),
        "written": format.can_write(),
        "folder": format.is_folder(),
        "convention": format.convention().map(|convention| convention.to_string()),
        "pose": format.pose_direction().map(|direction| direction.to_string()),
        "quaternion": format.quaternion_order().map(|order| order.to_string()),
        "holds": format.stores().collect::<Json>(),
        "needs": format.requires().collect::<Json>(),
        "file_names": format.file_names().collect::<Json>(),
    })
}
