//! The camera paths that steer video generation models.

pub(super) mod motionctrl;
pub(super) mod neoverse;
pub(super) mod re10k;
pub(super) mod recammaster;
pub(super) mod worldplay;
