//! The penalties: what a code is chosen to minimise.

mod shape;
mod wide;

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::spec::{self, Real, SpecError, require};
pub(crate) use shape::{Group, GroupTree, Shape};
pub(crate) use wide::Wide;

/// A price on codeword lengths, in bits. Below, a symbol has probability p and a word of l bits.
///
/// ```
/// use intpress::Penalty;
///
/// let penalty: Penalty = "exp:1.1".parse()?;
/// assert_eq!(penalty, Penalty::exponential(1.1)?);
/// assert!("exp:0".parse::<Penalty>().is_err());
/// # Ok::<(), intpress::SpecError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Penalty(pub(crate) Kind);

/// A penalty whose parameters are in range.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Linear,
    Exponential {
        a: f64,
    },
    Minimax,
    Redundancy {
        d: f64,
    },
    MaxAverage {
        alpha: f64,
    },
    ExpAverage {
        alpha: f64,
        t: f64,
    },
}

impl Penalty {
    /// `linear`: the mean length, Σ p l. It gives the smallest files.
    pub const LINEAR: Self = Self(Kind::Linear);

    /// `minimax`: the maximum pointwise redundancy, max (l + lg p).
    pub const MINIMAX: Self = Self(Kind::Minimax);

    /// `exp:A`: the exponential mean log_a Σ p a^l, for `a` > 0.
    ///
    /// Above 1 it shuns long words, as a small buffer does; below 1 it prizes short ones, as a link
    /// that may drop does. At 1 it is the mean length.
    pub fn exponential(a: f64) -> Result<Self, SpecError> {
        Ok(Self(Kind::Exponential { a: require(a, a > 0.0, "exp:A takes a finite A above 0")? }))
    }

    /// `redundancy:D`: the d-th exponential redundancy (1/d) lg Σ p^(1+d) 2^(d l), for `d` > −1.
    ///
    /// It is the mean redundancy at 0, and tends to [`Self::MINIMAX`] as `d` grows.
    pub fn redundancy(d: f64) -> Result<Self, SpecError> {
        let d = require(d, d > -1.0, "redundancy:D takes a finite D above -1")?;
        Ok(Self(Kind::Redundancy { d }))
    }

    /// `max-avg:ALPHA`: α max l + (1 − α) Σ p l, for `alpha` from 0 to 1.
    pub fn max_average(alpha: f64) -> Result<Self, SpecError> {
        Ok(Self(Kind::MaxAverage { alpha: share(alpha)? }))
    }

    /// `exp-avg:ALPHA,T`: α times the exponential mean of base 2^t, plus (1 − α) Σ p l, for `alpha`
    /// from 0 to 1 and `t` ≥ 0.
    pub fn exp_average(alpha: f64, t: f64) -> Result<Self, SpecError> {
        let t = require(t, t >= 0.0, "exp-avg:ALPHA,T takes a finite T of at least 0")?;
        Ok(Self(Kind::ExpAverage { alpha: share(alpha)?, t }))
    }

    /// The base `a`, if this is `exp:A`.
    pub fn base(self) -> Option<f64> {
        if let Kind::Exponential { a } = self.0 { Some(a) } else { None }
    }

    /// The share `alpha` of the longest word, if this is `max-avg:ALPHA`.
    pub fn alpha(self) -> Option<f64> {
        if let Kind::MaxAverage { alpha } = self.0 { Some(alpha) } else { None }
    }

    /// The same penalty with another `alpha`. Fails unless this is `max-avg` or `exp-avg`, and
    /// `alpha` is from 0 to 1.
    pub fn with_alpha(self, alpha: f64) -> Result<Self, SpecError> {
        match self.0 {
            Kind::MaxAverage { .. } => Self::max_average(alpha),
            Kind::ExpAverage { t, .. } => Self::exp_average(alpha, t),
            _ => Err(SpecError::new(format!("only max-avg and exp-avg have an ALPHA, not {self}"))),
        }
    }

