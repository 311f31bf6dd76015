//! Finds the narrowest bucket that holds a value.
//!
//! Near the centre, a table has the answer. Farther out, a coarser one has a guess, which is checked.
//! If that is wrong, a search follows.

use std::cmp::Reverse;
use std::ops::Range;

use super::GROUP;
use super::book::ModelBucket;
use crate::kernel::Width;
use crate::plain::rarely;

/// How many values are near the centre.
const NEAR: usize = 1 << 14;
const NEAR_DISTANCES: Range<i64> = -(NEAR as i64 / 2)..NEAR as i64 / 2;

/// A cell is a distance's sign, and as a float, five bits of its exponent and seven of its fraction.
const CELLS: usize = 1 << 13;

/// The bits of a distance that an `f64` can be given without a conversion, which AVX2 lacks.
const DISTANCE_BITS: u32 = 51;

/// Values that lie in the same buckets, as distances from the centre.
#[derive(Clone, Copy, Default)]
struct Interval {
    first: i64,
    /// The last value less the first.
    span: u64,
}

#[derive(Clone)]
pub(super) struct BucketFinder {
    width: Width,
    /// The value with the shortest word.
    centre: u64,
    /// The low bits of a distance that its cell does not depend on.
    shift: u32,
    /// In rising order, each with its narrowest bucket. They hold every value.
    intervals: Vec<(Interval, u8)>,
    /// The bucket of each near value, by its low bits.
    near: [u8; NEAR],
    /// For each cell, the bucket that is likeliest to hold a value of it.
    guesses: [u8; CELLS],
    /// For each bucket, its longest interval.
    cores: [Interval; 256],
}

impl BucketFinder {
    /// The first bucket must hold every value. `totals` has the bits of each one's words.
    pub(super) fn new(buckets: &[ModelBucket], totals: &[u8], width: Width) -> Self {
        let centre =
            buckets.iter().zip(totals).min_by_key(|own| own.1).map_or(0, |own| own.0.first);
        let edges = buckets[1..].iter().flat_map(|own| [own.first, own.last().wrapping_add(1)]);
        let mut firsts: Vec<i64> = edges.map(|edge| width.offset(edge, centre) as i64).collect();
        let reach = firsts.iter().map(|first| u64::BITS - first.unsigned_abs().leading_zeros());
        let shift = reach.max().unwrap_or(0).saturating_sub(DISTANCE_BITS);
        let least = width.extended(width.sign()) as i64;
        firsts.extend([least, 0]);
        firsts.sort_unstable();
        firsts.dedup();
        let interval = |(&first, last): (&i64, i64)| {
            let value = centre.wrapping_add_signed(first);
            let holders = (0..buckets.len()).filter(|&at| buckets[at].holds(value, width));
            let symbol = holders.min_by_key(|&at| buckets[at].width).unwrap_or(0);
            (Interval { first, span: last.abs_diff(first) }, symbol as u8)
        };
        let lasts = firsts[1..].iter().map(|next| next - 1).chain([!least]);
        let intervals: Vec<_> = firsts.iter().zip(lasts).map(interval).collect();

        // A bucket with no interval is never guessed, but the escape is, in the cells of no other.
        let (mut order, mut cores) = (intervals.clone(), [Interval::default(); 256]);
        order.sort_by_key(|&(own, symbol)| (Reverse(totals[usize::from(symbol)]), own.span));
        order.iter().for_each(|&(own, symbol)| cores[usize::from(symbol)] = own);
        let guesses = [order[0].1; CELLS];
        let mut finder = Self { width, centre, shift, intervals, near: [0; NEAR], guesses, cores };
        // Those with the shortest words come last, and so win the cells that they share.
        for (Interval { first, span }, symbol) in order.into_iter().filter(|own| own.1 != 0) {
            let [a, b] = [first, first.wrapping_add_unsigned(span)].map(|end| finder.rank(end));
            for rank in (a.min(b)..=a.max(b)).take(CELLS) {
                finder.guesses[cell(rank)] = symbol;
            }
        }
        for distance in NEAR_DISTANCES {
            let value = finder.value(distance);
            finder.near[value as usize % NEAR] = finder.symbol(value);
        }
        finder
    }

    /// The value less the centre. AVX2 has no shift that would extend its sign.
    #[inline(always)]
    pub(super) fn distance(&self, value: u64) -> i64 {
        let sign = self.width.sign();
        self.width.minus(value, self.centre ^ sign).wrapping_sub(sign) as i64
    }

    /// The top bits of a distance and a half, as a float. Only guesses depend on it.
    #[inline(always)]
    fn rank(&self, distance: i64) -> u64 {
        /// A float whose last bit is worth 1.
        const BASE: f64 = (3_u64 << DISTANCE_BITS) as f64;

        let raised = (distance as u64 ^ 1 << 63) >> self.shift;
        let bits = raised.wrapping_add(BASE.to_bits().wrapping_sub(1 << 63 >> self.shift));
        (f64::from_bits(bits) - BASE + 0.5).to_bits() >> 45
    }

    #[inline(always)]
    pub(super) fn symbol(&self, value: u64) -> u8 {
        let distance = self.distance(value);
        self.check(self.guesses[cell(self.rank(distance))], distance)
    }

    /// Finds the symbols of a list of at most a [`GROUP`], given its [`Self::range`].
    #[inline(always)]
    pub(super) fn find(
        &self,
        values: &[u64],
        (least, most): (i64, i64),
        symbols: &mut [u8; GROUP],
    ) {
        if NEAR_DISTANCES.contains(&least) && NEAR_DISTANCES.contains(&most) {
            for (symbol, &value) in symbols.iter_mut().zip(values) {
                *symbol = self.near[value as usize % NEAR];
            }
            return;
        }
        let (mut distances, mut cells) = ([0; GROUP], [0; GROUP]);
        for ((&value, distance), own) in values.iter().zip(&mut distances).zip(&mut cells) {
            *distance = self.distance(value);
            *own = cell(self.rank(*distance));
        }
        for at in 0..values.len().min(GROUP) {
            symbols[at] = self.check(self.guesses[cells[at] % CELLS], distances[at]);
        }
    }

    /// The least and the greatest distance of some values.
    #[inline(always)]
    pub(super) fn range(&self, values: &[u64]) -> (i64, i64) {
        let distances = values.iter().map(|&value| self.distance(value));
        distances.fold((i64::MAX, i64::MIN), |(least, most), own| (own.min(least), own.max(most)))
    }

    #[inline(always)]
    fn check(&self, guess: u8, distance: i64) -> u8 {
        let core = &self.cores[usize::from(guess)];
        if distance.wrapping_sub(core.first) as u64 <= core.span {
            return guess;
        }
        rarely();
        self.intervals[self.intervals.partition_point(|own| own.0.first <= distance) - 1].1
    }

    /// The value at a distance.
    #[inline(always)]
    pub(super) fn value(&self, distance: i64) -> u64 {
        self.centre.wrapping_add_signed(distance)
    }
}

#[inline(always)]
fn cell(rank: u64) -> usize {
    (rank & 0xfff | rank >> 18 << 12) as usize
}
