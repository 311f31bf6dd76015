//! Where a stream is decoded to, and how the transforms above it are undone batch by batch.

use std::ops::Range;

use super::Lane;

type OnBatch<'a, L> = dyn FnMut(&mut [L]) + 'a;

/// The end of a slice, whose owner hears of each batch while that is still in the nearest cache.
pub(crate) struct Sink<'a, L> {
    /// The stream's values are those from `start` on.
    values: &'a mut [L],
    start: usize,
    /// How many of them the owner has heard of.
    done: usize,
    /// Is given `values`, up to the end of each batch.
    on_batch: Option<&'a mut OnBatch<'a, L>>,
}

impl<'a, L: Lane> Sink<'a, L> {
    /// The values in half of the smallest first cache that a CPU with vectors has.
    pub(crate) const BATCH: usize = (16 << 10) / L::BYTES;

    /// A sink that only holds the values.
    pub(crate) fn new(values: &'a mut [L]) -> Self {
        Self { values, start: 0, done: 0, on_batch: None }
    }

    /// The stream's own values. Those that the owner has heard of are no longer the stream's.
    pub(crate) fn own(&mut self) -> &mut [L] {
        &mut self.values[self.start..]
    }

    /// Has `fill` decode each batch of the stream's next range, given its position in that range.
    pub(crate) fn fill(
        &mut self,
        range: Range<usize>,
        batch: usize,
        fill: &mut dyn FnMut(usize, &mut [L]),
    ) {
        for at in range.clone().step_by(batch) {
            self.done = range.end.min(at + batch);
            let values = &mut self.values[..self.start + self.done];
            fill(at - range.start, &mut values[self.start + at..]);
            if let Some(on_batch) = &mut self.on_batch {
                on_batch(values);
            }
        }
    }

    /// Tells the owner of all values that it has not heard of.
    pub(crate) fn finish(&mut self) {
        if self.on_batch.is_some() {
            self.fill(self.done..self.values.len() - self.start, Self::BATCH, &mut |_, _| {});
        }
    }

    /// Gives `read` a sink for the values after the first `skip`, whose batches go through `undo` and then on
    /// to the owner. `undo` gets the stream's values so far, and says how many of them it is done with.
    #[inline(always)]
    pub(crate) fn through<R>(
        &mut self,
        skip: usize,
        undo: &mut dyn FnMut(&mut [L]) -> usize,
        read: impl FnOnce(&mut Sink<L>) -> R,
    ) -> R {
        let Self { values, start, done, on_batch } = self;
        let start = *start;
        let mut both = |values: &mut [L]| {
            *done = undo(&mut values[start..]);
            if let Some(on_batch) = on_batch {
                on_batch(&mut values[..start + *done]);
            }
        };
        read(&mut Sink { values, start: start + skip, done: 0, on_batch: Some(&mut both) })
    }

    /// The same, where `undo` needs nothing but each batch itself.
    #[inline(always)]
    pub(crate) fn each_through<R>(
        &mut self,
        undo: &dyn Fn(&mut [L]),
        read: impl FnOnce(&mut Sink<L>) -> R,
    ) -> R {
        let mut done = 0;
        let mut undo = |values: &mut [L]| {
            undo(&mut values[done..]);
            done = values.len();
            done
        };
        self.through(0, &mut undo, read)
    }
}
