//! Looks for the matches that save bits: at the last distance, at the nearest neighbours, and wherever
//! the next few values hash alike.

use std::ops::Range;

use super::literals::{BIT, Prices};
use crate::kernel::{Lane, Scratch, Values, vectorised, with_lane};

/// The bits of a match's gap and length, and of its distance if that is the last one again, or that of a
/// neighbour. Any other distance adds its logarithm to the third. Tuned on the corpus.
const REPEAT_BITS: u32 = 11;
const NEAR_BITS: u32 = 12;
const FAR_BITS: u32 = 10;

/// The most values that are hashed together.
const MAX_KEY: usize = 24;

/// The most bits of a hash that choose its slot. The table then fits the second cache.
const MAX_SLOT_BITS: u32 = 16;

/// An entry of the table is a position plus one, above this many further bits of its hash.
const CHECK_BITS: u32 = 9;
const CHECK_MASK: u32 = (1 << CHECK_BITS) - 1;

/// The values that are hashed and priced at a time.
const BATCH: usize = 2048;

/// After a longer match than this, no better one is looked for a step later.
const LONG: usize = 64;

/// How hard to look.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// Matches are looked up by as many values as have about this many bits. From about 26 on even the
    /// shortest pays, and with more there are fewer to find and to copy.
    pub(super) key_bits: f32,
    /// How many earlier positions with the same hash are compared.
    pub(super) candidates: usize,
    /// Whether a match is given up for a better one at the next position.
    pub(super) is_lazy: bool,
}

/// Three numbers for each match.
#[derive(Default)]
pub(super) struct Found {
    /// How many literals come before it.
    pub(super) gaps: Vec<u32>,
    pub(super) lengths: Vec<u32>,
    /// How far back it is copied from. Zero means as far as the match before, or 1 at first.
    pub(super) distances: Vec<u32>,
    pub(super) tally: Tally,
}

/// What a search came to.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    values: usize,
    pub(super) matches: usize,
    /// The price of all the values as literals, and how much of it the matches save.
    price: u64,
    saved: u64,
    /// The parts of that which runs of one value save, and short matches from afar.
    saved_by_runs: u64,
    saved_by_phrases: u64,
}

impl Tally {
    pub(super) fn per_value(self) -> f32 {
        self.matches as f32 / self.values.max(1) as f32
    }

    pub(super) fn share_saved_by_runs(self) -> f32 {
        self.saved_by_runs as f32 / self.price.max(1) as f32
    }

    pub(super) fn share_saved_by_phrases(self) -> f32 {
        self.saved_by_phrases as f32 / self.price.max(1) as f32
    }

    pub(super) fn share_saved(self) -> f32 {
        self.saved as f32 / self.price.max(1) as f32
    }
}

/// Hashes and prices a stream's values a batch at a time, for a [`Parser`].
pub(super) struct Finder<'a> {
    values: Values<'a>,
    prices: &'a Prices,
    /// The values that make a hash.
    key: usize,
    hashes: Scratch<u32>,
    seen: Scratch<u32>,
    totals: Scratch<u32>,
    parser: Parser<'a>,
}

/// Odd numbers that look random: what each value of a key is multiplied by.
const FACTORS: [u32; MAX_KEY] = {
    let (mut factors, mut at) = ([0x9e37_79b1_u32; MAX_KEY], 1);
    while at < MAX_KEY {
        factors[at] = factors[at - 1].wrapping_mul(0x2c1b_3c6d).rotate_left(13) | 1;
        at += 1;
    }
    factors
};

#[inline(always)]
fn term<L: Lane>(value: L, factor: u32) -> u32 {
    ((value.wide() >> 32) as u32)
        .rotate_left(15)
        .wrapping_add(value.wide() as u32)
        .wrapping_mul(factor)
}

impl<'a> Finder<'a> {
    /// For a search that will index about `indexed` positions.
    pub(super) fn new(
        values: Values<'a>,
        prices: &'a Prices,
        near: &'a [usize],
        search: Search,
        indexed: usize,
    ) -> Self {
        let slot_bits =
            MAX_SLOT_BITS.min(indexed.max(1).ilog2() + 1) + u32::from(search.candidates > 1);
        let mut latest = Scratch::new(1 << slot_bits);
        latest.fill(0);
        let parser = Parser {
            bytes: values.bytes(),
            size_bits: values.width.bytes().ilog2(),
            near,
            search,
            latest,
            earlier: Scratch::new(if search.candidates > 1 { values.len() } else { 0 }),
            slot_shift: u32::BITS - slot_bits,
            last_distance: 1,
            done: 0,
            found: Found::default(),
        };
        let key = ((search.key_bits / prices.mean_bits()) as usize).clamp(2, MAX_KEY);
        Self {
            values,
            prices,
            key,
            hashes: Scratch::new(BATCH),
            seen: Scratch::new(BATCH),
            totals: Scratch::new(BATCH + 1),
            parser,
        }
    }

