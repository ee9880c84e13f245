//! The types of message that hold poses.

use crate::{
    Result,
    io::syntax::bag::{Topic, Wire, unpacked},
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MessageKind {
    Pose,
    PoseWithCovariance,
    Transform,
    Odometry,
    /// A list of transforms.
    Tf,
}

pub(super) const KINDS: &str = "PoseStamped, PoseWithCovarianceStamped, TransformStamped or Odometry";

pub(super) struct Stamped {
    pub nanoseconds: i64,
    pub parent: String,
    pub child: Option<String>,
    /// In the order of its kind's [`columns`](MessageKind::columns).
    pub numbers: Vec<f64>,
}

impl MessageKind {
    pub fn of(topic: &Topic) -> Option<Self> {
        match topic.kind.as_str() {
            _ if !["cdr", "ros1"].contains(&topic.encoding.as_str()) => None,
            "geometry_msgs/PoseStamped" => Some(Self::Pose),
            "geometry_msgs/PoseWithCovarianceStamped" => Some(Self::PoseWithCovariance),
            "geometry_msgs/TransformStamped" => Some(Self::Transform),
            "nav_msgs/Odometry" => Some(Self::Odometry),
            "tf2_msgs/TFMessage" | "tf/tfMessage" => Some(Self::Tf),
            _ => None,
        }
    }

    fn count(self) -> usize {
        match self {
            Self::PoseWithCovariance => 7 + 36,
            Self::Odometry => 7 + 36 + 6 + 36,
            Self::Pose | Self::Transform | Self::Tf => 7,
        }
    }

    /// What a table would call its numbers. A twist is along the child's axes.
    pub fn columns(self) -> String {
        let named = |names: &'static str| names.split(' ').map(String::from);
        let covariance = |name: &'static str| (0..36).map(move |index| format!("{name}{index}"));
        let twist =
            named("v_body_x v_body_y v_body_z w_body_x w_body_y w_body_z").chain(covariance("twist_body_covariance"));
        named("tx ty tz qx qy qz qw")
            .chain(covariance("pose.covariance"))
            .chain(twist)
            .take(self.count())
            .collect::<Vec<_>>()
            .join(",")
    }

    pub fn decode(self, topic: &Topic, payload: &[u8]) -> Result<Vec<Stamped>> {
        let is_cdr = topic.encoding == "cdr";
        let payload = if is_cdr { unpacked(payload)? } else { payload.into() };
        let mut wire = Wire::new(&payload, is_cdr)?;
        let count = if self == Self::Tf { wire.u32()? } else { 1 };
        let stamped = |_| {
            let (nanoseconds, parent) = wire.header()?;
            let child = (!matches!(self, Self::Pose | Self::PoseWithCovariance)).then(|| wire.text()).transpose()?;
            let bare = |name: String| name.strip_prefix('/').unwrap_or(&name).to_owned();
            Ok(Stamped {
                nanoseconds,
                parent: bare(parent),
                child: child.map(bare),
                numbers: (0..self.count()).map(|_| wire.f64()).collect::<Result<_>>()?,
            })
        };
        let all = (0..count).map(stamped).collect::<Result<_>>()?;
        wire.finish().map(|()| all)
    }
}
