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

    fn for_each_number(&self, frame: &Frame, each: impl FnMut(f64)) {
        match self.rows {
            Rows::Points => frame.pose.rigid.translation.iter().copied().for_each(each),
            _ => self.notation.write_matrix(&frame.pose, 16).for_each(each),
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

    fn follow(&mut self, mut trace: ConvertedProbeRow<'_>) -> Option<(RowSyntax, Vec<CellSource>)> {
        let (frame, mut moves) = (trace.frame.clone(), Vec::new());
        self.for_each_number(&frame, |number| moves.push(trace.number(number)));
        Some((RowSyntax::Binary(Scalar::F64), moves))
    }

    fn push(&mut self, out: &mut Vec<u8>, frame: &Frame, _: &Digits) {
        self.for_each_number(frame, |number| out.extend_from_slice(&(number + 0.0).to_le_bytes()));
    }

    fn fork(&self) -> Option<Box<dyn RowWriter>> {
        Some(Box::new(self.clone()))
    }
}
