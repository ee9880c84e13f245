//! Writing frames as an array's rows.

use crate::{
    Result,
    convention::Notation,
    io::{
        format::{CellSource, ConvertedProbeRow, RowSyntax, RowWriter, WriteContext},
        syntax::{
            lines::Digits,
            npy::{Scalar, f64_header},
        },
    },
    scene::{Frame, Rows, Scene},
};

/// Writes each frame as a 4×4 matrix, or as a point.
#[derive(Clone)]
pub(crate) struct ArrayWriter {
    rows: Rows,
    notation: Notation,
}

impl ArrayWriter {
    pub fn new(scene: &Scene, context: &WriteContext<'_>) -> Self {
        Self { rows: scene.rows, notation: context.notation }
    }

    fn for_each_number(&self, frame: &Frame, mut visit: impl FnMut(f64)) {
        if self.rows == Rows::Points {
            for &number in &frame.pose.rigid.translation {
                visit(number);
            }
        } else {
            for number in self.notation.write_matrix(&frame.pose, 16) {
                visit(number);
            }
        }
    }
}

impl RowWriter for ArrayWriter {
    fn start(&self, count: usize) -> Result<Vec<u8>> {
        if self.rows == Rows::Points { f64_header(&[count, 3]) } else { f64_header(&[count, 4, 4]) }
    }

    fn needs_count(&self) -> bool {
        true
    }

    fn follow(&mut self, mut probe_row: ConvertedProbeRow<'_>) -> Option<(RowSyntax, Vec<CellSource>)> {
        let frame = probe_row.frame.clone();
        let mut sources = Vec::new();
        self.for_each_number(&frame, |number| sources.push(probe_row.number(number)));
        Some((RowSyntax::Binary(Scalar::F64), sources))
    }

    fn push(&mut self, out: &mut Vec<u8>, frame: &Frame, _: &Digits) {
        // Adding zero makes a negative zero positive.
        self.for_each_number(frame, |number| out.extend_from_slice(&(number + 0.0).to_le_bytes()));
    }

    fn fork(&self) -> Option<Box<dyn RowWriter>> {
        Some(Box::new(self.clone()))
    }
}
