//! Layouts: a program's names for the columns of a table or the arrays of an archive, as data.

mod array;
mod table;

use std::{fmt, path::PathBuf, sync::Arc};

pub(crate) use array::{ArrayRole, ArraySpec, Axis, Element};
pub(crate) use table::{Condition, Stacked, TableSpec};

use crate::{Convention, PoseDirection, convention::PartialNotation};

/// How one program or data set lays out a table or its arrays. It is used in place of a file format.
///
/// Parse one from a built-in name, or take one from a [`Registry`](crate::Registry). Cloning is cheap.
///
/// ```
/// let arkitscenes: reaxis::Layout = "arkitscenes".parse()?;
/// assert_eq!(arkitscenes.pose_direction(), Some(reaxis::PoseDirection::WorldToCamera));
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone)]
pub struct Layout(pub(crate) Arc<Definition>);

/// The contents of one `[layouts.NAME]` table.
#[derive(Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub description: String,
    pub source: String,
    pub notes: String,
    /// The file and the line that define the layout.
    pub location: (PathBuf, u64),
    pub convention: Option<Convention>,
    pub fixed_notation: PartialNotation,
    /// Each is a set of names that no other kind of file has together.
    pub fingerprints: Vec<Vec<String>>,
    /// The columns and arrays that no conversion affects.
    pub unaffected: Vec<String>,
    /// Where the poses are within the data set's folder.
    pub file: Option<String>,
    pub table: Option<TableSpec>,
    pub arrays: Vec<ArraySpec>,
    /// The keys that hold the pose, if the file is a JSON list of records.
    pub records: Vec<RecordKey>,
    /// The key of that list, unless the list is the whole file.
    pub list: Option<String>,
    /// The size that the intrinsics are always for.
    pub image_size: Option<[u32; 2]>,
    /// The format's own program needs a frame count that is one more than a multiple of this.
    pub frame_step: Option<usize>,
    pub answers: Vec<LayoutAnswer>,
}

/// One key of a JSON record.
#[derive(Debug)]
pub(crate) struct RecordKey {
    /// The keys that lead to the value from the record. There is at least one.
    pub path: Vec<String>,
    /// What each number of the value is, in the names of the `columns` option.
    pub columns: Vec<String>,
    /// The value is a list of rows of this length.
    pub row_length: Option<usize>,
}

/// A known answer: the contents of a small file, and what its last frame must be.
#[derive(Debug)]
pub(crate) struct LayoutAnswer {
    pub line: u64,
    pub text: String,
    /// Each array's name, shape and numbers.
    pub arrays: Vec<(String, Vec<usize>, Vec<f64>)>,
    /// The convention that the pose is given in, if not the layout's own.
    pub other: Option<String>,
    /// Three rows of four.
    pub camera_to_world: Vec<f64>,
    pub seconds: Option<f64>,
    pub name: Option<String>,
    pub image_size: Option<[u32; 2]>,
    /// The principal point is measured from the image's corner.
    pub fx_fy_cx_cy: Option<Vec<f64>>,
    pub tolerance: f64,
}

impl Layout {
    /// The name in the registry.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// One line on whose files these are. May be empty.
    pub fn description(&self) -> &str {
        &self.0.description
    }

    /// Where its facts come from. May be empty.
    pub fn source(&self) -> &str {
        &self.0.source
    }

    /// Traps, and facts that are not verified. May be empty.
    pub fn notes(&self) -> &str {
        &self.0.notes
    }

    /// The convention that the format's own program uses, if that is always the same.
    pub fn convention(&self) -> Option<&Convention> {
        self.0.convention.as_ref()
    }

    /// The direction in which it writes poses, if it fixes that.
    pub fn pose_direction(&self) -> Option<PoseDirection> {
        self.0.fixed_notation.direction
    }

    /// The columns that it writes, as `--columns` would name them. Only a table has any.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.0.table.iter().flat_map(|table| &table.columns[0]).map(String::as_str)
    }

    /// The name of each array that it knows, with what that is in words.
    pub fn arrays(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.arrays.iter().map(|array| (array.name.as_str(), array.to_string()))
    }

    /// The sets of names by which a file is recognised as having this layout.
    pub fn fingerprints(&self) -> impl Iterator<Item = &[String]> {
        self.0.fingerprints.iter().map(Vec::as_slice)
    }

    pub(crate) fn is_unaffected(&self, name: &str) -> bool {
        self.0.unaffected.iter().any(|pattern| matched(pattern, name).is_some())
    }

    pub(crate) fn arrays_of(&self, role: ArrayRole) -> impl Iterator<Item = &ArraySpec> {
        self.0.arrays.iter().filter(move |array| array.role == role)
    }
}

/// What the `*` of a pattern stands for, if `name` fits it in any letter case.
pub(crate) fn matched<'a>(pattern: &str, name: &'a str) -> Option<&'a str> {
    let Some((start, end)) = pattern.split_once('*') else { return pattern.eq_ignore_ascii_case(name).then_some("") };
    let middle = name.get(start.len()..name.len().checked_sub(end.len())?)?;
    (name[..start.len()].eq_ignore_ascii_case(start) && name[name.len() - end.len()..].eq_ignore_ascii_case(end))
        .then_some(middle)
}

/// Equal if they come from one entry of one registry, or of its clones.
impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Layout({self})")
    }
}
