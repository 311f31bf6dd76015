//! Finds a divisor that leaves most values, though not all, the same remainder.

use super::{Sign, Step, estimate};
use crate::kernel::{Lane, Scratch};
use crate::optimiser::Survey;
use crate::optimiser::survey::{self, places};
use crate::transform::divisor::{self, gcd};

/// If there is one, it is often the greatest common divisor of the differences of three values.
fn likely_divisor<L: Lane>(values: &[L]) -> Option<L> {
    let few = survey::sample(values, (values.len() / 40).clamp(24, 96));
    let apart = |a: L, b: L| a.minus(b).signed().unsigned_abs();
    let (first, rest) = few.split_at(few.len() / 3);
    let triples = first.iter().zip(rest).zip(&rest[first.len()..]);
    let mut votes: Vec<_> = triples.map(|((&a, &b), &c)| gcd(apart(a, b), apart(a, c))).collect();
    votes.sort_unstable();
    // Chance gives a divisor d to about 0.6/d² of all triples.
    let is_likely = |equals: &&[u64]| {
        let expected = 0.6 * first.len() as f32 / (equals[0] as f32 * equals[0] as f32);
        equals[0] > 1 && equals.len() as f32 > 2.0 * expected + 2.0
    };
    Some(L::wrap(votes.chunk_by(u64::eq).filter(is_likely).max_by_key(|equals| equals.len())?[0]))
}

/// The division, and the bits a value that it saves if differences at `lags` (at most one) follow.
pub(super) fn find<L: Lane>(
    values: &[L],
    sign: Sign,
    lags: &[usize],
    glance: usize,
) -> Option<(f32, Step<L>)> {
    let (divisor, lag) = (likely_divisor(values)?, lags.iter().sum());
    let places = places(values.len() - lag, glance.min(32 + values.len() / 8));
    let [before, sample] =
        [0, lag].map(|shift| Scratch::collect(places.clone().map(|at| values[at + shift])));
    let least = sign.least(values);
    let usual = Survey::new(&divisor::forward(&sample, least, divisor)[1], usize::MAX).mode;
    let offset = if usual == L::ZERO { least } else { least.plus(usual).minus(divisor) };

    let bits = |now: &[L], before: &[L]| {
        let residuals = now
            .iter()
            .zip(before)
            .map(|(&now, &before)| if lag > 0 { now.minus(before) } else { now });
        estimate(&Scratch::collect(residuals), values.len())
    };
    let [[quotients, remainders], [earlier, _]] =
        [&sample, &before].map(|part| divisor::forward(part, offset, divisor));
    let gain =
        bits(&sample, &before) - bits(&quotients, &earlier) - estimate(&remainders, values.len());
    Some((gain, Step::Divisor { offset, divisor, is_exact: false }))
}
