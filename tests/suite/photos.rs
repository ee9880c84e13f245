//! `verify` and `detect --images`, on scenes that are rendered here. `tests/peers/test_photos.py` has real ones.

use std::{process::Command, sync::LazyLock};

use reaxis::{
    Axes, Detection, Input, Photos, PoseDirection, Verdict, Verification,
    nalgebra::{Isometry3, Matrix4, Vector3},
};
use serde_json::{Value, json};

use crate::{room, support::*};

const SIZE: [u32; 2] = [400, 240];
/// The room's focal length at that size.
const FOCAL: f64 = 313.937;

fn photo(pose: &Isometry3<f64>) -> Vec<u8> {
    room::png(SIZE, &room::render(pose, SIZE)).unwrap()
}

static WALK: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| room::walk(11).iter().map(photo).collect());

/// A folder with the first photos of the walk, as `images/0.png` and so on.
fn walk(count: u32) -> (Folder, Vec<Isometry3<f64>>) {
    let folder = Folder::new();
    for index in 0..count as usize {
        folder.write(&format!("images/{index}.png"), &WALK[index]);
    }
    (folder, room::walk(count))
}

fn rendered(poses: &[Isometry3<f64>]) -> Folder {
    let folder = Folder::with(&[("poses.txt", &table(poses, "RDF", false))]);
    for (index, pose) in poses.iter().enumerate() {
        folder.write(&format!("images/{index}.png"), photo(pose));
    }
    folder
}

/// The poses with other axes for both the camera and the world.
fn matrices(poses: &[Isometry3<f64>], axes: &str) -> Vec<Matrix4<f64>> {
    let change = (basis(axes).transpose() * basis("RDF")).to_homogeneous();
    poses.iter().map(|pose| change * pose.to_homogeneous() * change.transpose()).collect()
}

fn table(poses: &[Isometry3<f64>], axes: &str, is_inverted: bool) -> String {
    let line = |matrix: Matrix4<f64>| {
        let matrix = if is_inverted { matrix.try_inverse().unwrap() } else { matrix };
        matrix.transpose().iter().take(12).map(f64::to_string).collect::<Vec<_>>().join(" ") + "\n"
    };
    matrices(poses, axes).into_iter().map(line).collect()
}

/// Writes a transforms.json. The numbers of its lens and its image size are multiplied by the two `scales`.
fn write_transforms(folder: &Folder, poses: &[Isometry3<f64>], axes: &str, [numbers, size]: [f64; 2]) {
    let frame = |(index, matrix): (usize, Matrix4<f64>)| json!({ "file_path": format!("images/{index}.png"), "transform_matrix": matrix.transpose().data.0 });
    let frames: Vec<Value> = matrices(poses, axes).into_iter().enumerate().map(frame).collect();
    let [focal, cx, cy] = [FOCAL, 200.0, 120.0].map(|number| number * numbers);
    let document = json!({ "fl_x": focal, "fl_y": focal, "cx": cx, "cy": cy, "w": 400.0 * size, "h": 240.0 * size, "frames": frames });
    folder.write("transforms.json", document.to_string());
}

#[track_caller]
fn verify(folder: &Folder, arguments: &str, code: i32) -> Value {
    let run = folder.run(&format!("verify {arguments} --json"));
    assert_eq!(run.code, code, "{}{}", run.out, run.err);
    let found: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(found["verdict"], ["fits", "does-not-fit", "", "cannot-tell"][code as usize]);
    found
}

/// Expects this cause, runs the two commands that are printed, and returns the first.
#[track_caller]
fn fix(folder: &Folder, arguments: &str, cause: &str) -> String {
    let found = verify(folder, arguments, 1);
    assert_eq!(found["cause"], cause, "{found}");
    let [convert, check] = ["command", "check_command"].map(|key| found[key].as_str().unwrap());
    folder.ok(convert.strip_prefix("reaxis ").unwrap());
    let after = verify(folder, check.strip_prefix("reaxis verify ").unwrap(), 0);
    assert!(after["median_error_px"].as_f64().unwrap() < 0.6, "{after}");
    convert.into()
}

