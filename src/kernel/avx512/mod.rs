//! AVX-512 with VBMI2 (Ice Lake, Zen 4 and later): a block is one register.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::bits::{MAX_SETS, Totals};
use super::shuffles::{FIELD_MASKS, bytes_at};
use super::tier::{Bytes, Packed, Table, Window, counting, interleave};
use super::uniform::LAYOUTS;
use super::{BLOCK, Features, Lane, Tier};

/// Proof that the CPU has the features of [`Features::Avx512`].
#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let found = super::avx2::Avx2::detect().is_some()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq");
        found.then_some(Self(()))
    }

    /// The low `widths` bits of each byte.
    #[inline(always)]
    fn fields(self, widths: __m512i, bytes: __m512i) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm512_and_si512(bytes, _mm512_shuffle_epi8(cast([FIELD_MASKS; 4]), widths)) }
    }

    /// For lanes of 64 bits that each fit a byte, the sum of those before each. The first has the sum of all instead.
    #[inline(always)]
    fn sums_before(self, lengths: __m512i) -> __m512i {
        const LANES: [[u8; 8]; 8] = [[0, 8, 16, 24, 32, 40, 48, 56]; 8];
        const EARLIER_LANES: u64 = u64::from_le_bytes([0xff, 1, 3, 7, 15, 31, 63, 127]);
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let earlier = _mm512_maskz_permutexvar_epi8(EARLIER_LANES, cast(LANES), lengths);
            _mm512_sad_epu8(earlier, _mm512_setzero_si512())
        }
    }
}

/// Indices into two blocks that interleave their lanes of `size` bytes, from byte `start` of each.
const fn zip_indices(size: usize, start: usize) -> Bytes {
    let mut indices = [0; BLOCK];
    let mut at = 0;
    while at < BLOCK {
        let lane = at / size;
        indices[at] = (lane % 2 * BLOCK + start + lane / 2 * size + at % size) as u8;
        at += 1;
    }
    indices
}

/// For each block of numbers of `size` bytes, where their bytes lie in two blocks that hold their lowest `half`
/// bytes, and their next.
const fn join_indices(half: usize, size: usize) -> [Bytes; 8] {
    let mut indices = [[0; BLOCK]; 8];
    let mut at = 0;
    while at < 8 * BLOCK {
        let (number, byte) = (at / size, at % size);
        indices[at / BLOCK][at % BLOCK] =
            (byte / half % 2 * BLOCK + (number * half + byte % half) % BLOCK) as u8;
        at += 1;
    }
    indices
}

/// Implements operations that are one instruction.
macro_rules! instructions {
    ($($name:ident = $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, a: __m512i, b: __m512i) -> __m512i {
            // SAFETY: `self` proves the CPU features.
            unsafe { $intrinsic(a, b) }
        }
    )*};
}

// SAFETY: only `detect` makes one, after asking the CPU.
unsafe impl Tier for Avx512 {
    type Block = __m512i;

    const FEATURES: Features = Features::Avx512;
    const MOVES_BYTES_AT_ONCE: bool = true;
    const UNPACKS_AT_ONCE: bool = true;

    instructions! {
        and = _mm512_and_si512;
        or = _mm512_or_si512;
        sub = _mm512_sub_epi8;
        min = _mm512_min_epu8;
        mul_i32 = _mm512_mullo_epi32;
        mul_add_i16 = _mm512_madd_epi16;
        shr_i32 = _mm512_srav_epi32;
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 CPU has the instruction, and it faults on no address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }

