//! What reading and writing have in common for all formats.
//!
//! `syntax` turns bytes into cells, JSON, XML or arrays, and knows nothing of poses. `format` is the interface that each
//! format implements, and `output` makes files appear whole or not at all. A rule about messy text or about protecting
//! files is therefore written once, and every format inherits it.

pub(crate) mod format;
pub(crate) mod input;
pub(crate) mod limits;
pub(crate) mod output;
#[cfg(feature = "photos")]
pub(crate) mod photo;
pub(crate) mod syntax;
