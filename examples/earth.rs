//! A drone's pose over Munich, in Earth-fixed coordinates and as the angles to type into Unity.

use reaxis::{Conversion, EarthConversion, GeodeticOrigin, RotationKind, WrittenPose};

fn main() -> reaxis::Result<()> {
    let roll_pitch_yaw = WrittenPose::new(RotationKind::Euler, &[10.0, 20.0, 30.0])?;
    let in_unity = Conversion::between("dji", "unity")?.written_pose(&roll_pitch_yaw, RotationKind::Euler)?;
    println!("in Unity: {:?}", in_unity.numbers());
    assert_eq!(in_unity.numbers(), [-20.0, 30.0, -10.0]);

    let munich = GeodeticOrigin::from_degrees(48.137, 11.575, 520.0)?;
    let to_ecef = EarthConversion::new(&"dji".parse()?, &"ecef".parse()?, munich)?;
    let pose =
        to_ecef.written_pose(&roll_pitch_yaw.with_translation([448.65, -188.17, -76.67])?, RotationKind::Quat)?;
    println!("in ECEF: wxyz {:.6?} at {:.3?}", pose.numbers(), pose.translation());
    assert!(pose.translation().is_some_and(|[x, _, _]| (x - 4_177_760.370_222).abs() < 1e-6));
    Ok(())
}
