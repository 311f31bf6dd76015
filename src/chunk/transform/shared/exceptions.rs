//! The positions of a few values in a stream, as the gaps between them.

use crate::chunk::Fault;
use crate::kernel::{Lane, Scratch, Values, positions_other_than, vectorised, with_lane};

/// The positions of the values that differ from `common`.
pub(in crate::chunk) fn positions(values: Values, common: u64) -> Scratch<u32> {
    with_lane!(values.width, |L| positions_other_than(values.typed(), L::wrap(common)))
}

/// How many other values come before each of some rising positions, since the last.
pub(in crate::chunk) fn gaps(positions: &[u32]) -> Scratch<u32> {
    let mut gaps = Scratch::new(positions.len());
    if let Some((first, rest)) = gaps.split_first_mut() {
        *first = positions[0];
        let pairs = positions[1..].iter().zip(positions);
        vectorised!(|_| for (gap, (position, before)) in rest.iter_mut().zip(pairs) {
            *gap = position - before - 1;
        });
    }
    gaps
}

/// Calls `update` on the value after each gap, with that gap's exception.
#[inline(always)]
pub(in crate::chunk) fn scatter<L: Copy>(
    values: &mut [L],
    gaps: &[u32],
    exceptions: &[L],
    update: impl Fn(L, L) -> L,
) -> Result<(), Fault> {
    // The sum cannot overflow, so each position waits for only one addition.
    let mut next: u64 = 0;
    for (&gap, &exception) in gaps.iter().zip(exceptions) {
        next += u64::from(gap) + 1;
        let value = usize::try_from(next - 1).ok().and_then(|position| values.get_mut(position));
        let value = value.ok_or(PAST_THE_END)?;
        *value = update(*value, exception);
    }
    Ok(())
}

pub(in crate::chunk) const PAST_THE_END: Fault =
    Fault::Malformed("an exception lies past the end of its stream");
