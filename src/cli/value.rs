//! `reaxis convert` for a single value.

use clap::Args;
use reaxis::{
    AngleUnit, Convention, Conversion, EarthConversion, Error, ErrorKind, FrameMap, Registry, Result, RotationKind,
    WrittenPose, nalgebra::Vector3,
};
use serde_json::json;

use super::{
    console::{Console, line, list},
    number_list, numbers,
    route::RouteFlags,
    usage,
};

#[derive(Args)]
#[command(next_help_heading = "A single value")]
pub struct ValueFlags {
    /// A point in the world
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, group = "one", conflicts_with = "PoseFlags")]
    point: Option<String>,

    /// A direction or a normal, which no unit scales
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, group = "one", conflicts_with = "PoseFlags")]
    direction: Option<String>,

    #[command(flatten)]
    pose: PoseFlags,

    /// Print the rotation as this kind [default: as it was given]
    #[arg(long = "as", value_name = "KIND", value_parser = ["quat", "euler", "rotvec", "matrix", "heading"], requires = "rotation", conflicts_with_all = ["point", "direction"])]
    kind: Option<String>,
}

#[derive(Args)]
pub struct PoseFlags {
    /// An orientation as a quaternion, in the convention's order and pose direction
    #[arg(long, value_name = "Q", allow_hyphen_values = true, group = "rotation")]
    quat: Option<String>,

    /// An orientation as the Euler angles about x, y and z
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, group = "rotation")]
    euler: Option<String>,

    /// An orientation as a rotation vector, in radians
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, group = "rotation")]
    rotvec: Option<String>,

    /// An orientation or a pose as 9, 12 or 16 numbers, row by row
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true, group = "rotation")]
    matrix: Option<String>,

    /// A level orientation, as degrees clockwise from forward, seen from above
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, group = "rotation")]
    heading: Option<String>,

    /// The pose's translation
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true)]
    translation: Option<String>,
}

impl PoseFlags {
    fn rotation(&self) -> Option<(RotationKind, &str)> {
        use RotationKind::*;
        let flags = [
            (Quat, &self.quat),
            (Euler, &self.euler),
            (Rotvec, &self.rotvec),
            (Matrix, &self.matrix),
            (Heading, &self.heading),
        ];
        flags.into_iter().find_map(|(kind, numbers)| Some((kind, numbers.as_deref()?)))
    }

    fn value(&self, (kind, rotation): (RotationKind, &str), radians: bool, console: &Console) -> Result<WrittenPose> {
        let unit = if radians { AngleUnit::Radians } else { AngleUnit::Degrees };
        let value = WrittenPose::new(kind, &number_list(&kind.to_string(), rotation, console)?)?.with_angle_unit(unit);
        match &self.translation {
            Some(translation) => value.with_translation(numbers("translation", translation, console)?),
            None => Ok(value),
        }
    }

    /// The pose, where a translation alone means no rotation.
    pub fn value_or_translation(&self, radians: bool, console: &Console) -> Result<Option<WrittenPose>> {
        let no_rotation = self.translation.as_ref().map(|_| (RotationKind::Rotvec, "0,0,0"));
        self.rotation().or(no_rotation).map(|rotation| self.value(rotation, radians, console)).transpose()
    }
}

enum ValueConversion {
    Axes(Box<Conversion>),
    Earth(Box<EarthConversion>),
}

impl ValueFlags {
    pub fn is_given(&self) -> bool {
        self.point.is_some() || self.direction.is_some() || self.pose.rotation().is_some()
    }

