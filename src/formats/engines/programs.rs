//! What users must be told about the programs that import and export these formats.

use crate::{
    Convention,
    error::{Message, Setting, message},
    io::format::{FormatInfo, ReadContext, WriteContext},
    scene::Scene,
};

pub(super) const BLENDER: &str = "blender";

pub(super) fn is_for_blender(context: &WriteContext<'_>) -> bool {
    context.asked_convention.map(Convention::name) == Some(BLENDER)
}

/// Tells of a setting without which Blender shows another picture. It is a warning if the file is for Blender, and a
/// note if the user has not said what it is for.
pub(super) fn tell_of_blender_setting(text: impl Into<Message>, context: &mut WriteContext<'_>) {
    if is_for_blender(context) {
        context.notes.warn(text);
    } else if context.asked_convention.is_none() {
        context.notes.note(text);
    }
}

/// Blender's importers leave the scene's pixels square, whatever the film's shape says.
pub(super) fn tell_of_pixel_aspect(scene: &Scene, context: &mut WriteContext<'_>) {
    for intrinsics in scene.lenses.iter().filter_map(|lens| lens.intrinsics().ok()) {
        let [fx, fy, ..] = intrinsics.fx_fy_cx_cy();
        let shorter_side = intrinsics.size()[0].min(intrinsics.size()[1]);
        let shift = (fx / fy - 1.0).abs() * f64::from(shorter_side) / 2.0;
        if shift > 0.5 {
            let (axis, aspect) = if fx > fy { ("Y", fx / fy) } else { ("X", fy / fx) };
            let text = format!(
                "fx and fy differ, and Blender keeps its pixels square, which moves points by about {shift:.1} pixels; \
                 in its Output properties, set Aspect {axis} to {aspect:.5}"
            );
            return tell_of_blender_setting(text, context);
        }
    }
}

/// Names the formats that would keep a principal point which this one loses.
pub(super) fn note_formats_with_principal_point(scene: &Scene, context: &mut WriteContext<'_>) {
    let mut pinholes = scene.lenses.iter().filter_map(|lens| lens.intrinsics().ok());
    if pinholes.any(|pinhole| pinhole.to_fractions()[2..].iter().any(|fraction| (fraction - 0.5).abs() > 1e-9)) {
        context.notes.note("a .usda or .fbx file keeps the principal point");
    }
}

/// Warns if a file is read in the world of a program whose exporter converts from that world by default.
pub(super) fn warn_of_exporters_conversion(format: &FormatInfo, context: &mut ReadContext<'_>) {
    let Some(program) = &context.convention else { return };
    let Some(own) = format.convention_exchanged_with(program) else { return };
    let name = format.name;
    context.notes.warn(message!(
        "the numbers are read with the axes of `{program}`, but a {name} file that was exported from that program, \
         or written for it, normally has the format's own axes; if this one does, say ",
        Setting::From.to(own)
    ));
}
