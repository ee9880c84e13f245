//! Output files that appear whole or not at all, and that replace no input by mistake.

mod destination;
mod target;

pub(crate) use destination::Destination;
pub use destination::abandon_unfinished_outputs;
