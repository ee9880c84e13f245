//! The nerf, camera-path, 3dgs and open3d formats.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| reaxis_fuzz::convert_bytes("in.json", None, data));
