//! Elias delta: the magnitude of value + 1 in Elias gamma, then its remaining bits.
//!
//! Suits sources with tails heavier than 1/n². First codewords: `0`, `1000`, `1001`, `10100`.
//! P. Elias, "Universal codeword sets and representations of the integers", 1975.

use super::{Bucket, gamma};

pub(super) fn bucket_of(value: u64) -> Bucket {
    gamma::octave(value, |magnitude| {
        let magnitude = u64::from(magnitude);
        gamma::bucket_of(magnitude).codeword(magnitude)
    })
}
