//! A folder with one matrix a file, as 7-Scenes and ScanNet have.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use super::FORMAT;
use crate::{
    Error, Result,
    error::wording::quoted,
    formats::{common::table, sfm::colmap},
    io::{
        format::{ReadContext, ReadOptions, RowWriter, Stored, WriteContext},
        limits::{MAX_LINE_BYTES, MAX_PROBE_BYTES},
        syntax::{
            folder::{files_in, name_of},
            has_extension,
            lines::{Digits, Text},
        },
    },
    scene::{Naming, Part, Scene},
    text,
};

/// The folder's text files in natural order, split into poses and the rest.
fn text_files(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    let files = files_in(folder, |file| has_extension(file, &["txt", "pose"]))?;
    Ok(files.into_iter().partition(|file| !is_beside_poses(file)))
}

/// Intrinsics and read-me files lie among the poses of real datasets.
fn is_beside_poses(file: &Path) -> bool {
    let name = name_of(file).to_lowercase();
    let is_k = || {
        let text = text::read_all(File::open(file).ok()?, MAX_PROBE_BYTES).ok()?.text;
        Some(matches!(text::parse_numbers(&text).ok()?[..], [fx, _, _, 0.0, _, _, 0.0, 0.0, 1.0] if fx > 1.0))
    };
    ["intrinsic", "readme", "license", "licence", "calib"].iter().any(|word| name.contains(word))
        || is_k() == Some(true)
}

pub(super) fn read(folder: &Path, context: &mut ReadContext<'_>) -> Result<Scene> {
    read_files(folder, context).map_err(|error| {
        let inside = ["sparse/0", "sparse", "0", "transforms.json"].map(|name| folder.join(name));
        match inside.iter().find(|path| path.is_file() || colmap::is_model(path)) {
            Some(path) => error.with_hint(format!("did you mean {}?", path.display())),
            None => error,
        }
    })
}

fn read_files(folder: &Path, context: &mut ReadContext<'_>) -> Result<Scene> {
    let (files, others) = text_files(folder)?;
    if files.is_empty() {
        return Err(Error::data("the folder holds no .txt file with a pose matrix, and no COLMAP model"));
    }
    if !others.is_empty() {
        let names: Vec<String> = others.iter().map(|file| quoted(&name_of(file))).collect();
        context.notes.note(format!("left out as not poses: {}", names.join(", ")));
    }
    let mut scene = Scene { naming: Naming::PoseFiles, ..Scene::default() };

    for file in files {
        let mut inner = ReadContext::new(context.options, &file);
        let one = read_one(&file, &mut inner).map_err(|error| error.in_file(&file))?;
        context.absorb(inner, &file);
        let style = one.attached.payload::<table::TableStyle>();
        let comments = style.map(table::TableStyle::comments).unwrap_or_default() + &one.last_comments;
        if scene.columns.is_none() {
            scene.attached.0.extend(style.map(|style| style.without_comments().attachment()));
            scene.columns = one.columns;
        }
        scene.frames.extend(one.frames.into_iter().map(|mut frame| {
            frame.comments.insert_str(0, &comments);
            frame.with_name(&name_of(&file))
        }));

        context.files.push(file);
    }
    Ok(scene)
}

fn read_one(file: &Path, context: &mut ReadContext<'_>) -> Result<Scene> {
    let mut opened = super::read(Text::open(File::open(file)?, MAX_LINE_BYTES)?, context)?;
    opened.load(context)?;
    match opened.scene.frames.len() {
        0 | 1 => Ok(opened.scene),
        count => Err(Error::data(format!("found {count} matrices, expected one to each file of a folder"))),
    }
}

pub(super) fn write(scene: &Scene, folder: &Path, context: &mut WriteContext<'_>) -> Result<Stored> {
    // Poses left from before would be read as part of the new sequence.
    let options = ReadOptions { skip_invalid: true, ..ReadOptions::default() };
    let mut stale = if folder.is_dir() { text_files(folder)?.0 } else { Vec::new() };
    stale.retain(|file| read_one(file, &mut ReadContext::new(&options, file)).is_ok());
    context.destination.replace_in_folder(folder, stale)?;

    // Only names that were file names already are used as such.
    let keeps_names = FORMAT.is_source_of(scene) && scene.is_named();

    let writer = super::writer(scene, context)?;
    for (index, frame) in scene.frames.iter().enumerate() {
        let name = frame.name().filter(|_| keeps_names).map_or(format!("{index:06}.txt"), String::from);
        let mut bytes = if index == 0 { writer.start(1)? } else { Vec::new() };
        writer.clone().push(&mut bytes, frame, Digits::NONE);
        context.destination.file(&folder.join(name), |out| Ok(out.write_all(&bytes)?))?;
    }
    Ok(context.promised.clone().with(Part::Names, keeps_names))
}
