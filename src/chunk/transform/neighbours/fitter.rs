//! Fits a stencil's filters by least squares, and tries them on a sample.

use crate::chunk::plan::Lags;
use crate::chunk::stream::Geometry;
use crate::chunk::transform::shared::least_squares::{
    Covariance, Filter, LANES, Problem, WEIGHT_BITS, dot_product, solve,
};
use crate::chunk::transform::shared::prelude::*;
use crate::kernel::{MIN_STENCIL_LAG, Stencil, history_of};
use crate::optimiser::Survey;
use crate::optimiser::survey::positions;

/// The values between refits in an image, and the fewest for channels, of which several share a filter
/// if they are shorter. Tuned on the corpus.
const SPAN: usize = 32_768;
pub(super) const SHORTEST_SPAN: usize = 1024;

/// A filter is fitted to stretches of [`LANES`] values: one for each [`VALUES_PER_STRETCH`] that it
/// predicts, and at most this many for each of its weights. With time to spare, it gets
/// [`THOROUGH_FACTOR`] times as many.
const STRETCHES_PER_WEIGHT: usize = 2;
const VALUES_PER_STRETCH: usize = 4 * LANES;
const THOROUGH_FACTOR: usize = 3;

/// The sums come from a sample, so a filter that cancelled all but a thousandth of a signal would not
/// hold for the rest. This is the square of that.
const SUM_ERROR: f64 = 1e-6;

/// The segments that are tried for an estimate.
const TRIAL_SEGMENTS: usize = 4;

/// Fits filters to a stream, or to its first differences without working them all out.
pub(super) struct Fitter<'a> {
    values: Values<'a>,
    lags: Lags,
    pairs: &'a [usize],
    span: usize,
    pub(super) centre: u64,
    is_thorough: bool,
    dropped_bits: u32,
}

/// What the filters of a few segments leave.
pub(super) struct Trial {
    pub(super) positions: Vec<u32>,
    pub(super) residuals: Vec<u64>,
    /// Per value.
    pub(super) weight_bits: f32,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(
        values: Values<'a>,
        lags: Lags,
        pairs: &'a [usize],
        geometry: Geometry,
        is_thorough: bool,
    ) -> Self {
        /// All but this share of a sample has to fit 16 bits, with a bit to spare.
        const OUTLIERS: usize = 32;

        let sample = lags.sample(values, 255);
        let centre = Survey::of_sample(&sample, values.width, values.len()).median();
        let widths =
            Scratch::collect(sample.iter().map(|value| {
                u64::BITS - values.width.offset(*value, centre).zigzag().leading_zeros()
            }));
        let fits = |dropped: &u32| {
            widths.iter().filter(|&&width| width >= i16::BITS + dropped).count()
                <= widths.len() / OUTLIERS
        };
        let dropped_bits =
            if values.width.bytes() <= 2 { 0 } else { (0..15).find(fits).unwrap_or(15) };
        // Each channel gets a filter, and so does a volume's first plane, which has none before it.
        let span = match *geometry.strides() {
            [.., channel] if geometry.ends_in_channels => channel * SHORTEST_SPAN.div_ceil(channel),
            [_, .., plane] if plane >= SPAN / 4 => plane,
            _ => SPAN,
        };
        Self { values, lags, pairs, span, centre, is_thorough, dropped_bits }
    }

    /// How far back each input lies.
    fn inputs(&self) -> impl Iterator<Item = usize> + Clone {
        self.pairs.iter().flat_map(|&lag| [lag, lag + 1])
    }

    fn filter(&self, segment: usize) -> Filter {
        let (start, end) = (segment * self.span, self.values.len().min((segment + 1) * self.span));
        // Neighbours that most of the segment lacks are left out, and so are the values that lack others.
        let reach = |lag: usize| lag + self.lags.reach();
        let is_there = |lag: usize| reach(lag) <= start.midpoint(end);
        let first = self
            .inputs()
            .filter(|&lag| is_there(lag))
            .map(reach)
            .fold(start.max(reach(0)), usize::max);
        let count = 2 * self.pairs.len();
        let stretches = ((end - start) / VALUES_PER_STRETCH).clamp(1, STRETCHES_PER_WEIGHT * count)
            * if self.is_thorough { THOROUGH_FACTOR } else { 1 };
        let starts: Vec<usize> = positions((end + 1).saturating_sub(first + LANES), stretches)
            .map(|at| first + at)
            .collect();
        if starts.is_empty() {
            return Filter { shift: 0, weights: [0; _] };
        }

        let mut series = Scratch::new((count + 1) * starts.len());
        for (own, lag) in series.chunks_mut(starts.len()).zip([0].into_iter().chain(self.inputs()))
        {
            if lag == 0 || is_there(lag) {
                self.gather(&starts, lag, own)
            } else {
                own.fill([0.0; _])
            }
        }
        let covariance = weighted_covariance(&mut series, starts.len());
        let (summed, predicted) = ((starts.len() * LANES) as f64, (end - start) as f64);
        let mut filter = solve(
            &covariance,
            Problem {
                inputs: count,
                summed,
                predicted,
                peak_bits: i16::BITS - 1,
                error: SUM_ERROR,
            },
        );
        // The weights also have to make up for the dropped bits, for which they give up precision.
        let spare = filter.shift.min(self.dropped_bits);
        let factor = 1 << (self.dropped_bits - spare);
        filter
            .weights
            .iter_mut()
            .for_each(|weight| *weight = weight.saturating_mul(factor.min(i16::MAX.into()) as i16));
        filter.shift -= spare;
        filter
    }

