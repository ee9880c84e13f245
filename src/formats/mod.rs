//! Pose files: bytes to one scene model and back.

mod destination;
mod format;
mod input;
mod json;
mod matrix_folder;
mod neoverse;
mod notes;
mod number;
mod numpy;
mod output;
mod pipeline;
mod scene;
mod table;

pub use destination::abandon_unfinished_outputs;
pub use format::Format;
pub use input::Input;
pub use neoverse::{Trajectory, TrajectoryMode};
pub use notes::Note;
pub use output::Output;
pub use pipeline::FileConversion;
pub use scene::{Frame, Scene};
