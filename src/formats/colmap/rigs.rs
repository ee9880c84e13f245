//! Rigs and frames. Where a model has them, they, and not its images, say where the cameras are.

use std::collections::HashMap;

use super::fields::{FieldReader, FieldWriter};
use crate::{Error, Pose, Result, Rotation, convention::Notation, conversion::Step, pose::Rigid};

/// A kind of sensor and its id.
type Sensor = (usize, u32);
const CAMERA: usize = 1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rigs {
    pub(super) rigs: Vec<Rig>,
    pub(super) frames: Vec<RigFrame>,
}

#[derive(Clone, Debug)]
pub(super) struct Rig {
    id: u32,
    /// Each sensor with its rig-to-sensor transform. The first is the reference, and has none.
    sensors: Vec<(Sensor, Option<Rigid>)>,
}

#[derive(Clone, Debug)]
pub(super) struct RigFrame {
    id: u32,
    rig: u32,
    pose: Pose,
    /// What each sensor took. For a camera, that is an image's id.
    data: Vec<(Sensor, u64)>,
}

pub(super) fn read_rigid(fields: &mut impl FieldReader, notation: Notation) -> Result<Result<Rigid>> {
    let (quaternion, translation) = (fields.numbers("a quaternion")?, fields.numbers::<3>("a translation")?);
    Ok(Rotation::from_quaternion(notation.quaternion, quaternion)
        .and_then(|rotation| Rigid::new(rotation, translation.into())))
}

pub(super) fn write_rigid<const BINARY: bool>(fields: &mut FieldWriter<'_, BINARY>, rigid: &Rigid, notation: Notation) {
    fields.numbers(&rigid.rotation.to_quaternion(notation.quaternion));
    fields.numbers(rigid.translation.as_slice());
}

fn read_sensor(fields: &mut impl FieldReader) -> Result<Sensor> {
    Ok((fields.sensor_kind()?, fields.id("a sensor's id")?))
}

fn write_sensor<const BINARY: bool>(fields: &mut FieldWriter<'_, BINARY>, (kind, id): Sensor) {
    fields.sensor_kind(kind);
    fields.whole(4, id);
}

impl Rig {
    pub fn read(fields: &mut impl FieldReader, notation: Notation) -> Result<Self> {
        let mut rig = Self { id: fields.id("a rig's id")?, sensors: Vec::new() };
        for index in 0..fields.id("a count of sensors")? {
            let sensor = read_sensor(fields)?;
            let is_placed = index > 0 && fields.whole(1, "0 or 1")? != 0;
            rig.sensors.push((sensor, if is_placed { Some(read_rigid(fields, notation)??) } else { None }));
        }
        Ok(rig)
    }

    pub fn write<const BINARY: bool>(&self, fields: &mut FieldWriter<'_, BINARY>, notation: Notation) {
        fields.whole(4, self.id);
        fields.whole(4, self.sensors.len() as u64);
        for (index, (sensor, place)) in self.sensors.iter().enumerate() {
            write_sensor(fields, *sensor);
            if index > 0 {
                fields.whole(1, place.is_some());
            }
            place.iter().for_each(|place| write_rigid(fields, place, notation));
        }
        fields.end_line();
    }
}

impl RigFrame {
    /// The inner error is an invalid pose, which may be skipped.
    pub fn read(fields: &mut impl FieldReader, notation: Notation) -> Result<Result<Self>> {
        let (id, rig, rigid) = (fields.id("a frame's id")?, fields.id("a rig's id")?, read_rigid(fields, notation)?);
        let mut data = Vec::new();
        for _ in 0..fields.id("a count of data")? {
            data.push((read_sensor(fields)?, fields.whole(8, "an image's id")?));
        }
        Ok(rigid.map(|rigid| Self { id, rig, pose: Pose { direction: notation.direction, rigid }, data }))
    }

    pub fn write<const BINARY: bool>(&self, fields: &mut FieldWriter<'_, BINARY>, notation: Notation) {
        fields.whole(4, self.id);
        fields.whole(4, self.rig);
        write_rigid(fields, &self.pose.directed_for_quaternion(notation.direction), notation);
        fields.whole(4, self.data.len() as u64);
        for &(sensor, data) in &self.data {
            write_sensor(fields, sensor);
            fields.whole(8, data);
        }
        fields.end_line();
    }
}

impl Rigs {
    /// Each image's pose: its frame's, followed by its camera's place on the rig.
    pub(super) fn poses(&self) -> Result<HashMap<u64, Pose>> {
        let sensors = self.rigs.iter().flat_map(|rig| {
            rig.sensors.iter().enumerate().map(|(index, (sensor, place))| ((rig.id, *sensor), (index, place)))
        });
        let places: HashMap<_, _> = sensors.collect();
        let mut poses = HashMap::new();
        for frame in &self.frames {
            for &(sensor, image) in frame.data.iter().filter(|((kind, _), _)| *kind == CAMERA) {
                let pose = match places.get(&(frame.rig, sensor)) {
                    Some((0, _)) => frame.pose,
                    Some((_, Some(place))) => crate::WorldToCamera(place.after(&frame.pose.world_to_camera().0)).into(),
                    _ => {
                        return Err(Error::data(format!(
                            "frame {} uses camera {}, which has no place on rig {}",
                            frame.id, sensor.1, frame.rig
                        )));
                    }
                };
                poses.insert(image, pose);
            }
        }
        Ok(poses)
    }

    /// Whether any rig has more than one sensor. Otherwise the images say all that the rigs do.
    pub fn is_needed(&self) -> bool {
        self.rigs.iter().any(|rig| rig.sensors.len() > 1)
    }

    pub fn apply(&mut self, step: &Step) {
        self.frames.iter_mut().for_each(|frame| frame.pose = step.pose(frame.pose));
        let places = self.rigs.iter_mut().flat_map(|rig| &mut rig.sensors).filter_map(|(_, place)| place.as_mut());
        places.for_each(|place| *place = step.local_rigid(place));
    }
}
