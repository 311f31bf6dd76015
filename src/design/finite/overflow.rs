//! The code that best keeps a buffer from overflowing.
//!
//! Codewords enter a buffer that drains between symbols. For large B the backlog passes B bits with a
//! chance of the order of a^−B, where a is the largest base at which the code's exponential mean
//! length does not pass the drain. These functions make that base as large as it can be.
//!
//! ```
//! use intpress::design::{Distribution, overflow};
//!
//! let design = overflow::design(&Distribution::BENFORD.weights(9)?, 3.1)?;
//! assert_eq!(design.code.lengths(), [2, 3, 3, 3, 3, 4, 4, 4, 4]);
//! assert!((design.base - 2.004716).abs() < 1e-6);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use super::designer::price;
use super::{Designer, PrefixCode, Weights};
use crate::Penalty;
use crate::design::{Error, bisect};
use crate::penalty::Shape;
use crate::spec::require;

/// A rate so steep that the exponential mean is all but the maximum.
const STEEPEST: f64 = 1e12;

/// A code for a buffer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Buffered {
    /// The binary code.
    pub code: PrefixCode,
    /// Each further bit of buffer divides the chance of overflow by this. It is infinite if no
    /// backlog can build up.
    pub base: f64,
}

/// The best code when `rate` bits leave for each symbol that comes. Fails if even the Huffman code's
/// mean length is not below that.
pub fn design(weights: &Weights, rate: f64) -> Result<Buffered, Error> {
    design_for_random_drain(weights, &[rate], &Weights::new([1.0])?)
}

/// The base of any binary code with these lengths, one per symbol, when `rate` bits leave for each
/// symbol that comes. It is 1 if the code does not keep up, and infinite if no backlog can build up.
pub fn base(weights: &Weights, lengths: &[f64], rate: f64) -> Result<f64, Error> {
    weights.check_count(lengths.len())?;
    check_drain(rate)?;
    let mean = |log_base| weights.price(Shape::exponential(log_base), lengths.iter().copied());
    Ok(if mean(STEEPEST) <= rate {
        f64::INFINITY
    } else if mean(0.0) >= rate {
        1.0
    } else {
        steepest(|log_base| mean(log_base) <= rate).exp2()
    })
}

/// The logarithm of the greatest base at which a code `keeps_up`.
fn steepest(keeps_up: impl Fn(f64) -> bool) -> f64 {
    bisect(-60.0, STEEPEST.log2(), |log| keeps_up(log.exp2())).exp2()
}

pub(crate) fn check_drain(rate: f64) -> Result<f64, Error> {
    Ok(require(rate, rate >= 0.0, "a drain rate must be finite and not negative")?)
}

pub(crate) fn falls_behind(mean: f64, rate: f64) -> Error {
    Error::Infeasible(format!(
        "no code keeps up: the drain rate must be above {mean:.6} bits per symbol, not {rate}"
    ))
}

/// The best code when, between two symbols, `drains[i]` bits leave with the weight `chances[i]`.
pub fn design_for_random_drain(
    weights: &Weights,
    drains: &[f64],
    chances: &Weights,
) -> Result<Buffered, Error> {
    chances.check_count(drains.len())?;
    for &drain in drains {
        check_drain(drain)?;
    }
    let groups = weights.groups(Shape::exponential(0.0));
    let best_at =
        |rate| Designer::new(Penalty::LINEAR).exponential(&groups, Shape::exponential(rate));
    let mean = |lengths: &[u32], rate| price(Shape::exponential(rate), &groups, lengths);
    let drain = |rate: f64| chances.price(Shape::exponential(-rate), drains.iter().copied());

    let mut lengths = best_at(STEEPEST)?;
    let mut rate = f64::INFINITY;
    if mean(&lengths, STEEPEST) > drain(STEEPEST) {
        lengths = best_at(0.0)?;
        if mean(&lengths, 0.0) >= drain(0.0) {
            return Err(falls_behind(mean(&lengths, 0.0), drain(0.0)));
        }
        // Find the code's base, redesign for that base, and stop when that gains nothing.
        loop {
            rate = steepest(|rate| mean(&lengths, rate) <= drain(rate));
            let redesigned = best_at(rate)?;
            if mean(&redesigned, rate) >= mean(&lengths, rate) - 1e-12 {
                break;
            }
            lengths = redesigned;
        }
    }
    Ok(Buffered { code: PrefixCode::canonical(lengths, 2)?, base: rate.exp2() })
}
