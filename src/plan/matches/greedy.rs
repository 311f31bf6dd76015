//! The quick search: takes the first match that saves bits, at the nearest neighbours or wherever the
//! next few values last occurred.

use std::ops::Range;

use super::compare::Text;
use super::index::{BATCH, Index};
use super::prices::{BIT, Prices};
use crate::chunk::write::Found;
use crate::kernel::{BLOCK, Bytes, Lane, Scratch, Tier, Values, vectorised, with_lane};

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

    /// A bit for each position whose key leads to another distance than that of the one before.
    fn changes(&self) -> Starts {
        let mut flags = [[0; BLOCK]; BATCH / BLOCK];
        let pairs = self.distances[1..].iter().zip(self.distances);
        vectorised!(|_| for (flag, (&own, &before)) in
            flags.as_flattened_mut()[1..].iter_mut().zip(pairs)
        {
            *flag = u8::from((own > 0) & (own != before));
        });
        masks(&flags)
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
        masks(&flags)
    }

    fn parse(&mut self, batch: &Batch, starts: &Starts) {
        let changes = batch.changes();
        vectorised!(|tier| {
            let (mut next, mut fetched) = (0, 0);
            while next < batch.distances.len() {
                // Each comparison would wait for its earlier values, so those of the next block are asked for now.
                if next >= fetched {
                    fetched = (next + 1).next_multiple_of(BLOCK);
                    let mut changes = changes[fetched / BLOCK];
                    while changes != 0 {
                        let at = fetched + changes.trailing_zeros() as usize;
                        batch.text.prefetch(tier, batch.start + at - batch.distances[at] as usize);
                        changes &= changes - 1;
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

    /// The match at a position that saves most. Even one that saves nothing is returned,
    /// so that the caller skips the keys inside it, unless it is far and near distances are tried.
    #[inline(always)]
    fn best<T: Tier>(&self, tier: T, batch: &Batch, at: usize) -> Match {
        let far = batch.distances[at - batch.start] as usize;
        let far_bits = FAR_BITS + far.max(1).ilog2();
        if self.near.is_empty() {
            return self.measure(tier, batch, at, far, far_bits);
        }
        // Candidates come cheapest first, so a later one has to reach further ahead.
        let (repeat, mut length, mut nearest) = (self.found.last_distance(), 0, 0);
        for &distance in [&repeat].into_iter().chain(self.near) {
            if distance <= at {
                let own = batch.text.ahead(tier, at, distance);
                (length, nearest) = std::hint::select_unpredictable(
                    own > length,
                    (own, distance),
                    (length, nearest),
                );
            }
        }
        let mut best = Match::default();
        if length > 1 {
            let bits = if nearest == repeat { REPEAT_BITS } else { NEAR_BITS };
            best = self.measure(tier, batch, at, nearest, bits);
        }
        if far > 0 && batch.text.may_agree(at + length.max(1), far) {
            let own = self.measure(tier, batch, at, far, far_bits);
            best = if own.saving > best.saving { own } else { best };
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
        // Few matches begin earlier, and asking for a block would wait for another cache line.
        let mut start = at;
        if at > distance.max(self.found.end) && batch.text.may_agree(at - 1, distance) {
            start -= batch.text.behind(tier, at, distance, at - self.found.end);
        }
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
        if end > batch.end() {
            // The values past the batch are skipped, and count at the price that the saving assumed.
            self.savings.price +=
                batch.price(start..end) * (end - batch.end()) as u64 / length as u64;
        }
    }
}

fn masks(flags: &[Bytes; BATCH / BLOCK]) -> Starts {
    let mut masks = [0; _];
    vectorised!(|tier| for (word, flags) in masks.iter_mut().zip(flags) {
        *word = tier.at_least(tier.load(flags), 1);
    });
    masks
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
        let (prices, values) = (with_study(&values, &[], Prices::new), Values::new(&values));
        let mut finder = Finder::new(&prices, &[1], Index::new(values, 2, 1 << 16));
        finder.index.insert_some(0..2000, 320);
        for start in [2100, 3000] {
            finder.skip_to(start);
            finder.search(start + 384, start + 384);
        }
        assert_eq!([finder.found.lengths, finder.found.distances], [[384, 384], [2000, 0]]);
    }

    #[test]
    fn a_match_is_found_whole_across_batches_and_saves_its_literals() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..8000).map(|_| rng.u32(..1 << 16)).collect();
        values.copy_within(100..2100, 3000);
        let (prices, values) = (with_study(&values, &[], Prices::new), Values::new(&values));
        let mut finder = Finder::new(&prices, &[], Index::new(values, 2, 2048));
        finder.search(8000, 8000);
        let Found { gaps, lengths, distances, .. } = finder.found;
        assert_eq!([gaps, lengths, distances], [[3000], [2000], [2900]]);
        assert!((finder.savings.share_saved() - 0.25).abs() < 0.01);
    }
}
