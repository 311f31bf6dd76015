//! The transforms that list a few positions, as the gaps between them.

use super::Reader;
use crate::chunk::Fault;
use crate::kernel::{Lane, Sink, vectorised};

pub(super) const PAST_THE_END: Fault =
    Fault::Malformed("an exception lies past the end of its stream");

pub(super) fn runs<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (common, values) = (reader.signed()?, sink.own());
    let count = reader.size(0..=values.len(), "a stream has more exceptions than values")?;
    let (others, gaps) = (reader.apart("exceptions", count)?, reader.apart("gaps", count)?);
    vectorised!(|_| values.fill(common));
    scatter(values, &gaps, &others, |_, other| other)
}

pub(super) fn patches<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let values = sink.own();
    let count = reader.size(0..=values.len(), "a stream has more patches than values")?;
    let (gaps, corrections) = (reader.side("gaps", count)?, reader.side("corrections", count)?);
    reader.stream("regular", values)?;
    scatter(values, &gaps, &corrections, L::plus)
}

/// Calls `update` on the value after each gap, with that gap's exception.
#[inline(always)]
fn scatter<L: Copy>(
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
