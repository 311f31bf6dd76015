//! Fits filters to stretches of [`LANES`] values from all over a segment, and tries them there.

use std::ops::Range;

use super::least_squares::{
    Covariance, Filter, LANES, Problem, WEIGHT_BITS, dot_product, products, solve,
};
use crate::kernel::{Lane, Scratch, Values, vectorised, with_lane};

use crate::optimiser::lg::OVERFIT_BITS;
use crate::optimiser::survey::positions;
use crate::plan::chain::Chain;
use crate::plan::study::Study;
use crate::plan::work::Work;

/// The sums come from a sample, so a filter that cancelled all but a thousandth of a signal would not
/// hold for the rest. This is the square of that.
const SUM_ERROR: f64 = 1e-6;

/// The fewest segments that a trial looks at.
const TRIAL_SEGMENTS: usize = 4;

/// A stencil spreads each outlier over its neighbours, and so takes about this many bits per value from what
/// classes and contexts gain. Measured on the corpus.
const SMEAR: f32 = 0.05;

type Stretch = [f32; LANES];

/// What a filter weighs: a stream after some differences, perhaps with its channels end to end. Neither
/// transform is carried out, but for the stretches that are asked for.
pub(super) struct Inputs<'a> {
    values: Values<'a>,
    /// How many channels are put end to end.
    channels: usize,
    /// Of the differences, in the stream as it is.
    terms: Vec<(usize, i64)>,
    /// How far back each input lies, after both transforms.
    lags: &'a [usize],
    /// How many interleaved channels have a filter of their own. It divides [`LANES`].
    phases: usize,
    pub(super) centre: u64,
    /// For a stencil, which weighs 16 bits, how many low ones it drops.
    pub(super) dropped_bits: Option<u32>,
}

/// Some stretches of a segment.
struct Stretches {
    starts: Vec<usize>,
    /// Those of the values, and then those of each input.
    series: Scratch<Stretch>,
}

impl<'a> Inputs<'a> {
    pub(super) fn of_predictor(
        study: &Study<'a>,
        base: Chain,
        lags: &'a [usize],
        phases: usize,
    ) -> Self {
        Self { phases, dropped_bits: None, ..Self::of_stencil(study, base, lags, 1) }
    }

