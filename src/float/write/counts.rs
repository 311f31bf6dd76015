//! Floats as counts of their scales, and the corrections that make those exact.

use super::list::{self, Extremes};
use crate::Options;
use crate::chunk::Fault;
use crate::float::bits::ordered;
use crate::float::corrections::CountCorrections;
use crate::float::fields::put_number;
use crate::float::scale::{BlockScales, Float, ROUNDER, Scale};
use crate::float::{COUNT_CORRECTIONS, SCALED, VALUE_CORRECTIONS};
use crate::kernel::{Scratch, Values, vectorised};
use crate::plan::Lineage;
use crate::wire::zigzag;

/// What [`write`] wrote.
pub(super) struct Counted {
    pub(super) flags: u8,
    pub(super) correction_bytes: usize,
}

/// Appends the scales, counts and corrections of some finite floats.
pub(super) fn write<F: Float>(
    floats: &[F],
    scales: &[Scale],
    options: &Options,
    lineage: Option<&Lineage>,
    body: &mut Vec<u8>,
) -> Result<Counted, Fault> {
    put_number(scales.len() as u64, body);
    scales.iter().for_each(|scale| scale.write(body));
    let mut quantised = Quantised::new(floats, &BlockScales::new(scales, floats.len()));
    list::write(Values::new(&quantised.counts), options, lineage, body)?;

    let (start, mut flags) = (body.len(), SCALED);
    if let Some(CountCorrections { least, table }) = quantised.extract_table() {
        flags |= COUNT_CORRECTIONS;
        put_number(zigzag(least.signed()), body);
        put_number(table.len() as u64, body);
        list::write(Values::new(&table), &options.for_side_lists(), None, body)?;
    }
    if quantised.misses > 0 {
        flags |= VALUE_CORRECTIONS;
        list::write(Values::new(&quantised.corrections), &options.for_side_lists(), None, body)?;
    }
    Ok(Counted { flags, correction_bytes: body.len() - start })
}

/// Floats, taken apart.
struct Quantised<F> {
    counts: Scratch<F>,
    /// They are left unwritten if there are no misses.
    corrections: Scratch<F>,
    /// How many of the corrections are not zero.
    misses: usize,
}

impl<F: Float> Quantised<F> {
    /// Finds the nearest count to each float, and its correction.
    fn new(floats: &[F], scales: &BlockScales) -> Self {
        let (mut counts, mut corrections) =
            (Scratch::new(floats.len()), Scratch::new(floats.len()));
        let inverses = scales.divisors.iter().zip(&*scales.factors);
        let inverses = Scratch::collect(inverses.map(|(divisor, factor)| divisor / factor));
        let (mut misses, len) = (0, scales.len());
        let blocks = floats.chunks(len).zip(counts.chunks_mut(len));
        for ((floats, counts), start) in blocks.zip((0..).step_by(len)) {
            // Most scales are exact, so no correction is stored before the first miss.
            if round(floats, scales, &inverses, counts) && misses == 0 {
                continue;
            } else if misses == 0 {
                corrections[..start].fill(F::ZERO);
            }
            let own = &mut corrections[start..][..floats.len()];
            own.copy_from_slice(counts);
            scales.apply(own);
            misses += subtract_from(floats, own);
        }
        Self { counts, corrections, misses }
    }

    /// Moves the commonest correction of each count into a table, if that leaves few enough.
    fn extract_table(&mut self) -> Option<CountCorrections<F>> {
        /// Fewer misses than this take less room than a table's fields.
        const LEAST_MISSES: usize = 16;

        let Self { counts, corrections, misses } = self;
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
        let own = CountCorrections { least, table };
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
}

/// Finds the nearest count to each float of a block, and says whether all give their floats back.
fn round<F: Float>(floats: &[F], scales: &BlockScales, inverses: &[f64], counts: &mut [F]) -> bool {
    let len = floats.len();
    let (factors, divisors) = (&scales.factors[..len], &scales.divisors[..len]);
    let (offsets, inverses, counts) =
        (&scales.offsets[..len], &inverses[..len], &mut counts[..len]);
    vectorised!(|_| {
        let mut differences = F::ZERO;
        for at in 0..len {
            let scale = Scale { factor: factors[at], divisor: divisors[at], offset: offsets[at] };
            let sum = (floats[at].value() - scale.offset) * inverses[at] + ROUNDER;
            let count = F::wrap(sum.to_bits().wrapping_sub(ROUNDER.to_bits()));
            counts[at] = count;
            differences = differences | (F::rounded(scale.apply(count.count())) ^ floats[at]);
        }
        differences == F::ZERO
    })
}

/// Turns guesses at some floats into their corrections, and counts those that are not zero.
fn subtract_from<F: Float>(floats: &[F], guesses: &mut [F]) -> usize {
    vectorised!(|_| {
        let mut misses = F::ZERO;
        for (guess, &float) in guesses.iter_mut().zip(floats) {
            misses = misses.plus(F::wrap(u64::from(*guess != float)));
            *guess = ordered(float).minus(ordered(*guess));
        }
        misses.wide() as usize
    })
}
