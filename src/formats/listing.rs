//! What `--json` prints: any scene as one plain object.

use serde_json::{Map, Value, json};

use super::common::json;
use crate::{
    Convention, Distortion, ImageConvention, Result,
    io::format::{FormatDescriptor, FormatInfo, Stored, WriteContext, WriteSupport, Writer},
    scene::{FullLens, Lens, Measure, Part, Rows, Scene},
};

/// This format is never read, and has no name to be asked for by, so it is not in the list.
pub(crate) static LISTING: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "json",
        rows: &[Rows::Poses, Rows::Points],
        stores: &[Part::Timestamps, Part::Names, Part::Intrinsics, Part::Zoom],
        ..FormatInfo::DEFAULT
    },
    read: None,
    write: Some(WriteSupport { writer: Some(Writer::Whole(write)), takes_full_lenses: true, ..WriteSupport::DEFAULT }),
};

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let notation = context.notation;
    let image = context.convention.as_ref().map_or(ImageConvention::COLMAP, Convention::image);
    let mut document = json!({ "format": scene.provenance.as_ref().map(|origin| origin.format), "convention": context.convention.as_ref().map(ToString::to_string) });
    scene.layout().inspect(|layout| document["layout"] = layout.name().into());
    if scene.frames().is_empty() {
        document["points"] = Value::Null;
        let mut points = scene.points().map(|point| json::list(<[f64; 3]>::from(point)));
        return context.write_output(|out| json::print(out, &document, Some((&["points"], &mut points))));
    }
    let document = json::merged(
        document,
        json!({ "pose": notation.direction.to_string(), "vectors": notation.vectors.to_string(), "frames": null }),
    );
    let mut frames = scene.frames().iter().zip(scene.indices_in_file().0).map(|(frame, place)| {
        let mut members = Map::new();
        members.extend(scene.is_sampled.then(|| ("frame".into(), place.into())));
        members.extend(frame.timestamp().map(|time| ("timestamp".into(), time.into())));
        members.extend(frame.seconds().map(|seconds| ("seconds".into(), seconds.into())));
        members.extend(frame.name().map(|name| ("name".into(), name.into())));
        members.insert("matrix".into(), json::rows(notation, &frame.pose, 16));
        members.extend(scene.lens_of(frame).ok().map(|lens| ("intrinsics".into(), intrinsics(lens, image))));
        members.extend((frame.zoom != 1.0).then(|| ("zoom".into(), frame.zoom.into())));
        members.into()
    });
    context.write_output(|out| json::print(out, &document, Some((&["frames"], &mut frames))))
}

const NO_SIZE: &str = "the image size is not known";

fn in_full(lens: &FullLens) -> Value {
    let measure = match lens.measure {
        Measure::Pixels(image) => format!("pixels, with {image}"),
        Measure::LongerSides => "lengths of the longer side, from the middle".into(),
    };
    json!({
        "measure": measure, "focal": lens.focal, "principal": lens.principal, "skew": lens.skew,
        "bend": format!("{:?}", lens.bend).to_lowercase(), "radial": lens.radial, "rational": lens.rational,
        "tangential": lens.tangential, "growth": lens.growth,
    })
}

/// A lens in pixels as `image` counts them, or else as much of it as is known.
fn intrinsics(lens: &Lens, image: ImageConvention) -> Value {
    match (lens.intrinsics(), lens) {
        (Ok(nearest), Lens::Full(full)) => {
            json::merged(intrinsics(&nearest.into(), image), json!({ "exact": in_full(full) }))
        }
        (Err(_), Lens::Full(full)) => json!({ "model": "unknown", "reason": NO_SIZE, "exact": in_full(full) }),
        (Ok(intrinsics), _) => {
            let ([width, height], [fx, fy, cx, cy]) = (intrinsics.size(), intrinsics.in_image(image).fx_fy_cx_cy());
            let model = match intrinsics.distortion() {
                Distortion::None => "pinhole",
                Distortion::RadialTangential(_) => "opencv",
                Distortion::Fisheye(_) => "fisheye",
            };
            json!({
                "model": model, "width": width, "height": height, "fx": fx, "fy": fy, "cx": cx + 0.0, "cy": cy + 0.0,
                "distortion": json::list(intrinsics.distortion().coefficients().iter().copied()),
                "image_origin": image.origin().to_string(), "image_y": image.y().to_string(), "pixel_center": image.pixel_center(),
            })
        }
        (_, Lens::Calibrated(camera)) => {
            let parameters = camera.parameters_in(ImageConvention::COLMAP);
            let parameters: Value = camera.model.parameters().zip(parameters).collect();
            json!({ "model": camera.model.name(), "width": camera.size[0], "height": camera.size[1], "parameters": parameters })
        }
        (_, Lens::Fractions { focal: [fx, fy], principal: [cx, cy] }) => {
            json!({ "model": "pinhole", "fractions": { "fx": fx, "fy": fy, "cx": cx, "cy": cy } })
        }
        (_, Lens::Pixels { .. }) => {
            let image = if image == ImageConvention::OPENCV { image } else { ImageConvention::COLMAP };
            let [fx, fy, cx, cy] = lens.unsized_pixels(image).unwrap_or_default();
            json!({
                "model": "pinhole", "fx": fx, "fy": fy, "cx": cx + 0.0, "cy": cy + 0.0,
                "image_origin": image.origin().to_string(), "image_y": image.y().to_string(), "pixel_center": image.pixel_center(),
            })
        }
        (_, Lens::Unsized) => {
            json!({ "model": "unknown", "reason": NO_SIZE })
        }
        (_, Lens::Foreign(model)) => json!({ "model": "unknown", "reason": format!("the input has {model}") }),
    }
}
