//! Files that are written for the importer of a named program. Blender itself judges them in `.ci/release`.

use crate::support::*;

const LANDSCAPE: &str = "1920 1080 1500 1500 960 540";
const PORTRAIT: &str = "1080 1920 1500 1500 540 960";

/// A COLMAP model of two images with these pinholes. The first camera is 4 m behind the origin and looks at it.
fn model(first: &str, second: &str) -> Folder {
    Folder::with(&[
        ("sparse/cameras.txt", &format!("1 PINHOLE {first}\n2 PINHOLE {second}\n")),
        ("sparse/images.txt", "1 1 0 0 0 0 0 4 1 a.jpg\n\n2 0.8 0.2 0.4 0.4 0.5 0 4 2 b.jpg\n\n"),
        ("sparse/points3D.txt", ""),
    ])
}

/// The value of the first FBX property with this name.
fn property(fbx: &str, name: &str) -> f64 {
    let line = fbx.lines().find(|line| line.contains(&format!("P: \"{name}\""))).unwrap();
    line.rsplit(',').next().unwrap().parse().unwrap()
}

fn key_ticks(fbx: &str) -> Vec<i64> {
    let array = fbx.split("KeyTime:").nth(1).unwrap().split(['}', ':']).nth(1).unwrap();
    array.split(',').map(|ticks| ticks.trim().parse().unwrap()).collect()
}

#[test]
fn fbx_clipping_planes_are_the_same_in_every_unit() {
    let folder = model(LANDSCAPE, LANDSCAPE);
    for to in ["fbx", "blender", "unity", "unreal", "fbx:mm"] {
        let fbx = folder.ok(&format!("convert sparse --to {to} --out-format fbx --strict")).out;
        let meters =
            ["NearPlane", "FarPlane"].map(|name| property(&fbx, name) * property(&fbx, "UnitScaleFactor") / 100.0);
        assert_near(&meters, &[0.01, 1e4], 1e-9);
    }
}

#[test]
fn fbx_keeps_the_principal_point_and_warns_if_it_moves() {
    let off_center = "1920 1080 1500 1500 1010 510";
    let fbx = model(off_center, off_center).ok("convert sparse --out-format fbx --strict").out;
    let pixels = ["FilmOffsetX", "FilmOffsetY"].map(|name| property(&fbx, name) / property(&fbx, "FilmWidth") * 1920.0);
    assert_near(&pixels, &[-50.0, -30.0], 1e-6);

    let folder = model(off_center, LANDSCAPE);
    assert_has(folder.ok("convert sparse --fps 24 -o a.fbx").err, &["warning", "principal point moves", ".usda"]);
    assert_has(folder.ok("convert sparse --fps 24 --out-format usd --strict").out, &["ApertureOffset.timeSamples"]);
}

#[test]
fn fbx_keys_are_exactly_on_frames() {
    let folder = Folder::with(&[("a.txt", &"1 0 0 0 0 1 0 0 0 0 1 0\n".repeat(200))]);
    for (fps, frame_ticks) in [("24", 1_924_423_250), ("30", 1_539_538_600), ("60", 769_769_300)] {
        let fbx = folder.ok(&format!("convert a.txt --from opencv --fps {fps} --out-format fbx")).out;
        assert_eq!(key_ticks(&fbx), Vec::from_iter((0..200).map(|frame| frame * frame_ticks)));
        for name in ["LocalStop", "TimeSpanStop"] {
            assert_eq!(property(&fbx, name), (199 * frame_ticks) as f64);
        }
    }
    for fps in ["29.97", "29.97002997", "12.3456"] {
        let fbx = folder.ok(&format!("convert a.txt --from opencv --fps {fps} --out-format fbx")).out;
        let frame_ticks = 46_186_158_000.0 / property(&fbx, "CustomFrameRate");
        let ticks = Vec::from_iter(key_ticks(&fbx).into_iter().map(|ticks| ticks as f64));
        assert_near(&ticks, &Vec::from_iter((0..200).map(|frame| (f64::from(frame) * frame_ticks).round())), 1e-12);
    }
}

