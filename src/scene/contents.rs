//! Finding which parts a scene has.

use std::collections::BTreeSet;

use super::{Frame, Part, Scene};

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
