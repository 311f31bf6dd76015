//! NEON (every 64-bit ARM CPU): a block is four registers.

#![allow(unsafe_code)]

use std::arch::aarch64::*;

use bytemuck::cast;

use super::shuffles::{FIELD_MASKS, MERGE, SELECT, bytes_at, ones_before};
use super::tier::{Bytes, Table, Window};
use super::{BLOCK, Features, Lane, Tier};

type Block = [uint8x16_t; 4];

/// Each byte's bit in a mask of eight.
const BITS: u64 = 0x8040_2010_0804_0201;

/// Proof that the CPU has NEON.
#[derive(Clone, Copy)]
pub(crate) struct Neon(());

impl Neon {
    pub(super) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    /// The low `widths` bits of each byte.
    #[inline(always)]
    fn fields(self, widths: uint8x16_t, bytes: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves the CPU features.
        unsafe { vandq_u8(bytes, vqtbl1q_u8(cast(FIELD_MASKS), widths)) }
    }
}

/// Evaluates an expression for each of a block's four registers.
macro_rules! all {
    (|$quarter:ident| $body:expr) => {
        [
            {
                let $quarter = 0;
                $body
            },
            {
                let $quarter = 1;
                $body
            },
            {
                let $quarter = 2;
                $body
            },
            {
                let $quarter = 3;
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
            cast(unsafe { all!(|i| $intrinsic(cast(a[i]), cast(b[i]))) })
        }
    )*};
}

impl Tier for Neon {
    type Block = Block;

    const FEATURES: Features = Features::Baseline;

    instructions! {
        and = vandq_u8;
        or = vorrq_u8;
        sub = vsubq_u8;
        min = vminq_u8;
        mul_i32 = vmulq_s32;
    }

