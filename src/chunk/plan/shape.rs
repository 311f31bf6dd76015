//! Chooses a stream's differences: none, first or second, at a lag of one or at the best other.

use super::Planner;
use super::{Open, Route, Sign, Step, estimate, lag, predict, remainder};
use crate::kernel::{Lane, Scratch};
use crate::optimiser::lg::magnitude;
use crate::optimiser::survey::{self, places};
use crate::transform::channels::MAX_CHANNELS;

/// A sample of what differences at each of `lags` (at most two) leave of the values.
pub(super) fn residuals<L: Lane>(values: &[L], lags: &[usize], count: usize) -> Scratch<L> {
    let reach: usize = lags.iter().sum();
    let places = places(values.len() - reach, count).map(|place| place + reach);
    let delta = |at: usize, lag: usize| values[at].minus(values[at - lag]);
    match *lags {
        [] => survey::sample(values, count),
        [lag] => Scratch::collect(places.map(|at| delta(at, lag))),
        [first, second, ..] => {
            Scratch::collect(places.map(|at| delta(at, first).minus(delta(at - second, first))))
        }
    }
}

/// Differences at some lags, and the bits a value that they leave.
pub(super) struct Shape {
    pub(super) lags: Vec<usize>,
    pub(super) bits: f32,
}

/// The shapes worth an estimate, best first.
fn shapes<L: Lane>(planner: &Planner, values: &[L], lag: usize) -> Vec<Shape> {
    let count = planner.tuning.glance.min(32 + values.len() / 8);
    let size = |sample: &[L]| {
        sample.iter().map(|&value| magnitude(value)).sum::<u32>() / sample.len() as u32
    };
    let mut shapes = Vec::new();
    let mut consider = |lags: &[usize], ceiling: u32| {
        if lags.iter().sum::<usize>() >= values.len() {
            return 0;
        }
        let sample = residuals(values, lags, count);
        let size = size(&sample);
        if size < ceiling {
            // The values that lead a difference are stored apart.
            let heads = (lags.iter().sum::<usize>() * (8 + L::BITS as usize / 4)) as f32
                / values.len() as f32;
            let toll = 1.0 + planner.tuning.toll * lags.len() as f32;
            shapes.push(Shape {
                lags: lags.to_vec(),
                bits: (estimate(&sample, values.len()) + heads) * toll,
            });
        }
        size
    };
    consider(&[], u32::MAX);
    // Second differences are estimated only if they are smaller than the first.
    let first = consider(&[1], u32::MAX);
    consider(&[1, 1], first);
    let row = planner.row_length.filter(|&row| row != lag && (2..=values.len() / 4).contains(&row));
    for lag in [lag].into_iter().filter(|&lag| lag > 1).chain(row) {
        let lagged = consider(&[lag], u32::MAX);
        consider(&[lag, lag], lagged);
        consider(&[lag, 1], lagged.min(first));
    }
    shapes.sort_by(|a, b| a.bits.total_cmp(&b.bits));
    shapes
}

/// The bits a value if each of `count` channels is shaped on its own.
fn split_bits<L: Lane>(planner: &Planner, values: &[L], count: usize) -> f32 {
    let rows = values.len() / count;
    let rows =
        places(rows - 2, (2 * planner.tuning.glance / count).max(128)).map(|row| (row + 2) * count);
    let bits = (0..count).map(|channel| {
        let value = |at: usize| values[at + channel];
        let delta = |at: usize| value(at).minus(value(at - count));
        let samples = [
            Scratch::collect(rows.clone().map(value)),
            Scratch::collect(rows.clone().map(delta)),
            Scratch::collect(rows.clone().map(|at| delta(at).minus(delta(at - count)))),
        ];
        samples.iter().map(|sample| estimate(sample, values.len() / count)).fold(f32::MAX, f32::min)
    });
    // The least of three estimates from a small sample is too low.
    bits.sum::<f32>() / count as f32 * (1.0 + 4.0 * planner.tuning.toll) + 0.15
}

pub(super) fn routes<L: Lane>(
    planner: &Planner,
    values: &[L],
    open: Open,
    sign: Sign,
) -> Vec<Route<L>> {
    let lag = lag::best(planner, values);
    let shapes = shapes(planner, values, lag);
    let refine = open.without(Open::SHAPE);
    let route = |lags: &[usize], last: Option<Step<L>>| Route {
        steps: lags.iter().map(|&lag| Step::Delta { lag }).chain(last).collect(),
        open: refine,
    };
    let mut priced: Vec<_> =
        shapes.iter().take(2).map(|shape| (shape.bits, route(&shape.lags, None))).collect();
    let is_long = values.len() >= predict::SHORTEST;
    if open.has(Open::PREDICT)
        && is_long
        && let Some((lags, step, gain)) = predict::probe(planner.tuning, values, &shapes[0], lag)
    {
        priced.push((shapes[0].bits - gain, route(&lags, Some(step))));
    }
    if open.has(Open::CHANNELS)
        && (2..=MAX_CHANNELS.min(planner.tuning.lags / 4)).contains(&lag)
        && values.len() >= 1024 * lag
    {
        priced.push((
            split_bits(planner, values, lag),
            Route::new(Step::Channels(lag), open.without(Open::CHANNELS)),
        ));
    }
    // Differences would spread each stray remainder over two values, so those are taken out first.
    if open.has(Open::REMAINDER)
        && shapes[0].lags.len() == 1
        && shapes[0].bits > 3.0
        && let Some((gain, step)) =
            remainder::find(values, sign, &shapes[0].lags, planner.tuning.glance)
    {
        let bits = shapes[0].bits * (1.0 + 6.0 * planner.tuning.toll) - gain;
        priced.push((bits, Route::new(step, open.without(Open::REMAINDER.with(Open::CHANNELS)))));
    }
    planner.tuning.contenders(priced, shapes[0].bits * planner.tuning.doubt)
}
