//! The formats of animated bodies.

pub(super) mod dart;
