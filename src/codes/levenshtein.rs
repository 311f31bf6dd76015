//! Levenshtein: a zero for 0; otherwise a one, then value − 1 in omega.
//!
//! Suits very heavy tails behind a likely 0. First codewords: `0`, `10`, `1100`, `1101`, `1110000`.
//! V. I. Levenshtein, "On the redundancy and delay of separable codes for the natural numbers", 1968.

use super::{Bucket, omega, unary};

pub(super) fn bucket_of(value: u64) -> Bucket {
    if value == 0 {
        return unary::bucket_of(0);
    }
    let Bucket { prefix, first, size } = omega::bucket_of(value - 1);
    Bucket::new(prefix.after_one(), first + 1, size)
}
