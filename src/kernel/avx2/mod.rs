//! AVX2 (Haswell, Zen and later): a block is two registers.
//!
//! Nothing here uses `pdep` or `pext`, which are very slow on Zen 1 and 2.

#![allow(unsafe_code)]

mod fields;
mod square;

use std::arch::x86_64::*;

use bytemuck::cast;

use super::shuffles::{bytes_at, ones_before, quarter_starts, shares};
use super::tier::{Bytes, ROW, Table, Window, counting};
use super::uniform::LAYOUTS;
use super::v128::V128;
use super::{Features, Lane, Tier};

type Block = [__m256i; 2];

/// Proof that the CPU has the features of [`Features::Avx2`].
#[derive(Clone, Copy)]
pub(crate) struct Avx2(V128);

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        V128::detect().filter(|_| found).map(Self)
    }
}

/// Evaluates an expression for each of a block's two registers.
macro_rules! both {
    (|$half:ident| $body:expr) => {
        [
            {
                let $half = 0;
                $body
            },
            {
                let $half = 1;
                $body
            },
        ]
    };
}

/// Implements operations that are one instruction a register.
macro_rules! instructions {
    ($($name:ident = $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Block, b: Block) -> Block {
            // SAFETY: `self` proves the CPU features.
            unsafe { both!(|i| $intrinsic(a[i], b[i])) }
        }
    )*};
}

impl Avx2 {
    instructions! {
        xor = _mm256_xor_si256;
        shuffle_each = _mm256_shuffle_epi8;
    }

    /// A register from its halves.
    #[inline(always)]
    fn halves(self, [low, high]: [[u8; 16]; 2]) -> __m256i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm256_set_m128i(cast(high), cast(low)) }
    }

    /// Sixteen bytes from each of four places.
    #[inline(always)]
    fn quarters(self, bytes: &[u8], at: [usize; 4]) -> Block {
        both!(|i| self.halves(both!(|half| bytes_at(bytes, at[2 * i + half]))))
    }

    /// In each quarter of a block, how many of the flags up to each one are set.
    #[inline(always)]
    fn ranks(self, flags: Block) -> Block {
        // A flag is 255. The product with `0x01010101` would sum four of them, and this is that over 255.
        let sums = self.mul_i32(flags, self.splat(0x0403_0201_u32.wrapping_neg()));
        both!(|i| self.carried(sums[i]))
    }

    /// Puts the first bytes, in order, where the mask is set, given its flags and their ranks.
    #[inline(always)]
    fn place(self, mask: u64, [flags, ranks]: [Block; 2], bytes: &Bytes, others: Block) -> Block {
        let own = self.quarters(bytes, ones_before(mask));
        let placed = self.shuffle_each(own, self.add::<u8>(ranks, flags));
        // SAFETY: `self` proves the CPU features.
        unsafe { both!(|i| _mm256_blendv_epi8(others[i], placed[i], flags[i])) }
    }

    /// Sets the top bit of each index of 16 or more, so that a shuffle gives zero for it.
    #[inline(always)]
    fn confine(self, indices: Block) -> Block {
        // SAFETY: `self` proves the CPU features.
        unsafe { both!(|i| _mm256_adds_epu8(indices[i], _mm256_set1_epi8(0x70))) }
    }

    /// Looks the indices up in one row of 16 entries.
    #[inline(always)]
    fn shuffle(self, table: &Table, row: usize, indices: Block) -> Block {
        let row = bytemuck::cast_ref::<_, [__m128i; 16]>(&table.entries)[row];
        // SAFETY: `self` proves the CPU features.
        unsafe { both!(|i| _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(row), indices[i])) }
    }
}

/// The shuffle that parts sixteen bytes by their places.
const EVENS_FIRST: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];

// SAFETY: only `detect` makes one, after asking the CPU.
unsafe impl Tier for Avx2 {
    type Block = Block;

    const FEATURES: Features = Features::Avx2;
    const LOOKS_UP_BY_ROWS: bool = true;

    instructions! {
        and = _mm256_and_si256;
        or = _mm256_or_si256;
        sub = _mm256_sub_epi8;
        min = _mm256_min_epu8;
        mul_i32 = _mm256_mullo_epi32;
        mul_add_i16 = _mm256_madd_epi16;
        shr_i32 = _mm256_srav_epi32;
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 CPU has the instruction, and it faults on no address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }

