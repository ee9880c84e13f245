//! PLY, ASCII and binary.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| reaxis_fuzz::convert_bytes("in.ply", Some(reaxis::Format::Ply), data));
