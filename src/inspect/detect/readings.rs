//! The ways in which one file's numbers can be read as poses.

use crate::{
    Axes, Convention, Error, Input, PoseDirection,
    QuaternionOrder::{self, Wxyz, Xyzw},
    Result, Scene, VectorLayout,
};

/// A file, read with one direction, quaternion order and vector layout.
pub(super) struct Reading {
    /// The modifiers that read it so.
    modifiers: String,
    base: Option<Convention>,
    pub scene: Scene,
    /// How many of its modifiers go against what the format fixes or people usually do.
    pub oddness: usize,
    pub written: Written,
}

/// How a reading takes the numbers. What makes no difference to this file is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Written {
    pub direction: PoseDirection,
    pub quaternion: Option<QuaternionOrder>,
    pub vectors: Option<VectorLayout>,
    /// The order that the file's format or header settles.
    pub settled_order: Option<QuaternionOrder>,
}

impl Reading {
    /// The convention that reads the file this way, with these axes.
    pub fn convention(&self, axes: Axes, world: Axes) -> Result<Convention> {
        self.base
            .clone()
            .unwrap_or(axes.into())
            .with_modifiers(&format!("axes={axes}:world={world}:{}", self.modifiers))
    }
}

/// Every reading that gives valid poses, leaving out the modifiers that change nothing.
pub(super) fn all(input: Input) -> Result<Vec<Reading>> {
    let input = input.replayable()?;
    let base = input.options.convention.clone();
    let read = |modifiers: &str| {
        input.clone().convention(base.clone().unwrap_or(Axes::RDF.into()).with_modifiers(modifiers)?).read()
    };
    let same = |a: &Result<Scene>, b: &Scene| {
        a.as_ref().is_ok_and(|a| a.frames.iter().map(|frame| frame.pose).eq(b.frames.iter().map(|frame| frame.pose)))
    };
    let (mut readings, mut first_error) = (Vec::new(), None);
    for direction in ["c2w", "w2c"] {
        let [plain, reordered, transposed] = ["xyzw:column-vectors", "wxyz:column-vectors", "xyzw:row-vectors"]
            .map(|rest| read(&format!("{direction}:{rest}")));
        let is_matrix = !transposed.as_ref().is_ok_and(|transposed| same(&plain, transposed));
        // An order that is only the convention's changes nothing where the file settles its own.
        let untyped = [Xyzw, Wxyz].map(|order| {
            let mut convention = base.clone().unwrap_or(Axes::RDF.into()).with_modifiers(direction)?;
            (convention.settings.notation.quaternion, convention.explicit_notation.quaternion) = (order, None);
            input.clone().convention(convention).read()
        });
        let settled = untyped[0].as_ref().ok().filter(|scene| same(&untyped[1], scene));
        let settled_order = settled.map(|scene| if same(&plain, scene) { Xyzw } else { Wxyz });
        let [reordered, transposed] =
            [reordered, transposed].map(|other| other.ok().filter(|other| !same(&plain, other)));
        let has_order = reordered.is_some();
        let plain_name = if reordered.is_some() {
            ":xyzw"
        } else if base.is_some() {
            ":column-vectors"
        } else {
            ""
        };
        let plain = plain.map_err(|error| _ = first_error.get_or_insert(error)).ok();
        for (scene, rest) in [(plain, plain_name), (reordered, ":wxyz"), (transposed, ":row-vectors")] {
            let Some(scene) = scene else { continue };
            let written = Written {
                direction: direction.parse()?,
                quaternion: has_order.then_some(if rest == ":wxyz" { Wxyz } else { Xyzw }),
                vectors: is_matrix.then_some(if rest == ":row-vectors" {
                    VectorLayout::Row
                } else {
                    VectorLayout::Column
                }),
                settled_order: settled_order.filter(|_| has_order),
            };
            let usual =
                scene.provenance.as_ref().map(|origin| origin.fixed_notation).unwrap_or_default().notation(None);
            let oddness = usize::from(usual.direction != written.direction)
                + usize::from(
                    written.quaternion.is_some_and(|order| order != settled_order.unwrap_or(usual.quaternion)),
                )
                + usize::from(written.vectors == Some(VectorLayout::Row));
            readings.push(Reading {
                modifiers: format!("{direction}{rest}"),
                base: base.clone(),
                scene,
                oddness,
                written,
            });
        }
    }
    // With --skip-invalid, a wrong reading can keep a few poses by luck.
    let most = readings.iter().map(|reading| reading.scene.frames().len()).max().unwrap_or(0);
    readings.retain(|reading| reading.scene.frames().len() == most);
    if most == 0 {
        return Err(first_error.unwrap_or_else(|| {
            Error::data("the file holds no poses, and points alone say nothing of their axes").in_file(input.name())
        }));
    }
    Ok(readings)
}
