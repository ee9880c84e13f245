//! Where the files of a layout lie, if it has several.

use std::path::{Path, PathBuf};

use super::identify::known;
use crate::{Error, Layout, Result, convention::layout::matched, io::format::ReadOptions};

/// The owner's folder, and what a `*` in its files' names stands for.
pub(super) struct DatasetDir {
    pub folder: PathBuf,
    pub stem: String,
}

impl DatasetDir {
    /// The folder that the file of poses is in, or its parent if the layout keeps that file in a folder of this name.
    pub fn of(main: &Path, layout: &Layout) -> Self {
        let inner = layout.0.file.as_deref().and_then(|file| Path::new(file).parent()).unwrap_or(Path::new(""));
        let depth = inner.components().count();
        let whole = std::path::absolute(main).ok().filter(|_| depth > 0);
        let above = whole
            .as_deref()
            .and_then(|whole| whole.parent().filter(|folder| folder.ends_with(inner))?.ancestors().nth(depth));
        let folder = above.or(main.parent()).unwrap_or(Path::new("")).into();
        Self { folder, stem: main.file_stem().unwrap_or_default().to_string_lossy().into() }
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.join(file.replace('*', &self.stem))
    }
}

/// The files of poses that a folder has where the layout keeps them.
fn mains(folder: &Path, layout: &Layout) -> Vec<PathBuf> {
    let Some(wanted) = layout.0.file.as_ref().map(|file| folder.join(file)) else { return Vec::new() };
    let pattern = wanted.file_name().unwrap_or_default().to_string_lossy();
    let entries = wanted.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let mut found: Vec<PathBuf> = entries
        .filter(|entry| matched(&pattern, &entry.file_name().to_string_lossy()).is_some())
        .map(|entry| entry.path())
        .collect();
    found.sort();
    found
}

/// The file of poses in a folder: that of the layout which was given, or of one that has all its files there.
pub(crate) fn file_in_folder(folder: &Path, options: &ReadOptions) -> Result<Option<PathBuf>> {
    let is_whole = |layout: &Layout, main: &Path| {
        let mut files = layout.0.arrays.iter().filter_map(|array| array.file.as_deref()).peekable();
        files.peek().is_some() && files.all(|file| DatasetDir::of(main, layout).path(file).is_file())
    };
    let found = match &options.layout {
        Some(layout) => {
            let file = layout.0.file.as_deref();
            let missing = || {
                Error::usage(file.map_or(format!("this is a folder, but `{layout}` is a single file"), |file| {
                    format!("the folder has no {file}, where `{layout}` keeps its poses")
                }))
            };
            Some(mains(folder, layout)).filter(|found| !found.is_empty()).ok_or_else(|| missing().in_file(folder))?
        }
        None if options.is_format_given => Vec::new(),
        None => known(options)
            .map(|layout| mains(folder, layout).into_iter().filter(|main| is_whole(layout, main)).collect::<Vec<_>>())
            .find(|found| !found.is_empty())
            .unwrap_or_default(),
    };
    match &found[..] {
        [first, _, ..] => Err(Error::usage(format!("the folder has {} files of poses", found.len()))
            .with_hint(format!("name one, such as {}", first.display()))
            .in_file(folder)),
        _ => Ok(found.into_iter().next()),
    }
}
