//! A glTF file's animation channels, and the buffers that hold them.

use std::{
    collections::{BTreeSet, HashMap},
    io::Read,
    rc::Rc,
};

use base64::Engine;
use nalgebra::{Quaternion, UnitQuaternion};

use crate::{
    Error, Interpolation, Result, Rotation,
    error::{notes::Notes, wording::quoted},
    geometry::pose::Rigid,
    io::{format::ReadContext, limits::MAX_GLTF_ANIMATION_NUMBERS, syntax::json::Node},
};

/// One animated property.
pub(super) struct Channel {
    pub times: Vec<f64>,
    values: Vec<f64>,
    width: usize,
    blend: Blend,
}

#[derive(Clone, Copy, PartialEq)]
enum Blend {
    Step,
    Linear,
    /// Each key is an in-tangent, a value and an out-tangent.
    Cubic,
}

impl Channel {
    pub fn at(&self, time: f64) -> Vec<f64> {
        let next = self.times.partition_point(|&key| key <= time);
        let part = |key: usize, part: usize| {
            let place = if self.blend == Blend::Cubic { 3 * key + part } else { key };
            &self.values[place * self.width..][..self.width]
        };
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.blend == Blend::Step || self.times[key] == time {
            return part(key, 1).into();
        }
        let (span, start, end) = (self.times[next] - self.times[key], part(key, 1), part(next, 1));
        let t = (time - self.times[key]) / span;
        if self.blend == Blend::Linear && self.width == 4 {
            let turned = |q: &[f64]| Rigid {
                rotation: Rotation::from(UnitQuaternion::new_normalize(Quaternion::new(q[3], q[0], q[1], q[2]))),
                ..Rigid::IDENTITY
            };
            return Interpolation::Linear.between(&turned(start), &turned(end), t).rotation.to_xyzw().into();
        }
        let blended = |i: usize| match self.blend {
            Blend::Cubic => {
                let slopes = t * (1.0 - t) * span * ((1.0 - t) * part(key, 2)[i] - t * part(next, 0)[i]);
                start[i] + (end[i] - start[i]) * t * t * (3.0 - 2.0 * t) + slopes
            }
            _ => start[i] + (end[i] - start[i]) * t,
        };
        (0..self.width).map(blended).collect()
    }
}

/// Reads channels when they are asked for, so that a mesh's buffer is never needed.
pub(super) struct Animations<'a> {
    root: &'a Node<'a>,
    /// For each node or camera, such as `/nodes/3`, the animations that move it, in the file's order.
    movers: HashMap<String, Vec<usize>>,
    /// The sampler of each animation and JSON pointer, such as `/nodes/3/rotation`.
    samplers: HashMap<(usize, String), Node<'a>>,
    channels: HashMap<String, Rc<Channel>>,
    /// The animations whose channels were read, and whether any other was passed over.
    used: BTreeSet<usize>,
    is_any_unused: bool,
    /// Buffers by their URI. A .glb's own has none.
    buffers: HashMap<Option<&'a str>, Rc<[u8]>>,
    /// How many more numbers may be read, since many channels can share one large accessor.
    room: usize,
}

impl<'a> Animations<'a> {
    /// `binary` is a .glb's own buffer.
    pub fn new(root: &'a Node<'a>, binary: Option<&[u8]>) -> Result<Self> {
        let (mut movers, mut samplers) = (HashMap::<String, Vec<usize>>::new(), HashMap::new());
        for (index, animation) in root.optional("animations", Node::items)?.into_iter().flatten().enumerate() {
            for channel in animation.require("channels")?.items()? {
                let target = channel.require("target")?;
                let pointer = match target.optional("node", Node::whole)? {
                    Some(node) => format!("/nodes/{node}/{}", target.require("path")?.string()?),
                    None => target.value["extensions"]["KHR_animation_pointer"]["pointer"]
                        .as_str()
                        .unwrap_or_default()
                        .into(),
                };
                movers.entry(owner(&pointer)).or_default().push(index);
                samplers
                    .entry((index, pointer))
                    .or_insert(animation.require("samplers")?.item_at(&channel.require("sampler")?)?);
            }
        }
        Ok(Self {
            root,
            movers,
            samplers,
            used: BTreeSet::new(),
            is_any_unused: false,
            channels: HashMap::new(),
            buffers: binary.map(|bytes| (None, bytes.into())).into_iter().collect(),
            room: MAX_GLTF_ANIMATION_NUMBERS,
        })
    }

    pub fn channel(
        &mut self,
        pointer: &str,
        width: usize,
        context: &mut ReadContext<'_>,
    ) -> Result<Option<Rc<Channel>>> {
        // Each animation is a take of its own, so a node follows only the first that moves it.
        let Some(movers) = self.movers.get(&owner(pointer)) else { return Ok(None) };
        let first = movers[0];
        self.is_any_unused |= movers.last() != Some(&first);
        let Some(sampler) = &self.samplers.remove(&(first, pointer.into())) else {
            return Ok(self.channels.get(pointer).cloned());
        };
        self.used.insert(first);
        let blend = match sampler.optional("interpolation", Node::string)? {
            None | Some("LINEAR") => Blend::Linear,
            Some("STEP") => Blend::Step,
            Some("CUBICSPLINE") => Blend::Cubic,
            Some(_) => return Err(sampler.require("interpolation")?.mismatch("LINEAR, STEP or CUBICSPLINE")),
        };

        let (times, mut values) = (
            self.floats(&sampler.require("input")?, 1, context)?,
            self.floats(&sampler.require("output")?, width, context)?,
        );
        let ascends = times.iter().all(|time| time.is_finite()) && times.is_sorted();
        if times.is_empty()
            || !ascends
            || values.len() != times.len() * width * if blend == Blend::Cubic { 3 } else { 1 }
        {
            return Err(Error::data(format!("{sampler}: expected ascending times, and a value for each")));
        }
        // Small integers leave a quaternion well off its length of 1.
        for quaternion in values.chunks_exact_mut(4).filter(|_| width == 4 && blend != Blend::Cubic) {
            let length = quaternion.iter().map(|part| part * part).sum::<f64>().sqrt();
            quaternion
                .iter_mut()
                .filter(|_| (1e-6..0.05).contains(&(length - 1.0).abs()))
                .for_each(|part| *part /= length);
        }
        let channel = Rc::new(Channel { times, values, width, blend });
        self.channels.insert(pointer.into(), channel.clone());
        Ok(Some(channel))
    }

