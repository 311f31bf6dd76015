//! The quick search: takes the first match that saves bits, at the nearest neighbours or wherever the
//! next few values last occurred.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::compare::Text;
use super::index::{BATCH, Index, key_len};
use super::prices::{BIT, Prices};
use crate::chunk::write::Found;
use crate::kernel::{BLOCK, Lane, Scratch, Tier, vectorised, with_lane};
use crate::plan::study::Study;

/// The bits of a match's gap and length, and of its distance if that is the last one again, or that of a
/// neighbour. Any other distance adds its logarithm to the third. Tuned on the corpus.
const REPEAT_BITS: u32 = 11;
const NEAR_BITS: u32 = 12;
const FAR_BITS: u32 = 10;

/// What a search came to.
#[derive(Clone, Copy, Default)]
pub(super) struct Savings {
    values: usize,
    matches: usize,
    /// The price of all the values as literals, and how much of it the matches save.
    price: u64,
    saved: u64,
}

impl Savings {
    pub(super) fn per_value(self) -> f32 {
        self.matches as f32 / self.values.max(1) as f32
    }

    pub(super) fn share_saved(self) -> f32 {
        self.saved as f32 / self.price.max(1) as f32
    }
}

type Starts = [u64; BATCH / BLOCK + 1];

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
            return within;
        }
        within * (end - start) as u64 / (last - first).max(1) as u64
    }

    /// The match around a position that has so many `free` literals before it, at a distance that costs `bits`.
    #[inline(always)]
    fn measure<T: Tier>(
        &self,
        tier: T,
        at: usize,
        free: usize,
        distance: usize,
        bits: u32,
    ) -> Match {
        let start = at - self.text.behind(at, distance, free);
        let end = at + self.text.ahead(tier, at, distance);
        let saving = self.price(start..end).saturating_sub((BIT * bits).into());
        Match { start, end, distance, saving }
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
    prices: &'a Prices,
    /// The distances that are tried at every position.
    near: &'a [usize],
    pub(super) index: Index<'a>,
    pub(super) found: Found,
    pub(super) savings: Savings,
    /// Where the search has got to.
    pub(super) at: usize,
}

impl<'a> Finder<'a> {
    /// For a search that will index about `indexed` positions.
    pub(super) fn new(
        study: &Study<'a>,
        prices: &'a Prices,
        near: &'a [usize],
        indexed: usize,
    ) -> Self {
        /// The table fits the second cache, unless a long stream would overwrite all its early keys.
        const CACHED_SLOTS: usize = 1 << 16;

        let slots = CACHED_SLOTS.max(study.len() / 4).min(indexed);
        let index =
            Index::new(study.values(), key_len(study.effort().key_bits, prices.mean), slots);
        let (found, savings, at) = Default::default();
        Self { prices, near, index, found, savings, at }
    }

    /// Goes on from a later position, as if a match had ended there.
    pub(super) fn skip_to(&mut self, at: usize) {
        (self.at, self.found.end) = (at, at);
    }

    /// Finds the matches that begin before `end`. None goes past `limit`.
    pub(super) fn search(&mut self, end: usize, limit: usize) {
        let (mut distances, mut totals) = (Scratch::new(BATCH), Scratch::new(BATCH + 1));
        let text = Text::new(self.index.values.part(0..limit));
        while self.at < end {
            let (start, len) = (self.at, BATCH.min(end - self.at));
            self.index.insert(start, &mut distances[..len]);
            self.prices.running_totals(self.index.values.part(start..start + len), &mut totals);
            let batch =
                Batch { start, text, distances: &distances[..len], totals: &totals[..=len] };
            self.parse(&batch, &self.starts(&batch));
            self.at = batch.end().max(self.found.end);
            self.savings.price += batch.price(start..batch.end());
            self.savings.values += self.at - start;
        }
        self.savings.matches = self.found.gaps.len();
    }

    /// A bit for each position at which a match may begin: its key has occurred before, or it and the next
    /// value equal those at a near distance. One more word of zeros follows.
    fn starts(&self, batch: &Batch) -> Starts {
        let mut flags = [[0; BLOCK]; BATCH / BLOCK];
        let own = &mut flags.as_flattened_mut()[..batch.distances.len()];
        vectorised!(|_| for (flag, &distance) in own.iter_mut().zip(batch.distances) {
            *flag = u8::from(distance > 0);
        });
        for &distance in self.near.iter().filter(|&&distance| distance < batch.end()) {
            let first = batch.start.max(distance);
            let own = &mut own[first - batch.start..];
            with_lane!(self.index.values.width, |L| {
                let values = self.index.values.typed::<L>();
                vectorised!(|_| flag_pairs(&values[first..], &values[first - distance..], own));
            });
        }
        let mut masks = [0; _];
        vectorised!(|tier| for (word, flags) in masks.iter_mut().zip(&flags) {
            *word = tier.at_least(tier.load(flags), 1);
        });
        masks
    }

