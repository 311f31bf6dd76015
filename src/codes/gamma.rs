//! Elias gamma: the magnitude of value + 1 in unary, then its remaining bits.
//!
//! Suits sources that fall off like 1/n². First codewords: `0`, `100`, `101`, `11000`.
//! P. Elias, "Universal codeword sets and representations of the integers", 1975.

use super::{Bucket, Codeword};

pub(super) fn bucket_of(value: u64) -> Bucket {
    octave(value, |magnitude| Codeword::unary(magnitude.into()))
}

/// The bucket of all values that share the magnitude ⌊lg(value + 1)⌋, as in every Elias code.
pub(super) fn octave(value: u64, prefix: impl FnOnce(u32) -> Codeword) -> Bucket {
    let magnitude = (u128::from(value) + 1).ilog2();
    let size = 1_u128 << magnitude;
    Bucket::new(prefix(magnitude), (size - 1) as u64, size)
}
