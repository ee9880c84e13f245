//! Conversions of bare matrices: 6×6 covariances, and 4×4 poses in bulk.

use std::array;

use nalgebra::{Matrix4, Matrix6, RealField, convert};

use super::{Conversion, FrameMap, Scale};
use crate::{PoseDirection, SignedPermutation, VectorLayout};

/// What three rows of a 6×6 covariance describe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CovarianceBlock {
    /// A position or velocity along the world's axes.
    WorldTranslation,
    /// A position or velocity along the body's axes.
    LocalTranslation,
    /// A small rotation or angular velocity about the world's axes.
    WorldRotation,
    /// A small rotation or angular velocity about the body's axes.
    LocalRotation,
}

impl Conversion {
    /// Converts the 6×6 covariance of a pose or a twist. `blocks` says what its first and last
    /// three rows are, since frameworks differ: ROS has `[WorldTranslation, WorldRotation]`.
    ///
    /// ```
    /// use reaxis::{Conversion, CovarianceBlock::*, nalgebra::{Matrix6, Vector6}};
    ///
    /// let ros = Matrix6::from_diagonal(&Vector6::new(1.0, 2.0, 3.0, 4.0, 5.0, 6.0));
    /// let ned = Conversion::between("enu", "ned")?.pose_covariance(&ros, [WorldTranslation, WorldRotation]);
    /// assert_eq!(ned.diagonal(), Vector6::new(2.0, 1.0, 3.0, 5.0, 4.0, 6.0));
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    pub fn pose_covariance<T: RealField + Copy>(
        &self,
        covariance: &Matrix6<T>,
        blocks: [CovarianceBlock; 2],
    ) -> Matrix6<T> {
        let axial = |map: FrameMap| FrameMap { permutation: map.permutation.proper(), scale: Scale::Times(1.0) };
        let maps = blocks.map(|block| match block {
            CovarianceBlock::WorldTranslation => self.world,
            CovarianceBlock::LocalTranslation => self.local,
            CovarianceBlock::WorldRotation => axial(self.world),
            CovarianceBlock::LocalRotation => axial(self.local),
        });
        let mut converted = *covariance;
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (left, right) = (maps[i], maps[j]);
            let block =
                left.permutation.sandwich(&covariance.fixed_view::<3, 3>(3 * i, 3 * j).into(), right.permutation);
            let scaled = block.map(|entry| left.scale.apply(right.scale.apply(entry)));
            converted.fixed_view_mut::<3, 3>(3 * i, 3 * j).copy_from(&scaled);
        }
        converted
    }

    /// Converts 4×4 pose matrices that act on column vectors and map in the given direction.
    ///
    /// This is [`pose`](Self::pose) at the speed of a copy: the matrices are not checked, and their
    /// last row is left alone.
    ///
    /// ```
    /// use reaxis::{Conversion, PoseDirection, nalgebra::{Matrix4, Vector3}};
    ///
    /// let mut poses = [Matrix4::new_translation(&Vector3::new(1.0_f32, 2.0, 3.0))];
    /// Conversion::between("opencv", "opengl")?.poses_in_place(PoseDirection::CameraToWorld, &mut poses);
    /// assert_eq!(poses[0], Matrix4::new_translation(&Vector3::new(1.0, -2.0, -3.0)));
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    pub fn poses_in_place<T: RealField + Copy>(&self, direction: PoseDirection, matrices: &mut [Matrix4<T>]) {
        let [left, right] = self.matrix_sides(direction);
        match self.world.scale {
            Scale::Times(factor) => sandwich_each(left, right, matrices, |length| length * convert(factor)),
            Scale::Over(divisor) => sandwich_each(left, right, matrices, |length| length / convert(divisor)),
        }
    }
}

/// Replaces each (X, t) by (L·X·Rᵀ, `scale`(L·t)).
impl Conversion {
    /// The maps of the rows and of the columns of a pose's matrix, for column vectors.
    pub(crate) fn matrix_sides(&self, direction: PoseDirection) -> [SignedPermutation; 2] {
        let [from, to] =
            [&self.from, &self.to].map(|side| side.settings.notation.mirror.unwrap_or(SignedPermutation::IDENTITY));
        let (world, camera) = (self.world.permutation, from.inverse().then(self.local.permutation).then(to));
        if direction == PoseDirection::CameraToWorld { [world, camera] } else { [camera, world] }
    }
}

fn sandwich_each<T: RealField + Copy>(
    left: SignedPermutation,
    right: SignedPermutation,
    matrices: &mut [Matrix4<T>],
    scale: impl Fn(T) -> T,
) {
    let rows: [_; 3] = array::from_fn(|row| left.row(row));
    let columns = [right.row(0), right.row(1), right.row(2), (3, false)];
    let signs = columns.map(|(_, first)| rows.map(|(_, second)| if first ^ second { -T::one() } else { T::one() }));
    for matrix in matrices {
        let old = &matrix.data.0;
        let entry = |column: usize, row: usize| old[columns[column].0][rows[row].0] * signs[column][row];
        let [x, y, z, t] = [0, 1, 2, 3].map(|column| [entry(column, 0), entry(column, 1), entry(column, 2)]);
        for (column, new) in matrix.data.0.iter_mut().zip([x, y, z, t.map(&scale)]) {
            column[..3].copy_from_slice(&new);
        }
    }
}

/// A conversion of written 4×4 poses as two constant matrices, for code that has its own, such as on a GPU.
///
/// A pose T becomes `left`·T·`right`, after T has been inverted and transposed as the two flags say.
///
/// ```
/// use reaxis::{Conversion, nalgebra::{Matrix4, Vector3}};
///
/// let factors = Conversion::between("opencv", "opengl")?.pose_factors();
/// let pose = factors.left * Matrix4::new_translation(&Vector3::new(1.0, 2.0, 3.0)) * factors.right;
/// assert_eq!(pose, Matrix4::new_translation(&Vector3::new(1.0, -2.0, -3.0)));
/// assert!(!factors.inverts && !factors.transposes);
/// # Ok::<(), reaxis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PoseFactors {
    /// What the pose is multiplied by from the left.
    pub left: Matrix4<f64>,
    /// What it is multiplied by from the right.
    pub right: Matrix4<f64>,
    /// The two conventions write poses in opposite directions.
    pub inverts: bool,
    /// One has row vectors, and the other column vectors.
    pub transposes: bool,
}

impl Conversion {
    /// The conversion of written poses as a product.
    pub fn pose_factors(&self) -> PoseFactors {
        let [rows, columns] = self.matrix_sides(self.to.pose_direction()).map(|side| side.to_matrix::<f64>());
        let scale = self.world.scale();
        let (left, right) = ((rows * scale).to_homogeneous(), (columns.transpose() / scale).to_homogeneous());
        let is_row = self.to.vector_layout() == VectorLayout::Row;
        let (left, right) = if is_row { (right.transpose(), left.transpose()) } else { (left, right) };
        let inverts = self.from.pose_direction() != self.to.pose_direction();
        PoseFactors { left, right, inverts, transposes: self.from.vector_layout() != self.to.vector_layout() }
    }
}
