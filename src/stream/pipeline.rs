//! Jobs filled in order, worked on in parallel, and drained in order.
//!
//! No thread is set aside to read or to write. A worker fills a job, works on it, and drains it if
//! its turn has come, so the bytes stay in one core's cache from input to output. If the turn has
//! not come, it leaves the job to whoever drains the one before, and takes a spare. Spares come back
//! on a bounded channel, which is the back-pressure.
//!
//! A worker only ever waits for workers that are running, never for work that is queued on the pool.
//! So the pipeline cannot deadlock inside a rayon task, provided that its steps do not call rayon.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::lock;
use super::stop::{Stop, StopOnPanic};
use crate::{Error, Result};

/// What ties a pipeline to the input that its jobs are filled from.
#[derive(Default)]
pub(crate) struct Tether<'a> {
    /// Raised when the run fails, so that a `fill` which waits for input can give up.
    pub(super) stop: Stop,
    /// Done between jobs, when the worker holds up no other.
    pub(super) chore: Option<Box<dyn FnMut() + Send + 'a>>,
    /// Whether there are known to be several jobs.
    pub(super) several: bool,
}

impl Tether<'_> {
    /// Has the threads woken from the start, if there are known to be `several` jobs.
    pub(crate) fn with_several(self, several: bool) -> Self {
        Self { several, ..self }
    }
}

/// Runs jobs until `fill` says that there are no more, or a step fails.
///
/// Jobs are used again and again, for the sake of their buffers. Every job before the first that
/// fails is drained, and that job's error is the result.
pub(crate) fn run<J: Default + Send>(
    tether: Tether,
    mut fill: impl FnMut(&mut J) -> Result<bool> + Send,
    work: impl Fn(&mut J) -> Result<()> + Sync,
    mut drain: impl FnMut(&mut J) -> Result<()> + Send,
) -> Result<()> {
    let Tether { stop, mut chore, several } = tether;
    let mut job = J::default();
    if !fill(&mut job)? {
        return Ok(());
    }
    // The first job runs alone. Most inputs have no other, and then no thread is woken.
    if !several {
        work(&mut job)?;
        drain(&mut job)?;
        if !fill(&mut job)? {
            return Ok(());
        }
    }

    let threads = super::threads::count();
    let (spare, spares) = bounded(2 * threads);
    for _ in 1..2 * threads {
        let _ = spare.send(J::default());
    }
    let pipeline = Pipeline {
        stop: &stop,
        chore: chore.as_mut().map(|chore| Mutex::new(chore as _)),
        head: Mutex::new(Head { fill: Some(&mut fill), ticket: 1 }),
        work: &work,
        tail: Mutex::new(Tail {
            drain: Some(&mut drain),
            turn: 0,
            done: BTreeMap::new(),
            error: None,
        }),
        spare,
        spares,
    };
    let lead = || pipeline.serve(Some((0, Ok(job))));
    if threads == 1 {
        // Even an empty scope would reach for the pool, which a forked child must leave alone.
        lead();
    } else {
        rayon::in_place_scope(|scope| {
            for _ in 1..threads {
                scope.spawn(|_| pipeline.serve(pipeline.fill(None)));
            }
            lead();
        });
    }
    lock(&pipeline.tail).error.take().map_or(Ok(()), Err)
}

struct Pipeline<'a, J> {
    stop: &'a Stop,
    chore: Option<Mutex<&'a mut (dyn FnMut() + Send)>>,
    head: Mutex<Head<'a, J>>,
    work: &'a (dyn Fn(&mut J) -> Result<()> + Sync),
    tail: Mutex<Tail<'a, J>>,
    spare: Sender<J>,
    spares: Receiver<J>,
}

type Step<'a, J, V> = &'a mut (dyn FnMut(&mut J) -> Result<V> + Send);

struct Head<'a, J> {
    /// Gone once the input has ended or failed.
    fill: Option<Step<'a, J, bool>>,
    /// The next job's place in the order.
    ticket: u64,
}

