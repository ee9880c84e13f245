//! Reading an npz.

use super::{
    Carried, FORMAT, TIMES,
    maps::{Map, PointMap},
};
use crate::{
    Error, Layout, Result,
    convention::layout::{ArrayRole, ArraySpec, matched},
    error::{Setting, message, wording::quoted},
    formats::{common::heuristics, layouts, tables::npy},
    io::{
        format::{Opened, ReadContext, Source},
        limits::{MAX_POINTS_ALONE, MAX_POINTS_BESIDE_CAMERAS},
        syntax::{
            npy::Array,
            npz::{Archive, Member},
        },
    },
    scene::{
        Aspect, Attached, Attachment, AttachmentKind, GeometryGuess, Label, Part, PointSource, Rows, Scene, TimeUnit,
        Timestamp,
    },
};

pub(super) fn read(source: Source, context: &mut ReadContext<'_>) -> Result<Opened> {
    let archive = Archive::open(context.seekable(source)?)?;
    refuse_other_kinds(&archive, context)?;
    let layout = layouts::identify_archive(&archive, context)?;
    layout.iter().try_for_each(|layout| layouts::adopt(layout, context))?;
    let (main, spec) = match &layout {
        Some(layout) if context.options.array.is_none() => poses_of(layout, &archive)?,
        _ => (choose(&archive, context)?, None),
    };
    if npy::is_point_map(&main.header()?.shape) && context.options.array.is_some() {
        return points_alone(main, &archive, layout.as_ref(), context);
    }
    let spec = spec.or_else(|| {
        layout.as_ref()?.arrays_of(ArrayRole::Poses).find(|spec| matched(&spec.name, main.name()).is_some())
    });
    let (bytes, within) = (main.unpack()?, |error: Error| error.within(quoted(main.name())));
    let array = Array::parse(&bytes)?;
    let shape = array.shape.clone();
    let (mut scene, kept) =
        if layout.is_some() { npy::frames_as(array, spec, context) } else { npy::frames(&array, None, context) }
            .map_err(within)?;
    match &layout {
        Some(layout) => {
            layouts::complete(&mut scene, &kept, layout, Some(&archive), context);
            if let Some(points) = first_of(ArrayRole::Points, layout, &archive)
                .filter(|member| member.header().is_ok_and(|array| array.shape.ends_with(&[3])))
            {
                let colors = first_of(ArrayRole::Colors, layout, &archive).cloned();
                scene.offer_points(PointMap { points: points.clone(), colors, most: MAX_POINTS_BESIDE_CAMERAS });
            }
        }
        None if scene.rows == Rows::Poses => layouts::hint_at_arrays(main.name(), &shape, Some(&archive), context),
        None => {}
    }
    let called = |role, usual: &[&'static str]| -> Vec<&str> {
        layout
            .iter()
            .flat_map(|layout| layout.arrays_of(role))
            .map(|spec| spec.name.as_str())
            .chain(usual.iter().copied())
            .collect()
    };
    let rows = || (0..kept.len()).filter(|&row| kept[row]);

    let (times, names) = (
        list(&archive, &called(ArrayRole::Timestamps, TIMES), kept.len()),
        list(&archive, &called(ArrayRole::Names, &["names"]), kept.len()),
    );
    if let Some((member, times)) = &times {
        let hint = "call the array timestamps_ms or timestamps_us".into();
        let guess = || TimeUnit::guess(times.first().map_or("", String::as_str), hint, &mut context.notes);
        let unit = Label::new(member.name()).time_unit().unwrap_or_else(guess);
        scene
            .frames
            .iter_mut()
            .zip(rows())
            .for_each(|(frame, row)| frame.time = Timestamp::parse(&times[row], unit, false));
        scene.attached.push(Attachment::inert(Carried::Times(member.name().into())));
    }
    if let Some((_, names)) = &names {
        scene.frames.iter_mut().zip(rows()).for_each(|(frame, row)| frame.name = Some(names[row].as_str().into()));
    }
    for member in &archive.0 {
        let is = |list: &Option<(&Member, _)>| list.as_ref().is_some_and(|(list, _)| list.file == member.file);
        let copy = || Attachment::inert(Carried::Copy(member.clone()));
        let attachment = if member.file == main.file {
            Attachment::inert(Carried::Frames(member.file.clone()))
        } else if is(&times) {
            copy().tied_to(&[Aspect::Times, Aspect::Frames])
        } else if is(&names) {
            copy().tied_to(&[Aspect::Names, Aspect::Frames])
        } else {
            let explained = layout.as_ref().and_then(|layout| explained(member, layout, &scene, context));
            let attachment = explained.unwrap_or_else(|| other(member, kept.len()));
            let shape = member.header().map(|array| array.shape).unwrap_or_default();
            let is_sized = layout
                .iter()
                .flat_map(|layout| &layout.0.arrays)
                .any(|spec| spec.name == member.name() && spec.image_size(&shape).is_some());
            let depends_on: &[Aspect] = match (shape.first() == Some(&kept.len()), is_sized) {
                (_, true) => &[Aspect::Frames, Aspect::Lenses],
                (true, _) => &[Aspect::Frames],
                _ => &[],
            };
            if attachment.part.is_some() && !depends_on.is_empty() {
                scene.attached.push(
                    Attachment::new(AttachmentKind::Fixed(depends_on), ()).labelled(member.name()).part(Part::Arrays),
                );
            }
            attachment
        };
        scene.attached.push(attachment.labelled(member.name()));
    }
    if scene.frames.len() != kept.len() {
        scene.change(Aspect::Frames);
    }
    Ok(scene.into())
}

