//! Whatever a file supplies is used or draws a warning, and the hints for files that are not understood work.

use crate::support::{Folder, assert_has, assert_near, numbers};

const PATH: &str = "1.0 0 0 0 0 0 0 1\n2.0 1 0 0 0 0 0 1\n";
const K: &str = "[800, 0, 639.5, 0, 805, 479.5, 0, 0, 1]";
const D: &str = "[-0.2, 0.05, 0.001, 0.002, 0.01]";
const SIZE: &str = "width: 1280\nheight: 960\n";
const LENS: &str = "convert path.tum --from opencv --calibration c.yaml --out-format camera-info";

fn calibrated(calibration: &str) -> Folder {
    Folder::with(&[("path.tum", PATH), ("c.yaml", calibration)])
}

/// The options of a message, from `start` to the end of that line.
fn options_from<'a>(message: &'a str, start: &str) -> &'a str {
    message[message.find(start).expect(message)..].lines().next().unwrap()
}

#[test]
fn binning_and_a_region_of_interest_change_the_lens() {
    let info =
        |binning, roi| format!("{SIZE}d: {D}\nk: {K}\nbinning_x: {binning}\nbinning_y: {binning}\nroi: {{{roi}}}\n");
    let run = calibrated(&info(2, "x_offset: 300, y_offset: 200, height: 480, width: 640")).ok(LENS);
    assert_has(run.out, &["image_width: 320", "image_height: 240", "[400.0, 0.0, 169.75, 0.0, 402.5, 139.75,"]);
    let run = calibrated(&info(0, "x_offset: 0, y_offset: 0, height: 0, width: 0")).ok(&format!("{LENS} --strict"));
    assert_has(run.out, &["image_width: 1280", "[800.0, 0.0, 639.5,"]);
}

#[test]
fn an_omnidirectional_camera_is_no_pinhole() {
    for xi in ["1.3", "{rows: 1, cols: 1, data: [1.3]}"] {
        let run = calibrated(&format!("{SIZE}K: {K}\nD: [0.1, 0, 0, 0]\nxi: {xi}\n")).run(LENS);
        assert_ne!(run.code, 0);
        assert_has(run.err, &["omnidirectional"]);
    }
}

#[test]
fn stereo_pairs_are_read_in_every_spelling() {
    for (k1, d1, k2, d2, t, choices) in [
        ("K1", "D1", "K2", "D2", "t", ["2", "M2", "K2"]),
        ("K0", "D0", "K1", "D1", "T", ["1", "K1", "k1"]),
        ("cameraMatrix1", "distCoeffs1", "cameraMatrix2", "distCoeffs2", "T", ["2", "M2", "cameraMatrix2"]),
        ("left_K", "left_D", "right_K", "right_D", "T", ["right", "right_K", "RIGHT"]),
    ] {
        let folder =
            calibrated(&format!("{SIZE}{k1}: {K}\n{d1}: {D}\n{k2}: {K}\n{d2}: {D}\nR: [0, 0, 0]\n{t}: [-0.1, 0, 0]\n"));
        let convert = "convert path.tum --from opencv --to opencv --calibration c.yaml --out-format tum --strict";
        folder.fails(convert, 2, &[k1, k2]);
        for camera in choices {
            let poses = numbers(&folder.ok(&format!("{convert} --camera {camera}")).out);
            assert_near(&[poses[1], poses[9]], &[0.1, 1.1], 1e-12);
        }
    }
}

#[test]
fn what_a_calibration_has_and_is_not_used_draws_a_warning() {
    let single = format!("{SIZE}K: {K}\nD: {D}\n");
    let kalibr = "cam0:\n  intrinsics: [800, 805, 639.5, 479.5]\n  resolution: [1280, 960]\n";
    for (calibration, named) in [
        (format!("{single}K2: {K}\n"), "`K2`"),
        (format!("{single}k4: 0.1\n"), "`k4`"),
        (format!("{single}model_type: MEI\n"), "`MEI`"),
        (format!("{SIZE}M1: {K}\nD1: {D}\nM2: {K}\nD2: {D}\nR: [0, 0, 0]\n"), "`R`"),
        (format!("{kalibr}  distortion_model: radtan\n  coefficients: [0.1, 0, 0, 0]\n"), "`coefficients`"),
        (format!("{kalibr}  distortion_model: radtan\n"), "`distortion_coeffs`"),
        (format!("{kalibr}cam2: {{}}\n"), "`cam2`"),
    ] {
        let camera = if calibration.contains("M2") { "--camera M2" } else { "" };
        assert_has(calibrated(&calibration).ok(&format!("{LENS} {camera}")).err, &["warning", named]);
    }
}

