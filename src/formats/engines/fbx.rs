//! `fbx`: cameras in an ASCII FBX 7.4.

use std::collections::BTreeMap;

use crate::{
    Direction, Error, EulerConvention, Result,
    convention::PartialNotation,
    error::{Setting, message},
    formats::common::animation::{AnimatedCamera, Animation, FILM_MM},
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

/// The rates that have a `TimeMode` of their own. Any other is mode 14.
const TIME_MODES: [(f64, f64); 8] =
    [(120.0, 1.0), (100.0, 2.0), (60.0, 3.0), (50.0, 4.0), (48.0, 5.0), (30.0, 6.0), (25.0, 10.0), (24.0, 11.0)];

/// `kind` is the type, the label and the flags.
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

fn time(name: &str, seconds: f64) -> String {
    format!("\t\t\tP: \"{name}\", \"KTime\", \"Time\", \"\",{}\n", ticks(seconds))
}

#[derive(Default)]
struct Document {
    objects: String,
    connections: String,
    /// Autodesk's reader finds no object whose type has not been counted.
    counts: BTreeMap<&'static str, usize>,
}

impl Document {
    /// Adds an object, and gives its id.
    fn object(&mut self, kind: &'static str, name: &str, class: &str, body: &str) -> usize {
        *self.counts.entry(kind).or_default() += 1;
        let id = 1000 + self.counts.values().sum::<usize>();
        self.objects +=
            &format!("\t{kind}: {id}, \"{}::{name}\", \"{class}\" {{\n{body}\t}}\n", kind.replace("Animation", "Anim"));
        id
    }

    fn connect(&mut self, child: usize, parent: usize, property: Option<&str>) {
        self.connections += &property.map_or(format!("\tC: \"OO\",{child},{parent}\n"), |name| {
            format!("\tC: \"OP\",{child},{parent}, \"{name}\"\n")
        });
    }

    /// Animates a property of `target` through linear keys, with one curve for each of its `channels`.
    fn animate(
        &mut self,
        [layer, target]: [usize; 2],
        [name, short]: [&str; 2],
        camera: &AnimatedCamera,
        channels: &[(&str, Vec<f64>)],
    ) {
        let defaults = channels
            .iter()
            .map(|(channel, values)| property(&format!("d|{channel}"), ["Number", "", "A"], &values[..1]));
        let node = self.object("AnimationCurveNode", short, "", &properties(&Vec::from_iter(defaults)));
        self.connect(node, layer, None);
        self.connect(node, target, Some(name));
        let (count, times) =
            (camera.keys.len(), Vec::from_iter(camera.keys.iter().map(|key| ticks(key.seconds).to_string())));
        for (channel, values) in channels {
            let array = |name: &str, items: &[String]| {
                // Long arrays are wrapped, as Autodesk's writer wraps them.
                let lines = Vec::from_iter(items.chunks(50).map(|line| line.join(",")));
                format!("\t\t{name}: *{} {{\n\t\t\ta: {}\n\t\t}}\n", items.len(), lines.join(",\n"))
            };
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

    fn camera(&mut self, camera: &AnimatedCamera, euler: EulerConvention, layer: Option<usize>) {
        let name = camera.name.replace(char::is_control, "_").replace('"', "&quot;").replace("::", "_");
        let (first, angles) =
            (&camera.keys[0], continuous_degrees(euler, camera.keys.iter().map(|key| key.pose.rotation)));
        let (film, animated) = (first.film, |is_animated: bool| if is_animated { "A+" } else { "A" });
        let zooms = camera.keys.iter().any(|key| key.film.focal_mm != film.focal_mm);
        let lens = properties(&[
            property("FilmWidth", NUMBER, &[FILM_MM / MM_PER_INCH]),
            property("FilmHeight", NUMBER, &[film.height_mm / MM_PER_INCH]),
            property("FilmAspectRatio", NUMBER, &[FILM_MM / film.height_mm]),
            property("AspectWidth", NUMBER, &[1920.0]),
            property("AspectHeight", NUMBER, &[1920.0 * film.height_mm / FILM_MM]),
            property("ApertureMode", CHOICE, &[3.0]),
            property(
                "FieldOfView",
                ["FieldOfView", "", "A"],
                &[crate::convert::camera::fov_radians(film.focal_mm / FILM_MM).to_degrees()],
            ),
            property("FocalLength", ["Number", "", animated(zooms)], &[film.focal_mm]),
            property("NearPlane", NUMBER, &[1.0]),
            property("FarPlane", NUMBER, &[1e6]),
        ]);
        let attribute = self.object("NodeAttribute", &name, "Camera", &(lens + "\t\tTypeFlags: \"Camera\"\n"));
        let place = properties(&[
            property(
                "Lcl Translation",
                ["Lcl Translation", "", animated(layer.is_some())],
                first.pose.translation.as_slice(),
            ),
            property("Lcl Rotation", ["Lcl Rotation", "", animated(layer.is_some())], &angles[0]),
            property("DefaultAttributeIndex", INTEGER, &[0.0]),
        ]);
        let model = self.object("Model", &name, "Camera", &format!("\t\tVersion: 232\n{place}"));
        self.connect(model, 0, None);
        self.connect(attribute, model, None);
        let Some(layer) = layer else { return };
        let xyz = |value: &dyn Fn(usize, usize) -> f64| {
            [0, 1, 2].map(|axis| (["X", "Y", "Z"][axis], Vec::from_iter((0..angles.len()).map(|key| value(key, axis)))))
        };
        self.animate(
            [layer, model],
            ["Lcl Translation", "T"],
            camera,
            &xyz(&|key, axis| camera.keys[key].pose.translation[axis]),
        );
        self.animate([layer, model], ["Lcl Rotation", "R"], camera, &xyz(&|key, axis| angles[key][axis]));
        if zooms {
            self.animate(
                [layer, attribute],
                ["FocalLength"; 2],
                camera,
                &[("FocalLength", camera.keys.iter().map(|key| key.film.focal_mm).collect())],
            );
        }
    }
}

fn settings(animation: &Animation) -> String {
    let axes = [("Up", Direction::Up), ("Front", Direction::Backward), ("Coord", Direction::Right)].map(
        |(name, direction)| {
            let along = animation.convention.world().unit_vector(direction);
            property(&format!("{name}Axis"), INTEGER, &[along.iamax() as f64])
                + &property(&format!("{name}AxisSign"), INTEGER, &[along.sum()])
        },
    );
    properties(&[
        axes.concat(),
        property("UnitScaleFactor", NUMBER, &[100.0 / animation.convention.unit().per_meter()]),
        property(
            "TimeMode",
            CHOICE,
            &[TIME_MODES.iter().find(|(fps, _)| *fps == animation.fps).map_or(14.0, |(_, mode)| *mode)],
        ),
        property("CustomFrameRate", NUMBER, &[animation.fps]),
        time("TimeSpanStart", 0.0),
        time("TimeSpanStop", animation.seconds),
    ])
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let (animation, mut document) = (Animation::of(scene, Pinhole::Centered, context)?, Document::default());
    if animation.seconds > 1e8 {
        return Err(Error::data(format!("the path lasts {} s, which FBX cannot count", animation.seconds))
            .with_hint(message!("time it anew with ", Setting::Fps)));
    }
    if animation.cameras.iter().any(|camera| {
        camera.keys.iter().any(|key| (key.film.height_mm / camera.keys[0].film.height_mm - 1.0).abs() > 1e-3)
    }) {
        context.notes.warn("the image's shape changes along the path, and `fbx` keeps the first frame's");
    }
    let layer = (animation.seconds > 0.0).then(|| {
        let span = properties(&[
            time("LocalStart", 0.0),
            time("LocalStop", animation.seconds),
            time("ReferenceStart", 0.0),
            time("ReferenceStop", animation.seconds),
        ]);
        let (stack, layer) =
            (document.object("AnimationStack", "Take", "", &span), document.object("AnimationLayer", "Base", "", ""));
        document.connect(layer, stack, None);
        layer
    });
    let euler = animation.convention.require_euler()?;
    animation.cameras.iter().for_each(|camera| document.camera(camera, euler, layer));
    let Document { objects, connections, mut counts } = document;
    counts.insert("GlobalSettings", 1);
    let types = String::from_iter(
        counts.iter().map(|(kind, count)| format!("\tObjectType: \"{kind}\" {{\n\t\tCount: {count}\n\t}}\n")),
    );
    let (settings, count) = (settings(&animation), counts.values().sum::<usize>());
    context.write_bytes(|out| {
        writeln!(out, "; FBX 7.4.0 project file\nFBXHeaderExtension:  {{\n\tFBXHeaderVersion: 1003\n\tFBXVersion: 7400\n\tCreator: \"reaxis\"\n}}")?;
        writeln!(out, "GlobalSettings:  {{\n\tVersion: 1000\n{settings}}}\nDefinitions:  {{\n\tVersion: 100\n\tCount: {count}\n{types}}}")?;
        Ok(writeln!(out, "Objects:  {{\n{objects}}}\nConnections:  {{\n{connections}}}")?)
    })?;
    Ok(animation.stored)
}
