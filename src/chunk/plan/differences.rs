//! Estimates what differences leave of a stream: none, first or second, along each of its axes.
//!
//! The best of them is the yardstick for every other offer of the first round.

use std::ops::Deref;

use super::Study;
use super::price::Cost;
use super::study::estimate_from;
use crate::chunk::MAX_VALUES;
use crate::chunk::transform::{Kind, dictionary};
use crate::kernel::{Scratch, Values, Width, vectorised};
use crate::optimiser::Survey;
use crate::optimiser::lg::{MAGNITUDE_BIT, magnitude};
use crate::optimiser::survey::position_list;

/// A small sample says little about a dictionary, so that counts only if it leaves at most this share of
/// the bits, of which there are more than a codebook's own buckets can tell apart.
const CLEARLY_LISTED: f32 = 0.7;
const FEW_BITS: f32 = 8.0;

/// The lags of up to two differences, one after the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::chunk) struct Lags([usize; 2]);

impl Lags {
    pub(in crate::chunk) const NONE: Self = Self([0; 2]);

    pub(in crate::chunk) const fn one(lag: usize) -> Self {
        Self([lag, 0])
    }

    pub(in crate::chunk) const fn two(first: usize, second: usize) -> Self {
        Self([first, second])
    }

    /// How many values lead the first residual.
    pub(in crate::chunk) fn reach(self) -> usize {
        self.0[0] + self.0[1]
    }

    /// The residuals of a sample. `back` gives the values that lie so far before each of its own.
    pub(in crate::chunk) fn residuals(
        self,
        width: Width,
        back: &dyn Fn(usize) -> Scratch<u64>,
    ) -> Scratch<u64> {
        let less = |mut own: Scratch<u64>, others: Scratch<u64>| {
            own.iter_mut().zip(&*others).for_each(|(own, &other)| *own = width.minus(*own, other));
            own
        };
        match self.0 {
            [0, _] => back(0),
            [lag, 0] => less(back(0), back(lag)),
            [first, second] => {
                less(less(back(0), back(first)), less(back(second), back(first + second)))
            }
        }
    }

    /// The residuals at positions from [`Self::reach`] on.
    pub(in crate::chunk) fn at(self, values: Values, positions: &[u32]) -> Scratch<u64> {
        self.residuals(values.width, &|back| values.gather(positions, back))
    }

    /// At most `count` of the residuals, from all over a stream that is longer than the reach. All lags
    /// are sampled at the same positions, so that a stray counts against all of them or none.
    pub(in crate::chunk) fn sample(self, values: Values, count: usize) -> Scratch<u64> {
        let all = position_list(values.len(), count);
        match &all[all.partition_point(|&at| (at as usize) < self.reach())..] {
            [] => self.at(values, &[values.len() as u32 - 1]),
            positions => self.at(values, positions),
        }
    }
}

impl Deref for Lags {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0[..usize::from(self.0[0] > 0) + usize::from(self.0[1] > 0)]
    }
}

/// Some differences, and what they leave.
#[derive(Clone, Copy, Debug)]
pub(in crate::chunk) struct Chain {
    pub(in crate::chunk) lags: Lags,
    /// Per value, with the values that lead the differences.
    pub(in crate::chunk) bits: f32,
    /// The share of the commonest residual.
    pub(in crate::chunk) share: f32,
}

impl Chain {
    /// Whether nearly all residuals are equal, so that rearranging or predicting them gains nothing.
    pub(in crate::chunk) fn is_regular(self) -> bool {
        /// Allows for a stream with 1% of strays, each of which shows in four residuals, and for chance.
        const REGULAR_SHARE: f32 = 0.9;
        self.share >= REGULAR_SHARE
    }
}

pub(in crate::chunk) struct Differences {
    /// Those worth an estimate, cheapest first. No differences at all are among them.
    pub(in crate::chunk) chains: Vec<Chain>,
    /// The bits per value with no differences.
    pub(in crate::chunk) plain_bits: f32,
    /// Of a sample of the values themselves.
    pub(in crate::chunk) plain: Survey,
}

