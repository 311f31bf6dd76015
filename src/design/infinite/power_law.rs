//! Bounds and estimates for the mean length on the Gauss–Kuzmin, Yule–Simon and zeta laws.
//!
//! Each function treats the first `terms` values one by one and the rest as a whole, so more terms
//! give tighter answers. All fail for a source that is not a power law.
//!
//! ```
//! use intpress::Code;
//! use intpress::design::{Distribution, power_law};
//!
//! let (low, high) = power_law::mean_bounds(Distribution::GAUSS_KUZMIN, Code::code_k(-1)?, 999)?;
//! assert!(3.4714 < low && high < 3.4733);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use std::f64::consts::LOG2_E;

use super::Distribution;
use super::distribution::Law;
use super::expectation::Expectation;
use super::heavy_tail::HeavyTail;
use super::profile::{Ending, Profile, Run};
use crate::design::finite::{MOST_SYMBOLS, price};
use crate::design::{Designer, Error};
use crate::penalty::{Group, Shape, Wide};
use crate::{Code, Family, Penalty};

/// The function `slope` × ln(i + `shift`) + `offset`.
struct Logarithm {
    slope: f64,
    shift: f64,
    offset: f64,
}

impl Logarithm {
    /// The integral that stands for the sum of p(i) times this over i ≥ x, with the law's p(i) taken
    /// as φ/(i + `origin`)^(ξ+1).
    fn integral(&self, law: HeavyTail, x: f64, origin: f64) -> f64 {
        let (xi, (_, phi)) = (law.xi(), law.kappa_and_phi());
        let mass = phi * Wide::exp2(-xi * (x + origin).log2());
        mass.get() / xi * (self.slope * ((x + self.shift).ln() + xi.recip()) + self.offset)
    }
}

fn checked(source: Distribution, terms: u64, least: u64, most: u64) -> Result<HeavyTail, Error> {
    let Law::Power(law) = source.0 else {
        return Err(Error::Unsupported(format!("{source} is not a power law")));
    };
    if !(least..=most).contains(&terms) {
        return Err(Error::Invalid(format!(
            "the terms must be from {least} to {most}, not {terms}"
        )));
    }
    Ok(law)
}

fn sum(group: Group) -> f64 {
    group.weight.get() * group.mean
}

/// Rigorous lower and upper bounds on the mean length of `gamma`, `yokoo`, `levenshtein`, or `code:K`
/// for K ≤ 0, whose lengths lie between known logarithms. `terms` must cover the words that do not:
/// at least 2, and −K.
pub fn mean_bounds(source: Distribution, code: Code, terms: u64) -> Result<(f64, f64), Error> {
    let k = code.parameter().unwrap_or(0) as f64;
    // τ ln(i + μ + 1) + α ≤ l(i) ≤ ν ln(i + μ) + β, with τ and ν in units of lg e.
    let (alpha, beta, mu, tau, nu) = match code.family() {
        Family::Gamma | Family::Yokoo => (-1.0, 1.0, 0.0, 2.0, 2.0),
        Family::Levenshtein => (2.0, 2.0, -1.0, 1.0, 2.5),
        Family::CodeK if k <= 0.0 => (1.0 - 2.0 * 3_f64.log2() - k, -1.0 - k, 2.0 + k, 2.0, 2.0),
        _ => {
            return Err(Error::Unsupported(format!(
                "bounds are known for gamma, yokoo, levenshtein and code:K with K <= 0, not {code}"
            )));
        }
    };
    let law = checked(source, terms, (-k).max(2.0) as u64, 1 << 52)?;
    let (x, (kappa, _)) = ((terms + 1) as f64, law.kappa_and_phi());

    let cut = |run: Run| Run { size: run.size.min(terms as f64 - run.start), ..run };
    let runs = Profile::of_code(code).runs.into_iter().map(cut).filter(|run| run.size > 0.0);
    let head = Profile { runs: runs.collect(), ending: Ending::Stop };
    let head = sum(Expectation::new(source, Shape::exponential(0.0)).over(&head));
    let below = Logarithm { slope: tau * LOG2_E, shift: kappa.min(mu), offset: alpha };
    let above = Logarithm { slope: nu * LOG2_E, shift: mu.max(-1.0), offset: beta };
    Ok((head + below.integral(law, x, kappa), head + above.integral(law, x, -1.0)))
}

/// Rigorous lower and upper bounds on the Shannon entropy, from at least 2 terms.
pub fn entropy_bounds(source: Distribution, terms: u64) -> Result<(f64, f64), Error> {
    let law = checked(source, terms, 2, 1 << 52)?;
    let (x, (kappa, phi)) = ((terms + 1) as f64, law.kappa_and_phi());
    let head = Run { start: 0.0, size: terms as f64, length: 0.0 };
    let head = -sum(Expectation::new(source, Shape::renyi(1.0)).run(head));
    let surprise =
        |shift| Logarithm { slope: (law.xi() + 1.0) * LOG2_E, shift, offset: -phi.log2() };
    let below = surprise(-1.0).integral(law, x, kappa).max(0.0);
    Ok((head + below, head + surprise(kappa).integral(law, x, -1.0)))
}

/// The least that the values from `terms` on can add to the mean length of any code in which they
/// share a prefix of `prefix_bits`.
pub fn tail_bound(source: Distribution, terms: u64, prefix_bits: u32) -> Result<f64, Error> {
    checked(source, terms, 0, 1 << 52)?;
    let tail = Expectation::new(source, Shape::renyi(1.0)).over(&Profile::flat(terms, 0.0));
    Ok(tail.weight.get() * (f64::from(prefix_bits) + tail.weight.log2() - tail.mean))
}

/// An estimate of the least mean length of any code, which is not known: the Huffman code of the
/// first `terms` values and a symbol for the rest, plus their [`tail_bound`]. 2^19 terms give about
/// seven digits; the most is 2^22.
pub fn optimal_mean(source: Distribution, terms: u64) -> Result<f64, Error> {
    let (law, shape) = (checked(source, terms, 1, MOST_SYMBOLS as u64)?, Shape::exponential(0.0));
    let weights = source.probabilities().take(terms as usize).chain([law.tail(terms as f64)]);
    let groups: Vec<Group> = weights.map(|weight| shape.symbol(weight)).collect();
    let lengths = Designer::new(Penalty::LINEAR).lengths(&groups)?;
    Ok(price(shape, &groups, &lengths) + tail_bound(source, terms, 0)?)
}
