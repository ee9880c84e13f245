//! The containers of ROS recordings: from their bytes to the messages of the topics that are wanted.
//!
//! A recording is mostly images, so each reader seeks past what is not wanted. The `mcap` and `rosbag` crates
//! load whole chunks instead.

mod bytes;
pub(crate) mod mcap;
pub(crate) mod ros1;
pub(crate) mod sqlite;
mod wire;

pub(crate) use bytes::Bytes;
pub(crate) use wire::Wire;

use crate::{Result, io::limits::MAX_BAG_RECORD_BYTES};

pub(crate) const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Topic {
    pub name: String,
    /// As ROS 1 spells it, such as `nav_msgs/Odometry`.
    pub kind: String,
    /// `cdr`, `ros1`, or one that is not read.
    pub encoding: String,
}

/// Is told what a recording holds.
pub(crate) trait Listener {
    /// Gives the number that its messages are to come with, if they are wanted. A topic may be told many times.
    fn topic(&mut self, topic: Topic) -> Option<usize>;

    fn message(&mut self, topic: usize, log_nanoseconds: u64, payload: &[u8]) -> Result<()>;
}

/// How a recording ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Whole,
    CutOff,
}

/// An unexpected end is where the recording was cut off.
fn ended(scan: Result<End>) -> Result<End> {
    scan.or_else(|error| {
        if error.kind() == crate::ErrorKind::Io(std::io::ErrorKind::UnexpectedEof) {
            Ok(End::CutOff)
        } else {
            Err(error)
        }
    })
}

/// A payload that rosbag2 may have compressed by itself.
pub(crate) fn unpacked(payload: &[u8]) -> Result<std::borrow::Cow<'_, [u8]>> {
    if !payload.starts_with(ZSTD) {
        return Ok(payload.into());
    }
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(
        &mut std::io::Read::take(zstd::Decoder::with_buffer(payload)?, MAX_BAG_RECORD_BYTES),
        &mut bytes,
    )?;
    Ok(bytes.into())
}