    pub fn run(&self, flags: &RouteFlags, registry: &Registry, console: &Console) -> Result<()> {
        let (Some(from), Some(to)) = (&flags.from, &flags.to) else {
            return Err(usage(format!(
                "a single value needs both {} and {}",
                console.flag("from"),
                console.flag("to")
            ))
            .with_help(format!("{} shows the conventions", console.flag("list"))));
        };
        let (from, to) = (registry.get(from)?, registry.get(to)?);
        if flags.is_origin_auto() {
            return Err(usage(format!("{} auto needs a file", console.flag("origin"))).with_help("give LAT,LON,HEIGHT"));
        }
        let route = match flags.origin(console)? {
            Some(origin) => ValueConversion::Earth(Box::new(EarthConversion::new(&from, &to, origin)?)),
            None => ValueConversion::Axes(Box::new(super::restricted(
                Conversion::new(&from, &to)?,
                flags.keep_world,
                flags.object,
            )?)),
        };
        if let Some(caution) = from.caution(&to) {
            console.note(caution);
        }
        match self.pose.rotation() {
            Some(_) if flags.local => Err(usage(format!(
                "{} applies to {} and {}, not to an orientation",
                console.flag("local"),
                console.flag("point"),
                console.flag("direction")
            ))),
            Some(rotation) => {
                self.pose(&self.pose.value(rotation, flags.radians, console)?, &route, [&from, &to], console)
            }
            None if flags.local && [&from, &to].iter().any(|side| side.matrix_axes() != side.axes()) => {
                Err(usage(format!("{} does not apply to a convention whose poses are mirrors", console.flag("local")))
                    .with_help("name the axes of its view space instead, such as `opengl`"))
            }
            None => self.vector(flags.local, &route, console),
        }
    }

    fn vector(&self, local: bool, route: &ValueConversion, console: &Console) -> Result<()> {
        let is_point = self.point.is_some();
        let name = if is_point { "point" } else { "direction" };
        let given = Vector3::from(numbers(
            name,
            self.point.as_deref().or(self.direction.as_deref()).unwrap_or_default(),
            console,
        )?);
        let mapped = |map: FrameMap| if is_point { map.vector(given) } else { map.direction(given) };
        let result = match route {
            ValueConversion::Earth(earth) if local => mapped(earth.local()),
            ValueConversion::Earth(earth) if is_point => earth.point(given.into()).coords,
            ValueConversion::Earth(earth) => earth.direction(given),
            ValueConversion::Axes(conversion) => {
                let (map, used, other) = match local {
                    true => (
                        conversion.local(),
                        "camera's or body's own frame",
                        format!("without {}, in the world", console.flag("local")),
                    ),
                    false => (
                        conversion.world(),
                        "world",
                        format!("{} takes it in the camera's or body's own frame", console.flag("local")),
                    ),
                };
                if conversion.world() != conversion.local() {
                    console.note(format_args!("the {name} was taken in the {used}, {}; {other}", map.permutation()));
                }
                mapped(map)
            }
        };
        if !result.iter().all(|number| number.is_finite()) {
            return Err(Error::new(ErrorKind::Data, "the result is too large for f64"));
        }
        console.result(line(result.as_slice()), &json!({ name: list(result.as_slice()) }))
    }

    fn pose(
        &self,
        value: &WrittenPose,
        route: &ValueConversion,
        [from, to]: [&Convention; 2],
        console: &Console,
    ) -> Result<()> {
        let kind = self.kind.as_deref().map_or(Ok(value.kind()), str::parse)?;
        let result = match route {
            ValueConversion::Axes(conversion) => conversion.written_pose(value, kind)?,
            ValueConversion::Earth(earth) => earth.written_pose(value, kind)?,
        };
        if !(from.is_direction_explicit() && to.is_direction_explicit()) {
            let describe = |convention: &Convention, kind| {
                let order = if kind == RotationKind::Quat {
                    format!(", {}", convention.quaternion_order())
                } else {
                    String::new()
                };
                format!("{} ({}{order})", convention.pose_direction().in_words(), convention.pose_direction())
            };
            let (read, written) = (describe(from, value.kind()), describe(to, kind));
            console.note(format_args!(
                "read as {read}, written as {written}; `:c2w` or `:w2c` after a convention says otherwise"
            ));
        }
        let mut text: String = result.rows(to).map(line).collect();
        let rotation =
            if kind == RotationKind::Matrix { result.rows(to).map(list).collect() } else { list(result.numbers()) };
        let rotation = if kind == RotationKind::Heading { rotation[0].clone() } else { rotation };
        let mut json = json!({ kind.to_string(): rotation });
        if let Some(translation) = result.translation() {
            text += &line(&translation);
            json["translation"] = list(&translation);
        }
        json["pose"] = to.pose_direction().to_string().into();
        if kind == RotationKind::Quat {
            json["quaternion"] = to.quaternion_order().to_string().into();
        }
        console.result(text, &json)
    }
}
