//! The files of `--calibration` and `--at`.
#![no_main]

use reaxis::{FileConversion, Format, Input, Output};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = tempfile::NamedTempFile::new().expect("a scratch file");
    std::fs::write(file.path(), data).expect("room in the scratch file");
    let input =
        Input::bytes("a.tum", "0 0 0 0 0 0 0 1\n1 1 2 3 0 0 1 0\n").convention("ros".parse().expect("a built-in name"));
    let input = input.names("%d.png");
    let conversion = |input| FileConversion::new(input, Output::stdout().format(Format::Nerf));
    // Errors are fine. Panics, hangs and runaway allocations are not.
    for input in [input.clone(), input.clone().camera("1")] {
        let _ = conversion(input).calibration(file.path()).dry_run();
    }
    let _ = conversion(input.fov_x_degrees(60.0)).at(file.path()).dry_run();
});
