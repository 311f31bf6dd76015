//! Golomb codes on the geometric source p(n) = (1 − θ) θ^n, in closed form.
//!
//! ```
//! use intpress::design::geometric;
//! use intpress::{Code, Penalty};
//!
//! let penalty = Penalty::exponential(2.0)?;
//! assert_eq!(geometric::optimal_code(0.9, penalty)?, Code::golomb(13)?);
//! assert!((geometric::penalty(0.9, 13, penalty)? - 5.311987).abs() < 1e-6);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use std::f64::consts::LN_2;

use super::Distribution;
use crate::design::Error;
use crate::penalty::Shape;
use crate::{Code, Penalty};

/// The Golomb code that is optimal among all prefix codes.
///
/// Under `exp:A` its k is the least with a θ^k (1 + θ) ≤ 1; under `redundancy:D` the same with 2^d and
/// θ^(1+d); under `minimax` the least with θ^k ≤ 1/2. Fails under `max-avg` and `exp-avg`, which have
/// no such rule, and for a `theta` out of range.
pub fn optimal_code(theta: f64, penalty: Penalty) -> Result<Code, Error> {
    Distribution::geometric(theta)?;
    let Shape { share, rate, pointwise, .. } = penalty.shape();
    if share < 1.0 || (rate.is_infinite() && !pointwise) {
        return Err(Error::Unsupported(format!(
            "no Golomb code is known to be optimal for {penalty}"
        )));
    }
    let log = theta.log2() * if pointwise && rate.is_finite() { 1.0 + rate } else { 1.0 };
    let needed = if rate.is_infinite() { 1.0 } else { rate + log.exp2().ln_1p() / LN_2 };
    let k = (needed / -log).ceil().max(1.0);
    // Rounding must not leave k where the penalty's sum just fails to converge.
    let diverges = if rate.is_infinite() { 1.0 + k * log > 0.0 } else { rate + k * log >= 0.0 };
    Ok(Code::golomb(k as u64 + u64::from(diverges))?)
}

/// The penalty of `golomb:k`, which may be infinite. Fails for a `theta` or `k` out of range.
///
/// With c = ⌊lg k⌋ + 1 and z = 2^c − k, the exponential mean is
/// c + log_a(1 + (a − 1) θ^z/(1 − a θ^k)), the mean is c + θ^z/(1 − θ^k), and the maximum redundancy
/// is c + lg(1 − θ) + max(0, 1 + z lg θ). Other penalties are summed.
pub fn penalty(theta: f64, k: u64, penalty: Penalty) -> Result<f64, Error> {
    let (source, code) = (Distribution::geometric(theta)?, Code::golomb(k)?);
    let (c, z) = (f64::from(k.ilog2() + 1), ((2 << k.ilog2()) - u128::from(k)) as f64);
    let (log, k) = (theta.log2(), k as f64);
    let exponential = |rate: f64| {
        let ratio = (z * log).exp2() / -((rate + k * log) * LN_2).exp_m1();
        match rate {
            _ if rate + k * log >= 0.0 => f64::INFINITY,
            0.0 => c + ratio,
            _ => c + ((rate * LN_2).exp_m1() * ratio).ln_1p() / (rate * LN_2),
        }
    };
    Ok(match penalty.shape() {
        Shape { pointwise: true, rate: f64::INFINITY, .. } if 1.0 + k * log > 0.0 => f64::INFINITY,
        Shape { pointwise: true, rate: f64::INFINITY, .. } => {
            c + (1.0 - theta).log2() + (1.0 + z * log).max(0.0)
        }
        shape @ Shape { pointwise: false, rate: ..900.0, .. } => {
            shape.blend(|part| exponential(part.rate))
        }
        _ => source.penalty(code, penalty),
    })
}
