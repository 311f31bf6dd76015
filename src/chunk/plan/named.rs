//! Plans for a named code that the user forced. It cannot adapt, so the values are moved to suit it.

use super::Planner;
use super::leaf::{as_numbers, fit};
use super::{Open, Route, Sign, Step, lag, shape};
use crate::Penalty;
use crate::kernel::{Lane, Scratch};
use crate::optimiser::Survey;
use crate::transform::{Stage, divisor};

pub(super) fn routes<L: Lane>(planner: &Planner, values: &[L], sign: Sign) -> Vec<Route<L>> {
    let bits = |sample: &[L], sign: Sign| {
        let histogram = as_numbers(&Survey::new(sample, usize::MAX), sign.needs_zigzag(sample));
        fit(planner.code, &histogram, Penalty::LINEAR).1
    };
    let lag = lag::best(planner, values);
    let mut priced = Vec::new();
    for lags in [&[][..], &[1], &[1, 1], &[lag]] {
        if lags.iter().sum::<usize>() >= values.len() || (lag == 1 && priced.len() == 6) {
            continue;
        }
        let sample = shape::residuals(values, lags, planner.tuning.sample);
        let sign = if lags.is_empty() { sign } else { Sign::Either };
        let deltas = || lags.iter().map(|&lag| Step::Delta { lag });
        // Each stage costs about a number to describe.
        let toll = |stages: usize| (stages as f64) * 24.0 / values.len() as f64;
        priced.push((bits(&sample, sign) + toll(lags.len()), deltas().collect::<Vec<_>>()));

        let (least, common) =
            (sign.least(&sample), divisor::common(&sample, sign.origin()).max(L::ONE));
        let quotients: Scratch<L> = divisor::forward_exact(&sample, least, common);
        let steps = deltas().chain([Step::Unfitted(Stage::Divisor)]).collect();
        priced.push((bits(&quotients, Sign::Unsigned) + toll(lags.len() + 1), steps));
    }

    // A sample misses outliers, which cost a named code dearly, so the best few are written in full.
    let plain = priced[0].0;
    priced.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least = priced[0].0;
    let mut routes: Vec<_> =
        priced.into_iter().take(2).map(|(_, steps)| Route { steps, open: Open::NONE }).collect();
    routes.retain(|route| !route.steps.is_empty());
    if plain <= 4.0 * least {
        routes.push(Route::LEAF);
    }
    routes.sort_by_key(|route| route.steps.len());
    routes
}