    #[inline(always)]
    fn splat<L: Lane>(self, value: L) -> Block {
        cast([value.wide() * (u64::MAX / L::MAX.wide()); 8])
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: Block, b: Block) -> Block {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            all!(|i| match L::BYTES {
                1 => vaddq_u8(a[i], b[i]),
                2 => cast(vaddq_u16(cast(a[i]), cast(b[i]))),
                4 => cast(vaddq_u32(cast(a[i]), cast(b[i]))),
                _ => cast(vaddq_u64(cast(a[i]), cast(b[i]))),
            })
        }
    }

    #[inline(always)]
    fn exceeds(self, a: Block, b: Block, lower: Block) -> Block {
        // SAFETY: `self` proves the CPU features.
        unsafe { all!(|i| vcgtq_s8(vqsubq_s8(cast(a[i]), cast(b[i])), cast(lower[i]))) }
    }

    #[inline(always)]
    fn mul_add_i16(self, a: Block, b: Block) -> Block {
        let (a, b): ([int16x8_t; 4], [int16x8_t; 4]) = (cast(a), cast(b));
        // SAFETY: `self` proves the CPU features.
        cast(unsafe {
            all!(|i| vpaddq_s32(
                vmull_s16(vget_low_s16(a[i]), vget_low_s16(b[i])),
                vmull_high_s16(a[i], b[i])
            ))
        })
    }

    #[inline(always)]
    fn shr_i32(self, a: Block, amounts: Block) -> Block {
        // SAFETY: `self` proves the CPU features.
        cast(unsafe { all!(|i| vshlq_s32(cast(a[i]), vnegq_s32(cast(amounts[i])))) })
    }

    #[inline(always)]
    fn at_least(self, block: Block, bound: u8) -> u64 {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let [a, b, c, d] =
                self.and(all!(|i| vcgeq_u8(block[i], vdupq_n_u8(bound))), self.splat(BITS));
            let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            vgetq_lane_u64::<0>(cast(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    fn spread(self, mask: u64) -> Block {
        let owners: Block =
            cast([[0_u8; 8], [1; 8], [2; 8], [3; 8], [4; 8], [5; 8], [6; 8], [7; 8]]);
        // SAFETY: `self` proves the CPU features.
        unsafe { all!(|i| vtstq_u8(vqtbl1q_u8(cast([mask; 2]), owners[i]), cast([BITS; 2]))) }
    }

    #[inline(always)]
    fn look_up_each<const N: usize>(self, tables: &[Table; N], indices: Block) -> [Block; N] {
        let mut found = [indices; N];
        for (found, table) in found.iter_mut().zip(tables) {
            let quarters: &[uint8x16x4_t; 4] = bytemuck::cast_ref(&table.entries);
            let mut indices = indices;
            // SAFETY: `self` proves the CPU features.
            unsafe {
                if table.len <= 32 {
                    *found = all!(|i| vqtbl2q_u8(
                        uint8x16x2_t(quarters[0].0, quarters[0].1),
                        indices[i]
                    ));
                    continue;
                }
                for &quarter in quarters.iter().take(table.len.div_ceil(BLOCK)) {
                    *found = all!(|i| vqtbx4q_u8(found[i], quarter, indices[i]));
                    indices = self.sub(indices, self.splat(BLOCK as u8));
                }
            }
        }
        found
    }

    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Bytes, ones: &Bytes, out: &mut Bytes) {
        *out = cast(all!(|i| {
            let (bit, before) = (16 * i, ones_before(mask, 16 * i));
            let [low, high] = ((mask >> bit) as u16).to_le_bytes().map(usize::from);
            let (zeros, ones) = (bytes_at::<16>(zeros, bit - before), bytes_at::<16>(ones, before));
            // SAFETY: `self` proves the CPU features.
            unsafe {
                let control = vaddq_u8(cast(MERGE[0][low]), cast(MERGE[1][high]));
                vqtbx1q_u8(vqtbl1q_u8(cast(zeros), vmvnq_u8(control)), cast(ones), control)
            }
        }));
    }

    #[inline(always)]
    fn select(self, mask: u64, bytes: &Bytes, out: &mut Bytes) {
        for bit in (0..BLOCK).step_by(8) {
            let control = SELECT[(mask >> bit) as usize & 0xff];
            // SAFETY: `self` proves the CPU features.
            let picked = unsafe { vtbl1_u8(cast(bytes_at::<8>(bytes, bit)), cast(control)) };
            out[ones_before(mask, bit)..][..8].copy_from_slice(bytemuck::bytes_of(&picked));
        }
    }

    #[inline(always)]
    fn unpack(self, mut widths: Block, window: &Window, skip: usize) -> (Block, usize) {
        let mut start = skip;
        for register in &mut widths {
            let (low, high) =
                (bytes_at::<16>(window, start / 8), bytes_at::<16>(window, start / 8 + 1));
            // SAFETY: `self` proves the CPU features.
            unsafe {
                let (zero, mut ends) = (vdupq_n_u8(0), *register);
                ends = vaddq_u8(ends, vextq_u8::<15>(zero, ends));
                ends = vaddq_u8(ends, vextq_u8::<14>(zero, ends));
                ends = vaddq_u8(ends, vextq_u8::<12>(zero, ends));
                ends = vaddq_u8(ends, vextq_u8::<8>(zero, ends));
                let starts = vaddq_u8(vsubq_u8(ends, *register), vdupq_n_u8((start % 8) as u8));
                let bytes = vshrq_n_u8::<3>(starts);
                // A negative count shifts right.
                let down = vnegq_s8(cast(vandq_u8(starts, vdupq_n_u8(7))));
                let low = vshlq_u8(vqtbl1q_u8(cast(low), bytes), down);
                let high = vshlq_u8(vqtbl1q_u8(cast(high), bytes), vaddq_s8(down, vdupq_n_s8(8)));
                *register = self.fields(*register, vorrq_u8(low, high));
                start += usize::from(vgetq_lane_u8::<15>(ends));
            }
        }
        (widths, start - skip)
    }

    #[inline(always)]
    fn pack(self, widths: Block, fields: Block) -> ([u64; 8], [u64; 8]) {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            let twos = all!(|i| vpaddlq_u8(widths[i]));
            let fours = all!(|i| vpaddlq_u16(twos[i]));
            // Three times over, the upper half of each lane moves down to meet the lower half. A
            // shift takes its count from the lane's lowest byte, which is the lower half's length.
            let words = all!(|i| {
                let bits: uint16x8_t = cast(self.fields(widths[i], fields[i]));
                let upper = vshlq_u16(vshrq_n_u16::<8>(bits), cast(widths[i]));
                let bits: uint32x4_t = cast(vorrq_u16(vandq_u16(bits, vdupq_n_u16(0xff)), upper));
                let upper = vshlq_u32(vshrq_n_u32::<16>(bits), cast(twos[i]));
                let bits: uint64x2_t = cast(vorrq_u32(vandq_u32(bits, vdupq_n_u32(0xffff)), upper));
                let upper = vshlq_u64(vshrq_n_u64::<32>(bits), cast(fours[i]));
                vorrq_u64(vandq_u64(bits, vdupq_n_u64(0xffff_ffff)), upper)
            });
            (cast(words), cast(all!(|i| vpaddlq_u32(fours[i]))))
        }
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: Block, b: Block) -> [Block; 2] {
        // SAFETY: `self` proves the CPU features.
        cast(unsafe {
            all!(|i| match L::BYTES {
                1 => vzipq_u8(a[i], b[i]),
                _ => cast(vzipq_u32(cast(a[i]), cast(b[i]))),
            })
        })
    }

    #[inline(always)]
    fn unzip(self, a: Block, b: Block) -> [Block; 2] {
        let pairs: [[uint8x16_t; 2]; 4] = cast([a, b]);
        // SAFETY: `self` proves the CPU features.
        unsafe {
            [
                all!(|i| vuzp1q_u8(pairs[i][0], pairs[i][1])),
                all!(|i| vuzp2q_u8(pairs[i][0], pairs[i][1])),
            ]
        }
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: Block, block: Block) -> Block {
        let back_16 = [before[3], block[0], block[1], block[2]];
        let back_32 = [before[2], before[3], block[0], block[1]];
        // SAFETY: `self` proves the CPU features.
        unsafe {
            all!(|i| match N {
                1 => vextq_u8::<15>(back_16[i], block[i]),
                2 => vextq_u8::<14>(back_16[i], block[i]),
                4 => vextq_u8::<12>(back_16[i], block[i]),
                8 => vextq_u8::<8>(back_16[i], block[i]),
                16 => back_16[i],
                _ => back_32[i],
            })
        }
    }
}
