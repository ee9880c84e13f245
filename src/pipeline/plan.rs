//! Turning a conversion's options into a list of steps.

use std::path::PathBuf;

use nalgebra::SimilarityMatrix3;

use super::{Input, align, at, level, mount::Mounting, origin, resample, timing};
use crate::{
    Convention, Conversion, EarthConversion, Error, GeodeticOrigin, Result,
    convert::conversion::Step,
    formats::recorded_move,
    scene::{Frame, Rows, Scene, Sequence},
};

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub strict: bool,
    pub keep_world: bool,
    pub object: bool,
    pub local: bool,
    /// A file with a world transform, and whether to undo it.
    pub recorded: Option<(PathBuf, bool)>,
    pub origin: Option<GeodeticOrigin>,
    pub is_origin_at_center: bool,
    pub level: bool,
    pub at: Option<PathBuf>,
    pub mounting: Mounting,
    pub reference: Option<Input>,
    pub no_scale: bool,
    pub rebase: bool,
    pub scale: Option<f64>,
    pub resample: Option<usize>,
    pub fps: Option<f64>,
    pub times: Option<PathBuf>,
}

pub(super) struct Plan {
    /// `None` if the convention stays.
    pub conversion: Option<Conversion>,
    pub steps: Vec<Step>,
    /// The result is upright only if the input's declared up is its real one.
    pub relies_on_up: bool,
}

impl Options {
    /// Retimes and resamples the scene, and works out the steps that take it to `target`.
    pub fn plan(&self, scene: &mut Scene, target: Option<&Convention>) -> Result<Plan> {
        if scene.is_shuffled() && (self.fps.is_some() || self.times.is_some() || self.resample.is_some()) {
            scene.notes.note("the images were put in the order of their names, to make a path");
            scene.frames.sort_by(Frame::name_order);
            scene.gaps.clear();
        }
        timing::retime(scene, self.fps, self.times.as_deref())?;
        if let Some(times) = &self.at {
            require_poses(scene, "--at")?;
            at::interpolate(scene, times, self.mounting.shift_nanoseconds(scene))?;
        }
        if let Some(frames) = self.resample {
            require_poses(scene, "--resample")?;
            resample::resample(scene, frames)?;
        }
        self.mounting.apply(scene, self.at.is_some())?;
        let recorded =
            self.recorded.as_ref().map(|(file, undo)| recorded_move(file, *undo, scene, target)).transpose()?;
        let is_on_earth = scene.convention.as_ref().is_some_and(Convention::is_earth_fixed);
        let (mut origin, mut shift, mut target) = (self.origin, None, target.cloned());
        if self.is_origin_at_center && recorded.is_some() {
            return Err(
                Error::usage("--origin auto does not go with --apply or --undo").with_help("convert in two steps")
            );
        } else if self.is_origin_at_center && target.as_ref().is_some_and(Convention::is_earth_fixed) {
            return Err(Error::usage("--origin auto leads to a local world, and cannot tell where on Earth one is")
                .with_help("say --origin LAT,LON,HEIGHT"));
        } else if self.is_origin_at_center && is_on_earth {
            origin = Some(origin::on_earth(scene)?);
        } else if self.is_origin_at_center {
            shift = Some(origin::on_map(scene)?);
        }
        if let Some(from) = scene.convention.as_ref().filter(|_| is_on_earth && origin.is_some() && target.is_none()) {
            scene.notes.note("the local world is east, north, up; --to names another");
            target = Some(format!("enu:axes={}", from.axes()).parse()?);
        }
        let (conversion, mut steps) = self.conversion(scene, target.as_ref(), origin)?;
        steps.splice(..0, recorded.or(shift));
        if self.level {
            let written = conversion.as_ref().map(Conversion::target).or(scene.convention.as_ref()).cloned();
            steps.extend(self.plan_level(scene, &steps, written)?);
        }
        if let Some(reference) = self.reference.clone() {
            require_poses(scene, "--align-to")?;
            let target = conversion.as_ref().map(Conversion::target).or(scene.convention.as_ref()).cloned();
            steps.push(align::plan(scene, &steps, reference, target.as_ref(), !self.no_scale)?);
        }
        // The Earth cannot be rebased or scaled, so the local world is.
        if conversion.as_ref().is_some_and(|conversion| conversion.target().is_earth_fixed()) && self.origin.is_some() {
            let mut moves = Vec::new();
            self.add_moves(scene, &mut moves)?;
            steps.splice(..0, moves);
        } else {
            self.add_moves(scene, &mut steps)?;
        }
        conversion.iter().for_each(|conversion| self.note_conversion(scene, conversion));

        let is_moved =
            self.level || origin.is_some() || self.rebase || self.recorded.is_some() || self.reference.is_some();
        let has_cameras = scene.rows == Rows::Poses && !self.object && scene.sequence != Sequence::Clip;
        Ok(Plan { conversion, steps, relies_on_up: has_cameras && !is_moved })
    }

