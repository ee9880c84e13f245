//! The images that `verify` reads. The data is one photo, and all but its last byte is another.
#![no_main]

use reaxis::{Input, Photos, Verification};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (name, bytes) in [("a.png", data), ("b.jpg", &data[..data.len().saturating_sub(1)])] {
        std::fs::write(folder.path().join(name), bytes).expect("room for a small file");
    }
    let input = Input::bytes("in.tum", "0 0 0 0 0 0 0 1\n1 1 0 0 0 0 0 1");
    let input = input.convention("opencv".parse().expect("a built-in name"));
    let _ = Verification::new(input, &Photos::new().folder(folder.path()));
});
