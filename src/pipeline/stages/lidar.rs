//! Between the poses of KITTI's camera and those of its lidar, by the `Tr` of a calibration.
//!
//! Each sensor's poses have its own first pose as their world, so the world changes with the sensor: T becomes Tr⁻¹·T·Tr.

use crate::{Axes, Convention, Result, Scene, convert::conversion::Step, geometry::pose::Rigid};

pub(super) const LIDAR: &str = "kitti-velodyne";

/// A change from one sensor's poses to the other's.
#[derive(Clone, Copy)]
pub(super) struct SensorChange {
    /// The pose of the output's sensor in the input's, in metres.
    new_to_old: Rigid,
    /// The axes of the output's sensor.
    axes: Axes,
    pub leads_to_lidar: bool,
}

impl SensorChange {
    /// The change that two conventions ask for, if one is the lidar's, and the other is not.
    pub fn between(from: Option<&Convention>, to: Option<&Convention>, lidar_to_camera: Rigid) -> Option<Self> {
        let lidar_axes = LIDAR.parse::<Convention>().ok()?.axes();
        let has_axes = |convention: &Convention, axes: Axes| convention.axes() == axes && convention.world() == axes;
        let is_lidar = |convention: &Convention| convention.name() == LIDAR && has_axes(convention, lidar_axes);
        match (from?, to.is_some_and(is_lidar)) {
            (from, true) if has_axes(from, Axes::RDF) => {
                Some(Self { new_to_old: lidar_to_camera, axes: lidar_axes, leads_to_lidar: true })
            }
            (from, false) if is_lidar(from) => {
                Some(Self { new_to_old: lidar_to_camera.inverse(), axes: Axes::RDF, leads_to_lidar: false })
            }
            _ => None,
        }
    }

    pub fn apply(self, scene: &mut Scene, keeps_world: bool) -> Result<()> {
        let Some(mut convention) = scene.convention.clone() else { return Ok(()) };
        let new_to_old =
            Rigid { translation: self.new_to_old.translation * convention.unit().per_meter(), ..self.new_to_old };
        let sensor = if self.leads_to_lidar { "the lidar's" } else { "those of the camera `P0`" };
        scene.mount(new_to_old)?;
        convention.settings.axes = self.axes;
        if !keeps_world {
            scene.apply(&[Step::rigid(&new_to_old.inverse())])?;
            convention.settings.world = self.axes;
        }
        scene.convention = Some(convention);
        let world = if keeps_world { "" } else { ", in that sensor's own world" };
        scene.notes.note(format!("by the calibration's `Tr`, the poses are now {sensor}{world}"));
        Ok(())
    }
}
