//! Optimal real-valued lengths: the limits that whole lengths approach.
//!
//! Here are Problems 1 to 3 of Charalambous, Charalambous and Rezaei, which trade the longest word
//! against the mean. Lengths are in bits, or in digits for the functions that take a radix.
//!
//! ```
//! use intpress::Penalty;
//! use intpress::design::{Weights, real};
//!
//! let weights = Weights::new([8.0, 4.0, 2.0, 1.0])?;
//! let ideal = real::optimal(&weights, Penalty::max_average(0.2)?)?;
//! assert!((ideal.payoff - 1.890393).abs() < 1e-6);
//! assert_eq!(ideal.rounded(), [2, 3, 3, 3]);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use super::kraft::KraftSum;
use super::prefix_code::check_radix;
use super::{PrefixCode, Weights};
use crate::Penalty;
use crate::design::{Error, bisect};
use crate::penalty::{Shape, Wide};
use crate::spec::require;

/// Real lengths that meet Kraft's inequality exactly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RealCode {
    /// The length of each symbol. That of a weightless one may be infinite.
    pub lengths: Vec<f64>,
    /// What they cost. No prefix code costs less.
    pub payoff: f64,
}

impl RealCode {
    /// The lengths rounded up, and cut to 128 bits: those of a prefix code that costs less than one
    /// bit more.
    pub fn rounded(&self) -> Vec<u32> {
        // Lengths that are whole but for rounding stay so, unless that leaves too little room.
        Some(self.round(-1e-9))
            .filter(|lengths| KraftSum::admits(lengths))
            .unwrap_or_else(|| self.round(1e-9))
    }

    /// The prefix code of the rounded lengths, which must count digits of this `radix`.
    pub fn prefix_code(&self, radix: u32) -> Result<PrefixCode, Error> {
        PrefixCode::canonical(self.round(-1e-9), radix)
            .or_else(|_| PrefixCode::canonical(self.round(1e-9), radix))
    }

    fn round(&self, slack: f64) -> Vec<u32> {
        self.lengths.iter().map(|length| (length + slack).ceil().min(128.0) as u32).collect()
    }

    /// The same code in digits of `digit` bits each.
    fn in_digits(mut self, digit: f64) -> Self {
        self.lengths.iter_mut().for_each(|length| *length /= digit);
        Self { payoff: self.payoff / digit, ..self }
    }
}

/// The best real lengths under any penalty. Their payoff is the Shannon entropy under `linear`, the
/// Rényi entropy under `exp:A`, 0 for a redundancy, and the answer to Problem 1 under `max-avg` and
/// to Problem 3 under `exp-avg`.
///
/// Fails for a base of at most 1/2, where the best lengths run off to 0 and infinity.
pub fn optimal(weights: &Weights, penalty: Penalty) -> Result<RealCode, Error> {
    optimal_in_radix(weights, penalty, 2)
}

/// The same in digits of `radix`, from 2 to 256. The base must be above 1/`radix`.
pub fn optimal_in_radix(
    weights: &Weights,
    penalty: Penalty,
    radix: u32,
) -> Result<RealCode, Error> {
    let shape = shape_in_bits(penalty, radix)?;
    if shape.rate <= -1.0 {
        return Err(Error::Unsupported(format!(
            "real lengths need an A above 1/{radix}, not {penalty}"
        )));
    }
    let lengths = optimal_lengths(weights, shape);
    let payoff = if shape.pointwise { 0.0 } else { weights.price(shape, lengths.iter().copied()) };
    Ok(RealCode { lengths, payoff }.in_digits(f64::from(radix).log2()))
}

/// The shape that prices lengths in bits as `penalty` prices them in digits of `radix`.
fn shape_in_bits(penalty: Penalty, radix: u32) -> Result<Shape, Error> {
    check_radix(radix)?;
    let in_digits = penalty.shape_in(radix);
    Ok(Shape { rate: in_digits.rate / in_digits.digit, digit: 1.0, ..in_digits })
}

