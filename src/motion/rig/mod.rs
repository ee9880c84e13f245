//! Bodies with moving parts: skeletons and eyes.

mod eye;
mod skeleton;

pub use eye::Eye;
pub use skeleton::{Joint, Skeleton};
