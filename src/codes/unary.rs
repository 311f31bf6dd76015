//! Unary: as many ones as the value, then a zero.
//!
//! Suits sources where each value is at most about half as likely as the one before.
//! First codewords: `0`, `10`, `110`, `1110`.

use super::{Bucket, Codeword};

pub(super) fn bucket_of(value: u64) -> Bucket {
    Bucket::new(Codeword::unary(value), value, 1)
}
