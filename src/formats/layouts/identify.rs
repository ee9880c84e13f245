//! Finding a layout by its fingerprint, and naming those that merely fit.

use std::path::Path;

use super::{
    arrays::poses_in,
    dataset_dir::DatasetDir,
    names::{self, Dictionary},
    stacked,
};
use crate::{
    Error, Layout, PoseDirection, Result,
    convention::layout::{ArrayRole, matched},
    error::{Message, Setting, message},
    formats::{Format, common::table::Survey, tables::npy},
    io::{
        format::{ReadContext, ReadOptions},
        syntax::{lines::Chunk, npz::Archive},
    },
    scene::{Columns, Label, Role},
};

pub(super) fn known(options: &ReadOptions) -> impl Iterator<Item = &Layout> {
    Layout::builtin_beside(&options.own_layouts).chain(&options.own_layouts)
}

/// How many names the longest fingerprint has, of those that are `present`.
fn likeness(layout: &Layout, present: impl Fn(&str) -> bool) -> Option<usize> {
    layout.fingerprints().filter(|names| names.iter().all(|name| present(name))).map(<[String]>::len).max()
}

/// The layout that was given, or else a user's own, or else the one with the longest fingerprint.
fn best(
    format: Format,
    context: &ReadContext<'_>,
    likeness: impl Fn(&Layout) -> Option<usize>,
) -> Result<Option<Layout>> {
    if context.options.layout.is_some() {
        return Ok(context.options.layout.clone());
    }
    let ranked = known(context.options).filter(|layout| layout.format() == format);
    let mut ranked: Vec<_> = ranked
        .filter_map(|layout| Some(((context.options.own_layouts.contains(layout), likeness(layout)?), layout)))
        .collect();
    let top = ranked.iter().map(|&(rank, _)| rank).max();
    ranked.retain(|&(rank, _)| Some(rank) == top);
    if ranked.len() > 1 {
        let ways: String = ranked.iter().map(|(_, layout)| format!("\n  {layout}: {}", layout.description())).collect();
        let flags = if format == Format::Npz {
            message!(Setting::InFormat, ", or choose with ", Setting::Array)
        } else {
            message!(Setting::InFormat)
        };
        return Err(Error::usage(format!("the file has the names of several layouts:{ways}"))
            .with_hint(message!("say which with ", flags)));
    }
    Ok(ranked.pop().map(|(_, layout)| layout.clone()))
}

pub(crate) fn identify_table(first: &Chunk, context: &ReadContext<'_>) -> Result<Option<Layout>> {
    let headers: Vec<Vec<Label>> = match &context.options.columns {
        Some(names) => vec![names.split(',').map(Label::new).collect()],
        None => names::headers(first).into_iter().map(|header| header.labels).collect(),
    };
    if context.options.is_format_given
        || (headers.is_empty() && first.above_rows().next().is_none() && !stacked::may_be(first))
    {
        return Ok(context.options.layout.clone());
    }
    best(Format::Csv, context, |layout| match stacked::of(layout) {
        Some(spec) => stacked::title(first, spec).map(|_| usize::MAX),
        None => headers
            .iter()
            .filter_map(|labels| {
                likeness(layout, |name| {
                    labels.iter().any(|label| names::fit(name, label).is_some()) || is_file(name, layout, context)
                })
            })
            .max(),
    })
}

/// Whether a name in a fingerprint is that of the input, or of a file beside it.
fn is_file(name: &str, layout: &Layout, context: &ReadContext<'_>) -> bool {
    let is_input = context.name.file_name().and_then(|own| matched(name, own.to_str()?)).is_some();
    let is_main = layout.0.file.as_deref().is_none_or(|file| file == name);
    name.contains('.')
        && (is_input || (!is_main && context.is_file && DatasetDir::of(context.name, layout).path(name).is_file()))
}

pub(crate) fn identify_archive(archive: &Archive, context: &ReadContext<'_>) -> Result<Option<Layout>> {
    let wanted = context.options.array.as_ref().and_then(|name| archive.find(name));
    let wants_points = wanted.is_some_and(|member| member.header().is_ok_and(|array| npy::is_point_map(&array.shape)));
    best(Format::Npz, context, |layout| {
        let mut poses = poses_in(archive, layout);
        poses.retain(|(member, _)| wants_points || wanted.is_none_or(|wanted| wanted.file == member.file));
        let present = |name: &str| {
            archive.0.iter().any(|member| matched(name, member.name()).is_some()) || is_file(name, layout, context)
        };
        likeness(layout, present).filter(|_| poses.len() == 1 && context.options.columns.is_none())
    })
}

