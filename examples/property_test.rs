//! Property-tests a convention of your own, and your own conversion code.
//!
//! To use it, add `reaxis` with the `testing` feature to your `[dev-dependencies]`, and copy this
//! file and `rover.toml` into your `tests/` folder.

use reaxis::{Conversion, Registry, testing};

/// The hand-written code under test.
fn rover_to_unity([qx, qy, qz, qw]: [f64; 4], [x, y, z]: [f64; 3]) -> ([f64; 4], [f64; 3]) {
    ([qy, -qz, -qx, qw], [-y / 1000.0, z / 1000.0, x / 1000.0])
}

#[cfg_attr(test, test)]
fn main() -> Result<(), testing::Failure> {
    let mut registry = Registry::builtin();
    registry.load_str(include_str!("rover.toml"))?;
    testing::check_registry(&registry)?;

    let conversion = Conversion::new(&registry.get("rover")?, &registry.get("unity")?)?;
    testing::check_quaternion_poses(&conversion, rover_to_unity)
}
