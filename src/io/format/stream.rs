//! How a format offers to be converted piece by piece, in memory that does not grow with the file.

use super::{ProbeRow, ReadContext, Stored, WriteContext};
use crate::{
    Result,
    convert::conversion::Step,
    io::syntax::lines::Digits,
    scene::{Frame, Scene},
};

/// What a reader gives.
pub(crate) struct Opened {
    /// All of the input or, if there is a `stream`, enough of its start to plan with.
    pub scene: Scene,
    pub stream: Option<Stream>,
}

impl From<Scene> for Opened {
    fn from(scene: Scene) -> Self {
        Self { scene, stream: None }
    }
}

/// An input that has not been read yet.
pub(crate) enum Stream {
    /// It streams to any format that has a [`RowWriter`].
    Rows(Box<dyn RowReader>),
    /// It streams to its own format.
    Transcoder(Box<dyn Transcoder>),
}

/// Reads frames a piece at a time, from the first on.
pub(crate) trait RowReader: Send {
    /// Takes the input's next piece. Returns false at its end.
    fn refill(&mut self) -> Result<bool>;

    /// Hands every row of the piece to `sink`, and gives the comments that follow the last.
    fn read_chunk(&mut self, sink: &mut dyn Sink) -> Result<String>;

    /// How many frames there will be, if that is known.
    fn count(&self) -> Option<usize> {
        None
    }

    /// A made-up row of the input.
    fn probe_row(&self) -> Option<ProbeRow>;

    /// Another reader that takes pieces of the same input, if a piece can be read by itself.
    fn fork(&self) -> Option<Box<dyn RowReader>>;

    /// Refuses an input that was cut short, and reports what was assumed or skipped.
    fn finish(self: Box<Self>, context: &mut ReadContext<'_>) -> Result<()>;
}

/// Takes a stream's rows in their order.
pub(crate) trait Sink {
    fn frame(&mut self, frame: &mut Frame, digits: &Digits) -> Result<()>;

    /// May take rows that are plainly valid from the start of `raw`, which then need not be read as frames.
    fn raw(&mut self, _raw: &[u8]) -> Taken {
        Taken::default()
    }
}

impl<F: FnMut(&mut Frame)> Sink for F {
    fn frame(&mut self, frame: &mut Frame, _: &Digits) -> Result<()> {
        self(frame);
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Taken {
    pub rows: usize,
    pub bytes: usize,
}

/// Records that pass from a file to one of the same format, converted on the way.
pub(crate) trait Transcoder {
    fn convert(self: Box<Self>, steps: &[Step], context: &mut WriteContext<'_>) -> Result<Stored>;

    fn load(self: Box<Self>, scene: &mut Scene) -> Result<()>;
}

impl Opened {
    /// Reads what is left of a stream into the scene.
    pub fn load(&mut self, context: &mut ReadContext<'_>) -> Result<()> {
        let mut reader = match self.stream.take() {
            None => return Ok(()),
            Some(Stream::Transcoder(transcoder)) => return transcoder.load(&mut self.scene),
            Some(Stream::Rows(reader)) => reader,
        };
        let Scene { frames, last_comments, .. } = &mut self.scene;
        frames.clear();
        while reader.refill()? {
            let comments = reader.read_chunk(&mut |frame: &mut Frame| {
                frame.comments.insert_str(0, &std::mem::take(last_comments));
                frames.push(frame.clone());
            })?;
            last_comments.push_str(&comments);
        }
        reader.finish(context)
    }
}
