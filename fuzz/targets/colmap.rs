//! COLMAP models. The data is the five files, with `@@@@` between them.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (extension, mut rest) = (if data.contains(&0) { "bin" } else { "txt" }, Some(data));
    for stem in ["cameras", "images", "points3D", "rigs", "frames"] {
        let Some(bytes) = rest else { break };
        let end = bytes.windows(4).position(|four| four == b"@@@@");
        rest = end.map(|end| &bytes[end + 4..]);
        std::fs::write(folder.path().join(format!("{stem}.{extension}")), &bytes[..end.unwrap_or(bytes.len())])
            .expect("room for a small file");
    }
    reaxis_fuzz::convert(reaxis::Input::path(folder.path()), data);
});
