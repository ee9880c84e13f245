//! The formats of game engines and animation programs.

pub(super) mod chan;
pub(super) mod fbx;
pub(super) mod gltf;
mod programs;
pub(super) mod usd;
