//! WebAssembly's simd128. A module cannot ask whether its host has that, so it is chosen when building.

#![allow(unsafe_code)]

use std::arch::wasm32::*;

use bytemuck::cast;

use super::vectors::{Vectors, instructions};
use crate::kernel::Lane;

/// Exists only in a build with simd128.
#[derive(Clone, Copy)]
pub(crate) struct Isa(());

// SAFETY: every host of the module has the baseline.
unsafe impl Vectors for Isa {
    type Vector = v128;

    const NAME: &str = "simd128";

    fn detect() -> Option<Self> {
        Some(Self(()))
    }

    instructions! {
        and = v128_and;
        or = v128_or;
        xor = v128_xor;
        sub = u8x16_sub;
        min = u8x16_min;
        mul_i16 = i16x8_mul;
        mul_i32 = i32x4_mul;
        mul_add_i16 = i32x4_dot_i16x8;
        saturating_sub = i8x16_sub_sat;
        equal = u8x16_eq;
        greater = i8x16_gt;
        shuffle = u8x16_swizzle;
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: v128, b: v128) -> v128 {
        match L::BYTES {
            1 => u8x16_add(a, b),
            2 => u16x8_add(a, b),
            4 => u32x4_add(a, b),
            _ => u64x2_add(a, b),
        }
    }

    /// Four shifts, which the compiler makes one if it sees that the amounts are equal.
    #[inline(always)]
    fn shr_i32(self, a: v128, amounts: v128) -> v128 {
        let amounts: [u32; 4] = cast(amounts);
        let [first, second, third, fourth] = all!(|i| i32x4_shr(a, amounts[i]));
        u64x2_shuffle::<0, 3>(
            u32x4_shuffle::<0, 5, 2, 7>(first, second),
            u32x4_shuffle::<0, 5, 2, 7>(third, fourth),
        )
    }

    #[inline(always)]
    fn shr_u16<const BITS: i32>(self, a: v128) -> v128 {
        u16x8_shr(a, BITS as u32)
    }

    #[inline(always)]
    fn mask(self, flags: [v128; 4]) -> u64 {
        let [a, b, c, d] = all!(|i| u64::from(u8x16_bitmask(flags[i])));
        a | b << 16 | c << 32 | d << 48
    }

    #[inline(always)]
    fn is_zero(self, a: v128) -> bool {
        !v128_any_true(a)
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: v128, b: v128) -> [v128; 2] {
        match L::BYTES {
            1 => [
                u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b),
                u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b),
            ],
            _ => [u32x4_shuffle::<0, 4, 1, 5>(a, b), u32x4_shuffle::<2, 6, 3, 7>(a, b)],
        }
    }

    #[inline(always)]
    fn unzip(self, a: v128, b: v128) -> [v128; 2] {
        [
            u8x16_shuffle::<0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30>(a, b),
            u8x16_shuffle::<1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31>(a, b),
        ]
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: v128, a: v128) -> v128 {
        match N {
            1 => u8x16_shuffle::<15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30>(
                before, a,
            ),
            2 => u16x8_shuffle::<7, 8, 9, 10, 11, 12, 13, 14>(before, a),
            4 => u32x4_shuffle::<3, 4, 5, 6>(before, a),
            _ => u64x2_shuffle::<1, 2>(before, a),
        }
    }
}
