//! The released spellings of a lens, and what resizing keeps of a camera.

use serde_json::{Value, json};

use crate::support::*;

const XMP: &str = r#"<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="r"><rdf:Description
    xmlns:xcr="http://www.capturingreality.com/ns/xcr/1.1#" xcr:DistortionModel="division" xcr:FocalLength35mm="18"
    xcr:Rotation="1 0 0 0 1 0 0 0 1" xcr:Position="0 0 0" xcr:DistortionCoeficients="0.25 0 0 0 0 0"/>
    </rdf:RDF></x:xmpmeta>"#;

fn metashape(sensor_type: &str) -> String {
    format!(
        r#"<document><chunk><sensors><sensor id="0" type="{sensor_type}"><resolution width="640" height="480"/>
    <calibration><f>500</f><cx>1</cx><b2>2</b2><k1>0.5</k1><p1>0.25</p1><p3>0.125</p3></calibration></sensor></sensors>
    <cameras><camera label="a.png" sensor_id="0"><transform>1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</transform></camera>
    </cameras></chunk></document>"#
    )
}

/// The lens object that `convert --json` prints for the first frame of a file.
fn listed(name: &str, text: &str) -> Value {
    let out = Folder::with(&[(name, text)]).ok(&format!("convert {name} --json")).out;
    serde_json::from_str::<Value>(&out).unwrap()["frames"][0]["intrinsics"].take()
}

/// The expected objects are those of the release, except that a `reason` does not go on to name a flag.
#[test]
fn listed_lenses_keep_their_released_keys_and_values() {
    assert_eq!(
        listed("a.nvm", "NVM_V3\n1\na.png 500 1 0 0 0 0 0 0 0.25 0\n0\n"),
        json!({
            "model": "unknown", "reason": "the image size is not known",
            "exact": {"measure": "pixels, with origin center, y down", "focal": [500.0, 500.0],
            "principal": [0.0, 0.0], "skew": 0.0, "bend": "undoing", "radial": [0.25, 0.0, 0.0, 0.0],
            "rational": [0.0, 0.0, 0.0], "tangential": [0.0, 0.0], "growth": [0.0, 0.0]}
        })
    );
    assert_eq!(
        listed("a.xmp", XMP),
        json!({
            "model": "unknown", "reason": "the image size is not known",
            "exact": {"measure": "lengths of the longer side, from the middle", "focal": [0.5, 0.5],
            "principal": [0.0, 0.0], "skew": 0.0, "bend": "division", "radial": [0.25, 0.0, 0.0, 0.0],
            "rational": [0.0, 0.0, 0.0], "tangential": [0.0, 0.0], "growth": [0.0, 0.0]}
        })
    );
    assert_eq!(
        listed("frame.xml", &metashape("frame")),
        json!({
            "model": "opencv", "width": 640, "height": 480, "fx": 500.0, "fy": 500.0, "cx": 321.0, "cy": 240.0,
            "distortion": [0.5, 0.0, 0.0, 0.25, 0.0, 0.0, 0.0, 0.0], "image_origin": "top-left", "image_y": "down",
            "pixel_center": 0.5, "exact": {"measure": "pixels, with origin center, y down", "focal": [500.0, 500.0],
            "principal": [1.0, 0.0], "skew": 2.0, "bend": "perspective", "radial": [0.5, 0.0, 0.0, 0.0],
            "rational": [0.0, 0.0, 0.0], "tangential": [0.0, 0.25], "growth": [0.125, 0.0]}
        })
    );
    assert_eq!(
        listed("fisheye.xml", &metashape("fisheye")),
        json!({
            "model": "fisheye", "width": 640, "height": 480, "fx": 500.0, "fy": 500.0, "cx": 321.0, "cy": 240.0,
            "distortion": [0.5, 0.0, 0.0, 0.0], "image_origin": "top-left", "image_y": "down", "pixel_center": 0.5,
            "exact": {"measure": "pixels, with origin center, y down", "focal": [500.0, 500.0],
            "principal": [1.0, 0.0], "skew": 2.0, "bend": "fisheye", "radial": [0.5, 0.0, 0.0, 0.0],
            "rational": [0.0, 0.0, 0.0], "tangential": [0.0, 0.25], "growth": [0.125, 0.0]}
        })
    );
    assert_eq!(
        listed("sphere.xml", &metashape("spherical")),
        json!({
            "model": "EQUIRECTANGULAR", "width": 640, "height": 480, "parameters": {"w": 640.0, "h": 480.0}
        })
    );
    assert_eq!(
        listed("other.xml", &metashape("rpc")),
        json!({
            "model": "unknown", "reason": "the input has a sensor of the type `rpc`"
        })
    );
    assert_eq!(
        listed("0_cam.txt", "extrinsic\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\nintrinsic\n500 0 320\n0 510 240\n0 0 1\n"),
        json!({
            "model": "pinhole", "fx": 500.0, "fy": 510.0, "cx": 319.5, "cy": 239.5, "image_origin": "top-left",
            "image_y": "down", "pixel_center": 0.0
        })
    );
    assert_eq!(
        listed("re10k.txt", "https://www.youtube.com/watch?v=a\n0 0.5 0.75 0.5 0.25 0 0 1 0 0 0 0 1 0 0 0 0 1 0\n"),
        json!({
            "model": "pinhole", "fractions": {"fx": 0.5, "fy": 0.75, "cx": 0.5, "cy": 0.25}
        })
    );
    assert_eq!(
        listed(
            "transforms.json",
            r#"{"fl_x": 500, "frames": [{"file_path": "a.png",
    "transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]}]}"#
        ),
        json!({
            "model": "unknown", "reason": "the image size is not known"
        })
    );
}

