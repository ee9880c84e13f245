//! The one route from an input to a result.
//!
//! ```text
//! options ─▶ plan
//! input ─▶ identify ─▶ read ─▶ resolve the convention ─▶ check ─▶ stages ─▶ Prepared ─▶ write | into_scene | inspect
//! ```
//!
//! Every input takes this route, whether it comes from the command, from Rust or from Python, and whether it is the
//! main input or a reference beside it. So a check that is added here protects them all. `route` has the steps in
//! order, `stages` has each change to a scene, and `write` has the ending that makes files. Streaming and the fast path
//! are only ways of executing the same steps, after the same checks. The pipeline asks each format to describe itself,
//! and names none.

mod checks;
mod fast_path;
mod file_conversion;
mod geodetic;
mod identify;
mod image_pairing;
mod input;
mod name_order;
mod open;
mod output;
mod plan;
mod report;
mod route;
mod stages;
mod stream;
mod unused;
mod up;
mod write;

pub use file_conversion::FileConversion;
pub use image_pairing::ImagePairing;
pub use input::Input;
pub use output::Output;
pub use plan::SortKey;
#[cfg(feature = "photos")]
pub(crate) use stages::pairing::{PairedImages, image_named};