    /// What the penalty measures, in a few words.
    pub fn description(self) -> &'static str {
        match self.0 {
            Kind::Linear => "mean length",
            Kind::Exponential { .. } => "exponential mean length",
            Kind::Minimax => "maximum pointwise redundancy",
            Kind::Redundancy { .. } => "exponential mean redundancy",
            Kind::MaxAverage { .. } => "blend of the longest and the mean length",
            Kind::ExpAverage { .. } => "blend of the exponential and the plain mean length",
        }
    }

    /// Whether this is the mean length, under whatever name.
    pub fn is_linear(self) -> bool {
        let shape = self.shape();
        !shape.pointwise && shape.rate == 0.0
    }

    /// The order 1/(1 + log a) of the Rényi entropy that bounds `exp:A` for codes of `radix` digits,
    /// the logarithm being to that base. Other penalties have none, nor has an a ≤ 1/`radix`.
    pub fn renyi_order(self, radix: u32) -> Option<f64> {
        let a = self.base().filter(|a| a * f64::from(radix) > 1.0)?;
        Some(1.0 / (a * f64::from(radix)).min(f64::MAX).log(radix.into()))
    }

    pub(crate) fn shape(self) -> Shape {
        self.shape_in(2)
    }

    /// The shape for lengths counted in digits of `radix`.
    pub(crate) fn shape_in(self, radix: u32) -> Shape {
        let digit = f64::from(radix).log2();
        // From here on an exponential mean is within 10⁻⁹ of the maximum, and powers stay in range.
        let rate = |exponent: f64| exponent.min(1e12) * digit;
        let (share, rate, pointwise) = match self.0 {
            Kind::Linear => (0.0, 0.0, false),
            Kind::Exponential { a } => (1.0, a.log2(), false),
            Kind::Minimax => (1.0, f64::INFINITY, true),
            Kind::Redundancy { d } => (1.0, rate(d), true),
            Kind::MaxAverage { alpha } => (alpha, f64::INFINITY, false),
            Kind::ExpAverage { alpha, t } => (alpha, rate(t), false),
        };
        let shape = Shape { share, rate, pointwise, digit };
        if share == 0.0 || (rate == 0.0 && !pointwise) { shape.linear() } else { shape }
    }

    /// The penalty of symbols given as `(weight, codeword length)`; 0 if none has any weight.
    ///
    /// Weights need not sum to 1. Symbols of one length may be given as one, except under `minimax`
    /// and `redundancy`, which look at each symbol's own probability.
    pub(crate) fn price(self, symbols: impl IntoIterator<Item = (f64, f64)>) -> f64 {
        let shape = self.shape();
        shape.price(symbols.into_iter().map(|(weight, length)| (shape.symbol(weight), length)))
    }
}

fn share(alpha: f64) -> Result<f64, SpecError> {
    require(alpha, (0.0..=1.0).contains(&alpha), "ALPHA must be from 0 to 1")
}

impl Display for Penalty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.0 {
            Kind::Linear => "linear".into(),
            Kind::Exponential { a } => format!("exp:{}", Real(a)),
            Kind::Minimax => "minimax".into(),
            Kind::Redundancy { d } => format!("redundancy:{}", Real(d)),
            Kind::MaxAverage { alpha } => format!("max-avg:{}", Real(alpha)),
            Kind::ExpAverage { alpha, t } => format!("exp-avg:{},{}", Real(alpha), Real(t)),
        })
    }
}

impl FromStr for Penalty {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        match spec::split(text) {
            ("linear", None) => Ok(Self::LINEAR),
            ("minimax", None) => Ok(Self::MINIMAX),
            ("exp", a) => Self::exponential(spec::number("exp:A", a)?),
            ("redundancy", d) => Self::redundancy(spec::number("redundancy:D", d)?),
            ("max-avg", alpha) => Self::max_average(spec::number("max-avg:ALPHA", alpha)?),
            ("exp-avg", both) => {
                let (alpha, t) = both.and_then(|both| both.split_once(',')).unzip();
                let form = "exp-avg:ALPHA,T";
                Self::exp_average(spec::number(form, alpha)?, spec::number(form, t)?)
            }
            _ => Err(SpecError::new(format!(
                "unknown penalty {text:?}; the penalties are linear, exp:A, minimax, \
                 redundancy:D, max-avg:ALPHA and exp-avg:ALPHA,T"
            ))),
        }
    }
}