#[test]
fn lens_models_are_named_in_any_letter_case() {
    let terms = "[0.1, 0.01, 0, 0]";
    let kalibr = "intrinsics: [800, 805, 639.5, 479.5]\nresolution: [1280, 960]\ncamera_model: Pinhole\n";
    for calibration in [
        format!("{SIZE}K: {K}\nD: {terms}\ndistortion_model: Equidistant\n"),
        format!("{SIZE}K: {K}\nD: {terms}\nfisheye_model: True\n"),
        format!("{kalibr}distortion_model: EQUI\ndistortion_coeffs: {terms}\n"),
    ] {
        assert_has(calibrated(&calibration).ok(LENS).out, &["equidistant", "[0.1, 0.01, 0.0, 0.0]"]);
    }
    let transforms = r#"{"camera_model": "opencv_fisheye", "fl_x": 800, "fl_y": 800, "cx": 640, "cy": 480, "w": 1280,
        "h": 960, "k1": 0.1, "frames": [{"file_path": "a.png",
        "transform_matrix": [[1,0,0,0], [0,1,0,0], [0,0,1,0], [0,0,0,1]]}]}"#;
    let folder = Folder::with(&[("transforms.json", transforms)]);
    assert_has(folder.ok("convert transforms.json --out-format camera-info").out, &["equidistant"]);
}

#[test]
fn packed_calibrations_are_named() {
    let folder =
        calibrated("K: !!opencv-matrix\n  data: !!binary |\n    MWQgICAgICAgICAgICAgICAgICAgICAgAAAAAAAAiUA=\n");
    assert_has(folder.run(LENS).err, &["base64", "BASE64"]);
    folder.write("c.yaml", b"\x1f\x8b\x08\0\0\0");
    assert_has(folder.run(LENS).err, &["gzip", "unpack"]);
}

#[test]
fn the_hint_for_times_of_measurement_takes_them() {
    let rostopic = "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.pose.position.x,\
        field.pose.position.y,field.pose.position.z,field.pose.orientation.x,field.pose.orientation.y,\
        field.pose.orientation.z,field.pose.orientation.w\n\
        1700000000300000000,0,1700000000000000000,map,1,2,3,0.1,0.5,0.5,0.7\n";
    let px4 = "timestamp,timestamp_sample,position[0],position[1],position[2],q[0],q[1],q[2],q[3]\n\
        1700000000300000,1700000000000000,1,2,3,0.7,0.1,0.5,0.5\n";
    for (table, convention) in [(rostopic, "ros"), (px4, "px4")] {
        let folder = Folder::with(&[("pose.csv", table)]);
        let convert = format!("convert pose.csv --from {convention} --to {convention} --out-format tum");
        let run = folder.ok(&convert);
        assert_has(&run.err, &["warning", "0.300 s"]);
        assert_near(&numbers(&run.out)[..1], &[1_700_000_000.3], 1e-6);
        let run = folder.ok(&format!("{convert} --strict {}", options_from(&run.err, "--in-format").replace('\'', "")));
        assert_near(&numbers(&run.out), &[1_700_000_000.0, 1.0, 2.0, 3.0, 0.1, 0.5, 0.5, 0.7], 1e-6);
    }
}

