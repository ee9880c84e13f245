//! Checks against other software, which live in `tests/peers` as pytest files.

use std::{path::PathBuf, process::Command};

use crate::support::*;

fn pytest(file: &str) {
    pytest_with(file, &[]);
}

/// Runs a file of tests with more environment variables, which name files for it to judge.
pub fn pytest_with(file: &str, variables: &[(&str, PathBuf)]) {
    let python = std::env::var("REAXIS_PYTHON").unwrap_or("python3".into());
    let mut command = Command::new(python);
    command.args(["-m", "pytest", "-q", "-p", "no:cacheprovider", &format!("tests/peers/{file}")]);
    command.envs(variables.iter().cloned());
    let run: Run =
        command.current_dir(ROOT).env("REAXIS", BIN).env("REAXIS_SHARED", shared("")).output().unwrap().into();
    assert!(run.code == 0 && !run.out.contains("skipped"), "{}{}", run.out, run.err);
}

#[test]
#[ignore = "needs ../shared and Python with evo, NumPy and SciPy"]
fn tables_and_arrays() {
    pytest("test_tables.py");
}

#[test]
#[ignore = "needs ../shared and Python with NumPy, SciPy and pycolmap, and 4 GB of disk"]
fn layouts() {
    pytest("test_layouts.py");
}

#[test]
#[ignore = "needs ../shared and Python with pycolmap"]
fn colmap_and_other_scenes() {
    pytest("test_scenes.py");
}

#[test]
#[ignore = "needs ../shared and Python with plyfile"]
fn meshes_and_splats() {
    pytest("test_ply.py");
}

#[test]
#[ignore = "needs ../shared, Python, and Node.js with gltf-validator"]
fn gltf() {
    pytest("test_gltf.py");
}

#[test]
#[ignore = "needs ../shared and Python, for a pseudo-terminal"]
fn progress_bar() {
    pytest("test_terminal.py");
}

#[test]
#[ignore = "needs ../shared and Python with NumPy, SciPy, pycolmap and plyfile"]
fn no_number_stays_behind_in_silence() {
    pytest("test_fates.py");
}

#[test]
#[ignore = "needs ../shared and Python with pycolmap, kapture and camorph"]
fn photogrammetry_and_phones() {
    pytest("test_photogrammetry.py");
}

#[test]
#[ignore = "needs ../shared and Python with rosbags, evo and OpenCV"]
fn bags_and_calibrations() {
    pytest("test_robots.py");
}

#[test]
#[ignore = "needs ../shared, Python with usd-core, and fbx2gltf from npm"]
fn engines_and_video_models() {
    pytest("test_engines.py");
}

#[test]
#[ignore = "needs ../shared and Python with NumPy, SciPy and bvhio"]
fn rigs() {
    pytest("test_rigs.py");
}

#[test]
#[ignore = "needs ../shared and Python with NumPy and OpenCV"]
fn real_photos() {
    pytest("test_photos.py");
}

#[test]
#[ignore = "needs ../shared and Python with pyproj, OpenCV and rosbags"]
fn places_projections_and_unfinished_bags() {
    pytest("test_requests.py");
}
