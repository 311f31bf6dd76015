//! Copies repeats of earlier stretches, and the literals between them.

use super::Reader;
use crate::chunk::Fault;
use crate::kernel::{Lane, Sink, copy_literals, vectorised};

/// Where a gap and its match have fewer values than this on average, few of either have more.
const DENSE: usize = 8;

/// Otherwise, most matches have at most this many values, and most gaps twice as many.
const SHORT: usize = 16;

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let values = sink.own();
    let count = reader.size(0..=values.len(), "a stream has more matches than values")?;
    let literals = reader.size(0..=values.len(), "a stream has more literals than values")?;
    let (gaps, lengths) = (reader.side("gaps", count)?, reader.side("lengths", count)?);
    let (distances, literals) =
        (reader.side("distances", count)?, reader.apart("literals", literals)?);
    let copy = match values.len() / DENSE < count {
        true => copy_matches::<L, DENSE, DENSE>,
        false => copy_matches::<L, { 2 * SHORT }, SHORT>,
    };
    copy(values, [&gaps, &lengths, &distances], &literals)
}

/// Restores the values from the gaps, the lengths and the distances of their matches.
///
/// Copying a fixed few values too many is quicker than a call: `GAP` for a gap, and `LENGTH` for a match.
fn copy_matches<L: Lane, const GAP: usize, const LENGTH: usize>(
    values: &mut [L],
    [gaps, lengths, distances]: [&[u32]; 3],
    literals: &[L],
) -> Result<(), Fault> {
    vectorised!(|_| {
        let (values, mut literals, mut at, mut distance) = (&mut *values, literals, 0, 1);
        // Narrow values take no longer in greater numbers.
        let short = LENGTH.max(4 * LENGTH / L::BYTES);
        for ((&gap, &length), &back) in gaps.iter().zip(lengths).zip(distances) {
            let (gap, length) = (gap as usize, length as usize);
            distance = if back == 0 { distance } else { back as usize };
            if gap <= GAP
                && length <= short
                && length <= distance
                && distance <= at + gap
                && at + GAP + short <= values.len()
                && let Some(few) = literals.first_chunk::<GAP>()
            {
                let to = at + gap;
                values[at..][..GAP].copy_from_slice(few);
                values.copy_within(to - distance..to - distance + short, to);
                (literals, at) = (&literals[gap..], to + length);
                continue;
            }
            if gap > literals.len()
                || gap.saturating_add(length) > values.len() - at
                || distance > at + gap
            {
                return Err(Fault::Malformed("a match lies outside its stream"));
            }
            copy_literals(&mut values[at..], literals, gap);
            (literals, at) = (&literals[gap..], at + gap);
            repeat(values, at - distance, at, length, 2 * short.max(SHORT));
            at += length;
        }
        if literals.len() != values.len() - at {
            return Err(Fault::Malformed("the matches and literals do not fill their stream"));
        }
        values[at..].copy_from_slice(literals);
        Ok(())
    })
}

/// Copies `length` values forwards, so that a match may overlap itself. Up to `most` take no call.
#[inline(always)]
fn repeat<L: Lane>(values: &mut [L], from: usize, mut to: usize, length: usize, most: usize) {
    if length <= most.min(to - from) && to + most <= values.len() {
        return values.copy_within(from..from + most, to);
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
