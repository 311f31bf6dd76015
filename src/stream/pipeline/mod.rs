//! The parallel engine: jobs are filled in order, worked on in parallel, and drained in order.
//!
//! The calling thread can do every step, and does whatever no helper has begun. It waits only for
//! steps that are running, and it never runs another caller's job. So a call returns even if the
//! rayon pool is busy, blocked, or was lost in a fork.
//!
//! This file is the typed front. [`schedule`] decides who does what, [`helpers`] borrows threads
//! from the pool, and neither is generic.

mod helpers;
mod schedule;
#[cfg(test)]
mod tests;
pub(super) mod threads;

use std::sync::Mutex;

use super::lock;
use super::pipe::Stop;
use crate::Result;
use crate::container::Extent;

/// The most bytes that the jobs of one run may hold between them, however many threads there are.
/// With one more job of the costliest kind, a run stays under 512 MiB. That is room for 32
/// ordinary chunks of an array or more, and about 10 of a text.
const MAX_MEMORY: usize = 256 << 20;

/// How many jobs may be in hand at once, if each holds up to this many bytes.
fn jobs_that_fit(memory: usize) -> usize {
    MAX_MEMORY.checked_div(memory).map_or(usize::MAX, |jobs| jobs.max(1))
}

/// How jobs are to be run.
pub(crate) struct Pipeline<'a> {
    /// Raised when the run fails, so that a `fill` which waits for input can give up.
    pub(super) stop: Option<Stop>,
    /// Called between jobs, when the thread holds up no other.
    pub(super) between_jobs: Option<Box<dyn FnMut() + Send + 'a>>,
    /// Whether there are known to be several jobs.
    several: bool,
    max_threads: usize,
    /// How many jobs per thread may be filled and not yet drained. This is the back-pressure.
    jobs_per_thread: usize,
}

impl Default for Pipeline<'_> {
    fn default() -> Self {
        Self {
            stop: None,
            between_jobs: None,
            several: false,
            max_threads: threads::limit(),
            // One to work on, and one that waits for its turn to be drained.
            jobs_per_thread: 2,
        }
    }
}

impl Pipeline<'_> {
    /// Asks for helpers from the start, if there are known to be `several` jobs. Otherwise the
    /// first job runs alone: most inputs have no other, and then no thread is woken.
    pub(crate) fn with_several(self, several: bool) -> Self {
        Self { several, ..self }
    }

    /// Uses at most this many threads, the caller's included. With 1, the pool is left alone.
    pub(crate) fn with_max_threads(self, threads: usize) -> Self {
        Self { max_threads: self.max_threads.min(threads), ..self }
    }

    /// Uses no more threads than there is room for, if each takes up to this many bytes.
    pub(super) fn with_memory_per_thread(self, memory: usize) -> Self {
        self.with_max_threads(jobs_that_fit(memory))
    }

    /// Uses no more threads than there is room for, if each encodes chunks of this many values.
    pub(crate) fn with_chunk_len(self, values: usize) -> Self {
        self.with_memory_per_thread(Extent::working_memory(values))
    }

    /// How many threads a run may use. Asking may start the global pool.
    pub(super) fn threads(&self) -> usize {
        if self.max_threads > 1 { threads::count().min(self.max_threads) } else { 1 }
    }

    /// How many chunks to gather for [`for_each`](Self::for_each), where the reader or the writer
    /// has to stay on the calling thread: enough to even out the threads' loads.
    pub(super) fn batch_len(&self) -> usize {
        match self.threads() {
            1 => 1,
            threads => 4 * threads,
        }
    }

    /// Runs jobs until `fill` says that there are no more, or a step fails.
    ///
    /// Jobs are used again and again, for the sake of their buffers. Whichever step fails, `fill`
    /// included, every earlier job is worked on and drained before that error is returned.
    pub(crate) fn run<J: Default + Send>(
        self,
        fill: impl FnMut(&mut J) -> Result<bool> + Send,
        work: impl Fn(&mut J) -> Result<()> + Sync,
        drain: impl FnMut(&mut J) -> Result<()> + Send,
    ) -> Result<()> {
        self.run_sized(|_| 0, fill, work, drain)
    }

    /// [`run`](Self::run), with fewer jobs in hand where they are large. `memory` gives the most
    /// bytes that a job which has been filled will take.
    pub(crate) fn run_sized<J: Default + Send>(
        self,
        memory: fn(&J) -> usize,
        fill: impl FnMut(&mut J) -> Result<bool> + Send,
        work: impl Fn(&mut J) -> Result<()> + Sync,
        drain: impl FnMut(&mut J) -> Result<()> + Send,
    ) -> Result<()> {
        self.run_deferring(memory, fill, |job, _| work(job), drain)
    }

    /// [`run_sized`](Self::run_sized), where `work` is told if its job runs alone. It may then leave its
    /// work to `drain`, at no cost to other threads.
    pub(crate) fn run_deferring<J: Default + Send>(
        self,
        memory: fn(&J) -> usize,
        mut fill: impl FnMut(&mut J) -> Result<bool> + Send,
        work: impl Fn(&mut J, bool) -> Result<()> + Sync,
        mut drain: impl FnMut(&mut J) -> Result<()> + Send,
    ) -> Result<()> {
        let steps = Steps {
            memory,
            fill: Mutex::new(&mut fill),
            work: &work,
            drain: Mutex::new(&mut drain),
        };
        schedule::run(self, &|| Box::new(TypedJob { data: J::default(), steps: &steps }))
    }

    /// Runs `work` on every item, and gives the error of the first item that has one.
    pub(super) fn for_each<I: Send>(
        self,
        mut items: impl ExactSizeIterator<Item = I>,
        work: impl Fn(I) -> Result<()> + Sync,
    ) -> Result<()> {
        if items.len() <= 1 || self.threads() == 1 {
            return items.try_for_each(work);
        }
        let items = Vec::from_iter(items.map(|item| Mutex::new(Some(item))));
        self.for_each_index(items.len(), &|index| lock(&items[index]).take().map_or(Ok(()), &work))
    }

    fn for_each_index(
        self,
        count: usize,
        work: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        let mut indexes = 0..count;
        // These jobs hold no memory, so a slow one need not hold the others back.
        Self { several: true, jobs_per_thread: count, ..self }.with_max_threads(count).run(
            |index| Ok(indexes.next().map(|next| *index = next).is_some()),
            |index| work(*index),
            |_| Ok(()),
        )
    }
}

/// A step that one thread at a time takes. The schedule sees to that, so the lock is never waited for.
type SerialStep<'a, J, V> = Mutex<&'a mut (dyn FnMut(&mut J) -> Result<V> + Send)>;

struct Steps<'a, J> {
    memory: fn(&J) -> usize,
    fill: SerialStep<'a, J, bool>,
    work: &'a (dyn Fn(&mut J, bool) -> Result<()> + Sync),
    drain: SerialStep<'a, J, ()>,
}

struct TypedJob<'s, 'a, J> {
    data: J,
    steps: &'s Steps<'a, J>,
}

impl<J: Send> schedule::Job for TypedJob<'_, '_, J> {
    fn fill(&mut self) -> Result<bool> {
        lock(&self.steps.fill)(&mut self.data)
    }

    fn memory(&self) -> usize {
        (self.steps.memory)(&self.data)
    }

    fn work(&mut self, is_alone: bool) -> Result<()> {
        (self.steps.work)(&mut self.data, is_alone)
    }

    fn drain(&mut self) -> Result<()> {
        lock(&self.steps.drain)(&mut self.data)
    }
}
