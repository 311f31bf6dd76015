//! Simple questions about a whole stream.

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

/// The positions of the bytes that equal `wanted`.
pub(crate) fn positions_of(bytes: &[u8], wanted: u8) -> Scratch<u32> {
    positions_where(bytes, wanted, u64::MAX)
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
            count += list_ones::<8>(mask, (index * BLOCK) as u32, &mut positions[count..]);
        }
        count
    });
    positions.truncated(count)
}

/// Writes `start` plus the position of each one in the mask, and returns their count. It may spoil
/// up to `N` more entries.
#[inline(always)]
pub(super) fn list_ones<const N: usize>(mut mask: u64, start: u32, out: &mut [u32]) -> usize {
    let count = mask.count_ones() as usize;
    // `N` at a time, needed or not: a loop of exact length would be mispredicted.
    for few in out.as_chunks_mut::<N>().0.iter_mut().take(count.div_ceil(N).max(1)) {
        for position in few {
            *position = start + mask.trailing_zeros();
            mask &= mask.wrapping_sub(1);
        }
    }
    count
}