#[test]
fn right_cameras_fit_with_their_own_lens_a_given_one_or_none() {
    let (folder, poses) = walk(5);
    write_transforms(&folder, &poses, "RUB", [1.0; 2]);
    folder.write("poses.txt", table(&poses, "RUF", true));
    folder.ok("convert transforms.json --out-format opencv -o camera.yaml");
    let found = verify(&folder, "transforms.json --strict", 0);
    assert!(found["median_error_px"].as_f64().unwrap() < 0.4 && found["cause"].is_null(), "{found}");
    for lens in ["--fov 65", "--intrinsics 314,314,200,120", "--calibration camera.yaml"] {
        verify(&folder, &format!("poses.txt --from unity:w2c --images images {lens}"), 0);
    }
    let input = Input::path(folder.path("poses.txt")).convention("unity:w2c".parse().unwrap());
    let verification = Verification::new(input, &Photos::new().folder(folder.path("images"))).unwrap();
    assert_eq!((verification.verdict(), verification.image_errors().count()), (Verdict::Fits, 5));
    let estimate = verification.remarks().find(|remark| remark.contains("estimated")).unwrap();
    assert!((numbers(estimate)[0] / FOCAL - 1.0).abs() < 0.08, "{estimate}");
    folder.fails("verify poses.txt --images images", 2, &["--from"]);
    folder.fails("verify poses.txt --from unity", 2, &["--images"]);
}

#[test]
fn photos_decide_the_convention() {
    let (folder, poses) = walk(5);
    for (index, axes) in Axes::all().enumerate().step_by(11) {
        let is_inverted = index % 2 == 1;
        let input = Input::bytes("poses.txt", table(&poses, &axes.to_string(), is_inverted));
        let input = if index == 0 { input } else { input.fov_x_degrees(room::FIELD_OF_VIEW) };
        let detection = Detection::with_photos(input, &Photos::new().folder(folder.path("images"))).unwrap();
        let first = detection.candidates()[0].convention();
        assert_eq!((first.axes(), first.pose_direction() == PoseDirection::WorldToCamera), (axes, is_inverted));
        assert!(
            detection.is_decisive() && detection.remarks().any(|remark| remark.contains("up direction or the unit"))
        );
    }
    folder.write("poses.txt", table(&poses, "RUF", false));
    folder.fails("detect poses.txt --images images --fov 65 --expect opencv", 1, &["RUF", "not RDF"]);
    assert_has(folder.ok("detect poses.txt").out, &["--images"]);
    folder.fails("detect poses.txt --fov 65", 2, &["only with photos"]);
}

#[test]
fn a_straight_drive_and_a_pure_rotation_stay_undecided() {
    let drive = |step: f64| Isometry3::translation(0.0, 0.0, 0.3 * step - 2.0);
    let pan = |step: f64| Isometry3::new(Vector3::new(0.5, 0.2, -1.0), Vector3::y() * 0.1 * step);
    for pose in [drive, pan] {
        let folder = rendered(&[0.0, 1.0, 2.1, 3.0].map(pose));
        let found: Value =
            serde_json::from_str(&folder.ok("detect poses.txt --images images --fov 65 --expect opencv --json").out)
                .unwrap();
        assert_eq!([&found["decisive"], &found["likely"]], [false, false]);
        let open = found["candidates"].as_array().unwrap().iter().filter(|candidate| candidate["open"] == true).count();
        assert!((2..48).contains(&open), "{found}");
        assert_has(
            &verify(&folder, "poses.txt --from opencv --images images --fov 65", 0)["remarks"],
            &["about as well"],
        );
    }
}

#[test]
fn a_wrong_convention_is_corrected() {
    let (folder, poses) = walk(5);
    write_transforms(&folder, &poses, "RDF", [1.0; 2]);
    assert_has(fix(&folder, "transforms.json", "convention"), &["axes=RDF", "-o transforms-fixed.json"]);
    folder.write("poses.txt", table(&poses, "RUF", true));
    assert_has(fix(&folder, "poses.txt --from opencv --images images --fov 65", "convention"), &["axes=RUF", ":w2c"]);
}

#[test]
fn a_wrong_pairing_is_corrected() {
    let (folder, poses) = walk(11);
    let as_text = [0, 1, 10, 2, 3, 4, 5, 6, 7, 8, 9].map(|index| poses[index]);
    folder.write("poses.txt", table(&as_text, "RDF", false));
    assert_has(fix(&folder, "poses.txt --from opencv --images images --fov 65", "pairing"), &["--pair text"]);
    let (folder, poses) = walk(6);
    write_transforms(&folder, &poses[1..], "RUB", [1.0; 2]);
    assert_has(fix(&folder, "transforms.json", "pairing"), &["--pair next"]);
}

