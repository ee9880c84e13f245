//! Parsers and printers for generic file syntax: lines of cells, JSON, XML, YAML, NumPy arrays and ROS containers.
//!
//! Nothing here knows what a pose is.

#[cfg(feature = "bags")]
pub(crate) mod bag;
pub(crate) mod folder;
pub(crate) mod json;
pub(crate) mod lines;
pub(crate) mod npy;
pub(crate) mod npz;
pub(crate) mod number;
pub(crate) mod parallel;
pub(crate) mod pickle;
pub(crate) mod xml;
pub(crate) mod yaml;

use std::{
    io::{ErrorKind, Read},
    path::Path,
};

use crate::Result;

/// Whether the path has one of these extensions, in upper or lower case.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

pub(crate) fn read_bytes(mut source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reads until `buffer` is full or the source ends, and returns the number of bytes read.
pub(crate) fn fill(mut source: impl Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(filled)
}