#[test]
fn fbx_keys_between_frames_keep_their_times() {
    let rows = ["0", "0.033333", "0.066667", "0.1", "0.11"].map(|time| format!("{time} 0 0 0 0 0 0 1\n")).concat();
    let fbx = Folder::with(&[("a.tum", &rows)]).ok("convert a.tum --from opencv --out-format fbx").out;
    assert_eq!(key_ticks(&fbx), [0, 1_539_538_600, 3_079_077_200, 4_618_615_800, 5_080_477_380]);
}

#[test]
fn a_lens_that_blender_would_import_wrongly_draws_a_warning_with_the_setting() {
    for (lens, output, setting) in [
        (PORTRAIT, "a.fbx", "Sensor Fit to Horizontal"),
        (PORTRAIT, "a.chan", "\"Camera sensor width\" to 10.125"),
        ("1920 1080 1500 1650 960 540", "a.fbx", "Aspect X to 1.1"),
        ("1920 1080 1650 1500 960 540", "a.usda", "Aspect Y to 1.1"),
    ] {
        let folder = model(lens, lens);
        assert_has(folder.ok(&format!("convert sparse --to blender -o {output}")).err, &["warning", setting]);
        folder.ok(&format!("convert sparse --strict --force -o {output}"));
    }
    model(PORTRAIT, PORTRAIT).ok("convert sparse --to blender --strict -o a.usda");
}

#[test]
fn a_change_of_shape_is_kept_or_draws_a_warning() {
    let folder = model(LANDSCAPE, PORTRAIT);
    for output in ["a.glb", "a.fbx"] {
        let err = folder.ok(&format!("convert sparse --fps 24 -o {output}")).err;
        assert_has(err, &["warning", "the image's shape changes along the path", ".usda"]);
    }
    assert_has(folder.ok("convert sparse --fps 24 --out-format usd --strict").out, &["verticalAperture.timeSamples"]);
    folder.ok("convert sparse --strict -o stills.glb");
}

#[test]
fn a_file_for_a_program_whose_importer_converts_has_y_up() {
    let folder = model(LANDSCAPE, LANDSCAPE);
    let expected = numbers(&folder.ok("convert sparse --to opengl --out-format kitti").out);
    assert_near(&expected[..12], &[1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 4.0], 1e-12);
    for (program, output, own) in [
        ("blender", "a.chan", "chan:euler=extrinsic-xyz"),
        ("blender", "a.glb", "gltf"),
        ("unity", "b.gltf", "gltf"),
        ("unreal", "c.glb", "gltf"),
    ] {
        folder.ok(&format!("convert sparse --to {program} --strict -o {output}"));
        let read = |from: &str| folder.ok(&format!("convert {output} --from {from} --to opengl --out-format kitti"));
        assert_has(read(program).err, &["warning", &format!("--from {own}")]);
        assert_near(&numbers(&read(own).out), &expected, 1e-9);
    }
}

#[test]
fn a_convention_that_names_no_program_is_written_as_it_is() {
    let folder = model(LANDSCAPE, LANDSCAPE);
    let chan = folder.ok("convert sparse --to opengl:world=RFU --out-format chan --strict").out;
    assert_near(&numbers(&chan.replace('\t', " "))[1..4], &[0.0, -4.0, 0.0], 1e-12);
    assert_has(folder.ok("convert sparse --to z-up -o a.glb").err, &["warning", "y up", "without --to"]);
    assert_has(folder.ok("convert sparse --to blender --keep-world -o a.chan").err, &["warning", "Make Z up"]);
    assert_has(folder.ok("convert sparse --to blender --keep-world -o b.glb").err, &["warning", "y up"]);
}

#[test]
fn blenders_chan_draws_a_warning_unless_the_image_has_its_sensors_shape() {
    // A lens of 50 mm on a sensor of 36x24 mm.
    let folder = Folder::with(&[("a.chan", "1 0 0 4 0 0 0 26.991466\n")]);
    let line = "convert a.chan --from chan:euler=extrinsic-xyz --names %d.png --out-format colmap --force -o sparse";
    assert_has(folder.ok(&format!("{line} --image-size 1920x1080")).err, &["warning", "Sensor Fit", "--fov"]);
    for flags in ["1920x1280", "1920x1080 --fov 39.597753", "1920x1080 --focal-mm 50"] {
        folder.ok(&format!("{line} --strict --image-size {flags}"));
        assert_has(folder.read("sparse/cameras.txt"), &[" 2666.66"]);
    }
    folder.ok("convert a.chan --image-size 1920x1080 --strict -o nuke.usda");
}
