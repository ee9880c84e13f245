//! `fbx`: cameras in an ASCII FBX 7.4.

use std::collections::BTreeMap;

use crate::{
    Direction, Error, EulerConvention, Result,
    convention::PartialNotation,
    convert::camera::fov_radians,
    error::{Setting, message},
    formats::common::animation::{AnimatedCamera, Animation, FILM_WIDTH_MM, Film},
    geometry::rotation::continuous_degrees,
    io::{
        format::{FormatDescriptor, FormatInfo, Pinhole, Stored, WorldRule, WriteContext, WriteSupport, Writer},
        syntax::number::joined,
    },
    scene::{Part, Scene},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "fbx",
        summary: "cameras in an ASCII FBX",
        convention: Some("fbx"),
        fixed_notation: PartialNotation::C2W.with_half_pixel(true),
        stores: &[Part::Timestamps, Part::Names, Part::Intrinsics, Part::Zoom],
        ..FormatInfo::DEFAULT
    },
    read: None,
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        file_names: &["*.fbx"],
        world: WorldRule::Declared,
        ..WriteSupport::DEFAULT
    }),
};

const TICKS_PER_SECOND: f64 = 46_186_158_000.0;
const MM_PER_INCH: f64 = 25.4;

/// The `TimeMode` of a frame rate that is not in [`TIME_MODES`].
const CUSTOM_TIME_MODE: f64 = 14.0;

/// Each frame rate that has a `TimeMode` of its own, with that mode.
const TIME_MODES: [(f64, f64); 8] =
    [(120.0, 1.0), (100.0, 2.0), (60.0, 3.0), (50.0, 4.0), (48.0, 5.0), (30.0, 6.0), (25.0, 10.0), (24.0, 11.0)];

/// One line of a `Properties70` block. The array holds the type, the label and the flags.
fn property(name: &str, [kind, label, flags]: [&str; 3], values: &[f64]) -> String {
    format!("\t\t\tP: \"{name}\", \"{kind}\", \"{label}\", \"{flags}\",{}\n", joined(",", values.iter().copied()))
}

fn properties(lines: &[String]) -> String {
    format!("\t\tProperties70:  {{\n{}\t\t}}\n", lines.concat())
}

const INTEGER: [&str; 3] = ["int", "Integer", ""];
const NUMBER: [&str; 3] = ["double", "Number", ""];
const CHOICE: [&str; 3] = ["enum", "", ""];

fn ticks(seconds: f64) -> i64 {
    (seconds * TICKS_PER_SECOND).round() as i64
}

fn time_property(name: &str, seconds: f64) -> String {
    format!("\t\t\tP: \"{name}\", \"KTime\", \"Time\", \"\",{}\n", ticks(seconds))
}

/// The objects of a file and the connections between them, as text.
#[derive(Default)]
struct Document {
    objects: String,
    connections: String,
    /// The number of objects of each type. Autodesk's reader finds no object whose type has not been counted.
    counts: BTreeMap<&'static str, usize>,
}

impl Document {
    /// Adds an object, and returns its id.
    fn object(&mut self, kind: &'static str, name: &str, class: &str, body: &str) -> usize {
        *self.counts.entry(kind).or_default() += 1;
        let id = 1000 + self.counts.values().sum::<usize>();
        self.objects +=
            &format!("\t{kind}: {id}, \"{}::{name}\", \"{class}\" {{\n{body}\t}}\n", kind.replace("Animation", "Anim"));
        id
    }

    /// Connects an object to its parent, or to one property of its parent.
    fn connect(&mut self, child: usize, parent: usize, property: Option<&str>) {
        self.connections += &match property {
            Some(name) => format!("\tC: \"OP\",{child},{parent}, \"{name}\"\n"),
            None => format!("\tC: \"OO\",{child},{parent}\n"),
        };
    }

