//! The npy, npz, llff and dart formats.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| reaxis_fuzz::convert_bytes("in.npy", None, data));
