//! The tree of frames that /tf and /tf_static describe, looked up as tf2 does.

use std::collections::BTreeMap;

use super::{MCAP, Names, attachments, messages::Stamped};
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
    places: BTreeMap<String, usize>,
    /// For each frame, its link to its parent.
    links: Vec<Link>,
    ignored: usize,
}

#[derive(Default)]
struct Link {
    is_static: bool,
    samples: Vec<Sample>,
    /// How many other transforms came with a stamp that it had already.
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
    /// The parent and the motion to it, unless that would take extrapolation.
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

    fn place(&mut self, name: String) -> usize {
        *self.places.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.links.push(Link::default());
            self.names.len() - 1
        })
    }

    pub fn add(&mut self, Stamped { nanoseconds, parent, child, numbers }: Stamped, is_static: bool) {
        let (numbers, child): ([f64; 7], _) = (crate::scene::padded(&numbers), child.unwrap_or_default());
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
        let (parent, child) = (self.place(parent), self.place(child));
        let link = &mut self.links[child];
        if is_static {
            link.samples.clear();
        }
        if is_static || !link.is_static {
            link.is_static = is_static;
            link.samples.push(Sample { nanoseconds, parent, numbers });
        }
    }

    /// A frame and its ancestors at a time, each with the motion from the frame to it. It stops where a link is not known.
    fn upward(&self, frame: usize, nanoseconds: i64) -> Vec<(usize, Rigid)> {
        let next = |(frame, motion): &(usize, Rigid)| {
            self.links[*frame].at(nanoseconds).map(|(parent, link)| (parent, link.after(motion)))
        };
        std::iter::successors(Some((frame, Rigid::IDENTITY)), next).take(MAX_TF_CHAIN.min(self.names.len())).collect()
    }

    /// The same by each link's last parent, whatever the time.
    fn ancestors(&self, frame: usize) -> Vec<usize> {
        std::iter::successors(Some(frame), |&frame| Some(self.links[frame].samples.last()?.parent))
            .take(MAX_TF_CHAIN.min(self.names.len()))
            .collect()
    }

    /// The child's poses in the parent, at the stamps of the moving link that is nearest to the child.
    pub fn path(&mut self, [parent_name, child_name]: &[String; 2], context: &mut ReadContext<'_>) -> Result<Scene> {
        for link in &mut self.links {
            link.samples.sort_by_key(|sample| sample.nanoseconds);
            link.samples.dedup_by(|later, first| {
                link.repeated += usize::from(later.nanoseconds == first.nanoseconds && later.numbers != first.numbers);
                later.nanoseconds == first.nanoseconds
            });
        }
        let links = || {
            let line = |(link, name): (&Link, &String)| {
                Some(format!("\n  {} → {}", quoted(&self.names[link.samples.last()?.parent]), quoted(name)))
            };
            self.links.iter().zip(&self.names).filter_map(line).take(100).collect::<String>()
        };
        let find = |name: &String| {
            let unknown = || Error::usage(format!("tf has no frame {}; it has:{}", quoted(name), links()));
            self.places.get(name).copied().ok_or_else(|| {
                unknown().with_hint(suggestion(name, &Vec::from_iter(self.names.iter().map(String::as_str))))
            })
        };
        let (parent, child) = (find(parent_name)?, find(child_name)?);
        let (from_child, from_parent) = (self.ancestors(child), self.ancestors(parent));
        if !from_child.iter().any(|frame| from_parent.contains(frame)) {
            return Err(Error::usage(format!(
                "no chain joins {} and {}; tf has:{}",
                quoted(parent_name),
                quoted(child_name),
                links()
            )));
        }
        let below = |own: &[usize], other: &[usize]| {
            Vec::from_iter(own.iter().take_while(|frame| !other.contains(frame)).copied())
        };
        let chain =
            below(&from_child, &from_parent).into_iter().chain(below(&from_parent, &from_child).into_iter().rev());
        let repeated: usize = chain.clone().map(|frame| self.links[frame].repeated).sum();
        if repeated > 0 {
            context.notes.warn(format!("{repeated} transforms of the chain repeat a stamp with another pose, and were ignored as tf2 ignores them; the clock may have restarted"));
        }
        let moving = chain.map(|frame| &self.links[frame]).find(|link| !link.is_static);
        let stamps = moving.map_or(vec![0], |link| link.samples.iter().map(|sample| sample.nanoseconds).collect());
        let direction = context.notation(&MCAP.info).direction;
        let frame = |&nanoseconds: &i64| {
            let parents = self.upward(parent, nanoseconds);
            let joined = |(frame, motion): (usize, Rigid)| {
                Some(parents.iter().find(|(other, _)| *other == frame)?.1.inverse().after(&motion))
            };
            let rigid = self.upward(child, nanoseconds).into_iter().find_map(joined)?;
            Some(Frame {
                time: Some(Timestamp::from_nanoseconds(nanoseconds)),
                ..Frame::new(Pose { direction, rigid })
            })
        };
        let frames: Vec<Frame> = stamps.iter().filter_map(frame).collect();
        match (frames.len(), stamps.len()) {
            (0, count) => {
                return Err(Error::data(format!("at none of the {count} stamps are all links of the chain known"))
                    .with_hint("their clocks may differ"));
            }
            (kept, count) if kept < count => context
                .notes
                .note(format!("left out, since tf never extrapolates: {} of the {count} stamps", count - kept)),
            _ if moving.is_none() => {
                context.notes.note("every link of the chain is static, so there is one pose, at time 0")
            }
            _ => {}
        }
        if self.ignored > 0 {
            context
                .notes
                .warn(format!("{} transforms are invalid, and were ignored as tf2 ignores them", self.ignored));
        }
        Ok(Scene {
            frames,
            attached: attachments(Names { topic: None, parent: parent_name.clone() }, child_name).into(),
            ..Scene::default()
        })
    }
}
