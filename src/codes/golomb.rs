//! Golomb k: the quotient by k in unary, then the remainder in truncated binary.
//!
//! Suits geometric sources. First codewords for k = 3: `00`, `010`, `011`, `100`, `1010`.
//! S. W. Golomb, "Run-length encodings", 1966.

use super::{Bucket, Codeword};

pub(super) fn bucket_of(value: u64, k: u64) -> Bucket {
    let quotient = value / k;
    Bucket::new(Codeword::unary(quotient), quotient * k, k.into())
}
