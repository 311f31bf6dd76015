//! Plans for a named code that the user forced. It cannot adapt, so the values are moved to suit it.

use super::leaf::{as_numbers, fit};
use super::{Lags, Open, Route, Study};
use crate::chunk::stream::Sign;
use crate::chunk::transform::{Kind, delta, divisor};
use crate::kernel::{Buffer, Values};
use crate::optimiser::Survey;

/// The bits of a transform's tag and parameter. Counted from the format, for one of a typical size.
const STEP_BITS: f64 = 24.0;

/// A sample misses outliers, which cost a named code dearly. So this many routes are written in full,
/// and the values themselves too, unless they look this many times as large as the best.
const CONTENDERS: usize = 2;
const HOPELESS: f64 = 4.0;

pub(super) fn routes(study: &Study) -> Vec<Route> {
    let (planner, values) = (study.planner, study.values());
    let price = |sample: Values, sign: Sign, steps: usize| {
        let histogram = as_numbers(&Survey::new(sample, usize::MAX), sign.needs_zigzag(sample));
        fit(planner.code, &histogram, planner.penalty).1
            + steps as f64 * STEP_BITS / values.len() as f64
    };
    let closest = study.geometry().closest_lag.filter(|&lag| lag > 1).map(Lags::one);
    let chains = [Lags::NONE, Lags::one(1), Lags::two(1, 1)].into_iter().chain(closest);
    let (mut prices, mut routes) = (Vec::new(), Vec::new());
    for lags in chains
        .filter(|lags| lags.reach() < values.len() && lags.reach() <= crate::chunk::MAX_VALUES)
    {
        let sample =
            Buffer::narrowed(values.width, &lags.sample(values, planner.effort.codebook_sample));
        let sign = if lags.is_empty() { study.stream.sign } else { Sign::Either };
        prices.push(price(sample.values(), sign, lags.len()));
        routes.push(delta::route(lags, Open::NONE));

        let quotients = divisor::exact_quotients(sample.values(), sign);
        prices.push(price(quotients.values(), Sign::Unsigned, lags.len() + 1));
        routes.push(delta::route(lags, Open::NONE).via(Kind::Divisor, divisor::exact()));
    }
    let rank = |index: usize| prices.iter().filter(|&&price| price < prices[index]).count();
    let least = prices.iter().copied().fold(f64::INFINITY, f64::min);
    let is_kept = |index: usize| {
        rank(index) < CONTENDERS || (index == 0 && prices[0] <= HOPELESS * least.abs())
    };
    routes
        .into_iter()
        .enumerate()
        .filter(|&(index, _)| is_kept(index))
        .map(|(_, route)| route)
        .collect()
}
