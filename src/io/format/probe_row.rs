//! Finding out which of a row's numbers a conversion only moves, by sending a made-up row through it.
//!
//! So nothing here knows an axis or a format, and what is found cannot disagree with the conversion.

use nalgebra::Vector3;

use crate::{
    convert::conversion::Step,
    geometry::rotation::{is_clearly_rotation, is_clearly_unit},
    io::syntax::{lines::Separator, npy::Scalar},
    scene::{Frame, Rows},
};

/// A made-up row whose numbers all differ in size, and the frame that it is read as.
///
/// Only the entries 0 and 1 of a matrix's last row are round. Its rotation is imperfect, as real ones are.
pub(crate) struct ProbeRow {
    pub frame: Frame,
    /// One for each column. A column of text has its number for a text.
    pub numbers: Vec<f64>,
    /// How real rows are stored and checked, if they are nothing but numbers.
    pub raw: Option<(RowSyntax, RowCheck)>,
}

/// How a row of numbers is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RowSyntax {
    Line(Separator),
    Binary(Scalar),
}

/// The columns that make a row of finite numbers valid or not.
#[derive(Clone, Copy, Debug)]
pub(crate) enum RowCheck {
    None,
    Quaternion([usize; 4]),
    Matrix { axes: [[usize; 3]; 3], last_row: Option<[usize; 4]>, is_mirrored: bool },
}

impl RowCheck {
    /// Passes nearly every valid row and no other, given each column's number to within 1e-5, and exactly.
    #[inline(always)]
    pub fn clearly_passes(&self, roughly: impl Fn(usize) -> f64, exactly: impl Fn(usize) -> f64) -> bool {
        match *self {
            Self::None => true,
            Self::Quaternion([x, y, z, w]) => is_clearly_unit([roughly(x), roughly(y), roughly(z), roughly(w)]),
            Self::Matrix { axes, last_row, is_mirrored } => {
                let mut found = [Vector3::zeros(); 3];
                for (found, [x, y, z]) in found.iter_mut().zip(axes) {
                    *found = Vector3::new(roughly(x), roughly(y), roughly(z));
                }
                is_clearly_rotation(found, is_mirrored)
                    && last_row.is_none_or(|[a, b, c, d]| {
                        [exactly(a), exactly(b), exactly(c), exactly(d)] == [0.0, 0.0, 0.0, 1.0]
                    })
            }
        }
    }
}

/// Where a cell of the output comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CellSource {
    /// The number in this column of the input, or its negative.
    Number {
        column: usize,
        is_negated: bool,
    },
    /// The same, times the factor on lengths.
    Length {
        column: usize,
        is_negated: bool,
    },
    /// This column's text, as it is.
    Text {
        column: usize,
    },
    Fixed(f64),
    Computed,
}

impl CellSource {
    /// The column whose digits it keeps.
    #[inline]
    pub fn copied_column(&self) -> Option<usize> {
        if let Self::Number { column, .. } = *self { Some(column) } else { None }
    }
}

/// A probe row after the conversion.
pub(crate) struct ConvertedProbeRow<'a> {
    pub frame: Frame,
    /// The input's numbers that no output cell has been traced back to yet.
    numbers: Vec<Option<f64>>,
    steps: &'a [Step],
}

impl ProbeRow {
    /// Converts the row. `None` if a step rotates the world by an angle or translates it, since one row could then not speak for all.
    pub fn through<'a>(&self, steps: &'a [Step], rows: Rows) -> Option<ConvertedProbeRow<'a>> {
        let mut frame = self.frame.clone();
        (steps.iter().all(Step::only_permutes_and_scales) && frame.apply(steps, rows).is_ok())
            .then(|| ConvertedProbeRow { frame, numbers: self.numbers.iter().copied().map(Some).collect(), steps })
    }
}

impl ConvertedProbeRow<'_> {
    /// Where a number that is written for the frame came from.
    pub fn number(&mut self, written: f64) -> CellSource {
        let steps = self.steps;
        let is_negated = |source: f64| written != 0.0 && (source < 0.0) != (written < 0.0);
        if let Some((column, source)) = self.take(|source| source.abs() == written.abs()) {
            CellSource::Number { column, is_negated: is_negated(source) }
        } else if written == 0.0 || written == 1.0 {
            CellSource::Fixed(written)
        } else if let Some((column, source)) = self.take(|source| Step::length(steps, source).abs() == written.abs()) {
            CellSource::Length { column, is_negated: is_negated(source) }
        } else {
            CellSource::Computed
        }
    }

    /// Where a text that is written for the frame came from.
    pub fn text(&mut self, written: &str) -> CellSource {
        self.take(|source| source.to_string() == written)
            .map_or(CellSource::Computed, |(column, _)| CellSource::Text { column })
    }

    fn take(&mut self, is_source: impl Fn(f64) -> bool) -> Option<(usize, f64)> {
        let column = self.numbers.iter().position(|number| number.is_some_and(&is_source))?;
        Some((column, self.numbers[column].take()?))
    }
}
