//! Filling a layout's columns from each frame.

use compact_str::{CompactString, ToCompactString};
use nalgebra::{Matrix6, Vector3};

use crate::{
    PoseDirection, Result,
    formats::{common::table::TableWriter, layouts::table_read::LENS},
    io::{
        format::{CellSource, ConvertedProbeRow, RowSyntax, RowWriter},
        syntax::{lines::Digits, number},
    },
    scene::{Frame, Scene, TimeUnit, Timestamp},
};

/// Where the text of a column that is no part of the pose comes from.
#[derive(Clone, PartialEq)]
pub(super) enum Cell {
    /// The frame's cell at this place.
    Own(usize),
    /// One of fx, fy, cx and cy.
    Lens(usize),
    /// An entry of the inverse of the rotation, counted by rows.
    Inverse(usize),
    RowNumber,
    /// The time again, in whole nanoseconds.
    SameTime,
    Text(CompactString),
}

/// Gives each frame what the columns want, and hands it to the table's writer.
pub(super) struct LayoutWriter {
    pub table: TableWriter,
    pub cells: Vec<Cell>,
    /// For each of the columns' vectors and covariances, its place among the frame's.
    pub places: Option<[Vec<Option<usize>>; 2]>,
    pub lenses: Vec<[f64; 4]>,
    pub names: Vec<String>,
    pub direction: PoseDirection,
    pub row: usize,
}

/// The place of a column that is called `inverse_r11` to `inverse_r33`.
pub(crate) fn inverse_entry(key: &str) -> Option<usize> {
    match key.strip_prefix("inverser")?.as_bytes() {
        &[row @ b'1'..=b'3', column @ b'1'..=b'3'] => Some(usize::from(3 * (row - b'1') + column - b'1')),
        _ => None,
    }
}

/// The cell that is worked out anew for a column of this name, if it is one of those.
pub(super) fn derived(key: &str, scene: &Scene) -> Option<Cell> {
    let lens = LENS.iter().position(|name| *name == key).filter(|_| !scene.lenses.is_empty());
    lens.map(Cell::Lens).or(inverse_entry(key).map(Cell::Inverse))
}

impl LayoutWriter {
    fn laid_out(&self, frame: &Frame) -> Frame {
        let spelled = |value: f64| {
            let mut text = Vec::new();
            number::push(&mut text, value);
            CompactString::from_utf8_lossy(&text)
        };
        let cell = |cell: &Cell| match *cell {
            Cell::Own(place) => frame.cells.get(place).cloned().unwrap_or_default(),
            Cell::Lens(place) => spelled(self.lenses.get(self.row).map_or(f64::NAN, |lens| lens[place])),
            Cell::Inverse(place) => {
                spelled(frame.pose.directed(self.direction).rotation.to_matrix()[(place % 3, place / 3)])
            }
            Cell::SameTime => frame
                .time
                .clone()
                .unwrap_or(Timestamp::from_seconds(self.row as f64))
                .whole(TimeUnit::Nanoseconds)
                .digits()
                .into(),
            Cell::RowNumber => self.row.to_compact_string(),
            Cell::Text(ref text) => text.clone(),
        };
        let mut laid_out = Frame { cells: self.cells.iter().map(cell).collect(), ..frame.clone() };
        if let Some([vectors, covariances]) = &self.places {
            let columns = self.table.columns();
            let vector = |(&kind, place): (_, &Option<usize>)| {
                place.and_then(|place| frame.vectors.get(place).copied()).unwrap_or((kind, Vector3::repeat(f64::NAN)))
            };
            laid_out.vectors = columns.vectors.iter().zip(vectors).map(vector).collect();
            let covariance = |(kinds, place): (_, &Option<usize>)| {
                place
                    .and_then(|place| frame.covariances.get(place).copied())
                    .unwrap_or((kinds, Matrix6::repeat(f64::NAN)))
            };
            laid_out.covariances =
                columns.covariances.iter().map(|own| own.kinds).zip(covariances).map(covariance).collect();
        }
        laid_out
    }
}

impl RowWriter for LayoutWriter {
    fn start(&self, count: usize) -> Result<Vec<u8>> {
        self.table.start(count)
    }

    fn follow(&mut self, mut trace: ConvertedProbeRow<'_>) -> Option<(RowSyntax, Vec<CellSource>)> {
        trace.frame = self.laid_out(&trace.frame);
        self.table.follow(trace);
        None
    }

    fn push(&mut self, out: &mut Vec<u8>, frame: &Frame, digits: &Digits) {
        let mut laid_out = self.laid_out(frame);
        laid_out.name = self.names.get(self.row).map(CompactString::from).or(laid_out.name);
        self.row += 1;
        self.table.push(out, &laid_out, digits);
    }

    fn push_comments(&self, out: &mut Vec<u8>, comments: &str) {
        self.table.push_comments(out, comments);
    }

    fn fork(&self) -> Option<Box<dyn RowWriter>> {
        None
    }
}
