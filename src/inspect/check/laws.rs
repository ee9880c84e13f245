//! What every conversion must obey, measured in physical terms and without the conversion's own maps.

use nalgebra::{Point3, Vector3};

use crate::{
    Axes, Camera, CameraToWorld, Convention, Conversion, Direction, Intrinsics, Result, RotationKind, WrittenPose,
};

/// How far right, up and forward a vector reaches, in metres.
fn physical(axes: Axes, convention: &Convention, vector: Vector3<f64>) -> Vector3<f64> {
    Vector3::from([Direction::Right, Direction::Up, Direction::Forward].map(|way| axes.unit_vector(way).dot(&vector)))
        / convention.unit().per_meter()
}

/// The first law that `conversion` breaks for this pose and world point, in words.
pub(crate) fn broken(conversion: &Conversion, pose: CameraToWorld, point: Point3<f64>) -> Result<Option<&'static str>> {
    let (from, to) = (conversion.source(), conversion.target());
    let (new_pose, new_point) = (conversion.pose(pose), conversion.point(point));
    let reach = 1.0 + point.coords.amax() + pose.translation().amax();
    let near = |a: Vector3<f64>, b: Vector3<f64>| (a - b).amax() <= 1e-11 * reach;
    let same_pose = |a: CameraToWorld, b: CameraToWorld| {
        a.rotation().angle_to_radians(&b.rotation()) < 1e-11 && near(a.translation() / 1e3, b.translation() / 1e3)
    };
    let seen = |convention: &Convention, pose: CameraToWorld, point| {
        physical(convention.axes(), convention, pose.inverse().transform_point(point).coords)
    };

    // A point well in view, so that the pixel is not lost in rounding.
    let camera = Camera::new(
        from,
        Intrinsics::new([640, 480], [500.0, 450.0, 300.0, 260.0], crate::ImageConvention::OPENCV)?,
        pose,
    );
    let pixel = crate::ImageConvention::OPENCV.pixel_in(from.image(), [640, 480], [100.0, 50.0].into());
    let landed =
        conversion.camera(&camera).project(conversion.point(camera.back_project(pixel, reach)?)).visible_pixel();

    let mut as_written = true;
    let written = WrittenPose::new(RotationKind::Rotvec, &[0.0; 3])?.with_translation([0.0; 3])?;
    for kind in [RotationKind::Quat, RotationKind::Matrix, RotationKind::Rotvec, RotationKind::Euler] {
        let has_mirror = from.settings.notation.mirror.or(to.settings.notation.mirror).is_some();
        if kind == RotationKind::Matrix
            || (!has_mirror && (kind != RotationKind::Euler || from.euler().and(to.euler()).is_some()))
        {
            let result = conversion.written_pose(&written.rewritten(&pose.into(), from, kind)?, kind)?;
            as_written &= same_pose(result.to_pose(to)?.into(), new_pose);
        }
    }
    let laws = [
        (
            "a point stays where it is in the world",
            near(physical(from.world(), from, point.coords), physical(to.world(), to, new_point.coords)),
        ),
        ("the camera sees a point in the same place", near(seen(from, pose, point), seen(to, new_pose, new_point))),
        (
            "a point lands on the same pixel",
            landed.is_some_and(|landed| (landed - conversion.pixel([640, 480], pixel)).norm() < 1e-6),
        ),
        ("a pose stays a rigid motion", CameraToWorld::from_matrix(&new_pose.to_matrix()).is_ok()),
        (
            "world-to-camera is the inverse of camera-to-world",
            same_pose(conversion.pose(pose.inverse()).inverse(), new_pose),
        ),
        ("converting back restores the pose", same_pose(conversion.inverse().pose(new_pose), pose)),
        ("written numbers mean the same pose in each notation", as_written),
    ];
    Ok(laws.into_iter().find(|(_, holds)| !holds).map(|(law, _)| law))
}
