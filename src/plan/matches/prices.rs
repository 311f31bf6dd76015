//! Prices literals, so that matches can be weighed against them.

use crate::kernel::{
    BLOCK, Bytes, Lane, Scratch, Sink, Values, accumulate, look_up, vectorised, with_lane,
};
use crate::optimiser::Survey;
use crate::optimiser::lg::{MAGNITUDE_BIT, lg, magnitude};

/// One bit, in the units of a price.
pub(super) const BIT: u32 = 8;

/// A literal's price is guessed from its cell: its side of the centre, and its distance from there in
/// parts of an octave.
const CELLS_PER_OCTAVE: u32 = 4;
const CELLS: usize = 2 * CELLS_PER_OCTAVE as usize * 65;

pub(super) struct Prices {
    centre: u64,
    /// For the cells that a byte can number. Prices end at what a byte holds too.
    by_cell: [u32; 256],
    mean: f32,
}

#[inline(always)]
fn cell_of<L: Lane>(centred: L) -> u16 {
    (2 * (magnitude(centred) / (MAGNITUDE_BIT / CELLS_PER_OCTAVE))) as u16
        + u16::from(centred >= L::SIGN)
}

/// A cell's part of a sample.
#[derive(Clone, Copy, Default)]
struct Cell {
    count: f32,
    /// How many of its values were seen only once.
    singles: f32,
    /// Σ c lg c, over the counts of its distinct values.
    weighed: f32,
}

impl Prices {
    pub(super) fn new(survey: &Survey) -> Self {
        let (centre, mut cells) = (survey.median(), [Cell::default(); CELLS]);
        for (value, count) in survey.histogram.iter() {
            let cell =
                &mut cells[usize::from(cell_of(survey.width.offset(survey.value(value), centre)))];
            let count = count as f32;
            (cell.count, cell.singles) =
                (cell.count + count, cell.singles + f32::from(count == 1.0));
            cell.weighed += count * lg(count);
        }
        let (total, mut by_cell, mut mean) =
            (survey.histogram.total() as f32, [u8::MAX.into(); 256], 0.0);
        let octaves = survey.width.bits() as usize + 1;
        for (index, cell) in cells[..CELLS / 65 * octaves].iter().enumerate() {
            // A cell that the sample missed is taken to hold half a value.
            let (count, singles) =
                if cell.count > 0.0 { (cell.count, cell.singles) } else { (0.5, 0.5) };
            let among_seen = (lg(count) - cell.weighed / count).max(0.0);
            // The share of values seen once is the chance of a new one (Good, 1953), which may lie anywhere.
            let width = (index as u32 / (2 * CELLS_PER_OCTAVE))
                .saturating_sub(CELLS_PER_OCTAVE.ilog2()) as f32;
            let bits =
                lg(total / count) + among_seen + singles / count * (width - among_seen).max(0.0);
            by_cell[index.min(255)] = ((BIT as f32 * bits) as u8).max(1).into();
            mean += bits * cell.count / total;
        }
        Self { centre, by_cell, mean }
    }

    /// The bits of a literal, on average.
    pub(super) fn mean_bits(&self) -> f32 {
        self.mean
    }

    /// Gives the price of all the values before each, and then of all of them.
    pub(super) fn running_totals(&self, values: Values, totals: &mut [u32]) {
        let mut cells = Scratch::<Bytes>::new(values.len().div_ceil(BLOCK));
        with_lane!(values.width, |L| {
            let pairs = cells.as_flattened_mut().iter_mut().zip(values.typed::<L>());
            let centre = L::wrap(self.centre);
            vectorised!(|_| for (cell, value) in pairs {
                *cell = cell_of(value.minus(centre)).min(u8::MAX.into()) as u8;
            });
        });
        totals[0] = 0;
        look_up(&self.by_cell, 0, 1, &cells, &mut Sink::new(&mut totals[1..=values.len()]));
        accumulate(&mut totals[..=values.len()], 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_values_are_cheap_and_the_mean_is_the_entropy() {
        let mut rng = fastrand::Rng::with_seed(1);
        let values: Vec<u32> =
            (0..4096).map(|_| if rng.u8(..4) > 0 { 0 } else { rng.u32(..1 << 20) }).collect();
        let (prices, mut totals) =
            (Prices::new(&Survey::new(Values::new(&values), usize::MAX)), [0; 3]);
        prices.running_totals(Values::new(&[0_u32, 700_000]), &mut totals);
        assert!(totals[1] < BIT && (20..24).contains(&(totals[2] / BIT)), "{totals:?}");
        assert!((prices.mean_bits() - 5.81).abs() < 0.3, "{}", prices.mean_bits());
    }
}
