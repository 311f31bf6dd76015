//! Tries linear prediction on a few stretches of a stream.

use super::shape::Shape;
use super::{Step, Tuning, estimate};
use crate::kernel::{Direction, Lane, Scratch};
use crate::optimiser::lg::distance;
use crate::optimiser::survey::{self, places};
use crate::transform::delta;
use crate::transform::predict::{self, LANES, WEIGHT_BITS};

/// The values between refits, unless the level has the time to look for better.
pub(super) const SPAN: usize = 4096;

/// A shorter stream does not earn its filters.
pub(super) const SHORTEST: usize = 2 * SPAN;

/// `count` stretches of `len` values from all over the stream, after differences at `lags`.
fn stretches<L: Lane>(values: &[L], lags: &[usize], (count, len): (usize, usize)) -> Scratch<L> {
    let reach: usize = lags.iter().sum();
    let mut joined = Scratch::new(count * len);
    let starts =
        places((values.len() - reach - len) / LANES + 1, count).chain(std::iter::repeat(0));
    for (start, stretch) in starts.zip(joined.chunks_mut(len)) {
        let own = &values[start * LANES..][..reach + len];
        let differences = lags.iter().fold(None, |own_so_far: Option<Scratch<L>>, &lag| {
            Some(delta::forward(own_so_far.as_deref().unwrap_or(own), lag))
        });
        stretch.copy_from_slice(differences.as_deref().unwrap_or(own));
    }
    joined
}

/// Replaces values by their residuals, and returns the bits that their filters take.
fn apply<L: Lane>(values: &mut [L], order: usize, channels: usize, span: usize) -> f32 {
    let predictor = predict::fit(values, survey::centre(values), order, channels, span);
    predictor.apply(values, Direction::Forward);
    predictor.weights.iter().filter(|&&weight| weight != 0).count() as f32 * WEIGHT_BITS as f32
}

/// The differences to take first, the prediction, and the bits a value that they save over `best`.
pub(super) fn probe<L: Lane>(
    tuning: &Tuning,
    values: &[L],
    best: &Shape,
    lag: usize,
) -> Option<(Vec<usize>, Step<L>, f32)> {
    // Under a bit or so, rounding the prediction loses what it gains.
    if best.bits < 1.5 || best.lags.iter().sum::<usize>() > values.len() / 2 {
        return None;
    }
    let is_thorough = tuning.is_thorough();
    let size = if is_thorough { (8, 1536) } else { (4, 1152) };
    let bits = |joined: &[L]| estimate(&survey::sample(joined, 2 * tuning.glance), values.len());
    let plain = bits(&stretches(values, &best.lags, size));

    // A filter finds second differences by itself, but first ones keep its numbers small.
    let natural = if LANES.is_multiple_of(lag) { lag } else { 1 };
    let mut bases = vec![match best.lags[..] {
        [] => (vec![], natural),
        [row, ..] if row > LANES => (best.lags.clone(), 1),
        _ => (vec![natural], natural),
    }];
    for other in [(vec![1], 1), (vec![2], 2)] {
        if is_thorough && !bases.contains(&other) {
            bases.push(other);
        }
    }
    let trials = bases.into_iter().map(|(lags, channels)| {
        let mut joined = stretches(values, &lags, size);
        let filters = apply(&mut joined, tuning.order.min(8 * channels), channels, size.1);
        // Channels that were not asked for by the lag have to show a clear gain.
        let handicap = if channels == natural { 1.0 } else { 1.02 };
        ((bits(&joined) + filters / joined.len() as f32) * handicap, lags, channels)
    });
    let (predicted, lags, channels) = trials.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let gain = plain - predicted * (1.0 + 3.0 * tuning.toll);
    let step = |span| Step::Predict { order: tuning.order, channels, span };
    if gain < -plain * tuning.doubt / 4.0 {
        return None;
    }
    let span = if is_thorough { best_span(values, &lags, tuning.order, channels) } else { SPAN };
    Some((lags, step(span), gain))
}

/// Halves the span for as long as that pays.
fn best_span<L: Lane>(values: &[L], lags: &[usize], order: usize, channels: usize) -> usize {
    const LONGEST: usize = 6144;
    if values.len() < 4 * LONGEST {
        return SPAN;
    }
    let joined = stretches(values, lags, ((values.len() / (6 * LONGEST)).max(2), LONGEST));
    let centre = vec![survey::centre(&joined); joined.len()];
    let bits = |span: usize| {
        let mut residuals = Scratch::collect(joined.iter().copied());
        apply(&mut residuals, order, channels, span) + distance(&residuals, &centre) as f32 / 256.0
    };
    let (mut span, mut least) = (LONGEST, bits(LONGEST));
    while span > LONGEST / 32
        && let shorter = bits(span / 2)
        && shorter < least
    {
        (span, least) = (span / 2, shorter);
    }
    span
}
