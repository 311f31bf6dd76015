//! Signals that meet the edges of arithmetic. Random values are never predicted, and smooth ones never
//! meet an edge, so it takes both to find a transform that wraps. The `round_trip` fuzzer shares this.

use fastrand::Rng;

use crate::sources::{Source, source};

/// A signal with runs and spikes at 2^`power`, its negative, and the neighbours of both.
pub fn signal(kind: &'static str, rng: &mut Rng, len: usize, power: u32) -> Source {
    let mut signal = source(kind, rng, len);
    let values = &mut signal.values;
    // Near zero, the step to an edge is itself an edge.
    let first = if rng.u8(..4) == 0 { 0 } else { values[0] };
    values.iter_mut().for_each(|value| *value = value.wrapping_sub(first));
    let edge = 1_i64 << power;
    for edge in [edge, edge.wrapping_neg()] {
        for neighbour in [-1, 1, 0] {
            let longest = [1, 8, 1 + values.len() / 16][rng.usize(..3)];
            let (start, run) = (rng.usize(..values.len()), rng.usize(1..=longest));
            let is_added = rng.u8(..4) == 0;
            for value in values[start..].iter_mut().take(run) {
                let base = if is_added { *value } else { 0 };
                *value = base.wrapping_add(edge).wrapping_add(neighbour);
            }
        }
    }
    // One value past the edge keeps the others from being coded in a narrower type.
    if rng.bool() {
        *values.last_mut().unwrap() = edge.wrapping_mul(2);
    }
    signal
}
