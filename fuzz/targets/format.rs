//! The format or layout that `REAXIS_FUZZ_FORMAT` names, or else whichever the content is found to be.
//!
//! Whatever is read is also converted and written. Data that starts with `@@@@` is a folder: each
//! file is that mark, its name, a line end, and its bytes.
#![no_main]

use std::hash::{DefaultHasher, Hasher};

use reaxis::{FileConversion, Format, Input, Layout, Output, Registry};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let name = std::env::var("REAXIS_FUZZ_FORMAT").ok();
    let folder = data.strip_prefix(b"@@@@").map(unpack);
    let input = folder.as_ref().map_or_else(|| Input::bytes("in", data), |folder| Input::path(folder.path()));
    let input = match name.map(|name| name.parse().map_err(|_| name.parse().expect("a format or a layout"))) {
        Some(Ok(format)) => input.format(format),
        Some(Err(layout)) => input.layout(layout),
        None => input,
    };
    convert(input, data);
});

fn unpack(mut rest: &[u8]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a scratch folder");
    while let Some(line_end) = rest.iter().position(|&byte| byte == b'\n') {
        let (name, after) = (&rest[..line_end], &rest[line_end + 1..]);
        let name: String = name
            .iter()
            .filter(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte))
            .map(|&byte| char::from(byte))
            .collect();
        let end = after.windows(4).position(|four| four == b"@@@@").unwrap_or(after.len());
        // A name may be empty, or too long.
        let _ = std::fs::write(folder.path().join(name), &after[..end]);
        rest = after.get(end + 4..).unwrap_or_default();
    }
    folder
}

/// Converts `input`, with options that `data` picks, so that a corpus entry is a plain file.
fn convert(mut input: Input, data: &[u8]) {
    let mut hasher = DefaultHasher::new();
    hasher.write(data);
    let mut dice = hasher.finish() as usize;
    let mut roll = |sides: usize| {
        let rolled = dice % sides;
        dice /= sides;
        rolled
    };
    let named = |name: &str| name.parse().expect("a built-in name");
    let is_bag = [&b"\x89MCAP"[..], b"#ROSBAG", b"SQLite"].iter().any(|magic| data.starts_with(magic)) && roll(3) > 0;
    let formats: Vec<Format> = Format::all().collect();
    input = input.convention(named(["opencv", "blender", "unreal", "colmap"][roll(4)])).skip_invalid(roll(2) == 0);
    input = match roll(4) {
        0 => input.image_size([640, 480]),
        1 => input.image_size([640, 480]).fov_x_degrees(60.0).names("%d.png"),
        _ => input,
    };
    // No message is decoded unless its topic or frames are asked for, so these are the names in the seeds.
    let has = |name: &str| data.windows(name.len()).any(|bytes| bytes == name.as_bytes());
    input = if roll(2) == 0 && is_bag {
        if has("turtle1") { input.tf_frames("world", "turtle1") } else { input.tf_frames("odom", "base_link") }
    } else if is_bag {
        input.topic(["groundtruth", "/odom"].into_iter().find(|name| has(name)).unwrap_or("/pose"))
    } else {
        input
    };
    let format = formats[roll(formats.len())];
    let folder = format.is_folder().then(|| tempfile::tempdir().expect("a scratch folder"));
    let output = folder.as_ref().map_or_else(Output::stdout, |folder| Output::path(folder.path()));
    let layouts: Vec<Layout> = Registry::builtin().layouts().cloned().collect();
    let output = match roll(4) {
        0 => output.layout(layouts[roll(layouts.len())].clone()),
        1 => output,
        _ => output.format(format),
    };
    let conversion = FileConversion::new(input, output.convention(named(["unity:mm", "enu", "y-up"][roll(3)])));
    let conversion = match roll(6) {
        0 => conversion.rebase(true),
        1 => conversion.resample(5),
        2 => conversion.level(true).origin_at_center(true),
        _ => conversion,
    };
    // Errors are fine. Panics, hangs and runaway allocations are not.
    let _ = conversion.dry_run().map_err(|error| error.to_string());
}
