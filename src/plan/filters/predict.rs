//! Fits `predict`: prediction from the latest values.
//!
//! Each channel of interleaved data has its own filter over the latest values of all channels, so one
//! mechanism predicts within and across channels.

use super::least_squares::{Covariance, LANES, Problem, SIDE, WEIGHT_BITS, solve, sum_products};
use crate::chunk::limits::PREDICT_SPAN;
use crate::chunk::write::predicted;
use crate::kernel::{Lane, MAX_ORDER, Predictor, Scratch, Values, vectorised, with_lane};
use crate::optimiser::lg::{MAGNITUDE_BIT, magnitude_of_float};
use crate::plan::sample::parts;
use crate::plan::study::Study;

/// The relative error of a sum of products, which is that of an `f32`.
const SUM_ERROR: f64 = 5e-8;

/// The longest span that is tried: a multiple of [`LANES`] and of a tile, even after five halvings.
const LONGEST_SPAN: usize = 6144;

/// All about a predictor but its span and its weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::plan) struct Filters {
    /// The most weights in a filter.
    pub(in crate::plan) order: usize,
    pub(in crate::plan) channels: usize,
    /// How often the span may be halved.
    pub(in crate::plan) halvings: u32,
}

impl Filters {
    /// The centre of a stream, and its filters.
    pub(in crate::plan) fn fit(self, study: &Study) -> (u64, Predictor) {
        let (values, centre) = (study.values(), study.smooth().median());
        (centre, self.with_span(values, centre, self.best_span(values, centre)))
    }

    /// Halves the span for as long as that pays, on a few stretches of the longest.
    fn best_span(self, values: Values, centre: u64) -> usize {
        let whole = values.len() / LONGEST_SPAN;
        if whole < 4 || self.halvings == 0 {
            return PREDICT_SPAN;
        }
        let joined = parts(values, LONGEST_SPAN, (whole / 8).max(2));
        let bits = |span: usize| {
            let predictor = self.with_span(joined.values(), centre, span);
            let weights = predictor.weights.iter().filter(|&&weight| weight != 0).count();
            weights as f32 * WEIGHT_BITS
                + magnitudes(predicted(joined.values(), centre, &predictor).values(), centre)
        };
        let (mut span, mut least) = (LONGEST_SPAN, bits(LONGEST_SPAN));
        while span > LONGEST_SPAN >> self.halvings
            && let shorter = bits(span / 2)
            && shorter < least
        {
            (span, least) = (span / 2, shorter);
        }
        span
    }

    fn with_span(self, values: Values, centre: u64, span: usize) -> Predictor {
        let Self { order, channels, .. } = self;
        let filters = values.len().div_ceil(span) * channels;
        let (mut shifts, mut weights) = (vec![0; filters], vec![0; filters * order]);
        let mut covariances = Scratch::<Covariance>::new(channels);
        const { assert!(MAX_ORDER % SIDE == SIDE - 1) };
        let (reach, mut used) = (order / SIDE * SIDE + SIDE - 1, 1);
        for (segment, start) in (0..values.len()).step_by(span).enumerate() {
            // The first values of the stream only serve to predict.
            let first = start.max(reach);
            let count = (start + span).min(values.len()).saturating_sub(first) / LANES * LANES;
            if count == 0 {
                continue;
            }
            let (series, peak) = as_floats(values.part(first - reach..first + count), centre);

            covary(&series, reach, &mut covariances);
            let summed = (series.len() / channels) as f64;
            let problem =
                Problem { inputs: order, summed, predicted: summed, peak, error: SUM_ERROR };
            for (phase, covariance) in covariances.iter().enumerate() {
                let (index, filter) =
                    (segment * channels + (first + phase) % channels, solve(covariance, problem));
                shifts[index] = filter.shift as u8;
                for (tap, &weight) in filter.weights.iter().enumerate().filter(|own| *own.1 != 0) {
                    weights[tap * filters + index] = weight as u16;
                    used = used.max(tap + 1);
                }
            }
        }
        let order = used.next_multiple_of(4);
        weights.truncate(order * filters);
        Predictor { order, channels, span, shifts, weights }
    }
}

/// The sum of the values' magnitudes around a centre, in bits.
fn magnitudes(values: Values, centre: u64) -> f32 {
    let (series, _) = as_floats(values, centre);
    let sizes = series.iter().map(|value| magnitude_of_float(value.abs()));
    vectorised!(|_| sizes.sum::<u32>()) as f32 / MAGNITUDE_BIT as f32
}

/// The low 32 bits of the values less the centre, and all the bits that their magnitudes have.
fn as_floats(values: Values, centre: u64) -> (Scratch<f32>, u32) {
    let mut series = Scratch::new(values.len());
    let peak = with_lane!(values.width, |L| {
        let (pairs, centre) = (series.iter_mut().zip(values.typed::<L>()), L::wrap(centre));
        vectorised!(|_| pairs.fold(0, |peak, (float, value)| {
            let value = value.minus(centre).signed() as i32;
            *float = value as f32;
            peak | value.unsigned_abs()
        }))
    });
    (series, peak)
}

/// One covariance for each phase of the values that follow the first `reach`, which is one less than a
/// multiple of [`SIDE`]. Only one sum of each diagonal is taken in full.
fn covary(series: &[f32], reach: usize, all: &mut [Covariance]) {
    let earlier = |back: usize| &series[reach - back..series.len() - back];
    for first in (SIDE - 1..=reach).step_by(SIDE * SIDE) {
        let rows = std::array::from_fn(|at| reach.min(first + SIDE * at));
        sum_products(&earlier, [rows, [0, 1, 2]], all);
    }
    // Moving back a value gives the phase before, whose sums differ at most at the two ends.
    let product = |i: usize, j: usize| f64::from(series[i]) * f64::from(series[j]);
    let (first, last, channels) = (reach - 1, series.len() - 1, all.len());
    let ends = |i: usize, j: usize| product(first - i, first - j) - product(last - i, last - j);
    for lag in 0..=reach {
        let known = SIDE - 1 - lag % SIDE;
        for (i, j) in (0..known).rev().map(|j| (j + lag, j)) {
            all[channels - 1][i][j] = all[0][i + 1][j + 1] - ends(i, j);
            (1..channels).for_each(|phase| all[phase - 1][i][j] = all[phase][i + 1][j + 1]);
        }
        for (i, j) in (known..reach - lag).map(|j| (j + lag, j)) {
            all[0][i + 1][j + 1] = all[channels - 1][i][j] + ends(i, j);
            (1..channels).for_each(|phase| all[phase][i + 1][j + 1] = all[phase - 1][i][j]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_covariance_is_the_sum_of_its_products() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (reach, channels) in [(5, 1), (8, 1), (8, 2), (8, 3), (14, 16), (20, 48), (32, 12)] {
            let series = Vec::from_iter((0..reach + 4 * LANES).map(|_| f32::from(rng.i8(..))));
            let mut all = vec![[[f64::NAN; _]; _]; channels];
            covary(&series, reach, &mut all);
            for (phase, covariance) in all.iter().enumerate() {
                for (i, j) in (0..=reach).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    let own = (reach + phase..series.len()).step_by(channels);
                    let sum: f32 = own.map(|at| series[at - i] * series[at - j]).sum();
                    assert_eq!(covariance[i][j], f64::from(sum), "{reach} {channels} {i} {j}");
                }
            }
        }
    }
}
