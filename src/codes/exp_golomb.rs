//! Exponential Golomb k: all but the low k bits in Elias gamma, then those k bits.
//!
//! Suits sources that are flat up to about 2^k and then fall off like 1/n².
//! First codewords for k = 1: `00`, `01`, `1000`, `1001`.
//! J. Teuhola, "A compression method for clustered bit-vectors", 1978.

use super::{Bucket, gamma};

pub(super) fn bucket_of(value: u64, k: u32) -> Bucket {
    let Bucket { prefix, first, size } = gamma::bucket_of(value >> k);
    Bucket::new(prefix, first << k, size << k)
}
