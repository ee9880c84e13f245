//! The intrinsics of a transforms.json, which stand at its top or in each frame.

use serde_json::{Map, Value, json};

use super::FORMAT;
use crate::{
    Convention, Distortion, Error, ImageConvention, Intrinsics, Result,
    convert::camera::{focal_fraction, fov_radians},
    error::{Setting, message, notes::Notes, wording::quoted},
    io::{format::ReadContext, syntax::json::Node},
    scene::{Lens, lens::other_model},
};

pub(super) const KEYS: &[&str] = &[
    "fl_x",
    "fl_y",
    "fx",
    "fy",
    "cx",
    "cy",
    "w",
    "h",
    "camera_angle_x",
    "camera_angle_y",
    "x_fov",
    "y_fov",
    "camera_model",
    "is_fisheye",
    "k1",
    "k2",
    "k3",
    "k4",
    "p1",
    "p2",
    "distortion_params",
    "latlong",
    "equirectangular",
    "orthographic",
    "ftheta_p0",
    "ftheta_p1",
    "ftheta_p2",
    "ftheta_p3",
    "ftheta_p4",
];

const FOCAL_KEYS: [&str; 8] = ["fl_x", "fl_y", "fx", "fy", "camera_angle_x", "camera_angle_y", "x_fov", "y_fov"];
const DISTORTION_KEYS: [&str; 7] = ["k1", "k2", "k3", "k4", "p1", "p2", "distortion_params"];

const NGP_MODELS: [&str; 4] = ["latlong", "equirectangular", "orthographic", "ftheta_p0"];
const PERSPECTIVE: [&str; 5] = ["SIMPLE_PINHOLE", "PINHOLE", "SIMPLE_RADIAL", "RADIAL", "OPENCV"];

/// The two loaders, which differ on lenses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Loader {
    /// The top wins over a frame, and any distortion there switches off those of the frames.
    Nerfstudio,
    /// A frame wins over the top, with both its focal lengths or neither.
    InstantNgp,
}

impl Loader {
    pub fn of(convention: Option<&Convention>) -> Self {
        if convention.is_some_and(|convention| convention.name() == "instant-ngp") {
            Self::InstantNgp
        } else {
            Self::Nerfstudio
        }
    }
}

/// One frame's lens, as the loader that the convention names would read it.
pub(super) fn read<'a>(root: &Node<'a>, frame: &Node<'a>, context: &mut ReadContext<'_>) -> Result<Option<Lens>> {
    let convention = context.options.convention.as_ref();
    let lens = read_as(Loader::of(convention), root, frame, context)?;
    let has_own = KEYS.iter().any(|key| frame.value.get(key).is_some());
    let is_said = convention.is_some_and(|convention| ["nerfstudio", "instant-ngp"].contains(&convention.name()));
    if has_own && !is_said && read_as(Loader::InstantNgp, root, frame, context).is_ok_and(|other| other != lens) {
        context.notes.warn(message!(
            "the lens is at the top and in the frames, and the top was used, as Nerfstudio does; with ",
            Setting::From.to("instant-ngp"),
            " the frames win"
        ));
    }
    Ok(lens)
}

