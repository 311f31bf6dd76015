//! Fits a named code under the mean length, from a few candidates. It runs for every stream, where the
//! full search of [`super::named`] would take longer than coding the values.

use super::Histogram;
use crate::codes::{Code, Family};
use crate::kernel::MAX_BUCKETS;

/// The first guess at a Golomb code, and at a code for heavy tails, is at most this share longer than the
/// best of its kind. Measured on geometric, zeta and Gauss–Kuzmin sources.
const GOLOMB_SLACK: f64 = 0.015;
const HEAVY_SLACK: f64 = 0.08;

/// A code and its mean length.
type Priced = (Code, f64);

/// The mean length, or infinity if the code has too many buckets for a codebook.
fn priced(code: Code, histogram: &Histogram) -> Priced {
    let (values, mut start, mut bits) = (histogram.values(), 0, 0.0);
    if code.bucket_of(values[values.len() - 1]).prefix.len() >= MAX_BUCKETS as u64 {
        return (code, f64::INFINITY);
    }
    while let Some(&value) = values.get(start) {
        let span = code.bucket_of(value).span(value);
        // Values are distinct, which bounds how many the span can hold.
        let most = (span.last - value).min((values.len() - start - 1) as u64) as usize;
        let end = start + values[start..=start + most].partition_point(|&value| value <= span.last);
        bits += span.length * histogram.count(start..end) as f64;
        start = end;
    }
    (code, bits / histogram.total() as f64)
}

fn shorter(a: Priced, b: Priced) -> Priced {
    if a.1 <= b.1 { a } else { b }
}

/// The parameters of a Golomb code and of a Code k whose first bucket ends near the median.
fn parameters(histogram: &Histogram) -> [i128; 2] {
    /// Unary is the best Golomb code up to θ = 0.618, where zeros have this share.
    const UNARY_SHARE: f64 = 0.382;

    let median = i128::from(histogram.median());
    let zeros = histogram.count(0..usize::from(histogram.values()[0] == 0));
    let size = if zeros as f64 > UNARY_SHARE * histogram.total() as f64 { 1 } else { median + 1 };
    [size, (median / 2).checked_ilog2().map_or(median - 2, i128::from)]
}

/// The best code of any family, if its mean length is under `ceiling`, and otherwise some other.
pub(crate) fn fit(histogram: &Histogram, ceiling: f64) -> Priced {
    let member = |family, parameter| priced(Code::nearest(family, parameter), histogram);
    // Goes from a parameter by steps, in whichever direction shortens the code, for as long as that does.
    let descend = |family, start: i128, first: Priced, step: i128| {
        let mut best = first;
        for step in [step, -step] {
            let mut parameter = start + step;
            while let next = member(family, parameter)
                && next.1 < best.1
            {
                (best, parameter) = (next, parameter + step);
            }
        }
        best
    };
    let [size, shift] = parameters(histogram);
    let (mut golomb, mut heavy) = (member(Family::Golomb, size), member(Family::CodeK, shift));
    // For a small median, the next size is a long way off.
    if golomb.1 < ceiling * (1.0 + GOLOMB_SLACK + HEAVY_SLACK / size as f64) {
        golomb = descend(Family::Golomb, size, golomb, 1 + size / 32);
    }
    if heavy.1 < golomb.1.min(ceiling) * (1.0 + HEAVY_SLACK)
        && heavy.1 < golomb.1 * (1.0 + GOLOMB_SLACK)
    {
        let order = (shift + 1).max(0);
        heavy = descend(Family::CodeK, shift, heavy, 1);
        heavy =
            shorter(heavy, descend(Family::ExpGolomb, order, member(Family::ExpGolomb, order), 1));
        let others = [Family::Delta, Family::Omega, Family::Levenshtein, Family::Yokoo];
        heavy = others.into_iter().map(|family| member(family, 0)).fold(heavy, shorter);
    }
    shorter(golomb, heavy)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Penalty;
    use crate::optimiser::named;

    #[test]
    fn the_shortlist_has_the_code_of_the_full_search() {
        let geometric = [0.3, 0.55, 0.6, 0.7, 0.8, 0.9, 0.97, 0.995].map(|theta: f64| (theta, 0.0));
        let zeta = [1.5, 1.75, 2.0, 2.5, 3.0].map(|power| (1.0, power));
        for (theta, power) in geometric.into_iter().chain(zeta) {
            let count = |n: u64| (1e9 * theta.powi(n as i32) / (n as f64 + 1.0).powf(power)) as u64;
            let histogram = Histogram::from_counts((0..5000).map(|n| (n, count(n))));
            let (best, least) = named::fit(None, &histogram, Penalty::LINEAR);
            let (found, mean) = fit(&histogram, least * 1.001);
            assert!(mean < least * 1.0003, "{theta} {power}: {found} for {best}");
        }
    }
}
