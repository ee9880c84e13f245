//! Reading a glTF file's cameras through the node hierarchy.

use std::{collections::HashMap, rc::Rc};

use nalgebra::{Matrix4, Quaternion, UnitQuaternion, Vector3};

use super::{
    FORMAT,
    animation::{Animations, Channel},
    camera::Titles,
};
use crate::{
    CameraPath, Error, Result,
    io::{format::ReadContext, limits::MAX_DEPTH, syntax::json::Node},
    scene::{Attachment, Frame, Scene},
};

/// A node's transform to its parent.
enum Local {
    Matrix(Matrix4<f64>),
    /// The translation, rotation and scale, each with any channel that animates it.
    Parts([(Vec<f64>, Option<Rc<Channel>>); 3]),
}

impl Local {
    fn read(
        node: &Node<'_>,
        index: usize,
        animations: &mut Animations<'_>,
        context: &mut ReadContext<'_>,
    ) -> Result<Self> {
        if let Some(matrix) = node.get("matrix") {
            return Ok(Self::Matrix(Matrix4::from_column_slice(&matrix.numbers(&[16])?)));
        }
        let mut part = |key: &str, default: &[f64]| -> Result<_> {
            let rest = node.optional(key, |node| node.numbers(&[default.len()]))?.unwrap_or(default.into());
            Ok((rest, animations.channel(&format!("/nodes/{index}/{key}"), default.len(), context)?))
        };
        Ok(Self::Parts([
            part("translation", &[0.0; 3])?,
            part("rotation", &[0.0, 0.0, 0.0, 1.0])?,
            part("scale", &[1.0; 3])?,
        ]))
    }

    fn channels(&self) -> impl Iterator<Item = &Rc<Channel>> {
        let parts = if let Self::Parts(parts) = self { &parts[..] } else { &[] };
        parts.iter().filter_map(|(_, channel)| channel.as_ref())
    }

    fn at(&self, time: f64) -> Matrix4<f64> {
        match self {
            Self::Matrix(matrix) => *matrix,
            Self::Parts(parts) => {
                let [t, q, s] = parts
                    .each_ref()
                    .map(|(rest, channel)| channel.as_ref().map_or_else(|| rest.clone(), |channel| channel.at(time)));
                let rotation =
                    crate::Rotation::from(UnitQuaternion::new_unchecked(Quaternion::new(q[3], q[0], q[1], q[2])))
                        .to_matrix();
                crate::geometry::pose::homogeneous(
                    &(rotation * nalgebra::Matrix3::from_diagonal(&Vector3::from_row_slice(&s))),
                    &Vector3::from_row_slice(&t),
                )
            }
        }
    }
}

/// `chain` runs from the camera's node up to the root.
fn to_world(chain: &[Local], time: f64) -> Matrix4<f64> {
    let mut matrix = chain.iter().fold(Matrix4::identity(), |below, local| local.at(time) * below);
    // A camera takes no scale from its node.
    for mut column in
        matrix.fixed_view_mut::<3, 3>(0, 0).column_iter_mut().filter(|column| (column.norm() - 1.0).abs() > 1e-6)
    {
        column.normalize_mut();
    }
    matrix
}

pub(super) fn read(root: &Node<'_>, binary: Option<&[u8]>, context: &mut ReadContext<'_>) -> Result<Scene> {
    let nodes: Vec<Node<'_>> = root.optional("nodes", Node::items)?.into_iter().flatten().collect();
    let mut parents = HashMap::new();
    for (parent, node) in nodes.iter().enumerate() {
        for child in node.optional("children", Node::items)?.into_iter().flatten() {
            if parents.insert(child.whole()? as usize, parent).is_some() {
                return Err(Error::data(format!("{child}: the node has a second parent")));
            }
        }
    }
    let mut animations = Animations::new(root, binary)?;
    let mut scene = Scene::default();
    let (notation, mut evaluated) = (context.notation(&FORMAT.info), 0);
    let (cameras, mut any_moves) = (nodes.iter().filter(|node| node.get("camera").is_some()).count(), false);
    for (index, node) in nodes.iter().enumerate() {
        let Some(camera_index) = node.get("camera") else { continue };
        let camera = root.require("cameras")?.item_at(&camera_index)?;
        let lineage: Vec<usize> =
            std::iter::successors(Some(index), |child| parents.get(child).copied()).take(MAX_DEPTH + 1).collect();
        if lineage.len() > MAX_DEPTH {
            return Err(Error::data(format!(
                "{node} is its own ancestor, or is nested deeper than the limit of {MAX_DEPTH}"
            )));
        }
        let chain = lineage
            .iter()
            .map(|&index| Local::read(&nodes[index], index, &mut animations, context))
            .collect::<Result<Vec<_>>>()?;
        let zoom = animations.channel(&format!("/cameras/{}/perspective/yfov", camera_index.whole()?), 1, context)?;
        let mut times: Vec<f64> = chain
            .iter()
            .flat_map(Local::channels)
            .chain(&zoom)
            .flat_map(|channel| channel.times.iter().copied())
            .collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let is_still = times.is_empty();
        let attached = super::camera::attached(&camera, zoom.is_some())?;
        let name = node.optional("name", Node::string)?;
        if cameras == 1 {
            scene.attached = attached.clone();
            scene.attached.push(Attachment::inert(Titles {
                node: name.map(String::from),
                animation: animations.used().next().flatten().map(String::from),
            }));
        }
        any_moves |= !is_still;
        evaluated += times.len().max(1);
        if evaluated > CameraPath::MAX_FRAMES {
            return Err(Error::data(format!(
                "the cameras have more than the limit of {} frames",
                CameraPath::MAX_FRAMES
            )));
        }
        let pose_at = |time: f64| notation.read_matrix(to_world(&chain, time).transpose().as_slice());
        if cameras == 1 && times.iter().all(|&time| pose_at(time).is_ok()) {
            scene.attach_curve(super::curve::between(&times, |time| pose_at(time).ok()));
        }
        for time in if is_still { vec![f64::NAN] } else { times } {
            let Some(pose) = context.accept(pose_at(time), node)? else {
                continue;
            };
            let frame = Frame {
                name: name.filter(|_| is_still).map(Into::into),
                lens: super::camera::lens(&camera, zoom.as_ref().map(|channel| channel.at(time)[0]))?
                    .map(|lens| scene.add_lens(lens)),
                attached: attached.clone(),
                // The shortest digits of an f32 are what its writer meant.
                ..Frame::new(pose).with_seconds((time as f32).to_string().parse().unwrap_or(time))
            };
            scene.frames.push(frame);
        }
    }
    if evaluated == 0 {
        return Err(Error::data("no node has a camera").with_hint("exporters often leave cameras out unless asked"));
    }
    animations.warn_of_several(&mut context.notes);
    if cameras > 1 && any_moves {
        context.notes.warn(format!("the file has {cameras} cameras and some are animated; their poses are listed one camera after another, not as one path"));
    }

    if root.get("meshes").is_some() || nodes.len() > cameras {
        context
            .notes
            .note("only the cameras are read, each with its pose in the world, and not the meshes or other nodes");
    }
    if nodes
        .iter()
        .filter(|node| node.get("camera").is_some())
        .any(|node| node.get("extras").or(node.get("extensions")).is_some())
    {
        context.notes.note("the `extras` and `extensions` of the cameras' nodes are left out");
    }
    Ok(scene)
}
