//! The format of an output, with the layout that it follows.

use std::{fmt, ops::Deref};

use super::FormatDescriptor;
use crate::{Convention, Layout, scene::Part};

pub(crate) struct OutputFormat {
    /// The format's, amended by the layout.
    pub descriptor: FormatDescriptor,
    pub layout: Option<Layout>,
    /// The layout was asked for. Otherwise it is the input's, and only its names are kept.
    pub is_named: bool,
    /// What the layout holds beyond the description.
    pub more: Vec<Part>,
}

impl OutputFormat {
    pub fn named_layout(&self) -> Option<&Layout> {
        self.layout.as_ref().filter(|_| self.is_named)
    }

    pub fn owners_convention(&self) -> Option<Convention> {
        self.named_layout().map_or_else(|| self.descriptor.owners_convention(), |layout| layout.convention().cloned())
    }
}

impl From<&FormatDescriptor> for OutputFormat {
    fn from(descriptor: &FormatDescriptor) -> Self {
        Self { descriptor: *descriptor, layout: None, is_named: false, more: Vec::new() }
    }
}

impl Deref for OutputFormat {
    type Target = FormatDescriptor;

    fn deref(&self) -> &FormatDescriptor {
        &self.descriptor
    }
}

impl fmt::Display for OutputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.named_layout().map_or(self.name, Layout::name))
    }
}
