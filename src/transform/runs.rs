//! Runs of the commonest value. A prefix code spends at least a bit on each value, so sparse data is
//! coded as its *exceptions* and the gaps between them.

use super::Mismatch;
use crate::kernel::{BLOCK, Lane, Scratch, Tier, vectorised};

/// How many common values come before each exception, and the exceptions.
pub(crate) fn forward<L: Lane>(values: &[L], common: L) -> (Scratch<u32>, Scratch<L>) {
    let mut places = Scratch::new(values.len() + 1 + BLOCK);
    let count = vectorised!(|tier| {
        let places = &mut *places;
        // Places count from 1, so that the first gap is measured from a zero.
        places[0] = 0;
        let mut count = 0;
        for (block, start) in values.chunks(BLOCK).zip((1..).step_by(BLOCK)) {
            let mut differs = [0; BLOCK];
            match block.first_chunk::<BLOCK>() {
                Some(whole) => flag(whole, common, &mut differs),
                None => flag(block, common, &mut differs),
            }
            let mut mask = tier.at_least(tier.load(&differs), 1);
            let found = mask.count_ones() as usize;
            // Eight at a time, needed or not: a loop of exact length would be mispredicted.
            for eight in
                places[1 + count..].as_chunks_mut::<8>().0.iter_mut().take(found.div_ceil(8).max(1))
            {
                for place in eight {
                    *place = start + mask.trailing_zeros();
                    mask &= mask.wrapping_sub(1);
                }
            }
            count += found;
        }
        count
    });
    let pairs = places[1..=count].iter().zip(&*places);
    let gaps = vectorised!(|_| Scratch::collect(pairs.map(|(place, before)| place - before - 1)));
    (gaps, Scratch::collect(places[1..=count].iter().map(|&place| values[place as usize - 1])))
}

#[inline(always)]
fn flag<L: Lane>(values: &[L], common: L, differs: &mut [u8; BLOCK]) {
    for (differs, &value) in differs.iter_mut().zip(values) {
        *differs = u8::from(value != common);
    }
}

pub(crate) fn inverse<L: Lane>(
    values: &mut [L],
    common: L,
    gaps: &[u32],
    exceptions: &[L],
) -> Result<(), Mismatch> {
    vectorised!(|_| values.fill(common));
    let mut next: usize = 0;
    for (&gap, &exception) in gaps.iter().zip(exceptions) {
        let place = next.saturating_add(gap as usize);
        *values.get_mut(place).ok_or(Mismatch("a run goes past the end of its stream"))? =
            exception;
        next = place + 1;
    }
    Ok(())
}
