//! Problem 4: one code for a source that is only known to be among several.
//!
//! ```
//! use intpress::design::{Weights, robust};
//!
//! let sources = [Weights::new([8.0, 4.0, 2.0, 1.0])?, Weights::new([9.0, 9.0, 1.0, 1.0])?];
//! let design = robust::payoff(&sources, 0.1)?;
//! assert!((design.code.payoff - 1.796681).abs() < 1e-6);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use super::Weights;
use super::real::{RealCode, check_alpha, lengths_of, merge};
use crate::design::{Error, bisect};

/// The most sources × symbols for which [`redundancy`] searches.
const MOST_CASES: usize = 512;

/// Real lengths that are best in the worst case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robust {
    /// The lengths, and what they cost on the worst source.
    pub code: RealCode,
    /// Each source's share in the mixture for which the lengths are optimal.
    pub shares: Vec<f64>,
    /// The payoff is at most this far above the least possible.
    pub gap: f64,
}

/// Minimises the worst α max l + (1 − α) Σ p l, by coding for the hardest mixture of the sources.
///
/// Fails unless there are sources, all of one size, and `alpha` is from 0 to 1.
pub fn payoff(sources: &[Weights], alpha: f64) -> Result<Robust, Error> {
    let (sources, alpha) = (probabilities(sources)?, check_alpha(alpha)?);
    let lengths = |shares: &[f64]| lengths_of(&merge(&mix(&sources, shares), alpha));
    let costs = |shares: &[f64]| {
        let lengths = lengths(shares);
        let longest = if alpha > 0.0 { lengths.iter().copied().fold(0.0, f64::max) } else { 0.0 };
        sources.iter().map(|p| alpha * longest + (1.0 - alpha) * dot(p, &lengths)).collect()
    };
    let (shares, payoff, gap) = hardest(sources.len(), sources[0].len(), costs);
    Ok(Robust { code: RealCode { lengths: lengths(&shares), payoff }, shares, gap })
}

/// Minimises the worst α max (l + lg p) + (1 − α)(Σ p l − H). At α = 1 that is Shtarkov's code.
///
/// Fails as [`payoff`] does, and for α < 1 if sources × symbols passes 512.
pub fn redundancy(sources: &[Weights], alpha: f64) -> Result<Robust, Error> {
    let (sources, alpha) = (probabilities(sources)?, check_alpha(alpha)?);
    let symbols = sources[0].len();
    if alpha == 1.0 {
        return Ok(shtarkov(&sources));
    } else if sources.len() * symbols > MOST_CASES {
        return Err(Error::TooLarge(format!(
            "sources x symbols is limited to {MOST_CASES} here, unless ALPHA is 1"
        )));
    }
    // A case is a source and the symbol at which its redundancy peaks; its cost is linear in l.
    let cases = (0..sources.len()).flat_map(|source| (0..symbols).map(move |n| (source, n)));
    let cases: Vec<_> = cases.filter(|&(source, n)| sources[source][n] > 0.0).collect();
    let ideals: Vec<_> = sources.iter().map(|p| lengths_of(p)).collect();
    let code = |mixture: &[f64]| {
        let (mut shares, mut peaks) = (vec![0.0; sources.len()], vec![0.0; symbols]);
        for (&(source, n), share) in cases.iter().zip(mixture) {
            shares[source] += share;
            peaks[n] += share;
        }
        (lengths_of(&mix(&[peaks, mix(&sources, &shares)], &[alpha, 1.0 - alpha])), shares)
    };
    let costs = |mixture: &[f64]| {
        let (lengths, _) = code(mixture);
        let mean = |(p, ideal): (&Vec<f64>, &Vec<f64>)| dot(p, &lengths) - dot(p, ideal);
        let means: Vec<f64> = sources.iter().zip(&ideals).map(mean).collect();
        let cost = |&(source, n): &(usize, usize)| {
            dot(&[alpha, 1.0 - alpha], &[lengths[n] - ideals[source][n], means[source]])
        };
        cases.iter().map(cost).collect()
    };
    let (mixture, payoff, gap) = hardest(cases.len(), 1, costs);
    let (lengths, shares) = code(&mixture);
    Ok(Robust { code: RealCode { lengths, payoff }, shares, gap })
}

fn shtarkov(sources: &[Vec<f64>]) -> Robust {
    let (mut shares, mut peaks) = (vec![0.0; sources.len()], Vec::new());
    for symbol in 0..sources[0].len() {
        let source = largest(sources.iter().map(|p| p[symbol]));
        shares[source] += sources[source][symbol];
        peaks.push(sources[source][symbol]);
    }
    let total: f64 = peaks.iter().sum();
    shares.iter_mut().chain(&mut peaks).for_each(|part| *part /= total);
    Robust {
        code: RealCode { lengths: lengths_of(&peaks), payoff: total.log2() },
        shares,
        gap: 0.0,
    }
}

fn probabilities(sources: &[Weights]) -> Result<Vec<Vec<f64>>, Error> {
    let first = sources.first().ok_or_else(|| Error::Invalid("no source is given".into()))?;
    let checked = |source: &Weights| {
        first.check_count(source.symbol_count()).map(|()| source.probabilities())
    };
    sources.iter().map(checked).collect()
}

fn mix(sources: &[Vec<f64>], shares: &[f64]) -> Vec<f64> {
    let mixed = |symbol| sources.iter().zip(shares).map(|(p, share)| p[symbol] * share).sum();
    (0..sources[0].len()).map(mixed).collect()
}

/// Σ p x, where no probability cancels even an infinite x.
fn dot(p: &[f64], x: &[f64]) -> f64 {
    p.iter().zip(x).filter(|&(&p, _)| p > 0.0).map(|(p, x)| p * x).sum()
}

fn largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|x, y| x.1.total_cmp(&y.1)).map_or(0, |(place, _)| place)
}

/// The mixture of `count` cases whose own best code costs most, the worst cost of that code, and how
/// far that is above the mixture's. `costs` prices the code on each case, in about `work` steps each.
///
/// This is the pairwise method of Frank and Wolfe: weight moves from the cheapest case to the dearest
/// until the two cost the same.
fn hardest(count: usize, work: usize, costs: impl Fn(&[f64]) -> Vec<f64>) -> (Vec<f64>, f64, f64) {
    let mut shares = vec![1.0 / count as f64; count];
    let mut rounds = ((1 << 21) / (count * work)).max(2 * count);
    loop {
        let now = costs(&shares);
        let dearest = largest(now.iter().copied());
        let gap = (now[dearest] - dot(&shares, &now)).max(0.0);
        if gap < 1e-11 || rounds == 0 {
            return (shares, now[dearest], gap);
        }
        let held = now.iter().zip(&shares);
        let cheapest =
            largest(held.map(|(cost, &share)| if share > 0.0 { -cost } else { f64::MIN }));
        let moved = |amount: f64| {
            let mut shares = shares.clone();
            shares[cheapest] -= amount;
            shares[dearest] += amount;
            shares
        };
        let is_short = |amount| {
            let costs = costs(&moved(amount));
            costs[dearest] >= costs[cheapest]
        };
        let all = shares[cheapest];
        shares = moved(if is_short(all) { all } else { bisect(0.0, all, is_short) });
        rounds -= 1;
    }
}
