//! Every input gets the same checks, and every option changes all the data that it concerns.

use serde_json::{Value, json};

use crate::support::*;

/// Two cameras on one rig, in two frames. The second camera sits 1 to the right of the first, and looks along its +x.
const RIG_MODEL: [(&str, &str); 5] = [
    ("model/cameras.txt", "7 SIMPLE_RADIAL 640 480 500 320 240 0.1\n9 SIMPLE_RADIAL 640 480 400 320 240 0\n"),
    (
        "model/images.txt",
        "1 1 0 0 0 0 0 0 7 a.png\n\n2 0.7071067811865476 0 -0.7071067811865476 0 0 0 -1 9 b.png\n\n\
         3 1 0 0 0 -2 0 0 7 c.png\n\n4 0.7071067811865476 0 -0.7071067811865476 0 0 0 -3 9 d.png\n\n",
    ),
    ("model/points3D.txt", "1 0.2 0.16 2 255 0 0 0.5\n"),
    ("model/rigs.txt", "1 2 CAMERA 7 CAMERA 9 1 0.7071067811865476 0 -0.7071067811865476 0 0 0 -1\n"),
    ("model/frames.txt", "1 1 1 0 0 0 0 0 0 2 CAMERA 7 1 CAMERA 9 2\n2 1 1 0 0 0 -2 0 0 2 CAMERA 7 3 CAMERA 9 4\n"),
];

/// A path on which x is ten times the seconds since 1305031102.
const LINE: &str = "1305031102 0 0 0 0 0 0 1\n1305031103 10 0 0 0 0 0 1\n1305031104 20 0 0 0 0 0 1\n";

const MILLIMETRES: &str = "timestamp,x [mm],y [mm],z [mm],qx,qy,qz,qw\n\
                           0,1000,0,0,0,0,0,1\n1,0,2000,0,0,0,0,1\n2,0,0,3000,0,0,0,1\n";

/// The camera positions of a file, one after another, in the file's own convention.
fn positions(folder: &Folder, file: &str) -> Vec<f64> {
    let scene = reaxis::Input::path(folder.path(file)).read().unwrap();
    assert!(!scene.notes().iter().any(|note| note.is_warning()), "{:?}", scene.notes());
    scene.frames().iter().flat_map(|frame| <[f64; 3]>::from(frame.camera_to_world().position())).collect()
}

#[test]
fn a_mount_moves_the_rigs_and_frames_of_a_colmap_model() {
    let folder = Folder::with(&RIG_MODEL);
    assert_near(&positions(&folder, "model"), &[0., 0., 0., 1., 0., 0., 2., 0., 0., 3., 0., 0.], 1e-12);
    folder.ok("convert model --mount 0,0,0.5,0,0,0,1 -o out/ --strict");
    assert!(folder.path("out/frames.txt").exists());
    // Each camera moves 0.5 along its own view direction. Reading takes the poses from the rigs and frames.
    assert_near(&positions(&folder, "out"), &[0., 0., 0.5, 1.5, 0., 0., 2., 0., 0.5, 3.5, 0., 0.], 1e-12);
}

