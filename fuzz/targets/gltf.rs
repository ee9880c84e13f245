//! glTF, as JSON and as .glb.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| reaxis_fuzz::convert_bytes("in.gltf", Some(reaxis::Format::Gltf), data));
