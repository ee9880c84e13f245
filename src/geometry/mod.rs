//! Axes, rotations and poses: the mathematics that everything else is built on.
//!
//! Nothing here reads a file or knows a framework's name. A change of axes is kept as a signed permutation, and not as
//! a matrix product, so that converting a number only moves it or changes its sign, and never rounds it.

pub(crate) mod axes;
pub(crate) mod pose;
pub(crate) mod rotation;
