//! Elias omega: the magnitude of value + 1 in this same code, then its remaining bits.
//!
//! Suits the heaviest tails. First codewords: `0`, `100`, `101`, `110000`. The lengths are Elias's,
//! but the bits are arranged so that the words sort as their values do; plain streams also have his.
//! P. Elias, "Universal codeword sets and representations of the integers", 1975.

use super::{Bucket, Codeword, gamma};

pub(super) fn bucket_of(value: u64) -> Bucket {
    gamma::octave(value, |magnitude| match u64::from(magnitude).checked_sub(1) {
        None => Codeword::unary(0),
        Some(inner) => bucket_of(inner).codeword(inner).after_one(),
    })
}
