//! Arrays too large to hold, such as a point or a depth for each pixel. They are converted as they are copied.

use std::io::Write;

use nalgebra::Point3;

use crate::{
    AngleUnit, CameraToWorld, Error, Result,
    convention::{
        Notation,
        layout::{ArrayRole, ArraySpec},
    },
    convert::conversion::Step,
    error::{Message, Setting, message, notes::Notes, wording::quoted},
    formats::common::table::Codec,
    io::{
        limits::MAX_POINTS_ALONE,
        syntax::{
            npy::Scalar,
            npz::{ArchiveWriter, Member},
        },
    },
    scene::{Cloud, Columns, Frame, PointSource, Records, Scene, columns::EMPTY_SLOTS},
};

/// An array that a layout explains, with the steps that it has yet to take.
#[derive(Clone, Debug)]
pub(super) struct Map {
    member: Member,
    scalar: Scalar,
    content: Content,
    steps: Vec<Step>,
}

#[derive(Clone, Debug)]
enum Content {
    Points,
    Lengths,
    Poses(Box<Codec>),
}

impl Map {
    /// `None` if the array is not what `spec` says, or cannot be changed in place.
    pub fn new(member: &Member, spec: &ArraySpec, notation: Notation) -> Option<Self> {
        let array = member.header().ok()?;
        let scalar = array.scalar().filter(|_| array.is_float())?;
        let content = match (spec.role, &array.shape[..], &spec.columns) {
            (ArrayRole::Points, [.., 3], _) => Content::Points,
            (ArrayRole::Lengths, ..) => Content::Lengths,
            (ArrayRole::MorePoses, &[.., rows @ (3 | 4), 4], None) => {
                Content::poses(Columns::matrix(4 * rows), notation)?
            }
            (ArrayRole::MorePoses, shape, Some(names)) if spec.fit(shape).is_some() => {
                Content::poses(Columns::named(names).ok()?, notation)?
            }
            _ => return None,
        };
        let map = Self { member: member.clone(), scalar, content, steps: Vec::new() };
        if let Content::Poses(codec) = &map.content {
            let record = map.record();
            member
                .for_each_piece(record, |_, piece| {
                    piece.chunks_exact(record).try_for_each(|row| map.decode(codec, row).map(drop))
                })
                .ok()?;
        }
        Some(map)
    }

    /// How many bytes change together.
    fn record(&self) -> usize {
        self.scalar.size()
            * match &self.content {
                Content::Points => 3,
                Content::Lengths => 1,
                Content::Poses(codec) => codec.columns.roles.len(),
            }
    }

    fn decode(&self, codec: &Codec, row: &[u8]) -> Result<Frame> {
        let (mut slots, mut frame) = (EMPTY_SLOTS, Frame::new(CameraToWorld::IDENTITY));
        numbers(codec).for_each(|(place, slot)| slots[slot] = self.scalar.get(row, place));
        codec.decode(&slots, &mut frame).map(|()| frame)
    }

    pub fn write(&self, archive: &mut ArchiveWriter<impl Write>, notation: Notation) -> Result<()> {
        let Self { member, scalar, steps, .. } = self;
        let (scale, is_idle) = (steps.iter().map(Step::scale).product::<f64>(), steps.iter().all(Step::is_idle));
        let written = match &self.content {
            Content::Lengths if scale != 1.0 => {
                archive.copy_changed(member, self.record(), |bytes| scalar.set(bytes, 0, scalar.get(bytes, 0) * scale))
            }
            Content::Points if !is_idle => archive.copy_changed(member, self.record(), |bytes| {
                let point = steps.iter().fold(point(*scalar, bytes), |point, step| step.point(point));
                (0..3).try_for_each(|axis| scalar.set(bytes, axis, point[axis]))
            }),
            Content::Poses(codec) if !is_idle || codec.notation.direction != notation.direction => {
                let mut target = codec.clone();
                target.notation.direction = notation.direction;
                archive.copy_changed(member, self.record(), |bytes| {
                    let (mut frame, mut slots) = (self.decode(codec, bytes)?, EMPTY_SLOTS);
                    frame.apply(steps, codec.columns.rows())?;
                    target.encode(&frame, &mut slots);
                    numbers(codec).try_for_each(|(place, slot)| scalar.set(bytes, place, slots[slot]))
                })
            }
            _ => archive.copy(member),
        };
        written.map_err(|error| if error.is_io() { error } else { error.within(quoted(member.name())) })
    }
}

impl Content {
    fn poses(columns: Columns, notation: Notation) -> Option<Self> {
        Some(Self::Poses(Box::new(Codec::new(columns, notation, None, AngleUnit::Degrees).ok()?)))
    }
}

