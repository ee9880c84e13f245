//! The files that --apply, --undo, --times, --at and --names read, and the image names that --at reads.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    use reaxis::{FileConversion, Input, Output};
    let folder = tempfile::tempdir().expect("a scratch folder");
    let file = folder.path().join("file");
    std::fs::write(&file, data).expect("room for a small file");
    // Each line also names an image, as far as the file system allows.
    for name in String::from_utf8_lossy(data).lines().take(8) {
        let _ = std::fs::write(folder.path().join(format!("{}.png", name.replace(['/', '\\', ':'], "_"))), "");
    }

    let input = Input::bytes("in.tum", "0 1 2 3 0 0 0 1\n2000000000 4 5 6 0 0 0 1");
    let plain = || FileConversion::new(input.clone(), Output::stdout());
    for conversion in
        [plain().apply(&file), plain().undo(&file), plain().times(&file), plain().at(&file), plain().at(folder.path())]
    {
        let _ = conversion.dry_run();
    }
    let _ = input.names(&file.to_string_lossy()).read();
});
