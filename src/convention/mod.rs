//! What the numbers of each framework mean: its axes, its unit, and how it writes a pose.
//!
//! A [`Convention`] is a plain value, made of a named entry and any modifiers such as `:w2c`. The entries are TOML
//! data, which `registry` reads, so supporting another framework takes no code and a user's own conventions work just
//! as the built-in ones do. A `layout` is the same kind of data for the columns or arrays of a file. Nothing here
//! converts between conventions: `convert` derives that from two of these descriptions.

mod answer;
mod facing;
mod image;
pub(crate) mod layout;
mod modifier;
mod notation;
pub(crate) mod registry;

use std::{fmt, sync::Arc};

use strum::{Display, VariantArray, VariantNames};

pub(crate) use answer::{Answers, KnownAnswer, Observation};
pub(crate) use facing::{PARALLEL, unit};
pub use image::{ImageConvention, ImageOrigin, ImageY};
pub use notation::VectorLayout;
pub(crate) use notation::{Notation, PartialNotation};

use crate::{
    Axes, Error, EulerConvention, Handedness, PoseDirection, QuaternionOrder, Result, SignedPermutation,
    error::wording::parse_by_name,
};

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum LengthUnit {
    /// `m`
    #[strum(serialize = "m")]
    Meter,
    /// `cm`
    #[strum(serialize = "cm")]
    Centimeter,
    /// `mm`
    #[strum(serialize = "mm")]
    Millimeter,
}
parse_by_name!(LengthUnit, "unit");

impl LengthUnit {
    /// How many of this unit make a metre.
    pub const fn per_meter(self) -> f64 {
        match self {
            Self::Meter => 1.0,
            Self::Centimeter => 100.0,
            Self::Millimeter => 1000.0,
        }
    }
}

/// What a framework's numbers mean, and how it writes them.
///
/// Parse one from a built-in name or a bare triple, with any modifiers, or take one from a
/// [`Registry`](crate::Registry). It prints as a name that parses back to it. Cloning is cheap.
///
/// ```
/// use reaxis::{Convention, PoseDirection};
///
/// let solve_pnp: Convention = "OpenCV:w2c:world=RFU".parse()?;
/// assert_eq!(solve_pnp.pose_direction(), PoseDirection::WorldToCamera);
/// assert_eq!(solve_pnp.to_string(), "opencv:world=RFU:w2c");
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone)]
pub struct Convention {
    entry: Arc<Entry>,
    /// The entry's settings with the modifiers applied.
    pub(crate) settings: Settings,
    /// The parts of the notation that modifiers set. They take precedence over what a file format fixes.
    pub(crate) explicit_notation: PartialNotation,
}

/// A named definition, as a registry holds it.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub name: String,
    pub aliases: Vec<String>,
    pub description: String,
    pub source: String,
    pub notes: String,
    pub answers: Answers,
    pub settings: Settings,
}

/// Everything about a convention that affects the numbers of a conversion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub axes: Axes,
    pub world: Axes,
    pub unit: LengthUnit,
    pub notation: Notation,
    pub euler: Option<EulerConvention>,
    pub image: ImageConvention,
    pub earth_fixed: bool,
}

impl Settings {
    pub fn new(axes: Axes) -> Self {
        Self {
            axes,
            world: axes,
            unit: LengthUnit::Meter,
            notation: Notation::DEFAULT,
            euler: None,
            image: ImageConvention::COLMAP,
            earth_fixed: false,
        }
    }

    /// Refuses a world that no rotation relates to the axes, and an Earth-fixed world whose axes were changed.
    pub fn check_handedness(&self) -> Result<()> {
        let Self { axes, world, .. } = *self;
        if self.earth_fixed && world.to_string() != "FRD" {
            return Err(Error::usage("an Earth-fixed world has the Earth's own axes")
                .with_hint("build on `ecef`, and leave `world` as it is"));
        }
        if axes.handedness() == world.handedness() {
            return Ok(());
        }
        let first = axes.handedness();
        let second = world.handedness();
        Err(Error::usage(format!("the axes {axes} are {first}-handed, but the world {world} is {second}-handed"))
            .with_hint("a pose between the two would be a mirror; set both `axes` and `world`, with one handedness"))
    }
}

impl Convention {
    pub(crate) fn new(entry: Entry) -> Self {
        Self { settings: entry.settings, entry: Arc::new(entry), explicit_notation: PartialNotation::default() }
    }

    pub(crate) fn entry(&self) -> &Entry {
        &self.entry
    }

    /// The name in the registry, without modifiers.
    pub fn name(&self) -> &str {
        &self.entry.name
    }

