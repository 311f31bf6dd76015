//! What differences leave of a stream, along each of its axes.

use super::Offers;
use crate::chunk::{Kind, MAX_VALUES};
use crate::kernel::Scratch;
use crate::plan::chain::Chain;
use crate::plan::estimate::{Estimate, STEP_BITS};
use crate::plan::price;
use crate::plan::study::{Estimates, Study};
use crate::plan::tree::Step;

/// Nearly all values. It allows for 1% of strays, each of which shows in four residuals, and for chance.
pub(super) const REGULAR_SHARE: f32 = 0.9;

/// What some differences leave.
#[derive(Clone, Copy, Debug)]
pub(in crate::plan) struct Residuals {
    pub(in crate::plan) chain: Chain,
    /// Per value, with the values that lead the differences.
    pub(in crate::plan) bits: f32,
    /// The same for the residuals alone, without a look for those that recur.
    pub(in crate::plan) smooth: f32,
    /// The share of the commonest residual.
    pub(in crate::plan) share: f32,
    price: f32,
}

/// What all the differences that were tried leave, cheapest first.
pub(in crate::plan) struct Compared {
    pub(in crate::plan) all: Vec<Residuals>,
    pub(in crate::plan) best: Option<Estimates>,
}

impl Residuals {
    /// Whether nearly all are equal, so that rearranging or predicting them gains nothing.
    pub(in crate::plan) fn is_regular(self) -> bool {
        self.share >= REGULAR_SHARE
    }
}

/// The cheapest chain, and the next if there is time to rank them.
pub(super) fn propose(study: &Study, offers: &mut Offers) {
    /// No penalty makes up for a mean length that is this many times that of the values themselves.
    const HOPELESS: f32 = 1.25;
    let count = if study.planner.trusts_estimates() { study.effort().rivals.min(2) } else { 2 };
    let ceiling = HOPELESS * study.size(study.plain());
    let cheapest = study.differences().iter().take(count);
    for own in cheapest.filter(|own| !own.chain.is_empty() && own.bits < ceiling) {
        offers.add(own.bits, steps(own.chain, None), study.open.for_residuals(&[]));
    }
}

/// The steps of a chain, and perhaps one after them.
pub(in crate::plan) fn steps(chain: Chain, last: Option<Step>) -> Vec<Step> {
    chain.iter().map(|&lag| Step::Delta(lag as usize)).chain(last).collect()
}

/// Whether a stream of `len` values can take a chain.
pub(super) fn fits(chain: Chain, len: usize) -> bool {
    chain.reach() + 2 <= len && chain.iter().all(|&lag| lag as usize <= MAX_VALUES)
}

