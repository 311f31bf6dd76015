//! The penalties: what a code is chosen to minimise.

use std::f64::consts::LN_2;
use std::fmt::{self, Display};
use std::str::FromStr;

use crate::spec::{self, Real, SpecError, require};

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

    /// Whether this is the mean length, under whatever name.
    pub(crate) fn is_linear(self) -> bool {
        let Shape { share, rate, pointwise } = self.shape();
        !pointwise && (share == 0.0 || rate == 0.0)
    }

    pub(crate) fn shape(self) -> Shape {
        let (share, rate, pointwise) = match self.0 {
            Kind::Linear => (0.0, 0.0, false),
            Kind::Exponential { a } => (1.0, a.log2(), false),
            Kind::Minimax => (1.0, f64::INFINITY, true),
            Kind::Redundancy { d } => (1.0, d, true),
            Kind::MaxAverage { alpha } => (alpha, f64::INFINITY, false),
            Kind::ExpAverage { alpha, t } => (alpha, t, false),
        };
        Shape { share, rate, pointwise }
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

/// Every penalty is `share` of an exponential mean of base 2^`rate`, plus the rest of the mean
/// length. An infinite rate makes the former a maximum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) share: f64,
    pub(crate) rate: f64,
    /// Whether the exponential mean is of l + lg p rather than of l.
    pub(crate) pointwise: bool,
}

/// Some symbols: their total weight, and the exponential mean of what the penalty charges them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Group {
    pub(crate) weight: f64,
    pub(crate) mean: f64,
}

impl Shape {
    /// One symbol, before it has a codeword.
    pub(crate) fn symbol(self, weight: f64) -> Group {
        Group { weight, mean: if self.pointwise { weight.log2() } else { 0.0 } }
    }

    /// Two groups as one. Only differences of means are raised to a power, so nothing overflows.
    pub(crate) fn join(self, x: Group, y: Group) -> Group {
        if x.weight == 0.0 || y.weight == 0.0 {
            return if x.weight == 0.0 { y } else { x };
        }
        let (major, minor) = if (x.mean > y.mean) == (self.rate > 0.0) { (x, y) } else { (y, x) };
        let (weight, gap) = (x.weight + y.weight, minor.mean - major.mean);
        let scale = self.rate * LN_2;
        let shift = if self.rate.is_infinite() {
            0.0
        } else if (scale * gap).abs() < f64::EPSILON {
            minor.weight / weight * gap
        } else {
            match minor.weight / weight * (scale * gap).exp_m1() {
                // Near a base of 1 the logarithm's argument is near 1, and must not be rounded.
                change if change > -0.5 => change.ln_1p() / scale,
                _ => ((major.weight + minor.weight * (scale * gap).exp()) / weight).ln() / scale,
            }
        };
        Group { weight, mean: major.mean + shift }
    }

    /// The penalty of groups of symbols, each with the length of its codewords.
    pub(crate) fn price(self, groups: impl IntoIterator<Item = (Group, f64)>) -> f64 {
        let (mut weight, mut bits, mut all) = (0.0, 0.0, Group::default());
        for (group, length) in groups.into_iter().filter(|(group, _)| group.weight > 0.0) {
            weight += group.weight;
            bits += group.weight * length;
            if self.share > 0.0 {
                all = self.join(all, Group { mean: group.mean + length, ..group });
            }
        }
        if weight == 0.0 {
            return 0.0;
        }
        let exponential = all.mean - if self.pointwise { weight.log2() } else { 0.0 };
        self.share * exponential + (1.0 - self.share) * (bits / weight)
    }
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
