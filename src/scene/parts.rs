//! What a scene has, for the note on what a format cannot hold.

use std::collections::BTreeSet;

use strum::{Display, IntoStaticStr};

use super::{Frame, Scene};

/// What a scene may have besides poses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Part {
    Timestamps,
    Names,
    Comments,
    Intrinsics,
    #[strum(serialize = "the zoom")]
    Zoom,
    Points,
    #[strum(serialize = "the curve between keys")]
    Curve,

    #[strum(serialize = "keypoints and tracks")]
    Keypoints,
    Rigs,
    #[strum(serialize = "depth bounds")]
    Bounds,
    #[strum(serialize = "the bounding sphere")]
    Sphere,
    #[strum(serialize = "clipping planes")]
    Clipping,
    #[strum(serialize = "the applied transform")]
    AppliedTransform,
    #[strum(serialize = "faces and other properties")]
    Mesh,
    #[strum(serialize = "velocities and biases")]
    ImuState,
    Covariances,
    #[strum(serialize = "other columns")]
    Columns,
    #[strum(serialize = "other arrays")]
    Arrays,
    #[strum(serialize = "normals and other vectors")]
    Vectors,
    #[strum(serialize = "other JSON keys")]
    Keys,
    #[strum(serialize = "other JSON keys of each frame")]
    FrameKeys,
}

impl Scene {
    pub(crate) fn parts(&self) -> BTreeSet<Part> {
        let any = |test: &dyn Fn(&Frame) -> bool| self.frames.iter().any(test);
        let imu = self.columns.as_ref().is_some_and(|columns| columns.imu_state.is_some());
        let own = [
            (Part::Timestamps, any(&|frame| frame.time.is_some())),
            (Part::Names, self.is_named()),
            (Part::Comments, !self.last_comments.is_empty() || any(&|frame| !frame.comments.is_empty())),
            (Part::Intrinsics, !self.lenses.is_empty()),
            (Part::Zoom, any(&|frame| frame.zoom != 1.0)),
            (Part::Points, !self.cloud.positions.is_empty()),
            (Part::Keypoints, any(&|frame| frame.image.as_ref().is_some_and(|image| !image.keypoints.is_empty()))),
            (Part::ImuState, imu),
            (Part::Covariances, self.frames.first().is_some_and(|frame| !frame.covariances.is_empty())),
            (Part::Columns, self.frames.first().is_some_and(|frame| !frame.cells.is_empty())),
            (Part::Vectors, self.frames.first().is_some_and(|frame| frame.vectors.len() > 3 * usize::from(imu))),
        ];
        let own = own.into_iter().filter_map(|(part, present)| present.then_some(part));
        let mut parts: BTreeSet<Part> =
            own.chain(self.attachments().filter_map(|attachment| attachment.part)).collect();
        if self.applied_transform.is_identity() {
            parts.remove(&Part::AppliedTransform);
        }
        parts
    }
}
