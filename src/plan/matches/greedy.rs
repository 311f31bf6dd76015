//! The quick search: takes the first match that saves bits, at the nearest neighbours or wherever the
//! next few values last occurred.

use std::ops::Range;

use super::compare::Text;
use super::index::{BATCH, Index};
use super::prices::{BIT, Prices};
use crate::chunk::write::Found;
use crate::kernel::{BLOCK, Lane, Scratch, Tier, Values, vectorised, with_lane};

/// The bits of a match's gap and length, and of its distance if that is the last one again, or that of a
/// neighbour. Any other distance adds its logarithm to the third. Tuned on the corpus.
const REPEAT_BITS: u32 = 11;
const NEAR_BITS: u32 = 12;
const FAR_BITS: u32 = 10;

/// A match of this many equal values counts as a run.
const RUN: usize = 16;

/// What a search came to.
#[derive(Clone, Copy, Default)]
pub(super) struct Savings {
    values: usize,
    matches: usize,
    /// The price of all the values as literals, and how much of it the matches save.
    price: u64,
    saved: u64,
    /// The part of that which runs of one value save.
    saved_by_runs: u64,
    /// What the matches take themselves.
    spent: u64,
}

impl Savings {
    pub(super) fn per_value(self) -> f32 {
        self.matches as f32 / self.values.max(1) as f32
    }

    pub(super) fn share_saved_by_runs(self) -> f32 {
        self.saved_by_runs as f32 / self.price.max(1) as f32
    }

    pub(super) fn share_spent(self) -> f32 {
        self.spent as f32 / self.price.max(1) as f32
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
    pub(super) savings: Savings,
    /// Where the search has got to.
    pub(super) at: usize,
}

impl<'a> Finder<'a> {
    pub(super) fn new(prices: &'a Prices, near: &'a [usize], index: Index<'a>) -> Self {
        let values = index.values;
        Self {
            values,
            prices,
            near,
            index,
            found: Found::default(),
            savings: Savings::default(),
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
            with_lane!(self.values.width, |L| {
                let values = self.values.typed::<L>();
                vectorised!(|_| flag_pairs(&values[first..], &values[first - distance..], own));
            });
        }
        let mut starts = [0; _];
        vectorised!(|tier| for (word, flags) in starts.iter_mut().zip(&flags) {
            *word = tier.at_least(tier.load(flags), 1);
        });
        starts
    }

    fn parse(&mut self, batch: &Batch, starts: &Starts) {
        vectorised!(|tier| {
            let (mut next, mut fetched) = (0, 0);
            while next < batch.distances.len() {
                // Each comparison would wait for its earlier values, so those of the next block are asked for now.
                if next >= fetched {
                    fetched = (next + 1).next_multiple_of(BLOCK);
                    if starts[fetched / BLOCK] != 0 {
                        for (at, &distance) in
                            (batch.start + fetched..).zip(&batch.distances[fetched..]).take(BLOCK)
                        {
                            batch.text.prefetch(tier, at - distance as usize);
                        }
                    }
                }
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

    /// The match at a position that saves most. Without near distances, even one that saves nothing is
    /// returned, so that the caller skips the keys inside it.
    #[inline(always)]
    fn best<T: Tier>(&self, tier: T, batch: &Batch, at: usize) -> Match {
        let far = batch.distances[at - batch.start] as usize;
        let far_bits = FAR_BITS + far.max(1).ilog2();
        if self.near.is_empty() {
            return self.measure(tier, batch, at, far, far_bits);
        }
        let mut best = Match::default();
        for candidate in 0..self.near.len() + 2 {
            let (distance, bits) = match self.near.get(candidate.wrapping_sub(1)) {
                _ if candidate == 0 => (self.found.last_distance(), REPEAT_BITS),
                Some(&near) => (near, NEAR_BITS),
                None => (far, far_bits),
            };
            // Candidates come cheapest first, so only a longer one can save more.
            if (1..=at).contains(&distance) && batch.text.may_agree(best.end.max(at + 1), distance)
            {
                let own = self.measure(tier, batch, at, distance, bits);
                best = if own.saving > best.saving { own } else { best };
            }
        }
        best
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
        self.savings.saved += saving;
        self.savings.spent += u64::from(BIT * (FAR_BITS + distance.ilog2()));
        if end > batch.end() {
            // The values past the batch are skipped, and count at the price that the saving assumed.
            self.savings.price +=
                batch.price(start..end) * (end - batch.end()) as u64 / length as u64;
        }
        let is_alike = |step| batch.text.low_byte(start + step) == batch.text.low_byte(start);
        if length >= RUN && [length / 4, length / 2, length - 1].into_iter().all(is_alike) {
            self.savings.saved_by_runs += saving;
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
    use crate::optimiser::Survey;

    #[test]
    fn a_match_is_found_whole_across_batches_and_saves_its_literals() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..8000).map(|_| rng.u32(..1 << 16)).collect();
        values.copy_within(100..2100, 3000);
        let values = Values::new(&values);
        let prices = Prices::new(&Survey::new(values, usize::MAX));
        let mut finder = Finder::new(&prices, &[], Index::new(values, 2, 2048));
        finder.search(8000, 8000);
        let Found { gaps, lengths, distances, .. } = finder.found;
        assert_eq!([gaps, lengths, distances], [[3000], [2000], [2900]]);
        assert!((finder.savings.share_saved() - 0.25).abs() < 0.01);
    }
}
