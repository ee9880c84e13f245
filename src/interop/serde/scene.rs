//! The stored form of a scene: what any format can be given. What only its own could write back is named in a note.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::refused;
use crate::{
    Convention, Error, Format, Frame, ImageConvention, Note, Pose, Result, Scene,
    error::notes::Notes,
    geometry::rotation::require_finite,
    scene::{
        AppliedTransform, Cloud, FullLens, Image, Lens, Naming, Part, Provenance, Rows, Sequence, TimeUnit, Timestamp,
        Track,
        lens::{Calibration, Model},
    },
};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
struct Form {
    convention: Option<Convention>,
    format: Option<Format>,
    rows: Rows,
    sequence: Sequence,
    naming: Naming,
    frames: Vec<FrameForm>,
    lenses: Vec<LensForm>,
    points: Vec<[f64; 3]>,
    colors: Vec<[u8; 3]>,
    tracks: Vec<Track>,
    #[serde(rename = "sightings")]
    observations: Vec<[u32; 2]>,
    keypoint_image: Option<ImageConvention>,
    applied_transform: [[f64; 4]; 3],
    gaps: Vec<usize>,
    is_sampled: bool,
    notes: Vec<Note>,
}

#[derive(Serialize, Deserialize)]
struct FrameForm {
    pose: Pose,
    time: Option<(String, TimeUnit)>,
    name: Option<String>,
    comments: String,
    zoom: f64,
    lens: Option<usize>,
    image: Option<Box<Image>>,
}

#[derive(Serialize, Deserialize)]
enum LensForm {
    Calibrated { model: String, size: [u32; 2], parameters: Vec<f64>, image: ImageConvention },
    Fractions { focal: [Option<f64>; 2], principal: [f64; 2] },
    Pixels { fx_fy_cx_cy: [f64; 4], image: ImageConvention },
    Unsized,
    Foreign(String),
    Full(FullLens),
}

impl LensForm {
    fn of(lens: &Lens) -> Self {
        match lens.clone() {
            Lens::Calibrated(Calibration { model, size, parameters, image }) => {
                Self::Calibrated { model: model.name().into(), size, parameters, image }
            }
            Lens::Fractions { focal, principal } => Self::Fractions { focal, principal },
            Lens::Pixels { fx_fy_cx_cy, image } => Self::Pixels { fx_fy_cx_cy, image },
            Lens::Unsized => Self::Unsized,
            Lens::Full(full) => Self::Full(full),
            Lens::Foreign(model) => Self::Foreign(model),
        }
    }

    fn checked(self) -> Result<Lens> {
        Ok(match self {
            Self::Calibrated { model, size, parameters, image } => {
                let model = Model::from_name(&model)?;
                if model.parameters().count() != parameters.len() {
                    return Err(Error::data(format!(
                        "{} has {} parameters, expected {}",
                        model.name(),
                        parameters.len(),
                        model.parameters().count()
                    )));
                }
                Lens::Calibrated(Calibration { model, size, parameters, image })
            }
            Self::Fractions { focal, principal } => Lens::Fractions { focal, principal },
            Self::Pixels { fx_fy_cx_cy, image } => Lens::pinhole(fx_fy_cx_cy, None, image),
            Self::Unsized => Lens::Unsized,
            Self::Full(full) => full.into_lens()?,
            Self::Foreign(model) => Lens::Foreign(model),
        })
    }
}

