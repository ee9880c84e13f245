//! A capture with one JSON file for each frame.

use std::path::{Path, PathBuf};

use super::{
    json::{self, Node},
    reconstruction::Reconstruction,
};
use crate::{
    Error, ImageConvention, Result,
    error::notes::Notes,
    io::{
        format::ReadContext,
        limits::MAX_PROBE_BYTES,
        syntax::{
            folder::{files_in, name_of},
            has_extension,
        },
    },
    scene::{Naming, Scene, Sequence},
};

/// Adds the camera of one file, whose image has the given name.
pub(crate) type Add = fn(&Node<'_>, &str, &mut Reconstruction, &mut ReadContext<'_>) -> Result<()>;

/// The folder's JSON files whose names start so, if the first has this `key`.
pub(crate) fn files(folder: &Path, start: &str, key: &str) -> Vec<PathBuf> {
    let files =
        files_in(folder, |file| has_extension(file, &["json"]) && name_of(file).starts_with(start)).unwrap_or_default();
    let is_own = |file: &PathBuf| {
        let small = std::fs::File::open(file)
            .ok()
            .filter(|file| file.metadata().is_ok_and(|found| found.len() < MAX_PROBE_BYTES));
        small.is_some_and(|file| json::parse(file, &mut Notes::default()).is_ok_and(|root| root.get(key).is_some()))
    };
    if files.iter().take(3).any(is_own) { files } else { Vec::new() }
}

fn image_of(file: &Path) -> String {
    name_of(&file.with_extension("jpg"))
}

/// `images` leads from the capture to the images.
pub(crate) fn read_all(files: &[PathBuf], images: &str, add: Add, context: &mut ReadContext<'_>) -> Result<Scene> {
    if files.is_empty() {
        return Err(Error::data("the folder holds no JSON file of a frame"));
    }
    let mut model = Reconstruction::new(ImageConvention::COLMAP);
    for file in files {
        let document = json::parse(context.open(file)?, &mut context.notes);
        document
            .and_then(|root| add(&Node::root(&root), &image_of(file), &mut model, context))
            .map_err(|error| error.in_file(file))?;
    }
    Ok(Scene { sequence: Sequence::Path, naming: Naming::InFolder(images.into()), ..model.finish(context)? })
}

pub(crate) fn read_one(root: &Node<'_>, add: Add, context: &mut ReadContext<'_>) -> Result<Scene> {
    let mut model = Reconstruction::new(ImageConvention::COLMAP);
    add(root, &image_of(context.name), &mut model, context)?;
    context.notes.note("this is one frame of a capture; name its folder to read them all");
    model.finish(context)
}
