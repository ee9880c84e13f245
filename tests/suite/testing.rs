use proptest::prelude::*;
use reaxis::{
    Conversion, Registry,
    nalgebra::{Matrix3, Matrix4, Vector3, Vector4},
    testing::{self, Failure, Mistake::*},
};

use crate::support::*;

fn between(from: &str, to: &str) -> Conversion {
    Conversion::between(from, to).unwrap()
}

fn flip_yz() -> Matrix4<f64> {
    Matrix4::from_diagonal(&Vector4::new(1.0, -1.0, -1.0, 1.0))
}

#[test]
fn right_code_passes_even_in_f32() -> Result<(), Failure> {
    testing::check_points(&between("opencv", "unreal"), |[x, y, z]| {
        [z, x, -y].map(|metres| f64::from(metres as f32 * 100.0))
    })?;
    testing::check_quaternions(&between("opencv", "unity"), |[x, y, z, w]| [x, -y, z, -w])?;
    testing::check_euler_degrees(&between("ned", "unity"), |[roll, pitch, yaw]| [-pitch, yaw + 360.0, -roll])?;
    testing::check_pose_matrices(&between("opencv", "opengl").keep_world()?, |m| m * flip_yz())?;
    testing::check_pose_matrices(&between("colmap", "opengl"), |m| flip_yz() * m.try_inverse().unwrap() * flip_yz())
}

#[test]
fn each_usual_mistake_is_caught_and_named() {
    let (to_gl, flip, to_ned) =
        (between("opencv", "opengl"), flip_yz(), Matrix3::new(0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0));
    let half_turn = Matrix3::from_diagonal(&Vector3::new(-1.0, -1.0, 1.0));
    for (result, expected) in [
        (testing::check_pose_matrices(&to_gl, |m| m * flip), &[OneSideOnly][..]),
        (testing::check_pose_matrices(&to_gl, |m| flip * m), &[OneSideOnly]),
        (testing::check_rotation_matrices(&between("opencv", "ned"), |m| to_ned * m), &[OneSideOnly]),
        (
            testing::check_quaternions(&between("opencv", "unity"), |[x, y, z, w]| [x, -y, z, w]),
            &[QuaternionNotMirrored],
        ),
        (
            testing::check_quaternion_poses(&between("opengl", "unity"), |q, [x, y, z]| (q, [x, y, -z])),
            &[QuaternionNotMirrored],
        ),
        (testing::check_quaternions(&between("opencv", "ned"), |[x, y, z, w]| [z, x, y, w]), &[QuaternionOrder]),
        (testing::check_quaternions(&between("ned", "ros"), |[x, y, z, w]| [x, -y, -z, w]), &[QuaternionOrder]),
        (testing::check_pose_matrices(&to_gl, |m| (flip * m * flip).transpose()), &[Transposed]),
        (testing::check_pose_matrices(&between("opencv:row-vectors", "opengl"), |m| flip * m * flip), &[Transposed]),
        (
            testing::check_rotation_matrices(&between("opencv:w2c", "pytorch3d"), |m| half_turn * m * half_turn),
            &[Transposed],
        ),
        (testing::check_pose_matrices(&between("colmap", "opengl"), |m| flip * m * flip), &[PoseDirection]),
        (
            testing::check_quaternion_poses(&between("colmap", "opencv"), |[w, x, y, z], t| ([x, y, z, w], t)),
            &[PoseDirection],
        ),
        (testing::check_points(&between("opencv", "unreal"), |[x, y, z]| [z, x, -y]), &[ForgottenUnit]),
        (testing::check_pose_matrices(&between("pyetsimul", "opencv"), |m| flip * m * flip), &[ForgottenUnit]),
        (testing::check_points(&between("opencv", "ned"), |[x, y, z]| [y, z, x]), &[InverseMap]),
        (testing::check_pose_matrices(&between("pyetsimul", "opencv"), |m| m * flip), &[ForgottenUnit, OneSideOnly]),
        (testing::check_points(&to_gl, |[x, y, z]| if x > 1e6 { [f64::NAN; 3] } else { [x, -y, -z] }), &[]),
    ] {
        let failure = result.unwrap_err();
        assert_eq!(failure.mistakes(), expected, "{failure}");
    }
}

#[test]
fn a_failure_shrinks_to_a_small_case() {
    let failure = testing::check_points(&between("opencv", "unreal"), |[x, y, z]| [z, x, -y]).unwrap_err().to_string();
    let input = failure.lines().nth(1).unwrap().replace(['[', ']'], " ");
    assert_eq!(numbers(&input).iter().map(|number| number.abs()).sum::<f64>(), 1.0, "{failure}");
    assert_has(failure, &["returned", "expected", "likely mistake: the unit is forgotten"]);
}

#[test]
fn a_registry_passes_only_on_known_answers_that_hold() {
    let check = |toml: &str| {
        let mut registry = Registry::builtin();
        registry.load_str(toml).unwrap();
        testing::check_registry(&registry)
    };
    let rover = include_str!("../../examples/rover.toml");
    check(rover).unwrap();
    assert_has(check(&rover.replace("FLU", "FRD")).unwrap_err(), &["axes = \"FLU\""]);
    assert_has(check("[conventions.bare]\naxes = 'FLU'").unwrap_err(), &["no known answers"]);
    assert!(testing::check_registry(&Registry::builtin()).is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_strategies_cameras_see_their_own_image((convention, camera) in testing::any_convention().prop_flat_map(|c| (Just(c.clone()), testing::any_camera(&c)))) {
        let [_, _, cx, cy] = camera.intrinsics().fx_fy_cx_cy();
        let point = camera.back_project([cx + 3.0, cy - 4.0].into(), 1e3).unwrap();
        assert_near(camera.project(point).visible_pixel().unwrap().coords.as_slice(), &[cx + 3.0, cy - 4.0], 1e-5);
        prop_assert_eq!(camera.intrinsics().image(), convention.image());
    }
}
