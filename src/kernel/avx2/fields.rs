//! Packs and unpacks 32 bit fields. AVX2 cannot shift bytes by varying amounts, so it multiplies.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Avx2;
use crate::kernel::shuffles::{FIELD_MASKS, bytes_at};
use crate::kernel::tier::Window;

impl Avx2 {
    /// The low `widths` bits of each byte.
    #[inline(always)]
    fn fields(self, widths: __m256i, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm256_and_si256(bytes, _mm256_shuffle_epi8(cast([FIELD_MASKS; 2]), widths)) }
    }

    /// Reads the fields that begin at bit `start` of the window, and says where they end.
    #[inline(always)]
    pub(super) fn unpack_register(
        self,
        widths: __m256i,
        window: &Window,
        start: usize,
    ) -> (__m256i, usize) {
        const FACTORS: [u8; 8] = [128, 64, 32, 16, 8, 4, 2, 1];
        // SAFETY: `self` proves the CPU features.
        unsafe {
            // Shuffles stay within 16 bytes, so each half of the register has a window of its own.
            let mut ends = widths;
            ends = _mm256_add_epi8(ends, _mm256_slli_si256::<1>(ends));
            ends = _mm256_add_epi8(ends, _mm256_slli_si256::<2>(ends));
            ends = _mm256_add_epi8(ends, _mm256_slli_si256::<4>(ends));
            ends = _mm256_add_epi8(ends, _mm256_slli_si256::<8>(ends));
            let middle = start + _mm256_extract_epi8::<15>(ends) as usize;
            let end = middle + _mm256_extract_epi8::<31>(ends) as usize;
            let (first, second) = (start / 8 % 64, middle / 8 % 64);
            let low = _mm256_set_m128i(
                cast(bytes_at::<16>(window, second)),
                cast(bytes_at::<16>(window, first)),
            );
            let high = _mm256_set_m128i(
                cast(bytes_at::<16>(window, second + 1)),
                cast(bytes_at::<16>(window, first + 1)),
            );

            let skips = _mm256_set_m128i(
                _mm_set1_epi8((middle % 8) as i8),
                _mm_set1_epi8((start % 8) as i8),
            );
            let starts = _mm256_add_epi8(_mm256_sub_epi8(ends, widths), skips);
            let bytes = _mm256_and_si256(_mm256_srli_epi16::<3>(starts), _mm256_set1_epi8(15));
            let (low, high) = (_mm256_shuffle_epi8(low, bytes), _mm256_shuffle_epi8(high, bytes));

            // Move each field to the upper byte of its 16 bits, and keep that byte.
            let factors = _mm256_shuffle_epi8(cast([FACTORS; 4]), starts);
            let zero = _mm256_setzero_si256();
            let left = _mm256_mullo_epi16(
                _mm256_unpacklo_epi8(low, high),
                _mm256_unpacklo_epi8(factors, zero),
            );
            let right = _mm256_mullo_epi16(
                _mm256_unpackhi_epi8(low, high),
                _mm256_unpackhi_epi8(factors, zero),
            );
            let left = _mm256_srli_epi16::<8>(_mm256_add_epi16(left, left));
            let right = _mm256_srli_epi16::<8>(_mm256_add_epi16(right, right));
            (self.fields(widths, _mm256_packus_epi16(left, right)), end)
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
