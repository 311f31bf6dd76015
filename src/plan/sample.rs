//! The places of a stream at which candidates are compared.

use super::chain::Chain;
use super::work::Work;
use crate::kernel::{Buffer, Lane, Scratch, Values, vectorised, with_lane};
use crate::optimiser::survey::{position_list, positions};

/// The values in a window. They lie in one or two cache lines, and take a vector load or two.
pub(super) const WINDOW: usize = 8;

/// Short windows from all over a stream, or all of a short stream. Every candidate is run on the same
/// ones, so that a stray or a busy stretch counts against all of them or none.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    values: Values<'a>,
    /// Where each window begins. With none, the sample is all the values from `reach` on.
    starts: &'a [u32],
    reach: usize,
}

/// Gives a number for each value of a sample, from those that lie so far back.
type Numbers<'a> = &'a dyn Fn(usize) -> Scratch<u64>;

/// The windows for about `count` of `len` values.
pub(super) fn starts(len: usize, count: usize) -> Vec<u32> {
    if count >= len {
        return Vec::new();
    }
    let windows = position_list(len / WINDOW, count / WINDOW);
    windows.iter().map(|window| window * WINDOW as u32).collect()
}

/// The same places, with twice as many values at each.
pub(super) fn widened(len: usize, starts: &[u32]) -> Vec<u32> {
    const WIDE: u32 = 2 * WINDOW as u32;
    let mut wide = Vec::from_iter(starts.iter().map(|start| start / WIDE * WIDE));
    wide.dedup();
    wide.retain(|&start| (start + WIDE) as usize <= len);
    Vec::from_iter(wide.iter().map(|&start| [start, start + WINDOW as u32])).into_flattened()
}

/// So many parts of `len` values each, from all over a stream that holds them, end to end.
pub(super) fn parts(values: Values, len: usize, count: usize) -> Buffer {
    let (mut joined, size) = (Buffer::new(values.width, count * len), len * values.width.bytes());
    for (own, at) in joined.bytes_mut().chunks_mut(size).zip(positions(values.len() / len, count)) {
        own.copy_from_slice(&values.bytes()[at * size..][..size]);
    }
    joined
}

impl<'a> Sample<'a> {
    pub(super) fn new(values: Values<'a>, starts: &'a [u32]) -> Self {
        Self { values, starts, reach: 0 }
    }

    pub(super) fn values(self) -> Values<'a> {
        self.values
    }

    /// The same places of other values.
    pub(super) fn of(self, values: Values<'a>) -> Self {
        Self { values, ..self }
    }

    /// The part whose values have `reach` others before them, which is less than the stream's length.
    pub(super) fn after(self, reach: usize) -> Self {
        let starts = &self.starts[self.starts.partition_point(|&start| (start as usize) < reach)..];
        // If all windows come too early, the end of the stream stands in for them.
        let least = if self.starts.is_empty() { self.reach } else { self.values.len() - WINDOW };
        Self { starts, reach: reach.max(least), ..self }
    }

    /// What some differences leave.
    pub(super) fn residuals(self, chain: Chain) -> Scratch<u64> {
        let later = self.after(chain.reach());
        later.residuals_of(chain, &|back| later.at(back))
    }

    /// Each window's first position, and its length.
    pub(super) fn windows(self) -> impl Iterator<Item = (usize, usize)> {
        let rest = if self.starts.is_empty() { self.reach..self.values.len() } else { 0..0 };
        let all = self.starts.iter().map(|&start| start as usize).chain(rest.step_by(WINDOW));
        all.map(move |start| (start, WINDOW.min(self.values.len() - start)))
    }

    /// The position of each value in the stream.
    pub(super) fn positions(self) -> Scratch<u32> {
        match self.starts {
            [] => Scratch::collect(self.reach as u32..self.values.len() as u32),
            starts => Scratch::collect(
                (0..starts.len() * WINDOW).map(|at| starts[at / WINDOW] + (at % WINDOW) as u32),
            ),
        }
    }

    /// The values that lie `back` before its own.
    pub(super) fn at(self, back: usize) -> Scratch<u64> {
        let Self { values, starts, reach } = self;
        if starts.is_empty() {
            Work::Sampled.add(values.len() - reach);
            return values.part(reach - back..values.len() - back).widened();
        }
        Work::Sampled.add(starts.len() * WINDOW);
        let mut out = Scratch::new(starts.len() * WINDOW);
        with_lane!(values.width, |L| {
            let (values, windows) = (values.typed::<L>(), out.as_chunks_mut::<WINDOW>().0);
            vectorised!(|_| for (window, &start) in windows.iter_mut().zip(starts) {
                let own = &values[start as usize - back..][..WINDOW];
                *window = std::array::from_fn(|at| own[at].wide());
            });
        });
        out
    }

    /// What some differences leave of some numbers. Only the bits
    /// of the stream's width count.
    pub(super) fn residuals_of(self, chain: Chain, at: Numbers) -> Scratch<u64> {
        let mut sums = at(0);
        if chain.is_empty() {
            return sums;
        }
        for &(back, times) in &chain.terms()[1..] {
            let others = at(back);
            let pairs = sums.iter_mut().zip(&*others);
            vectorised!(|_| match times {
                -1 => pairs.for_each(|(sum, &other)| *sum = sum.minus(other)),
                _ => pairs.for_each(|(sum, &other)| *sum = sum.plus(other.times(times as u64))),
            });
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn residuals_are_those_of_the_stream_at_the_samples_positions() {
        let values: Vec<u32> = (0..5000).map(|at| at * at).collect();
        for (count, lag) in [(256, 1), (256, 3000), (256, 4998), (5000, 1), (5000, 4998)] {
            let starts = starts(values.len(), count);
            let (sample, chain) =
                (Sample::new(Values::new(&values), &starts), Chain::of(&[lag, 1]));
            let positions = sample.after(chain.reach()).positions();
            assert!(positions.is_sorted() && positions[0] as usize >= chain.reach());
            let expected = vec![2 * lag as u64; positions.len()];
            assert_eq!(*sample.residuals(chain), *expected);
        }
    }
}
