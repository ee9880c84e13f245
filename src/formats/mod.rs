//! The file formats, grouped by the field that uses them.
//!
//! Each format is one file or folder with a `FormatDescriptor`, and has one line in `list`. A format only translates
//! between its bytes and a scene: it converts no axes, and decides nothing about options. `common` holds what several
//! formats share, and `layouts` reads and writes tables and arrays as a TOML layout describes them.

mod capture;
mod common;
mod engines;
mod facts;
mod layouts;
mod list;
mod listing;
mod meshes;
mod nerf;
mod rigs;
mod ros;
mod sfm;
mod tables;
mod unknown;
mod video;

pub(crate) use layouts::{file_in_folder, in_layout, keeping_layout};
pub use list::Format;
pub(crate) use list::descriptors;
pub(crate) use listing::LISTING;
pub(crate) use nerf::recorded::recorded_move;
pub(crate) use ros::calibration::{Calibrated, Mount, read as read_calibration};
pub(crate) use unknown::{explain_table_error, other_kind, unknown_json};
pub use video::neoverse::{Trajectory, TrajectoryMode};
