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

/// The path of the metadata file may be given instead of the path of its folder.
fn folder_of(path: &Path) -> &Path {
    if path.ends_with(METADATA) { path.parent().unwrap_or(path) } else { path }
}

/// The files in the folder that have this extension, with or without `.zstd` after it.
pub(super) fn recording_files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let is_recording = |file: &Path| name_of(file).trim_end_matches(".zstd").ends_with(&format!(".{extension}"));
    let files = files_in(folder, is_recording).unwrap_or_default();
    // To play a compressed file, rosbag2 decompresses it into the same folder. Only one of the two copies is read.
    files.iter().filter(|file| !files.contains(&file.with_extension(""))).cloned().collect()
}

pub(super) fn has(path: &Path, extension: &str) -> bool {
    !recording_files(folder_of(path), extension).is_empty()
}

/// The names that the metadata lists, without folders or `.zstd`.
fn listed(folder: &Path, context: &mut ReadContext<'_>) -> Result<Vec<String>> {
    let root = yaml::parse(&text::read_all(context.open(&folder.join(METADATA))?, MAX_YAML_BYTES)?.text)?;
    let paths = Node::root(&root).require("rosbag2_bagfile_information")?.list("relative_file_paths")?;
    paths.iter().map(|path| Ok(uncompressed_name(Path::new(path.string()?)))).collect()
}

/// The name that the parts of a split recording share: `run_` for `run_0.mcap` and `run_1.mcap.zstd`.
fn series_name(file: &Path, extension: &str) -> String {
    uncompressed_name(&file.with_extension(""))
        .trim_end_matches(extension)
        .trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
        .to_owned()
}

fn uncompressed_name(file: &Path) -> String {
    name_of(file).trim_end_matches(".zstd").into()
}

pub(super) fn read(path: &Path, extension: &str, context: &mut ReadContext<'_>) -> Result<Opened> {
    let folder = folder_of(path);
    let files = recording_files(folder, extension);
    // The metadata is written last, so a recording that was cut off has none. It may also be out of date.
    let listed = listed(folder, context).unwrap_or_default();
    let Some(first) = files.first() else {
        return Err(Error::data(format!("the folder holds no .{extension} file")));
    };
    let series = series_name(first, extension);
    let is_split = series.ends_with('_') && files.iter().all(|file| series_name(file, extension) == series);
    if files.len() > 1 && !is_split && !files.iter().all(|file| listed.contains(&uncompressed_name(file))) {
        return Err(Error::usage(format!(
            "the folder holds {} recordings, and nothing says that they are one",
            files.len()
        ))
        .with_hint(format!("name one of them, such as {}", first.display())));
    }
    if listed.len() > files.len()
        && let Some(missing) = listed.iter().find(|name| files.iter().all(|file| uncompressed_name(file) != **name))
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