fn read_as<'a>(loader: Loader, root: &Node<'a>, frame: &Node<'a>, context: &ReadContext<'_>) -> Result<Option<Lens>> {
    let [first, second] = if loader == Loader::InstantNgp { [frame, root] } else { [root, frame] };
    let has_focal = FOCAL_KEYS.iter().any(|key| frame.get(key).is_some());
    let is_switched_off = |key: &str| match loader {
        Loader::InstantNgp => has_focal && FOCAL_KEYS.contains(&key),
        Loader::Nerfstudio => {
            DISTORTION_KEYS.contains(&key) && DISTORTION_KEYS.iter().any(|key| *key != "k4" && root.get(key).is_some())
        }
    };
    let get = |key: &str| first.get(key).or_else(|| second.get(key).filter(|_| !is_switched_off(key)));
    let number = |key: &str| get(key).as_ref().map(Node::number).transpose();
    let distortion = match distortion(get)? {
        Ok(distortion) => distortion,
        Err(foreign) => return Ok(Some(Lens::unsupported(foreign))),
    };
    let side = |key| get(key).as_ref().map(Node::whole).transpose();
    let size = side("w")?.zip(side("h")?).map(<[u32; 2]>::from).or(context.options.image_size);
    // Each axis has a focal length in pixels, or else one as a fraction of the image.
    let (mut pixels, mut fractions) = ([None; 2], [None; 2]);
    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let degrees = number(&format!("{name}_fov"))?;
        pixels[axis] = number(&format!("fl_{name}"))?.or(number(&format!("f{name}"))?).filter(|_| degrees.is_none());
        if pixels[axis].is_none() {
            fractions[axis] = degrees
                .map(f64::to_radians)
                .or(number(&format!("camera_angle_{name}"))?)
                .map(focal_fraction)
                .transpose()?;
        }
    }
    let principal = [number("cx")?, number("cy")?];
    let Some(size) = size else {
        return Ok(match (pixels, fractions, principal, distortion) {
            ([None, None], [None, None], ..) => None,
            ([None, None], _, [None, None], Distortion::None) => Some(Lens::centered(fractions)),
            _ => Some(Lens::needing_size()),
        });
    };
    let [fx, fy] = [0, 1].map(|axis| pixels[axis].or(fractions[axis].map(|fraction| fraction * f64::from(size[axis]))));
    let Some((fx, fy)) = fx.or(fy).zip(fy.or(fx)) else { return Ok(None) };
    let [cx, cy] = [0, 1].map(|axis| principal[axis].unwrap_or(f64::from(size[axis]) / 2.0));
    let intrinsics =
        Intrinsics::new(size, [fx, fy, cx, cy], context.image(&FORMAT.info)).map_err(|error| error.within(frame))?;
    Ok(Some(intrinsics.with_distortion(distortion)?.into()))
}

/// The distortion, or the name of a model that only this format has.
fn distortion<'a>(get: impl Fn(&str) -> Option<Node<'a>>) -> Result<Result<Distortion, String>> {
    let model = get("camera_model").as_ref().map(Node::string).transpose()?.unwrap_or("OPENCV");
    let is_fisheye =
        model == "OPENCV_FISHEYE" || get("is_fisheye").as_ref().map(Node::boolean).transpose()? == Some(true);
    if !is_fisheye && !PERSPECTIVE.contains(&model) {
        return Ok(Err(format!("the camera model {}", quoted(model))));
    }
    let is_set = |key: &&str| get(key).is_some_and(|node| node.value != false);
    if let Some(key) = NGP_MODELS.into_iter().find(is_set) {
        return Ok(Err(format!("Instant-NGP's `{key}` lens")));
    }

    let mut values = [0.0; 6];
    match get("distortion_params") {
        Some(list) => values.iter_mut().zip(list.numbers(&[4, 6])?).for_each(|(value, given)| *value = given),
        None => {
            for (value, key) in values.iter_mut().zip(["k1", "k2", "k3", "k4", "p1", "p2"]) {
                *value = get(key).as_ref().map(Node::number).transpose()?.unwrap_or(0.0);
            }
        }
    }
    Ok(match (is_fisheye, values) {
        (true, [k1, k2, k3, k4, 0.0, 0.0]) => Ok(Distortion::Fisheye([k1, k2, k3, k4])),
        (true, _) => Err("a fisheye lens with tangential terms".into()),
        (false, [k1, k2, k3, 0.0, p1, p2]) => Ok(Distortion::from_opencv(&[k1, k2, p1, p2, k3])?),
        (false, _) => Err("Nerfstudio's k4, which multiplies r⁸".into()),
    })
}

