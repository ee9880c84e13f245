//! Writing an npz.

use super::{Carried, TIMES, maps::Map};
use crate::{
    Layout, Result,
    convention::layout::ArrayRole,
    formats::{layouts, tables::npy::ArrayWriter},
    io::{
        format::{RowWriter, Stored, WriteContext},
        syntax::{
            lines::Digits,
            npy::write_array,
            npz::{ArchiveWriter, Member},
        },
    },
    scene::{Label, Part, Scene, TimeUnit, Timestamp},
};

/// One file of the output.
enum Item<'a> {
    New(String, Vec<u8>),
    Copy(&'a Member),
    Map(&'a Map),
}

pub(crate) fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let (format, options) = (context.format, context.options);
    let keeps_arrays = context.promised.contains(Part::Arrays) && scene.attached.payload::<Carried>().is_some();
    let mut stored = context.promised.clone().with(Part::Arrays, keeps_arrays);
    let mut main = Some(match format.named_layout() {
        Some(layout) => layouts::poses_array(layout, scene, context)?,
        None => (scene.rows.to_string(), plain_array(scene, context)?),
    });
    let (mut items, mut present) = (Vec::new(), Vec::new());
    for attachment in scene.attached.0.iter().filter(|_| keeps_arrays) {
        let item = match (attachment.payload(), attachment.payload()) {
            (Some(Carried::Frames(file)), _) => main.take().map(|(_, bytes)| Item::New(file.clone(), bytes)),
            (Some(Carried::Copy(member)), _) => Some(Item::Copy(member)),
            (Some(Carried::Lenses(member, image)), _) => (*image == context.image).then_some(Item::Copy(member)),
            (_, map) => map.map(Item::Map),
        };
        present.extend(item.is_some().then_some(attachment));
        items.extend(item);
    }
    items.extend(main.map(|(name, bytes)| Item::New(format!("{name}.npy"), bytes)));
    let is_present = |name: &str| present.iter().any(|own| own.label == name);
    for (part, name, bytes) in lists(scene, format.layout.as_ref())? {
        let is_it = |label: &str| label == name || (part == Part::Timestamps && TIMES.contains(&label));
        if !stored.contains(part) && !keeps_arrays {
            continue;
        }
        stored = stored.with(part, true);
        if present.iter().any(|own| own.part.is_none() && is_it(&own.label)) {
            continue;
        } else if is_present(name) {
            context.notes.warn(format!(
                "the archive's own `{name}` is kept, though it does not go with the poses, so theirs are left out"
            ));
        } else {
            items.push(Item::New(format!("{name}.npy"), bytes));
        }
    }
    if let Some(layout) = &format.layout {
        let members = layouts::archive_members(layout, is_present, scene, context)?;
        items.extend(members.into_iter().map(|(file, bytes)| Item::New(file, bytes)));
        layouts::note_kept_names(context);
    }
    if let Some(layout) = format.named_layout() {
        if keeps_arrays && super::has_point_map(scene) {
            stored = stored.with(Part::Points, true);
        }
        layouts::companions(layout, options.path.as_deref(), scene, context)?;
    }
    let notation = context.notation;
    context.write_bytes(|out| {
        let mut archive = ArchiveWriter::new(out);
        for item in items {
            match item {
                Item::New(file, bytes) => archive.add(&file, &bytes),
                Item::Copy(member) => archive.copy(member),
                Item::Map(map) => map.write(&mut archive, notation),
            }?;
        }
        archive.finish()
    })?;
    Ok(stored)
}

fn plain_array(scene: &Scene, context: &WriteContext<'_>) -> Result<Vec<u8>> {
    let mut writer = ArrayWriter::new(scene, context);
    let mut bytes = writer.start(scene.frames.len())?;
    scene.frames.iter().for_each(|frame| writer.push(&mut bytes, frame, Digits::NONE));
    Ok(bytes)
}

/// The frames' times and names as arrays.
fn lists<'a>(scene: &'a Scene, layout: Option<&'a Layout>) -> Result<Vec<(Part, &'a str, Vec<u8>)>> {
    let called = |role| Some(layout?.arrays_of(role).next()?.name.as_str());
    let (mut lists, shape) = (Vec::new(), [scene.frames.len()]);
    if scene.is_timed() {
        let times = || scene.frames.iter().flat_map(|frame| &frame.time);
        let unit = called(ArrayRole::Timestamps).map(|name| Label::new(name).time_unit().unwrap_or(TimeUnit::Seconds));
        let in_nanoseconds = |time: &Timestamp| unit.unwrap_or(time.unit) == TimeUnit::Nanoseconds;
        let whole: Option<Vec<i64>> = times()
            .map(|time| time.in_unit(TimeUnit::Nanoseconds).digits().parse().ok().filter(|_| in_nanoseconds(time)))
            .collect();
        let real =
            |time: &Timestamp| Ok(time.in_unit(unit.unwrap_or(TimeUnit::Seconds)).digits().parse().unwrap_or(f64::NAN));
        let mut bytes = Vec::new();
        let name = match whole {
            Some(whole) => {
                write_array::<i64, _>(&mut bytes, "<i8", &shape, whole.into_iter().map(Ok)).map(|()| "timestamps_ns")?
            }
            None => write_array::<f64, _>(&mut bytes, "<f8", &shape, times().map(real)).map(|()| "timestamps")?,
        };
        let own = scene
            .attached
            .all()
            .find_map(|(carried, _)| if let Carried::Times(own) = carried { Some(own.as_str()) } else { None });
        let says_the_same = |own: &&str| Label::new(own).time_unit() == Label::new(name).time_unit();
        lists.push((
            Part::Timestamps,
            called(ArrayRole::Timestamps).or(own.filter(says_the_same)).unwrap_or(name),
            bytes,
        ));
    }
    if scene.is_named() {
        let names = || scene.frames.iter().map(|frame| frame.name().unwrap_or_default());
        let longest = names().map(|name| name.chars().count()).max().unwrap_or(0).max(1);
        let mut bytes = Vec::new();
        write_array::<str, _>(&mut bytes, &format!("<U{longest}"), &shape, names().map(Ok))?;
        lists.push((Part::Names, called(ArrayRole::Names).unwrap_or("names"), bytes));
    }
    Ok(lists)
}
