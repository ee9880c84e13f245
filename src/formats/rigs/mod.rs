//! The formats of animated bodies.

pub(super) mod bvh;
pub(super) mod dart;
pub(super) mod smpl;
