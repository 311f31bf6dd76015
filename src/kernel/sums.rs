//! Running sums, which undo differences.

use super::tier::Bytes;
use super::{BLOCK, Lane, Tier, vectorised};

/// Adds to each value, in order, the one `lag` places before it.
pub(crate) fn accumulate<L: Lane>(values: &mut [L], lag: usize) {
    let stride = lag * L::BYTES;
    vectorised!(|tier| {
        let mut done = lag;
        if stride < BLOCK && stride.is_power_of_two() {
            let (blocks, _) = bytemuck::cast_slice_mut(values).as_chunks_mut();
            in_registers::<_, L>(tier, blocks, stride);
            done = done.max(blocks.len() * BLOCK / L::BYTES);
        }
        if stride < BLOCK {
            for at in done..values.len() {
                values[at] = values[at].plus(values[at - lag]);
            }
        } else {
            for start in (lag..values.len()).step_by(lag) {
                let (above, row) = values[start - lag..].split_at_mut(lag);
                for (value, &above) in row.iter_mut().zip(&*above) {
                    *value = value.plus(above);
                }
            }
        }
    });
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
