//! NEON (every 64-bit ARM CPU).

#![allow(unsafe_code)]

use std::arch::aarch64::*;

use bytemuck::cast;

use super::BITS;
use super::vectors::{Vectors, instructions};
use crate::kernel::tier::Table;
use crate::kernel::{BLOCK, Lane};

/// Proof that the CPU has NEON.
#[derive(Clone, Copy)]
pub(crate) struct Isa(());

// SAFETY: every CPU of the target has the baseline.
unsafe impl Vectors for Isa {
    type Vector = uint8x16_t;

    const NAME: &str = "neon";
    const LOOKS_UP_BY_ROWS: bool = false;

    fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    instructions! {
        and = vandq_u8;
        or = vorrq_u8;
        xor = veorq_u8;
        sub = vsubq_u8;
        min = vminq_u8;
        mul_i16 = vmulq_s16;
        mul_i32 = vmulq_s32;
        saturating_sub = vqsubq_s8;
        equal = vceqq_u8;
        greater = vcgtq_s8;
        shuffle = vqtbl1q_u8;
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match L::BYTES {
                1 => vaddq_u8(a, b),
                2 => cast(vaddq_u16(cast(a), cast(b))),
                4 => cast(vaddq_u32(cast(a), cast(b))),
                _ => cast(vaddq_u64(cast(a), cast(b))),
            }
        }
    }

    #[inline(always)]
    fn mul_add_i16(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        let (a, b): (int16x8_t, int16x8_t) = (cast(a), cast(b));
        // SAFETY: `self` proves the CPU features.
        cast(unsafe {
            vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b))
        })
    }

    #[inline(always)]
    fn shr_i32(self, a: uint8x16_t, amounts: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves the CPU features.
        cast(unsafe { vshlq_s32(cast(a), vnegq_s32(cast(amounts))) })
    }

    #[inline(always)]
    fn shr_u16<const BITS: i32>(self, a: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves the CPU features.
        cast(unsafe { vshrq_n_u16::<BITS>(cast(a)) })
    }

    #[inline(always)]
    fn mask(self, flags: [uint8x16_t; 4]) -> u64 {
        let [a, b, c, d] = all!(|i| self.and(flags[i], self.splat(BITS)));
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            vgetq_lane_u64::<0>(cast(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    fn is_zero(self, a: uint8x16_t) -> bool {
        // SAFETY: `self` proves the CPU features.
        unsafe { vgetq_lane_u64::<0>(cast(vpmaxq_u8(a, a))) == 0 }
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match L::BYTES {
                1 => cast(vzipq_u8(a, b)),
                _ => cast(vzipq_u32(cast(a), cast(b))),
            }
        }
    }

    #[inline(always)]
    fn unzip(self, a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves the CPU features.
        unsafe { [vuzp1q_u8(a, b), vuzp2q_u8(a, b)] }
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: uint8x16_t, a: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            match N {
                1 => vextq_u8::<15>(before, a),
                2 => vextq_u8::<14>(before, a),
                4 => vextq_u8::<12>(before, a),
                _ => vextq_u8::<8>(before, a),
            }
        }
    }

    /// Only vectors can count ones, so the mask makes the trip there once.
    #[inline(always)]
    fn ones_before(self, mask: u64) -> [usize; 4] {
        // SAFETY: `self` proves the CPU features.
        let counts: u64 = cast(unsafe { vcnt_u8(cast(mask)) });
        let before = counts.wrapping_mul(u64::MAX / 0xff << 8).to_le_bytes();
        all!(|i| usize::from(before[2 * i]).min(16 * i))
    }

    #[inline(always)]
    fn bits_at(self, low: uint8x16_t, high: uint8x16_t, starts: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            // A negative count shifts right.
            let down = vnegq_s8(cast(self.and(starts, self.splat(7_u8))));
            self.or(vshlq_u8(low, down), vshlq_u8(high, vaddq_s8(down, vdupq_n_s8(8))))
        }
    }

    #[inline(always)]
    fn look_up(self, table: &Table, len: usize, mut indices: [uint8x16_t; 4]) -> [uint8x16_t; 4] {
        let quarters: &[uint8x16x4_t; 4] = bytemuck::cast_ref(&table.entries);
        let mut found = indices;
        // SAFETY: `self` proves the CPU features.
        unsafe {
            if len <= 32 {
                let entries = uint8x16x2_t(quarters[0].0, quarters[0].1);
                return all!(|i| vqtbl2q_u8(entries, indices[i]));
            }
            for &quarter in quarters.iter().take(len.div_ceil(BLOCK)) {
                found = all!(|i| vqtbx4q_u8(found[i], quarter, indices[i]));
                indices = all!(|i| self.sub(indices[i], self.splat(BLOCK as u8)));
            }
        }
        found
    }
}
