//! Packs and unpacks 32 bit fields. AVX2 cannot shift bytes by varying amounts, so it multiplies.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Avx2, EVENS_FIRST};
use crate::kernel::shuffles::{CARRIES, FACTORS, FIELD_MASKS, bytes_at};
use crate::kernel::tier::Window;

/// At `a + 8 b`, a register with `a` in each byte of its lower half, and `b` in those of its upper half.
static SKIPS: [[[u8; 16]; 2]; 64] = {
    let mut skips = [[[0_u8; 16]; 2]; 64];
    let mut at = 0;
    while at < skips.len() {
        skips[at] = [[at as u8 % 8; 16], [at as u8 / 8; 16]];
        at += 1;
    }
    skips
};

impl Avx2 {
    /// The low `widths` bits of each byte.
    #[inline(always)]
    fn fields(self, widths: __m256i, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm256_and_si256(bytes, _mm256_shuffle_epi8(cast([FIELD_MASKS; 2]), widths)) }
    }

    /// The running sums of the bytes in each half of a register, from those in each of its 32-bit lanes.
    #[inline(always)]
    pub(super) fn carried(self, mut sums: __m256i) -> __m256i {
        for carries in CARRIES {
            // SAFETY: `self` proves the CPU features.
            sums = unsafe { _mm256_add_epi8(sums, _mm256_shuffle_epi8(sums, cast([carries; 2]))) };
        }
        sums
    }

    /// Reads sixteen fields from bit `start` of the window on, and sixteen from bit `middle` on.
    #[inline(always)]
    pub(super) fn unpack_register(
        self,
        widths: __m256i,
        window: &Window,
        [start, middle]: [usize; 2],
    ) -> __m256i {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            // Shuffles stay within 16 bytes, so each half of the register has a window of its own.
            let ends = self.carried(_mm256_mullo_epi32(widths, _mm256_set1_epi8(1)));
            let (first, second) = (start / 8 % 64, middle / 8 % 64);
            let low = _mm256_set_m128i(
                cast(bytes_at::<16>(window, second)),
                cast(bytes_at::<16>(window, first)),
            );
            let high = _mm256_set_m128i(
                cast(bytes_at::<16>(window, second + 1)),
                cast(bytes_at::<16>(window, first + 1)),
            );
            let skips = cast(SKIPS[(start % 8 + 8 * middle) % 64]);
            let starts = _mm256_add_epi8(_mm256_sub_epi8(ends, widths), skips);
            let sorted = _mm256_shuffle_epi8(starts, cast([EVENS_FIRST; 2]));
            let bytes = _mm256_and_si256(_mm256_srli_epi16::<3>(sorted), _mm256_set1_epi8(15));
            let (low, high) = (_mm256_shuffle_epi8(low, bytes), _mm256_shuffle_epi8(high, bytes));

            // A product moves each field to the upper byte of 16 bits.
            let factors = _mm256_shuffle_epi8(cast([FACTORS; 2]), starts);
            let even = _mm256_mullo_epi16(
                _mm256_unpacklo_epi8(low, high),
                _mm256_maddubs_epi16(factors, _mm256_set1_epi16(2)),
            );
            let odd = _mm256_mullo_epi16(
                _mm256_unpackhi_epi8(low, high),
                _mm256_maddubs_epi16(factors, _mm256_set1_epi16(2 << 8)),
            );
            let both =
                _mm256_blendv_epi8(odd, _mm256_srli_epi16::<8>(even), _mm256_set1_epi16(0xff));
            self.fields(widths, both)
        }
    }

    /// Joins the fields, eight to a word.
    #[inline(always)]
    pub(super) fn pack_register(self, widths: __m256i, fields: __m256i) -> __m256i {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            // Three times over, the upper half of each lane moves down to meet the lower half.
            let (bits, low) = (self.fields(widths, fields), _mm256_set1_epi16(0xff));
            let factors = _mm256_add_epi16(self.fields(widths, low), _mm256_set1_epi16(1));
            let upper = _mm256_mullo_epi16(_mm256_srli_epi16::<8>(bits), factors);
            let bits = _mm256_or_si256(_mm256_and_si256(bits, low), upper);
            let lengths = _mm256_maddubs_epi16(widths, _mm256_set1_epi8(1));

            let low = _mm256_set1_epi32(0xffff);
            let upper =
                _mm256_sllv_epi32(_mm256_srli_epi32::<16>(bits), _mm256_and_si256(lengths, low));
            let bits = _mm256_or_si256(_mm256_and_si256(bits, low), upper);
            let lengths = _mm256_madd_epi16(lengths, _mm256_set1_epi16(1));

            let low = _mm256_set1_epi64x(0xffff_ffff);
            let upper =
                _mm256_sllv_epi64(_mm256_srli_epi64::<32>(bits), _mm256_and_si256(lengths, low));
            _mm256_or_si256(_mm256_and_si256(bits, low), upper)
        }
    }
}
