//! The worked examples of Mo Kari's "Camera Conventions, Transforms, and Conversions", with its
//! slips corrected.

use reaxis::{
    AngleUnit::Degrees,
    Axes, CameraToWorld, Convention, Conversion, Handedness, Rotation,
    nalgebra::{Matrix3, Matrix4, Point3, Vector3},
};

use crate::support::*;

fn about(angles: [f64; 3]) -> Rotation {
    Rotation::from_euler("intrinsic-xyz".parse().unwrap(), Degrees, angles).unwrap()
}

#[test]
fn there_are_2256_conversions() {
    assert_eq!(Axes::all().flat_map(|a| Axes::all().filter(move |b| a != *b)).count(), 2256);
}

#[test]
fn table_of_frameworks() {
    let right = [
        ("arkit opengl blender instant-ngp nerfstudio", "RUB"),
        ("open3d opencv", "RDF"),
        ("pytorch3d", "LUF"),
        ("dji ned", "FRD"),
    ];
    for (names, axes, hand) in right.map(|(names, axes)| (names, axes, Handedness::Right)).into_iter().chain([(
        "unity",
        "RUF",
        Handedness::Left,
    )]) {
        for convention in names.split(' ').map(|name| name.parse::<Convention>().unwrap()) {
            assert_eq!((convention.axes().to_string().as_str(), convention.handedness()), (axes, hand));
        }
    }
}

#[test]
fn a_step_forward_and_a_left_turn_in_arkit() {
    let forward = "RUB".parse::<Axes>().unwrap().unit_vector(reaxis::Direction::Forward);
    let step = CameraToWorld::new(Rotation::IDENTITY, forward).unwrap();
    assert_eq!(step.transform_point(Point3::origin()), Point3::new(0.0, 0.0, -1.0));
    assert_eq!(about([0.0, 90.0, 0.0]).to_matrix(), Matrix3::new(0.0, 0.0, 1.0, 0.0, 1.0, 0.0, -1.0, 0.0, 0.0));
}

#[test]
fn a_pose_is_t_times_r_and_its_inverse_is_the_extrinsics() {
    let (r, t) = (Matrix3::new(1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, -1.0, 0.0), Vector3::new(1.0, 2.0, 3.0));
    let pose = CameraToWorld::new(Rotation::from_matrix(&r).unwrap(), t).unwrap();
    assert_eq!(pose.to_matrix(), Matrix4::new_translation(&t) * r.to_homogeneous());
    assert_ne!(pose.to_matrix(), r.to_homogeneous() * Matrix4::new_translation(&t));
    assert_eq!(pose.inverse().to_matrix(), r.transpose().to_homogeneous() * Matrix4::new_translation(&-t));
    assert_eq!(pose.inverse().translation(), Vector3::new(-1.0, 3.0, -2.0));
}

#[test]
fn arkit_to_ned() {
    let conversion = Conversion::between("arkit", "ned").unwrap();
    assert_eq!(
        conversion.world().permutation().to_matrix::<f64>(),
        Matrix3::new(0.0, 0.0, -1.0, 1.0, 0.0, 0.0, 0.0, -1.0, 0.0)
    );
    assert_eq!(conversion.point(Point3::new(1.0, 0.0, 0.0)), Point3::new(0.0, 1.0, 0.0));

    let in_arkit = Matrix3::new(0.0, 1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
    let in_ned = Matrix3::new(1.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0);
    assert_eq!(about([0.0, 0.0, -90.0]).to_matrix(), in_arkit);
    assert_eq!(conversion.world().rotation(Rotation::from_matrix(&in_arkit).unwrap()).to_matrix(), in_ned);
    assert_eq!(conversion.orientation(Rotation::from_matrix(&in_arkit).unwrap()).to_matrix(), in_ned);
}

#[test]
fn ned_to_unity() {
    let map = Conversion::between("ned", "unity").unwrap().world().permutation();
    assert_eq!(map.to_matrix::<f64>(), Matrix3::new(0.0, 1.0, 0.0, 0.0, 0.0, -1.0, 1.0, 0.0, 0.0));
    assert_eq!(map.determinant(), -1);
    // Unity counts nose down and right side up as positive.
    assert_eq!(ok("convert --from dji --to unity --euler 10,20,30").out, "-20 30 -10\n");
}