    /// The names of the animations that were read.
    pub fn used(&self) -> impl Iterator<Item = Option<&'a str>> {
        self.used.iter().map(|&index| self.root.value["animations"][index]["name"].as_str())
    }

    pub fn warn_of_several(&self, notes: &mut Notes) {
        let names = self.used().map(|name| quoted(name.unwrap_or("unnamed"))).collect::<Vec<_>>().join(", ");
        if self.is_any_unused {
            notes.warn(format!("several animations move the same node, and only the first was read: {names}"));
        } else if self.used.len() > 1 {
            notes.warn(format!("separate animations were read as if they played together: {names}"));
        }
    }

    fn floats(&mut self, index: &Node<'a>, width: usize, context: &mut ReadContext<'_>) -> Result<Vec<f64>> {
        let accessor = self.root.require("accessors")?.item_at(index)?;
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1];
        let is_normalized = accessor.value["normalized"] == true;
        // Each reads its bytes as a number. An integer stands for its share of the type's largest.
        type Decode = fn(&[u8]) -> Option<f64>;
        let (size, decode): (usize, Decode) = match (accessor.require("componentType")?.whole()?, is_normalized) {
            (super::FLOAT, _) => (4, |bytes| Some(f32::from_le_bytes(*bytes.first_chunk()?).into())),
            (5120, true) => (1, |bytes| Some((f64::from(*bytes.first()? as i8) / 127.0).max(-1.0))),
            (5121, true) => (1, |bytes| Some(f64::from(*bytes.first()?) / 255.0)),
            (5122, true) => {
                (2, |bytes| Some((f64::from(i16::from_le_bytes(*bytes.first_chunk()?)) / 32767.0).max(-1.0)))
            }
            (5123, true) => (2, |bytes| Some(f64::from(u16::from_le_bytes(*bytes.first_chunk()?)) / 65535.0)),
            _ => (0, |_| None),
        };
        let view = self.root.require("bufferViews")?.item_at(&accessor.require("bufferView")?)?;
        let is_compressed =
            view.get("extensions").is_some_and(|extensions| extensions.value.to_string().contains("compression"));
        if size == 0 || is_compressed || accessor.value["type"] != kind || accessor.get("sparse").is_some() {
            return Err(Error::data(format!(
                "{accessor}: expected plain floats or normalized integers of the type {kind}"
            ))
            .with_hint("export without compression or sparse accessors"));
        }
        let whole = |node: &Node<'_>, key| Ok::<_, Error>(node.optional(key, Node::whole)?.unwrap_or(0) as usize);
        let (start, count) =
            (whole(&view, "byteOffset")? + whole(&accessor, "byteOffset")?, whole(&accessor, "count")?);
        let stride = whole(&view, "byteStride")?.max(size * width);
        self.room = self
            .room
            .checked_sub(count * width)
            .ok_or_else(|| Error::data("the animations are longer than the limit of 32000000 numbers"))?;
        let buffer = self.buffer(&view.require("buffer")?, context)?;
        let float = |index: usize| decode(buffer.get(start + index / width * stride + index % width * size..)?);
        (0..count * width)
            .map(float)
            .collect::<Option<_>>()
            .ok_or_else(|| Error::data(format!("{accessor} reaches past the end of its buffer")))
    }

    fn buffer(&mut self, index: &Node<'a>, context: &mut ReadContext<'_>) -> Result<Rc<[u8]>> {
        let buffer = self.root.require("buffers")?.item_at(index)?;
        if let Some(bytes) = self.buffers.get(&buffer.optional("uri", Node::string)?) {
            return Ok(bytes.clone());
        }
        let uri = buffer.require("uri")?.string()?;
        let mut bytes = Vec::new();
        match uri.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
            Some((_, data)) => {
                bytes = base64::prelude::BASE64_STANDARD
                    .decode(data)
                    .map_err(|error| Error::data(format!("{buffer}: {error}")))?
            }
            None => {
                let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
                let path = context.folder.map(|folder| folder.join(&*name)).filter(|path| path.is_file());
                let path = path.ok_or_else(|| {
                    Error::data(format!("the animation is in {}, which is not beside the file", quoted(&name)))
                })?;
                context.open(&path)?.read_to_end(&mut bytes)?;
            }
        }
        Ok(self.buffers.entry(Some(uri)).insert_entry(bytes.into()).get().clone())
    }
}

/// The node or camera that a pointer leads into.
fn owner(pointer: &str) -> String {
    pointer.split('/').take(3).collect::<Vec<_>>().join("/")
}
