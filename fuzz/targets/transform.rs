//! The files that --apply, --undo, --times and --names read.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    use reaxis::{FileConversion, Input, Output};
    let file = tempfile::NamedTempFile::new().expect("a scratch file");
    std::fs::write(file.path(), data).expect("room for a small file");
    let input = Input::bytes("in.tum", "0 1 2 3 0 0 0 1");
    let plain = FileConversion::new(input.clone(), Output::stdout());
    for conversion in [plain.clone().apply(file.path()), plain.clone().undo(file.path()), plain.times(file.path())] {
        let _ = conversion.dry_run();
    }
    let _ = input.names(&file.path().to_string_lossy()).read();
});