fn poses_of<'a>(layout: &'a Layout, archive: &'a Archive) -> Result<(&'a Member, Option<&'a ArraySpec>)> {
    let names = |members: Vec<&Member>| {
        members.iter().take(12).map(|member| quoted(member.name())).collect::<Vec<_>>().join(", ")
    };
    match &layouts::poses_in(archive, layout)[..] {
        &[(member, spec)] => Ok((member, Some(spec))),
        [] => {
            let wanted = layout
                .arrays_of(ArrayRole::Poses)
                .next()
                .map(|spec| format!("{} {}", quoted(&spec.name), spec.shape_text()));
            let problem = format!(
                "found the arrays {}, expected {} as `{layout}` has it",
                names(archive.0.iter().collect()),
                wanted.unwrap_or_default().trim()
            );
            Err(Error::data(problem).with_hint(message!(
                "name the array of poses with ",
                Setting::Array,
                ", or leave out ",
                Setting::InFormat
            )))
        }
        several => Err(Error::usage(format!(
            "several arrays could be converted: {}",
            names(several.iter().map(|(member, _)| *member).collect())
        ))
        .with_hint(message!("say which with ", Setting::Array))),
    }
}

fn first_of<'a>(role: ArrayRole, layout: &Layout, archive: &'a Archive) -> Option<&'a Member> {
    layout.arrays_of(role).find_map(|spec| archive.0.iter().find(|member| matched(&spec.name, member.name()).is_some()))
}

/// A map of points that was asked for by itself.
fn points_alone(
    points: &Member,
    archive: &Archive,
    layout: Option<&Layout>,
    context: &mut ReadContext<'_>,
) -> Result<Opened> {
    let colors = layout.and_then(|layout| first_of(ArrayRole::Colors, layout, archive)).cloned();
    let cloud = PointMap { points: points.clone(), colors, most: MAX_POINTS_ALONE }.read(&mut context.notes)?;
    context.layout = None;
    let others = (archive.0.len() > 1).then(|| Attachment::inert(()).part(Part::Arrays));
    Ok(Scene { cloud, attached: Attached(others.into_iter().collect()), ..Scene::default() }.into())
}

/// An array whose meaning the layout gives, if it is what that says.
fn explained(member: &Member, layout: &Layout, scene: &Scene, context: &ReadContext<'_>) -> Option<Attachment> {
    let copy = || Attachment::inert(Carried::Copy(member.clone()));
    let is_it = |spec: &&ArraySpec| spec.file.is_none() && matched(&spec.name, member.name()).is_some();
    let Some(spec) = layout.0.arrays.iter().find(is_it) else {
        return layout.is_unaffected(member.name()).then(|| copy().part(Part::Arrays));
    };
    match spec.role {
        ArrayRole::Intrinsics | ArrayRole::Fractions | ArrayRole::Width | ArrayRole::Height
            if !scene.lenses.is_empty() =>
        {
            Some(
                Attachment::inert(Carried::Lenses(member.clone(), context.image(&FORMAT.info)))
                    .tied_to(&[Aspect::Lenses, Aspect::Frames]),
            )
        }
        ArrayRole::FrameNumbers if scene.is_sampled => Some(copy().tied_to(&[Aspect::Frames])),
        ArrayRole::Colors => Some(copy().part(Part::Arrays)),
        _ => Some(Attachment::records(Map::new(member, spec, context.notation(&FORMAT.info))?).part(Part::Arrays)),
    }
}