/// A lens's keys. `camera_model` is among them, though Nerfstudio reads it only at the top.
pub(super) fn members(lens: &Lens, image: ImageConvention) -> Result<Map<String, Value>> {
    if let Some(([Some(x), None], [0.5, 0.5])) = lens.as_fractions() {
        return Ok(Map::from_iter([("camera_angle_x".into(), fov_radians(x).into())]));
    }
    let intrinsics = lens.intrinsics()?.in_image(image);
    let ([w, h], [fx, fy, cx, cy]) = (intrinsics.size(), intrinsics.fx_fy_cx_cy());
    let model = match intrinsics.distortion() {
        Distortion::None => json!({ "camera_model": "OPENCV", "k1": 0.0, "k2": 0.0, "p1": 0.0, "p2": 0.0 }),
        Distortion::RadialTangential([k1, k2, p1, p2, 0.0, 0.0, 0.0, 0.0]) => {
            json!({ "camera_model": "OPENCV", "k1": k1, "k2": k2, "p1": p1, "p2": p2 })
        }
        Distortion::RadialTangential([k1, k2, p1, p2, k3, 0.0, 0.0, 0.0]) => {
            json!({ "camera_model": "OPENCV", "k1": k1, "k2": k2, "k3": k3, "p1": p1, "p2": p2 })
        }
        Distortion::RadialTangential(_) => return Err(other_model("FULL_OPENCV's rational distortion")),
        // Instant-NGP would let a p1 or p2 overwrite k3 and k4.
        Distortion::Fisheye([k1, k2, k3, k4]) => {
            json!({ "camera_model": "OPENCV_FISHEYE", "is_fisheye": true, "k1": k1, "k2": k2, "k3": k3, "k4": k4 })
        }
    };
    let pinhole = json!({ "w": w, "h": h, "fl_x": fx, "fl_y": fy, "cx": cx + 0.0, "cy": cy + 0.0 });
    Ok([pinhole, model]
        .iter()
        .filter_map(Value::as_object)
        .flatten()
        .map(|(key, value)| (key.clone(), value.clone()))
        .collect())
}

/// The keys that must stand at the top when each frame has its own lens.
pub(super) fn shared_model(lenses: &[Map<String, Value>]) -> Result<Map<String, Value>> {
    let model = |lens: &Map<String, Value>| -> Map<String, Value> {
        lens.clone().into_iter().filter(|(key, _)| key == "camera_model" || key == "is_fisheye").collect()
    };
    let first = lenses.first().map(model).unwrap_or_default();
    if lenses.iter().any(|lens| model(lens) != first) {
        return Err(Error::data(
            "the input mixes fisheye and perspective cameras, and a transforms.json has one camera model",
        )
        .with_hint("undistort the images first"));
    }
    Ok(first)
}

/// Makes a file's own keys say "fisheye" to both loaders, and warns of a model that `loader` would take for a pinhole.
pub(super) fn suit(top: &mut Map<String, Value>, loader: Loader, notes: &mut Notes) {
    let model = top.get("camera_model").and_then(Value::as_str).filter(|model| !PERSPECTIVE.contains(model));
    let flag =
        NGP_MODELS.into_iter().chain(["is_fisheye"]).find(|key| top.get(*key).is_some_and(|value| *value != false));
    match (loader, model, flag) {
        (Loader::Nerfstudio, None, Some("is_fisheye")) => {
            _ = top.insert("camera_model".into(), "OPENCV_FISHEYE".into())
        }
        (Loader::InstantNgp, Some("OPENCV_FISHEYE"), None) => _ = top.insert("is_fisheye".into(), true.into()),
        (Loader::Nerfstudio, None, Some(key)) => notes.warn(message!(
            "Nerfstudio does not know `{key}`, and will take the lens for a pinhole; ",
            Setting::To.to("instant-ngp"),
            " writes for the loader that does"
        )),
        (Loader::InstantNgp, Some(model), None) => notes.warn(format!(
            "Instant-NGP does not know the model {}, and will take the lens for a pinhole",
            quoted(model)
        )),
        _ => {}
    }
}
