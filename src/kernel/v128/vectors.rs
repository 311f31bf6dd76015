//! What the tier of 128 bits needs of an instruction set: a few operations on 16 bytes.

use bytemuck::{Pod, cast};

use crate::kernel::shuffles::{FACTORS, ones_before};
use crate::kernel::tier::{ROW, Table};
use crate::kernel::{Features, Lane};

/// Holding a value of the type proves that the CPU can run it. Operations work on each byte, and as their
/// namesakes in [`Tier`](crate::kernel::Tier) do, unless they say otherwise. Those with a body need another
/// only where the instruction set has a shorter way, or another shuffle.
///
/// # Safety
///
/// `detect` must be the only way to a value, and give one only on a CPU that has `FEATURES`.
#[allow(unsafe_code)]
pub(crate) unsafe trait Vectors: Copy {
    type Vector: Pod;

    /// As in `INTPRESS_KERNEL`.
    const NAME: &str;
    const FEATURES: Features = Features::Baseline;
    const LOOKS_UP_BY_ROWS: bool = true;

    fn detect() -> Option<Self>;

    #[inline(always)]
    fn prefetch(self, _address: *const u8) {}

    #[inline(always)]
    fn splat<L: Lane>(self, value: L) -> Self::Vector {
        match L::BYTES {
            1 => cast([value.wide() as u8; 16]),
            2 => cast([value.wide() as u16; 8]),
            4 => cast([value.wide() as u32; 4]),
            _ => cast([value.wide(); 2]),
        }
    }

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add<L: Lane>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_i16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_i32(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul_add_i16(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shr_i32(self, a: Self::Vector, amounts: Self::Vector) -> Self::Vector;

    /// Shifts each unsigned 16-bit lane right.
    fn shr_u16<const BITS: i32>(self, a: Self::Vector) -> Self::Vector;

    /// The signed difference, clamped.
    fn saturating_sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// All ones where `a == b`, and zero elsewhere.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The same for signed `a > b`.
    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The mask of bytes that are all ones or zero.
    fn mask(self, flags: [Self::Vector; 4]) -> u64;

    fn is_zero(self, a: Self::Vector) -> bool;

    /// The byte at each index under 16, and zero for an index from 128 on. Other indices give arbitrary bytes.
    fn shuffle(self, bytes: Self::Vector, indices: Self::Vector) -> Self::Vector;

    /// The same with zero for every index from 16 on. This body suits only a shuffle that gives that anyway.
    #[inline(always)]
    fn shuffle_within(self, bytes: Self::Vector, indices: Self::Vector) -> Self::Vector {
        self.shuffle(bytes, indices)
    }

    /// Turns indices under 128 into ones that [`Self::shuffle`] takes modulo 16.
    #[inline(always)]
    fn low_nibbles(self, indices: Self::Vector) -> Self::Vector {
        self.and(indices, self.splat(15_u8))
    }

    /// `L` is `u8` or `u32`.
    fn zip<L: Lane>(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// `N` is 1, 2, 4 or 8.
    fn shift_in<const N: usize>(self, before: Self::Vector, a: Self::Vector) -> Self::Vector;

    /// How many ones a mask has under bits 0, 16, 32 and 48.
    #[inline(always)]
    fn ones_before(self, mask: u64) -> [usize; 4] {
        ones_before(mask)
    }

    /// The eight bits of `low | high << 8` that start at bit `starts % 8`. No start is over 127.
    #[inline(always)]
    fn bits_at(self, low: Self::Vector, high: Self::Vector, starts: Self::Vector) -> Self::Vector {
        // A product moves them to the upper byte of their 16 bits.
        let factors =
            self.zip::<u8>(self.shuffle(cast(FACTORS), self.low_nibbles(starts)), self.splat(0_u8));
        let words = self.zip::<u8>(low, high);
        let (left, right) =
            (self.mul_i16(words[0], factors[0]), self.mul_i16(words[1], factors[1]));
        self.unzip(self.add::<u16>(left, left), self.add::<u16>(right, right))[1]
    }

    /// Maps each byte through a table of at most `len` entries.
    #[inline(always)]
    fn look_up(
        self,
        table: &Table,
        len: usize,
        mut indices: [Self::Vector; 4],
    ) -> [Self::Vector; 4] {
        let mut found = [self.splat(0_u8); 4];
        for &row in &table.entries.as_chunks::<ROW>().0[..len.min(256).div_ceil(ROW)] {
            for i in 0..4 {
                found[i] = self.or(found[i], self.shuffle_within(cast(row), indices[i]));
                indices[i] = self.sub(indices[i], self.splat(ROW as u8));
            }
        }
        found
    }
}

/// Implements operations that are one instruction.
macro_rules! instructions {
    ($($name:ident = $intrinsic:ident;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "wasm's intrinsics are safe")]
        fn $name(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
            // SAFETY: `self` proves the CPU features.
            bytemuck::cast(unsafe { $intrinsic(bytemuck::cast(a), bytemuck::cast(b)) })
        }
    )*};
}
pub(super) use instructions;
