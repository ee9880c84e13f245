//! One self-contained web page that shows cameras, their path and their points.

use std::path::{Path, PathBuf};

use nalgebra::{Point3, Vector3};
use serde_json::{Value, json};

use crate::{
    Axes, Convention, Conversion, Direction, Error, Frame, Note, Result, Scene,
    error::{Setting, message, notes::Notes},
    io::output::Destination,
};

/// The most poses and points of one file that the page holds, so that it stays smooth.
const MAX_POSES: usize = 4000;
const MAX_POINTS: usize = 20_000;

/// A page that overlays scenes, each in its own convention. This is `reaxis view`.
///
/// ```
/// use reaxis::{Input, View};
///
/// let scene = Input::path("examples/walk.tum").convention("opencv".parse()?).read()?;
/// let mut view = View::new(&"opencv".parse()?);
/// view.add("walk", &scene)?;
/// assert!(view.to_html().starts_with("<!doctype html>"));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct View {
    /// The convention whose world axes and unit are labelled.
    labelled: Convention,
    /// The page draws in OpenGL's axes, in that unit.
    page: Convention,
    /// Positions are given from here, so that distant ones keep their digits.
    center: Option<Point3<f64>>,
    tracks: Vec<Value>,
    files: Vec<PathBuf>,
    notes: Notes,
}

impl View {
    /// An empty page, labelled with the world axes and the unit of `convention`.
    pub fn new(convention: &Convention) -> Self {
        let axes = Axes::new(Direction::Right, Direction::Up, Direction::Backward).unwrap_or(Axes::RDF);
        let mut page = Convention::from(axes);
        (page.settings.unit, page.settings.earth_fixed) = (convention.unit(), convention.is_earth_fixed());
        Self {
            labelled: convention.clone(),
            page,
            center: None,
            tracks: Vec::new(),
            files: Vec::new(),
            notes: Notes::default(),
        }
    }

    /// Adds a scene under a name.
    ///
    /// # Errors
    ///
    /// If its convention is unknown, or only one of it and the page is Earth-fixed.
    pub fn add(&mut self, name: &str, scene: &Scene) -> Result<()> {
        let no_convention = || {
            Error::usage("the file does not say what its axes are")
                .with_hint(message!("name its convention with ", Setting::From))
                .in_file(name)
        };
        let own = scene.convention().ok_or_else(no_convention)?;
        if own.is_earth_fixed() != self.labelled.is_earth_fixed() {
            return Err(Error::usage("Earth-fixed and local poses cannot be overlaid")
                .with_hint(message!("convert one with ", Setting::Origin, " first"))
                .in_file(name));
        }
        let conversion = Conversion::of(own, &self.page);
        let (frames, point_count) = (thinned(scene.frames(), MAX_POSES), scene.points().count());
        let points = scene
            .points()
            .step_by(point_count.div_ceil(MAX_POINTS).max(1))
            .zip((0..).step_by(point_count.div_ceil(MAX_POINTS).max(1)));
        let points: Vec<_> = points
            .map(|(point, index)| (conversion.point(point), index))
            .filter(|(point, _)| point.coords.norm().is_finite())
            .collect();
        let first = frames
            .first()
            .map(|(_, frame)| conversion.point(frame.camera_to_world().position()))
            .or(points.first().map(|(point, _)| *point));
        let center = *self.center.get_or_insert(first.unwrap_or_default());

        let pose = |&(index, frame): &(usize, &Frame)| {
            let pose = conversion.pose(frame.camera_to_world());
            let numbers = [(pose.position() - center).as_slice(), pose.rotation().to_matrix().as_slice()].concat();
            let position = frame.camera_to_world().position().map(|length| (length * 1e4).round() / 1e4 + 0.0);
            let labels = [
                Some(format!("#{index}")),
                frame.name().map(String::from),
                frame.timestamp().map(|time| format!("time {time}")),
                Some(format!("at {}, {}, {}", position.x, position.y, position.z)),
            ];
            json!({ "numbers": short(numbers), "view": short(half_view(scene, frame)), "label": labels.into_iter().flatten().collect::<Vec<_>>().join("  ") })
        };
        let thinning = [("poses", frames.len(), scene.frames().len()), ("points", points.len(), point_count)]
            .into_iter()
            .filter(|(_, shown, all)| shown < all);
        let thinning: Vec<String> = thinning.map(|(what, shown, all)| format!("{shown} of {all} {what}")).collect();
        let thinning = (!thinning.is_empty()).then(|| format!("thinned to {}", thinning.join(" and ")));
        thinning.iter().for_each(|thinning| self.notes.note(format!("{name}: {thinning}")));
        scene.notes().iter().for_each(|note| self.notes.add(note.clone()));
        self.tracks.push(json!({
            "name": name,
            "about": format!("{own}, camera {}, {} poses", own.axes(), scene.frames().len()),
            "thinning": thinning,
            "axes": self.directions(own.axes()),
            "poses": frames.iter().map(pose).collect::<Value>(),
            "points": short(points.iter().flat_map(|(point, _)| <[f64; 3]>::from(point - center))),
            "colors": points.iter().filter_map(|(_, index)| scene.cloud.colors.get(*index)).flatten().copied().collect::<Value>(),
        }));
        self.files.extend_from_slice(&scene.files);
        Ok(())
    }