    /// Animates a property of `target` through linear keys, with one curve for each of its `channels`.
    fn animate(
        &mut self,
        [layer, target]: [usize; 2],
        [name, node_name]: [&str; 2],
        camera: &AnimatedCamera,
        channels: &[(&str, Vec<f64>)],
    ) {
        let defaults = channels
            .iter()
            .map(|(channel, values)| property(&format!("d|{channel}"), ["Number", "", "A"], &values[..1]));
        let node = self.object("AnimationCurveNode", node_name, "", &properties(&Vec::from_iter(defaults)));
        self.connect(node, layer, None);
        self.connect(node, target, Some(name));
        let count = camera.keys.len();
        let times: Vec<String> = camera.keys.iter().map(|key| ticks(key.seconds).to_string()).collect();
        for (channel, values) in channels {
            let body = [
                "\t\tDefault: 0\n\t\tKeyVer: 4009\n".into(),
                array("KeyTime", &times),
                array("KeyValueFloat", &Vec::from_iter(values.iter().map(|&value| joined("", [value])))),
                array("KeyAttrFlags", &["260".into()]),
                array("KeyAttrDataFloat", &["0", "0", "218434821", "0"].map(String::from)),
                array("KeyAttrRefCount", &[count.to_string()]),
            ];
            let curve = self.object("AnimationCurve", "", "", &body.concat());
            self.connect(curve, node, Some(&format!("d|{channel}")));
        }
    }

    /// Adds a camera. It is animated if there is an animation `layer`.
    fn camera(&mut self, camera: &AnimatedCamera, euler: EulerConvention, layer: Option<usize>) {
        let name = camera.name.replace(char::is_control, "_").replace('"', "&quot;").replace("::", "_");
        let first = &camera.keys[0];
        let angles = continuous_degrees(euler, camera.keys.iter().map(|key| key.pose.rotation));
        let zooms = camera.keys.iter().any(|key| key.film.focal_mm != first.film.focal_mm);
        let lens = lens_properties(first.film, zooms);
        let attribute = self.object("NodeAttribute", &name, "Camera", &(lens + "\t\tTypeFlags: \"Camera\"\n"));
        let flags = animation_flags(layer.is_some());
        let transform = properties(&[
            property("Lcl Translation", ["Lcl Translation", "", flags], first.pose.translation.as_slice()),
            property("Lcl Rotation", ["Lcl Rotation", "", flags], &angles[0]),
            property("DefaultAttributeIndex", INTEGER, &[0.0]),
        ]);
        let model = self.object("Model", &name, "Camera", &format!("\t\tVersion: 232\n{transform}"));
        self.connect(model, 0, None);
        self.connect(attribute, model, None);

        let Some(layer) = layer else { return };
        let positions: Vec<[f64; 3]> = camera.keys.iter().map(|key| key.pose.translation.into()).collect();
        self.animate([layer, model], ["Lcl Translation", "T"], camera, &xyz_channels(&positions));
        self.animate([layer, model], ["Lcl Rotation", "R"], camera, &xyz_channels(&angles));
        if zooms {
            let focal_lengths = camera.keys.iter().map(|key| key.film.focal_mm).collect();
            self.animate([layer, attribute], ["FocalLength"; 2], camera, &[("FocalLength", focal_lengths)]);
        }
    }

    /// Adds an animation stack with one layer, and returns the layer's id.
    fn animation_layer(&mut self, duration_seconds: f64) -> usize {
        let span = properties(&[
            time_property("LocalStart", 0.0),
            time_property("LocalStop", duration_seconds),
            time_property("ReferenceStart", 0.0),
            time_property("ReferenceStop", duration_seconds),
        ]);
        let stack = self.object("AnimationStack", "Take", "", &span);
        let layer = self.object("AnimationLayer", "Base", "", "");
        self.connect(layer, stack, None);
        layer
    }
}

fn array(name: &str, items: &[String]) -> String {
    // Long arrays are wrapped, as Autodesk's writer wraps them.
    let lines: Vec<String> = items.chunks(50).map(|line| line.join(",")).collect();
    format!("\t\t{name}: *{} {{\n\t\t\ta: {}\n\t\t}}\n", items.len(), lines.join(",\n"))
}

/// The flags of a property that can be animated.
fn animation_flags(is_animated: bool) -> &'static str {
    if is_animated { "A+" } else { "A" }
}

