//! The formats of point clouds, meshes and splats.

pub(super) mod ply;
