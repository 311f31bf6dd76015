//! Fits filters to stretches of [`LANES`] values from all over a segment.

use std::ops::Range;

use super::least_squares::{Covariance, Filter, LANES, Problem, SIDE, solve, sum_products};
use crate::kernel::{Lane, Scratch, Values, vectorised, with_lane};
use crate::optimiser::survey::positions;
use crate::plan::chain::Chain;
use crate::plan::study::Study;
use crate::plan::work::Work;

/// The sums come from a sample, so a filter that cancelled all but a thousandth of a signal would not
/// hold for the rest. This is the square of that.
const SUM_ERROR: f64 = 1e-6;

pub(super) type Stretch = [f32; LANES];

/// Inputs at consecutive lags overlap, so this many values are gathered at once for several.
pub(super) const RUN: usize = LANES + 8;

/// What a filter weighs: a stream after some differences, perhaps with its channels end to end. Neither
/// transform is carried out, but for the stretches that are asked for.
pub(super) struct Inputs<'a> {
    pub(super) values: Values<'a>,
    /// How many channels are put end to end.
    pub(super) channels: usize,
    /// Of the differences, in the stream as it is.
    pub(super) terms: Vec<(usize, i64)>,
    /// Zero for the value itself, and then how far back each input lies, after both transforms.
    pub(super) lags: &'a [usize],
    /// How many interleaved channels have a filter of their own. It divides [`LANES`].
    pub(super) phases: usize,
    pub(super) centre: u64,
    /// For a stencil, which weighs 16 bits, how many low ones it drops.
    pub(super) dropped_bits: Option<u32>,
}

/// Some stretches of a segment.
pub(super) struct Stretches {
    pub(super) starts: Vec<usize>,
    /// Those of the values, and then those of each input.
    pub(super) series: Scratch<Stretch>,
}

impl<'a> Inputs<'a> {
    /// For a stencil.
    pub(super) fn new(study: &Study<'a>, base: Chain, lags: &'a [usize], channels: usize) -> Self {
        /// All but this share of the values at either end have to fit 16 bits, with a bit to spare.
        const OUTLIERS: f32 = 1.0 / 64.0;

        let (values, width) = (study.values(), study.values().width);
        let chain =
            base.iter().fold(Chain::NONE, |chain, &lag| chain.then(lag as usize * channels));
        let estimate = if chain.is_empty() {
            study.smooth()
        } else {
            &study.estimate(&study.sample().residuals(chain))
        };
        let centre = estimate.median();
        let reach = [OUTLIERS, 1.0 - OUTLIERS]
            .map(|share| width.offset(estimate.quantile(share), centre).zigzag());
        let excess =
            (u64::BITS - (reach[0] | reach[1]).leading_zeros()).saturating_sub(i16::BITS - 1);
        let dropped_bits = Some(if width.bytes() <= 2 { 0 } else { excess.min(15) });
        Self { values, channels, terms: chain.terms(), lags, phases: 1, centre, dropped_bits }
    }

    fn rows(&self) -> usize {
        self.values.len() / self.channels
    }

    /// How many values of a channel lead its first difference.
    fn lead(&self) -> usize {
        self.terms[self.terms.len() - 1].0 / self.channels
    }

    /// Where a stretch begins in the stream as it is. One that would cross into another channel is moved.
    pub(super) fn locate(&self, start: usize) -> usize {
        if self.channels == 1 {
            return start;
        }
        let (channel, row) = (start / self.rows(), start % self.rows());
        row.clamp(self.lead(), self.rows() - RUN) * self.channels + channel
    }

    /// Sums of values with these terms, from `first` on in the stream as it is.
    #[inline(always)]
    pub(super) fn run<L: Lane>(
        &self,
        values: &[L],
        first: usize,
        terms: &[(usize, i64)],
    ) -> [L; RUN] {
        let (mut sums, mut apart) = ([L::ZERO; RUN], [L::ZERO; RUN + 1]);
        let mut last = None;
        for &(back, times) in terms {
            let from = &values[first - back..];
            let own: &[L; RUN] = match self.channels {
                1 => &from.as_chunks().0[0],
                // A channel's differences take the same values twice.
                _ if last == Some(back) => {
                    (apart[0], last) = (from[0], None);
                    &apart.as_chunks().0[0]
                }
                step => {
                    let from = from[..=(RUN - 1) * step].iter().step_by(step);
                    apart[1..].iter_mut().zip(from).for_each(|(own, value)| *own = *value);
                    last = Some(back + step);
                    &apart[1..].as_chunks().0[0]
                }
            };
            for at in 0..RUN {
                sums[at] = sums[at].plus(own[at].times(L::wrap(times as u64)));
            }
        }
        sums
    }

    /// The stretches that lie each of some consecutive lags before these, as the filter weighs them.
    fn gather(&self, starts: &[usize], lags: &[usize], out: &mut [Stretch]) {
        Work::Sampled.add(starts.len() * RUN * self.terms.len());
        let (dropped, limit) =
            self.dropped_bits.map_or((0, i32::MAX), |dropped| (dropped, i16::MAX.into()));
        let mut runs = Scratch::<[f32; RUN]>::new(starts.len());
        with_lane!(self.values.width, |L| {
            let (values, centre) = (self.values.typed::<L>(), L::wrap(self.centre));
            vectorised!(|_| for (run, start) in runs.iter_mut().zip(starts) {
                let own = self.run(values, self.locate(start - lags[lags.len() - 1]), &self.terms);
                for at in 0..RUN {
                    let own = own[at].minus(centre).signed() as i32 >> dropped;
                    run[at] = own.max(-limit).min(limit) as f32;
                }
            });
        });
        vectorised!(|_| for (later, out) in out.chunks_mut(starts.len()).rev().enumerate() {
            for (out, run) in out.iter_mut().zip(&*runs) {
                *out = run[later..].as_chunks().0[0];
            }
        });
    }

