//! Which thread takes which step.
//!
//! No thread is set aside to read or to write. A thread fills a job, works on it, and drains it if
//! its turn has come, so the bytes stay in one core's cache from input to output. If the turn has
//! not come, it leaves the job to whoever drains the one before, and fills another.
//!
//! A helper that finds nothing to do goes back to the pool, and is invited again when there is.
//! Only the caller ever waits.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::{mem, thread};

use super::helpers::{self, Helpers};
use super::{Pipeline, jobs_that_fit};
use crate::stream::lock;
use crate::stream::pipe::Stop;
use crate::{Error, Result};

/// The buffers of one job, and the steps that it goes through.
pub(super) trait Job: Send {
    /// Takes the next part of the input, unless there is none.
    fn fill(&mut self) -> Result<bool>;
    /// The most bytes that the job takes from here on. Finding that out may read a mapped file, so
    /// it is not asked under the lock.
    fn memory(&self) -> usize;
    /// A job `is_alone` if it will be drained at once, and no other is worked on meanwhile.
    fn work(&mut self, is_alone: bool) -> Result<()>;
    fn drain(&mut self) -> Result<()>;
}

type AnyJob<'a> = Box<dyn Job + 'a>;

pub(super) fn run<'a>(
    mut pipeline: Pipeline,
    new_job: &'a (dyn Fn() -> AnyJob<'a> + Sync),
) -> Result<()> {
    let (mut job, mut several) = (new_job(), pipeline.several);
    while job.fill()? {
        let threads = if several { pipeline.threads() } else { 1 };
        if threads > 1 {
            return share(pipeline, threads, new_job, job);
        }
        if mem::replace(&mut several, true) {
            // The pool has been asked about, and once is enough.
            pipeline.max_threads = 1;
        }
        job.work(true)?;
        job.drain()?;
        pipeline.between_jobs.iter_mut().for_each(|between_jobs| between_jobs());
    }
    Ok(())
}

/// Runs `first`, which has been filled, and all later jobs on up to this many threads.
fn share<'a>(
    mut pipeline: Pipeline,
    threads: usize,
    new_job: &'a (dyn Fn() -> AnyJob<'a> + Sync),
    first: AnyJob<'a>,
) -> Result<()> {
    let schedule = Schedule {
        new_job,
        stop: pipeline.stop,
        between_jobs: pipeline.between_jobs.as_mut().map(|step| Mutex::new(step as _)),
        max_helpers: threads - 1,
        state: Mutex::new(RunState {
            max_jobs: threads.saturating_mul(pipeline.jobs_per_thread),
            // A helper that an earlier call invited may come before the first job has its slot.
            filling: true,
            ..RunState::default()
        }),
        changed: Condvar::new(),
    };
    helpers::scope(&|helpers| schedule.help(helpers), |helpers| schedule.lead(first, helpers));
    lock(&schedule.state).error.take().map_or(Ok(()), Err)
}

struct Schedule<'s, 'a> {
    new_job: &'a (dyn Fn() -> AnyJob<'a> + Sync),
    stop: Option<Stop>,
    between_jobs: Option<Mutex<&'s mut (dyn FnMut() + Send)>>,
    max_helpers: usize,
    state: Mutex<RunState<'a>>,
    /// Wakes the caller.
    changed: Condvar,
}

#[derive(Default)]
struct RunState<'a> {
    /// A slot for each job that has been filled and not drained, in order. It is empty while a
    /// thread has the job.
    queue: VecDeque<Option<Result<AnyJob<'a>>>>,
    /// How many jobs have left the front of the queue.
    drained: u64,
    /// How many jobs there may be. It falls to suit the largest so far, whose buffers are kept.
    max_jobs: usize,
    /// Jobs to use again. The last is the likeliest to be in a cache.
    spares: Vec<AnyJob<'a>>,
    /// Whether a thread is filling a job.
    filling: bool,
    /// Whether no more jobs are to be filled.
    ended: bool,
    /// Whether no more steps are to be taken, after an error or a panic.
    halted: bool,
    error: Option<Error>,
    /// How many helpers are taking steps.
    helpers: usize,
    caller_waits: bool,
}

impl RunState<'_> {
    fn can_fill(&self) -> bool {
        !self.filling && !self.ended && self.queue.len() < self.max_jobs
    }

    fn drop_surplus(&mut self) {
        self.spares.truncate(self.max_jobs.saturating_sub(self.queue.len()));
    }

    fn is_over(&self) -> bool {
        self.halted || (self.ended && self.queue.is_empty())
    }
}

type Locked<'l, 'a> = MutexGuard<'l, RunState<'a>>;

