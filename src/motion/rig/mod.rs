//! Bodies with moving parts: skeletons, body models and eyes.

mod body;
mod eye;
mod skeleton;

pub(crate) use body::BodyChange;
pub use eye::Eye;
pub use skeleton::{Joint, Skeleton};