    /// Other names for the same entry.
    pub fn aliases(&self) -> impl Iterator<Item = &str> {
        self.entry.aliases.iter().map(String::as_str)
    }

    /// One line on what it is for. May be empty.
    pub fn description(&self) -> &str {
        &self.entry.description
    }

    /// Where its facts come from. May be empty.
    pub fn source(&self) -> &str {
        &self.entry.source
    }

    /// Traps, and facts that are not verified. May be empty.
    pub fn notes(&self) -> &str {
        &self.entry.notes
    }

    /// The axes of the camera or body.
    pub fn axes(&self) -> Axes {
        self.settings.axes
    }

    /// The camera's axes in its matrices. They differ from [`axes`](Self::axes) only where those are mirrors, as in
    /// `unity-view`. Such a pose has no quaternion and no angles, and in memory it is that of the camera itself.
    pub fn matrix_axes(&self) -> Axes {
        let is_mirrored =
            |axes: &Axes| Some(SignedPermutation::between(self.axes(), *axes)) == self.settings.notation.mirror;
        Axes::all().find(is_mirrored).unwrap_or(self.axes())
    }

    /// The axes of the world.
    pub fn world(&self) -> Axes {
        self.settings.world
    }

    /// The handedness of both triples.
    pub fn handedness(&self) -> Handedness {
        self.settings.axes.handedness()
    }

    /// The unit of length.
    pub fn unit(&self) -> LengthUnit {
        self.settings.unit
    }

    /// Which way its poses map.
    pub fn pose_direction(&self) -> PoseDirection {
        self.settings.notation.direction
    }

    /// Whether a `:c2w` or `:w2c` modifier set the direction, rather than the entry.
    pub fn is_direction_explicit(&self) -> bool {
        self.explicit_notation.direction.is_some()
    }

    /// The order of a quaternion's numbers.
    pub fn quaternion_order(&self) -> QuaternionOrder {
        self.settings.notation.quaternion
    }

    /// Whether its matrices act on column or on row vectors.
    pub fn vector_layout(&self) -> VectorLayout {
        self.settings.notation.vectors
    }

    /// Its Euler angles, if it defines any.
    pub fn euler(&self) -> Option<EulerConvention> {
        self.settings.euler
    }

    /// How it counts pixels.
    pub fn image(&self) -> ImageConvention {
        self.settings.image
    }

    /// Whether its world is the Earth's, as in `ecef`. Its [`world`](Self::world) then says nothing,
    /// and [`EarthConversion`](crate::EarthConversion) ties it to a local one.
    pub fn is_earth_fixed(&self) -> bool {
        self.settings.earth_fixed
    }

    /// Advice, if converting between this and `other` is often chosen by mistake.
    pub fn caution(&self, other: &Self) -> Option<&'static str> {
        let is_plain_ros = |side: &Self| side.name() == "ros" && side.world() == side.entry.settings.world;
        let has_compass = |side: &Self| side.name() == "ned" || side.is_earth_fixed();
        (is_plain_ros(self) && has_compass(other) || is_plain_ros(other) && has_compass(self)).then_some(
            "`ros` has a world that starts out along the body, so its x is taken as north; for ROS's east-north-up world use `enu`",
        )
    }

    pub(crate) fn require_euler(&self) -> Result<EulerConvention> {
        self.euler().ok_or_else(|| {
            Error::usage(format!("`{self}` defines no Euler sequence"))
                .with_hint(format!("name one with `:euler=`, as in `{self}:euler=intrinsic-zyx`"))
        })
    }
}

/// The convention of a bare triple: the world has the same axes, and the rest is the default.
impl From<Axes> for Convention {
    fn from(axes: Axes) -> Self {
        Self::new(Entry {
            name: axes.to_string(),
            aliases: Vec::new(),
            description: format!("{axes:#}"),
            source: String::new(),
            notes: String::new(),
            answers: Answers::Own(Vec::new()),
            settings: Settings::new(axes),
        })
    }
}

/// Equal if they have one name and the same settings, however they were spelt.
///
/// ```
/// # use reaxis::Convention;
/// assert_eq!("OpenCV:w2c:mm".parse::<Convention>()?, "opencv:mm:w2c".parse()?);
/// assert_ne!("opencv:w2c".parse::<Convention>()?, "opencv".parse()?);
/// # Ok::<(), reaxis::Error>(())
/// ```
impl PartialEq for Convention {
    fn eq(&self, other: &Self) -> bool {
        (&self.entry.name, self.settings, self.explicit_notation)
            == (&other.entry.name, other.settings, other.explicit_notation)
    }
}

impl fmt::Debug for Convention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} (axes {}, world {})", self.axes(), self.world())
    }
}