    /// Indexes every `step`th position of a range, without searching it.
    pub(super) fn index(&mut self, range: Range<usize>, step: usize) {
        if step > 1 {
            return with_lane!(self.values.width, |L| for at in range.step_by(step) {
                let terms = self.values.typed::<L>()[at..].iter().zip(&FACTORS[..self.key]);
                let hash = terms
                    .fold(0_u32, |hash, (&value, &factor)| hash.wrapping_add(term(value, factor)));
                self.parser.insert_all(at, &mut [hash], &mut [0]);
            });
        }
        for start in range.clone().step_by(BATCH) {
            let batch = start..range.end.min(start + BATCH);
            self.hash(batch.clone());
            self.parser.insert_all(start, &mut self.hashes[..batch.len()], &mut self.seen);
        }
    }

    /// Finds the matches in a range that lies after all that was indexed.
    pub(super) fn search(&mut self, range: Range<usize>) {
        let mut at = range.start;
        (self.parser.done, self.parser.found.tally.values) =
            (at, self.parser.found.tally.values + range.len());
        while at < range.end {
            let batch = at..range.end.min(at + BATCH);
            self.hash(batch.clone());
            self.prices.running_totals(self.values.part(batch.clone()), &mut self.totals);
            let (entries, totals) = (&mut self.hashes[..batch.len()], &self.totals[..=batch.len()]);
            let count = self.parser.insert_all(at, entries, &mut self.seen);
            at = self.parser.parse(&Batch {
                start: at,
                limit: range.end,
                entries,
                seen: &self.seen[..count],
                totals,
            });
        }
    }

    pub(super) fn finish(mut self) -> Found {
        self.parser.found.tally.matches = self.parser.found.gaps.len();
        self.parser.found
    }

    fn hash(&mut self, batch: Range<usize>) {
        let hashes = &mut self.hashes[..batch.len()];
        hashes.fill(0);
        with_lane!(self.values.width, |L| {
            let values = &self.values.typed::<L>()[batch.start..];
            vectorised!(|_| for (shift, &factor) in
                FACTORS[..self.key.min(values.len())].iter().enumerate()
            {
                for (hash, &value) in hashes.iter_mut().zip(&values[shift..]) {
                    *hash = hash.wrapping_add(term(value, factor));
                }
            });
        });
    }
}

/// Some consecutive positions.
struct Batch<'a> {
    start: usize,
    /// Matches may go on past the batch, up to here.
    limit: usize,
    /// For each position, the latest earlier entry of its slot.
    entries: &'a [u32],
    /// The positions at which that has the same hash.
    seen: &'a [u32],
    /// The price of the batch's values before each position, and then of all.
    totals: &'a [u32],
}

