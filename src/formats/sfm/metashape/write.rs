//! Writing one chunk, whose transform is at most a translation.

use nalgebra::{Isometry3, Vector3};

use super::lens;
use crate::{
    Convention, Result,
    formats::common::reconstruction,
    io::{
        format::{Stored, WriteContext},
        syntax::{number::joined, xml::escaped},
    },
    scene::{Lens, Scene},
};

const LOCAL: &str =
    r#"LOCAL_CS["Local Coordinates (m)",LOCAL_DATUM["Local Datum",0],UNIT["metre",1,AUTHORITY["EPSG","9001"]]]"#;
const WGS_84: &str = r#"GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]"#;

pub(super) fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let labels = reconstruction::labels(scene, context)?;
    let lenses = context.full_lenses_or_panoramas(scene, lens::UNITS, Lens::without_rational_terms)?;
    let sensors = lenses.iter().enumerate().map(|(id, lens)| lens::sensor(id, lens)).collect::<Result<String>>()?;
    // Metashape works in a chunk's own coordinates, which must be small.
    let is_on_earth = context.convention.as_ref().is_some_and(Convention::is_earth_fixed);
    let translation = match scene.frames.first() {
        Some(first) if is_on_earth => first.camera_to_world().translation().map(f64::round),
        _ => Vector3::zeros(),
    };
    let mut cameras = String::new();
    for (id, (frame, label)) in scene.frames.iter().zip(labels).enumerate() {
        let pose = (Isometry3::from(translation).inverse() * frame.camera_to_world()).into();
        let sensor = frame.lens.unwrap_or(0);
        let label = escaped(&label)?;
        let transform = joined(" ", context.notation.write_matrix(&pose, 16));
        cameras += &format!(
            r#"      <camera id="{id}" sensor_id="{sensor}" component_id="0" label="{label}">
        <transform>{transform}</transform>
      </camera>
"#
        );
    }
    let transform = format!(
        "<transform><rotation>1 0 0 0 1 0 0 0 1</rotation><translation>{}</translation><scale>1</scale></transform>",
        joined(" ", translation.iter().copied())
    );
    let sensor_count = lenses.len();
    let camera_count = scene.frames.len();
    let reference = if is_on_earth { WGS_84 } else { LOCAL };
    let document = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<document version="1.5.0">
  <chunk label="Chunk 1" enabled="true">
    <sensors next_id="{sensor_count}">
{sensors}    </sensors>
    <components next_id="1" active_id="0">
      <component id="0" label="Component 1">
        {transform}
      </component>
    </components>
    <cameras next_id="{camera_count}" next_group_id="0">
{cameras}    </cameras>
    {transform}
    <reference>{reference}</reference>
  </chunk>
</document>
"#
    );
    context.write_output(|out| Ok(out.write_all(document.as_bytes())?))
}
