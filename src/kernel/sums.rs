//! Running sums, which undo differences.

use super::tier::Bytes;
use super::{BLOCK, Lane, Tier, vectorised};

/// Adds to each value, in order, the one `lag` places before it.
pub(crate) fn accumulate<L: Lane>(values: &mut [L], lag: usize) {
    let stride = lag * L::BYTES;
    let one_by_one = |values: &mut [L], from: usize| {
        for at in from.max(lag)..values.len() {
            values[at] = values[at].plus(values[at - lag]);
        }
    };
    if stride >= BLOCK {
        vectorised!(|_| for start in (lag..values.len()).step_by(lag) {
            let (above, row) = values[start - lag..].split_at_mut(lag);
            for (value, &above) in row.iter_mut().zip(&*above) {
                *value = value.plus(above);
            }
        });
    } else if stride.is_power_of_two() && values.len() >= 2 * BLOCK {
        // The blocks start on a cache line, and their first values already hold all that went before.
        let start = values.as_ptr().addr().wrapping_neg() % BLOCK / L::BYTES;
        one_by_one(&mut values[..start + lag], 0);
        let (blocks, _) = bytemuck::cast_slice_mut(&mut values[start..]).as_chunks_mut();
        let end = start + blocks.len() * BLOCK / L::BYTES;
        vectorised!(|tier| in_registers::<_, L>(tier, blocks, stride));
        one_by_one(values, end);
    } else {
        one_by_one(values, 0);
    }
}

/// Sums of 2, 4, 8, … terms, until each lane covers a whole block's worth. Only the last addition
/// then waits for the block before.
#[inline(always)]
fn in_registers<T: Tier, L: Lane>(tier: T, blocks: &mut [Bytes], stride: usize) {
    let mut before = [tier.splat(0_u8); 6];
    let mut total = tier.splat(0_u8);
    for block in blocks {
        let mut sums = tier.load(block);
        macro_rules! double {
            ($($step:literal)*) => {$(
                if const { L::BYTES <= 1 << $step } && stride <= 1 << $step {
                    let shifted = tier.shift_in::<{ 1 << $step }>(before[$step], sums);
                    before[$step] = sums;
                    sums = tier.add::<L>(sums, shifted);
                }
            )*};
        }
        double!(0 1 2 3 4 5);
        total = tier.add::<L>(total, sums);
        *block = tier.bytes(total);
    }
}