    #[inline(always)]
    fn splat<L: Lane>(self, value: L) -> Block {
        // SAFETY: `self` proves the CPU features.
        let register = unsafe {
            match L::BYTES {
                1 => _mm256_set1_epi8(value.signed() as i8),
                2 => _mm256_set1_epi16(value.signed() as i16),
                4 => _mm256_set1_epi32(value.signed() as i32),
                _ => _mm256_set1_epi64x(value.signed()),
            }
        };
        [register; 2]
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: Block, b: Block) -> Block {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            both!(|i| match L::BYTES {
                1 => _mm256_add_epi8(a[i], b[i]),
                2 => _mm256_add_epi16(a[i], b[i]),
                4 => _mm256_add_epi32(a[i], b[i]),
                _ => _mm256_add_epi64(a[i], b[i]),
            })
        }
    }

    #[inline(always)]
    fn exceeds(self, a: Block, b: Block, lower: Block) -> Block {
        // SAFETY: `self` proves the CPU features.
        unsafe { both!(|i| _mm256_cmpgt_epi8(_mm256_subs_epi8(a[i], b[i]), lower[i])) }
    }

    #[inline(always)]
    fn at_least(self, block: Block, bound: u8) -> u64 {
        let bounds = self.splat(bound);
        let least = self.min(block, bounds);
        // SAFETY: `self` proves the CPU features.
        let [low, high] =
            unsafe { both!(|i| _mm256_movemask_epi8(_mm256_cmpeq_epi8(least[i], bounds[i]))) };
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    #[inline(always)]
    fn is_zero(self, block: Block) -> bool {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            _mm256_testz_si256(_mm256_or_si256(block[0], block[1]), _mm256_set1_epi8(-1)) == 1
        }
    }

    #[inline(always)]
    fn spread(self, mask: u64) -> Block {
        let owners: Block =
            cast([[0_u8; 8], [1; 8], [2; 8], [3; 8], [4; 8], [5; 8], [6; 8], [7; 8]]);
        let (masks, bits) = (self.splat(mask), self.splat(0x8040_2010_0804_0201_u64));
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let own = self.and(both!(|i| _mm256_shuffle_epi8(masks[i], owners[i])), bits);
            both!(|i| _mm256_cmpeq_epi8(own[i], bits[i]))
        }
    }

    #[inline(always)]
    fn look_up_within<const N: usize>(
        self,
        tables: &[Table; N],
        len: usize,
        mut indices: Block,
    ) -> [Block; N] {
        let mut found = [self.splat(0_u8); N];
        if len <= ROW {
            for i in 0..N {
                found[i] = self.shuffle(&tables[i], 0, indices);
            }
            return found;
        } else if len <= 2 * ROW {
            let (low, high) = (self.confine(indices), self.sub(indices, self.splat(ROW as u8)));
            for i in 0..N {
                found[i] =
                    self.or(self.shuffle(&tables[i], 0, low), self.shuffle(&tables[i], 1, high));
            }
            return found;
        }
        for row in 0..len.min(256).div_ceil(ROW) {
            for i in 0..N {
                found[i] = self.or(found[i], self.shuffle(&tables[i], row, self.confine(indices)));
            }
            indices = self.sub(indices, self.splat(ROW as u8));
        }
        found
    }

    #[inline(always)]
    fn look_up_row(self, table: &Table, indices: Block) -> Block {
        self.shuffle(table, 0, indices)
    }

    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Bytes, ones: &Bytes, out: &mut Bytes) {
        let (flags, before) = (self.spread(mask), ones_before(mask));
        let (ranks, places) = (self.ranks(flags), self.load(&const { counting(0, 1) }));
        let zeros = self.quarters(zeros, [0, 16 - before[1], 32 - before[2], 48 - before[3]]);
        let zeros = self.shuffle_each(zeros, self.sub([places[0]; 2], ranks));
        *out = cast(self.place(mask, [flags, ranks], ones, zeros));
    }

    #[inline(always)]
    fn expand(self, mask: u64, bytes: &Bytes, others: Block) -> Block {
        let flags = self.spread(mask);
        self.place(mask, [flags, self.ranks(flags)], bytes, others)
    }

    #[inline(always)]
    fn deposit(self, mask: u64, bits: u64) -> Block {
        let (flags, own) = (self.spread(mask), self.spread(shares(bits, ones_before(mask))));
        self.and(self.shuffle_each(own, self.add::<u8>(self.ranks(flags), flags)), flags)
    }

    #[inline(always)]
    fn select(self, mask: u64, bytes: &Bytes, out: &mut Bytes) {
        self.0.select(mask, bytes, out);
    }

    #[inline(always)]
    fn partition(self, mask: u64, bytes: &Bytes, zeros: &mut Bytes, ones: &mut Bytes) {
        self.0.partition(mask, bytes, zeros, ones);
    }

    #[inline(always)]
    fn unpack(self, widths: &Bytes, window: &Window, skip: usize) -> (Block, usize) {
        let ([a, b, c, d, end], widths) = (quarter_starts(widths, skip), self.load(widths));
        (both!(|i| self.unpack_register(widths[i], window, [[a, b], [c, d]][i])), end - skip)
    }

    #[inline(always)]
    fn unpack_uniform(self, width: usize, packed: &Bytes) -> Block {
        let layout = &LAYOUTS[width];
        let (dwords, down, up): (Block, Block, Block) =
            (cast(layout.dwords), cast(layout.down), cast(layout.up));
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let words: Block = both!(|i| cast(bytes_at::<32>(packed, i * (width / 2 * 8))));
            let next = self.add::<u32>(dwords, self.splat(2_u32));
            let low = both!(|i| _mm256_permutevar8x32_epi32(words[i], dwords[i]));
            let high = both!(|i| _mm256_permutevar8x32_epi32(words[i], next[i]));
            self.or(
                self.and(both!(|i| _mm256_srlv_epi64(low[i], down[i])), cast(layout.low)),
                self.and(both!(|i| _mm256_sllv_epi64(high[i], up[i])), cast(layout.high)),
            )
        }
    }

    #[inline(always)]
    fn pack_uniform(self, width: usize, fields: Block) -> Block {
        let (layout, zero) = (&LAYOUTS[width], self.splat(0_u8));
        let (down, up, last_rows): (Block, Block, Block) =
            (cast(layout.down), cast(layout.up), cast(layout.last_dwords));
        let (low, high) = (self.and(fields, cast(layout.low)), self.and(fields, cast(layout.high)));
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let high = self.shift_in::<8>(zero, both!(|i| _mm256_srlv_epi64(high[i], up[i])));
            let mut totals = self.xor(both!(|i| _mm256_sllv_epi64(low[i], down[i])), high);
            totals = self.xor(totals, both!(|i| _mm256_slli_si256::<8>(totals[i])));
            let halves = both!(|i| _mm256_permute4x64_epi64::<0b01_01_01_01>(totals[i]));
            totals = self.xor(totals, both!(|i| _mm256_blend_epi32::<0x0f>(halves[i], zero[i])));
            totals[1] = _mm256_xor_si256(totals[1], _mm256_permute4x64_epi64::<0xff>(totals[0]));
            let ends = both!(|i| _mm256_blendv_epi8(
                _mm256_permutevar8x32_epi32(totals[0], last_rows[i]),
                _mm256_permutevar8x32_epi32(totals[1], last_rows[i]),
                last_rows[i]
            ));
            self.xor(ends, self.shift_in::<8>(zero, ends))
        }
    }

    #[inline(always)]
    fn pack(self, widths: Block, fields: Block) -> ([u64; 8], [u64; 8]) {
        // SAFETY: `self` proves the CPU features.
        let lengths = unsafe { both!(|i| _mm256_sad_epu8(widths[i], _mm256_setzero_si256())) };
        (cast(both!(|i| self.pack_register(widths[i], fields[i]))), cast(lengths))
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: Block, b: Block) -> [Block; 2] {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            both!(|i| {
                let (low, high) = match L::BYTES {
                    1 => (_mm256_unpacklo_epi8(a[i], b[i]), _mm256_unpackhi_epi8(a[i], b[i])),
                    _ => (_mm256_unpacklo_epi32(a[i], b[i]), _mm256_unpackhi_epi32(a[i], b[i])),
                };
                [
                    _mm256_permute2x128_si256::<0x20>(low, high),
                    _mm256_permute2x128_si256::<0x31>(low, high),
                ]
            })
        }
    }

    #[inline(always)]
    fn unzip(self, a: Block, b: Block) -> [Block; 2] {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let [a, b] =
                both!(|j| both!(|i| _mm256_shuffle_epi8([a, b][j][i], cast([EVENS_FIRST; 2]))));
            let evens = [_mm256_unpacklo_epi64(a[0], a[1]), _mm256_unpacklo_epi64(b[0], b[1])];
            let odds = [_mm256_unpackhi_epi64(a[0], a[1]), _mm256_unpackhi_epi64(b[0], b[1])];
            both!(|j| both!(|i| _mm256_permute4x64_epi64::<0b11_01_10_00>([evens, odds][j][i])))
        }
    }

    #[inline(always)]
    fn transpose(self, rows: [&Bytes; 16], mut columns: [&mut Bytes; 16]) {
        self.transpose_eighth::<0, 0>(&rows, &mut columns);
        self.transpose_eighth::<1, 0>(&rows, &mut columns);
        self.transpose_eighth::<0, 1>(&rows, &mut columns);
        self.transpose_eighth::<1, 1>(&rows, &mut columns);
        self.transpose_eighth::<0, 2>(&rows, &mut columns);
        self.transpose_eighth::<1, 2>(&rows, &mut columns);
        self.transpose_eighth::<0, 3>(&rows, &mut columns);
        self.transpose_eighth::<1, 3>(&rows, &mut columns);
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: Block, block: Block) -> Block {
        let back_32 = [before[1], block[0]];
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let back_16 = both!(|i| _mm256_permute2x128_si256::<0x21>(back_32[i], block[i]));
            both!(|i| match N {
                1 => _mm256_alignr_epi8::<15>(block[i], back_16[i]),
                2 => _mm256_alignr_epi8::<14>(block[i], back_16[i]),
                4 => _mm256_alignr_epi8::<12>(block[i], back_16[i]),
                8 => _mm256_alignr_epi8::<8>(block[i], back_16[i]),
                16 => back_16[i],
                _ => back_32[i],
            })
        }
    }
}
