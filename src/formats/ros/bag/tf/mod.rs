//! The frames that /tf and /tf_static describe, looked up as tf2 does.

mod link;
mod path;
mod tree;

pub(super) use path::read_path;
pub(super) use tree::Tree;
