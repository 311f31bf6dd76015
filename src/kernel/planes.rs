//! Arithmetic on a block of numbers that are held as byte planes.

use super::{Bytes, Tier};

/// A block of numbers of `N` bytes, lowest plane first.
pub(super) type Planes<T, const N: usize> = [<T as Tier>::Block; N];

/// Gives `a + b + carry`, and the carry out of it. A carry is 0 or 1.
#[inline(always)]
pub(super) fn add<T: Tier, const N: usize>(
    tier: T,
    mut a: Planes<T, N>,
    b: Planes<T, N>,
    mut carry: T::Block,
) -> (Planes<T, N>, T::Block) {
    for i in 0..N {
        let sum = tier.add::<u8>(tier.add::<u8>(a[i], b[i]), carry);
        let lost = tier.and(tier.or(a[i], b[i]), tier.sub(tier.splat(u8::MAX), sum));
        (a[i], carry) = (sum, shift_down::<T, 7>(tier, tier.or(tier.and(a[i], b[i]), lost)));
    }
    (a, carry)
}

/// Gives the wrapping sum of `a` and a number of one byte.
#[inline(always)]
pub(super) fn add_byte<T: Tier, const N: usize>(
    tier: T,
    mut a: Planes<T, N>,
    mut byte: T::Block,
) -> Planes<T, N> {
    for plane in &mut a {
        *plane = tier.add::<u8>(*plane, byte);
        // A sum that has wrapped is less than what was added.
        byte = tier.min(tier.sub(byte, tier.min(*plane, byte)), tier.splat(1_u8));
    }
    a
}

/// Gives `a - b - 1 + carry`, and a carry unless that is negative.
#[inline(always)]
pub(super) fn subtract<T: Tier, const N: usize>(
    tier: T,
    a: Planes<T, N>,
    mut b: Planes<T, N>,
    carry: T::Block,
) -> (Planes<T, N>, T::Block) {
    for plane in &mut b {
        *plane = tier.sub(tier.splat(u8::MAX), *plane);
    }
    add(tier, a, b, carry)
}

#[inline(always)]
pub(super) fn shift_down<T: Tier, const BITS: u32>(tier: T, bytes: T::Block) -> T::Block {
    tier.and(tier.shr_i32(bytes, tier.splat(BITS)), tier.splat(u8::MAX >> BITS))
}

#[inline(always)]
pub(super) fn load<T: Tier, const N: usize>(tier: T, planes: &[Bytes; N]) -> Planes<T, N> {
    let mut blocks = [tier.splat(0_u8); N];
    for i in 0..N {
        blocks[i] = tier.load(&planes[i]);
    }
    blocks
}
