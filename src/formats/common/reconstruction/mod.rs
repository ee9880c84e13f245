//! What the formats of reconstructions share: cameras that may lack a pose, points with their sightings, and a
//! choice among several models.

mod write;

use std::fmt::Display;

use nalgebra::Vector3;
pub(crate) use write::{
    Landmark, center_of, centered_lenses, in_name_order, labels, landmarks, matrices_k, require_one_word,
};

use crate::{
    CameraToWorld, Error, ImageConvention, Pose, Result,
    error::{Message, Setting, message, wording::quoted},
    geometry::pose::Rigid,
    io::{
        format::ReadContext,
        syntax::{lines::Tokens, number::joined},
    },
    scene::{Aspect, Attachment, Frame, Image, Keypoint, Lens, LensUnits, Naming, Scene, Sequence, without_extension},
};

/// A reconstruction that is being read.
pub(crate) struct Reconstruction {
    pub scene: Scene,
    /// For each camera of the file, its place among the frames.
    places: Vec<Option<usize>>,
    unposed: Vec<String>,
    unread: Vec<String>,
    features: Vec<u32>,
}

/// For each sighting, its feature's number in the owner's own files.
#[derive(Debug)]
struct Features(Vec<u32>);

impl Reconstruction {
    /// Photos whose names are those within a folder called `images`, and whose keypoints count pixels as `image` does.
    pub fn new(image: ImageConvention) -> Self {
        let mut scene =
            Scene { sequence: Sequence::Photos, naming: Naming::InFolder("images/".into()), ..Scene::default() };
        scene.cloud.keypoint_image = Some(image);
        let (places, unposed, unread, features) = Default::default();
        Self { scene, places, unposed, unread, features }
    }

    /// How many cameras have been added, with a pose or without.
    pub fn cameras(&self) -> usize {
        self.places.len()
    }

    /// Adds the next camera, and gives its frame unless its `pose` is missing or is skipped.
    pub fn camera(
        &mut self,
        name: &str,
        pose: Option<Result<Pose>>,
        place: impl Display,
        context: &mut ReadContext<'_>,
    ) -> Result<Option<&mut Frame>> {
        if pose.is_none() {
            self.unposed.push(if name.is_empty() { place.to_string() } else { quoted(name) });
        }
        let pose = pose.map(|pose| context.accept(pose, place)).transpose()?.flatten();
        let frames = &mut self.scene.frames;
        self.places.push(pose.map(|_| frames.len()));
        let Some(pose) = pose else { return Ok(None) };
        frames.push(Frame { name: (!name.is_empty()).then(|| name.into()), ..Frame::new(pose) });
        Ok(frames.last_mut())
    }

    /// Gives the camera that was added last its lens, unless it has no frame.
    pub fn set_lens(&mut self, lens: impl FnOnce() -> Result<Lens>) -> Result<()> {
        if let Some(&Some(place)) = self.places.last() {
            self.scene.frames[place].lens = Some(self.scene.add_lens(lens()?));
        }
        Ok(())
    }

    /// Adds a sighting of the point that is to come.
    pub fn observation(&mut self, camera: usize, feature: u32, pixel: [f64; 2]) -> Result<()> {
        let count = self.places.len();
        let place = self
            .places
            .get(camera)
            .ok_or_else(|| Error::data(format!("a point is seen by camera {camera}, expected one below {count}")))?;
        if !pixel.iter().all(|number| number.is_finite()) {
            return Err(Error::data(format!("a point is seen at {pixel:?}, expected finite numbers")));
        }
        let Some(place) = *place else { return Ok(()) };
        let image = self.scene.frames[place].image.get_or_insert_with(|| no_keypoints(place));
        self.scene.cloud.observations.push([image.id, image.keypoints.len() as u32]);
        image.keypoints.push(Keypoint { pixel, point: self.scene.cloud.positions.len() as u64 + 1 });
        self.features.push(feature);
        Ok(())
    }

    /// Adds a point, whose colour runs to 255. Its error is not known.
    pub fn point(&mut self, position: [f64; 3], color: [f64; 3]) {
        let id = self.scene.cloud.positions.len() as u64 + 1;
        self.scene.cloud.push_tracked(id, position, color.map(|channel| channel.round() as u8), -1.0);
    }

    /// Reads a point as Bundler and VisualSFM write one: its position, its colour, a count, and that many sightings.
    pub fn read_point(&mut self, tokens: &mut Tokens) -> Result<()> {
        let (position, color) = (tokens.numbers("a point's position")?, tokens.numbers("a colour")?);
        for _ in 0..tokens.whole("a count of sightings")? {
            let (camera, [feature], pixel) =
                (tokens.whole("a camera's number")?, tokens.numbers("a feature's number")?, tokens.numbers("a pixel")?);
            self.observation(camera as usize, feature as u32, pixel).map_err(|error| tokens.blame(error))?;
        }
        self.point(position, color);
        Ok(())
    }

