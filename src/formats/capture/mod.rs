//! The formats of scanning apps on phones.

pub(super) mod polycam;
pub(super) mod record3d;
pub(super) mod scanner_app;
