//! Copies repeats of earlier stretches, and the literals between them.

use super::Reader;
use crate::chunk::Fault;
use crate::kernel::{Lane, Sink, copy_literals, vectorised};

/// Most stretches are at most this long, and copying a fixed few too many is quicker than a call.
const SHORT: usize = 16;

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let values = sink.own();
    let count = reader.size(0..=values.len(), "a stream has more matches than values")?;
    let literals = reader.size(0..=values.len(), "a stream has more literals than values")?;
    let (gaps, lengths) = (reader.side("gaps", count)?, reader.side("lengths", count)?);
    let (distances, literals) =
        (reader.side("distances", count)?, reader.apart("literals", literals)?);
    copy_matches(values, [&gaps, &lengths, &distances], &literals)
}

/// Restores the values from the gaps, the lengths and the distances of their matches.
fn copy_matches<L: Lane>(
    values: &mut [L],
    [gaps, lengths, distances]: [&[u32]; 3],
    mut literals: &[L],
) -> Result<(), Fault> {
    vectorised!(|_| {
        let (mut at, mut distance) = (0, 1);
        for ((&gap, &length), &back) in gaps.iter().zip(lengths).zip(distances) {
            let (gap, length) = (gap as usize, length as usize);
            distance = if back == 0 { distance } else { back as usize };
            if gap > literals.len()
                || gap.saturating_add(length) > values.len() - at
                || distance > at + gap
            {
                return Err(Fault::Malformed("a match lies outside its stream"));
            }
            copy_literals(&mut values[at..], literals, gap);
            (literals, at) = (&literals[gap..], at + gap);
            repeat(values, at - distance, at, length);
            at += length;
        }
        if literals.len() != values.len() - at {
            return Err(Fault::Malformed("the matches and literals do not fill their stream"));
        }
        values[at..].copy_from_slice(literals);
        Ok(())
    })
}

/// Copies `length` values forwards, so that a match may overlap itself.
#[inline(always)]
fn repeat<L: Lane>(values: &mut [L], from: usize, mut to: usize, length: usize) {
    if length <= SHORT.min(to - from) && to + SHORT <= values.len() {
        return values.copy_within(from..from + SHORT, to);
    } else if from + 1 == to {
        let value = values[from];
        return values[to..to + length].fill(value);
    }
    let end = to + length;
    while to < end {
        let step = (to - from).min(end - to);
        values.copy_within(from..from + step, to);
        to += step;
    }
}