struct Tail<'a, J> {
    /// Gone while a worker is draining, and for good after an error.
    drain: Option<Step<'a, J, ()>>,
    /// The ticket of the next job to drain.
    turn: u64,
    done: BTreeMap<u64, Result<J>>,
    error: Option<Error>,
}

impl<J> Pipeline<'_, J> {
    /// A worker's life, from its first job on.
    fn serve(&self, mut next: Option<(u64, Result<J>)>) {
        let _guard = StopOnPanic(self.stop);
        while let Some((ticket, job)) = next {
            let job = job.and_then(|mut job| (self.work)(&mut job).map(|()| job));
            let job = self.drain(ticket, job);
            if let Some(Ok(mut chore)) = self.chore.as_ref().map(Mutex::try_lock) {
                chore();
            }
            next = self.fill(job);
        }
    }

    /// Fills this job, or else a spare one, and gives it a ticket.
    fn fill(&self, job: Option<J>) -> Option<(u64, Result<J>)> {
        let _guard = StopOnPanic(self.stop);
        let mut job = job.or_else(|| self.stop.unless_raised(&self.spares))?;
        let mut head = lock(&self.head);
        let fill = head.fill.take().filter(|_| !self.stop.is_raised());
        let job = match fill.map(|fill| (fill(&mut job), fill)) {
            Some((Ok(true), fill)) => {
                head.fill = Some(fill);
                Ok(job)
            }
            Some((Err(error), _)) => Err(error),
            Some((Ok(false), _)) | None => {
                // A worker that waits for a spare needs one to learn that the input has ended.
                let _ = self.spare.send(job);
                return None;
            }
        };
        head.ticket += 1;
        Some((head.ticket - 1, job))
    }

    /// Hands a job in, drains all whose turn has come, and keeps one of those to use again.
    fn drain(&self, ticket: u64, job: Result<J>) -> Option<J> {
        let mut tail = lock(&self.tail);
        tail.done.insert(ticket, job);
        let drain = tail.drain.take()?;
        let mut kept = None;
        loop {
            let turn = tail.turn;
            let Some(job) = tail.done.remove(&turn) else { break };
            drop(tail);
            let drained = job.and_then(|mut job| drain(&mut job).map(|()| job));
            tail = lock(&self.tail);
            match drained {
                Ok(job) if kept.is_none() => kept = Some(job),
                Ok(job) => drop(self.spare.send(job)),
                Err(error) => {
                    tail.error = Some(error);
                    self.stop.raise();
                    return None;
                }
            }
            tail.turn += 1;
        }
        tail.drain = Some(drain);
        kept
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Runs the numbers below 200 through uneven work, of which `check` is a part.
    fn numbers(threads: usize, check: fn(u64) -> Result<()>) -> (Vec<u64>, Result<()>) {
        let (mut source, mut drained) = (0..200, Vec::new());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let result = pool.install(|| {
            run(
                Tether::default(),
                |job| Ok(source.next().map(|number| *job = number).is_some()),
                |&mut job| {
                    std::thread::sleep(Duration::from_micros(job % 7 / 6 * 500));
                    check(job)
                },
                |&mut job| {
                    drained.push(job);
                    Ok(())
                },
            )
        });
        (drained, result)
    }

    #[test]
    fn jobs_are_drained_in_order() {
        for threads in [1, 2, 7] {
            let (drained, result) = numbers(threads, |_| Ok(()));
            assert!(result.is_ok() && drained.into_iter().eq(0..200));
        }
    }

    #[test]
    fn the_first_error_ends_the_run_after_all_before_it() {
        for threads in [1, 2, 7] {
            let check =
                |job: u64| if job < 48 { Ok(()) } else { Err(Error::Input(job.to_string())) };
            let (drained, result) = numbers(threads, check);
            assert!(drained.into_iter().eq(0..48));
            assert_eq!(result.unwrap_err().to_string(), "48");
        }
    }

    #[test]
    #[should_panic = "in a worker"]
    fn a_panic_reaches_the_caller() {
        let _ = numbers(3, |job| if job == 50 { panic!("in a worker") } else { Ok(()) });
    }
}
