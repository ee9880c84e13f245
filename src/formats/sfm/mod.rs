//! The formats of structure from motion and photogrammetry.

pub(super) mod bundler;
pub(super) mod colmap;
pub(super) mod meshroom;
pub(super) mod metashape;
pub(super) mod mvsnet;
pub(super) mod nvm;
pub(super) mod open3d;
pub(super) mod open3d_log;
pub(super) mod openmvg;
pub(super) mod opensfm;
pub(super) mod projection;
pub(super) mod realitycapture;
