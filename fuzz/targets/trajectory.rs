//! NeoVerse trajectory files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| reaxis_fuzz::convert_bytes("in.json", Some(reaxis::Format::Neoverse), data));
