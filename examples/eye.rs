//! An eye looks at a target while a camera films it, in PyEtSimul's millimetres.

use reaxis::{
    Camera, Convention, Eye, Intrinsics,
    nalgebra::{Point3, Vector3},
};

fn main() -> reaxis::Result<()> {
    let convention: Convention = "pyetsimul".parse()?;
    let (eye_center, up) = (Point3::new(0.0, 0.0, -500.0), Vector3::y());

    let rest = convention.look_at(eye_center, Point3::origin(), up)?;
    let eye = Eye::new(&convention, rest).with_fovea_degrees(6.0, 2.0)?;
    let pupil = eye.look_at(Point3::new(100.0, 50.0, 0.0))?.transform_point(Point3::new(0.0, 0.0, -9.0));

    let intrinsics = Intrinsics::new([1280, 1024], [2880.0, 2880.0, 0.0, 0.0], convention.image())?;
    let camera = Camera::new(&convention, intrinsics, convention.look_at(Point3::origin(), eye_center, up)?);
    let pixel = camera.project(pupil).visible_pixel();
    println!("the pupil is seen at {pixel:.2?} from the image's centre");
    assert!(pixel.is_some_and(|pixel| pixel.x > 0.0 && pixel.y < 0.0));
    Ok(())
}