impl Form {
    fn of(scene: &Scene) -> Self {
        let frame = |frame: &Frame| FrameForm {
            pose: frame.pose,
            time: frame.time.as_ref().map(|time| (time.digits().into(), time.unit)),
            name: frame.name().map(String::from),
            comments: frame.comments.clone(),
            zoom: frame.zoom,
            lens: frame.lens,
            image: frame.image.clone(),
        };
        let (Cloud { positions, colors, tracks, observations, keypoint_image }, mut notes) =
            (scene.cloud.clone(), scene.notes.clone());
        let stored = [
            Part::Timestamps,
            Part::Names,
            Part::Intrinsics,
            Part::Zoom,
            Part::Points,
            Part::Keypoints,
            Part::AppliedTransform,
        ];
        let lost: Vec<String> =
            scene.parts().iter().filter(|part| !stored.contains(part)).map(Part::to_string).collect();
        if !lost.is_empty() {
            notes.note(format!("left out when the scene was serialized: {}", lost.join(", ")));
        }
        Self {
            convention: scene.convention.clone(),
            format: scene.format(),
            rows: scene.rows,
            sequence: scene.sequence,
            naming: scene.naming.clone(),
            frames: scene.frames.iter().map(frame).collect(),
            lenses: scene.lenses.iter().map(LensForm::of).collect(),
            points: positions.into_iter().map(Into::into).collect(),
            colors,
            tracks,
            observations,
            keypoint_image,
            applied_transform: scene.applied_transform.rows(),
            gaps: scene.gaps.clone(),
            is_sampled: scene.is_sampled,
            notes: notes.0,
        }
    }

    fn checked(self) -> Result<Scene> {
        let (frames, points) = (self.frames.len(), self.points.len());
        let is_whole = [self.colors.len(), self.tracks.len()].iter().all(|count| [0, points].contains(count))
            && self.tracks.is_sorted_by_key(|track| track.end)
            && self.tracks.last().map_or(0, |last| last.end) == self.observations.len()
            && self.gaps.is_sorted_by(|a, b| a < b)
            && self.gaps.last().is_none_or(|&last| last < frames + self.gaps.len())
            && self.frames.iter().all(|frame| {
                frame.zoom > 0.0
                    && frame.lens.is_none_or(|lens| lens < self.lenses.len())
                    && frame.comments.lines().all(|line| line.starts_with('#'))
            });
        if !is_whole {
            return Err(Error::data("the scene's lists do not fit each other"));
        }
        require_finite("the applied transform", self.applied_transform.as_flattened())?;
        let frame = |FrameForm { pose, time, name, comments, zoom, lens, image }| {
            let time = time.map(|(digits, unit)| {
                Timestamp::parse(&digits, unit, false).ok_or_else(|| Error::data("a time is no finite number"))
            });
            Ok(Frame {
                time: time.transpose()?,
                name: name.map(Into::into),
                comments,
                zoom,
                lens,
                image,
                ..Frame::new(pose)
            })
        };
        let Self {
            convention,
            rows,
            sequence,
            naming,
            colors,
            tracks,
            observations,
            keypoint_image,
            gaps,
            is_sampled,
            ..
        } = self;
        let origin = |format: Format| Provenance {
            format: format.descriptor().info.name,
            fixed_notation: format.descriptor().info.fixed_notation,
            layout: None,
            is_layout_given: false,
        };
        Ok(Scene {
            convention,
            provenance: self.format.map(origin),
            rows,
            sequence,
            naming,
            frames: self.frames.into_iter().map(frame).collect::<Result<_>>()?,
            lenses: self.lenses.into_iter().map(LensForm::checked).collect::<Result<_>>()?,
            cloud: Cloud {
                positions: self.points.into_iter().map(Into::into).collect(),
                colors,
                tracks,
                observations,
                keypoint_image,
            },
            applied_transform: AppliedTransform::from_rows(self.applied_transform.as_flattened(), 1.0),
            gaps,
            is_sampled,
            notes: Notes(self.notes),
            ..Scene::default()
        })
    }
}

/// It is for passing a scene between processes of one version, and is no format to keep files in. It has the poses,
/// times, names, lenses, points and keypoints. Anything else is left out, and a note of the scene says what.
impl Serialize for Scene {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        Form::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Scene {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        Form::deserialize(deserializer)?.checked().map_err(refused)
    }
}