/// Tries a difference along each axis, and then more after the best for as long as they pay.
pub(in crate::plan) fn compare(study: &Study) -> Compared {
    let (len, plain) = (study.len() as f32, study.plain());
    // The best of several estimates is too low by about their error, so each difference has to save that.
    let error = (2.0 * (1.0 / study.sample_size() as f32 - 1.0 / len).max(0.0)).sqrt();
    let residuals = |chain: Chain, bits: f32, smooth: f32, share: f32| {
        let (count, each) = (chain.len() as f32, STEP_BITS / len + error * bits.min(1.0));
        let price = study.planner.price(bits + count * each, count * price::time(Kind::Delta));
        Residuals { chain, bits, smooth, share, price }
    };
    let none = residuals(Chain::NONE, study.size(plain), study.size(study.smooth()), plain.share);
    if !study.open.has(Kind::Delta) || plain.share == 1.0 {
        return Compared { all: vec![none], best: None };
    }
    let mut tried: Vec<(Residuals, Estimate, Scratch<u64>)> = Vec::with_capacity(4);
    let add = |tried: &mut Vec<(Residuals, _, _)>, chain: Chain| {
        if fits(chain, study.len()) && tried.iter().all(|(other, ..)| other.chain != chain) {
            let sample = study.sample().residuals(chain);
            let estimate = study.estimate(&sample);
            // The values that lead a long lag take first differences themselves.
            let head_bits =
                tried.first().map_or(none.bits, |(first, ..)| first.bits.min(none.bits));
            let smooth = study.size(&estimate);
            let bits = smooth + (head_bits - smooth) * chain.reach() as f32 / len;
            tried.push((residuals(chain, bits, smooth, estimate.share), estimate, sample));
        }
    };
    let cheapest = |tried: &[(Residuals, _, _)], most: usize| {
        let short = tried.iter().map(|(own, ..)| *own).filter(|own| own.chain.len() <= most);
        short.min_by(|a, b| a.price.total_cmp(&b.price))
    };

    add(&mut tried, Chain::of(&[1]));
    if tried.first().is_some_and(|(first, ..)| first.share < 1.0) {
        let geometry = study.geometry();
        let lags = || {
            [1].into_iter().chain(geometry.closest_lag).chain(geometry.strides().iter().copied())
        };
        lags().for_each(|lag| add(&mut tried, Chain::of(&[lag])));

        // Along an axis and then along the row is the likeliest pair, even where another axis is better alone.
        let along = geometry
            .closest_lag
            .filter(|&lag| geometry.strides().iter().all(|stride| stride % lag == 0));
        for at in 0..tried.len() {
            let (own, lag) = (tried[at].0, tried[at].0.chain.reach());
            if own.bits < none.smooth {
                add(&mut tried, Chain::of(&[lag, along.filter(|&along| along < lag).unwrap_or(1)]));
            }
        }
        for count in 1..study.effort().differences {
            match cheapest(&tried, count) {
                Some(best) if best.chain.len() == count && best.bits < none.smooth => {
                    lags().for_each(|lag| add(&mut tried, best.chain.then(lag)));
                }
                _ => break,
            }
        }
    }

    // Differences can hide that there are few distinct values, so the finalists get a closer look.
    let finalists = [1, usize::MAX].map(|most| cheapest(&tried, most).map(|own| own.chain));
    let (mut all, mut best, mut least) = (vec![none], None, none.price);
    all.reserve(tried.len());
    for (mut own, smooth, sample) in tried {
        if finalists.contains(&Some(own.chain)) && own.smooth < none.smooth + 1.0 {
            let refined = study.refined(smooth.clone(), &sample);
            let saved =
                (own.smooth - study.size(&refined)) * (1.0 - own.chain.reach() as f32 / len);
            own = residuals(own.chain, own.bits - saved, own.smooth, refined.share);
            if own.price < least {
                (best, least) = (Some([smooth, refined]), own.price);
            }
        }
        all.push(own);
    }
    all.sort_by(|a, b| a.price.total_cmp(&b.price));
    Compared { best: best.filter(|_| all[0].price == least), all }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::tests::{route, series, with_study};

    fn best_lags(shape: &[usize], mut value: impl FnMut(&mut fastrand::Rng, u32) -> u32) -> Chain {
        let mut rng = fastrand::Rng::with_seed(1);
        let values: Vec<u32> = (0..40_000).map(|at| value(&mut rng, at)).collect();
        with_study(&values, shape, |study| study.best().chain)
    }

    #[test]
    fn each_kind_of_series_gets_its_differences() {
        assert_eq!(best_lags(&[], |rng, _| rng.u32(..1000)), Chain::NONE);
        let (mut level, mut slope) = (0_u32, 0_u32);
        let walk = |rng: &mut fastrand::Rng, level: &mut u32| {
            *level = level.wrapping_add_signed(rng.i32(-9..10));
            *level
        };
        assert_eq!(best_lags(&[], |rng, _| walk(rng, &mut level)), Chain::of(&[1]));
        let curve = |rng: &mut fastrand::Rng, _| {
            level = level.wrapping_add(walk(rng, &mut slope));
            level
        };
        assert_eq!(best_lags(&[], curve), Chain::of(&[1, 1]));
        let scramble = |key: u32| fastrand::Rng::with_seed(key.into()).u32(..4096);
        assert_eq!(
            best_lags(&[200, 200], |_, at| scramble(at % 200) + scramble(200 + at / 200)).first(),
            Some(&200)
        );
    }

    #[test]
    fn a_ramp_and_a_parabola_end_in_constants() {
        assert_eq!(route(&series(|_, at| 5 + at), &[]).transform, "delta+constant");
        assert_eq!(route(&series(|_, at| at * at), &[]).transform, "delta+delta+constant");
    }

    #[test]
    fn a_smooth_curve_gets_as_many_as_pay() {
        assert_eq!(route(&series(|_, at| at.pow(3)), &[]).transform, "delta+delta+delta+constant");
        // Each difference takes six or more of its 41 bits, until only the rounding is left.
        let chirp =
            series(|_, at| ((at as f64 / 20_000.0).exp() * 40.0).sin().mul_add(1e12, 0.5) as i64);
        let route = route(&chirp, &[]);
        assert!(route.transform.starts_with(&["delta"; 6].join("+")), "{}", route.transform);
        assert!(route.streams[0].bits < 6 * chirp.len());
    }
}
