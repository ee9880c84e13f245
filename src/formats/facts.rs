//! What the public can ask of a format. Every answer comes from its description.

use super::Format;
use crate::{
    Convention, PoseDirection, QuaternionOrder,
    io::format::FormatInfo,
    scene::{Part, Rows},
};

impl Format {
    /// What a file looks like, in a few words.
    pub fn summary(self) -> &'static str {
        self.descriptor().info.summary
    }

    /// The convention that the format's owner uses, if it has one owner.
    pub fn convention(self) -> Option<Convention> {
        self.descriptor().info.owners_convention()
    }

    /// Whether it can be an input.
    pub fn can_read(self) -> bool {
        self.descriptor().read.is_some()
    }

    /// Whether it can be an output.
    pub fn can_write(self) -> bool {
        self.descriptor().write.is_some()
    }

    /// Whether it is always written as a folder.
    pub fn is_folder(self) -> bool {
        self.descriptor().write_support().writer.is_none() && self.descriptor().write_support().folder_writer.is_some()
    }

    /// The direction in which it writes poses, if it settles that.
    pub fn pose_direction(self) -> Option<PoseDirection> {
        self.descriptor().info.fixed_notation.direction
    }

    /// The order in which it writes quaternions, if it settles that.
    pub fn quaternion_order(self) -> Option<QuaternionOrder> {
        self.descriptor().info.fixed_notation.quaternion
    }

    /// What it keeps of a scene from any format, in words such as `poses` and `intrinsics`.
    ///
    /// ```
    /// assert!(reaxis::Format::Tum.stores().eq(["poses", "timestamps", "comments"]));
    /// ```
    pub fn stores(self) -> impl Iterator<Item = &'static str> {
        let FormatInfo { rows, stores, .. } = &self.descriptor().info;
        let rows = rows.iter().filter_map(|rows| match rows {
            Rows::Poses => Some("poses"),
            Rows::Points => Some("points alone").filter(|_| !stores.contains(&Part::Points)),
            Rows::Orientations => Some("orientations alone"),
        });
        rows.chain(stores.iter().map(Into::into))
    }

    /// Which of those it cannot be written without.
    pub fn requires(self) -> impl Iterator<Item = &'static str> {
        self.descriptor().write_support().requires.iter().map(Into::into)
    }

    /// The output names that ask for it, as patterns such as `*.tum`.
    pub fn file_names(self) -> impl Iterator<Item = &'static str> {
        self.descriptor().write_support().file_names.iter().copied()
    }

    /// The former name of [`can_read`](Self::can_read).
    #[deprecated(note = "renamed to `can_read`")]
    pub fn is_read(self) -> bool {
        self.can_read()
    }

    /// The former name of [`can_write`](Self::can_write).
    #[deprecated(note = "renamed to `can_write`")]
    pub fn is_written(self) -> bool {
        self.can_write()
    }

    /// The former name of [`stores`](Self::stores).
    #[deprecated(note = "renamed to `stores`")]
    pub fn holds(self) -> impl Iterator<Item = &'static str> {
        self.stores()
    }

    /// The former name of [`requires`](Self::requires).
    #[deprecated(note = "renamed to `requires`")]
    pub fn needs(self) -> impl Iterator<Item = &'static str> {
        self.requires()
    }
}
