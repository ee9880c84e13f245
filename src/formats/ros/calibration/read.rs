//! The cameras of OpenCV's, ROS's, Kalibr's, EuRoC's and KITTI's calibrations. All put the first pixel's centre at 0.

use nalgebra::{Matrix3, Vector3};

use super::{Calibrated, Mount, document::numbers};
use crate::{
    Distortion, Error, ImageConvention, Result, Rotation,
    convention::Notation,
    error::{Setting, message, notes::Notes, wording::quoted},
    formats::common::reconstruction::lens_of_k,
    geometry::pose::Rigid,
    io::syntax::json::Node,
    scene::{Lens, lens::ColmapModel, padded},
};

const IMAGE: ImageConvention = ImageConvention::OPENCV;

pub(super) fn cameras(root: &Node<'_>, notes: &mut Notes) -> Result<Vec<Calibrated>> {
    let cameras = if root.get("intrinsics").is_some() {
        vec![kalibr(root, String::new(), None)?]
    } else if root.get("cam0").is_some() {
        camchain(root)?
    } else if root.get("P0").or(root.get("P_rect_00")).is_some() {
        kitti(root)?
    } else {
        opencv(root, notes)?
    };
    if cameras.is_empty() {
        return Err(Error::data("found no camera: no `camera_matrix`, `M1`, `cam0`, `intrinsics` or `P0`")
            .with_hint(message!(Setting::Calibration, " takes OpenCV's files, ROS's camera_info, Kalibr's camchain, EuRoC's sensor.yaml of a camera, and KITTI's calib.txt")));
    }
    Ok(cameras)
}

/// The first of these keys that is there, in any letter case and with any punctuation.
fn first_of<'a>(node: &Node<'a>, keys: &[&str]) -> Option<Node<'a>> {
    let plain = |key: &str| key.to_lowercase().replace(['_', '-', ' '], "");
    let members = node.value.as_object()?;
    keys.iter().find_map(|wanted| node.get(members.keys().find(|key| plain(key) == plain(wanted))?))
}

fn size(node: &Node<'_>) -> Result<[u32; 2]> {
    let sides: [f64; 2] = padded(&numbers(node, &[2])?);
    let size = sides.map(|side| side as u32);
    if size.map(f64::from) == sides { Ok(size) } else { Err(node.mismatch("a width and a height")) }
}

fn rigid(node: &Node<'_>) -> Result<Rigid> {
    let pose = Notation::DEFAULT.read_matrix(&numbers(node, &[12, 16])?);
    Ok(pose.map_err(|error| Error::data(error.message()).within(node))?.rigid)
}

/// `model` is what the file calls the distortion, if anything.
fn lens(k: &[f64], size: Option<[u32; 2]>, terms: Option<Node<'_>>, model: &str) -> Result<Lens> {
    let terms = terms.map_or(Ok(Vec::new()), |terms| numbers(&terms, &[0, 1, 4, 5, 8, 12, 14]))?;
    let distortion = match model {
        "equidistant" | "equi" | "fisheye" if terms.iter().skip(4).all(|&term| term == 0.0) => {
            Distortion::Fisheye(padded(&terms))
        }
        _ if terms.iter().skip(8).any(|&term| term != 0.0) => {
            return Ok(Lens::unsupported("OpenCV's thin-prism or tilt terms".into()));
        }
        "" | "none" | "plumb_bob" | "rational_polynomial" | "radtan" | "radial-tangential" => {
            Distortion::from_opencv(&padded::<8>(&terms))?
        }
        other => return Ok(Lens::unsupported(format!("the distortion model {}", quoted(other)))),
    };
    Lens { distortion: distortion.into(), ..lens_of_k(k, size, IMAGE)? }.checked()
}

/// OpenCV's single cameras and stereo pairs, and ROS's camera_info.
fn opencv(root: &Node<'_>, notes: &mut Notes) -> Result<Vec<Calibrated>> {
    let size = match (first_of(root, &["image_width", "width"]), first_of(root, &["image_height", "height"])) {
        (Some(width), Some(height)) => Some([width.whole()?, height.whole()?]),
        _ => first_of(root, &["image_size", "resolution"]).as_ref().map(size).transpose()?,
    };
    let is_fisheye = first_of(root, &["fisheye_model"]).is_some_and(|flag| flag.number().is_ok_and(|flag| flag != 0.0));
    let model = first_of(root, &["distortion_model"])
        .map_or(Ok(if is_fisheye { "fisheye" } else { "" }), |model| model.string())?;
    let mut camera = |name: &str, k: Node<'_>, keys: &[&str], mount| {
        let terms = first_of(root, keys);
        if terms.is_none() {
            notes.warn(format!("found no `{}` beside `{k}`, so the lens is taken to have no distortion", keys[0]));
        } else if model.is_empty()
            && first_of(root, &["fisheye_model"]).is_none()
            && terms.as_ref().is_some_and(|terms| numbers(terms, &[4]).is_ok())
        {
            notes.note("the four distortion terms were taken as k1, k2, p1 and p2; for a fisheye, add `fisheye_model: 1` to the file");
        }
        Ok(Calibrated {
            name: name.into(),
            lens: lens(&numbers(&k, &[9])?, size, terms, model)?,
            mount,
            shift_seconds: 0.0,
        })
    };
    if let Some(k) = first_of(root, &["camera_matrix", "K", "mtx", "intrinsic_matrix"]) {
        let one = camera(
            "",
            k,
            &["distortion_coefficients", "dist_coeffs", "dist_coeff", "distortion_coeffs", "D", "dist"],
            None,
        )?;
        if root.get("projection_matrix").is_some() {
            notes.note(
                "the lens is that of the raw images; `projection_matrix`, which is for rectified ones, is not used",
            );
        }
        return Ok(vec![one]);
    }
    let mount = stereo_mount(root)?;
    let pair = [("M1", "K1", "D1", None), ("M2", "K2", "D2", mount)];
    pair.into_iter()
        .filter_map(|(name, other, terms, mount)| Some(camera(name, first_of(root, &[name, other])?, &[terms], mount)))
        .collect()
}