#[test]
fn a_mount_moves_the_poses_between_the_keys_of_an_animation() {
    use base64::Engine;
    // The parent makes a quarter turn about y, and carries the camera on a circle of radius 2.
    let half = 0.5_f32.sqrt();
    let buffer: Vec<u8> = [0., 1., 0., 0., 0., 1., 0., half, 0., half].iter().flat_map(|n| n.to_le_bytes()).collect();
    let uri = format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(buffer));
    let orbit = json!({
        "asset": { "version": "2.0" },
        "nodes": [{ "children": [1] }, { "camera": 0, "translation": [0, 0, 2] }],
        "cameras": [{ "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1 } }],
        "animations": [{
            "samplers": [{ "input": 0, "output": 1 }],
            "channels": [{ "sampler": 0, "target": { "node": 0, "path": "rotation" } }],
        }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 2, "type": "SCALAR" },
            { "bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 2, "type": "VEC4" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 40 }],
        "buffers": [{ "byteLength": 40, "uri": uri }],
    });
    let folder = Folder::with(&[("orbit.gltf", &orbit.to_string())]);
    folder.ok("convert orbit.gltf --mount 0,1,0,1,0,0,0 -o out.gltf --strict");
    let scene = reaxis::Input::path(folder.path("out.gltf")).read().unwrap();
    assert!(scene.frames().len() > 10);
    for pose in scene.frames().iter().map(reaxis::Frame::camera_to_world) {
        let (position, back) = (pose.position(), pose.rotation().to_matrix().column(2).into_owned());
        assert_near(position.coords.as_slice(), &[2.0 * back.x, 1.0, 2.0 * back.z], 1e-5);
    }
}

#[test]
fn a_mount_moves_the_keyframes_of_a_camera_path() {
    let matrix = [1, 0, 0, 3, 0, 1, 0, 4, 0, 0, 1, 5, 0, 0, 0, 1];
    let path = json!({
        "render_width": 64, "render_height": 48, "fps": 1, "seconds": 1,
        "keyframes": [{ "matrix": matrix }], "camera_path": [{ "camera_to_world": matrix, "fov": 50 }],
    });
    let folder = Folder::with(&[("camera_path.json", &path.to_string())]);
    let out: Value = serde_json::from_str(&folder.ok("convert camera_path.json --mount 0,1,0,1,0,0,0").out).unwrap();
    let expected = [1., 0., 0., 3., 0., 1., 0., 5., 0., 0., 1., 5., 0., 0., 0., 1.];
    assert_near(&floats::<16>(&out["camera_path"][0]["camera_to_world"]), &expected, 1e-12);
    assert_near(&floats::<16>(&out["keyframes"][0]["matrix"]), &expected, 1e-12);
}

#[test]
fn the_unit_in_a_header_is_checked_wherever_the_file_is_read() {
    let folder = Folder::with(&[
        ("mm.csv", MILLIMETRES),
        ("one.csv", &MILLIMETRES[..MILLIMETRES.find("\n1,").unwrap()]),
        ("points.csv", "x [mm],y [mm],z [mm]\n0,0,1000\n"),
        ("m.tum", "0 1 0 0 0 0 0 1\n1 0 2 0 0 0 0 1\n2 0 0 3 0 0 0 1\n"),
    ]);
    for line in [
        "convert mm.csv --from ros --out-format euroc",
        "convert mm.csv --from ros --to ros --out-format euroc",
        "convert mm.csv --out-format euroc",
        "convert m.tum --from ros --align-to mm.csv",
        "convert m.tum --from ros --mount one.csv",
        "detect m.tum --like mm.csv --like-convention ros",
        "view mm.csv --from ros",
        "trajectory static --base one.csv --from ros",
        "project --from opencv --fov 60 --image-size 64x48 --points points.csv",
    ] {
        folder.fails(&format!("{line} --strict"), 1, &["`x [mm]`"]);
    }
    // These say what the unit is, or change it, so nothing is in doubt.
    for flags in ["--from ros:mm --to ros", "--from ros --scale 0.001", "--from ros --align-to m.tum"] {
        let out = folder.ok(&format!("convert mm.csv {flags} --strict")).out;
        assert_has(&out, &["x [m],"]);
        assert_near(&numbers(&out)[..4], &[0.0, 1.0, 0.0, 0.0], 1e-9);
    }

    let read = || reaxis::Input::path(folder.path("mm.csv")).convention("ros".parse().unwrap()).read().unwrap();
    assert!(read().notes().iter().any(|note| note.is_warning()));
    assert_has(read().converted_to(&"unreal".parse().unwrap()).unwrap_err(), &["`x [mm]`"]);
}

#[test]
fn a_list_of_times_is_read_in_one_way_from_its_first_line_to_its_last() {
    let folder = Folder::with(&[("line.tum", LINE)]);
    let xs = |source: &str| -> Vec<f64> {
        let rows = numbers(&folder.ok(&format!("convert line.tum --at {source} --out-format tum --strict")).out);
        rows.chunks(8).map(|row| row[1]).collect()
    };
    for (text, expected) in [
        ("1305031102,500000000\n1305031103,50000000\n1305031103,900000000\n", [5.0, 10.5, 19.0]),
        ("1305031102 500000000\n1305031103 50000000\n1305031103 900000000\n", [5.0, 10.5, 19.0]),
        ("sec,nsec\n1305031102,0\n1305031103,50000000\n1305031103,70000000\n", [0.0, 10.5, 10.7]),
        ("1305031102,5\n1305031103,05\n1305031103,123456789\n", [5.0, 10.5, 11.23456789]),
        ("1305031102,50\n1305031103,25\n1305031103,75\n", [5.0, 12.5, 17.5]),
    ] {
        folder.write("times.txt", text);
        assert_near(&xs("times.txt"), &expected, 1e-9);
        let timed = numbers(&folder.run("convert line.tum --times times.txt").out);
        let seconds: Vec<f64> = timed.chunks(8).map(|row| 10.0 * (row[0] - 1305031102.0)).collect();
        assert_near(&seconds, &expected, 1e-5);
    }
    for name in ["1305031102_500000000", "1305031103_50000000", "1305031103_900000000"] {
        folder.write(&format!("images/{name}.png"), "");
    }
    assert_near(&xs("images"), &[5.0, 10.5, 19.0], 1e-9);

    // Both 0.7 s and 7 ns fit between its neighbours.
    folder.write("times.txt", "1305031102,123456789\n1305031103,7\n");
    folder.fails("convert line.tum --at times.txt --strict", 1, &["decimal comma"]);
}

#[test]
fn points_to_project_are_read_in_their_own_convention() {
    let folder = Folder::with(&RIG_MODEL[1..3]);
    folder.write("model/cameras.txt", "7 PINHOLE 640 480 500 500 320 240\n9 PINHOLE 640 480 400 400 320 240\n");
    folder.ok("convert model -o transforms.json");
    for (cameras, frame) in [("model", "a.png"), ("transforms.json", "0")] {
        for points in ["model", "transforms.json"] {
            let line = format!("project {cameras} --frame {frame} --points {points} --to colmap --strict");
            assert_near(&numbers(&folder.ok(&line).out), &[370.0, 280.0, 2.0], 1e-9);
        }
    }
}

#[test]
fn no_file_that_an_option_reads_is_overwritten_without_force() {
    let files = [
        ("--names", "names.txt", "a.png\nb.png\nc.png\n"),
        ("--mount", "mount.txt", "1 0 0 0\n0 1 0 0\n0 0 1 1\n0 0 0 1\n"),
        ("--apply", "apply.txt", "1 0 0 0\n0 1 0 0\n0 0 1 1\n0 0 0 1\n"),
        ("--undo", "undo.txt", "1 0 0 0\n0 1 0 0\n0 0 1 1\n0 0 0 1\n"),
        ("--times", "times.txt", "1\n2\n3\n"),
        ("--at", "at.txt", "1305031102.5\n"),
        ("--resample 3 --names", "later.txt", "a.png\nb.png\nc.png\n"),
        ("--align-to", "reference.tum", LINE),
        ("--calibration", "camera.yaml", "intrinsics: [400, 400, 319.5, 239.5]\nresolution: [640, 480]\n"),
        ("--conventions", "own.toml", "[conventions.own]\naxes = 'FLU'\n"),
        ("--in-format tum --conventions", "named.toml", "[conventions.own]\naxes = 'FLU'\n"),
    ];
    let folder = Folder::with(&[("line.tum", LINE)]);
    for (flags, file, text) in files {
        folder.write(file, text);
        let line = format!("convert line.tum --from opencv {flags} {file} --out-format csv -o {file}");
        folder.fails(&line, 2, &["would overwrite"]);
        assert_eq!(folder.read(file), text);
        folder.ok(&format!("{line} --force"));
        assert_has(folder.read(file), &["tx,ty,tz"]);
    }
    folder.write("images/1305031102.5.png", "an image");
    folder.fails("convert line.tum --at images --out-format csv -o images/1305031102.5.png", 2, &["would overwrite"]);
    folder.write("own.toml", files[9].2);
    folder.fails("view line.tum --from own --conventions own.toml -o own.toml", 2, &["would overwrite"]);
    folder.fails("trajectory static --conventions own.toml --out-format csv -o own.toml", 2, &["would overwrite"]);
}

#[test]
fn resizing_keeps_colmaps_camera_models_and_ids() {
    let folder = Folder::with(&RIG_MODEL);
    let fisheye = "9 THIN_PRISM_FISHEYE 640 480 400 410 320 240 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8";
    folder.write("model/cameras.txt", format!("7 SIMPLE_RADIAL 640 480 500 320 240 0.1\n{fisheye}\n"));
    folder.write("model/points3D.txt", "1 0.2 0.16 2 255 0 0 0.5 1 0\n");
    folder.ok("convert model --resize 320x240 -o out/ --strict");
    assert_has(folder.read("out/points3D.txt"), &[" 255 0 0 0.25 1 0\n"]);
    assert_has(
        folder.read("out/cameras.txt"),
        &[
            "7 SIMPLE_RADIAL 320 240 250 160 120 0.1\n",
            "9 THIN_PRISM_FISHEYE 320 240 200 205 160 120 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n",
        ],
    );
    assert_has(folder.read("out/rigs.txt"), &["CAMERA 7 CAMERA 9"]);
}

#[test]
fn each_line_of_the_short_help_can_be_read_alone() {
    let help = ok("convert -h").out;
    assert_has(help.lines().find(|line| line.contains("--image-size")).unwrap(), &["images' width and height"]);
    for word in ["Their ", "Its ", "Those "] {
        assert!(!help.contains(&format!("  {word}")), "{help}");
    }
}
