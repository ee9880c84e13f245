//! Recognising the columns of a covariance.
//!
//! Frameworks differ on whether position or rotation comes first, and on the axes that an error is
//! measured along. So only names that settle both are converted.

use std::collections::BTreeMap;

use crate::{
    convert::conversion::VectorKind,
    scene::{
        Columns, Label, Role,
        columns::{COVARIANCES, Covariance, MAX_COVARIANCES},
    },
};

/// What the names that start with `stem` are the covariance of: one vector, or two.
fn kinds(stem: &str) -> Option<&'static [VectorKind]> {
    const POSITION: [&str; 9] =
        ["pt", "cov", "covariance", "covpos", "poscov", "covposition", "positioncov", "positioncovariance", "covworld"];
    Some(match stem {
        _ if POSITION.contains(&stem) => &[VectorKind::WORLD_LENGTH],
        "covbody" => &[VectorKind::BODY_LENGTH],
        // OpenVINS measures its error of orientation about the IMU's own axes.
        "pr" | "covrotbody" => &[VectorKind::BODY_TURN],
        "covrotworld" => &[VectorKind::WORLD_TURN],
        _ => return None,
    })
}

/// The same for 6×6, as ROS has them.
fn pair_of_kinds(stem: &str) -> Option<&'static [VectorKind]> {
    match stem {
        _ if stem.ends_with("posecovariance") || stem == "covariance" => {
            Some(&[VectorKind::WORLD_LENGTH, VectorKind::WORLD_TURN])
        }
        "twistbodycovariance" => Some(&[VectorKind::BODY_LENGTH, VectorKind::BODY_TURN]),
        _ => None,
    }
}

/// The row and column of each entry, if these are the indices of a whole matrix or of one triangle.
fn entries(indices: &[&str], size: usize) -> Option<Vec<[usize; 2]>> {
    let whole = (0..size * size).map(|at| [at / size, at % size]);
    let wanted: Vec<[usize; 2]> = whole.filter(|[row, column]| indices.len() == size * size || row <= column).collect();
    let by_marks = |marks: &str| {
        let entry = |index: &&str| {
            let [row, column] =
                index.chars().map(|mark| marks.find(mark)).collect::<Option<Vec<_>>>()?.try_into().ok()?;
            Some(if indices.len() < size * size && row > column { [column, row] } else { [row, column] })
        };
        indices.iter().map(entry).collect::<Option<Vec<_>>>()
    };
    // A triangle that is only counted through could be the upper or the lower.
    let counted = |first: usize| {
        let entry = |index: &&str| wanted.get(index.parse::<usize>().ok()?.checked_sub(first)?).copied();
        indices.iter().map(entry).collect::<Option<Vec<_>>>().filter(|_| indices.len() == size * size)
    };
    let is_all =
        |found: &Vec<[usize; 2]>| found.len() == wanted.len() && wanted.iter().all(|entry| found.contains(entry));
    [by_marks("xyz"), by_marks("012345"), by_marks("123456"), counted(0), counted(1)].into_iter().flatten().find(is_all)
}

impl Columns {
    /// Gives roles to the covariances among the columns that have none.
    pub(super) fn find_covariances(&mut self) {
        let mut by_stem: BTreeMap<&str, (Vec<usize>, Vec<&str>)> = BTreeMap::new();
        for (column, Label { key, .. }) in
            self.labels.iter().enumerate().filter(|&(column, _)| self.roles[column] == Role::Other)
        {
            let stem = key.trim_end_matches(|c: char| c.is_ascii_digit() || "xyz".contains(c));
            let stem = if stem.ends_with("bod") { key.get(..=stem.len()).unwrap_or(stem) } else { stem };
            let (columns, indices) = by_stem.entry(stem).or_default();
            columns.push(column);
            indices.push(&key[stem.len()..]);
        }
        for (stem, (columns, indices)) in by_stem {
            let Some(kinds) = (if columns.len() > 9 { pair_of_kinds(stem) } else { kinds(stem) }) else { continue };
            let size = 3 * kinds.len();
            let Some(entries) = entries(&indices, size).filter(|_| self.covariances.len() < MAX_COVARIANCES) else {
                continue;
            };
            for (&column, [row, across]) in columns.iter().zip(entries) {
                self.roles[column] = Role::Number(COVARIANCES + 36 * self.covariances.len() + 6 * row + across);
                self.unconverted.retain(|label| *label != self.labels[column].text);
            }
            self.covariances.push(Covariance {
                kinds: [kinds[0], kinds[kinds.len() - 1]],
                is_triangle: columns.len() < size * size,
            });
        }
    }
}