impl<'a> Schedule<'_, 'a> {
    /// The caller's part.
    fn lead(&self, first: AnyJob<'a>, helpers: &Helpers) {
        let _guard = HaltOnPanic { schedule: self, was_panicking: thread::panicking() };
        let memory = first.memory();
        let mut state = lock(&self.state);
        state.filling = false;
        state = self.work(state, first, memory, helpers);
        loop {
            state = self.take_steps(state, helpers);
            if state.is_over() {
                return;
            }
            state.caller_waits = true;
            state = self
                .changed
                .wait_while(state, |state| state.caller_waits)
                .unwrap_or_else(PoisonError::into_inner);
        }
    }

    /// A helper's part.
    fn help(&self, helpers: &Helpers) {
        let _guard = HaltOnPanic { schedule: self, was_panicking: thread::panicking() };
        let mut state = lock(&self.state);
        if state.helpers < self.max_helpers {
            state.helpers += 1;
            state = self.take_steps(state, helpers);
            state.helpers -= 1;
        }
        if state.is_over() {
            self.wake_caller(&mut state);
        }
    }

    /// Takes steps until none can be taken without waiting.
    fn take_steps<'l>(&'l self, mut state: Locked<'l, 'a>, helpers: &Helpers) -> Locked<'l, 'a> {
        let mut has_worked = false;
        while !state.halted {
            if let Some(job) = state.queue.front_mut().and_then(Option::take) {
                state = self.drain(state, job, helpers);
            } else if let Some(step) = self.between_jobs.as_ref().filter(|_| has_worked) {
                self.unlock(state, helpers);
                step.try_lock().iter_mut().for_each(|step| step());
                (state, has_worked) = (lock(&self.state), false);
            } else if state.can_fill() {
                (state, has_worked) = (self.fill_and_work(state, helpers), true);
            } else {
                break;
            }
        }
        state
    }

    fn fill_and_work<'l>(&'l self, mut state: Locked<'l, 'a>, helpers: &Helpers) -> Locked<'l, 'a> {
        state.filling = true;
        let spare = state.spares.pop();
        drop(state);
        let mut job = spare.unwrap_or_else(self.new_job);
        let filled = job.fill().map(|is_filled| is_filled.then(|| job.memory()));

        let mut state = lock(&self.state);
        state.filling = false;
        match filled {
            Ok(Some(memory)) => return self.work(state, job, memory, helpers),
            Ok(None) => {}
            // The error takes its turn, behind all that was read before it.
            Err(error) => state.queue.push_back(Some(Err(error))),
        }
        state.ended = true;
        state
    }

    /// Gives a job that has just been filled its slot in the queue, and works on it.
    fn work<'l>(
        &'l self,
        mut state: Locked<'l, 'a>,
        mut job: AnyJob<'a>,
        memory: usize,
        helpers: &Helpers,
    ) -> Locked<'l, 'a> {
        let number = state.drained + state.queue.len() as u64;
        state.queue.push_back(None);
        state.max_jobs = state.max_jobs.min(jobs_that_fit(memory));
        state.drop_surplus();
        self.unlock(state, helpers);
        let job = job.work(false).map(|()| job);

        let mut state = lock(&self.state);
        state.ended |= job.is_err();
        let slot = (number - state.drained) as usize;
        state.queue[slot] = Some(job);
        state
    }

    /// Drains the front job. Its empty slot keeps the others from draining meanwhile.
    fn drain<'l>(
        &'l self,
        state: Locked<'l, 'a>,
        job: Result<AnyJob<'a>>,
        helpers: &Helpers,
    ) -> Locked<'l, 'a> {
        self.unlock(state, helpers);
        let job = job.and_then(|mut job| job.drain().map(|()| job));

        let mut state = lock(&self.state);
        match job {
            Ok(job) => {
                state.queue.pop_front();
                state.drained += 1;
                state.spares.push(job);
                state.drop_surplus();
            }
            Err(error) => {
                state.error = Some(error);
                self.halt(&mut state);
            }
        }
        state
    }

    /// Unlocks for a long step, and finds another thread for the job that could be filled meanwhile.
    fn unlock(&self, mut state: Locked<'_, 'a>, helpers: &Helpers) {
        if state.can_fill() && !self.wake_caller(&mut state) {
            let vacancies = self.max_helpers - state.helpers;
            drop(state);
            helpers.invite_one(vacancies);
        }
    }

    /// Returns whether the caller was waiting.
    fn wake_caller(&self, state: &mut RunState) -> bool {
        let was_waiting = mem::take(&mut state.caller_waits);
        if was_waiting {
            self.changed.notify_one();
        }
        was_waiting
    }

    fn halt(&self, state: &mut RunState) {
        (state.halted, state.ended) = (true, true);
        self.stop.iter().for_each(Stop::raise);
        self.wake_caller(state);
    }
}

/// Keeps the caller from waiting for a job that a panic has taken with it.
struct HaltOnPanic<'g, 's, 'a> {
    schedule: &'g Schedule<'s, 'a>,
    /// A destructor may compress while its thread unwinds, and that is no failure of this run.
    was_panicking: bool,
}

impl Drop for HaltOnPanic<'_, '_, '_> {
    fn drop(&mut self) {
        if thread::panicking() && !self.was_panicking {
            self.schedule.halt(&mut lock(&self.schedule.state));
        }
    }
}