    fn parse(&mut self, batch: &Batch, starts: &Starts) {
        vectorised!(|tier| {
            let mut next = 0;
            while next < batch.distances.len() {
                let [low, high] = [0, 1].map(|word| u128::from(starts[next / BLOCK + word]));
                let skipped = (((low | high << BLOCK) >> (next % BLOCK)) as u64).trailing_zeros();
                next += skipped as usize;
                if skipped < u64::BITS {
                    let best = self.best(tier, batch, batch.start + next);
                    if best.saving > 0 {
                        self.take(batch, best);
                    }
                    next = best.end.max(batch.start + next + 1) - batch.start;
                }
            }
        });
    }

    /// The match at a position that saves most. Even one that saves nothing is returned,
    /// so that the caller skips the keys inside it, unless it is far and near distances are tried.
    #[inline(always)]
    fn best<T: Tier>(&self, tier: T, batch: &Batch, at: usize) -> Match {
        let far = batch.distances[at - batch.start] as usize;
        let (far_bits, free) = (FAR_BITS + far.max(1).ilog2(), at - self.found.end);
        if self.near.is_empty() {
            return batch.measure(tier, at, free, far, far_bits);
        }
        // Candidates come cheapest first, so a later one has to reach further ahead.
        let (repeat, mut length, mut nearest) = (self.found.last_distance(), 0, 0);
        for &distance in [&repeat].into_iter().chain(self.near) {
            if distance <= at {
                let own = batch.text.ahead(tier, at, distance);
                let longer = (own, distance);
                (length, nearest) = select_unpredictable(own > length, longer, (length, nearest));
            }
        }
        let mut best = Match::default();
        if length > 1 {
            let bits = if nearest == repeat { REPEAT_BITS } else { NEAR_BITS };
            best = batch.measure(tier, at, free, nearest, bits);
        }
        if far > 0 && batch.text.may_agree(at + length.max(1), far) {
            let own = batch.measure(tier, at, free, far, far_bits);
            best = if own.saving > best.saving { own } else { best };
        }
        best
    }

    #[inline(always)]
    fn take(&mut self, batch: &Batch, Match { start, end, distance, saving }: Match) {
        self.found.push(start, end - start, distance);
        self.savings.saved += saving;
        // The values past the batch are skipped, and count at the price that the saving assumed.
        if let Some(past) = end.checked_sub(batch.end()) {
            self.savings.price += batch.price(start..end) * past as u64 / (end - start) as u64;
        }
    }
}

/// Sets the flag of each value that equals its counterpart, if the next one does too.
#[inline(always)]
fn flag_pairs<L: Lane>(own: &[L], earlier: &[L], flags: &mut [u8]) {
    let len = flags.len().min(own.len() - 1);
    let (own, earlier, flags) = (&own[..=len], &earlier[..=len], &mut flags[..len]);
    for i in 0..len {
        flags[i] |= u8::from((own[i] == earlier[i]) & (own[i + 1] == earlier[i + 1]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::tests::with_study;

    #[test]
    fn a_match_at_the_last_distance_reaches_back_from_where_its_key_is_met() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..4000).map(|_| rng.u32(..)).collect();
        values.copy_within(..2000, 2000);
        with_study(&values, &[], |study| {
            let prices = Prices::new(study);
            let mut finder = Finder::new(study, &prices, &[1], 1 << 16);
            finder.index.insert_some(0..2000, 320);
            for start in [2100, 3000] {
                finder.skip_to(start);
                finder.search(start + 384, start + 384);
            }
            assert_eq!([finder.found.lengths, finder.found.distances], [[384, 384], [2000, 0]]);
        });
    }

    #[test]
    fn a_long_run_after_a_copy_takes_little_from_the_share_that_is_saved() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..22_000).map(|_| rng.u32(..1 << 16)).collect();
        values.copy_within(..11_000, 11_000);
        values.resize(200_000, 0);
        with_study(&values, &[], |study| {
            let prices = Prices::new(study);
            let mut finder = Finder::new(study, &prices, &[1], values.len());
            finder.search(values.len(), values.len());
            assert!((0.45..0.65).contains(&finder.savings.share_saved()));
        });
    }

    #[test]
    fn a_match_is_found_whole_across_batches_and_saves_its_literals() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..8000).map(|_| rng.u32(..1 << 16)).collect();
        values.copy_within(100..2100, 3000);
        with_study(&values, &[], |study| {
            let prices = Prices::new(study);
            let mut finder = Finder::new(study, &prices, &[], 2048);
            finder.search(8000, 8000);
            let Found { gaps, lengths, distances, .. } = finder.found;
            assert_eq!([gaps, lengths, distances], [[3000], [2000], [2900]]);
            assert!((finder.savings.share_saved() - 0.25).abs() < 0.01);
        });
    }
}