/// The stored forms of a lens, copied from the release. The names fix the JSON, and the order fixes postcard's bytes.
mod released {
    use reaxis::ImageConvention;
    use serde::Serialize;

    #[derive(Serialize)]
    pub enum LensForm {
        Calibrated { model: &'static str, size: [u32; 2], parameters: Vec<f64>, image: ImageConvention },
        Fractions { focal: [Option<f64>; 2], principal: [f64; 2] },
        Pixels { fx_fy_cx_cy: [f64; 4], image: ImageConvention },
        Unsized,
        Foreign(&'static str),
        Full(FullLens),
    }

    #[derive(Serialize)]
    pub struct FullLens {
        pub size: Option<[u32; 2]>,
        pub measure: Measure,
        pub focal: [f64; 2],
        pub principal: [f64; 2],
        pub skew: f64,
        pub bend: Bend,
        pub radial: [f64; 4],
        pub rational: [f64; 3],
        pub tangential: [f64; 2],
        pub growth: [f64; 2],
    }

    #[derive(Clone, Copy, Serialize)]
    pub enum Measure {
        Pixels(ImageConvention),
        LongerSides,
    }

    #[derive(Clone, Copy, Serialize)]
    pub enum Bend {
        Perspective,
        Fisheye,
        Undoing,
        Division,
    }
}

/// COLMAP's models in the order of their ids: the name, the number of focal lengths, and the number of further terms.
const MODELS: [(&str, usize, usize); 18] = [
    ("SIMPLE_PINHOLE", 1, 0),
    ("PINHOLE", 2, 0),
    ("SIMPLE_RADIAL", 1, 1),
    ("RADIAL", 1, 2),
    ("OPENCV", 2, 4),
    ("OPENCV_FISHEYE", 2, 4),
    ("FULL_OPENCV", 2, 8),
    ("FOV", 2, 1),
    ("SIMPLE_RADIAL_FISHEYE", 1, 1),
    ("RADIAL_FISHEYE", 1, 2),
    ("THIN_PRISM_FISHEYE", 2, 8),
    ("RAD_TAN_THIN_PRISM_FISHEYE", 2, 12),
    ("SIMPLE_DIVISION", 1, 1),
    ("DIVISION", 2, 1),
    ("SIMPLE_FISHEYE", 1, 0),
    ("FISHEYE", 2, 0),
    ("EUCM", 2, 2),
    ("EQUIRECTANGULAR", 0, 0),
];

fn released_lenses() -> Vec<released::LensForm> {
    use reaxis::ImageConvention;
    use released::{Bend, FullLens, LensForm, Measure};

    let mut lenses = vec![
        LensForm::Fractions { focal: [Some(0.5), Some(0.75)], principal: [0.5, 0.25] },
        LensForm::Fractions { focal: [Some(0.5), None], principal: [0.5, 0.5] },
        LensForm::Fractions { focal: [None, Some(0.75)], principal: [0.5, 0.5] },
        LensForm::Pixels { fx_fy_cx_cy: [500.0, 510.0, 320.0, 240.0], image: ImageConvention::OPENCV },
        LensForm::Unsized,
        LensForm::Foreign("an orthographic camera"),
    ];
    for (model, focal_count, term_count) in MODELS {
        let parameters: Vec<f64> = (1..=focal_count + 2 + term_count).map(|index| index as f64 / 7.0).collect();
        for image in [ImageConvention::COLMAP, ImageConvention::OPENCV] {
            lenses.push(LensForm::Calibrated { model, size: [640, 480], parameters: parameters.clone(), image });
        }
    }
    for bend in [Bend::Perspective, Bend::Fisheye, Bend::Undoing, Bend::Division] {
        for measure in [Measure::Pixels(ImageConvention::OPENCV), Measure::LongerSides] {
            for size in [None, Some([640, 480])] {
                lenses.push(LensForm::Full(FullLens {
                    size,
                    measure,
                    focal: [1.0, 2.0],
                    principal: [3.0, 4.0],
                    skew: 5.0,
                    bend,
                    radial: [0.1, 0.2, 0.3, 0.4],
                    rational: [0.5, 0.6, 0.7],
                    tangential: [0.01, 0.02],
                    growth: [0.03, 0.04],
                }));
            }
        }
    }
    lenses
}

#[test]
fn stored_lenses_keep_their_released_forms() {
    let lenses = released_lenses();
    let mut stored = serde_json::to_value(reaxis::Scene::default()).unwrap();
    stored["lenses"] = serde_json::to_value(&lenses).unwrap();
    let scene: reaxis::Scene = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!(serde_json::to_value(&scene).unwrap(), stored);

    let bytes = postcard::to_allocvec(&scene).unwrap();
    let lens_bytes = postcard::to_allocvec(&lenses).unwrap();
    assert!(bytes.windows(lens_bytes.len()).any(|window| window == lens_bytes));
    let scene: reaxis::Scene = postcard::from_bytes(&bytes).unwrap();
    assert_eq!(serde_json::to_value(&scene).unwrap(), stored);
}

/// A COLMAP model with one image, taken by camera 7, which has one keypoint.
fn colmap_with(camera: &str) -> Folder {
    Folder::with(&[
        ("model/cameras.txt", &format!("7 {camera}\n")),
        ("model/images.txt", "1 1 0 0 0 0 0 0 7 a.png\n100 80 -1\n"),
        ("model/points3D.txt", ""),
    ])
}

/// A line of cameras.txt without its id. The distortion terms are 0.1, 0.11, 0.111 and so on.
fn camera_line((model, focal_count, term_count): (&str, usize, usize), size: &str, pinhole: [&str; 3]) -> String {
    let [fx, fy, principal] = pinhole;
    let terms: String = (1..=term_count).map(|digits| format!(" 0.{}", "1".repeat(digits))).collect();
    match focal_count {
        0 => format!("{model} {size} {size}"),
        1 => format!("{model} {size} {fx} {principal}{terms}"),
        _ => format!("{model} {size} {fx} {fy} {principal}{terms}"),
    }
}

#[test]
fn every_colmap_model_comes_back_from_binary_with_its_id_and_numbers() {
    for (id, model) in (0..).zip(MODELS) {
        let camera = camera_line(model, "640 480", ["500.1", "510.2", "320.3 240.4"]);
        let folder = colmap_with(&camera);
        folder.ok("convert model --out-format colmap-bin -o binary/ --strict");
        // The model's id follows a count of 8 bytes and a camera id of 4.
        assert_eq!(std::fs::read(folder.path("binary/cameras.bin")).unwrap()[12..16], [id, 0, 0, 0]);
        folder.ok("convert binary --out-format colmap -o out/ --strict");
        assert_has(folder.read("out/cameras.txt"), &[&format!("7 {camera}\n")]);
    }
}

#[test]
fn halving_keeps_every_colmap_model() {
    for model in MODELS {
        let folder = colmap_with(&camera_line(model, "640 480", ["500", "510", "300 200"]));
        let run = folder.ok("convert model --resize 320x240 -o out/ --strict");
        assert!(!run.err.contains("becomes"), "{}", run.err);
        let expected = camera_line(model, "320 240", ["250", "255", "150 100"]);
        assert_has(folder.read("out/cameras.txt"), &[&format!("7 {expected}\n")]);
        assert_has(folder.read("out/images.txt"), &[" 7 a.png\n50 40 -1\n"]);
    }
}

/// The width is halved and the height is quartered.
#[test]
fn an_uneven_stretch_takes_the_smallest_model_with_two_focal_lengths() {
    for (model, terms, new_model, new_terms) in [
        ("SIMPLE_PINHOLE", "", "PINHOLE", ""),
        ("SIMPLE_RADIAL", " 0", "PINHOLE", ""),
        ("SIMPLE_RADIAL", " 0.1", "OPENCV", " 0.1 0 0 0"),
        ("RADIAL", " 0 0.2", "OPENCV", " 0 0.2 0 0"),
        ("SIMPLE_FISHEYE", "", "FISHEYE", ""),
        ("SIMPLE_RADIAL_FISHEYE", " 0", "OPENCV_FISHEYE", " 0 0 0 0"),
        ("SIMPLE_RADIAL_FISHEYE", " 0.1", "OPENCV_FISHEYE", " 0.1 0 0 0"),
        ("RADIAL_FISHEYE", " 0.1 0.2", "OPENCV_FISHEYE", " 0.1 0.2 0 0"),
        ("SIMPLE_DIVISION", " 0", "PINHOLE", ""),
        ("SIMPLE_DIVISION", " 0.1", "DIVISION", " 0.1"),
    ] {
        let folder = colmap_with(&format!("{model} 640 480 500 300 200{terms}"));
        let run = folder.ok("convert model --resize 320x120 -o out/");
        assert_has(run.err, &[&format!("COLMAP's {model} model"), &format!("becomes {new_model}")]);
        assert_has(folder.read("out/cameras.txt"), &[&format!("7 {new_model} 320 120 250 125 150 50{new_terms}\n")]);
    }
}

#[test]
fn resizing_keeps_opensfms_camera_names() {
    let reconstruction = json!([{
        "cameras": { "left": { "width": 640, "height": 480, "focal": 0.5 } },
        "shots": { "a.png": { "camera": "left", "rotation": [0, 0, 0], "translation": [0, 0, 0] } },
    }]);
    let folder = Folder::with(&[("reconstruction.json", &reconstruction.to_string())]);
    folder.ok("convert reconstruction.json --resize 320x240 -o out.json --strict");
    let out: Value = serde_json::from_str(&folder.read("out.json")).unwrap();
    assert_eq!(out[0]["shots"]["a.png"]["camera"], "left");
    let camera = &out[0]["cameras"]["left"];
    assert_eq!([&camera["width"], &camera["height"], &camera["focal"]], [&json!(320), &json!(240), &json!(0.5)]);
}

#[test]
fn resizing_drops_a_files_own_spelling_of_the_old_lens() {
    let matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]];
    let transforms = json!({
        "w": 640, "h": 480, "fl_x": 500, "fl_y": 510, "cx": 300, "cy": 200,
        "frames": [{ "file_path": "a.png", "transform_matrix": matrix }],
    });
    let folder = Folder::with(&[("transforms.json", &transforms.to_string())]);
    folder.ok("convert transforms.json --resize 320x240 -o out.json");
    let out: Value = serde_json::from_str(&folder.read("out.json")).unwrap();
    let numbers = ["w", "h", "fl_x", "fl_y", "cx", "cy"].map(|key| out[key].as_f64().unwrap());
    assert_eq!(numbers, [320.0, 240.0, 250.0, 255.0, 150.0, 100.0]);
}
