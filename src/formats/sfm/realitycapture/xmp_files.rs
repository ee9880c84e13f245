//! Where XMP files lie: each beside its image, in a folder or in its subfolders.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    ffi::OsString,
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
};

use crate::{
    Error, Result,
    error::{Setting, message, notes::Notes, wording::quoted},
    io::{
        format::{Confidence, WriteContext},
        limits::MAX_SUBFOLDER_DEPTH,
        syntax::{
            folder::{files_in, is_image, name_of},
            has_extension, xml,
        },
    },
};

pub(super) const NAMESPACE: &str = "http://www.capturingreality.com/ns/xcr/1.1#";

/// The images of the folders that have been looked into, by folder and by stem.
#[derive(Default)]
pub(super) struct Images(HashMap<PathBuf, HashMap<OsString, Vec<PathBuf>>>);

impl Images {
    /// The images that have the folder and the stem of an XMP file.
    pub fn beside(&mut self, file: &Path) -> &[PathBuf] {
        let by_stem = self.0.entry(file.parent().unwrap_or(file).into()).or_insert_with_key(|folder| {
            let mut by_stem: HashMap<_, Vec<_>> = HashMap::new();
            for image in files_in(folder, is_image).unwrap_or_default() {
                by_stem.entry(image.file_stem().unwrap_or_default().to_owned()).or_default().push(image);
            }
            by_stem
        });
        by_stem.get(file.file_stem().unwrap_or_default()).map_or(&[], Vec::as_slice)
    }
}

/// A file's path within a folder, with forward slashes.
pub(super) fn name_within(folder: &Path, file: &Path) -> String {
    match file.strip_prefix(folder) {
        Ok(inner) => Vec::from_iter(inner.iter().map(|part| part.to_string_lossy())).join("/"),
        Err(_) => name_of(file),
    }
}

/// The folder's XMP files that are RealityCapture's. Other programs keep XMP files beside photos too.
fn own_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_own = |file: &Path| {
        let mut start = Vec::new();
        File::open(file).and_then(|file| file.take(1 << 16).read_to_end(&mut start)).is_ok()
            && xml::has_mark(&start, &[NAMESPACE])
    };
    files_in(folder, |file| has_extension(file, &["xmp"]) && file.is_file() && is_own(file))
}

/// RealityCapture's XMP files in the subfolders, level by level. Hidden folders are left out, and a folder that
/// several links lead to is searched once.
fn own_files_below(folder: &Path) -> Vec<PathBuf> {
    let mut seen: HashSet<_> = folder.canonicalize().into_iter().collect();
    let (mut level, mut files) = (vec![folder.to_owned()], Vec::new());
    for _ in 0..MAX_SUBFOLDER_DEPTH {
        let entries = level.iter().flat_map(fs::read_dir).flatten().flatten();
        level = entries.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
        level.sort_by(|a, b| natord::compare(&a.to_string_lossy(), &b.to_string_lossy()));
        level.retain(|path| !name_of(path).starts_with('.') && path.canonicalize().is_ok_and(|real| seen.insert(real)));
        files.extend(level.iter().flat_map(|inner| own_files(inner).unwrap_or_default()));
    }
    files
}

/// XMP files that lie only in subfolders count if the folder itself holds nothing that another format could read.
pub(super) fn probe(folder: &Path) -> Confidence {
    if own_files(folder).is_ok_and(|files| !files.is_empty()) {
        return Confidence::Likely;
    }
    let has_only_images = files_in(folder, |file| !is_image(file)).is_ok_and(|others| others.is_empty());
    Confidence::Usual.when(has_only_images && !own_files_below(folder).is_empty())
}

/// The XMP files of a folder and of its subfolders.
pub(super) fn to_read(folder: &Path, notes: &mut Notes) -> Result<Vec<PathBuf>> {
    let (mut files, below) = (own_files(folder)?, own_files_below(folder));
    let top_names: HashSet<_> = files.iter().map(|file| file.file_name()).collect();
    if let Some(copy) = below.iter().find(|file| top_names.contains(&file.file_name())) {
        notes.warn(format!(
            "both {} and {} were read, as two cameras; if the subfolder holds copies, move it out of the folder",
            quoted(&name_of(copy)),
            quoted(&name_within(folder, copy))
        ));
    } else if let Some(first) = below.first() {
        notes.note(format!("the XMP files in subfolders were read, such as {}", quoted(&name_within(folder, first))));
    }
    files.extend(below);
    Ok(files)
}