fn optimal_lengths(weights: &Weights, shape: Shape) -> Vec<f64> {
    let p = weights.probabilities();
    match shape {
        Shape { pointwise: true, .. } => lengths_of(&p),
        // So steep a mean is a maximum to within rounding, which would upset the solver.
        Shape { rate: 1e9.., share, .. } => lengths_of(&merge(&p, share)),
        Shape { share: 1.0, rate, .. } => {
            let largest = p.iter().copied().fold(0.0, f64::max);
            let tilted = p.iter().map(|p| (p / largest).log2() / (1.0 + rate));
            let total = tilted.clone().map(Wide::exp2).sum::<Wide>().log2();
            tilted.map(|log| total - log).collect()
        }
        Shape { share, rate, .. } => solve_problem_3(&p, share, rate),
    }
}

/// A penalty that no code of `radix` digits can beat, in those digits: the payoff of [`optimal`], to
/// which the best code comes within one digit. For a base of at most 1/`radix` it is a weaker bound,
/// from the likeliest symbol alone.
pub fn bound(weights: &Weights, penalty: Penalty, radix: u32) -> Result<f64, Error> {
    let shape = shape_in_bits(penalty, radix)?;
    let bits = match shape {
        Shape { pointwise: true, .. } => 0.0,
        Shape { rate: ..=-1.0, .. } => weights.entropy_of_order(f64::INFINITY) / -shape.rate,
        Shape { share: 1.0, rate: ..1e9, .. } => weights.entropy_of_order(1.0 / (1.0 + shape.rate)),
        _ => weights.price(shape, optimal_lengths(weights, shape)),
    };
    Ok(bits / f64::from(radix).log2())
}

pub(super) fn lengths_of(weights: &[f64]) -> Vec<f64> {
    weights.iter().map(|weight| weight.log2().abs()).collect()
}

pub(super) fn check_alpha(alpha: f64) -> Result<f64, Error> {
    Ok(Penalty::max_average(alpha).map(|_| alpha)?)
}

/// The values α₀ = 0, α₁, … at which one more of the lightest symbols comes to share the longest
/// length of Problem 1. From the last on, all lengths are equal.
pub fn breakpoints(weights: &Weights) -> Vec<f64> {
    stages(&weights.probabilities()).iter().map(|&(alpha, _)| alpha).collect()
}

/// Each breakpoint, with the probability of the symbols merged from there on.
fn stages(p: &[f64]) -> Vec<(f64, f64)> {
    let mut sorted = p.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (mut merged, mut shortfall, mut previous) = (0.0, 0.0, 0.0);
    let stage = |(before, p): (usize, f64)| {
        // What it takes to raise all lighter symbols to this one, which α/(1 − α) must pay for.
        shortfall += before as f64 * (p - previous);
        (merged, previous) = (merged + p, p);
        (shortfall / (1.0 + shortfall), merged)
    };
    sorted.into_iter().enumerate().map(stage).collect()
}

/// Algorithm 1: the weights w whose lengths −lg w solve Problem 1, exactly. Each is (1 − α) p, or the
/// common level to which the lightest are raised. Fails unless `alpha` is from 0 to 1.
pub fn merged_weights(weights: &Weights, alpha: f64) -> Result<Vec<f64>, Error> {
    Ok(merge(&weights.probabilities(), check_alpha(alpha)?))
}

pub(super) fn merge(p: &[f64], alpha: f64) -> Vec<f64> {
    let stages = stages(p);
    let count = stages.partition_point(|&(breakpoint, _)| breakpoint <= alpha);
    raise(p, alpha, (alpha + (1.0 - alpha) * stages[count - 1].1) / count as f64)
}

fn raise(p: &[f64], alpha: f64, level: f64) -> Vec<f64> {
    p.iter().map(|p| ((1.0 - alpha) * p).max(level)).collect()
}

