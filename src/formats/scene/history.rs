//! The record of how a scene's world has been moved: Nerfstudio's `applied_transform`.

use nalgebra::{Matrix3, Matrix3x4, Matrix4, Vector3};

use crate::{conversion::Step, pose::homogeneous};

/// A point p of the original world is now at `scale`·(`turn`·p + `shift`).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct History {
    /// A rotation, or a mirror.
    turn: Matrix3<f64>,
    shift: Vector3<f64>,
    pub scale: f64,
}

impl Default for History {
    fn default() -> Self {
        Self { turn: Matrix3::identity(), shift: Vector3::zeros(), scale: 1.0 }
    }
}

impl History {
    /// From the first twelve numbers of a matrix, row by row.
    pub fn from_rows(rows: &[f64], scale: f64) -> Self {
        let m = Matrix3x4::from_row_iterator(rows.iter().copied().chain(std::iter::repeat(0.0)));
        Self { turn: m.fixed_columns::<3>(0).into(), shift: m.column(3).into(), scale }
    }

    /// The rows of the transform, without the scale.
    pub fn rows(&self) -> [[f64; 4]; 3] {
        [0, 1, 2].map(|row| [self.turn[(row, 0)], self.turn[(row, 1)], self.turn[(row, 2)], self.shift[row]])
    }

    /// The whole map, scale included.
    pub fn to_matrix(self) -> Matrix4<f64> {
        homogeneous(&(self.turn * self.scale), &(self.shift * self.scale))
    }

    pub fn is_identity(&self) -> bool {
        (self.to_matrix() - Matrix4::identity()).amax() < 1e-12
    }

    pub fn then(self, step: &Step) -> Self {
        let scale = self.scale * step.scale();
        Self {
            turn: step.turn() * self.turn,
            shift: step.point((self.shift * self.scale).into()).coords / scale,
            scale,
        }
    }
}