/// Makes the output folder ready, and returns the path of each image's XMP file. None is outside the folder.
pub(super) fn prepare(folder: &Path, labels: &[String], context: &mut WriteContext<'_>) -> Result<Vec<PathBuf>> {
    let (mut images, mut taken) = (Images::default(), HashSet::new());
    let (mut files, mut first_outside) = (Vec::new(), None);
    for label in labels {
        let (file, is_beside_image) = place(folder, label, &mut images);
        if name_of(&file).starts_with('.') || !taken.insert(file.to_string_lossy().to_lowercase()) {
            return Err(Error::data(format!("the image {} has no XMP file name of its own", quoted(label)))
                .with_hint(message!("give other names with ", Setting::Names)));
        }
        if !is_beside_image {
            first_outside.get_or_insert(label);
        }
        files.push(file);
    }
    if let Some(label) = first_outside {
        context.notes.warn(format!(
            "some images, such as {}, are not within the output folder, so their XMP files were put at its top; \
             RealityCapture reads an XMP file only beside its image, so move them there",
            quoted(label)
        ));
    }

    // Only the folders that are written to are cleared, since another subfolder may hold another model.
    let folders: BTreeSet<&Path> = files.iter().filter_map(|file| file.parent()).chain([folder]).collect();
    if let Some(other) =
        own_files_below(folder).iter().find(|file| file.parent().is_some_and(|own| !folders.contains(own)))
    {
        context.notes.warn(format!(
            "other XMP files, such as {}, stay in the subfolders, and will be read together with these",
            quoted(&name_within(folder, other))
        ));
    }
    for inner in folders {
        context.destination.replace_in_folder(inner, if inner.is_dir() { own_files(inner)? } else { Vec::new() })?;
    }
    if !context.options.force
        && let Some(file) = files.iter().find(|file| file.exists())
    {
        return Err(Error::usage("another program's XMP file is there already")
            .with_hint(message!("choose another folder, or say ", Setting::Force, " to replace it"))
            .in_file(file));
    }
    Ok(files)
}

/// The path of an image's XMP file, and whether that is where the image is or belongs.
///
/// The output folder may be one of the folders in the image's name, so the image is looked for under each ending of
/// that name. If it is not found, the whole name is used, unless that leads out of the folder.
fn place(folder: &Path, label: &str, images: &mut Images) -> (PathBuf, bool) {
    let mut parts: Vec<&str> = label.split(['/', '\\', ':']).collect();
    let image = Path::new(parts.pop().unwrap_or_default());
    let name = format!("{}.xmp", name_of(&if is_image(image) { image.with_extension("") } else { image.into() }));
    parts.retain(|&part| part != ".");
    let file_under = |parts: &[&str]| {
        // Hidden folders are not read back, and Windows drops the dots and spaces at the end of a name.
        let is_ordinary = |part: &&str| !part.is_empty() && !part.starts_with('.') && !part.ends_with(['.', ' ']);
        let inner = parts.iter().fold(folder.to_owned(), |path, part| path.join(part));
        let is_usable = parts.len() <= MAX_SUBFOLDER_DEPTH && parts.iter().all(is_ordinary);
        (is_usable && stays_within(folder, &inner)).then(|| inner.join(&name))
    };
    let starts = parts.len().saturating_sub(MAX_SUBFOLDER_DEPTH)..=parts.len();
    let found = starts.filter_map(|start| file_under(&parts[start..])).find(|file| !images.beside(file).is_empty());
    match found.or_else(|| file_under(&parts).filter(|_| !label.contains(':'))) {
        Some(file) => (file, true),
        None => (folder.join(name), false),
    }
}

/// Whether no link on the way from `folder` to its subfolder `inner` leads out of it.
fn stays_within(folder: &Path, inner: &Path) -> bool {
    let mut links = inner.ancestors().take_while(|&path| path != folder).filter(|path| path.is_symlink());
    links.all(|link| matches!((link.canonicalize(), folder.canonicalize()), (Ok(to), Ok(own)) if to.starts_with(&own)))
}
