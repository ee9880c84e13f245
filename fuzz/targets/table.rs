//! The line-based formats, and finding the format from content.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| reaxis_fuzz::convert_bytes("in.txt", None, data));
