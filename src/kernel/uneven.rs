//! The rest of the work for buckets that start anywhere and have any size, as Golomb's do.
//!
//! An offset in such a bucket is in truncated binary: one up to the bucket's *last short* offset is
//! written as it is, and each larger word stands for two offsets, which a *last bit* tells apart.

use super::offsets::{self, from_planes, look_up};
use super::tier::{Bytes, Table, first_bits};
use super::{BLOCK, BitReader, Lane, Tier};

/// The first values and the last short offsets of a codebook's buckets, a table for each byte.
pub(super) struct Uneven<'a, const BYTES: usize> {
    pub(super) firsts: &'a [Table; BYTES],
    pub(super) last_shorts: &'a [Table; BYTES],
}

impl<const BYTES: usize> Uneven<'_, BYTES> {
    #[inline(always)]
    fn buckets<T: Tier, L: Lane>(&self, tier: T, base: L, symbols: T::Block) -> [[L; BLOCK]; 2] {
        let [mut firsts, mut last_shorts] = [[L::ZERO; BLOCK]; 2];
        from_planes(tier, look_up(tier, self.firsts, symbols), base, &mut firsts);
        from_planes(tier, look_up(tier, self.last_shorts, symbols), L::ZERO, &mut last_shorts);
        [firsts, last_shorts]
    }

    /// Splits a block of values into the byte planes of their words, and returns the widths (0 or
    /// 1) and the values of their last bits.
    #[inline(always)]
    pub(super) fn split<T: Tier, L: Lane>(
        &self,
        tier: T,
        (base, symbols): (L, T::Block),
        values: &[L; BLOCK],
        planes: &mut [Bytes],
    ) -> [Bytes; 2] {
        let [mut words, last_shorts] = self.buckets(tier, base, symbols);
        let [mut longs, mut bits] = [[0; BLOCK]; 2];
        for i in 0..BLOCK {
            let offset = values[i].minus(words[i]);
            let excess = offset.max(last_shorts[i]).minus(last_shorts[i]);
            words[i] = offset.minus(excess >> 1);
            longs[i] = u8::from(excess != L::ZERO);
            bits[i] = !excess.wide() as u8;
        }
        offsets::to_planes(&words, L::ZERO, planes);
        [longs, bits]
    }

    /// Reads the last bits of a block's first `count` words, and turns the words into values.
    #[inline(always)]
    pub(super) fn join<T: Tier, L: Lane>(
        &self,
        tier: T,
        (base, symbols): (L, T::Block),
        (words, count): (&mut [L; BLOCK], usize),
        input: &mut BitReader,
    ) {
        let [firsts, last_shorts] = self.buckets(tier, base, symbols);
        let mut longs = [0; BLOCK];
        for i in 0..BLOCK {
            longs[i] = u8::from(words[i] > last_shorts[i]);
        }
        let longs = tier.and(tier.load(&longs), tier.spread(first_bits(count)));
        let [bits] = offsets::read(tier, longs, [tier.splat(0_u8)], input);
        let mut lacks = [L::ZERO; BLOCK];
        from_planes(tier, [tier.sub(longs, bits)], L::ZERO, &mut lacks);
        for i in 0..BLOCK {
            let excess = words[i].max(last_shorts[i]).minus(last_shorts[i]);
            words[i] = firsts[i].plus(words[i]).plus(excess).minus(lacks[i]);
        }
    }
}
