//! What a scene has, for the note on what a format cannot hold.

use strum::Display;

use super::{Detail, Frame, Scene};
use crate::formats::{numpy::Archive, table::Layout};

/// What a scene may have besides poses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Part {
    Timestamps,
    Names,
    Comments,
    Intrinsics,
    #[strum(serialize = "the zoom")]
    Zoom,
    Points,
    #[strum(serialize = "keypoints and tracks")]
    Keypoints,
    Rigs,
    #[strum(serialize = "depth bounds")]
    Bounds,
    #[strum(serialize = "the applied transform")]
    History,
    #[strum(serialize = "faces and other properties")]
    Mesh,
    #[strum(serialize = "velocities and biases")]
    ImuState,
    #[strum(serialize = "other columns")]
    Columns,
    #[strum(serialize = "other arrays")]
    Arrays,
    #[strum(serialize = "normals and other vectors")]
    Vectors,
    #[strum(serialize = "other JSON keys of each frame")]
    FrameKeys,
    #[strum(serialize = "other JSON keys")]
    Keys,
}

impl Scene {
    pub(crate) fn parts(&self) -> Vec<Part> {
        let any = |test: &dyn Fn(&Frame) -> bool| self.frames.iter().any(test);
        let any_detail = |test: &dyn Fn(&Detail) -> bool| any(&|frame| frame.detail.as_deref().is_some_and(test));
        let table = self.table.as_ref();
        let imu = table.is_some_and(|table| table.columns.imu_state().is_some());
        let original = self.original.as_deref();
        let parts = [
            (Part::Timestamps, any(&|frame| frame.time.is_some())),
            (Part::Names, self.is_named()),
            (
                Part::Comments,
                table.is_some_and(Layout::has_comments)
                    || !self.last_comments.is_empty()
                    || any(&|frame| !frame.comments.is_empty()),
            ),
            (Part::Intrinsics, !self.lenses.is_empty()),
            (Part::Zoom, any(&|frame| frame.zoom != 1.0)),
            (Part::Points, !self.cloud.positions.is_empty()),
            (
                Part::Keypoints,
                any_detail(&|detail| matches!(detail, Detail::Colmap { keypoints, .. } if !keypoints.is_empty())),
            ),
            (Part::Rigs, self.colmap.iter().flat_map(|colmap| &colmap.rigs).any(|rigs| rigs.is_needed())),
            (Part::Bounds, any_detail(&|detail| matches!(detail, Detail::Bounds(_)))),
            (
                Part::History,
                !self.history.is_identity()
                    && original.is_some_and(|original| original.members.contains_key("applied_transform")),
            ),
            (Part::Mesh, self.ply.as_ref().is_some_and(|ply| ply.has_more_than_points())),
            (Part::ImuState, imu),
            (Part::Columns, self.frames.first().is_some_and(|frame| !frame.cells.is_empty())),
            (Part::Vectors, self.frames.first().is_some_and(|frame| frame.vectors.len() > 3 * usize::from(imu))),
            (Part::Arrays, self.archive.as_ref().is_some_and(Archive::has_others)),
            (Part::Keys, original.is_some_and(|original| original.has_unknown) || !self.keyframes.is_empty()),
            (Part::FrameKeys, any_detail(&|detail| matches!(detail, Detail::Json(original) if original.has_unknown))),
        ];
        parts.into_iter().filter_map(|(part, present)| present.then_some(part)).collect()
    }
}
