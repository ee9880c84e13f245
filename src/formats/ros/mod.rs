//! The formats of robotics: ROS recordings and camera calibrations.

#[cfg(feature = "bags")]
pub(super) mod bag;
pub(super) mod calibration;