#[test]
fn intrinsics_for_another_size_are_corrected_also_beside_another_mistake() {
    let (folder, poses) = walk(5);
    for (axes, scales, cause, flags) in [
        ("RUB", [2.0, 2.0], "intrinsics", "--resize 400x240"),
        ("RUB", [0.5, 1.0], "intrinsics", "--intrinsics 313.937,313.937,200,120"),
        ("RDF", [4.0, 4.0], "convention", "--resize 400x240"),
    ] {
        write_transforms(&folder, &poses, axes, scales);
        assert_has(fix(&folder, "transforms.json", cause), &[flags]);
    }
}

#[test]
fn a_bad_frame_is_listed_and_many_are_unexplained() {
    let (folder, mut poses) = walk(7);
    poses[3] *= Isometry3::rotation(Vector3::new(0.1, 0.05, 0.0));
    folder.write("poses.txt", table(&poses, "RDF", false));
    let command = fix(&folder, "poses.txt --from opencv --images images --fov 65", "frames");
    assert!(command.contains("--drop 3.png") && command.matches("--drop").count() == 1, "{command}");
    folder.fails("convert poses.txt --drop 7", 2, &["an index below 7"]);

    for (pose, step) in poses.iter_mut().zip(0..) {
        *pose *= Isometry3::rotation(
            Vector3::new(f64::sin(f64::from(step * step)), f64::cos(f64::from(5 * step)), 0.0) * 0.15,
        );
    }
    folder.write("poses.txt", table(&poses, "RDF", false));
    let found = verify(&folder, "poses.txt --from opencv --images images --fov 65", 1);
    assert_eq!([&found["cause"], &found["command"]], [&json!("unknown"), &Value::Null]);
}

#[test]
fn photos_that_show_nothing_give_no_verdict() {
    let arguments = "poses.txt --from opencv --images images --fov 65";
    let facing = |angle: f64| Isometry3::rotation(Vector3::y() * angle);
    for (poses, reason) in [([0.0, 2.1, 4.2].map(facing), "no overlap"), ([0.0; 3].map(facing), "no movement")] {
        let folder = rendered(&poses);
        assert_has(&verify(&folder, arguments, 3)["remarks"], &[reason]);
        for index in 0..3 {
            folder.write(&format!("images/{index}.png"), room::png(SIZE, &[90; 96_000]).unwrap());
        }
        assert_has(&verify(&folder, arguments, 3)["remarks"], &["no texture"]);
    }
}

#[test]
fn a_missing_damaged_or_huge_image_is_named_and_skipped() {
    let (folder, poses) = walk(7);
    write_transforms(&folder, &poses, "RUB", [1.0; 2]);
    std::fs::remove_file(folder.path("images/1.png")).unwrap();
    folder.write("images/3.png", &WALK[3][..2000]);
    let mut huge = Vec::new();
    drop(png::Encoder::new(&mut huge, 50_000, 50_000).write_header().unwrap());
    folder.write("images/5.png", huge);
    assert_has(
        folder.ok("verify transforms.json").err,
        &["missing: `images/1.png`", "3.png: the image is damaged", "5.png: the image has 50000x50000"],
    );
    folder.fails("verify transforms.json --strict --report page.html", 1, &["--strict"]);
    folder.fails("verify transforms.json --report images/0.png", 2, &["overwrite"]);
}

#[test]
fn images_are_paired_by_time_or_number_if_only_some_poses_have_one() {
    let rows: String = (0..6).map(|index| format!("1700000000.{index} {index} 0 0 0 0 0 1\n")).collect();
    let names = [
        "timed/1700000000.102.png",
        "timed/1700000000.399.png",
        "numbered/f2.jpg",
        "numbered/f2.depth.png",
        "numbered/f4.jpg",
        "other/a.png",
    ];
    let folder = Folder::with(&names.map(|name| (name, "")));
    folder.write("a.tum", rows);
    let paired = |images: &str| folder.ok(&format!("convert a.tum --names {images} --pair auto --out-format csv")).out;
    assert_has(paired("timed"), &["1700000000.102.png,1,", "1700000000.399.png,4,"]);
    assert_has(paired("numbered"), &["f2.jpg,2,", "f4.jpg,4,"]);
    folder.fails("convert a.tum --names other --pair auto", 2, &["cannot pair the 6 poses"]);
}

