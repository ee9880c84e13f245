use proptest::prelude::*;
use reaxis::{
    AngleUnit::{Degrees, Radians},
    CameraToWorld, Convention, EulerConvention, Rotation,
    nalgebra::{Matrix3, Matrix4, Rotation3, Vector3},
};

use crate::support::*;

/// The product that a sequence's name spells, from nalgebra's rotations about an axis.
fn spelled(name: &str, listed: [f64; 3]) -> Matrix3<f64> {
    let (kind, letters) = name.split_once('-').unwrap();
    let axes: Vec<usize> = letters.chars().map(|letter| "xyz".find(letter).unwrap()).collect();
    let factor = |step: usize| {
        let angle = listed[if axes[0] == axes[2] { step } else { axes[step] }];
        Rotation3::from_axis_angle(&Vector3::ith_axis(axes[step]), angle.to_radians()).into_inner()
    };
    if kind == "intrinsic" { factor(0) * factor(1) * factor(2) } else { factor(2) * factor(1) * factor(0) }
}

#[test]
fn all_24_sequences_on_a_grid_that_includes_and_grazes_gimbal_lock() {
    assert_eq!(EulerConvention::all().count(), 24);
    let grazing = [0.0, 1e-13, -1e-10, 1e-7, -1e-4];
    for euler in EulerConvention::all() {
        let name = euler.to_string();
        let letters = &name.as_bytes()[10..];
        let middle_place = if letters[0] == letters[2] { 1 } else { usize::from(letters[1] - b'x') };
        for middle in [-90.0, 0.0, 37.0, 90.0, 180.0].into_iter().flat_map(|angle| grazing.map(|off| angle + off)) {
            for (a, b) in [(0.0, 0.0), (25.0, -140.0), (180.0, 90.0)] {
                let mut angles = vec![a, b];
                angles.insert(middle_place, middle);
                let angles: [f64; 3] = angles.try_into().unwrap();
                let (rotation, expected) =
                    (Rotation::from_euler(euler, Degrees, angles).unwrap(), spelled(&name, angles));
                assert_near(rotation.to_matrix().as_slice(), expected.as_slice(), 1e-14);
                assert_near(spelled(&name, rotation.to_euler(euler, Degrees)).as_slice(), expected.as_slice(), 1e-12);
                if middle == 37.0 {
                    assert_eq!(rotation.to_euler(euler, Degrees), angles, "{name}");
                }
            }
        }
    }
}

#[test]
fn at_gimbal_lock_the_roll_is_zero() {
    let euler = "intrinsic-zyx".parse().unwrap();
    let rotation = Rotation::from_euler(euler, Degrees, [10.0, 90.0, 30.0]).unwrap();
    assert_eq!(rotation.to_euler(euler, Degrees), [0.0, 90.0, 20.0]);
}

/// Measured with three.js, MuJoCo, Blender, USD and Babylon.js; Unreal's is CARLA's formula.
#[test]
fn frameworks_reference_numbers() {
    for (names, xyzw) in [
        ("threejs mujoco", [0.127679, 0.144878, 0.268536, 0.943714]),
        ("blender usd ros gazebo", [0.038135, 0.189308, 0.239298, 0.951549]),
        ("babylonjs unity direct3d godot", [0.127679, 0.144878, 0.239298, 0.951549]),
        ("unreal carla", [-0.038135, -0.189308, 0.239298, 0.951549]),
    ] {
        for name in names.split(' ') {
            let euler = name.parse::<Convention>().unwrap().euler().unwrap();
            assert_near(&Rotation::from_euler(euler, Degrees, [10.0, 20.0, 30.0]).unwrap().to_xyzw(), &xyzw, 1e-6);
            assert_near(&Rotation::from_xyzw(xyzw).unwrap().to_euler(euler, Degrees), &[10.0, 20.0, 30.0], 1e-3);
        }
    }
    let rows = [0.813798, -0.440970, -0.378522, 0.469846, 0.882564, -0.018028, 0.342020, -0.163176, 0.925417];
    assert_near(&numbers(&ok("convert --from carla --to carla --euler 10,20,30 --as matrix").out), &rows, 1e-6);
    assert_eq!(ok("convert --from unreal --to ros --euler 10,20,30").out, "10 -20 -30\n");
}

#[test]
fn what_is_not_a_rotation_is_named() {
    let turn = Rotation3::from_euler_angles(0.1, 0.2, 0.3).into_inner();
    let cause = |matrix: Matrix3<f64>| Rotation::from_matrix(&matrix).unwrap_err();
    assert_has(cause(turn * 1.02), &["scale", "1.0200"]);
    assert_has(cause(-turn), &["mirror"]);
    assert_has(cause(turn * f64::NAN), &["lost frame"]);
    assert_has(cause(Matrix3::repeat(0.577)), &["right angles"]);
    assert_has(Rotation::from_xyzw([0.0; 4]).unwrap_err(), &["zero"]);
    assert_has(Rotation::from_xyzw([0.0, 0.0, 0.0, 1.011]).unwrap_err(), &["length 1.0110"]);
    assert!(Rotation::from_xyzw([0.0, 0.0, 0.0, 1.009]).is_ok());
    let transposed = Matrix4::new_translation(&Vector3::new(1.0, 2.0, 3.0)).transpose();
    assert_has(CameraToWorld::from_matrix(&transposed).unwrap_err(), &["transposed", ":row-vectors"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn representations_agree_with_nalgebra(q in any_quaternion(), index in 0..24_usize, negated: [bool; 3]) {
        let matrix = q.to_rotation_matrix().into_inner();
        assert_near(Rotation::from(q).to_matrix().as_slice(), matrix.as_slice(), 1e-14);
        assert_near(&Rotation::from_matrix(&matrix).unwrap().to_xyzw(), (q.coords * q.w.signum()).as_slice(), 1e-14);
        assert_near(Rotation::from(q).to_rotvec_radians().as_slice(), q.scaled_axis().as_slice(), 1e-12);
        assert_near(Rotation::from_rotvec_radians(q.scaled_axis()).unwrap().to_matrix().as_slice(), matrix.as_slice(), 1e-12);

        let euler = EulerConvention::all().nth(index).unwrap().with_negated(negated);
        let angles = Rotation::from(q).to_euler(euler, Radians);
        let plain = [0, 1, 2].map(|i| angles[i].to_degrees() * if negated[i] { -1.0 } else { 1.0 });
        assert_near(spelled(&euler.to_string(), plain).as_slice(), matrix.as_slice(), 1e-12);
    }

    #[test]
    fn an_imperfect_matrix_is_kept_truly_inverted_and_projected_to_the_nearest(q in any_quaternion(), noise in [any_vector(), any_vector(), any_vector()]) {
        let matrix = q.to_rotation_matrix().into_inner() + Matrix3::from_columns(&noise) * 2e-5;
        let rotation = Rotation::from_matrix(&matrix).unwrap();
        prop_assert_eq!(rotation.to_matrix(), matrix);
        assert_near((rotation.inverse().to_matrix() * matrix).as_slice(), Matrix3::identity().as_slice(), 1e-14);
        let svd = matrix.svd(true, true);
        let nearest = svd.u.unwrap() * svd.v_t.unwrap();
        assert_near(rotation.to_unit_quaternion().to_rotation_matrix().matrix().as_slice(), nearest.as_slice(), 1e-9);
    }
}
