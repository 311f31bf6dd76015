//! Prices literals, so that matches can be weighed against them.

use crate::kernel::{
    BLOCK, Bytes, Lane, Scratch, Sink, Values, accumulate, look_up, vectorised, with_lane,
};
use crate::plan::estimate::cell_of;
use crate::plan::study::Study;

/// One bit, in the units of a price.
pub(super) const BIT: u32 = 8;

/// A literal's price is what the estimator expects of its cell.
pub(super) struct Prices {
    centre: u64,
    /// For the cells that a byte can number. Prices end at what a byte holds too.
    by_cell: [u32; 256],
    /// The bits of a literal, on average.
    pub(super) mean: f32,
}

impl Prices {
    pub(super) fn new(study: &Study) -> Self {
        let (smooth, mean, mut by_cell) = (study.smooth(), study.plain().least(), [0; _]);
        for (price, bits) in by_cell.iter_mut().zip(smooth.bits_by_cell(smooth.bits - mean)) {
            *price = ((BIT as f32 * bits) as u8).max(1).into();
        }
        Self { centre: smooth.origin, by_cell, mean }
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
    use crate::plan::tests::with_study;

    #[test]
    fn common_values_are_cheap_and_the_mean_is_the_entropy() {
        let mut rng = fastrand::Rng::with_seed(1);
        let values: Vec<u32> =
            (0..65_536).map(|_| if rng.u8(..4) > 0 { 0 } else { rng.u32(..1 << 20) }).collect();
        let (prices, mut totals) = (with_study(&values, &[], Prices::new), [0; 3]);
        prices.running_totals(Values::new(&[0_u32, 700_000]), &mut totals);
        assert!(totals[1] < BIT && (20..24).contains(&(totals[2] / BIT)), "{totals:?}");
        assert!((prices.mean - 5.81).abs() < 0.5, "{}", prices.mean);
    }
}
