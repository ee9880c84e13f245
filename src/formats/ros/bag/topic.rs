//! The messages of one topic, as a stream of frames.

use std::io::{BufReader, Read, Seek};

use tempfile::SpooledTempFile;

use super::{
    MCAP, Names, attachments,
    messages::{MessageKind, Stamped},
    recording::Held,
};
use crate::{
    AngleUnit, CameraToWorld, Error, Result,
    error::{Setting, message, notes::Notes, wording::quoted},
    formats::common::table::Codec,
    io::{
        format::{Opened, ProbeRow, ReadContext, RowReader, Sink, Skipped, Stream},
        syntax::{bag::Topic, lines::Digits},
    },
    scene::{Columns, Frame, Role, Scene, Timestamp, columns::EMPTY_SLOTS},
};

const PIECE: usize = 1024;

struct Messages {
    topic: Topic,
    kind: MessageKind,
    codec: Codec,
    held: Vec<Held>,
    spool: BufReader<SpooledTempFile>,
    /// Where the spool stands.
    at: u64,
    piece: std::ops::Range<usize>,
    /// The parent and the child of the first message.
    frames: (String, Option<String>),
    skipped: Skipped,
    notes: Notes,
}

/// The messages come in the order in which they were recorded.
pub(super) fn open(
    topic: Topic,
    mut held: Vec<Held>,
    mut spool: SpooledTempFile,
    context: &mut ReadContext<'_>,
) -> Result<Opened> {
    held.sort_by_key(|held| held.log_nanoseconds);
    spool.rewind()?;
    let kind = MessageKind::of(&topic).unwrap_or(MessageKind::Pose);
    let codec = Codec::new(
        Columns::named(&format!("timestamp_ns,{}", kind.columns()))?,
        context.notation(&MCAP.info),
        None,
        AngleUnit::Radians,
    )?;
    let skipped = Skipped::new(context.options.skip_invalid);
    let (at, piece, frames, notes) = Default::default();
    let mut messages = Messages {
        topic,
        kind,
        codec,
        held,
        spool: BufReader::new(spool),
        at,
        piece,
        frames,
        skipped: skipped.clone(),
        notes,
    };
    let Stamped { parent, child, .. } = messages.stamped(0)?;
    let names = Names { topic: Some(messages.topic.name.clone()), parent: parent.clone() };
    let attached = attachments(
        names,
        child.as_ref().unwrap_or(if parent.contains("optical") { &parent } else { &messages.topic.name }),
    )
    .into();
    let mut scene = Scene { columns: Some(messages.codec.columns.clone()), attached, ..Scene::default() };
    messages.frames = (parent, child);
    messages.refill()?;
    messages.read_chunk(&mut |frame: &mut Frame| scene.frames.push(frame.clone()))?;
    (messages.piece, messages.skipped) = (0..0, skipped);
    Ok(Opened { scene, stream: Some(Stream::Rows(Box::new(messages))) })
}

impl Messages {
    fn place(&self, index: usize) -> String {
        format!("{}, message {index}", quoted(&self.topic.name))
    }

    fn stamped(&mut self, index: usize) -> Result<Stamped> {
        let Held { start, length, .. } = self.held[index];
        let mut payload = vec![0; length];
        self.spool.seek_relative(start as i64 - self.at as i64)?;
        self.spool.read_exact(&mut payload)?;
        self.at = start + length as u64;
        let stamped = self
            .kind
            .decode(&self.topic, &payload)
            .and_then(|mut all| all.pop().ok_or_else(|| Error::data("the message is empty")));
        stamped.map_err(|error| error.within(self.place(index)))
    }
}

impl RowReader for Messages {
    fn refill(&mut self) -> Result<bool> {
        self.piece = self.piece.end..self.held.len().min(self.piece.end + PIECE);
        Ok(!self.piece.is_empty())
    }

    fn read_chunk(&mut self, sink: &mut dyn Sink) -> Result<String> {
        let (mut slots, mut frame) = (EMPTY_SLOTS, Frame::new(CameraToWorld::IDENTITY));
        for index in self.piece.clone() {
            let Stamped { nanoseconds, parent, child, numbers } = self.stamped(index)?;
            if (parent, child) != self.frames {
                self.notes.warn(format!(
                    "the messages of {} are not all between the same two frames, but are taken as one path",
                    quoted(&self.topic.name)
                ));
            }
            if nanoseconds == 0 && index > 0 {
                self.notes.warn(message!(
                    "some headers have no stamp, so their time is 0; ",
                    Setting::Fps,
                    " or ",
                    Setting::Times,
                    " sets others"
                ));
            }
            self.codec
                .columns
                .roles
                .iter()
                .filter_map(Role::slot)
                .zip(numbers)
                .for_each(|(slot, number)| slots[slot] = number);
            frame.time = Some(Timestamp::from_nanoseconds(nanoseconds));
            let done = self.codec.decode(&slots, &mut frame).and_then(|()| sink.frame(&mut frame, Digits::NONE));
            self.skipped.accept(done, format_args!("{}, message {index}", quoted(&self.topic.name)))?;
        }
        Ok(String::new())
    }

    fn probe_row(&self) -> Option<ProbeRow> {
        None
    }

    fn fork(&self) -> Option<Box<dyn RowReader>> {
        None
    }

    fn finish(self: Box<Self>, context: &mut ReadContext<'_>) -> Result<()> {
        context.skipped.add(self.skipped);
        self.notes.0.into_iter().for_each(|note| context.notes.add(note));
        Ok(())
    }
}
