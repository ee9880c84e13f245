//! Working through a stream's chunks on several cores, with the results in order.

use std::{
    io::Write,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    thread,
};

use crate::{Error, Result};

/// How many workers a stream is worth. Beyond a few, reading and writing set the pace.
pub(crate) fn worker_count() -> usize {
    thread::available_parallelism().map_or(1, usize::from).min(4)
}

struct Turns<'a> {
    out: &'a mut (dyn Write + Send),
    next: u64,
    /// The first error in the stream's order.
    error: Option<Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Each worker takes the next chunk from `refill`, turns it into bytes with `work`, and writes them
/// when its turn comes. Memory stays at one chunk and its result for each worker.
pub(crate) fn in_order<Worker: Send, Chunk: Default>(
    workers: &mut [Worker],
    refill: impl FnMut(&mut Chunk) -> Result<bool> + Send,
    work: impl Fn(&mut Worker, &Chunk, &mut Vec<u8>) -> Result<()> + Sync,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    let source = Mutex::new((refill, 0..));
    let (turns, turned) = (Mutex::new(Turns { out, next: 0, error: None }), Condvar::new());
    let run = |worker: &mut Worker| {
        let (mut chunk, mut bytes) = (Chunk::default(), Vec::new());
        loop {
            let (filled, ticket) = {
                let (refill, tickets) = &mut *lock(&source);
                (refill(&mut chunk), tickets.next())
            };
            bytes.clear();
            let more =
                filled.and_then(|more| if more { work(worker, &chunk, &mut bytes).map(|()| true) } else { Ok(false) });

            let waiting = |turns: &mut Turns<'_>| Some(turns.next) != ticket;
            let mut turns = turned.wait_while(lock(&turns), waiting).unwrap_or_else(PoisonError::into_inner);
            turns.next += 1;
            turned.notify_all();
            if turns.error.is_some() {
                return;
            }
            match more.and_then(|more| Ok(turns.out.write_all(&bytes).map(|()| more)?)) {
                Ok(true) => {}
                Ok(false) => return,
                Err(error) => return turns.error = Some(error),
            }
        }
    };
    if let [first, others @ ..] = workers {
        thread::scope(|scope| {
            for worker in others {
                // A worker that cannot be started leaves its share to the rest.
                let _ = thread::Builder::new().spawn_scoped(scope, || run(worker));
            }
            run(first);
        });
    }
    lock(&turns).error.take().map_or(Ok(()), Err)
}
