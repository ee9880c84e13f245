//! Where one sensor is on another: KITTI's lidar, the calibrations of VINS and nuScenes, and Metashape's rigs.

use reaxis::nalgebra::{Isometry3, Vector3};
use serde_json::json;

use crate::support::*;

fn cells(pose: Isometry3<f64>) -> Vec<f64> {
    pose.to_matrix().transpose().as_slice()[..12].to_vec()
}

fn words(numbers: &[f64]) -> String {
    numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
}

fn mount() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(-0.01, -0.06, -0.28), Vector3::new(1.2, -1.2, 1.21))
}

fn pose() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(4.5, -0.3, 60.0), Vector3::new(0.02, 0.3, 0.01))
}

fn rotation_rows(pose: Isometry3<f64>) -> Vec<f64> {
    pose.rotation.to_rotation_matrix().matrix().transpose().as_slice().to_vec()
}

#[test]
fn kittis_tr_leads_from_the_camera_to_the_lidar_and_back() {
    let calibration = format!(
        "P0: 700 0 600 0 0 700 180 0 0 0 1 0\nP1: 700 0 600 -350 0 700 180 0 0 0 1 0\nTr: {}\n",
        words(&cells(mount()))
    );
    let lidar = mount().inverse() * pose() * mount();
    let folder = Folder::with(&[
        ("camera.txt", &words(&cells(pose()))),
        ("lidar.txt", &words(&cells(lidar))),
        ("calib.txt", &calibration),
    ]);
    for (arguments, expected) in [
        ("camera.txt --from kitti --to kitti-velodyne --strict", lidar),
        ("camera.txt --from kitti --to kitti-velodyne --camera P0 --strict", lidar),
        ("camera.txt --from kitti --to kitti-velodyne --keep-world", pose() * mount()),
        ("lidar.txt --from kitti-velodyne --to kitti --strict", pose()),
        ("lidar.txt --from kitti-velodyne --to kitti --camera P1", pose() * Isometry3::translation(0.5, 0.0, 0.0)),
        ("camera.txt --from kitti --to kitti --camera P0", pose()),
    ] {
        let run = folder.ok(&format!("convert {arguments} --calibration calib.txt"));
        assert_near(&numbers(&run.out), &cells(expected), 1e-9);
    }
    folder.fails(
        "convert camera.txt --from kitti --to kitti-velodyne --calibration calib.txt --camera P1",
        2,
        &["the lidar's"],
    );
    folder.fails(
        "convert camera.txt --from opengl --to kitti-velodyne --calibration calib.txt --camera P0 --strict",
        1,
        &["`Tr`"],
    );
}

#[test]
fn every_calibration_puts_the_camera_on_the_body() {
    let [x, y, z, w] = mount().rotation.coords.into();
    let translation: [f64; 3] = mount().translation.into();
    let k = [[410, 0, 318], [0, 412, 241], [0, 0, 1]];
    let nuscenes = json!([
        { "token": "t1", "sensor_token": "s1", "rotation": [1, 0, 0, 0], "translation": [0, 0, 0], "camera_intrinsic": [] },
        { "token": "t2", "sensor_token": "s2", "rotation": [1, 0, 0, 0], "translation": [0, 0, 0], "camera_intrinsic": k },
        { "token": "t3", "sensor_token": "s3", "rotation": [w, x, y, z], "translation": translation, "camera_intrinsic": k },
    ]);
    let pinhole = "%YAML:1.0\nmodel_type: PINHOLE\nimage_width: 640\nimage_height: 480\n\
        distortion_parameters: {k1: -0.2, k2: 0.05, p1: 0.001, p2: 0.002}\nprojection_parameters: {fx: 410, fy: 412, cx: 318, cy: 241}\n";
    let fisheye = "model_type: KANNALA_BRANDT\nimage_width: 640\nimage_height: 480\n\
        projection_parameters: {k2: 0.1, k3: 0.2, k4: 0.3, k5: 0.4, mu: 410, mv: 412, u0: 318, v0: 241}\n";
    let folder = Folder::with(&[
        ("body.txt", &words(&cells(pose()))),
        ("calibrated_sensor.json", &nuscenes.to_string()),
        ("sensor.json", r#"[{"token": "s3", "channel": "CAM_FRONT"}]"#),
        ("fisheye.yaml", fisheye),
        (
            "mono.yaml",
            &format!(
                "{pinhole}extrinsicRotation:\n  data: {:?}\nextrinsicTranslation:\n  data: {translation:?}\n",
                rotation_rows(mount())
            ),
        ),
        ("fusion.yaml", &format!("cam0_calib: fisheye.yaml\nbody_T_cam0:\n  data: {:?}\n", cells(mount()))),
        ("chain.yaml", &format!("cam0:\n  T_cam_imu: {:?}\n", cells(mount().inverse()))),
        ("outside.yaml", "cam0_calib: ../fisheye.yaml\n"),
    ]);
    let convert = "convert body.txt --from ros --calibration";
    for file in [
        "calibrated_sensor.json --camera CAM_FRONT",
        "calibrated_sensor.json --camera t3",
        "mono.yaml",
        "fusion.yaml",
        "chain.yaml",
    ] {
        assert_near(&numbers(&folder.ok(&format!("{convert} {file} --strict")).out), &cells(pose() * mount()), 1e-9);
    }
    for (file, camera) in [
        ("mono.yaml", "OPENCV 640 480 410 412 318.5 241.5 -0.2 0.05 0.001 0.002"),
        ("fusion.yaml", "OPENCV_FISHEYE 640 480 410 412 318.5 241.5 0.1 0.2 0.3 0.4"),
        ("chain.yaml --fov 90 --image-size 640x480", "PINHOLE 640 480 320"),
    ] {
        folder.ok(&format!("{convert} {file} --names %d.png --out-format colmap -o sparse --force"));
        assert_has(folder.read("sparse/cameras.txt"), &[camera]);
    }
    folder.fails(&format!("{convert} calibrated_sensor.json"), 2, &["`t2`, `CAM_FRONT`", "--camera"]);
    folder.fails(&format!("{convert} outside.yaml"), 1, &["cam0_calib", "the same folder"]);
}

#[test]
fn a_follower_in_a_metashape_rig_is_at_its_sensors_offset_from_its_master() {
    let (rotation, location) = (words(&rotation_rows(mount())), words(mount().translation.vector.as_slice()));
    let file = |offset: &str| {
        format!(
            r#"<document><chunk><sensors><sensor id="0"/><sensor id="1" master_id="0">{offset}</sensor></sensors><cameras>
            <camera id="0" sensor_id="0" label="left"><transform>{} 0 0 0 1</transform></camera>
            <camera id="1" sensor_id="1" master_id="0" label="right"/>
            <camera id="2" sensor_id="0" label="lost"/><camera id="3" sensor_id="1" master_id="2" label="lost too"/>
            </cameras><transform><scale>2</scale></transform></chunk></document>"#,
            words(&cells(pose()))
        )
    };
    let folder = Folder::with(&[(
        "cameras.xml",
        &file(&format!("<rotation>{rotation}</rotation><location>{location}</location>")),
    )]);
    let mut follower = pose() * mount();
    follower.translation.vector *= 2.0;
    let run = folder.ok("convert cameras.xml --out-format kitti");
    assert_near(&numbers(&run.out)[12..], &cells(follower), 1e-9);
    assert_has(run.err, &["2 of the 4 cameras"]);
    folder.write("cameras.xml", file(""));
    folder.fails("convert cameras.xml --out-format kitti --strict", 1, &["no `rotation` or `location`"]);
}