    pub(super) fn of_stencil(
        study: &Study<'a>,
        base: Chain,
        lags: &'a [usize],
        channels: usize,
    ) -> Self {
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
    fn locate(&self, start: usize) -> usize {
        match self.channels {
            1 => start,
            _ => {
                (start % self.rows()).clamp(self.lead(), self.rows() - LANES) * self.channels
                    + start / self.rows()
            }
        }
    }

    /// Sums of values with these terms, in the stretch that begins at `first` in the stream as it is.
    #[inline(always)]
    fn stretch<L: Lane>(&self, values: &[L], first: usize, terms: &[(usize, i64)]) -> [L; LANES] {
        let mut sums = [L::ZERO; LANES];
        for &(back, times) in terms {
            let (from, times) = (&values[first - back..], L::wrap(times as u64));
            let own: [L; LANES] = match self.channels {
                1 => from.as_chunks().0[0],
                step => std::array::from_fn(|at| from[at * step]),
            };
            (0..LANES).for_each(|at| sums[at] = sums[at].plus(own[at].times(times)));
        }
        sums
    }

    /// The stretches that lie `lag` before these, as the filter weighs them.
    fn gather(&self, starts: &[usize], lag: usize, out: &mut [Stretch]) {
        Work::Sampled.add(starts.len() * LANES * self.terms.len());
        let (dropped, limit) =
            self.dropped_bits.map_or((0, i32::MAX), |dropped| (dropped, i16::MAX.into()));
        with_lane!(self.values.width, |L| {
            let (values, centre) = (self.values.typed::<L>(), L::wrap(self.centre));
            vectorised!(|_| for (out, start) in out.iter_mut().zip(starts) {
                let own = self.stretch(values, self.locate(start - lag), &self.terms);
                for at in 0..LANES {
                    out[at] = (own[at].minus(centre).signed() as i32 >> dropped)
                        .max(-limit)
                        .min(limit) as f32;
                }
            });
        });
    }

    /// The filter for a segment, from up to `count` of its stretches.
    pub(super) fn filter(&self, segment: Range<usize>, count: usize) -> Filter {
        let stretches = self.stretches(&segment, self.starts(&segment, count));
        stretches.map_or(Filter { shift: 0, weights: [0; _] }, |stretches| {
            self.fit(&stretches, segment.len()).swap_remove(0)
        })
    }

    /// Whether most of a segment has the input that lies so far back.
    fn has(&self, segment: &Range<usize>, lag: usize) -> bool {
        lag == 0 || lag + self.lead() <= segment.start.midpoint(segment.end)
    }

    /// Where up to `count` stretches begin that have all of those inputs.
    fn starts(&self, segment: &Range<usize>, count: usize) -> Vec<usize> {
        let reach = self
            .lags
            .iter()
            .filter(|&&lag| self.has(segment, lag))
            .fold(0, |reach, &lag| lag.max(reach));
        let first = segment.start.max(reach + self.lead());
        let places = (segment.end + 1).saturating_sub(first + LANES).div_ceil(self.phases);
        positions(places, count).map(|at| first + at * self.phases).collect()
    }

    fn stretches(&self, segment: &Range<usize>, starts: Vec<usize>) -> Option<Stretches> {
        let mut series = Scratch::new((self.lags.len() + 1) * starts.len());
        for (own, &lag) in series.chunks_mut(starts.len().max(1)).zip([0].iter().chain(self.lags)) {
            if self.has(segment, lag) { self.gather(&starts, lag, own) } else { own.fill([0.0; _]) }
        }
        (!starts.is_empty()).then_some(Stretches { starts, series })
    }

    /// A filter for each phase of a segment of `len` values.
    fn fit(&self, Stretches { starts, series }: &Stretches, len: usize) -> Vec<Filter> {
        let (covariances, peak_bits) = match self.dropped_bits {
            Some(_) => {
                (covariances(&weighted(series, starts.len()), starts.len(), 1), i16::BITS - 1)
            }
            None => {
                let sizes =
                    series[..starts.len()].as_flattened().iter().map(|value| value.abs() as u32);
                (
                    covariances(series, starts.len(), self.phases),
                    u32::BITS - sizes.fold(0, |all, size| all | size).leading_zeros(),
                )
            }
        };
        let [summed, predicted] =
            [starts.len() * LANES, len].map(|count| (count / self.phases) as f64);
        let problem =
            Problem { inputs: self.lags.len(), summed, predicted, peak_bits, error: SUM_ERROR };
        let filter = |covariance| solve(covariance, problem).scaled(self.dropped_bits.unwrap_or(0));
        covariances.iter().map(filter).collect()
    }

    /// The bits per value that are left if each `span` values have their own filters, unless the stream's best
    /// differences leave fewer.
    pub(super) fn trial(&self, study: &Study, span: usize) -> Option<f32> {
        let (best, len) = (study.best(), self.rows() * self.channels);
        // Segments differ more than the stretches of one do, so they share out a sample's worth twice over.
        let (least, all) =
            ((2 * self.phases).max(self.lags.len() / 2), 2 * study.sample_size() / LANES);
        let wanted = (all / least).max(self.channels / 8).clamp(TRIAL_SEGMENTS, 4 * TRIAL_SEGMENTS);
        let segments = positions(len.div_ceil(span), wanted);
        let count = (all / segments.len()).max(least);
        let (mut rival, mut residuals, mut weight_bits) = (Vec::new(), Vec::new(), 0.0);
        // A stretch holds few values of each channel, or lies along a row where they may be much alike. Such
        // filters are tried on a second set.
        let sets = 1 + usize::from(self.dropped_bits.is_some() || self.phases > 1);
        let rival_terms = best.chain.terms();
        for segment in segments.map(|segment| segment * span..len.min((segment + 1) * span)) {
            let later = |start: &usize| self.locate(*start) >= best.chain.reach();
            let all = self.starts(&segment, sets * count);
            let set = |first: usize| {
                self.stretches(
                    &segment,
                    all.iter().copied().skip(first).step_by(sets).filter(later).collect(),
                )
            };
            let Some(fitted) = set(0) else { continue };
            let filters = self.fit(&fitted, segment.len());
            let Some(tried) = (if sets > 1 { set(1) } else { Some(fitted) }) else { continue };
            let predictions = tried.predictions(&filters);
            with_lane!(self.values.width, |L| for (&start, predictions) in
                tried.starts.iter().zip(&*predictions)
            {
                let [own, other] = [&self.terms, &rival_terms]
                    .map(|terms| self.stretch::<L>(self.values.typed(), self.locate(start), terms));
                residuals.extend(
                    (0..LANES)
                        .map(|at| own[at].wide().wrapping_sub(i64::from(predictions[at]) as u64)),
                );
                rival.extend(other.map(Lane::wide));
            });
            let weights =
                filters.iter().flat_map(|filter| filter.weights).filter(|&weight| weight != 0);
            weight_bits += weights.count() as f32
                * (OVERFIT_BITS * (2 - sets) as f32
                    + WEIGHT_BITS * (tried.starts.len() * LANES) as f32 / segment.len() as f32);
        }
        // Both are judged on the same stretches, which may be busier or quieter than the sample.
        if residuals.is_empty() {
            return None;
        }
        let smear = if self.dropped_bits.is_some() { SMEAR } else { 0.0 };
        let gain = study.estimate(&rival).bits
            - study.estimate(&residuals).bits
            - smear
            - weight_bits / residuals.len() as f32;
        (gain > 0.0).then(|| (best.smooth.max(best.bits) - gain).max(0.0))
    }
}

impl Stretches {
    /// What the filters of all phases make of each.
    fn predictions(&self, filters: &[Filter]) -> Scratch<[i32; LANES]> {
        let mut sums = Scratch::<Stretch>::new(self.starts.len());
        sums.fill([0.0; _]);
        for (input, stretches) in self.series.chunks(self.starts.len()).skip(1).enumerate() {
            let mut filters = filters.iter().cycle();
            let weight =
                |filter: &Filter| f32::from(filter.weights[input]) / (1 << filter.shift) as f32;
            let weights: Stretch = std::array::from_fn(|_| filters.next().map_or(0.0, weight));
            vectorised!(|_| for (sums, own) in sums.iter_mut().zip(stretches) {
                (0..LANES).for_each(|at| sums[at] += weights[at] * own[at]);
            });
        }
        vectorised!(|_| Scratch::collect(
            sums.iter().map(|sums| sums.map(|sum| (sum + 0.5_f32.copysign(sum)) as i32))
        ))
    }
}

/// Some series of so many stretches each, made smaller where all are large, as at an edge. Bits grow with
/// the logarithm of an error, and not with its square.
fn weighted(series: &[Stretch], stretches: usize) -> Scratch<Stretch> {
    let (mut sizes, mut weighted) =
        (Scratch::<Stretch>::new(stretches), Scratch::<Stretch>::new(series.len()));
    let (sizes, series) = (sizes.as_flattened_mut(), series.as_flattened());
    sizes.fill(0.0);
    vectorised!(|_| for own in series.chunks(sizes.len()) {
        sizes.iter_mut().zip(own).for_each(|(size, value)| *size += value.abs());
    });
    let usual = 1.0 + positions(sizes.len(), LANES).map(|at| sizes[at]).sum::<f32>() / LANES as f32;
    vectorised!(|_| {
        sizes.iter_mut().for_each(|size| *size = usual / (0.5 * usual + 0.5 * *size));
        for (out, own) in
            weighted.as_flattened_mut().chunks_mut(sizes.len()).zip(series.chunks(sizes.len()))
        {
            out.iter_mut()
                .zip(own)
                .zip(&*sizes)
                .for_each(|((out, value), weight)| *out = value * weight);
        }
    });
    weighted
}

/// Those of some series of so many stretches each, for each phase.
fn covariances(series: &[Stretch], stretches: usize, phases: usize) -> Vec<Covariance> {
    let (mut all, each) =
        (vec![[[0.0; _]; _]; phases], series.as_flattened().chunks(stretches * LANES));
    vectorised!(|_| for (row, a) in each.clone().enumerate() {
        for (column, b) in each.clone().take(row + 1).enumerate() {
            if let [only] = &mut all[..] {
                let only: &mut Covariance = only;
                only[row][column] = dot_product(a, b).into();
                continue;
            }
            for sums in products(a, b).chunks(phases) {
                all.iter_mut().zip(sums).for_each(|(own, &sum)| own[row][column] += f64::from(sum));
            }
        }
    });
    all
}
