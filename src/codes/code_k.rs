//! Code k: buckets of 3, 6, 12, … values behind a unary prefix, so that lengths grow a bit at a time.
//! A positive k widens every bucket by k bits; a negative k first gives −k values unary words.
//!
//! Suits power laws. First codewords for k = −1: `0`, `100`, `1010`, `1011`, `11000`.
//! M. B. Baer, "Prefix codes for power laws with countable support".

use super::{Bucket, Codeword, unary};

pub(super) fn bucket_of(value: u64, k: i32) -> Bucket {
    let (unary_words, shift) = (u64::from(k.min(0).unsigned_abs()), k.max(0));
    let Some(beyond) = value.checked_sub(unary_words) else {
        return unary::bucket_of(value);
    };
    let magnitude = ((beyond >> shift) / 3 + 1).ilog2();
    let first = unary_words + ((3 * ((1 << magnitude) - 1)) << shift);
    Bucket::new(Codeword::unary(unary_words + u64::from(magnitude)), first, 3 << magnitude << shift)
}
