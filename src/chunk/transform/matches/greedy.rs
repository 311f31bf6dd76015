//! The quick search: takes the first match that saves bits, at the nearest neighbours or wherever the
//! next few values last occurred.

use std::ops::Range;

use super::compare::Text;
use super::found::Found;
use super::index::{BATCH, Index};
use super::literals::{BIT, Prices};
use crate::kernel::{BLOCK, Scratch, Tier, Values, vectorised};

/// The bits of a match's gap and length, and of its distance if that is the last one again, or that of a
/// neighbour. Any other distance adds its logarithm to the third. Tuned on the corpus.
const REPEAT_BITS: u32 = 11;
const NEAR_BITS: u32 = 12;
const FAR_BITS: u32 = 10;

/// A match of this many equal values counts as a run.
const RUN: usize = 16;

/// What a search came to.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    values: usize,
    matches: usize,
    /// The price of all the values as literals, and how much of it the matches save.
    price: u64,
    saved: u64,
    /// The part of that which runs of one value save.
    saved_by_runs: u64,
}

impl Tally {
    pub(super) fn per_value(self) -> f32 {
        self.matches as f32 / self.values.max(1) as f32
    }

    pub(super) fn share_saved_by_runs(self) -> f32 {
        self.saved_by_runs as f32 / self.price.max(1) as f32
    }

    pub(super) fn share_saved(self) -> f32 {
        self.saved as f32 / self.price.max(1) as f32
    }
}

/// Some consecutive positions.
struct Batch<'a> {
    start: usize,
    /// The values, up to where matches have to end.
    text: Text<'a>,
    /// For each position, how far back its key last occurred, or zero.
    distances: &'a [u32],
    /// The price of the batch's values before each position, and then of all.
    totals: &'a [u32],
}

impl Batch<'_> {
    fn end(&self) -> usize {
        self.start + self.distances.len()
    }

    /// The price of some values as literals. Those outside the batch are taken to be like those in it.
    #[inline(always)]
    fn price(&self, Range { start, end }: Range<usize>) -> u64 {
        let (first, last) = (start.max(self.start), end.min(self.end()));
        let within = u64::from(self.totals[last - self.start] - self.totals[first - self.start]);
        if last - first == end - start {
            within
        } else {
            within * (end - start) as u64 / (last - first).max(1) as u64
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Match {
    start: usize,
    end: usize,
    distance: usize,
    saving: u64,
}

pub(super) struct Finder<'a> {
    values: Values<'a>,
    prices: &'a Prices,
    /// The distances that are tried at every position.
    near: &'a [usize],
    pub(super) index: Index<'a>,
    pub(super) found: Found,
    pub(super) tally: Tally,
    /// Where the search has got to.
    pub(super) at: usize,
}

impl<'a> Finder<'a> {
    pub(super) fn new(
        values: Values<'a>,
        prices: &'a Prices,
        near: &'a [usize],
        index: Index<'a>,
    ) -> Self {
        Self {
            values,
            prices,
            near,
            index,
            found: Found::default(),
            tally: Tally::default(),
            at: 0,
        }
    }

    /// Goes on from a later position, as if a match had ended there.
    pub(super) fn skip_to(&mut self, at: usize) {
        (self.at, self.found.end) = (at, at);
    }

    /// Finds the matches that begin before `end`. None goes past `limit`.
    pub(super) fn search(&mut self, end: usize, limit: usize) {
        let (mut distances, mut totals) = (Scratch::new(BATCH), Scratch::new(BATCH + 1));
        let text = Text::new(self.values.part(0..limit));
        while self.at < end {
            let (start, len) = (self.at, BATCH.min(end - self.at));
            self.index.insert(start, &mut distances[..len]);
            self.prices.running_totals(self.values.part(start..start + len), &mut totals);
            let batch =
                Batch { start, text, distances: &distances[..len], totals: &totals[..=len] };
            if self.near.is_empty() {
                self.follow_keys(&batch)
            } else {
                self.try_everywhere(&batch)
            };
            self.at = batch.end().max(self.found.end);
            self.tally.price += batch.price(start..self.at);
            self.tally.values += self.at - start;
        }
        self.tally.matches = self.found.gaps.len();
    }

    /// Compares values only where their key has occurred before.
    fn follow_keys(&mut self, batch: &Batch) {
        vectorised!(|tier| {
            let mut flags = [[0; BLOCK]; BATCH / BLOCK];
            for (flag, &distance) in flags.as_flattened_mut().iter_mut().zip(batch.distances) {
                *flag = u8::from(distance > 0);
            }
            let mut seen = [0; BATCH / BLOCK + 1];
            for (seen, flags) in seen.iter_mut().zip(&flags) {
                *seen = tier.at_least(tier.load(flags), 1);
            }
            let mut next = 0;
            while next < batch.distances.len() {
                let words =
                    u128::from(seen[next / BLOCK]) | u128::from(seen[next / BLOCK + 1]) << BLOCK;
                let skipped = ((words >> (next % BLOCK)) as u64).trailing_zeros() as usize;
                next += skipped;
                if skipped < BLOCK {
                    let (at, distance) = (batch.start + next, batch.distances[next] as usize);
                    let own = self.measure(tier, batch, at, distance, FAR_BITS + distance.ilog2());
                    if own.saving > 0 {
                        self.take(batch, own);
                    }
                    // A key within a match that does not pay mostly leads to the same one.
                    next = own.end.max(at + 1) - batch.start;
                }
            }
        });
    }

    /// Compares the values at each position with their neighbours too.
    fn try_everywhere(&mut self, batch: &Batch) {
        vectorised!(|tier| {
            let mut at = batch.start;
            while at < batch.end() {
                let (mut best, far) =
                    (Match::default(), batch.distances[at - batch.start] as usize);
                for candidate in 0..self.near.len() + 2 {
                    let (distance, bits) = match self.near.get(candidate.wrapping_sub(1)) {
                        _ if candidate == 0 => (self.found.last_distance(), REPEAT_BITS),
                        Some(&near) => (near, NEAR_BITS),
                        None => (far, FAR_BITS + far.max(1).ilog2()),
                    };
                    // Candidates come cheapest first, so only a longer one can save more.
                    if (1..=at).contains(&distance)
                        && batch.text.may_agree(at.max(best.end), distance)
                    {
                        let own = self.measure(tier, batch, at, distance, bits);
                        best = if own.saving > best.saving { own } else { best };
                    }
                }
                if best.saving > 0 {
                    self.take(batch, best);
                }
                at = best.end.max(at + 1);
            }
        });
    }

    /// The match around a position at a distance that costs `bits`.
    #[inline(always)]
    fn measure<T: Tier>(
        &self,
        tier: T,
        batch: &Batch,
        at: usize,
        distance: usize,
        bits: u32,
    ) -> Match {
        let start = at - batch.text.behind(tier, at, distance, at - self.found.end);
        let end = at + batch.text.ahead(tier, at, distance);
        Match {
            start,
            end,
            distance,
            saving: batch.price(start..end).saturating_sub((BIT * bits).into()),
        }
    }

    #[inline(always)]
    fn take(&mut self, batch: &Batch, Match { start, end, distance, saving }: Match) {
        let length = end - start;
        self.found.push(start, length, distance);
        self.tally.saved += saving;
        let is_alike = |step| batch.text.low_byte(start + step) == batch.text.low_byte(start);
        if length >= RUN && [length / 4, length / 2, length - 1].into_iter().all(is_alike) {
            self.tally.saved_by_runs += saving;
        }
    }
}