    #[inline(always)]
    fn splat<L: Lane>(self, value: L) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match L::BYTES {
                1 => _mm512_set1_epi8(value.signed() as i8),
                2 => _mm512_set1_epi16(value.signed() as i16),
                4 => _mm512_set1_epi32(value.signed() as i32),
                _ => _mm512_set1_epi64(value.signed()),
            }
        }
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match L::BYTES {
                1 => _mm512_add_epi8(a, b),
                2 => _mm512_add_epi16(a, b),
                4 => _mm512_add_epi32(a, b),
                _ => _mm512_add_epi64(a, b),
            }
        }
    }

    #[inline(always)]
    fn exceeds(self, a: __m512i, b: __m512i, lower: __m512i) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm512_movm_epi8(_mm512_cmpgt_epi8_mask(_mm512_subs_epi8(a, b), lower)) }
    }

    #[inline(always)]
    fn at_least(self, block: __m512i, bound: u8) -> u64 {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm512_cmpge_epu8_mask(block, self.splat(bound)) }
    }

    #[inline(always)]
    fn spread(self, mask: u64) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm512_movm_epi8(mask) }
    }

    #[inline(always)]
    fn look_up_within<const N: usize>(
        self,
        tables: &[Table; N],
        len: usize,
        indices: __m512i,
    ) -> [__m512i; N] {
        let mut found = [indices; N];
        for (found, table) in found.iter_mut().zip(tables) {
            let quarters: &[__m512i; 4] = bytemuck::cast_ref(&table.entries);
            // SAFETY: `self` proves the CPU features.
            *found = unsafe {
                if len <= BLOCK {
                    _mm512_permutexvar_epi8(indices, quarters[0])
                } else {
                    let low = _mm512_permutex2var_epi8(quarters[0], indices, quarters[1]);
                    let high = _mm512_permutex2var_epi8(quarters[2], indices, quarters[3]);
                    _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), low, high)
                }
            };
        }
        found
    }

    #[inline(always)]
    fn look_up_row(self, table: &Table, indices: __m512i) -> __m512i {
        let row = bytemuck::cast_ref::<_, [__m128i; 16]>(&table.entries)[0];
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm512_shuffle_epi8(_mm512_broadcast_i32x4(row), indices) }
    }

    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Bytes, ones: &Bytes, out: &mut Bytes) {
        // SAFETY: `self` proves the CPU features.
        *out = cast(unsafe {
            let zeros = self.load(zeros);
            let placed = _mm512_mask_expand_epi8(zeros, !mask, zeros);
            _mm512_mask_expand_epi8(placed, mask, self.load(ones))
        });
    }

    #[inline(always)]
    fn expand(self, mask: u64, bytes: &Bytes, others: __m512i) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm512_mask_expand_epi8(others, mask, self.load(bytes)) }
    }

    #[inline(always)]
    fn deposit(self, mask: u64, bits: u64) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        self.spread(unsafe { _pdep_u64(bits, mask) })
    }

    #[inline(always)]
    fn select(self, mask: u64, bytes: &Bytes, out: &mut Bytes) {
        let bytes = self.load(bytes);
        // Zen 4 is slow at the forms that store, and those that zero wait for their destination.
        // SAFETY: `self` proves the CPU features.
        *out = cast(unsafe { _mm512_mask_compress_epi8(bytes, mask, bytes) });
    }

    #[inline(always)]
    fn unpack(self, widths: &Bytes, window: &Window, skip: usize) -> (__m512i, usize) {
        let widths = self.load(widths);
        // SAFETY: `self` proves the CPU features.
        unsafe {
            // Each 64-bit lane makes eight fields, whose bits begin after those of the lanes before it.
            let sums = self.sums_before(_mm512_sad_epu8(widths, _mm512_setzero_si512()));
            let starts = self.add::<u64>(_mm512_maskz_mov_epi64(!1, sums), self.splat(skip as u64));
            let words = _mm512_srli_epi64::<6>(starts);
            let low = _mm512_permutexvar_epi64(words, self.load(&bytes_at(window, 0)));
            let high = _mm512_permutexvar_epi64(words, self.load(&bytes_at(window, 8)));
            let bits = _mm512_shrdv_epi64(low, high, starts);
            let within = _mm512_mullo_epi64(widths, self.splat(0x0101_0101_0101_0100_u64));
            let bytes = _mm512_multishift_epi64_epi8(within, bits);
            (self.fields(widths, bytes), cast::<_, [u64; 8]>(sums)[0] as usize)
        }
    }

    #[inline(always)]
    fn unpack_uniform(self, width: usize, packed: &Bytes) -> __m512i {
        let (layout, packed) = (&LAYOUTS[width], self.load(packed));
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let next = _mm512_add_epi64(cast(layout.words), self.splat(1_u64));
            let low = _mm512_permutexvar_epi64(cast(layout.words), packed);
            let high = _mm512_permutexvar_epi64(next, packed);
            self.or(
                self.and(_mm512_srlv_epi64(low, cast(layout.down)), cast(layout.low)),
                self.and(_mm512_sllv_epi64(high, cast(layout.up)), cast(layout.high)),
            )
        }
    }

    #[inline(always)]
    fn pack_uniform(self, width: usize, fields: __m512i) -> __m512i {
        let layout = &LAYOUTS[width];
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let zero = _mm512_setzero_si512();
            let low = _mm512_sllv_epi64(self.and(fields, cast(layout.low)), cast(layout.down));
            let high = _mm512_srlv_epi64(self.and(fields, cast(layout.high)), cast(layout.up));
            let mut totals = _mm512_xor_si512(low, _mm512_alignr_epi64::<7>(high, zero));
            totals = _mm512_xor_si512(totals, _mm512_alignr_epi64::<7>(totals, zero));
            totals = _mm512_xor_si512(totals, _mm512_alignr_epi64::<6>(totals, zero));
            totals = _mm512_xor_si512(totals, _mm512_alignr_epi64::<4>(totals, zero));
            let ends = _mm512_permutexvar_epi64(cast(layout.last_rows), totals);
            _mm512_xor_si512(ends, _mm512_alignr_epi64::<7>(ends, zero))
        }
    }

    #[inline(always)]
    fn pack(self, widths: __m512i, fields: __m512i) -> ([u64; 8], [u64; 8]) {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            // Three times over, the upper half of each lane moves down to meet the lower half. A rotation
            // takes only the low bits of its count, which are the lower half's length.
            let (bits, zero) = (self.fields(widths, fields), _mm512_setzero_si512());
            let upper = _mm512_shldv_epi16(_mm512_srli_epi16::<8>(bits), zero, widths);
            let bits = self.or(self.and(bits, self.splat(0xff_u16)), upper);
            let lengths = _mm512_maddubs_epi16(widths, self.splat(1_u8));

            let upper = _mm512_rolv_epi32(_mm512_srli_epi32::<16>(bits), lengths);
            let bits = self.or(self.and(bits, self.splat(0xffff_u32)), upper);
            let lengths = _mm512_madd_epi16(lengths, self.splat(1_u16));

            let upper = _mm512_rolv_epi64(_mm512_srli_epi64::<32>(bits), lengths);
            let bits = self.or(self.and(bits, self.splat(0xffff_ffff_u64)), upper);
            (cast(bits), cast(_mm512_sad_epu8(widths, zero)))
        }
    }

    #[inline(always)]
    fn running_xors(
        self,
        sets: &mut [Packed],
        (first, start): (u64, usize),
        totals: &mut Totals,
    ) -> usize {
        let (mut total, mut at, mut full) = (self.splat(first), self.splat(start as u64), 0);
        let (zero, mut fills) = (self.splat(0_u64), [0; MAX_SETS]);
        // In two passes, since the CPU can overlap more short chains of steps than long ones.
        for (set, fills) in sets.iter_mut().zip(&mut fills) {
            let [words, lengths]: [__m512i; 2] = cast(*set);
            // SAFETY: `self` proves the CPU features.
            unsafe {
                let sums = self.sums_before(lengths);
                let starts = _mm512_mask_add_epi64(at, !1, at, sums);
                let changed = _mm512_xor_si512(starts, _mm512_add_epi64(starts, lengths));
                *fills = _mm512_test_epi64_mask(changed, self.splat(64_u64));
                let rotated = _mm512_rolv_epi64(words, starts);
                let pairs = _mm512_xor_si512(rotated, _mm512_alignr_epi64::<7>(rotated, zero));
                *set = cast([pairs, _mm512_shldv_epi64(zero, words, starts)]);
                at = _mm512_add_epi64(at, _mm512_permutexvar_epi64(zero, sums));
            }
        }
        for (&set, &fills) in sets.iter().zip(&fills) {
            let [pairs, overflows]: [__m512i; 2] = cast(set);
            // SAFETY: `self` proves the CPU features.
            unsafe {
                let fours = _mm512_xor_si512(pairs, _mm512_alignr_epi64::<6>(pairs, zero));
                let xors = _mm512_xor_si512(fours, _mm512_alignr_epi64::<4>(fours, zero));
                let own = _mm512_xor_si512(_mm512_xor_si512(xors, total), overflows);
                let filled: [u64; 8] = cast(_mm512_mask_compress_epi64(own, fills, own));
                // The remainder never wraps. It spares a check of the bounds.
                totals[full % (8 * MAX_SETS)..][..8].copy_from_slice(&filled);
                full += fills.count_ones() as usize;
                total = _mm512_xor_si512(total, _mm512_permutexvar_epi64(self.splat(7_u64), xors));
            }
        }
        totals[full] = cast::<_, [u64; 8]>(total)[0];
        cast::<_, [u64; 8]>(at)[0] as usize
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        let [low, high] =
            cast(const { [zip_indices(L::BYTES, 0), zip_indices(L::BYTES, BLOCK / 2)] });
        // SAFETY: `self` proves the CPU features.
        unsafe { [_mm512_permutex2var_epi8(a, low, b), _mm512_permutex2var_epi8(a, high, b)] }
    }

    #[inline(always)]
    fn unzip(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        let [even, odd] = cast(const { [counting(0, 2), counting(1, 2)] });
        // SAFETY: `self` proves the CPU features.
        unsafe { [_mm512_permutex2var_epi8(a, even, b), _mm512_permutex2var_epi8(a, odd, b)] }
    }

    #[inline(always)]
    fn join<L: Lane, const BYTES: usize>(
        self,
        mut planes: [__m512i; BYTES],
        base: L,
        out: &mut [L; BLOCK],
    ) {
        // Each half of the planes is joined first. One step then joins the halves, and fills them up with zeros.
        let half = BYTES.div_ceil(2);
        match &mut planes[..] {
            [a, b, c, d] => [[*a, *b], [*c, *d]] = [self.zip::<u8>(*a, *b), self.zip::<u8>(*c, *d)],
            planes => {
                for four in planes.as_chunks_mut().0 {
                    *four = interleave::<Self, u8, 4>(self, *four);
                }
            }
        }
        let indices = &const { join_indices(BYTES.div_ceil(2), L::BYTES) };
        let used = u64::MAX / ((1 << L::BYTES) - 1) * ((1 << BYTES) - 1);
        let out: &mut [Bytes] = bytemuck::cast_slice_mut(out);
        for i in 0..L::BYTES {
            let at = i * half / L::BYTES;
            let (low, high) = (planes[at], planes[(at + half) % BYTES]);
            // SAFETY: `self` proves the CPU features.
            let numbers =
                unsafe { _mm512_maskz_permutex2var_epi8(used, low, cast(indices[i]), high) };
            out[i] = cast(self.add::<L>(numbers, self.splat(base)));
        }
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: __m512i, block: __m512i) -> __m512i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm512_permutex2var_epi8(before, cast(const { counting(BLOCK - N, 1) }), block) }
    }
}
