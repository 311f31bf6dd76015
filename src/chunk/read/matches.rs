//! Copies repeats of earlier stretches, and the literals between them.

use super::Reader;
use crate::chunk::Fault;
use crate::kernel::{BLOCK, Lane, Sink, vectorised};

/// A fixed few values too many are copied sooner than the right number. Most matches have at most this many values,
/// or a block of bytes. So have most gaps if their mean is a quarter of that, and otherwise they get twice as many.
const SHORT: usize = 16;

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let values = sink.own();
    let count = reader.size(0..=values.len(), "a stream has more matches than values")?;
    let literals = reader.size(0..=values.len(), "a stream has more literals than values")?;
    let (gaps, lengths) = (reader.side("gaps", count)?, reader.side("lengths", count)?);
    let (distances, literals) =
        (reader.side("distances", count)?, reader.apart("literals", literals)?);
    let copy = match 4 * literals.len() < SHORT * count {
        true => copy_matches::<L, SHORT>,
        false => copy_matches::<L, { 2 * SHORT }>,
    };
    copy(values, [&gaps, &lengths, &distances], &literals)
}

/// Restores the values from the gaps, the lengths and the distances of their matches.
fn copy_matches<L: Lane, const GAP: usize>(
    values: &mut [L],
    [gaps, lengths, distances]: [&[u32]; 3],
    literals: &[L],
) -> Result<(), Fault> {
    vectorised!(|_| {
        let (values, mut literals, mut at, mut distance) = (&mut *values, literals, 0, 1);
        let short = SHORT.max(BLOCK / L::BYTES);
        for ((&gap, &length), &back) in gaps.iter().zip(lengths).zip(distances) {
            let (gap, length) = (gap as usize, length as usize);
            distance = if back == 0 { distance } else { back as usize };
            if gap <= GAP
                && length <= short.min(distance)
                && distance <= at + gap
                && let Some(few) = literals.first_chunk::<GAP>()
                && let Some(values) = values.get_mut(..at + GAP + short)
            {
                values[at..][..GAP].copy_from_slice(few);
                let from = at + gap - distance;
                values.copy_within(from..from + short, at + gap);
            } else if !copy_any(values, at, literals, [gap, length, distance]) {
                return Err(Fault::Malformed("a match lies outside its stream"));
            }
            (literals, at) = (&literals[gap..], at + gap + length);
        }
        if literals.len() != values.len() - at {
            return Err(Fault::Malformed("the matches and literals do not fill their stream"));
        }
        values[at..].copy_from_slice(literals);
        Ok(())
    })
}

/// Copies the literals of a gap to `at`, and then a match, which may overlap itself. Tells whether they fit.
#[cold]
#[inline(never)]
fn copy_any<L: Lane>(
    values: &mut [L],
    at: usize,
    literals: &[L],
    [gap, length, distance]: [usize; 3],
) -> bool {
    if gap > literals.len() || gap.saturating_add(length) > values.len() - at || distance > at + gap
    {
        return false;
    }
    values[at..at + gap].copy_from_slice(&literals[..gap]);
    let (from, mut to, end) = (at + gap - distance, at + gap, at + gap + length);
    if distance == 1 {
        let value = values[from];
        values[to..end].fill(value);
        return true;
    }
    while to < end {
        let step = (to - from).min(end - to);
        values.copy_within(from..from + step, to);
        to += step;
    }
    true
}
