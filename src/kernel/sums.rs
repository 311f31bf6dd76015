//! Running sums, which undo differences.

use super::tier::Bytes;
use super::{BATCH, BLOCK, Lane, Tier, vectorised};

/// Adds to each value, in order, the one `lag` places before it.
pub(crate) fn accumulate<L: Lane>(values: &mut [L], lag: usize) {
    let stride = lag * L::BYTES;
    if stride >= BLOCK {
        by_rows(values, lag);
    } else if values.len() < 2 * BLOCK {
        one_by_one(values, lag, 0);
    } else if stride.is_power_of_two() {
        // The blocks start on a cache line, and their first values already hold all that went before.
        let start = values.as_ptr().addr().wrapping_neg() % BLOCK / L::BYTES;
        one_by_one(&mut values[..start + lag], lag, 0);
        let (blocks, _) = bytemuck::cast_slice_mut(&mut values[start..]).as_chunks_mut();
        let end = start + blocks.len() * BLOCK / L::BYTES;
        match lag {
            1 => by_doubling::<L, true>(blocks, stride),
            _ => by_doubling::<L, false>(blocks, stride),
        }
        one_by_one(values, lag, end);
    } else {
        let end = by_short_rows::<L>(bytemuck::cast_slice_mut(values), stride) / L::BYTES;
        one_by_one(values, lag, end);
    }
}

/// Accumulates most of the values that follow the first `done`, which are sums already and number
/// at least `lag`. Returns how many are sums then. It stops where the next call can best begin.
pub(crate) fn accumulate_part<L: Lane>(values: &mut [L], lag: usize, done: usize) -> usize {
    let past_line = values[values.len() - lag..].as_ptr().addr() % BLOCK / L::BYTES;
    let end = values.len().saturating_sub(past_line).max(done);
    accumulate(&mut values[done - lag..end], lag);
    end
}

fn one_by_one<L: Lane>(values: &mut [L], lag: usize, from: usize) {
    for at in from.max(lag)..values.len() {
        values[at] = values[at].plus(values[at - lag]);
    }
}

/// For rows of at least a block.
fn by_rows<L: Lane>(values: &mut [L], lag: usize) {
    vectorised!(|_| for start in (lag..values.len()).step_by(lag) {
        let (above, row) = values[start - lag..].split_at_mut(lag);
        for (value, &above) in row.iter_mut().zip(&*above) {
            *value = value.plus(above);
        }
    });
}

/// For rows of `stride` bytes, under a block. The sums stay in a register, and each row is stored
/// with a whole block, whose excess the next row overwrites. Returns how many bytes are done.
fn by_short_rows<L: Lane>(bytes: &mut [u8], stride: usize) -> usize {
    let (end, step) = ((bytes.len() - BLOCK) / stride * stride, BATCH / stride * stride);
    let mut copy = [0; BATCH + BLOCK];
    vectorised!(|tier| {
        let mut sums = tier.splat(0_u8);
        for start in (0..end).step_by(step) {
            let len = step.min(end - start);
            let part = &mut bytes[start..start + len + BLOCK];
            copy[..part.len()].copy_from_slice(part);
            for row in (0..len).step_by(stride) {
                sums = tier.add::<L>(sums, tier.load(&copy[row..][..BLOCK].as_chunks().0[0]));
                part[row..][..BLOCK].copy_from_slice(&tier.bytes(sums));
            }
            part[len..].copy_from_slice(&copy[len..][..BLOCK]);
        }
    });
    end
}

/// For a stride that is a power of two: sums of 2, 4, 8, … terms, until each lane covers a whole
/// block's worth. Only the last addition then waits for the block before.
///
/// `IS_SERIES` says that the stride is one value, so that no step needs a test. The first steps are then loads from
/// a few values earlier, which take no shuffle.
fn by_doubling<L: Lane, const IS_SERIES: bool>(blocks: &mut [Bytes], stride: usize) {
    vectorised!(|tier| {
        let mut before = [tier.splat(0_u8); 6];
        let mut total = tier.splat(0_u8);
        let Some(&first) = blocks.first() else { return };
        let mut next = first_sums::<_, L, IS_SERIES>(tier, &[[0; BLOCK], first]);
        for at in 0..blocks.len() {
            let mut sums = next;
            if let Some(pair) = blocks[at..].first_chunk() {
                next = first_sums::<_, L, IS_SERIES>(tier, pair);
            }
            macro_rules! double {
                ($step:literal) => {
                    if const { L::BYTES * terms::<L>(IS_SERIES) <= 1 << $step }
                        && (IS_SERIES || stride <= 1 << $step)
                    {
                        let shifted = tier.shift_in::<{ 1 << $step }>(before[$step], sums);
                        before[$step] = sums;
                        sums = tier.add::<L>(sums, shifted);
                    }
                };
            }
            double!(0);
            double!(1);
            double!(2);
            double!(3);
            double!(4);
            double!(5);
            total = tier.add::<L>(total, sums);
            blocks[at] = tier.bytes(total);
        }
    });
}

/// How many terms [`first_sums`] have.
const fn terms<L: Lane>(is_series: bool) -> usize {
    match is_series {
        true if L::BYTES <= 2 => 4,
        true => 2,
        false => 1,
    }
}

/// Each value of the second block, plus the few before it.
#[inline(always)]
fn first_sums<T: Tier, L: Lane, const IS_SERIES: bool>(tier: T, pair: &[Bytes; 2]) -> T::Block {
    let mut sums = tier.load(&pair[1]);
    for back in 1..terms::<L>(IS_SERIES) {
        let earlier = &pair.as_flattened()[BLOCK - back * L::BYTES..];
        sums = tier.add::<L>(sums, tier.load(&earlier.as_chunks().0[0]));
    }
    sums
}
