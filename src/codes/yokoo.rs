//! Yokoo: Elias gamma with each octave cut into a third and two thirds, to smooth the lengths.
//!
//! Suits sources that fall off like 1/n². First codewords: `0`, `100`, `101`, `1100`, `11010`.
//! H. Yokoo, "An efficient representation of the integers for the distribution of partial quotients
//! over the continued fractions", 1988.

use super::{Bucket, gamma};

pub(super) fn bucket_of(value: u64) -> Bucket {
    let Bucket { prefix, first, size } = gamma::bucket_of(value);
    // The whole number nearest to a third of a power of two.
    let third = (size + 1) / 3;
    if value == 0 {
        Bucket::new(prefix, first, size)
    } else if u128::from(value - first) < third {
        Bucket::new(prefix.then(0, 1), first, third)
    } else {
        Bucket::new(prefix.then(1, 1), first + third as u64, size - third)
    }
}
