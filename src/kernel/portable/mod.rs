//! Plain Rust for any CPU. It is also the oracle that the other tiers are tested against.
//!
//! Few CPUs need it, so its longer operations are calls: that keeps every kernel's portable copy small.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::tier::{Bytes, Table, Window};
use super::{BLOCK, Features, Lane, Tier};

/// A block, aligned for lanes of any type.
type Block = [u64; 8];

/// Needs nothing of the CPU.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

/// Applies `operation` to each pair of lanes.
#[inline(always)]
fn lanewise<L: bytemuck::Pod>(mut a: Block, b: Block, operation: impl Fn(L, L) -> L) -> Block {
    for (a, &b) in cast_slice_mut(&mut a).iter_mut().zip(cast_slice(&b)) {
        *a = operation(*a, b);
    }
    a
}

/// A one in each byte of a word.
const ONES: u64 = u64::MAX / 0xff;

/// For each mask of eight bits, where each byte comes from among eight zeros followed by eight ones.
static SOURCES: [[u8; 8]; 256] = {
    let mut sources = [[0; 8]; 256];
    let mut at: usize = 0;
    while at < 256 * 8 {
        let (mask, bit) = (at / 8, at % 8);
        let ones = (mask & ((1 << bit) - 1)).count_ones() as u8;
        sources[mask][bit] = if mask >> bit & 1 == 1 { 8 + ones } else { bit as u8 - ones };
        at += 1;
    }
    sources
};

/// A one in each byte whose bit is set in the mask.
#[inline(always)]
fn flags(mask: u8) -> u64 {
    (((u64::from(mask) * ONES) & 0x8040_2010_0804_0201) + 0x7f * ONES) >> 7 & ONES
}

// SAFETY: every CPU has the baseline.
#[allow(unsafe_code)]
unsafe impl Tier for Portable {
    type Block = Block;

    const FEATURES: Features = Features::Baseline;

    #[inline(always)]
    fn splat<L: Lane>(self, value: L) -> Block {
        [value.wide() * (u64::MAX / L::MAX.wide()); 8]
    }

    #[inline(always)]
    fn and(self, a: Block, b: Block) -> Block {
        lanewise(a, b, |a: u64, b| a & b)
    }

    #[inline(always)]
    fn or(self, a: Block, b: Block) -> Block {
        lanewise(a, b, |a: u64, b| a | b)
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: Block, b: Block) -> Block {
        lanewise(a, b, L::plus)
    }

    #[inline(always)]
    fn sub(self, a: Block, b: Block) -> Block {
        lanewise(a, b, u8::wrapping_sub)
    }

    #[inline(always)]
    fn min(self, a: Block, b: Block) -> Block {
        lanewise(a, b, u8::min)
    }

    #[inline(never)]
    fn exceeds(self, a: Block, b: Block, lower: Block) -> Block {
        lanewise(lanewise(a, b, i8::saturating_sub), lower, |gap: i8, lower| -i8::from(gap > lower))
    }

    #[inline(never)]
    fn mul_i32(self, a: Block, b: Block) -> Block {
        lanewise(a, b, i32::wrapping_mul)
    }

    #[inline(never)]
    fn mul_add_i16(self, a: Block, b: Block) -> Block {
        lanewise(a, b, |a: i32, b| {
            (i32::from(a as i16) * i32::from(b as i16)).wrapping_add((a >> 16) * (b >> 16))
        })
    }

    #[inline(never)]
    fn shr_i32(self, a: Block, amounts: Block) -> Block {
        lanewise(a, amounts, |a: i32, amount| a.wrapping_shr(amount as u32))
    }

