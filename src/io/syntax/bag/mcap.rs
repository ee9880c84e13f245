//! MCAP: records of an opcode, a length and a body, some of them within chunks.

use std::{
    collections::HashMap,
    io::{Read, Write},
};

use super::{Bytes, End, Listener, Topic, ended};
use crate::{Error, Result};

pub(crate) const MAGIC: &[u8; 8] = b"\x89MCAP0\r\n";

const HEADER: u8 = 1;
const FOOTER: u8 = 2;
const SCHEMA: u8 = 3;
const CHANNEL: u8 = 4;
const MESSAGE: u8 = 5;
const CHUNK: u8 = 6;
const MESSAGE_INDEX: u8 = 7;
const STATISTICS: u8 = 11;
const DATA_END: u8 = 15;

struct Scan<'a> {
    listener: &'a mut dyn Listener,
    schemas: HashMap<[u8; 2], String>,
    /// The listener's number for each channel that it wants.
    channels: HashMap<[u8; 2], Option<usize>>,
    /// The summary has told every channel, so no chunk need be unpacked to learn one.
    knows_all: bool,
}

pub(crate) fn scan(bytes: &mut Bytes<'_>, listener: &mut dyn Listener) -> Result<End> {
    if bytes.array().ok() != Some(*MAGIC) {
        return Err(Error::data("the file does not start as an MCAP recording does"));
    }
    let mut scan = Scan { listener, schemas: HashMap::new(), channels: HashMap::new(), knows_all: false };
    if let Some(length) = bytes.length() {
        scan.knows_all = scan.summary(bytes, length).is_ok() && !scan.channels.is_empty();

        bytes.go_to(MAGIC.len() as u64)?;
    }
    ended(scan.records(bytes, u64::MAX, false))
}

