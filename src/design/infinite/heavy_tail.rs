//! The three power laws, at real arguments and without cancellation however far out.

use std::f64::consts::{LN_2, LOG2_E};

use crate::penalty::Wide;

/// A law whose probabilities lie between φ/(i + κ)^(ξ+1) and φ/i^(ξ+1), where i = n + 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum HeavyTail {
    GaussKuzmin,
    YuleSimon { rho: f64, ln_factorial: f64 },
    Zeta { s: f64, zeta: Wide },
}

impl HeavyTail {
    pub(super) fn yule_simon(rho: f64) -> Self {
        Self::YuleSimon { rho, ln_factorial: ln_rising(1.0, rho) }
    }

    pub(super) fn zeta(s: f64) -> Self {
        Self::Zeta { s, zeta: hurwitz_zeta(s, 1.0) }
    }

    /// The tail falls like i^−ξ.
    pub(super) fn xi(self) -> f64 {
        match self {
            Self::GaussKuzmin => 1.0,
            Self::YuleSimon { rho, .. } => rho,
            Self::Zeta { s, .. } => s - 1.0,
        }
    }

    pub(super) fn kappa_and_phi(self) -> (f64, Wide) {
        match self {
            Self::GaussKuzmin => (1.0, LOG2_E.into()),
            Self::YuleSimon { rho, ln_factorial } => {
                (rho, Wide::exp2(rho.log2() + ln_factorial / LN_2))
            }
            Self::Zeta { zeta, .. } => (0.0, Wide::ONE / zeta),
        }
    }

    pub(super) fn probability(self, n: f64) -> Wide {
        let i = n + 1.0;
        match self {
            Self::GaussKuzmin => ((i * (i + 2.0)).recip().ln_1p() / LN_2).into(),
            Self::YuleSimon { rho, .. } => self.tail(n) * Wide::from(rho / (i + rho)),
            Self::Zeta { s, zeta } => Wide::exp2(-s * i.log2()) / zeta,
        }
    }

    /// The probability of `n` or more.
    pub(super) fn tail(self, n: f64) -> Wide {
        let i = n + 1.0;
        match self {
            Self::GaussKuzmin => (i.recip().ln_1p() / LN_2).into(),
            Self::YuleSimon { rho, ln_factorial } => {
                Wide::exp2((ln_factorial - ln_rising(i, rho)) / LN_2)
            }
            Self::Zeta { s, zeta } => hurwitz_zeta(s, i) / zeta,
        }
    }
}

/// The Bernoulli numbers B₂, B₄, …, B₁₀.
const BERNOULLI: [f64; 5] = [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0];

/// ln Γ(x + r) − ln Γ(x), for x ≥ 1 and r ≥ 0. Two calls of a log-gamma function would cancel to
/// nothing at x = 2^60, so Stirling's series is subtracted term by term.
pub(super) fn ln_rising(mut x: f64, r: f64) -> f64 {
    let mut steps = 0.0;
    while x < 16.0 {
        steps += (r / x).ln_1p();
        x += 1.0;
    }
    let series = |x: f64| {
        let terms = BERNOULLI.iter().zip([2.0, 12.0, 30.0, 56.0, 90.0]).rev();
        terms.fold(0.0, |sum, (bernoulli, divisor)| sum / (x * x) + bernoulli / divisor) / x
    };
    (x - 0.5) * (r / x).ln_1p() - r + r * (x + r).ln() + series(x + r) - series(x) - steps
}

/// Σ (x + n)^−s over n ≥ 0: the first terms directly, the rest by the Euler–Maclaurin formula.
fn hurwitz_zeta(s: f64, x: f64) -> Wide {
    let (mut sum, mut term, mut y) = (0.0, 1.0, x);
    while y < 4.0 * s + 16.0 && term > 1e-20 {
        sum += term;
        y += 1.0;
        term = (x / y).powf(s);
    }
    let (mut rest, mut derivative) = (y / (s - 1.0) + 0.5, s / (2.0 * y));
    for (bernoulli, k) in BERNOULLI.iter().zip([2.0, 4.0, 6.0, 8.0, 10.0]) {
        rest += bernoulli * derivative;
        derivative *= (s + k - 1.0) * (s + k) / ((k + 1.0) * (k + 2.0) * y * y);
    }
    Wide::from(sum + if term > 1e-20 { term * rest } else { 0.0 }) * Wide::exp2(-s * x.log2())
}