    #[inline(never)]
    fn at_least(self, block: Block, bound: u8) -> u64 {
        let flags = lanewise(block, block, |byte: u8, _| u8::from(byte >= bound));
        // The product gathers the eight flags in its top byte.
        cast(flags.map(|word| (word.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8))
    }

    #[inline(always)]
    fn is_zero(self, block: Block) -> bool {
        block.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(never)]
    fn spread(self, mask: u64) -> Block {
        mask.to_le_bytes().map(|mask| flags(mask) * 0xff)
    }

    #[inline(never)]
    fn look_up_within<const N: usize>(
        self,
        tables: &[Table; N],
        _: usize,
        indices: Block,
    ) -> [Block; N] {
        let mut found = [[0; BLOCK]; N];
        for (at, index) in self.bytes(indices).into_iter().enumerate() {
            for (found, table) in found.iter_mut().zip(tables) {
                found[at] = table.entries[usize::from(index)];
            }
        }
        found.map(cast)
    }

    fn merge(self, mask: u64, zeros: &Bytes, ones: &Bytes, out: &mut Bytes) {
        let (mut zeros, mut ones) = (&zeros[..], &ones[..]);
        for (out, mask) in out.as_chunks_mut::<8>().0.iter_mut().zip(mask.to_le_bytes()) {
            let both: [u8; 16] = cast([zeros.as_chunks::<8>().0[0], ones.as_chunks().0[0]]);
            for (out, source) in out.iter_mut().zip(&SOURCES[usize::from(mask)]) {
                *out = both[usize::from(source % 16)];
            }
            let set = (flags(mask).wrapping_mul(ONES) >> 56) as usize;
            (zeros, ones) = (&zeros[8 - set..], &ones[set..]);
        }
    }

    fn deposit(self, mask: u64, bits: u64) -> Block {
        self.expand(mask, &self.bytes(self.spread(bits)), [0; 8])
    }

    fn select(self, mask: u64, bytes: &Bytes, out: &mut Bytes) {
        let mut at = 0;
        for (bit, &byte) in bytes.iter().enumerate() {
            out[at % BLOCK] = byte;
            at += (mask >> bit & 1) as usize;
        }
    }

    fn unpack(self, widths: &Bytes, window: &Window, skip: usize) -> (Block, usize) {
        let mut fields = [[0_u8; 8]; 8];
        let mut at = skip;
        for (fields, widths) in fields.iter_mut().zip(self.load(widths)) {
            let mut bits =
                (u128::from_le_bytes(window[at / 8..].as_chunks().0[0]) >> (at % 8)) as u64;
            for (field, width) in fields.iter_mut().zip(widths.to_le_bytes()) {
                *field = (bits & ((1 << width) - 1)) as u8;
                bits >>= width;
            }
            at += (widths.wrapping_mul(ONES) >> 56) as usize;
        }
        (cast(fields), at - skip)
    }

    fn pack(self, widths: Block, fields: Block) -> ([u64; 8], [u64; 8]) {
        let words = lanewise(widths, fields, |widths: u64, fields| {
            let pairs = widths.to_be_bytes().into_iter().zip(fields.to_be_bytes());
            pairs.fold(0, |word, (width, field)| {
                word << width | u64::from(field) & ((1 << width) - 1)
            })
        });
        (words, widths.map(|widths| widths.wrapping_mul(ONES) >> 56))
    }

    #[inline(never)]
    fn zip<L: Lane>(self, a: Block, b: Block) -> [Block; 2] {
        let mut zipped = [[0; 8]; 2];
        let pairs: &mut [[L; 2]] = cast_slice_mut(&mut zipped);
        for ((pair, &a), &b) in pairs.iter_mut().zip(cast_slice(&a)).zip(cast_slice(&b)) {
            *pair = [a, b];
        }
        zipped
    }

    #[inline(never)]
    fn unzip(self, a: Block, b: Block) -> [Block; 2] {
        let pairs: [u16; BLOCK] = cast([a, b]);
        cast([pairs.map(|pair| pair as u8), pairs.map(|pair| (pair >> 8) as u8)])
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: Block, block: Block) -> Block {
        let both: [u8; 2 * BLOCK] = cast([before, block]);
        self.load(&both[BLOCK - N..].as_chunks().0[0])
    }
}
