//! The formats of radiance fields and Gaussian splatting.

pub(super) mod camera_path;
pub(super) mod gaussian_splatting;
pub(super) mod idr;
pub(super) mod llff;
pub(super) mod recorded;
pub(super) mod transforms;
