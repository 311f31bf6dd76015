//! SSE4.1 with POPCNT (Nehalem, Bulldozer and later).

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::vectors::{Vectors, instructions};
use crate::kernel::{Features, Lane};

/// Proof that the CPU has the features of [`Features::Sse`].
#[derive(Clone, Copy)]
pub(crate) struct Isa(());

// SAFETY: `detect` asks the CPU for SSE4.1 and POPCNT.
unsafe impl Vectors for Isa {
    type Vector = __m128i;

    const NAME: &str = "sse";
    const FEATURES: Features = Features::Sse;

    fn detect() -> Option<Self> {
        (is_x86_feature_detected!("sse4.1") && is_x86_feature_detected!("popcnt"))
            .then_some(Self(()))
    }

    instructions! {
        and = _mm_and_si128;
        or = _mm_or_si128;
        xor = _mm_xor_si128;
        sub = _mm_sub_epi8;
        min = _mm_min_epu8;
        mul_i16 = _mm_mullo_epi16;
        mul_i32 = _mm_mullo_epi32;
        mul_add_i16 = _mm_madd_epi16;
        saturating_sub = _mm_subs_epi8;
        equal = _mm_cmpeq_epi8;
        greater = _mm_cmpgt_epi8;
        shuffle = _mm_shuffle_epi8;
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: every x86-64 CPU has the instruction, and it faults on no address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match L::BYTES {
                1 => _mm_add_epi8(a, b),
                2 => _mm_add_epi16(a, b),
                4 => _mm_add_epi32(a, b),
                _ => _mm_add_epi64(a, b),
            }
        }
    }

    /// Four shifts, which the compiler makes one if it sees that the amounts are equal.
    #[inline(always)]
    fn shr_i32(self, a: __m128i, amounts: __m128i) -> __m128i {
        let amounts: [i32; 4] = cast(amounts);
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let [first, second, third, fourth] =
                all!(|i| _mm_sra_epi32(a, _mm_cvtsi32_si128(amounts[i] & 31)));
            _mm_blend_epi16::<0xf0>(
                _mm_blend_epi16::<0xcc>(first, second),
                _mm_blend_epi16::<0xcc>(third, fourth),
            )
        }
    }

    #[inline(always)]
    fn shr_u16<const BITS: i32>(self, a: __m128i) -> __m128i {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm_srli_epi16::<BITS>(a) }
    }

    #[inline(always)]
    fn mask(self, flags: [__m128i; 4]) -> u64 {
        // SAFETY: `self` proves the CPU features.
        let [a, b, c, d] = unsafe { all!(|i| u64::from(_mm_movemask_epi8(flags[i]) as u32)) };
        a | b << 16 | c << 32 | d << 48
    }

    #[inline(always)]
    fn is_zero(self, a: __m128i) -> bool {
        // SAFETY: `self` proves the CPU features.
        unsafe { _mm_testz_si128(a, a) == 1 }
    }

    #[inline(always)]
    fn shuffle_within(self, bytes: __m128i, indices: __m128i) -> __m128i {
        // SAFETY: `self` proves the CPU features.
        self.shuffle(bytes, unsafe { _mm_adds_epu8(indices, self.splat(0x70_u8)) })
    }

    #[inline(always)]
    fn low_nibbles(self, indices: __m128i) -> __m128i {
        indices
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: __m128i, b: __m128i) -> [__m128i; 2] {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match L::BYTES {
                1 => [_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)],
                _ => [_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b)],
            }
        }
    }

    #[inline(always)]
    fn unzip(self, a: __m128i, b: __m128i) -> [__m128i; 2] {
        let low = self.splat(0xff_u16);
        // SAFETY: `self` proves the CPU features.
        unsafe {
            [
                _mm_packus_epi16(self.and(a, low), self.and(b, low)),
                _mm_packus_epi16(self.shr_u16::<8>(a), self.shr_u16::<8>(b)),
            ]
        }
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: __m128i, a: __m128i) -> __m128i {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match N {
                1 => _mm_alignr_epi8::<15>(a, before),
                2 => _mm_alignr_epi8::<14>(a, before),
                4 => _mm_alignr_epi8::<12>(a, before),
                _ => _mm_alignr_epi8::<8>(a, before),
            }
        }
    }
}
