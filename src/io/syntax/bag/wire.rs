//! The fields of a ROS message, in CDR or as ROS 1 writes them.

use crate::{Error, Result};

pub(crate) struct Wire<'a> {
    bytes: &'a [u8],
    at: usize,
    is_cdr: bool,
    is_big_endian: bool,
}

impl<'a> Wire<'a> {
    pub fn new(payload: &'a [u8], is_cdr: bool) -> Result<Self> {
        match payload {
            _ if !is_cdr => Ok(Self { bytes: payload, at: 0, is_cdr, is_big_endian: false }),
            [0, order @ (0 | 1), _, _, bytes @ ..] => Ok(Self { bytes, at: 0, is_cdr, is_big_endian: *order == 0 }),
            _ => Err(Error::data("the message does not start as plain CDR does")),
        }
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let bytes = self.bytes.get(self.at..).and_then(|rest| rest.get(..length));
        self.at = self.at.saturating_add(length);
        bytes.ok_or_else(|| Error::data("the message is too short for its type"))
    }

    /// In little-endian order.
    fn scalar<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.at = if self.is_cdr { self.at.next_multiple_of(N) } else { self.at };
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|index| bytes[if self.is_big_endian { N - 1 - index } else { index }]))
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.scalar().map(u32::from_le_bytes)
    }

    pub fn f64(&mut self) -> Result<f64> {
        self.scalar().map(f64::from_le_bytes)
    }

    pub fn text(&mut self) -> Result<String> {
        let length = self.u32()? as usize;
        Ok(String::from_utf8_lossy(self.take(length)?).trim_end_matches('\0').into())
    }

    /// The stamp in nanoseconds, and the frame's name.
    pub fn header(&mut self) -> Result<(i64, String)> {
        let seconds = if self.is_cdr {
            i64::from(self.u32()? as i32)
        } else {
            self.u32().and_then(|_sequence| self.u32())?.into()
        };
        Ok((seconds * 1_000_000_000 + i64::from(self.u32()?), self.text()?))
    }

    /// Refuses more than padding, which would mean that the type is another.
    pub fn finish(self) -> Result<()> {
        if self.bytes.len() - self.at < if self.is_cdr { 8 } else { 1 } {
            Ok(())
        } else {
            Err(Error::data("the message is too long for its type"))
        }
    }

    /// A header and then numbers, in CDR.
    pub fn encode(seconds: i32, nanoseconds: u32, frame: &str, numbers: impl IntoIterator<Item = f64>) -> Vec<u8> {
        let mut body = [
            &seconds.to_le_bytes()[..],
            &nanoseconds.to_le_bytes(),
            &(frame.len() as u32 + 1).to_le_bytes(),
            frame.as_bytes(),
            &[0],
        ]
        .concat();
        body.resize(body.len().next_multiple_of(8), 0);
        [0, 1, 0, 0]
            .into_iter()
            .chain(body)
            .chain(numbers.into_iter().flat_map(|number| (number + 0.0).to_le_bytes()))
            .collect()
    }
}