impl Batch<'_> {
    fn end(&self) -> usize {
        self.start + self.entries.len()
    }

    /// The price of some values as literals. Those past the batch are taken to be like those in it.
    #[inline(always)]
    fn price(&self, Range { start, end }: Range<usize>) -> u64 {
        let within =
            self.totals[end.min(self.end()) - self.start] - self.totals[start - self.start];
        match end > self.end() {
            true => u64::from(within) * (end - start) as u64 / (self.end() - start) as u64,
            false => within.into(),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Match {
    length: usize,
    distance: usize,
    saving: u64,
}

/// The search itself, which sees the values as bytes.
struct Parser<'a> {
    bytes: &'a [u8],
    /// The logarithm of the bytes in a value.
    size_bits: u32,
    near: &'a [usize],
    search: Search,
    /// For each slot, its latest entry or zero.
    latest: Scratch<u32>,
    /// For each indexed position, the entry that its own replaced.
    earlier: Scratch<u32>,
    slot_shift: u32,
    last_distance: usize,
    /// Where the last match ended.
    done: usize,
    found: Found,
}

impl Parser<'_> {
    /// Indexes consecutive positions. Each hash gives way to the entry that was in its slot, and the
    /// positions whose hash had been seen are listed. With no branch on that, many look-ups are under way at once.
    #[inline(always)]
    fn insert_all(&mut self, start: usize, hashes: &mut [u32], seen: &mut [u32]) -> usize {
        let (latest, shift, mut count) = (&mut *self.latest, self.slot_shift, 0);
        let mut last = None;
        for (hash, at) in hashes.iter_mut().zip(start as u32..) {
            // Within a run of one value, only the first position is worth finding again.
            if last.replace(*hash) == Some(*hash) {
                *hash = 0;
                continue;
            }
            let check = *hash >> (shift - CHECK_BITS) & CHECK_MASK;
            *hash = std::mem::replace(
                &mut latest[(*hash >> shift) as usize],
                (at + 1) << CHECK_BITS | check,
            );
            seen[count] = at;
            count += usize::from((*hash & CHECK_MASK == check) & (*hash > CHECK_MASK));
        }
        if let Some(earlier) = self.earlier.get_mut(start..start + hashes.len()) {
            earlier.copy_from_slice(hashes);
        }
        count
    }

    /// Takes the matches that begin in a batch, and returns the position to go on from.
    fn parse(&mut self, batch: &Batch) -> usize {
        let mut at = batch.start;
        if self.near.is_empty() && self.search.candidates == 1 {
            // Only where a hash has been seen is there anything to compare.
            for position in batch.seen.iter().map(|&position| position as usize) {
                if position >= at
                    && let own @ Match { saving: 1.., .. } = self.best(batch, position)
                {
                    self.take(batch, position, own);
                    at = position + own.length;
                }
            }
            at = at.max(batch.end());
        }
        while at < batch.end() {
            let own = self.best(batch, at);
            let looks_ahead = self.search.is_lazy && own.length < LONG && at + 1 < batch.end();
            if own.saving == 0 || (looks_ahead && self.best(batch, at + 1).saving > own.saving) {
                at += 1;
                continue;
            }
            self.take(batch, at, own);
            at += own.length;
        }
        self.found.tally.price += batch.price(batch.start..batch.end());
        at
    }

    /// The best match at a position.
    #[inline(always)]
    fn best(&self, batch: &Batch, at: usize) -> Match {
        let (mut best, mut entry) = (Match::default(), batch.entries[at - batch.start]);
        self.consider(batch, at, self.last_distance, REPEAT_BITS, &mut best);
        for &distance in self.near {
            self.consider(batch, at, distance, NEAR_BITS, &mut best);
        }
        for _ in 0..self.search.candidates {
            let Some(from) = ((entry >> CHECK_BITS) as usize).checked_sub(1) else { break };
            self.consider(batch, at, at - from, FAR_BITS + (at - from).ilog2(), &mut best);
            entry = self.earlier.get(from).copied().unwrap_or(0);
        }
        best
    }

    /// Replaces `best` by the match at a distance that costs `bits`, if that saves more. Candidates come
    /// cheapest first, so only a longer one can.
    #[inline(always)]
    fn consider(&self, batch: &Batch, at: usize, distance: usize, bits: u32, best: &mut Match) {
        let Some(from) = at.checked_sub(distance) else { return };
        let own = &self.bytes[at << self.size_bits..batch.limit << self.size_bits];
        let (earlier, next) =
            (&self.bytes[from << self.size_bits..], best.length << self.size_bits);
        if own.get(next) == earlier.get(next) {
            let length = common_prefix(own, earlier) >> self.size_bits;
            let saving = batch.price(at..at + length).saturating_sub((BIT * bits).into());
            if saving > best.saving {
                *best = Match { length, distance, saving };
            }
        }
    }

    /// Records a match, together with any literals before it that it covers too.
    fn take(&mut self, batch: &Batch, at: usize, Match { length, distance, saving }: Match) {
        let (bytes, back) = (self.bytes, distance << self.size_bits);
        let (floor, mut byte) = (self.done.max(distance) << self.size_bits, at << self.size_bits);
        // The low byte of a value is the likeliest to differ.
        let low = byte.wrapping_sub(1 << self.size_bits);
        if byte > floor && bytes[low] == bytes[low - back] {
            while byte > floor && bytes[byte - 1] == bytes[byte - 1 - back] {
                byte -= 1;
            }
        }
        let start = byte.div_ceil(1 << self.size_bits);
        let Found { gaps, lengths, distances, tally } = &mut self.found;
        gaps.push((start - self.done) as u32);
        lengths.push((at + length - start) as u32);
        distances.push(if distance == self.last_distance { 0 } else { distance as u32 });
        let saving = saving + batch.price(start.max(batch.start)..at);
        let low = |at: usize| bytes[at << self.size_bits];
        let is_run = low(at) == low(at + length / 2)
            && low(at) == low(at + length - 1)
            && low(at) == low(at + length / 4);
        tally.saved += saving;
        tally.saved_by_runs += saving * u64::from(is_run && length >= LONG / 4);
        tally.saved_by_phrases += saving * u64::from(!is_run && length < LONG);
        tally.price += batch.price(at..at + length) - batch.price(at..batch.end().min(at + length));
        (self.done, self.last_distance) = (at + length, distance);
    }
}

/// How many of the first bytes of `own` are those of `earlier`, which is no shorter.
#[inline(always)]
fn common_prefix(own: &[u8], earlier: &[u8]) -> usize {
    let (words, rest) = own.as_chunks::<16>();
    for (index, (&a, &b)) in words.iter().zip(earlier.as_chunks().0).enumerate() {
        let differences = u128::from_le_bytes(a) ^ u128::from_le_bytes(b);
        if differences != 0 {
            return 16 * index + differences.trailing_zeros() as usize / 8;
        }
    }
    let done = 16 * words.len();
    done + rest.iter().zip(&earlier[done..]).take_while(|(a, b)| a == b).count()
}
