//! `usd`: cameras in a .usda file.

use std::fmt::Write;

use crate::{
    Direction, Result,
    convention::PartialNotation,
    error::{Setting, message},
    formats::common::animation::{Animation, FILM_MM, Key},
    io::{
        format::{FormatDescriptor, FormatInfo, Pinhole, Stored, WorldRule, WriteContext, WriteSupport, Writer},
        syntax::number::joined,
    },
    scene::{Part, Scene},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "usd",
        summary: "cameras in a .usda file",
        convention: Some("usd"),
        fixed_notation: PartialNotation::C2W.with_half_pixel(true),
        stores: &[Part::Timestamps, Part::Names, Part::Intrinsics, Part::Zoom],
        ..FormatInfo::DEFAULT
    },
    read: None,
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        file_names: &["*.usda", "*.usd"],
        world: WorldRule::Declared,
        ..WriteSupport::DEFAULT
    }),
};

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_ascii_control() => format!("\\x{:02x}", u32::from(c)),
        c => c.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// One value if they are all the same, and otherwise one for each time code.
fn attribute(declaration: &str, codes: &[f64], values: impl Iterator<Item = Vec<f64>>) -> String {
    let text =
        |value: Vec<f64>| if value.len() == 1 { joined("", value) } else { format!("({})", joined(", ", value)) };
    let values: Vec<String> = values.map(text).collect();
    if values.iter().all(|value| *value == values[0]) {
        return format!("        {declaration} = {}\n", values[0]);
    }
    let samples =
        codes.iter().zip(values).map(|(&code, value)| format!("            {}: {value},\n", joined("", [code])));
    format!("        {declaration}.timeSamples = {{\n{}        }}\n", String::from_iter(samples))
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let animation = Animation::of(scene, Pinhole::Whole, context)?;
    let (per_meter, up) =
        (animation.convention.unit().per_meter(), animation.convention.world().unit_vector(Direction::Up));
    if up.y <= 0.0 && up.z <= 0.0 {
        context.notes.warn(message!(
            "USD's up is y or z, and this world's is neither, so importers will show it tipped over; leave out ",
            Setting::KeepWorld
        ));
    }
    let code = |seconds: f64| {
        let code = seconds * animation.fps;
        if (code - code.round()).abs() < 1e-5 { code.round() } else { code }
    };
    let [unit, fps, end] = [1.0 / per_meter, animation.fps, code(animation.seconds)].map(|number| joined("", [number]));
    let mut text = format!(
        "#usda 1.0\n(\n    defaultPrim = \"Cameras\"\n    upAxis = \"{}\"\n    metersPerUnit = {unit}\n    timeCodesPerSecond = {fps}\n    framesPerSecond = {fps}\n    startTimeCode = 0\n    endTimeCode = {end}\n)\n\ndef Xform \"Cameras\"\n{{\n",
        if up.z > 0.0 { "Z" } else { "Y" }
    );
    // A lens is measured in tenths of the scene's unit.
    let length = |mm: f64| vec![mm * per_meter / 100.0];
    for (camera, identifier) in animation.cameras.iter().zip(animation.identifiers()) {
        let (keys, codes) = (camera.keys.iter(), Vec::from_iter(camera.keys.iter().map(|key| code(key.seconds))));
        let each =
            |declaration, value: &dyn Fn(&Key) -> Vec<f64>| attribute(declaration, &codes, keys.clone().map(value));
        // Matrices would be blended entry by entry, and shrink. Quaternions keep to one side, for players that blend them so.
        let turns = keys.clone().scan(nalgebra::Vector4::x(), |last, key| {
            let turn = nalgebra::Vector4::from(key.pose.rotation.to_wxyz()).normalize();
            *last = turn * 1.0_f64.copysign(turn.dot(last));
            Some(last.as_slice().into())
        });
        let attributes = [
            each("float2 clippingRange", &|_| vec![0.01 * per_meter, 1e4 * per_meter]),
            each("float focalLength", &|key| length(key.film.focal_mm)),
            each("float horizontalAperture", &|_| length(FILM_MM)),
            each("float verticalAperture", &|key| length(key.film.height_mm)),
            each("float horizontalApertureOffset", &|key| length((0.5 - key.film.principal[0]) * FILM_MM)),
            each("float verticalApertureOffset", &|key| length((key.film.principal[1] - 0.5) * key.film.height_mm)),
            each("double3 xformOp:translate", &|key| key.pose.translation.as_slice().into()),
            attribute("quatd xformOp:orient", &codes, turns),
        ];
        let _ = write!(
            text,
            "    def Camera \"{identifier}\" (\n        displayName = {}\n    )\n    {{\n{}        uniform token[] xformOpOrder = [\"xformOp:translate\", \"xformOp:orient\"]\n    }}\n",
            quoted(&camera.name),
            attributes.concat()
        );
    }
    context.write_bytes(|out| Ok(writeln!(out, "{text}}}")?))?;
    Ok(animation.stored)
}
