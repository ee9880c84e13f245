//! Working through a stream's chunks on several cores, with the results in order.

use std::{
    collections::BTreeMap,
    io::Write,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    thread,
};

use crate::Result;

/// How many workers a stream is worth. Beyond a few, reading and writing set the pace.
pub(crate) fn worker_count() -> usize {
    thread::available_parallelism().map_or(1, usize::from).min(4)
}

/// How many results may wait for a slow worker's before the other workers wait too.
const LEAD: usize = 4;

struct Turns<'a> {
    out: &'a mut (dyn Write + Send),
    next: usize,
    /// Results that came before their turn, each with whether the stream goes on after it.
    early: BTreeMap<usize, (Vec<u8>, Result<bool>)>,
    spare: Vec<Vec<u8>>,
    /// The stream's end, or the first error in its order.
    outcome: Option<Result<()>>,
}

impl Turns<'_> {
    /// Writes every result whose turn has come.
    fn write_due(&mut self) {
        while self.outcome.is_none()
            && let Some((mut bytes, more)) = self.early.remove(&self.next)
        {
            self.outcome = match more.and_then(|more| Ok(self.out.write_all(&bytes).map(|()| more)?)) {
                Ok(true) => None,
                end => Some(end.map(drop)),
            };
            self.next += 1;
            bytes.clear();
            self.spare.push(bytes);
        }
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Each worker takes the next chunk with `refill`, turns it into bytes with `work`, and hands them in
/// to be written in turn. Memory stays at a few chunks and their results.
pub(crate) fn in_order<Worker: Send>(
    workers: &mut [Worker],
    refill: impl FnMut(&mut Worker) -> Result<bool> + Send,
    work: impl Fn(&mut Worker, &mut Vec<u8>) -> Result<()> + Sync,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    let source = Mutex::new((refill, 0));
    let turns = Mutex::new(Turns { out, next: 0, early: BTreeMap::new(), spare: Vec::new(), outcome: None });
    let turned = Condvar::new();
    let run = |worker: &mut Worker| {
        let mut bytes = Vec::new();
        loop {
            let (filled, ticket) = {
                let (refill, taken) = &mut *lock(&source);
                (refill(worker), std::mem::replace(taken, *taken + 1))
            };
            let more = filled.and_then(|more| if more { work(worker, &mut bytes).map(|()| true) } else { Ok(false) });
            let is_last = !matches!(more, Ok(true));

            let mut turns = lock(&turns);
            turns.early.insert(ticket, (bytes, more));
            turns.write_due();
            turned.notify_all();
            let is_far_ahead = |turns: &mut Turns<'_>| turns.outcome.is_none() && turns.early.len() >= LEAD;
            let mut turns = turned.wait_while(turns, is_far_ahead).unwrap_or_else(PoisonError::into_inner);
            if is_last || turns.outcome.is_some() {
                return;
            }
            bytes = turns.spare.pop().unwrap_or_default();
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
    lock(&turns).outcome.take().unwrap_or(Ok(()))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::Error;

    /// The numbers 1 to 100 through three workers, which dawdle over every tenth.
    fn run(bad: &[u8]) -> (Vec<u8>, Result<()>) {
        let (mut numbers, mut out) = (1..=100, Vec::new());
        let refill = |chunk: &mut u8| Ok(numbers.next().map(|number| *chunk = number).is_some());
        let work = |&mut chunk: &mut u8, bytes: &mut Vec<u8>| {
            thread::sleep(Duration::from_millis(if chunk % 10 == 0 { 5 } else { 0 }));
            bytes.push(chunk);
            if bad.contains(&chunk) { Err(Error::data(format!("bad {chunk}"))) } else { Ok(()) }
        };
        let outcome = in_order(&mut [0; 3], refill, work, &mut out);
        (out, outcome)
    }

    #[test]
    fn results_and_errors_keep_the_order_of_the_stream() {
        let (out, outcome) = run(&[]);
        assert_eq!((out, outcome.is_ok()), (Vec::from_iter(1..=100), true));
        let (out, outcome) = run(&[50, 51]);
        assert_eq!((out, outcome.unwrap_err().to_string()), (Vec::from_iter(1..50), "bad 50".into()));
    }
}