/// The weights of [`merged_weights`], found without sorting: pour α of water over the ground
/// (1 − α) p, and bisect for its level.
pub fn water_filled(weights: &Weights, alpha: f64) -> Result<Vec<f64>, Error> {
    let (p, alpha) = (weights.probabilities(), check_alpha(alpha)?);
    let water = |level: f64| p.iter().map(|p| (level - (1.0 - alpha) * p).max(0.0)).sum::<f64>();
    Ok(raise(&p, alpha, bisect(0.0, 1.0, |level| water(level) <= alpha)))
}

/// Problem 2: the least mean length with no length above `limit`, and the α at which Problem 1 has
/// the same solution. Fails if `limit` is below lg N.
pub fn limited(weights: &Weights, limit: f64) -> Result<(RealCode, f64), Error> {
    limited_in_radix(weights, limit, 2)
}

/// The same in digits of `radix`, from 2 to 256.
pub fn limited_in_radix(
    weights: &Weights,
    limit: f64,
    radix: u32,
) -> Result<(RealCode, f64), Error> {
    check_radix(radix)?;
    let digit = f64::from(radix).log2();
    let (p, count) = (weights.probabilities(), weights.symbol_count() as f64);
    let level =
        (-digit * require(limit, limit >= 0.0, "a length limit cannot be negative")?).exp2();
    if count * level > 1.0 + 1e-12 {
        return Err(Error::Infeasible(format!(
            "{count} symbols need a maximum length of at least {:.6}, not {limit}",
            count.log2() / digit
        )));
    }
    let mut sorted = p.clone();
    sorted.sort_by(|x, y| y.total_cmp(x));
    // The heaviest symbols share what the others leave. Too many or too few would get more each.
    let mut kept = 0.0;
    let scales = sorted.iter().zip(1..).map(|(p, heavy): (_, u32)| {
        kept += p;
        (1.0 - (count - f64::from(heavy)) * level) / kept
    });
    let alpha = 1.0 - scales.fold(1.0, f64::min);
    let lengths = lengths_of(&raise(&p, alpha, level));
    let payoff = weights.penalty(&lengths, Penalty::LINEAR)?;
    Ok((RealCode { lengths, payoff }.in_digits(digit), alpha))
}

/// The best lengths are −lg w, where each w = (1 − α) p + c α p w^−t and the constant c makes them sum
/// to 1. In logarithms both equations are convex, so Newton's method closes in from one side.
fn solve_problem_3(p: &[f64], alpha: f64, t: f64) -> Vec<f64> {
    // Where each ln w would lie with only its first term, and with only its second at c = 1.
    let terms = |p: &f64| (p.ln() + (1.0 - alpha).ln(), (p.ln() + alpha.ln()) / (1.0 + t));
    let terms: Vec<(f64, f64)> = p.iter().map(terms).collect();
    // A ln w and its slope in `shift`, which is ln c/(1 + t).
    let solve = |(flat, tilted): (f64, f64), shift: f64| {
        let (mut log, mut share) = (flat.max(tilted + shift), 0.0);
        for _ in 0..if log.is_finite() { 100 } else { 0 } {
            let (first, second) = ((flat - log).exp(), ((1.0 + t) * (tilted + shift - log)).exp());
            share = second / (first + second);
            let step = (first + second).ln() / (1.0 + t * share);
            log += step;
            if step < 1e-15 * (1.0 - log) {
                break;
            }
        }
        (log, (1.0 + t) * share / (1.0 + t * share))
    };
    let mut shift = -terms.iter().map(|(_, tilted)| tilted.exp()).sum::<f64>().ln();
    let mut total = 1.0;
    for _ in 0..100 {
        let solved = terms.iter().map(|&terms| solve(terms, shift));
        let slope;
        (total, slope) = solved.fold((0.0, 0.0), |(total, slope), (log, rise)| {
            (total + log.exp(), slope + log.exp() * rise)
        });
        if total < 1.0 + 1e-12 {
            break;
        }
        shift -= total.ln() * total / slope;
    }
    terms.iter().map(|&terms| (total.ln() - solve(terms, shift).0) / 2_f64.ln()).collect()
}
