//! Corrections that go with a count, and not with a value.
//!
//! A scale cannot know in which order and precision a program turned counts into floats, and so it
//! may miss most values by a few units of the last place. But it misses equal counts equally. One
//! correction for each count then serves for any such formula.

use super::bits::ordered;
use super::scale::Float;
use crate::kernel::{Scratch, vectorised};

/// The correction of each count from `least` on. That of any other is zero.
pub(super) struct CountCorrections<F> {
    pub(super) least: F,
    pub(super) table: Scratch<F>,
}

impl<F: Float> CountCorrections<F> {
    pub(super) fn look_up(&self, counts: &[F], corrections: &mut [F]) {
        let (table, least) = (&*self.table, self.least);
        for (correction, count) in corrections.iter_mut().zip(counts) {
            let index = usize::try_from(count.minus(least).wide()).unwrap_or(usize::MAX);
            *correction = table.get(index).copied().unwrap_or(F::ZERO);
        }
    }
}

/// Moves each float by its correction.
pub(super) fn correct<F: Float>(floats: &mut [F], corrections: &[F]) {
    vectorised!(|_| for (float, &correction) in floats.iter_mut().zip(corrections) {
        *float = ordered(ordered(*float).plus(correction));
    });
}
