//! Poses an SMPL skeleton in DART's z-up world, and reads its head in OpenNeuro's y-up world.

use reaxis::{Conversion, Joint, Rotation, Skeleton, nalgebra::Vector3};

fn main() -> reaxis::Result<()> {
    let conversion = Conversion::between("dart", "openneuro")?;
    let skeleton = Skeleton::smpl();

    // Each joint sits 10 cm above its parent; the root stands 5 m to the right and faces right.
    let mut joints = vec![Joint::new(Rotation::IDENTITY, Vector3::new(0.0, 0.1, 0.0))?; 22];
    joints[0] = Joint::new(conversion.source().orientation_at_heading_degrees(90.0)?, Vector3::new(-5.0, 0.0, 1.0))?;

    let head = skeleton.forward_kinematics(&skeleton.convert(&conversion, &joints)?)?[15];
    let heading = conversion.target().heading_degrees(head.rotation())?;
    println!("the head is at {:.2}, heading {heading}°", head.position());
    assert!((head.translation() - Vector3::new(5.0, 1.5, 0.0)).norm() < 1e-12 && heading == 90.0);
    Ok(())
}
