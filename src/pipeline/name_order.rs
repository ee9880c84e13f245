//! Whether the frames are in the order of their images' names.
//!
//! Once the names are gone, order is all that ties a pose to its image, and people pair poses with a sorted folder.

use std::path::Path;

use compact_str::CompactString;

use crate::{
    error::{Setting, message},
    io::{
        format::{Stored, WriteContext, WriteSupport},
        syntax::folder::is_image,
    },
    scene::{Frame, Part, Scene, Sequence},
};

/// Watches the frames go by. A streamed file has one for each worker, which compares the rows that it converts.
#[derive(Default)]
pub(super) struct NameOrder {
    last_name: Option<CompactString>,
    is_broken: bool,
}

impl NameOrder {
    pub fn of(scene: &Scene) -> Self {
        // A photo's name may lack its extension, but in a table only the extension shows that a name is an image's.
        let are_photos = scene.sequence == Sequence::Photos;
        let is_broken = are_photos && !scene.frames.is_sorted_by(|a, b| a.name_order(b).is_le());
        let mut order = Self { last_name: None, is_broken };
        for frame in &scene.frames {
            order.add(frame);
        }
        order
    }

    #[inline]
    pub fn add(&mut self, frame: &Frame) {
        if let Some(name) = frame.name()
            && !self.is_broken
            && is_image(Path::new(name))
        {
            self.is_broken = self.last_name.as_ref().is_some_and(|last| natord::compare(last, name).is_gt());
            self.last_name = Some(name.into());
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.is_broken |= other.is_broken;
    }

    pub fn warn_if_lost(&self, stored: &Stored, support: &WriteSupport, context: &mut WriteContext<'_>) {
        let format = context.format;
        if self.is_broken && !stored.contains(Part::Names) && !support.sorts_by_name {
            context.notes.warn(message!(
                "the `{format}` output has no image names, and its poses are in the input's order, \
                 which is not that of the names; ",
                Setting::Sort.to("name"),
                " sorts them"
            ));
        }
    }
}