    /// The history that lies `lag` before each stretch.
    fn gather(&self, starts: &[usize], lag: usize, out: &mut [[f32; LANES]]) {
        let (back, dropped_bits) = (self.lags.reach(), self.dropped_bits);
        with_lane!(self.values.width, |L| {
            let (values, centre) = (self.values.typed::<L>(), L::wrap(self.centre));
            let left = if self.lags.is_empty() { 0 } else { L::MAX };
            vectorised!(|_| for (out, start) in out.iter_mut().zip(starts) {
                let (own, before) =
                    (&values[start - lag..][..LANES], &values[start - lag - back..][..LANES]);
                let mut history = [0; LANES];
                for i in 0..LANES {
                    history[i] =
                        history_of(own[i].minus(before[i] & left).minus(centre), dropped_bits);
                }
                *out = history.map(f32::from);
            });
        });
    }

    pub(super) fn stencil(&self) -> Stencil {
        let filters: Vec<Filter> = (0..self.values.len().div_ceil(self.span))
            .map(|segment| self.filter(segment))
            .collect();
        let is_used =
            |pair: &usize| filters.iter().any(|filter| filter.weights[2 * pair..][..2] != [0; 2]);
        let used = (0..self.pairs.len()).rfind(is_used).unwrap_or(0) + 1;
        let weights = (0..2 * used)
            .flat_map(|input| filters.iter().map(move |filter| filter.weights[input] as u16));
        Stencil {
            lags: self.pairs[..used]
                .iter()
                .map(|&lag| lag.min(self.values.len().max(MIN_STENCIL_LAG)))
                .collect(),
            span: self.span,
            dropped_bits: self.dropped_bits,
            shifts: filters.iter().map(|filter| filter.shift as u8).collect(),
            weights: weights.collect(),
        }
    }

    /// Predicts about `count` values, none of which is among the first `lead`.
    pub(super) fn trial(&self, lead: usize, count: usize) -> Trial {
        let mut trial = Trial { positions: Vec::new(), residuals: Vec::new(), weight_bits: 0.0 };
        let (len, segments) =
            (self.values.len(), positions(self.values.len().div_ceil(self.span), TRIAL_SEGMENTS));
        let step = (segments.len() * self.span).min(len).div_ceil(count);
        let (mut covered, width) = (0, self.values.width);
        for segment in segments {
            let (Filter { shift, weights }, start) =
                (self.filter(segment), (segment * self.span).max(lead).max(1));
            let own = len.min((segment + 1) * self.span).saturating_sub(start);
            let positions =
                Scratch::collect(positions(own, own.div_ceil(step)).map(|at| (start + at) as u32));
            let mut sums = vec![1_i32 << shift >> 1; positions.len()];
            for (lag, weight) in self.inputs().zip(weights).filter(|&(_, weight)| weight != 0) {
                let lacking =
                    positions.partition_point(|&at| (at as usize) < lag + self.lags.reach());
                let inputs = self.lags.residuals(width, &|back| {
                    self.values.gather(&positions[lacking..], lag + back)
                });
                for (sum, &input) in sums[lacking..].iter_mut().zip(&*inputs) {
                    let history = history_of(width.offset(input, self.centre), self.dropped_bits);
                    *sum = sum.wrapping_add(i32::from(weight) * i32::from(history));
                }
            }
            let residual =
                |(&value, sum): (&u64, i32)| width.minus(value, i64::from(sum >> shift) as u64);
            trial
                .residuals
                .extend(self.lags.at(self.values, &positions).iter().zip(sums).map(residual));
            trial.positions.extend(&*positions);
            trial.weight_bits +=
                WEIGHT_BITS * weights.iter().filter(|&&weight| weight != 0).count() as f32;
            covered += own;
        }
        trial.weight_bits /= covered.max(1) as f32;
        if trial.positions.is_empty() {
            (trial.positions, trial.residuals) =
                (vec![len as u32 - 1], vec![self.values.get(len - 1)]);
        }
        trial
    }
}

/// The covariance of some series, each of so many stretches. Where all are large, as at an edge, they
/// count for less: bits grow with the logarithm of an error, and not with its square.
fn weighted_covariance(series: &mut [[f32; LANES]], stretches: usize) -> Covariance {
    let mut sizes = Scratch::<[f32; LANES]>::new(stretches);
    let (sizes, series) = (sizes.as_flattened_mut(), series.as_flattened_mut());
    sizes.fill(0.0);
    vectorised!(|_| for own in series.chunks(sizes.len()) {
        sizes.iter_mut().zip(own).for_each(|(size, value)| *size += value.abs());
    });
    let usual = 1.0 + positions(sizes.len(), LANES).map(|at| sizes[at]).sum::<f32>() / LANES as f32;
    vectorised!(|_| {
        sizes.iter_mut().for_each(|size| *size = usual / (0.5 * usual + 0.5 * *size));
        for own in series.chunks_mut(sizes.len()) {
            own.iter_mut().zip(&*sizes).for_each(|(value, weight)| *value *= weight);
        }
    });
    let mut covariance: Covariance = [[0.0; _]; _];
    vectorised!(|_| for (row, a) in series.chunks(sizes.len()).enumerate() {
        for (column, b) in series.chunks(sizes.len()).take(row + 1).enumerate() {
            covariance[row][column] = dot_product(a, b).into();
        }
    });
    covariance
}