/// Where the second camera of a stereo pair is on the first. `R` is a rotation vector or a matrix.
fn stereo_mount(root: &Node<'_>) -> Result<Option<Mount>> {
    let (Some(rotation), Some(translation)) = (root.get("R"), root.get("T")) else { return Ok(None) };
    let rotation = match numbers(&rotation, &[3, 9])?[..] {
        [x, y, z] => Rotation::from_rotvec_radians([x, y, z].into())?,
        ref rows => Rotation::from_matrix(&Matrix3::from_row_slice(rows))?,
    };
    let first_to_second = Rigid::new(rotation, Vector3::from_row_slice(&numbers(&translation, &[3])?))?;
    Ok(Some(Mount { camera_to_base: first_to_second.inverse(), base_camera: Some("M1".into()), key: "`R` and `T`" }))
}

/// The cameras of a Kalibr camchain, each of which may have a transform from the one before it.
fn camchain(root: &Node<'_>) -> Result<Vec<Calibrated>> {
    let mut cameras = Vec::new();
    let mut to_first = Some(Rigid::IDENTITY);
    while let Some(node) = root.get(&format!("cam{}", cameras.len())) {
        let mut on_first = None;
        if !cameras.is_empty() {
            let from_previous = node.optional("T_cn_cnm1", rigid)?;
            to_first = to_first.zip(from_previous).map(|(previous, step)| previous.after(&step.inverse()));
            on_first = to_first.map(|camera_to_base| Mount {
                camera_to_base,
                base_camera: Some("cam0".into()),
                key: "`T_cn_cnm1`",
            });
        }
        cameras.push(kalibr(&node, format!("cam{}", cameras.len()), on_first)?);
    }
    Ok(cameras)
}

/// A camera of Kalibr's, or the single camera of EuRoC's sensor.yaml.
/// `T_cam_imu` is the inverse of the other two mounts.
fn kalibr(node: &Node<'_>, name: String, on_first: Option<Mount>) -> Result<Calibrated> {
    let on_body = |key, camera_to_base| Mount { camera_to_base, base_camera: None, key };
    let mount = (node.optional("T_cam_imu", rigid)?.map(|motion| on_body("`T_cam_imu`", motion.inverse())))
        .or(node.optional("T_imu_cam", rigid)?.map(|motion| on_body("`T_imu_cam`", motion)))
        .or(node.optional("T_BS", rigid)?.map(|motion| on_body("`T_BS`", motion)));
    let size = node.optional("resolution", size)?;
    let terms = first_of(node, &["distortion_coeffs", "distortion_coefficients"]);
    let kind = node.optional("camera_model", Node::string)?.unwrap_or("pinhole");
    let model = node.optional("distortion_model", Node::string)?.unwrap_or("");

    let lens = match (kind, model, &numbers(&node.require("intrinsics")?, &[4, 5, 6])?[..], size, &terms) {
        ("pinhole", "fov", pinhole @ [_, _, _, _], Some(size), Some(omega)) => {
            Lens::from_colmap(ColmapModel::Fov, size, &[pinhole, &numbers(omega, &[1])?].concat(), IMAGE)
        }
        ("eucm", "none" | "", &[alpha, beta, fx, fy, cx, cy], Some(size), _) => {
            Lens::from_colmap(ColmapModel::Eucm, size, &[fx, fy, cx, cy, alpha, beta], IMAGE)
        }
        ("pinhole", _, &[fx, fy, cx, cy], ..) => lens(&[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0], size, terms, model)?,
        _ => Lens::unsupported(format!("Kalibr's {} camera", quoted(kind))),
    };
    Ok(Calibrated {
        name,
        lens,
        mount: mount.or(on_first),
        shift_seconds: node.optional("timeshift_cam_imu", Node::number)?.unwrap_or(0.0),
    })
}

/// Each matrix projects points that are given in the rectified camera 0.
fn kitti(root: &Node<'_>) -> Result<Vec<Calibrated>> {
    let camera = |index: usize, node: Node<'_>| {
        let p = numbers(&node, &[12])?;
        let k = [&p[..3], &p[4..7], &p[8..11]].concat();
        let lens = lens_of_k(&k, root.optional(&format!("S_rect_0{index}"), size)?, IMAGE)
            .map_err(|error| error.within(&node))?;
        let translation =
            Matrix3::from_row_slice(&k).solve_upper_triangular(&Vector3::new(p[3], p[7], p[11])).unwrap_or_default();
        let camera_to_base = Rigid::new(Rotation::IDENTITY, translation)?.inverse();
        let mount =
            (index > 0).then(|| Mount { camera_to_base, base_camera: Some("P0".into()), key: "its last column" });
        Ok(Calibrated { name: format!("P{index}"), lens, mount, shift_seconds: 0.0 })
    };
    (0..4)
        .filter_map(|index| {
            Some(camera(index, root.get(&format!("P{index}")).or(root.get(&format!("P_rect_0{index}")))?))
        })
        .collect()
}
