//! Reading a large array piece by piece.

use std::{
    io::{self, Read},
    sync::{Arc, Mutex},
};

use super::{codec, decode, scene_of};
use crate::{
    CameraToWorld, Result,
    formats::common::table::Codec,
    io::{
        format::{Opened, ProbeRow, ReadContext, RowReader, RowSyntax, Sink, Skipped, Source, Stream, Taken},
        syntax::{
            fill,
            lines::Digits,
            npy::{Array, Scalar},
            parallel::lock,
        },
    },
    scene::{Frame, Role, Scene, TimeUnit, columns::EMPTY_SLOTS},
};

/// How many bytes are read at once. An array that is no longer is read whole.
pub(super) const PIECE: usize = 256 << 10;

/// What the first piece of an array tells.
pub(super) struct Start {
    scene: Scene,
    pieces: Pieces,
}

/// `None` unless the array is long, and its rows lie one after another as f32 or f64.
pub(super) fn start(array: &Array<'_>, context: &mut ReadContext<'_>) -> Result<Option<Start>> {
    let is_long = array.data_length() > PIECE && array.data.len() >= PIECE && array.shape.len() > 1;
    let Some(scalar @ (Scalar::F32 | Scalar::F64)) = array.scalar().filter(|_| is_long) else { return Ok(None) };
    let numbers: Vec<f64> = (0..array.data.len() / scalar.size()).map(|place| scalar.get(array.data, place)).collect();
    // Where the first rows leave the columns in doubt, all of them have a say.
    let Ok(codec) = codec(array, &numbers, None, context) else { return Ok(None) };
    let is_skipping = context.options.skip_invalid;
    let (scene, _) = scene_of(&codec, &numbers, &mut Skipped::new(is_skipping))?;
    let unread = Arc::new(Mutex::new(Unread { source: Box::new(io::empty()), taken: 0 }));
    let (header, skipped) = (Arc::new(array.emptied()), Skipped::new(is_skipping));
    let pieces = Pieces { unread, header, scalar, codec, piece: Vec::new(), first_row: 0, is_skipping, skipped };
    Ok(Some(Start { scene, pieces }))
}

impl Start {
    /// `rest` is what follows the data that `array` has.
    pub fn onward(self, array: &Array<'_>, rest: Source) -> Opened {
        lock(&self.pieces.unread).source = Box::new(io::Cursor::new(array.data.to_vec()).chain(rest));
        Opened { scene: self.scene, stream: Some(Stream::Rows(Box::new(self.pieces))) }
    }
}

struct Unread {
    source: Source,
    /// How many bytes of data came before.
    taken: usize,
}

/// Aligned so that two workers never write to one cache line.
#[derive(Clone)]
#[repr(align(128))]
struct Pieces {
    unread: Arc<Mutex<Unread>>,
    header: Arc<Array<'static>>,
    scalar: Scalar,
    codec: Codec,
    piece: Vec<u8>,
    first_row: usize,
    is_skipping: bool,
    skipped: Skipped,
}

impl Pieces {
    fn row_length(&self) -> usize {
        self.codec.columns.roles.len() * self.scalar.size()
    }
}

impl RowReader for Pieces {
    fn refill(&mut self) -> Result<bool> {
        let (row_length, Unread { source, taken }) = (self.row_length(), &mut *lock(&self.unread));
        let wanted = PIECE.next_multiple_of(row_length).min(self.header.data_length().saturating_sub(*taken));
        self.piece.resize(wanted, 0);
        self.first_row = *taken / row_length;
        let found = fill(&mut *source, &mut self.piece)?;
        *taken += found;
        if found < wanted.max(1) {
            *taken += io::copy(source, &mut io::sink())? as usize;
            self.header.require_length(*taken)?;
        }
        Ok(wanted > 0)
    }

    fn read_chunk(&mut self, sink: &mut dyn Sink) -> Result<String> {
        let (mut slots, mut frame) = (EMPTY_SLOTS, Frame::new(CameraToWorld::IDENTITY));
        let (mut rest, mut index) = (&self.piece[..], self.first_row);
        loop {
            let Taken { rows, bytes } = sink.raw(rest);
            self.skipped.keep(rows);
            let Some((row, after)) = rest[bytes..].split_at_checked(self.row_length()) else {
                return Ok(String::new());
            };
            let numbers = (0..self.codec.columns.roles.len()).map(|column| self.scalar.get(row, column));
            let done = decode(&self.codec, numbers, &mut slots, &mut frame)
                .and_then(|()| sink.frame(&mut frame, Digits::NONE));
            self.skipped.accept(done, format_args!("index {}", index + rows))?;
            (rest, index) = (after, index + rows + 1);
        }
    }

    fn count(&self) -> Option<usize> {
        (!self.is_skipping).then(|| self.header.data_length() / self.row_length())
    }

    fn probe_row(&self) -> Option<ProbeRow> {
        let columns = &self.codec.columns;
        let time = columns.roles.iter().position(|&role| role == Role::Time);
        self.codec.probe_row(
            time.and_then(|time| columns.labels[time].time_unit()).unwrap_or(TimeUnit::Seconds),
            Some(RowSyntax::Binary(self.scalar)),
        )
    }

    /// One reader alone knows which skipped pose was the first.
    fn fork(&self) -> Option<Box<dyn RowReader>> {
        (!self.is_skipping).then(|| Box::new(self.clone()) as _)
    }

    fn finish(self: Box<Self>, context: &mut ReadContext<'_>) -> Result<()> {
        context.skipped.add(self.skipped);
        Ok(())
    }
}