impl Differences {
    pub(super) fn new(study: &Study) -> Self {
        let (values, count, width) = (study.values(), study.sample_size(), study.values().width);
        let survey = |sample: &[u64]| Survey::of_sample(sample, width, values.len());
        let bits = |survey: &Survey| {
            if study.effort().packs() {
                return packed_bits(survey);
            }
            // Differences can hide that there are few distinct values, far apart.
            let bits = estimate_from(survey);
            let listed =
                || dictionary::estimate(survey).filter(|&listed| listed < bits * CLEARLY_LISTED);
            (bits > FEW_BITS && study.open.has(Kind::Dictionary))
                .then(listed)
                .flatten()
                .unwrap_or(bits)
        };
        let plain = survey(&Lags::NONE.sample(values, count));
        let plain_bits = bits(&plain);
        let chain = |lags: Lags, sample: &[u64]| {
            let (survey, heads) = (survey(sample), lags.reach() as f32 / values.len() as f32);
            Chain {
                lags,
                bits: bits(&survey) * (1.0 - heads) + plain_bits * heads,
                share: survey.share,
            }
        };
        let mut chains = vec![Chain { lags: Lags::NONE, bits: plain_bits, share: plain.share }];
        // Gives the mean magnitude of the residuals, and estimates them if that is under `ceiling`.
        let mut consider = |lags: Lags, ceiling: u32| {
            if lags.reach() + 2 > values.len() || lags[0] > MAX_VALUES {
                return u32::MAX;
            }
            let sample = lags.sample(values, count);
            let sizes = sample.iter().map(|&value| magnitude(width.extended(value)));
            let mean = vectorised!(|_| sizes.sum::<u32>()) / sample.len() as u32;
            chains.extend((mean < ceiling).then(|| chain(lags, &sample)));
            mean
        };
        if study.open.has(Kind::Delta) {
            // Second differences can pay only if they are smaller than the first.
            let first = consider(Lags::one(1), u32::MAX);
            consider(Lags::two(1, 1), first);
            let geometry = study.geometry();
            let closest = geometry.closest_lag.filter(|&lag| lag > 1);
            let strides =
                geometry.strides().iter().copied().filter(|&stride| Some(stride) != closest);
            let mut shortest = first;
            for lag in closest.into_iter().chain(strides.take(2)) {
                let is_closest = Some(lag) == closest;
                let lagged = consider(
                    Lags::one(lag),
                    if is_closest { u32::MAX } else { shortest.saturating_add(MAGNITUDE_BIT) },
                );
                shortest = shortest.min(lagged);
                consider(Lags::two(lag, lag), shortest);
                let within = closest.filter(|&closest| closest < lag && lag % closest == 0);
                consider(
                    Lags::two(lag, within.unwrap_or(1)),
                    shortest.saturating_add(MAGNITUDE_BIT / 4),
                );
            }
        }
        let least = chains.iter().map(|chain| chain.bits).fold(f32::MAX, f32::min);
        let price = |chain: &Chain| {
            let time = chain.lags.len() as f32 * Kind::Delta.time();
            Cost { bits: chain.bits, time }.price(study.planner, least)
        };
        sort(&mut chains, &price);

        // Those that the sample cannot tell from the best get a larger one.
        let factor = study.effort().tie_factor;
        let larger =
            if factor > 1 { (count * factor).max(study.effort().shape_sample) } else { count };
        let ceiling = price(&chains[0]) + sampling_error(least, count);
        let tied = chains.iter().take_while(|chain| price(chain) <= ceiling).count();
        if tied > 1 && larger > count {
            for own in &mut chains[..tied] {
                *own = chain(own.lags, &own.lags.sample(values, larger));
            }
            // Estimates from samples of different sizes do not compare, so the others keep their distance.
            sort(&mut chains[..tied], &price);
            let moved = (chains[0].bits - least).max(0.0);
            chains[tied..].iter_mut().for_each(|chain| chain.bits += moved);
        }
        let plain_bits = chains
            .iter()
            .find(|chain| chain.lags.is_empty())
            .map_or(plain_bits, |chain| chain.bits);
        Self { chains, plain_bits, plain }
    }

    pub(in crate::chunk) fn best(&self) -> Chain {
        self.chains[0]
    }
}

/// The bits per value of a stream when it is packed: a sign and a magnitude, about its median.
fn packed_bits(survey: &Survey) -> f32 {
    let median = survey.histogram.median();
    let bits = |(value, count): (u64, u64)| {
        count
            * u64::from(
                magnitude(value.wrapping_sub(median)) + MAGNITUDE_BIT * u32::from(value != median),
            )
    };
    survey.histogram.iter().map(bits).sum::<u64>() as f32
        / (survey.histogram.total() * u64::from(MAGNITUDE_BIT)) as f32
}

/// An insertion sort, as there are only a few.
fn sort(chains: &mut [Chain], price: &dyn Fn(&Chain) -> f32) {
    for end in 1..chains.len() {
        let at = chains[..end].partition_point(|chain| price(chain) <= price(&chains[end]));
        chains[at..=end].rotate_right(1);
    }
}

/// About twice the standard error of the difference between two estimates of `bits` per value.
fn sampling_error(bits: f32, count: usize) -> f32 {
    /// The variance of a word's length is about 2 for a geometric source (lg² e), and for a sparse one
    /// about the bits per value times those of an exception.
    const DENSE_VARIANCE: f32 = 2.0;
    const EXCEPTION_BITS: f32 = 10.0;
    2.0 * (2.0 * DENSE_VARIANCE.min(bits * EXCEPTION_BITS) / count as f32).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chunk::tests::with_study;

    fn best_lags(shape: &[usize], mut value: impl FnMut(&mut fastrand::Rng, u32) -> u32) -> Lags {
        let mut rng = fastrand::Rng::with_seed(1);
        let values: Vec<u32> = (0..40_000).map(|at| value(&mut rng, at)).collect();
        with_study(&values, shape, |study| study.differences().best().lags)
    }

    #[test]
    fn each_kind_of_series_gets_its_differences() {
        assert_eq!(best_lags(&[], |rng, _| rng.u32(..1000)), Lags::NONE);
        let (mut level, mut slope) = (0_u32, 0_u32);
        let walk = |rng: &mut fastrand::Rng, level: &mut u32| {
            *level = level.wrapping_add_signed(rng.i32(-9..10));
            *level
        };
        assert_eq!(best_lags(&[], |rng, _| walk(rng, &mut level)), Lags::one(1));
        let curve = |rng: &mut fastrand::Rng, _| {
            level = level.wrapping_add(walk(rng, &mut slope));
            level
        };
        assert_eq!(best_lags(&[], curve), Lags::two(1, 1));
        let scramble = |key: u32| fastrand::Rng::with_seed(key.into()).u32(..4096);
        assert_eq!(
            best_lags(&[200, 200], |_, at| scramble(at % 200) + scramble(200 + at / 200)).first(),
            Some(&200)
        );
    }
}