impl Scan<'_> {
    fn summary(&mut self, bytes: &mut Bytes<'_>, length: u64) -> Result<()> {
        bytes.go_to(length.saturating_sub(28))?;
        let (start, _, end) = (bytes.u64()?, bytes.array::<12>()?, bytes.array()?);
        if start > 0 && end == *MAGIC {
            bytes.go_to(start)?;
            while let ([opcode @ (SCHEMA | CHANNEL | 8..=14)], length) = (bytes.array()?, bytes.u64()?) {
                let end = bytes.at.saturating_add(length);
                self.record(bytes, opcode, end)?;
                bytes.go_to(end)?;
            }
        }
        Ok(())
    }

    /// Reads records up to `end`, or to the end of the data.
    fn records(&mut self, bytes: &mut Bytes<'_>, end: u64, is_in_chunk: bool) -> Result<End> {
        while bytes.at < end {
            let ([opcode], length) = (bytes.array()?, bytes.u64()?);
            let record_end = bytes.at.saturating_add(length);
            match opcode {
                0 => return Ok(End::CutOff),
                DATA_END | FOOTER => return Ok(End::Whole),
                CHUNK if !is_in_chunk => {
                    if self.chunk(bytes, record_end)? == End::CutOff {
                        return Ok(End::CutOff);
                    }
                }
                _ => self.record(bytes, opcode, record_end)?,
            }
            if bytes.at > record_end {
                return Err(Error::data(format!(
                    "the record that ends at byte {record_end} is too short for its content"
                ))
                .with_hint("the recording is damaged; try `mcap recover`"));
            }
            bytes.go_to(record_end)?;
        }
        Ok(End::Whole)
    }

    fn record(&mut self, bytes: &mut Bytes<'_>, opcode: u8, end: u64) -> Result<()> {
        match opcode {
            SCHEMA => _ = self.schemas.insert(bytes.array()?, bytes.text()?),
            CHANNEL => {
                let (id, schema, name, encoding) = (bytes.array()?, bytes.array()?, bytes.text()?, bytes.text()?);
                let kind = self.schemas.get(&schema).map_or(String::new(), |kind| kind.replace("/msg/", "/"));
                self.channels.insert(id, self.listener.topic(Topic { name, kind, encoding }));
            }
            MESSAGE => {
                if let Some(&Some(topic)) = self.channels.get(&bytes.array()?) {
                    let (_sequence, log_time, _publish_time) = (bytes.u32()?, bytes.u64()?, bytes.u64()?);
                    self.listener.message(topic, log_time, &bytes.vec(end.saturating_sub(bytes.at))?)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn chunk(&mut self, bytes: &mut Bytes<'_>, end: u64) -> Result<End> {
        let (_times, unpacked, _checksum, compression, length) =
            (bytes.array::<16>()?, bytes.u64()?, bytes.u32()?, bytes.text()?, bytes.u64()?);
        let start = bytes.at;
        if compression.is_empty() {
            return self.records(bytes, start.saturating_add(length), true);
        } else if self.knows_all {
            if self.is_unwanted(bytes, end).unwrap_or(false) {
                return bytes.go_to(end).map(|()| End::Whole);
            }
            bytes.go_to(start)?;
        }
        self.records(&mut Bytes::unpacking(bytes.take(length), &compression)?, unpacked, true)
    }

    /// Whether the indexes that follow a chunk say that it has nothing that is wanted.
    fn is_unwanted(&self, bytes: &mut Bytes<'_>, chunk_end: u64) -> Result<bool> {
        let mut next = chunk_end;
        loop {
            bytes.go_to(next)?;
            let ([opcode], length, channel) = (bytes.array()?, bytes.u64()?, bytes.array()?);
            if opcode != MESSAGE_INDEX || self.channels.get(&channel) != Some(&None) {
                return Ok(opcode != MESSAGE_INDEX && next > chunk_end);
            }
            next = length.saturating_add(next + 9);
        }
    }
}

fn sized(text: &str) -> Vec<u8> {
    [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat()
}

fn record(opcode: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[opcode][..], &(body.len() as u64).to_le_bytes(), &body].concat()
}

/// Writes a ROS 2 recording of one topic, with a summary and without chunks. Each message comes with its nanoseconds.
pub(crate) fn write(out: &mut dyn Write, topic: &Topic, definition: &str, messages: &[(u64, Vec<u8>)]) -> Result<()> {
    let (one, count) = (1_u16.to_le_bytes(), (messages.len() as u64).to_le_bytes());
    let schema =
        record(SCHEMA, &[&one, &sized(&topic.kind.replace('/', "/msg/")), &sized("ros2msg"), &sized(definition)]);
    let metadata = [sized("offered_qos_profiles"), sized("")].concat();
    let channel = record(
        CHANNEL,
        &[&one, &one, &sized(&topic.name), &sized(&topic.encoding), &(metadata.len() as u32).to_le_bytes(), &metadata],
    );
    let start = [MAGIC.to_vec(), record(HEADER, &[&sized("ros2"), &sized("reaxis")]), schema.clone(), channel.clone()];
    let message = |((time, payload), sequence): (&(u64, Vec<u8>), u32)| {
        record(MESSAGE, &[&one, &sequence.to_le_bytes(), &time.to_le_bytes(), &time.to_le_bytes(), payload])
    };
    let mut length = 0;
    for bytes in start.into_iter().chain(messages.iter().zip(0..).map(message)).chain([record(DATA_END, &[&[0; 4]])]) {
        out.write_all(&bytes)?;
        length += bytes.len() as u64;
    }
    let times = || messages.iter().map(|(time, _)| *time);
    let [first, last] = [times().min(), times().max()].map(|time| time.unwrap_or(0).to_le_bytes());
    // One schema and one channel; no attachments, metadata or chunks; then the count for that channel.
    let statistics = record(
        STATISTICS,
        &[&count, &one, &1_u32.to_le_bytes(), &[0; 12], &first, &last, &10_u32.to_le_bytes(), &one, &count],
    );
    Ok(out.write_all(
        &[schema, channel, statistics, record(FOOTER, &[&length.to_le_bytes(), &[0; 12]]), MAGIC.to_vec()].concat(),
    )?)
}