/// The place in a row, and the slot, of each number of a pose.
fn numbers(codec: &Codec) -> impl Iterator<Item = (usize, usize)> {
    codec.columns.roles.iter().enumerate().filter_map(|(place, role)| Some((place, role.slot()?)))
}

fn point(scalar: Scalar, bytes: &[u8]) -> Point3<f64> {
    [0, 1, 2].map(|axis| scalar.get(bytes, axis)).into()
}

impl Records for Map {
    fn converted(&self, steps: &[Step]) -> Result<Self> {
        Ok(Self { steps: [&self.steps, steps].concat(), ..self.clone() })
    }
}

pub(crate) fn has_point_map(scene: &Scene) -> bool {
    scene.attached.all::<Map>().any(|(map, _)| matches!(map.content, Content::Points))
}

/// A point for each pixel, as a cloud.
#[derive(Debug)]
pub(super) struct PointMap {
    pub points: Member,
    pub colors: Option<Member>,
    /// More than this many are thinned evenly.
    pub most: usize,
}

impl PointMap {
    /// The colour of every `step`th pixel, if the images are as many as the points and have their shape.
    fn colors(&self, shape: &[usize], step: usize, count: usize) -> Result<Vec<[u8; 3]>> {
        let Some((member, array)) = self.colors.as_ref().and_then(|member| Some((member, member.header().ok()?)))
        else {
            return Ok(Vec::new());
        };
        let plane = match (shape, &array.shape[..]) {
            _ if shape == array.shape => 1,
            ([before @ .., height, width, 3], [own @ .., 3, rows, columns])
                if (before, height, width) == (own, rows, columns) =>
            {
                height * width
            }
            _ => return Ok(Vec::new()),
        };
        let Some(scalar) = array.scalar() else { return Ok(Vec::new()) };
        let mut colors = vec![[0; 3]; count.div_ceil(step)];
        let full = if array.is_float() { 255.0 } else { 1.0 };
        member.for_each_piece(3 * scalar.size(), |start, piece| {
            let (first, length) = (start / scalar.size(), piece.len() / scalar.size());
            // A run is one channel of neighbouring pixels.
            for run in first / plane..(first + length).div_ceil(plane) {
                let places = (run * plane).max(first)..((run + 1) * plane).min(first + length);
                let pixel_at = |place: usize| run / 3 * plane + place - run * plane;
                let skipped = pixel_at(places.start).next_multiple_of(step) - pixel_at(places.start);
                for place in places.skip(skipped).step_by(step) {
                    colors[pixel_at(place) / step][run % 3] = (scalar.get(piece, place - first) * full).round() as u8;
                }
            }
            Ok(())
        })?;
        Ok(colors)
    }
}

impl PointSource for PointMap {
    fn read(&self, notes: &mut Notes) -> Result<Cloud> {
        let (array, name) = (self.points.header()?, quoted(self.points.name()));
        let unusual = || {
            Error::data(format!("{name} is not stored as little-endian floats in C order"))
                .with_hint("save it with np.ascontiguousarray(points, np.float32)")
        };
        let scalar = array.scalar().filter(|_| array.is_float()).ok_or_else(unusual)?;
        let (record, width) = (3 * scalar.size(), array.shape.iter().rev().nth(1).copied().unwrap_or(1));
        let count = array.data_length() / record;
        // A step that shares a factor with the width would take only some of the columns.
        let shares_factor = |step: usize| {
            (2..=step.min(1000)).any(|factor| step.is_multiple_of(factor) && width.is_multiple_of(factor))
        };
        let step = (count.div_ceil(self.most).max(1)..)
            .take(100)
            .find(|&step| !shares_factor(step))
            .unwrap_or(count.div_ceil(self.most).max(1));
        let mut positions = Vec::new();
        self.points.for_each_piece(record, |start, piece| {
            let skipped = (start / record).next_multiple_of(step) - start / record;
            positions.extend(piece.chunks_exact(record).skip(skipped).step_by(step).map(|bytes| point(scalar, bytes)));
            Ok(())
        })?;
        if step > 1 {
            let more = if self.most < MAX_POINTS_ALONE {
                message!("; ", Setting::Array.to(self.points.name()), " converts them all")
            } else {
                Message::default()
            };
            notes.note(message!("of the {count} points of {name}, one in {step} is taken", more));
        }
        let mut colors = self.colors(&array.shape, step, count)?;
        let is_finite = |point: &Point3<f64>| point.iter().all(|number| number.is_finite());
        let (mut are_finite, taken) = (positions.iter().map(is_finite), positions.len());
        colors.retain(|_| are_finite.next() == Some(true));
        positions.retain(is_finite);
        if positions.len() < taken {
            notes.note(format!("{} points of {name} are not finite, and are left out", taken - positions.len()));
        }
        Ok(Cloud { positions, colors, ..Cloud::default() })
    }
}
