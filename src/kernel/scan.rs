//! Simple questions about a whole stream.

use super::tier::counting;
use super::{BLOCK, Lane, Scratch, Tier, vectorised};

/// The smallest and the largest of `values - origin`, which must not be empty.
pub(crate) fn extremes<L: Lane>(values: &[L], origin: L) -> (L, L) {
    vectorised!(|_| {
        let (mut least, mut most) = (L::MAX, L::ZERO);
        // From the end, which a stream just written has in cache, to the start, which is read next.
        for part in values.chunks(4096).rev() {
            for value in part {
                (least, most) = (least.min(value.minus(origin)), most.max(value.minus(origin)));
            }
        }
        (least, most)
    })
}

/// The positions of the values that differ from `common`.
pub(crate) fn positions_other_than<L: Lane>(values: &[L], common: L) -> Scratch<u32> {
    positions_where(values, common, 0)
}

/// The positions of the values that equal `wanted`.
pub(crate) fn positions_of<L: Lane>(values: &[L], wanted: L) -> Scratch<u32> {
    positions_where(values, wanted, u64::MAX)
}

/// The positions of the values that differ from `common`, or with all of `flip` set, of the others.
fn positions_where<L: Lane>(values: &[L], common: L, flip: u64) -> Scratch<u32> {
    let mut positions = Scratch::new(values.len() + BLOCK);
    let (blocks, rest) = values.as_chunks::<BLOCK>();
    let mut last = [common ^ L::wrap(flip); BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    let count = vectorised!(|tier| {
        let (positions, mut count) = (&mut *positions, 0);
        for index in 0..values.len().div_ceil(BLOCK) {
            let mut differs = [0; BLOCK];
            for (differs, &value) in differs.iter_mut().zip(blocks.get(index).unwrap_or(&last)) {
                *differs = u8::from(value != common);
            }
            let mask = tier.at_least(tier.load(&differs), 1) ^ flip;
            count += list_ones::<_, 8>(tier, mask, (index * BLOCK) as u32, &mut positions[count..]);
        }
        count
    });
    positions.truncated(count)
}

/// Writes `start` plus the position of each one in the mask, and returns their count. It may spoil
/// the rest of a block's worth of entries. `N` is how many ones a mask usually has at most.
#[inline(always)]
pub(crate) fn list_ones<T: Tier, const N: usize>(
    tier: T,
    mut mask: u64,
    start: u32,
    out: &mut [u32],
) -> usize {
    // Several at a time, needed or not: a loop of exact length would be mispredicted.
    let (count, out) = (mask.count_ones() as usize, &mut out[..BLOCK]);
    if const { T::MOVES_BYTES_AT_ONCE } {
        let mut places = [0; BLOCK];
        tier.select(mask, &const { counting(0, 1) }, &mut places);
        let pairs = out.as_chunks_mut::<16>().0.iter_mut().zip(places.as_chunks::<16>().0);
        for (part, (few, places)) in pairs.enumerate() {
            if part == 0 || count > 16 * part {
                (0..16).for_each(|i| few[i] = start + u32::from(places[i]));
            }
        }
        return count;
    }
    for few in out.as_chunks_mut::<N>().0.iter_mut().take(count.div_ceil(N).max(1)) {
        for position in few {
            *position = start + mask.trailing_zeros();
            mask &= mask.wrapping_sub(1);
        }
    }
    count
}

/// Among few cells, the next increment often waits for the last, so this many tallies take turns.
const TALLIES: usize = 4;

/// How often each byte is the lowest of `value - origin`.
pub(crate) fn count_low_bytes<L: Lane>(values: &[L], origin: L) -> [u32; 256] {
    let (mut tallies, (turns, rest)) = ([[0; 256]; TALLIES], values.as_chunks::<TALLIES>());
    let cell = |value: &L| usize::from(value.wide() as u8);
    for turn in turns {
        tallies.iter_mut().zip(turn).for_each(|(tally, value)| tally[cell(value)] += 1);
    }
    rest.iter().for_each(|value| tallies[0][cell(value)] += 1);
    let mut counts: [u32; 256] =
        std::array::from_fn(|byte| tallies.iter().map(|tally| tally[byte]).sum());
    counts.rotate_left(cell(&origin));
    counts
}

/// How often each number below `cells` occurs.
pub(crate) fn count_each(numbers: &[u32], cells: usize) -> Scratch<u32> {
    const FEW_CELLS: usize = 4096;

    let stride = if cells <= FEW_CELLS.min(numbers.len()) { cells } else { 0 };
    let mut all = Scratch::<u32>::new(cells + (TALLIES - 1) * stride);
    let (counts, (turns, rest)) = (&mut *all, numbers.as_chunks::<TALLIES>());
    counts.fill(0);
    for &turn in turns {
        (0..TALLIES).for_each(|tally| counts[tally * stride + turn[tally] as usize] += 1);
    }
    rest.iter().for_each(|&number| counts[number as usize] += 1);
    let (first, others) = counts.split_at_mut(cells);
    vectorised!(|_| for other in others.chunks(cells) {
        first.iter_mut().zip(other).for_each(|(count, other)| *count += other);
    });
    all.truncated(cells)
}

/// Copies the first `count` values, and perhaps a few more: most gaps between matches are short, and a
/// copy of a fixed length is quicker than a call.
#[inline(always)]
pub(crate) fn copy_literals<L: Lane>(to: &mut [L], from: &[L], count: usize) {
    const SHORT: usize = 32;
    match (to.first_chunk_mut::<SHORT>(), from.first_chunk()) {
        (Some(to), Some(from)) if count <= SHORT => *to = *from,
        _ => to[..count].copy_from_slice(&from[..count]),
    }
}