pub(crate) fn identify_array(shape: &[usize], context: &ReadContext<'_>) -> Result<Option<Layout>> {
    best(Format::Npy, context, |layout| {
        let fits = layout.arrays_of(ArrayRole::Poses).any(|poses| poses.fit(shape).is_some());
        likeness(layout, |name| is_file(name, layout, context)).filter(|_| fits && context.options.columns.is_none())
    })
}

/// Speaks up where an array is read without a layout, though its name or its company suggests one.
pub(crate) fn hint_at_arrays(name: &str, shape: &[usize], archive: Option<&Archive>, context: &mut ReadContext<'_>) {
    let read_as = context.notation(&npy::FORMAT.info).direction;
    let format = if archive.is_some() { Format::Npz } else { Format::Npy };
    let fits = |layout: &&Layout| {
        let is_there = |file: &str| context.is_file && DatasetDir::of(context.name, layout).path(file).is_file();
        let is_named = |own: &str| matched(own, name).is_some();
        let has_poses = layout.arrays_of(ArrayRole::Poses).any(|poses| {
            poses.fit(shape).is_some()
                && (is_named(&poses.name)
                    || layout.0.file.as_deref().and_then(|file| Path::new(file).file_stem()?.to_str()) == Some(name))
        });
        let mut lenses = layout.arrays_of(ArrayRole::Intrinsics).chain(layout.arrays_of(ArrayRole::Fractions));
        layout.format() == format
            && has_poses
            && lenses.any(|lens| {
                lens.file
                    .as_deref()
                    .map_or(archive.is_some_and(|archive| archive.find(&lens.member).is_some()), is_there)
            })
    };
    let fitting: Vec<&Layout> = known(context.options).filter(fits).collect();
    let by_name =
        known(context.options).filter(|layout| layout.0.arrays.iter().all(|array| array.role == ArrayRole::Poses));
    let by_name = by_name.filter(|layout| layout.0.arrays.iter().any(|array| matched(&array.name, name).is_some()));
    let usual = fitting.iter().copied().chain(by_name).find_map(Layout::pose_direction);
    let usual = usual.or(name.to_lowercase().starts_with("extrinsic").then_some(PoseDirection::WorldToCamera));
    if let Some(usual) = usual.filter(|&usual| usual != read_as && context.explicit_notation().direction.is_none()) {
        let name = crate::error::wording::quoted(name);
        context.notes.warn(format!("{name} is read as {}, but such an array is usually {}; `:{usual}` or `:{read_as}` after the convention settles it", read_as.in_words(), usual.in_words()));
    }
    for layout in fitting {
        context.notes.note(message!(
            "if this is ",
            layout.description().to_string(),
            ", ",
            Setting::InFormat.to(layout).as_layout(),
            " reads its intrinsics too"
        ));
    }
}

/// A line for each layout that understands a table's header or, if there is none, has its width.
pub(crate) fn fitting_tables(first: &Chunk, survey: Option<&Survey<'_>>, context: &ReadContext<'_>) -> Message {
    let headers = names::headers(first);
    let line = |layout: &Layout| {
        let table = layout.0.table.as_ref().filter(|table| table.stacked.is_none())?;
        let dictionary = Dictionary::new(table, |_, _| false);
        let has_rotation = |labels: Vec<Label>| {
            Columns::recognize(labels).is_ok_and(|columns| columns.is_some_and(|columns| columns.rotation.is_some()))
        };
        let by_header = headers.iter().any(|header| {
            has_rotation(header.labels.iter().map(|label| dictionary.translate(label, false)).collect())
                && !has_rotation(header.labels.clone())
        });
        let by_width = survey.filter(|survey| survey.named.is_none()).and_then(|survey| {
            let names = table
                .columns
                .iter()
                .find(|names| {
                    names.len() == survey.head.width && !names.iter().any(|name| name == "_" && table.header.is_some())
                })?
                .join(",");
            let mut cells = Columns::named(&names).ok()?.roles.into_iter().zip(survey.head.rows.first()?);
            cells
                .all(|(role, cell)| {
                    role == Role::Other || (role == Role::Name) == survey.head.dialect.number(cell).is_none()
                })
                .then_some(names)
        });
        // Names alone would lose the direction, or the sequence of the angles.
        let is_enough = layout.pose_direction() != Some(PoseDirection::WorldToCamera) && names::euler(layout).is_none();
        let columns = by_width.as_ref().filter(|_| is_enough).map_or(String::new(), |names| format!(" ({names})"));
        (by_header || by_width.is_some()).then(|| {
            message!(
                "\n    ",
                Setting::InFormat.to(layout).as_layout(),
                " for ",
                layout.description().to_string(),
                "{columns}"
            )
        })
    };
    known(context.options).filter_map(line).collect()
}