#[test]
fn rows_between_other_frames_draw_a_warning_and_can_be_chosen() {
    let fields = "header.frame_id child_frame_id transform.translation.x transform.translation.y \
        transform.translation.z transform.rotation.x transform.rotation.y transform.rotation.z transform.rotation.w";
    let header: Vec<String> = fields.split(' ').map(|field| format!("field.transforms0.{field}")).collect();
    let rows =
        "1000000000,odom,base,5,0,0,0,0,0,1\n2000000000,base,laser,0.1,0,0,0,0,0,1\n3000000000,odom,base,6,0,0,0,0,0,1";
    let folder = Folder::with(&[("tf.csv", &format!("%time,{}\n{rows}\n", header.join(",")))]);
    let convert = "convert tf.csv --from ros --to ros --out-format tum";
    assert_has(folder.ok(convert).err, &["not all between the same two frames", "--camera"]);
    let poses = numbers(&folder.ok(&format!("{convert} --camera base --strict")).out);
    assert_eq!((poses.len(), poses[1], poses[9]), (16, 5.0, 6.0));
}

#[test]
fn fractions_of_a_nanosecond_suggest_tum() {
    let rows = "1500000010.25 1 2 3 0.1 0.5 0.5 0.7\n1500000010.35 1.1 2 3 0.1 0.5 0.5 0.7\n";
    let folder = Folder::with(&[("vio.csv", rows)]);
    let convert = "convert vio.csv --from ros --to ros --out-format tum";
    let run = folder.ok(&format!("{convert} --in-format vins"));
    let run = folder.ok(&format!("{convert} --strict {}", options_from(&run.err, "--in-format tum")));
    assert_near(&numbers(&run.out), &numbers(rows), 1e-9);
}

#[test]
fn a_list_of_images_draws_a_warning() {
    let table =
        "TimeStamp\tPOS_X\tPOS_Y\tPOS_Z\tQ_W\tQ_X\tQ_Y\tQ_Z\tImageFile\n1000\t0\t0\t0\t1\t0\t0\t0\ta.png;b.pfm\n";
    let convert = "convert rec.txt --intrinsics 100,100,50,50 --image-size 100x100 --out-format nerf";
    assert_has(Folder::with(&[("rec.txt", table)]).ok(convert).err, &["warning", "list of images"]);
}

#[test]
fn points_in_an_array_keep_their_other_columns() {
    // The longer array is streamed.
    for count in [5, 40_000] {
        let rows = |sign: f32| (0..count).flat_map(move |row| [1.0, sign * 2.0, 3.0, row as f32 / 7.0]);
        let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({count}, 4), }}");
        let mut bytes = [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes()].concat();
        bytes.extend(rows(1.0).flat_map(f32::to_le_bytes));
        let folder = Folder::new();
        folder.write("lidar.npy", bytes);
        let run = folder.ok("convert lidar.npy --from carla --to ros --columns x,y,z,_ --strict -o out.npy");
        assert!(!run.err.contains("left out"), "{}", run.err);
        let written = std::fs::read(folder.path("out.npy")).unwrap();
        let (header, data) = written.split_at(written.len() - count * 32);
        assert_has(String::from_utf8_lossy(header), &[&format!("({count}, 4")]);
        assert!(data == rows(-1.0).flat_map(|number| f64::from(number).to_le_bytes()).collect::<Vec<_>>());
    }
}

#[test]
fn well_known_formats_that_are_not_read_are_named() {
    let mesh = "v 0.1 0.2 0.3\nv 0.4 0.1 0.1\nv 0 0.3 0\nf 1 3 2\n";
    for (name, text, kind) in [
        ("mesh.obj", mesh, "OBJ"),
        ("mesh.txt", mesh, "OBJ"),
        ("mesh.stl", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n", "STL"),
    ] {
        let run = Folder::with(&[(name, text)]).run(&format!("convert {name} --from z-up --to y-up"));
        assert!(run.code != 0 && !run.err.contains("--in-format"), "{}", run.err);
        assert_has(run.err, &[kind]);
    }
}

#[test]
fn only_what_reads_the_first_rows_is_offered() {
    let row = "1731200000.25 0 -0.6 0.8 1 0.8 0.48 0.36 2 -0.6 0.64 0.48 3 0 0 0 1\n";
    let folder = Folder::with(&[("poses.txt", row)]);
    let convert = "convert poses.txt --from opencv --to opencv";
    let refusal = folder.run(convert).err;
    assert!(!refusal.contains("--in-format"), "{refusal}");
    let run = folder.ok(&format!("{convert} {}", options_from(&refusal, "--columns")));
    assert_near(&numbers(&run.out), &numbers(row.trim()), 1e-9);
}
