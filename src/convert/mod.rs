//! Conversions of values between two conventions: points, rotations, poses, cameras and positions on the Earth.
//!
//! This module and `geometry` hold all of the crate's axis logic. Other code asks them for a conversion or for a
//! physical direction, and never flips a sign itself, so that a sign can be wrong in only one place.

pub(crate) mod camera;
pub(crate) mod conversion;
pub(crate) mod explain;
pub(crate) mod geodesy;
pub mod typed;
