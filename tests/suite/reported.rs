//! Inputs that are easy to convert wrongly, from `../shared/failing`. Each is converted as a user would do it: by following the
//! first option that the command suggests. The expected numbers are those that each case's notes work out.
//!
//! The results that need another program to judge them, and the hints that name no option, are tested beside their
//! formats.

use std::{fs, path::Path};

use crate::support::*;

fn copy_of(case: &str) -> Folder {
    fn copy(from: &Path, to: &str, folder: &Folder) {
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            let name = format!("{to}{}", entry.file_name().display());
            if entry.path().is_dir() {
                copy(&entry.path(), &format!("{name}/"), folder);
            } else {
                folder.write(&name, fs::read(entry.path()).unwrap());
            }
        }
    }
    let folder = Folder::new();
    copy(&shared(&format!("failing/{case}")), "", &folder);
    folder
}

/// The command line with the options that the first warning or hint suggests, in place of any of the same name.
fn following_first_hint(line: &str, stderr: &str) -> String {
    let Some(hint) =
        stderr.lines().map(str::trim).find(|line| line.starts_with("warning:") || line.starts_with("help:"))
    else {
        return line.into();
    };
    let mut words: Vec<&str> = line.split(' ').collect();
    let suggested: Vec<&str> = hint.split(' ').skip_while(|word| !word.starts_with("--")).collect();
    for pair in suggested.chunks_exact(2).take_while(|pair| pair[0].starts_with("--")) {
        if let Some(index) = words.iter().position(|word| *word == pair[0]) {
            words.drain(index..index + 2);
        }
        words.extend([pair[0], pair[1].trim_matches(['`', ';'])]);
    }
    words.join(" ")
}

/// The case's folder, the arguments, and some numbers of the output, each with its index.
type Case = (&'static str, &'static str, &'static [(usize, f64)]);

const CASES: &[Case] = &[
    ("robots/bag-out-of-order-at", "run.mcap --at times.txt --out-format tum", &[(1, 0.871_921_6)]),
    ("robots/rostopic-header-stamp", "pose.csv --at times.txt --from ros --to ros --out-format tum", &[(1, 1.0)]),
    ("robots/stereo-key-names", "path.tum --from opencv --calibration small-t.yml --camera 2", &[(1, 0.1), (9, 1.1)]),
    ("robots/tf-last-parent-only", "run.mcap --frames odom,base --out-format tum", &[(1, 0.0), (73, 9.0)]),
    ("robots/tf-namespace-help", "run.mcap --frames odom,base --out-format tum", &[(9, 1.0), (17, 2.0)]),
    (
        "robots/tf-slow-link",
        "run.mcap --frames odom,cam --at times.txt --out-format tum",
        &[(1, 0.997_495), (9, -0.977_53)],
    ),
    ("robots/tf-static-hides-moving", "run.mcap --frames map,base --out-format tum", &[(2, 3.0)]),
    (
        "robots/vins-seconds",
        "vio.csv --in-format vins --from ros --to ros --out-format tum",
        &[(0, 1_500_000_010.25), (4, 0.1)],
    ),
    ("robots/sqlite-wal", "run --from ros --to ros --out-format tum", &[(40, 1_700_000_000.5)]),
    (
        "programs/metashape-rig-followers",
        "cameras.xml --out-format kitti",
        &[(27, 0.2), (35, 1.0), (39, 3.0), (43, 0.2)],
    ),
    // This centre is OpenCV's, since the file's digits are rounded.
    ("reports/dtu-projection-matrices", "cal --out-format kitti", &[(3, 500.000_186), (11, 380.000_085)]),
    ("programs/photo-order-lost", "sparse --to opencv --out-format kitti", &[(3, 1.0), (15, 2.0), (27, 3.0)]),
    (
        "reports/layout-hints-do-not-fit",
        "poses.txt --from habitat --to opencv --keep-world --out-format tum",
        &[(1, 1.5), (3, -2.0)],
    ),
    (
        "reports/marker-pose-hint",
        "marker.csv --from opencv:c2w --to unity --out-format tum",
        &[(1, 0.05), (2, 0.03), (3, 0.6)],
    ),
    (
        "reports/mount-body-axes",
        "vehicle.txt --from waymo-camera --mount extrinsic.txt --out-format kitti",
        &[(2, 0.815_05), (3, -1_249.213_745)],
    ),
];

#[test]
#[ignore = "needs ../shared"]
fn following_the_first_hint_gives_the_right_numbers() {
    for (case, arguments, expected) in CASES {
        let (folder, line) = (copy_of(case), format!("convert {arguments}"));
        let line = following_first_hint(&line, &folder.run(&line).err);
        let found = numbers(&folder.ok(&line).out);
        for &(index, number) in *expected {
            assert!((found[index] - number).abs() < 1e-5, "{case}: `{line}` gives {}, expected {number}", found[index]);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn what_cannot_be_converted_rightly_is_refused_under_strict() {
    for (case, arguments, cause) in [
        (
            "robots/airsim-several-images",
            "airsim_rec.txt --fov 60 --image-size 9x9 --out-format nerf",
            "list of images",
        ),
        ("robots/folder-of-recordings-merged", "flights", "2 recordings"),
        ("robots/mcap-chunk-checksum", "run.mcap", "checksum"),
        (
            "robots/opencv-omnidir-xi",
            "path.tum --from opencv --calibration lens.xml --image-size 1280x960 --out-format camera-info",
            "`xi`",
        ),
        ("robots/rostopic-tf-mixed-frames", "tf.csv --out-format tum", "same two frames"),
        (
            "programs/blender-chan-field-of-view",
            "camera.chan --from chan:euler=extrinsic-xyz --image-size 1920x1080 --out-format camera-info",
            "Sensor Fit",
        ),
        ("programs/fbx-portrait-in-blender", "sparse --to blender -o cameras.fbx", "Sensor Fit"),
        ("programs/gltf-shape-changes", "sparse --fps 24 -o path.glb", "shape changes"),
        ("reports/layout-hints-do-not-fit", "mesh.obj --from z-up --to y-up -o out.obj", "OBJ"),
    ] {
        let run = copy_of(case).run(&format!("convert {arguments} --strict"));
        assert!(run.code != 0 && run.out.is_empty() && run.err.contains(cause), "{case}: {}", run.err);
    }
}
