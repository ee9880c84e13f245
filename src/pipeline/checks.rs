//! The notes and warnings that keep a conversion from being silently wrong.

use super::identify::names_of;
use crate::{
    Convention, Conversion, Direction, Error, Layout, PoseDirection, Result,
    error::{notes::Notes, wording::quoted},
    io::format::{OutputFormat, WriteContext},
    scene::{Label, Provenance, Rows, Scene},
};

/// Says how the direction was read and is written, unless modifiers or formats settle both.
pub(super) fn note_directions(scene: &Scene, writing: &mut WriteContext<'_>) {
    if scene.frames().is_empty() || !writing.format.rows.contains(&Rows::Poses) {
        return;
    }
    let output_settled = writing.format.fixed_notation.direction.or(writing.explicit_notation.direction).is_some();
    let Some(origin) = &scene.provenance else {
        return if !output_settled {
            writing.notes.note(format!("written as {}", writing.notation.direction.in_words()))
        };
    };
    let from = scene.convention.as_ref();
    let input_settled =
        origin.fixed_notation.direction.is_some() || from.is_some_and(Convention::is_direction_explicit);
    if !(input_settled && output_settled) {
        let (read, written) = (origin.fixed_notation.notation(from).direction, writing.notation.direction);
        writing.notes.note(format!(
            "read as {} ({read}), written as {} ({written}); `:c2w` or `:w2c` after a convention says otherwise",
            read.in_words(),
            written.in_words()
        ));
    }
}

/// The same for a scene that is not written.
pub(super) fn note_direction_read(scene: &Scene, notes: &mut Notes) {
    let from = scene.convention.as_ref();
    let is_open = |origin: &&Provenance| {
        origin.fixed_notation.direction.is_none() && !from.is_some_and(Convention::is_direction_explicit)
    };
    if let Some(origin) = scene.provenance.as_ref().filter(|origin| is_open(origin) && !scene.frames().is_empty()) {
        let read = origin.fixed_notation.notation(from).direction;
        notes.note(format!("read as {} ({read}); `:c2w` or `:w2c` after a convention says otherwise", read.in_words()));
    }
}

/// Refuses a format that needs more of each row than the scene has.
pub(super) fn require_rows(scene: &Scene, format: &OutputFormat) -> Result<()> {
    let rows = scene.rows;
    if rows == Rows::Poses || format.rows.contains(&rows) {
        return Ok(());
    }
    Err(Error::usage(format!("the input holds only {rows}, and `{format}` needs whole poses"))
        .with_help(format!("write {} instead", names_of(|format| format.rows.contains(&rows)))))
}

/// Checks a table's labels against the conversion.
pub(super) fn check_columns(scene: &Scene, conversion: &Conversion, notes: &mut Notes) -> Result<()> {
    let Some(columns) = &scene.columns else { return Ok(()) };
    let from = conversion.source();
    let is_solve_pnp = columns.labels_of(|slot| slot < 3).any(|label| label.key.starts_with("tvec"));
    if is_solve_pnp && !from.is_direction_explicit() && from.pose_direction() == PoseDirection::CameraToWorld {
        notes.warn(format!("an rvec and a tvec are usually world-to-camera; if these are, say --from {from}:w2c"));
    }
    let differs = |label: &&Label| !label.unit().is_empty() && label.length_unit() != Some(from.unit());
    if let Some(label) = columns.labels_of(|slot| columns.is_length(slot)).find(differs) {
        let problem =
            format!("the column {} names another unit than the {} of `{from}`", quoted(&label.text), from.unit());
        let help = match label.length_unit() {
            Some(unit) => format!("if all the lengths are in that unit, say --from {from}:{unit}"),
            None => {
                "only m, cm and mm are known; name the columns with --columns, and give the factor with --scale".into()
            }
        };
        if conversion.world().scale() != 1.0 {
            return Err(Error::usage(problem).with_help(help));
        }
        notes.warn(format!("{problem}; {help}"));
    }
    Ok(())
}

/// Warns if the format's owner would misread what is written.
pub(super) fn warn_of_misreading(writing: &mut WriteContext<'_>) {
    let (format, explicit_notation, fixed_notation) =
        (writing.format, writing.explicit_notation, writing.format.fixed_notation);
    let owner = format
        .owners_convention()
        .zip(writing.convention.as_ref())
        .filter(|(owner, written)| owner.axes() != written.axes());

    let tilted = writing.convention.as_ref().zip(format.owners_convention()).filter(|(written, owner)| {
        written.unit() != owner.unit()
            || written.world().unit_vector(Direction::Up) != owner.world().unit_vector(Direction::Up)
    });
    let differences = [
        tilted.and(format.fixed_world).map(String::from),
        fixed_notation
            .half_pixel
            .filter(|&fixed| explicit_notation.half_pixel == Some(!fixed))
            .map(|fixed| format!("the first pixel's centre at {}", if fixed { 0.5 } else { 0.0 })),
        owner.map(|(owner, _)| format!("the camera axes {} of `{owner}`", owner.axes())),
        fixed_notation
            .direction
            .filter(|&fixed| explicit_notation.direction.is_some_and(|explicit_notation| explicit_notation != fixed))
            .map(|fixed| fixed.in_words().to_owned()),
        fixed_notation
            .quaternion
            .filter(|&fixed| explicit_notation.quaternion.is_some_and(|explicit_notation| explicit_notation != fixed))
            .map(|fixed| fixed.to_string()),
        fixed_notation
            .vectors
            .filter(|&fixed| explicit_notation.vectors.is_some_and(|explicit_notation| explicit_notation != fixed))
            .map(|fixed| format!("{fixed} vectors")),
    ];
    let expected: Vec<String> = differences.into_iter().flatten().collect();
    if !expected.is_empty() {
        let format = format.layout.as_ref().map_or(format.name, Layout::name);
        writing
            .notes
            .warn(format!("other readers of `{format}` expect {}, and will misread this file", expected.join(", ")));
    }
}
