//! The tree of frames that /tf and /tf_static describe, looked up as tf2 does.

use std::collections::BTreeMap;

use super::{MCAP, RecordedNames, attachments, messages::Stamped};
use crate::{
    Error, Interpolation, Pose, Result, Rotation,
    error::wording::{quoted, suggestion},
    geometry::pose::Rigid,
    io::{format::ReadContext, limits::MAX_TF_CHAIN},
    scene::{Frame, Scene, Timestamp},
};

#[derive(Default)]
pub(super) struct Tree {
    names: Vec<String>,
    /// The index of each frame in `names` and `links`.
    indices: BTreeMap<String, usize>,
    /// For each frame, its link to its parent.
    links: Vec<Link>,
    /// How many transforms were invalid.
    ignored: usize,
}

#[derive(Default)]
struct Link {
    is_static: bool,
    samples: Vec<Sample>,
    /// How many transforms had the stamp of an earlier one, but a different pose.
    repeated: usize,
}

#[derive(Clone, Copy)]
struct Sample {
    nanoseconds: i64,
    parent: usize,
    /// A position, then a quaternion as xyzw.
    numbers: [f64; 7],
}

impl Sample {
    fn to_parent(self) -> Rigid {
        let [x, y, z, i, j, k, w] = self.numbers;
        let unit = nalgebra::UnitQuaternion::new_normalize(nalgebra::Quaternion::new(w, i, j, k));
        Rigid { rotation: Rotation::from(unit), translation: [x, y, z].into() }
    }
}

impl Link {
    /// The parent at this time and the transform to it, or `None` if that would need extrapolation.
    fn at(&self, nanoseconds: i64) -> Option<(usize, Rigid)> {
        let after = self.samples.partition_point(|sample| sample.nanoseconds <= nanoseconds);
        let before = if self.is_static { self.samples.last()? } else { self.samples.get(after.checked_sub(1)?)? };
        if self.is_static || before.nanoseconds == nanoseconds || self.samples.get(after)?.parent != before.parent {
            return Some((before.parent, before.to_parent()));
        }
        let after = self.samples[after];
        let fraction = (nanoseconds - before.nanoseconds) as f64 / (after.nanoseconds - before.nanoseconds) as f64;
        Some((before.parent, Interpolation::Linear.between(&before.to_parent(), &after.to_parent(), fraction)))
    }
}

