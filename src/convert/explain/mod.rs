//! A conversion in plain words, and as code.

mod code;
mod language;

pub use language::Language;

use crate::{Axes, Convention, Conversion, FrameMap, SignedPermutation};

impl Conversion {
    /// What changes and what does not, in plain words. This is `reaxis explain`.
    ///
    /// ```
    /// let words = reaxis::Conversion::between("opencv", "opengl")?.explain();
    /// assert!(words.contains("(x, y, z) → (x, −y, −z)"));
    /// # Ok::<(), reaxis::Error>(())
    /// ```
    pub fn explain(&self) -> String {
        let (from, to) = (self.source(), self.target());
        let map = |name: &str, letter: &str, map: FrameMap, before: Axes, after: Axes| {
            let row = |row: usize| {
                map.permutation()
                    .to_matrix::<f64>()
                    .row(row)
                    .iter()
                    .map(|entry| format!("{entry:>2}"))
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            match map.permutation() {
                SignedPermutation::IDENTITY => (name.to_owned(), false, format!("{before}: {before:#}")),
                shortcut => (
                    name.to_owned(),
                    true,
                    format!(
                        "{before} → {after}: {before:#} → {after:#}\n{shortcut}\n{letter} = [{} | {} | {}]",
                        row(0),
                        row(1),
                        row(2)
                    ),
                ),
            }
        };
        let aspect = |name: &str, describe: &dyn Fn(&Convention) -> String, consequence: &str| match (
            describe(from),
            describe(to),
        ) {
            (before, after) if before == after => (name.to_owned(), false, before),
            (before, after) => (name.to_owned(), true, format!("{before} → {after}{consequence}")),
        };
        let aspects = [
            map("world", "W", self.world(), from.world(), to.world()),
            map("camera", "C", self.local(), from.axes(), to.axes()),
            aspect(
                "handedness",
                &|c| c.handedness().to_string(),
                "\na mirror: rotations reverse their sense, and faces their winding",
            ),
            aspect(
                "direction",
                &|c| c.pose_direction().in_words().into(),
                "\neach pose is inverted, so its translation changes meaning",
            ),
            aspect(
                "unit",
                &|c| c.unit().to_string(),
                &format!("\nlengths are multiplied by s = {}", self.world().scale()),
            ),
            aspect("quaternion", &|c| c.quaternion_order().to_string(), ""),
            aspect("matrices", &|c| format!("{} vectors", c.vector_layout()), "\nmatrices are transposed"),
            aspect(
                "Euler angles",
                &|c| c.euler().map_or("none defined".into(), |euler| format!("{euler}, {euler:#}")),
                "",
            ),
            aspect("pixels", &|c| c.image().to_string(), ""),
        ];
        let mut text = format!("{from} → {to}\n");
        for (heading, changing) in [("Changes", true), ("Stays", false)] {
            let rows = aspects.iter().filter(|(_, changes, _)| *changes == changing);
            let rows: String = rows
                .map(|(name, _, words)| format!("  {name:13} {}\n", words.replace('\n', &format!("\n{:16}", ""))))
                .collect();
            text += &format!("\n{heading}\n{}", if rows.is_empty() { "  nothing\n" } else { &rows });
        }
        let s = if self.world().scale() == 1.0 { "" } else { "s·" };
        text +=
            &format!("\nA world point p becomes {s}W·p, and a camera-to-world pose (X, t) becomes (W·X·Cᵀ, {s}W·t).\n");
        if self.world() != self.local() {
            text += "W and C differ, so no one flip serves both the world's points and the camera's.\n";
        }
        for side in [from, to].into_iter().filter(|side| side.matrix_axes() != side.axes()) {
            text += &format!(
                "The matrices of `{side}` are mirrors: in them the camera's axes are {}.\n",
                side.matrix_axes()
            );
        }
        text + &from.caution(to).map_or(String::new(), |caution| format!("Note: {caution}.\n"))
    }
}
