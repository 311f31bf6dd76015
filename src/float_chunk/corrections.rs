//! Corrections that go with a count, and not with a value.
//!
//! A scale cannot know in which order and precision a program turned counts into floats, and so it
//! may miss most values by a few units of the last place. But it misses equal counts equally. One
//! correction for each count then serves for any such formula.

use super::bits::ordered;
use super::list::Extremes;
use super::scale::{Float, Quantised};
use crate::kernel::{Scratch, Values, vectorised};

/// The correction of each count from `least` on. That of any other is zero.
pub(super) struct CountCorrections<F> {
    pub(super) least: F,
    pub(super) table: Scratch<F>,
}

impl<F: Float> CountCorrections<F> {
    /// Moves the commonest correction of each count into a table, if that leaves few enough.
    pub(super) fn extract(quantised: &mut Quantised<F>) -> Option<Self> {
        let Quantised { counts, corrections, misses } = quantised;
        /// Fewer misses than this take less room than a table's fields.
        const LEAST_MISSES: usize = 16;

        let extremes = (*misses >= LEAST_MISSES).then(|| Extremes::of(Values::new(counts)))?;
        let len = usize::try_from(extremes.span()).ok().filter(|&span| span < counts.len())? + 1;
        let least = F::wrap(extremes.least.cast_unsigned());

        // The majority vote of Boyer and Moore, for each count.
        let (mut table, mut leads) = (Scratch::<F>::new(len), Scratch::<u32>::new(len));
        table.fill(F::ZERO);
        leads.fill(0);
        let (entries, leads) = (&mut *table, &mut *leads);
        for (count, &correction) in counts.iter().zip(corrections.iter()) {
            let index = count.minus(least).wide() as usize;
            let entry =
                std::hint::select_unpredictable(leads[index] == 0, correction, entries[index]);
            entries[index] = entry;
            leads[index] =
                leads[index].wrapping_add_signed(if entry == correction { 1 } else { -1 });
        }

        let mut rest = Scratch::new(counts.len());
        let own = Self { least, table };
        own.look_up(counts, &mut rest);
        rest.iter_mut().zip(corrections.iter()).for_each(|(rest, all)| *rest = all.minus(*rest));
        let nonzero = |values: &[F]| values.iter().filter(|&&value| value != F::ZERO).count();
        let left = nonzero(&rest);
        // The zeros of a table take room too, and decoding it takes time.
        (3 * (nonzero(&own.table) + left) < 2 * *misses).then(|| {
            (*corrections, *misses) = (rest, left);
            own
        })
    }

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