    pub fn needs_every_frame(&self) -> bool {
        self.fps.is_some()
            || self.times.is_some()
            || self.resample.is_some()
            || self.reference.is_some()
            || self.at.is_some()
            || self.mounting.is_given()
            || self.level
            || self.is_origin_at_center
    }

    fn plan_level(&self, scene: &mut Scene, steps: &[Step], convention: Option<Convention>) -> Result<Option<Step>> {
        require_poses(scene, "--level")?;
        let convention = convention.ok_or_else(|| {
            Error::usage("--level needs to know the cameras' axes").with_help("name their convention with --from")
        })?;
        if self.rebase || self.reference.is_some() || convention.is_earth_fixed() {
            return Err(Error::usage("--level turns the world, so it does not go with --rebase, --align-to or `ecef`"));
        }
        let turned = |frame: &Frame| {
            let pose = steps.iter().fold(frame.pose, |pose, step| step.pose(pose));
            (pose.camera_to_world().rotation().to_matrix(), frame.shown_up())
        };
        Ok(level::plan(&Vec::from_iter(scene.frames.iter().map(turned)), &convention, &mut scene.notes))
    }

    /// Adds the moves of the world that follow the conversion.
    fn add_moves(&self, scene: &Scene, steps: &mut Vec<Step>) -> Result<()> {
        if self.rebase {
            require_poses(scene, "--rebase")?;
            let first = steps.iter().fold(scene.frames[0].pose, |pose, step| step.pose(pose));
            steps.push(Step::rigid(&first.world_to_camera().0));
        }
        match self.scale {
            Some(factor) if factor > 0.0 && factor.is_normal() => {
                steps.push(Step::Move(SimilarityMatrix3::from_scaling(factor)))
            }
            Some(factor) => return Err(Error::usage(format!("--scale is {factor}, expected a positive number"))),
            None => {}
        }
        Ok(())
    }

    /// The conversion to `target`, if the convention is to change, and the steps that make it.
    fn conversion(
        &self,
        scene: &Scene,
        target: Option<&Convention>,
        origin: Option<GeodeticOrigin>,
    ) -> Result<(Option<Conversion>, Vec<Step>)> {
        if self.local && !scene.frames().is_empty() {
            return Err(Error::usage("--local applies to points, and this file holds poses"));
        }
        if self.local && self.recorded.is_some() {
            return Err(Error::usage(
                "--apply and --undo move the world, and --local says that the points are not in it",
            ));
        }
        let Some(to) = target else {
            return origin.map_or(Ok((None, Vec::new())), |_| {
                Err(Error::usage("--origin needs a convention to convert to").with_help("name it with --to"))
            });
        };
        let from = scene.require_convention(to)?;
        if let Some(origin) = origin {
            if self.keep_world || self.object || self.local {
                return Err(Error::usage(
                    "--origin moves the world, so it does not go with --keep-world, --object or --local",
                ));
            }
            let EarthConversion { direct, steps } = EarthConversion::new(from, to, origin)?;
            return Ok((Some(direct), steps.into()));
        }
        for side in [from, to].into_iter().filter(|_| self.local) {
            side.settings.notation.require_no_mirror("--local points")?;
        }
        let own_frame = |convention: &Convention| {
            let mut convention = convention.clone();
            convention.settings.world = convention.axes();
            convention
        };
        let mut conversion = match (self.local, self.keep_world) {
            (true, _) => Conversion::new(&own_frame(from), &own_frame(to))?,
            // A world that stays may as well be the Earth.
            (_, true) if from.is_earth_fixed() => Conversion::of(from, to),
            _ => Conversion::new(from, to)?,
        };
        if self.keep_world {
            conversion = conversion.keep_world()?;
        }
        let conversion = if self.object { conversion.object() } else { conversion };
        Ok((Some(conversion.clone()), vec![Step::Convert(conversion)]))
    }

    fn note_conversion(&self, scene: &mut Scene, conversion: &Conversion) {
        if let Some(caution) = conversion.source().caution(conversion.target()) {
            scene.notes.note(caution);
        }
        if scene.frames().is_empty() && self.origin.is_none() && conversion.world() != conversion.local() {
            scene.notes.note(
                "the points were taken to be in the world; --local takes them in the camera's or body's own frame",
            );
        }
    }
}

fn require_poses(scene: &Scene, flag: &str) -> Result<()> {
    if scene.rows == Rows::Poses && !scene.frames.is_empty() {
        return Ok(());
    }
    Err(Error::usage(format!("{flag} needs poses, and the input has none")))
}