impl Tree {
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    fn index_or_insert(&mut self, name: String) -> usize {
        *self.indices.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.links.push(Link::default());
            self.names.len() - 1
        })
    }

    pub fn add(&mut self, Stamped { nanoseconds, parent, child, numbers }: Stamped, is_static: bool) {
        let numbers: [f64; 7] = crate::scene::padded(&numbers);
        let child = child.unwrap_or_default();
        let is_unit = (numbers[3..].iter().map(|number| number * number).sum::<f64>() - 1.0).abs() < 0.01;
        if !is_unit
            || !numbers.iter().all(|number| number.is_finite())
            || parent == child
            || parent.is_empty()
            || child.is_empty()
        {
            self.ignored += 1;
            return;
        }
        let (parent, child) = (self.index_or_insert(parent), self.index_or_insert(child));
        let link = &mut self.links[child];
        // A static transform replaces all earlier ones, and only another static transform can replace it.
        if is_static {
            link.samples.clear();
        }
        if is_static || !link.is_static {
            link.is_static = is_static;
            link.samples.push(Sample { nanoseconds, parent, numbers });
        }
    }

    /// A frame and its ancestors at a time, each with the transform from the frame to that ancestor.
    /// The list stops at the first link that is not known at that time.
    fn transforms_to_ancestors(&self, frame: usize, nanoseconds: i64) -> Vec<(usize, Rigid)> {
        let next = |(frame, motion): &(usize, Rigid)| {
            self.links[*frame].at(nanoseconds).map(|(parent, link)| (parent, link.after(motion)))
        };
        std::iter::successors(Some((frame, Rigid::IDENTITY)), next).take(MAX_TF_CHAIN.min(self.names.len())).collect()
    }

    /// A frame and its ancestors regardless of time, following the last parent of each link.
    fn ancestors(&self, frame: usize) -> Vec<usize> {
        std::iter::successors(Some(frame), |&frame| Some(self.links[frame].samples.last()?.parent))
            .take(MAX_TF_CHAIN.min(self.names.len()))
            .collect()
    }

    /// Sorts each link's samples by time. Of several with the same stamp, the first is kept.
    fn sort_samples(&mut self) {
        for link in &mut self.links {
            link.samples.sort_by_key(|sample| sample.nanoseconds);
            link.samples.dedup_by(|later, first| {
                let is_same_time = later.nanoseconds == first.nanoseconds;
                if is_same_time && later.numbers != first.numbers {
                    link.repeated += 1;
                }
                is_same_time
            });
        }
    }

    /// Lists the links for an error, one on each line.
    fn describe_links(&self) -> String {
        let line = |(link, name): (&Link, &String)| {
            Some(format!("\n  {} → {}", quoted(&self.names[link.samples.last()?.parent]), quoted(name)))
        };
        self.links.iter().zip(&self.names).filter_map(line).take(100).collect()
    }

    fn require_frame(&self, name: &str) -> Result<usize> {
        self.indices.get(name).copied().ok_or_else(|| {
            let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
            Error::usage(format!("tf has no frame {}; it has:{}", quoted(name), self.describe_links()))
                .with_hint(suggestion(name, &names))
        })
    }

    /// The links from `child` up to the nearest common ancestor and then down to `parent`, if the two are connected.
    fn chain(&self, parent: usize, child: usize) -> Option<Vec<&Link>> {
        let (from_child, from_parent) = (self.ancestors(child), self.ancestors(parent));
        let steps_up = from_child.iter().position(|frame| from_parent.contains(frame))?;
        let steps_down = from_parent.iter().position(|frame| from_child.contains(frame))?;
        let frames = from_child[..steps_up].iter().chain(from_parent[..steps_down].iter().rev());
        Some(frames.map(|&frame| &self.links[frame]).collect())
    }

    /// The transform from `child` to `parent`, if all the links between them are known at this time.
    fn look_up(&self, parent: usize, child: usize, nanoseconds: i64) -> Option<Rigid> {
        let from_parent = self.transforms_to_ancestors(parent, nanoseconds);
        for (ancestor, child_to_ancestor) in self.transforms_to_ancestors(child, nanoseconds) {
            if let Some((_, parent_to_ancestor)) = from_parent.iter().find(|(other, _)| *other == ancestor) {
                return Some(parent_to_ancestor.inverse().after(&child_to_ancestor));
            }
        }
        None
    }

    /// The child's poses in the parent, at the stamps of the moving link that is nearest to the child.
    pub fn path(&mut self, [parent_name, child_name]: &[String; 2], context: &mut ReadContext<'_>) -> Result<Scene> {
        self.sort_samples();
        let (parent, child) = (self.require_frame(parent_name)?, self.require_frame(child_name)?);
        let Some(chain) = self.chain(parent, child) else {
            return Err(Error::usage(format!(
                "no chain joins {} and {}; tf has:{}",
                quoted(parent_name),
                quoted(child_name),
                self.describe_links()
            )));
        };
        let repeated: usize = chain.iter().map(|link| link.repeated).sum();
        if repeated > 0 {
            context.notes.warn(format!(
                "{repeated} transforms of the chain repeat a stamp with another pose, and were ignored as tf2 ignores \
                 them; the clock may have restarted"
            ));
        }
        let moving = chain.iter().find(|link| !link.is_static);
        let stamps = moving.map_or(vec![0], |link| link.samples.iter().map(|sample| sample.nanoseconds).collect());
        let direction = context.notation(&MCAP.info).direction;
        let mut frames = Vec::new();
        for &nanoseconds in &stamps {
            if let Some(rigid) = self.look_up(parent, child, nanoseconds) {
                let time = Some(Timestamp::from_nanoseconds(nanoseconds));
                frames.push(Frame { time, ..Frame::new(Pose { direction, rigid }) });
            }
        }
        let count = stamps.len();
        if frames.is_empty() {
            return Err(Error::data(format!("at none of the {count} stamps are all links of the chain known"))
                .with_hint("their clocks may differ"));
        }
        if frames.len() < count {
            let left_out = count - frames.len();
            context.notes.note(format!("left out, since tf never extrapolates: {left_out} of the {count} stamps"));
        } else if moving.is_none() {
            context.notes.note("every link of the chain is static, so there is one pose, at time 0");
        }
        if self.ignored > 0 {
            context
                .notes
                .warn(format!("{} transforms are invalid, and were ignored as tf2 ignores them", self.ignored));
        }
        Ok(Scene {
            frames,
            attached: attachments(RecordedNames { topic: None, parent: parent_name.clone() }, child_name).into(),
            ..Scene::default()
        })
    }
}
