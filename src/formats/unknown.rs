//! Saying what a file is, when it is none of the formats.

use super::{common::table::Survey, descriptors, layouts};
use crate::{
    Error,
    error::wording::quoted,
    io::{
        format::{ReadContext, Reader},
        syntax::{
            json::Node,
            lines::{Chunk, is_blank, is_comment, is_title},
        },
    },
};

const SAVE_ARRAY: &str = "load it in Python, and save the poses alone with np.save as an N×4×4 array";
const EXPORT: &str = "export the poses as a table, or in another format that `reaxis formats` lists";

const BAGS: &str = "build reaxis with its `bags` feature";
const CALIBRATION: &str = "if it is a camera's calibration, give it to --calibration, beside a file of poses";

/// How a file starts, what it is, and the mend.
const KINDS: &[(&[u8], &str, &str)] = &[
    (b"\x80\x02", "a Python pickle, which is never opened", SAVE_ARRAY),
    (b"\x80\x03", "a Python pickle, which is never opened", SAVE_ARRAY),
    (b"\x80\x04", "a Python pickle, which is never opened", SAVE_ARRAY),
    (b"\x80\x05", "a Python pickle, which is never opened", SAVE_ARRAY),
    (b"\x89HDF", "HDF5", SAVE_ARRAY),
    (b"MATLAB ", "a MATLAB file", SAVE_ARRAY),
    (b"\x1f\x8b", "compressed with gzip", "unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it first"),
    (b"\xfd7zXZ", "compressed with xz", "unpack it first"),
    (b"PK\x03\x04", "a spreadsheet", "save it as csv"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet", "save it as csv"),
    (b"#ROSBAG", "a ROS 1 bag", BAGS),
    (b"\x89MCAP", "an MCAP recording", BAGS),
    (b"SQLite format", "an SQLite database", EXPORT),
    (b"\x89PNG", "an image", EXPORT),
    (b"\xff\xd8\xff", "an image", EXPORT),
    (b"<", "XML", EXPORT),
    (b"%YAML", "YAML", CALIBRATION),
    (b"#usda", "USD", EXPORT),
    (b"PXR-USDC", "USD", EXPORT),
    (b"; FBX", "FBX", EXPORT),
    (b"Kaydara FBX", "FBX", EXPORT),
    (b"version https://git-lfs", "a Git LFS pointer, and not the file itself", "fetch it with `git lfs pull`"),
];

/// The refusal of a file that could not be read, if it is something else that is known. `text` is its decoded `start`.
pub(crate) fn other_kind(start: &[u8], text: &str, context: &ReadContext<'_>) -> Option<Error> {
    let starts = |mark: &[u8]| start.starts_with(mark) || text.trim_start().as_bytes().starts_with(mark);
    let (kind, help) = match KINDS.iter().find(|(mark, ..)| starts(mark)) {
        Some(&(_, kind, help)) => (kind, help),
        None if context.has_extension(&["yaml", "yml"]) => ("YAML", CALIBRATION),
        None if text.contains('\0') => ("binary", EXPORT),
        None => return None,
    };
    Some(Error::data(format!("the file is not in a format that is read: it is {kind}")).with_help(help))
}

pub(crate) fn unknown_json(root: &Node<'_>) -> Error {
    if root.get("transform").is_some() {
        return Error::data("this is a world transform, not poses").with_help("give it to --apply or --undo");
    }
    let is_json = |reader: &Reader| matches!(reader, Reader::Json { .. });
    let names: Vec<&str> =
        descriptors().filter(|format| format.readers.iter().any(is_json)).map(|format| format.name).collect();
    let (what, object) = if root.value.is_array() {
        ("a list of objects with the keys", &root.value[0])
    } else {
        ("an object with the keys", root.value)
    };
    let keys: Vec<String> = object.as_object().into_iter().flatten().take(6).map(|(key, _)| quoted(key)).collect();
    let found = if keys.is_empty() { String::new() } else { format!(": it is {what} {}", keys.join(", ")) };
    Error::data(format!("the JSON is none of {}{found}", names.join(", "))).with_help(EXPORT)
}

/// Adds to an error at the start of a table what may be its cause: the header, or a layout that was not named.
pub(crate) fn explain_table_error(first: &Chunk, context: &ReadContext<'_>, error: Error) -> Error {
    let first_row = first.records().find(|(_, record)| !is_blank(record) && !is_comment(record) && !is_title(record));
    if context.layout.is_some()
        || context.options.columns.is_some()
        || error.line().zip(first_row).is_none_or(|(line, row)| line > row.0)
    {
        return error;
    }
    let survey = Survey::of(first, context).ok();
    let fitting = layouts::fitting_tables(first, survey.as_ref(), context);
    let error = survey.iter().fold(error, |error, survey| survey.blame_header(error));
    let help = error.help().map_or(String::new(), |help| format!("\n  or else {help}"));
    if fitting.is_empty() { error } else { error.with_help(format!("name a layout that fits:{fitting}{help}")) }
}