/// Splits a vector for each key into a channel for each axis.
fn xyz_channels(vectors: &[[f64; 3]]) -> [(&'static str, Vec<f64>); 3] {
    [("X", 0), ("Y", 1), ("Z", 2)].map(|(name, axis)| (name, vectors.iter().map(|vector| vector[axis]).collect()))
}

fn lens_properties(film: Film, zooms: bool) -> String {
    let fov_degrees = fov_radians(film.focal_mm / FILM_WIDTH_MM).to_degrees();
    properties(&[
        property("FilmWidth", NUMBER, &[FILM_WIDTH_MM / MM_PER_INCH]),
        property("FilmHeight", NUMBER, &[film.height_mm / MM_PER_INCH]),
        property("FilmAspectRatio", NUMBER, &[FILM_WIDTH_MM / film.height_mm]),
        property("AspectWidth", NUMBER, &[1920.0]),
        property("AspectHeight", NUMBER, &[1920.0 * film.height_mm / FILM_WIDTH_MM]),
        property("ApertureMode", CHOICE, &[3.0]),
        property("FieldOfView", ["FieldOfView", "", "A"], &[fov_degrees]),
        property("FocalLength", ["Number", "", animation_flags(zooms)], &[film.focal_mm]),
        property("NearPlane", NUMBER, &[1.0]),
        property("FarPlane", NUMBER, &[1e6]),
    ])
}

/// The properties of `GlobalSettings`: the axes, the unit and the timing.
fn settings(animation: &Animation) -> String {
    let axes = [("Up", Direction::Up), ("Front", Direction::Backward), ("Coord", Direction::Right)].map(
        |(name, direction)| {
            let along = animation.convention.world().unit_vector(direction);
            property(&format!("{name}Axis"), INTEGER, &[along.iamax() as f64])
                + &property(&format!("{name}AxisSign"), INTEGER, &[along.sum()])
        },
    );
    let time_mode =
        TIME_MODES.iter().find(|(fps, _)| *fps == animation.fps).map_or(CUSTOM_TIME_MODE, |(_, mode)| *mode);
    properties(&[
        axes.concat(),
        property("UnitScaleFactor", NUMBER, &[100.0 / animation.convention.unit().per_meter()]),
        property("TimeMode", CHOICE, &[time_mode]),
        property("CustomFrameRate", NUMBER, &[animation.fps]),
        time_property("TimeSpanStart", 0.0),
        time_property("TimeSpanStop", animation.duration_seconds),
    ])
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let animation = Animation::of(scene, Pinhole::Centered, context)?;
    if animation.duration_seconds > 1e8 {
        return Err(Error::data(format!("the path lasts {} s, which FBX cannot count", animation.duration_seconds))
            .with_hint(message!("time it anew with ", Setting::Fps)));
    }
    let changes_shape = |camera: &AnimatedCamera| {
        camera.keys.iter().any(|key| (key.film.height_mm / camera.keys[0].film.height_mm - 1.0).abs() > 1e-3)
    };
    if animation.cameras.iter().any(changes_shape) {
        context.notes.warn("the image's shape changes along the path, and `fbx` keeps the first frame's");
    }
    let mut document = Document::default();
    let layer = if animation.duration_seconds > 0.0 {
        Some(document.animation_layer(animation.duration_seconds))
    } else {
        None
    };
    let euler = animation.convention.require_euler()?;
    for camera in &animation.cameras {
        document.camera(camera, euler, layer);
    }
    let Document { objects, connections, mut counts } = document;
    counts.insert("GlobalSettings", 1);
    let types = String::from_iter(
        counts.iter().map(|(kind, count)| format!("\tObjectType: \"{kind}\" {{\n\t\tCount: {count}\n\t}}\n")),
    );
    let settings = settings(&animation);
    let count: usize = counts.values().sum();
    context.write_bytes(|out| {
        writeln!(out, "; FBX 7.4.0 project file")?;
        writeln!(out, "FBXHeaderExtension:  {{")?;
        writeln!(out, "\tFBXHeaderVersion: 1003\n\tFBXVersion: 7400\n\tCreator: \"reaxis\"\n}}")?;
        writeln!(out, "GlobalSettings:  {{\n\tVersion: 1000\n{settings}}}")?;
        writeln!(out, "Definitions:  {{\n\tVersion: 100\n\tCount: {count}\n{types}}}")?;
        writeln!(out, "Objects:  {{\n{objects}}}")?;
        writeln!(out, "Connections:  {{\n{connections}}}")?;
        Ok(())
    })?;
    Ok(animation.stored)
}
