//! Fits filters to stretches of [`LANES`] values from all over a segment, and tries them there.

use std::ops::Range;

use super::least_squares::{
    Covariance, Filter, LANES, Problem, SHARERS, WEIGHT_BITS, dot_products, products, solve,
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

/// A filter spreads each outlier over its neighbours, and so takes about this many bits per value from what
/// classes and contexts gain. Measured on the corpus.
const SMEAR: f32 = 0.03;

type Stretch = [f32; LANES];

/// Inputs at consecutive lags overlap, so this many values are gathered at once for several.
const RUN: usize = LANES + 8;

/// What a filter weighs: a stream after some differences, perhaps with its channels end to end. Neither
/// transform is carried out, but for the stretches that are asked for.
pub(super) struct Inputs<'a> {
    values: Values<'a>,
    /// How many channels are put end to end.
    channels: usize,
    /// Of the differences, in the stream as it is.
    terms: Vec<(usize, i64)>,
    /// Zero for the value itself, and then how far back each input lies, after both transforms.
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
                (start % self.rows()).clamp(self.lead(), self.rows() - RUN) * self.channels
                    + start / self.rows()
            }
        }
    }

    /// Sums of values with these terms, from `first` on in the stream as it is.
    #[inline(always)]
    fn run<L: Lane>(&self, values: &[L], first: usize, terms: &[(usize, i64)]) -> [L; RUN] {
        let (mut sums, mut own) = ([L::ZERO; RUN], [L::ZERO; RUN]);
        for &(back, times) in terms {
            let from = &values[first - back..];
            match self.channels {
                1 => own = from.as_chunks().0[0],
                step => {
                    for at in 0..RUN {
                        own[at] = from[at * step];
                    }
                }
            }
            for at in 0..RUN {
                sums[at] = match times {
                    1 => sums[at].plus(own[at]),
                    -1 => sums[at].minus(own[at]),
                    _ => sums[at].plus(own[at].times(L::wrap(times as u64))),
                };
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
        let stretches = self.stretches(&segment, self.starts(&segment, count));
        stretches.map_or(Filter { shift: 0, weights: [0; _] }, |stretches| {
            self.fit(&stretches, segment.len()).swap_remove(0)
        })
    }

    /// Whether most of a segment has the input that lies so far back.
    fn has(&self, segment: &Range<usize>, lag: usize) -> bool {
        lag == 0 || lag + self.lead() <= segment.start.midpoint(segment.end)
    }

    /// Where up to `count` stretches begin that have all of those inputs, and lie well within a channel.
    fn starts(&self, segment: &Range<usize>, count: usize) -> Vec<usize> {
        let reach = self
            .lags
            .iter()
            .filter(|&&lag| self.has(segment, lag))
            .fold(0, |reach, &lag| lag.max(reach));
        let first = segment.start.max(reach + self.lead());
        let places = (segment.end + 1).saturating_sub(first + RUN).div_ceil(self.phases);
        let inner = self.lead() + RUN - LANES..self.rows().saturating_sub(2 * RUN - LANES);
        let is_inner = |start: &usize| self.channels == 1 || inner.contains(&(start % self.rows()));
        positions(places, count).map(|at| first + at * self.phases).filter(is_inner).collect()
    }

    fn stretches(&self, segment: &Range<usize>, starts: Vec<usize>) -> Option<Stretches> {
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
            Problem { inputs: self.lags.len() - 1, summed, predicted, peak_bits, error: SUM_ERROR };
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
        // One stencil suits all of an image about as well as its own does a segment, and has more to go by.
        let is_shared = self.dropped_bits.is_some()
            && self.channels == 1
            && !study.known_geometry().ends_in_channels;
        let (own_span, span) = (span.min(len), if is_shared { len } else { span });
        let segments = positions(len.div_ceil(span), wanted);
        let count = (all / segments.len()).max(least);
        let [mut rival, mut residuals] =
            [0; 2].map(|_| Scratch::<[u64; LANES]>::new(segments.len() * count));
        let (mut done, mut weight_bits) = (0, 0.0);
        // A stretch holds few values of each channel, or lies along a row where they may be much alike. Such
        // filters are tried on a second set, unless one has many stretches to itself.
        let sets = 1 + usize::from(self.dropped_bits.is_some() && !is_shared || self.phases > 1);
        let rival_terms = best.chain.terms();
        // Every third segment comes first, and most trials end there.
        let first = segments.clone().skip(1).step_by(3);
        let (early, others) = (first.len(), (0..).zip(segments).filter(|(at, _)| at % 3 != 1));
        // Both are judged on the same stretches, which may be busier or quieter than the sample.
        let gain = |[rival, residuals]: [&[[u64; LANES]]; 2], weight_bits: f32| {
            let [before, after] =
                [rival, residuals].map(|own| study.estimate(own.as_flattened()).bits);
            before - after - weight_bits / (rival.len() * LANES) as f32
        };
        for (at, segment) in first.chain(others.map(|(_, segment)| segment)).enumerate() {
            if at == early
                && done > 1
                && gain([&rival[..done], &residuals[..done]], weight_bits) <= 0.0
            {
                return None;
            }
            let segment = segment * span..len.min((segment + 1) * span);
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
            with_lane!(self.values.width, |L| vectorised!(|_| {
                for (&start, predictions) in tried.starts.iter().zip(&*predictions) {
                    let (values, first) = (self.values.typed::<L>(), self.locate(start));
                    let (own, other) = (
                        self.run(values, first, &self.terms),
                        self.run(values, first, &rival_terms),
                    );
                    let (residuals, rival) = (&mut residuals[done], &mut rival[done]);
                    for at in 0..LANES {
                        residuals[at] =
                            own[at].wide().wrapping_sub(i64::from(predictions[at]) as u64);
                        rival[at] = other[at].wide();
                    }
                    done += 1;
                }
            }));
            let weights =
                filters.iter().flat_map(|filter| filter.weights).filter(|&weight| weight != 0);
            weight_bits += weights.count() as f32
                * (OVERFIT_BITS * (2 - sets) as f32
                    + WEIGHT_BITS * (tried.starts.len() * LANES) as f32
                        / segment.len().min(own_span) as f32);
        }
        let gain =
            (done > 0).then(|| gain([&rival[..done], &residuals[..done]], weight_bits))? - SMEAR;
        (gain > 0.0).then(|| (best.smooth.max(best.bits) - gain).max(0.0))
    }
}

impl Stretches {
    /// What the filters of all phases make of each.
    fn predictions(&self, filters: &[Filter]) -> Scratch<[i32; LANES]> {
        let (count, mut weights) = (self.starts.len(), [0.0; LANES]);
        let (mut sums, mut rounded) =
            (Scratch::<Stretch>::new(count), Scratch::<[i32; LANES]>::new(count));
        sums.fill([0.0; _]);
        vectorised!(|_| {
            for (input, stretches) in self.series.chunks(count).skip(1).enumerate() {
                let weight =
                    |filter: &Filter| f32::from(filter.weights[input]) / (1 << filter.shift) as f32;
                match filters {
                    [only] => weights = [weight(only); _],
                    _ => weights
                        .iter_mut()
                        .zip(filters.iter().cycle())
                        .for_each(|(own, filter)| *own = weight(filter)),
                }
                for (sums, own) in sums.iter_mut().zip(stretches) {
                    for at in 0..LANES {
                        sums[at] += weights[at] * own[at];
                    }
                }
            }
            for (own, sum) in rounded.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                // Adding 2^52 or so leaves the nearest integer in the low bits.
                *own = (f64::from(*sum) + 1.5 * (1_u64 << 52) as f64).to_bits() as i32;
            }
        });
        rounded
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
fn covariances(series: &[Stretch], stretches: usize, phases: usize) -> Scratch<Covariance> {
    let (mut all, count) = (Scratch::<Covariance>::new(phases), series.len() / stretches);
    let own = |index: usize| series[index * stretches..][..stretches].as_flattened();
    for row in 0..count {
        if let [only] = &mut *all {
            for first in (0..=row).step_by(SHARERS) {
                let sums =
                    dot_products(own(row), std::array::from_fn(|at| own(row.min(first + at))));
                only[row][first..].iter_mut().zip(sums).for_each(|(own, sum)| *own = sum.into());
            }
            continue;
        }
        for column in 0..=row {
            for (covariance, sum) in all.iter_mut().zip(products(own(row), own(column), phases)) {
                covariance[row][column] = sum.into();
            }
        }
    }
    all
}