    /// The filter for a segment, from up to `count` of its stretches.
    pub(super) fn filter(&self, segment: Range<usize>, count: usize) -> Filter {
        let stretches = self.at(&segment, self.starts(&segment, count));
        stretches.map_or(Filter { shift: 0, weights: [0; _] }, |stretches| {
            self.fit(&stretches, segment.len()).swap_remove(0)
        })
    }

    /// Whether most of a segment has the input that lies so far back.
    fn has(&self, segment: &Range<usize>, lag: usize) -> bool {
        lag == 0 || lag + self.lead() <= segment.start.midpoint(segment.end)
    }

    /// Where up to `count` stretches begin that have all of those inputs, and lie well within a channel.
    pub(super) fn starts(&self, segment: &Range<usize>, count: usize) -> Vec<usize> {
        let lags = self.lags.iter().filter(|&&lag| self.has(segment, lag));
        let reach = lags.fold(0, |reach, &lag| lag.max(reach));
        let first = segment.start.max(reach + self.lead());
        let places = (segment.end + 1).saturating_sub(first + RUN).div_ceil(self.phases);
        let inner = self.lead() + RUN - LANES..self.rows().saturating_sub(2 * RUN - LANES);
        let is_inner = |start: &usize| self.channels == 1 || inner.contains(&(start % self.rows()));
        positions(places, count).map(|at| first + at * self.phases).filter(is_inner).collect()
    }

    /// The stretches that begin at some of those, if there are any.
    pub(super) fn at(&self, segment: &Range<usize>, starts: Vec<usize>) -> Option<Stretches> {
        let count = Some(starts.len()).filter(|&count| count > 0)?;
        let mut series = Scratch::new(self.lags.len() * count);
        let mut rest = &mut *series;
        let adjoin =
            |&a: &usize, &b: &usize| a + 1 == b && self.has(segment, a) == self.has(segment, b);
        for lags in self.lags.chunk_by(adjoin).flat_map(|lags| lags.chunks(RUN - LANES + 1)) {
            let own;
            (own, rest) = rest.split_at_mut(lags.len() * count);
            if self.has(segment, lags[0]) {
                self.gather(&starts, lags, own)
            } else {
                own.fill([0.0; _])
            }
        }
        Some(Stretches { starts, series })
    }

    /// A filter for each phase of a segment of `len` values.
    pub(super) fn fit(&self, Stretches { starts, series }: &Stretches, len: usize) -> Vec<Filter> {
        let weighted = self.dropped_bits.map(|_| weighted(series, starts.len()));
        let covariances =
            covariances(weighted.as_ref().unwrap_or(series), starts.len(), self.phases);
        let sizes = series[..starts.len()].as_flattened().iter().map(|value| value.abs() as u32);
        let peak = if weighted.is_some() {
            i16::MAX as u32
        } else {
            sizes.fold(0, |all, size| all | size)
        };
        let [summed, predicted] =
            [starts.len() * LANES, len].map(|count| (count / self.phases) as f64);
        let problem =
            Problem { inputs: self.lags.len() - 1, summed, predicted, peak, error: SUM_ERROR };
        let filter = |covariance| solve(covariance, problem).scaled(self.dropped_bits.unwrap_or(0));
        covariances.iter().map(filter).collect()
    }
}

/// Some series of so many stretches each, made smaller where all are large, as at an edge. Bits grow with
/// the logarithm of an error, and not with its square.
fn weighted(series: &[Stretch], stretches: usize) -> Scratch<Stretch> {
    let (mut sizes, mut weighted) =
        (Scratch::<Stretch>::new(stretches), Scratch::<Stretch>::new(series.len()));
    let (sizes, series) = (sizes.as_flattened_mut(), series.as_flattened());
    let outs = weighted.as_flattened_mut();
    sizes.fill(0.0);
    vectorised!(|_| for own in series.chunks(sizes.len()) {
        sizes.iter_mut().zip(own).for_each(|(size, value)| *size += value.abs());
    });
    let usual = 1.0 + positions(sizes.len(), LANES).map(|at| sizes[at]).sum::<f32>() / LANES as f32;
    vectorised!(|_| {
        sizes.iter_mut().for_each(|size| *size = usual / (0.5 * usual + 0.5 * *size));
        for (out, own) in outs.chunks_mut(sizes.len()).zip(series.chunks(sizes.len())) {
            for ((out, value), weight) in out.iter_mut().zip(own).zip(&*sizes) {
                *out = value * weight;
            }
        }
    });
    weighted
}

/// Those of some series of so many stretches each, for each phase.
fn covariances(series: &[Stretch], stretches: usize, phases: usize) -> Scratch<Covariance> {
    let (mut all, count) = (Scratch::<Covariance>::new(phases), series.len() / stretches);
    let own = |index: usize| series[index * stretches..][..stretches].as_flattened();
    let from = |first: usize| std::array::from_fn(|at| (first + at).min(count - 1));
    for row in (0..count).step_by(SIDE) {
        for column in (0..=row).step_by(SIDE) {
            sum_products(&own, [from(row), from(column)], &mut all);
        }
    }
    all
}
