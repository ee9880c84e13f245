//! The public methods of a format, which report what its descriptor says, and the format of a layout.

use super::{Format, layouts::Storage};
use crate::{
    Convention, Layout, PoseDirection, QuaternionOrder,
    io::format::FormatInfo,
    scene::{Part, Rows},
};

impl Format {
    /// What a file looks like, in a few words.
    pub fn summary(self) -> &'static str {
        self.descriptor().info.summary
    }

    /// The convention of the format's own program, if the format belongs to one.
    pub fn convention(self) -> Option<Convention> {
        self.descriptor().info.owners_convention()
    }

    /// Whether it can be an input.
    pub fn can_read(self) -> bool {
        self.descriptor().read.is_some()
    }

    /// Whether it can be an output.
    pub fn can_write(self) -> bool {
        self.descriptor().can_write()
    }

    /// Whether it is always written as a folder.
    pub fn is_folder(self) -> bool {
        let support = self.descriptor().write_support();
        support.writer.is_none() && support.folder_writer.is_some()
    }

    /// The direction in which it writes poses, if the format fixes that.
    pub fn pose_direction(self) -> Option<PoseDirection> {
        self.descriptor().info.fixed_notation.direction
    }

    /// The order in which it writes quaternions, if the format fixes that.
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
            Rows::Points if stores.contains(&Part::Points) => None,
            Rows::Points => Some("points alone"),
            Rows::Orientations => Some("orientations alone"),
        });
        rows.chain(stores.iter().map(Into::into))
    }

    /// The parts of a scene that it cannot be written without, in the words of [`stores`](Self::stores).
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

impl Layout {
    /// The format that its poses are stored in: `csv` for any table, `npy`, `npz` or `json-records`.
    pub fn format(&self) -> Format {
        match Storage::of(self) {
            Storage::Csv => Format::Csv,
            Storage::Npy => Format::Npy,
            Storage::Npz => Format::Npz,
            Storage::Json => Format::JsonRecords,
        }
    }
}
