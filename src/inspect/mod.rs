//! Ways to find out whether data is right, without converting it.
//!
//! A wrong convention gives another valid pose, so no reader can refuse it. Instead, `detect` weighs the evidence in a
//! file, `verify` compares cameras with their `photos`, `view` draws the cameras, and `check` and
//! `layout_check` test a user's own definitions against known answers.

pub(crate) mod check;
#[cfg(feature = "formats")]
pub(crate) mod detect;
#[cfg(feature = "formats")]
pub(crate) mod layout_check;
#[cfg(feature = "photos")]
pub(crate) mod photos;
#[cfg(feature = "photos")]
pub(crate) mod verify;
#[cfg(feature = "formats")]
pub(crate) mod view;
