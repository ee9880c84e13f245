//! The native part of the Python package. It holds no geometry, and uses only the crate's public API.

mod arrays;
/// The command itself: it is the wheel's `reaxis`, and its parser is the one list of flags.
#[path = "../../src/cli/mod.rs"]
mod cli;
mod commands;
mod convention;
mod conversion;
mod errors;
mod keywords;
mod scene;
mod testing;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        commands::{flags, main, run},
        convention::{Convention, Registry},
        conversion::Conversion,
        scene::Scene,
        testing::check,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
