//! What the public can ask of a format. Every answer comes from its description.

use super::Format;
use crate::{
    Convention, PoseDirection, QuaternionOrder,
    io::format::FormatDescriptor,
    scene::{Part, Rows},
};

impl Format {
    /// What a file looks like, in a few words.
    pub fn summary(self) -> &'static str {
        self.descriptor().summary
    }

    /// The convention that the format's owner uses, if it has one owner.
    pub fn convention(self) -> Option<Convention> {
        self.descriptor().owners_convention()
    }

    /// Whether it can be an input.
    pub fn is_read(self) -> bool {
        !self.descriptor().readers.is_empty()
    }

    /// Whether it can be an output.
    pub fn is_written(self) -> bool {
        self.descriptor().writer.is_some() || self.is_folder()
    }

    /// Whether it is always written as a folder.
    pub fn is_folder(self) -> bool {
        self.descriptor().writer.is_none() && self.descriptor().folder_writer.is_some()
    }

    /// The direction in which it writes poses, if it settles that.
    pub fn pose_direction(self) -> Option<PoseDirection> {
        self.descriptor().fixed_notation.direction
    }

    /// The order in which it writes quaternions, if it settles that.
    pub fn quaternion_order(self) -> Option<QuaternionOrder> {
        self.descriptor().fixed_notation.quaternion
    }

    /// What it keeps of a scene from any format, in words such as `poses` and `intrinsics`.
    ///
    /// ```
    /// assert!(reaxis::Format::Tum.holds().eq(["poses", "timestamps", "comments"]));
    /// ```
    pub fn holds(self) -> impl Iterator<Item = &'static str> {
        let FormatDescriptor { rows, stores, .. } = self.descriptor();
        let rows = rows.iter().filter_map(|rows| match rows {
            Rows::Poses => Some("poses"),
            Rows::Points => Some("points alone").filter(|_| !stores.contains(&Part::Points)),
            Rows::Orientations => Some("orientations alone"),
        });
        rows.chain(stores.iter().map(Into::into))
    }

    /// Which of those it cannot be written without.
    pub fn needs(self) -> impl Iterator<Item = &'static str> {
        self.descriptor().requires.iter().map(Into::into)
    }

    /// The output names that ask for it, as patterns such as `*.tum`.
    pub fn file_names(self) -> impl Iterator<Item = &'static str> {
        self.descriptor().file_names.iter().copied()
    }
}