    /// Notes something of the file that no output will have.
    pub fn leave(&mut self, what: &str) {
        if self.unread.len() < 100 && !self.unread.iter().any(|known| known == what) {
            self.unread.push(what.chars().filter(|c| !c.is_control()).take(100).collect());
        }
    }

    pub fn finish(mut self, context: &mut ReadContext<'_>) -> Result<Scene> {
        let (unposed, count) = (self.unposed.len(), self.places.len());
        if unposed == count && count > 0 {
            return Err(Error::data(format!("none of the {count} cameras has a pose"))
                .with_hint("align them first, and export the result"));
        } else if unposed > 0 {
            let (first, more) = (self.unposed[..unposed.min(5)].join(", "), if unposed > 5 { ", …" } else { "" });
            context
                .notes
                .note(format!("left out, since they have no pose: {unposed} of the {count} cameras ({first}{more})"));
        }
        if !self.unread.is_empty() {
            context.notes.note(format!("left out, since they are not read: {}", self.unread.join(", ")));
        }
        let scene = &mut self.scene;
        if !scene.is_named() {
            scene.gaps = (0..count).filter(|&camera| self.places[camera].is_none()).collect();
        } else if scene.frames.iter().any(|frame| frame.name().is_some_and(|name| without_extension(name) == name)) {
            scene.naming = Naming::Stems("images/".into());
        }
        if !self.features.is_empty() {
            scene
                .frames
                .iter_mut()
                .enumerate()
                .for_each(|(place, frame)| _ = frame.image.get_or_insert_with(|| no_keypoints(place)));
            scene.attached.push(Attachment::inert(Features(self.features)).tied_to(&[Aspect::Frames]));
        }
        Ok(self.scene)
    }
}

fn no_keypoints(place: usize) -> Box<Image> {
    Box::new(Image { id: place as u32 + 1, keypoints: Vec::new() })
}

/// The one of a file's models that is meant. Each comes with its name, if it has one, and its count of posed cameras.
pub(crate) fn choose<T>(mut models: Vec<(String, usize, T)>, context: &ReadContext<'_>) -> Result<T> {
    let only = |test: &dyn Fn(&(String, usize, T)) -> bool| {
        let mut places = (0..models.len()).filter(|&place| test(&models[place]));
        places.next().filter(|_| places.next().is_none())
    };
    let (chosen, problem) = match &context.options.model {
        _ if models.is_empty() => return Err(Error::data("the file holds no model with cameras")),
        Some(wanted) => (
            only(&|(name, ..)| name == wanted).or(wanted.parse().ok().filter(|&place| place < models.len())),
            message!(Setting::Model, " is ", quoted(wanted), ", expected one of these:"),
        ),
        None if models.iter().all(|(_, posed, _)| *posed == 0) => (Some(0), Message::default()),
        None => (
            only(&|(_, posed, _)| *posed > 0),
            format!("the file holds {} models, each in a world of its own:", models.len()).into(),
        ),
    };
    if let Some(place) = chosen {
        return Ok(models.swap_remove(place).2);
    }
    let line = |(place, (name, posed, _)): (usize, &(String, usize, T))| {
        format!(
            "\n  {place}: {}{posed} cameras",
            if name.is_empty() { String::new() } else { format!("{}, ", quoted(name)) }
        )
    };
    Err(Error::usage(message!(problem, models.iter().enumerate().take(100).map(line).collect::<String>()))
        .with_hint(message!("choose one with ", Setting::Model, ", as in ", Setting::Model.to(0))))
}

/// The pose of a camera that stands at `center`, and is `turned` as a pose of either direction says.
pub(crate) fn standing_at(turned: Result<Pose>, center: &[f64]) -> Result<Pose> {
    Ok(CameraToWorld(Rigid::new(turned?.camera_to_world().rotation(), Vector3::from_row_slice(center))?).into())
}

/// The lens of a matrix K, which is listed by rows.
pub(crate) fn lens_of_k(k: &[f64], size: Option<[u32; 2]>, image: ImageConvention) -> Result<Lens> {
    let &[fx, skew, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] = k else {
        return Err(Error::data(format!(
            "the camera matrix is {}, expected fx s cx 0 fy cy 0 0 1",
            joined(" ", k.iter().copied())
        )));
    };
    Lens { skew, ..Lens::new(size, LensUnits::Pixels(image), [fx, fy], [cx, cy]) }.checked()
}