/// An array that nothing explains.
fn other(member: &Member, frames: usize) -> Attachment {
    let is_plain = |array: &Array<'_>| {
        let is_lens = ["k", "ks", "intrinsic", "intrinsics"].contains(&member.name().to_lowercase().as_str());
        is_lens || !array.may_be_geometry() || (array.shape == [frames] && !array.is_float())
    };
    let array = member.header().ok().filter(|array| !is_plain(array));
    let guess = array.map_or(GeometryGuess::Plain, |array| heuristics::of_shape(&array.shape));
    Attachment::new(AttachmentKind::Unknown(guess), Carried::Copy(member.clone())).part(Part::Arrays)
}

/// The array that `--array` names, or else the only one that is shaped like poses, or like points.
fn choose<'a>(archive: &'a Archive, context: &ReadContext<'_>) -> Result<&'a Member> {
    let shaped_like = |rows| {
        let fits = |array: Array<'_>| array.is_float() && npy::rows_of(&array.shape) == Some(rows);
        archive.0.iter().filter(|member| member.header().is_ok_and(fits)).collect::<Vec<_>>()
    };
    match (&context.options.array, &shaped_like(Rows::Poses)[..], &shaped_like(Rows::Points)[..]) {
        (Some(name), ..) => archive.require(name),
        (None, [member], _) | (None, [], [member]) => Ok(member),
        (None, [], []) if archive.0.len() == 1 => Ok(&archive.0[0]),
        (None, [], []) => {
            let shape = |member: &Member| {
                let shape = member.header().map_or("(pickled or damaged)".into(), |array| array.shape_text());
                format!("{} {shape}", quoted(&member.file))
            };
            let shapes: Vec<String> = archive.0.iter().take(12).map(shape).collect();
            Err(Error::data(format!("no array is shaped like poses or points: {}", shapes.join(", ")))
                .with_hint(npy::shapes_hint()))
        }
        (None, [], several) | (None, several, _) => {
            let names: Vec<String> = several.iter().map(|member| quoted(member.name())).collect();
            Err(Error::usage(format!("several arrays could be converted: {}", names.join(", ")))
                .with_hint(message!("say which with ", Setting::Array)))
        }
    }
}

/// The list under one of `names` that has an element for each frame.
fn list<'a>(archive: &'a Archive, names: &[&str], frames: usize) -> Option<(&'a Member, Vec<String>)> {
    let fits = |member: &&Member| member.header().is_ok_and(|array| array.shape == [frames]);
    let member = names.iter().find_map(|name| archive.find(name).filter(fits))?;
    Some((member, Array::parse(&member.unpack().ok()?).ok()?.texts().ok()?))
}

fn refuse_other_kinds(archive: &Archive, context: &ReadContext<'_>) -> Result<()> {
    let has = |end: &str| archive.0.iter().any(|member| member.file.ends_with(end));
    let (kind, help) = match () {
        () if has("/data.pkl") => (
            "a PyTorch file, whose pickle is never opened",
            "load it in Python, and save the poses with np.save".into(),
        ),
        () if has("world_mat_0.npy")
            && context.options.array.as_ref().is_none_or(|name| name.starts_with("world_mat")) =>
        {
            (
                "NeuS's or IDR's, with projection matrices",
                message!("say ", Setting::InFormat.to("idr"), ", without ", Setting::Array),
            )
        }
        () if !archive.0.iter().any(Member::is_array) => ("a zip with no NumPy array in it", "unpack it first".into()),
        () => return Ok(()),
    };
    Err(Error::data(format!("the archive is {kind}")).with_hint(help))
}
