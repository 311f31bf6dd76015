//! The unsigned types that streams are made of. All their arithmetic wraps.

use std::fmt::Debug;
use std::ops::{BitAnd, BitOr, BitXor, Shl, Shr};

/// `u8`, `u16`, `u32` or `u64`.
pub(crate) trait Lane:
    bytemuck::Pod
    + Ord
    + Debug
    + Into<u64>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BYTES: usize = size_of::<Self>();
    const BITS: u32 = 8 * Self::BYTES as u32;
    const ZERO: Self;
    const ONE: Self;
    const MAX: Self;
    /// The top bit alone. Adding it turns signed order into unsigned order.
    const SIGN: Self;

    /// The low bits of `value`.
    fn wrap(value: u64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// The value read as two's complement.
    fn signed(self) -> i64;
    /// All ones if the top bit is set, else zero.
    fn sign_mask(self) -> Self;

    #[inline(always)]
    fn wide(self) -> u64 {
        self.into()
    }

    /// Numbers the signed values in the order 0, −1, 1, −2, 2, ….
    #[inline(always)]
    fn zigzag(self) -> Self {
        (self << 1) ^ self.sign_mask()
    }

    #[inline(always)]
    fn unzigzag(self) -> Self {
        (self >> 1) ^ Self::ZERO.minus(self & Self::ONE)
    }
}

macro_rules! lanes {
    ($($unsigned:ident $signed:ident),*) => {$(
        impl Lane for $unsigned {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const MAX: Self = $unsigned::MAX;
            const SIGN: Self = $signed::MIN as Self;

            #[inline(always)]
            fn wrap(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }

            #[inline(always)]
            fn signed(self) -> i64 {
                (self as $signed).into()
            }

            #[inline(always)]
            fn sign_mask(self) -> Self {
                (self as $signed >> ($signed::BITS - 1)) as Self
            }
        }
    )*};
}

lanes!(u8 i8, u16 i16, u32 i32, u64 i64);
