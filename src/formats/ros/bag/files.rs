//! A rosbag2 folder, whose recording may be split over several files.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use super::Recording;
use crate::{
    Error, Result,
    error::wording::quoted,
    io::{
        format::{Opened, ReadContext},
        limits::MAX_YAML_BYTES,
        syntax::{
            folder::{files_in, name_of},
            json::Node,
            yaml,
        },
    },
    text,
};

const METADATA: &str = "metadata.yaml";

/// The metadata stands for its folder.
fn folder_of(path: &Path) -> &Path {
    if path.ends_with(METADATA) { path.parent().unwrap_or(path) } else { path }
}

pub(super) fn stored(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let is_own = |file: &Path| name_of(file).trim_end_matches(".zstd").ends_with(&format!(".{extension}"));
    let files = files_in(folder, is_own).unwrap_or_default();
    // rosbag2 unpacks a file beside itself to play it.
    files.iter().filter(|file| !files.contains(&file.with_extension(""))).cloned().collect()
}

pub(super) fn has(path: &Path, extension: &str) -> bool {
    !stored(folder_of(path), extension).is_empty()
}

/// The names that the metadata lists, without folders or `.zstd`.
fn listed(folder: &Path, context: &mut ReadContext<'_>) -> Result<Vec<String>> {
    let root = yaml::parse(&text::read_all(context.open(&folder.join(METADATA))?, MAX_YAML_BYTES)?.text)?;
    let paths = Node::root(&root).require("rosbag2_bagfile_information")?.list("relative_file_paths")?;
    paths.iter().map(|path| Ok(bare(Path::new(path.string()?)))).collect()
}

fn bare(file: &Path) -> String {
    name_of(file).trim_end_matches(".zstd").into()
}

pub(super) fn read(path: &Path, extension: &str, context: &mut ReadContext<'_>) -> Result<Opened> {
    let folder = folder_of(path);
    // The metadata is written last, so a recording that was cut off has none, and it may be stale.
    let (files, listed) = (stored(folder, extension), listed(folder, context).unwrap_or_default());
    let series = |file: &PathBuf| {
        bare(&file.with_extension(""))
            .trim_end_matches(extension)
            .trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
            .to_owned()
    };
    let is_split = files.iter().all(|file| series(file).ends_with('_') && series(file) == series(&files[0]));
    if files.is_empty() {
        return Err(Error::data(format!("the folder holds no .{extension} file")));
    } else if files.len() > 1 && !is_split && !files.iter().all(|file| listed.contains(&bare(file))) {
        return Err(Error::usage(format!(
            "the folder holds {} recordings, and nothing says that they are one",
            files.len()
        ))
        .with_hint(format!("name one of them, such as {}", files[0].display())));
    }
    if let Some(missing) =
        listed.iter().find(|name| files.iter().all(|file| bare(file) != **name)).filter(|_| listed.len() > files.len())
    {
        context.notes.warn(format!(
            "{METADATA} lists {}, which is not there, so a part of the recording is missing",
            quoted(missing)
        ));
    }
    let mut recording = Recording::new(context.options);
    for file in files {
        let scanned = File::open(&file)
            .map_err(Error::from)
            .and_then(|open| recording.scan(Box::new(open), Some(&file), &file, &mut context.notes));
        scanned.map_err(|error| error.in_file(&file))?;
        context.files.push(file);
    }
    recording.open(context)
}