#[test]
#[ignore = "needs Chromium, and Node.js with playwright-core"]
fn the_report_works_in_a_browser() {
    let (folder, poses) = walk(6);
    let name = "0<img src=x onerror=\"document.title='run'\">&amp;.png";
    std::fs::rename(folder.path("images/0.png"), folder.path(&format!("images/{name}"))).unwrap();
    folder.write("poses.txt", table(&poses, "RUB", false));
    verify(&folder, "poses.txt --from opencv --images images --fov 65 --report page.html", 1);
    let script = format!("{ROOT}/tests/peers/browse_report.js");
    let run: Run = Command::new("node").arg(script).arg(folder.path("page.html")).output().unwrap().into();
    let seen: Value = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{}", run.err));
    assert_eq!([&seen["errors"], &seen["requests"], &seen["title"]], [&json!([]), &json!([]), &json!("reaxis verify")]);
    assert_has(seen["text"].as_str().unwrap(), &[name, "cause: convention", "After the fix"]);
    // Each row has the first image, and the second as given and after the fix. Only the last has its circles on its lines.
    for row in seen["rows"].as_array().unwrap() {
        assert_eq!([&row[0]["imageWidth"], &row[2]["imageWidth"]], [400, 400]);
        assert!(row[1]["distance"].as_f64().unwrap() > 5.0 && row[2]["distance"].as_f64().unwrap() < 1.5, "{row}");
    }
    assert!(seen["rows"][1].is_array());
}

#[test]
fn a_calibrations_mount_is_applied_once_and_kept_by_the_fix() {
    let (folder, cameras) = walk(6);
    let mount = Isometry3::new(Vector3::new(0.3, 0.1, 0.2), Vector3::new(-1.0, 1.3, -1.1));
    let bodies: Vec<_> = cameras.iter().map(|camera| camera * mount.inverse()).collect();
    let rows = mount.inverse().to_homogeneous().transpose().data.0;
    let lens = json!({ "T_cam_imu": rows, "intrinsics": [FOCAL, FOCAL, 199.5, 119.5], "resolution": SIZE });
    folder.write("chain.json", json!({ "cam0": lens }).to_string());
    let arguments = |convention| format!("poses.txt --from {convention} --images images --calibration chain.json");

    folder.write("poses.txt", table(&bodies, "RDF", false));
    verify(&folder, &arguments("ros"), 0);
    folder.write("poses.txt", table(&bodies, "RDF", true));
    let command = fix(&folder, &arguments("ros"), "convention");
    assert!(command.contains("w2c") && !command.contains("--mount"), "{command}");
    folder.write("poses.txt", table(&cameras, "RDF", false));
    assert_has(fix(&folder, &arguments("opencv"), "convention"), &["--from opencv ", "--mount none"]);
}

#[test]
fn an_image_of_another_size_is_named_and_does_not_resize_the_others() {
    let (folder, poses) = walk(8);
    write_transforms(&folder, &poses, "RUB", [1.0; 2]);
    folder.write("images/3.png", room::png([300, 180], &room::render(&poses[3], [300, 180])).unwrap());
    assert_has(folder.run("verify transforms.json").out, &["another size than their intrinsics: images/3.png"]);
    let command = fix(&folder, "transforms.json", "frames");
    assert!(command.contains("--drop images/3.png") && !command.contains("--resize"), "{command}");
}

#[test]
fn pairing_goes_by_equal_times_and_keeps_each_lens_with_its_image() {
    let folder = Folder::with(&[("path.tum", "11.5 1 0 0 0 0 0 1\n12.5 2 0 0 0 0 0 1\n13.5 3 0 0 0 0 0 1\n")]);
    for name in ["10.5", "11.5", "12.5"] {
        folder.write(&format!("timed/{name}.png"), "");
    }
    let run = folder.ok("convert path.tum --names timed --pair auto --out-format csv");
    assert_has(run.out, &["11.5,11.5.png,1,", "12.5,12.5.png,2,"]);

    let frame = |index: u32| {
        folder.write(&format!("images/{index}.png"), "");
        json!({ "file_path": format!("images/{index}.png"), "fl_x": 100 + index, "w": 8, "h": 8, "transform_matrix": Matrix4::<f64>::identity().data.0 })
    };
    folder.write("transforms.json", json!({ "frames": [frame(0), frame(1), frame(2)] }).to_string());
    let shifted: Value =
        serde_json::from_str(&folder.ok("convert transforms.json --names images --pair next").out).unwrap();
    assert_eq!(
        (&shifted["frames"][0]["file_path"], &shifted["frames"][0]["fl_x"]),
        (&json!("images/1.png"), &json!(101.0))
    );
}