    /// Where x, y and z point on the page.
    fn directions(&self, axes: Axes) -> Value {
        axes.directions()
            .map(|direction| short(<[f64; 3]>::from(self.page.axes().unit_vector(direction))))
            .into_iter()
            .collect()
    }

    /// What was thinned, and what was assumed in reading the scenes.
    pub fn notes(&self) -> &[Note] {
        &self.notes.0
    }

    /// The page. It loads nothing from the network.
    pub fn to_html(&self) -> String {
        let world = self.labelled.world();
        let label = |(axis, direction): (&str, _)| {
            if self.labelled.is_earth_fixed() { String::from(axis) } else { format!("{axis} ({direction})") }
        };
        let labels: Value = ["x", "y", "z"].into_iter().zip(world.directions()).map(label).collect();
        let origin: Vector3<f64> = -self.center.unwrap_or_default().coords;
        let data = json!({
            "world": format!("World of {}", self.labelled),
            "unit": self.labelled.unit().to_string(),
            "origin": <[f64; 3]>::from(origin),
            "axes": self.directions(world),
            "labels": labels,
            "tracks": self.tracks,
        });
        // With no `<` in it, a name cannot end the script element.
        let data = data.to_string().replace('<', "\\u003c");
        format!(
            "{}<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{}</script>\n",
            include_str!("page.html"),
            include_str!("viewer.js")
        )
    }

    /// Writes the page, whole or not at all.
    ///
    /// # Errors
    ///
    /// If writing fails, or `path` is one of the scenes' own files.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut destination = Destination::new(false, &self.files);
        let written = destination.file(path.as_ref(), |out| Ok(out.write_all(self.to_html().as_bytes())?));
        written.map_err(|error| if error.is_io() { error } else { error.with_hint("choose another name") })?;
        destination.commit()
    }
}

/// At most `most` items with their places, evenly spread, with the first and the last.
fn thinned<T>(items: &[T], most: usize) -> Vec<(usize, &T)> {
    let count = items.len().min(most);
    (0..count).map(|index| index * (items.len() - 1) / (count - 1).max(1)).map(|place| (place, &items[place])).collect()
}

/// The tangents of half the horizontal and vertical view, or those of an ordinary camera.
fn half_view(scene: &Scene, frame: &Frame) -> [f64; 2] {
    let focal = match scene.lens_of(frame) {
        Ok(lens) => match lens.as_fractions() {
            Some(([x, y], _)) => x.or(y).zip(y.or(x)),
            None => lens.intrinsics().ok().map(|intrinsics| intrinsics.to_fractions()).map(|[fx, fy, ..]| (fx, fy)),
        },
        Err(_) => None,
    };
    <[f64; 2]>::from(focal.unwrap_or((0.9, 1.2))).map(|focal| (0.5 / focal / frame.zoom).min(3.0))
}

/// Numbers with the digits that a picture needs.
fn short(numbers: impl IntoIterator<Item = f64>) -> Value {
    numbers.into_iter().map(|number| format!("{number:.6e}").parse().unwrap_or(0.0) + 0.0).collect()
}
