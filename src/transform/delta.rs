//! Differences from the value `lag` places before: 1 for a series, the number of channels for
//! interleaved ones, the row length for an image. [`crate::kernel::accumulate`] undoes them.

use crate::kernel::{Lane, Scratch, vectorised};

/// The differences of all values but the first `lag`.
pub(crate) fn forward<L: Lane>(values: &[L], lag: usize) -> Scratch<L> {
    let pairs = values[lag..].iter().zip(values);
    vectorised!(|_| Scratch::collect(pairs.map(|(value, &before)| value.minus(before))))
}
