//! Formats that are rows of numbers: text tables and NumPy arrays.

pub(super) mod csv;
pub(super) mod euroc;
pub(super) mod kitti;
pub(super) mod matrix;
pub(super) mod npy;
pub(super) mod npz;
pub(super) mod tum;
