//! Rice k: the Golomb code of 2^k, whose remainder is simply the low k bits.
//!
//! Suits geometric sources. First codewords for k = 2: `000`, `001`, `010`, `011`, `1000`.
//! R. F. Rice, "Some practical universal noiseless coding techniques", 1979.

use super::{Bucket, golomb};

pub(super) fn bucket_of(value: u64, k: u32) -> Bucket {
    golomb::bucket_of(value, 1 << k)
}
