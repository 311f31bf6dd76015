//! Puts the strays of a part back among its other values.

use crate::chunk::Fault;
use crate::kernel::{Lane, Scratch};

/// Turns the skips from stray to stray into positions among `len` values.
pub(super) fn positions_from(skips: &mut [u32], len: usize) -> Result<(), Fault> {
    let mut next = 0_u64;
    for skip in skips {
        next += u64::from(*skip) + 1;
        *skip = (next - 1) as u32;
    }
    if next > len as u64 { Err(Fault::Malformed("a stray lies past its values")) } else { Ok(()) }
}

/// Puts each value at its position.
pub(super) fn scatter<L: Lane>(from: &[L], positions: &[u32], values: &mut [L]) {
    positions.iter().zip(from).for_each(|(&at, &value)| values[at as usize] = value);
}

/// Puts the `others` in `values`, around the positions of the strays, whose own places are left arbitrary.
pub(super) fn spread<L: Lane>(others: &[L], strays: &[u32], values: &mut [L]) {
    /// Runs that are this long on average are copied whole. That takes a mispredicted branch, which
    /// is as long as moving about so many values one by one.
    const LONG_RUN: usize = 24;

    if others.len() < LONG_RUN * strays.len() {
        let mut flags = Scratch::new(values.len());
        let marks = &mut *flags;
        marks.fill(1_u8);
        strays.iter().for_each(|&at| marks[at as usize] = 0);
        // A stray's place gets the next of the others too, which takes no branch.
        let mut next = 0;
        for (value, &mark) in values.iter_mut().zip(&*marks) {
            let Some(&other) = others.get(next) else { break };
            (*value, next) = (other, next + usize::from(mark));
        }
        return;
    }
    let mut start = 0;
    for (passed, end) in strays.iter().map(|&at| at as usize).chain([values.len()]).enumerate() {
        values[start..end].copy_from_slice(&others[start - passed..end - passed]);
        start = end + 1;
    }
}
