//! The named distributions.

use std::f64::consts::LN_2;
use std::fmt::{self, Display};
use std::iter::successors;
use std::str::FromStr;

use super::expectation::Expectation;
use super::heavy_tail::{HeavyTail, ln_rising};
use super::profile::Profile;
use crate::design::finite::{MOST_SYMBOLS, renyi_order};
use crate::design::{Error, Weights};
use crate::penalty::{Shape, Wide};
use crate::spec::{self, Real, SpecError, require};
use crate::{Code, Codebook, Penalty};

/// A distribution of the values n = 0, 1, 2, …. Laws that count from 1 are shifted: n = i − 1.
///
/// ```
/// use intpress::design::Distribution;
/// use intpress::{Code, Penalty};
///
/// let source: Distribution = "gauss-kuzmin".parse()?;
/// assert!((source.entropy() - 3.432528).abs() < 1e-6);
/// assert!((source.penalty(Code::GAMMA, Penalty::LINEAR) - 3.507048).abs() < 1e-6);
/// assert_eq!(source.rank(Penalty::LINEAR)[0].code, Code::code_k(-1)?);
/// # Ok::<(), intpress::SpecError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distribution(pub(super) Law);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Law {
    Benford,
    Geometric { theta: f64 },
    Poisson { lambda: f64 },
    Power(HeavyTail),
}

impl Distribution {
    /// `benford`: the leading digits i = 1 to 9, with p = log₁₀(1 + 1/i). It alone is finite.
    pub const BENFORD: Self = Self(Law::Benford);

    /// `gauss-kuzmin`: the terms of a continued fraction, p = −lg(1 − 1/(i + 1)²).
    pub const GAUSS_KUZMIN: Self = Self(Law::Power(HeavyTail::GaussKuzmin));

    /// `geometric:THETA`: p = (1 − θ) θ^n, for `theta` above 0 and at most 1 − 10⁻¹².
    pub fn geometric(theta: f64) -> Result<Self, SpecError> {
        let rule = "geometric:THETA takes a THETA above 0 and below 1 (at most 1 - 1e-12)";
        let theta = require(theta, theta > 0.0 && theta <= 1.0 - 1e-12, rule)?;
        Ok(Self(Law::Geometric { theta }))
    }

    /// `poisson:LAMBDA`: p = e^−λ λ^n/n!, for `lambda` above 0 and at most 100,000.
    pub fn poisson(lambda: f64) -> Result<Self, SpecError> {
        let rule = "poisson:LAMBDA takes a LAMBDA above 0 and at most 100000";
        Ok(Self(Law::Poisson { lambda: require(lambda, lambda > 0.0 && lambda <= 1e5, rule)? }))
    }

    /// `zeta:S`: p = i^−s/ζ(s), for `s` from 1.000001 to 1,000.
    pub fn zeta(s: f64) -> Result<Self, SpecError> {
        let rule = "zeta:S takes an S above 1 (from 1.000001 to 1000)";
        Ok(Self(Law::Power(HeavyTail::zeta(require(s, (1.000001..=1e3).contains(&s), rule)?))))
    }

    /// `yule-simon:RHO`: p = ρ Γ(i) Γ(ρ + 1)/Γ(i + ρ + 1), for `rho` from 0.000001 to 1,000.
    pub fn yule_simon(rho: f64) -> Result<Self, SpecError> {
        let rule = "yule-simon:RHO takes a RHO above 0 (from 0.000001 to 1000)";
        let rho = require(rho, (1e-6..=1e3).contains(&rho), rule)?;
        Ok(Self(Law::Power(HeavyTail::yule_simon(rho))))
    }

    /// How many values can occur, unless they are infinitely many.
    pub fn symbol_count(self) -> Option<usize> {
        (self.0 == Law::Benford).then_some(9)
    }

    /// Whether this is the Gauss–Kuzmin, a Yule–Simon or a zeta law.
    pub fn is_power_law(self) -> bool {
        matches!(self.0, Law::Power(_))
    }

    /// The probability of `value`.
    pub fn probability(self, value: u64) -> f64 {
        self.wide_probability(value as f64).get()
    }

    pub(super) fn wide_probability(self, n: f64) -> Wide {
        match self.0 {
            Law::Benford if n < 9.0 => ((n + 2.0) / (n + 1.0)).log10().into(),
            Law::Benford => Wide::ZERO,
            Law::Geometric { theta } => Wide::from(1.0 - theta) * Wide::exp2(n * theta.log2()),
            Law::Poisson { lambda } => {
                Wide::exp2((n * lambda.ln() - lambda - ln_rising(1.0, n)) / LN_2)
            }
            Law::Power(law) => law.probability(n),
        }
    }

    /// The probabilities of 0, 1, 2, …. Poisson's follow one from another, which keeps its ties exact.
    pub(super) fn probabilities(self) -> impl Iterator<Item = Wide> {
        let next = move |&(n, p): &(f64, Wide)| match self.0 {
            Law::Poisson { lambda } => {
                Some((n + 1.0, p * Wide::from(lambda) / Wide::from(n + 1.0)))
            }
            _ => Some((n + 1.0, self.wide_probability(n + 1.0))),
        };
        successors(Some((0.0, self.wide_probability(0.0))), next).map(|(_, p)| p)
    }

    /// The probability of `value` or more.
    pub fn tail(self, value: u64) -> f64 {
        Expectation::new(self, Shape::exponential(0.0)).tail(value as f64).get()
    }

    /// The first `count` values as a finite source. Fails for none, or for more than 2^22.
    pub fn weights(self, count: usize) -> Result<Weights, Error> {
        if !(1..=MOST_SYMBOLS).contains(&count) {
            let limits =
                format!("the number of symbols must be from 1 to {MOST_SYMBOLS}, not {count}");
            return Err(Error::Invalid(limits));
        }
        let total: Wide = self.probabilities().take(count).sum();
        Weights::new(self.probabilities().take(count).map(|p| (p / total).get()))
    }

    /// The Shannon entropy in bits.
    pub fn entropy(self) -> f64 {
        self.entropy_of_order(1.0)
    }

    /// The Rényi entropy in bits, which may be infinite. Fails unless `order` is finite and not
    /// negative.
    pub fn renyi_entropy(self, order: f64) -> Result<f64, Error> {
        Ok(self.entropy_of_order(renyi_order(order)?))
    }

    fn entropy_of_order(self, order: f64) -> f64 {
        if order == 0.0 && self.symbol_count().is_none() {
            return f64::INFINITY;
        }
        Expectation::new(self, Shape::renyi(order)).over(&Profile::flat(0, 0.0)).mean.abs()
    }

    /// The penalty of a named code, to about ten digits. It is infinite if the sum diverges.
    pub fn penalty(self, code: Code, penalty: Penalty) -> f64 {
        self.price(&Profile::of_code(code), penalty)
    }

    /// The penalty of a designed code. Fails if a value that can occur has no word. Values past
    /// 2^64 − 1 are left out unless the code is endless.
    pub fn codebook_penalty(self, codebook: &Codebook, penalty: Penalty) -> Result<f64, Error> {
        self.check_words(codebook)?;
        let profile = Profile::of_codebook(codebook);
        let mean = |part| Expectation::covering(self, part, codebook).over(&profile).mean;
        Ok(penalty.shape().blend(mean))
    }

    pub(super) fn check_words(self, codebook: &Codebook) -> Result<(), Error> {
        // The least value without a word is 0, or follows a listed bucket.
        let after = codebook.listed().iter().filter_map(|bucket| bucket.last().checked_add(1));
        let occurs = |value: &u64| self.symbol_count().is_none_or(|count| *value < count as u64);
        let mut candidates = [0].into_iter().chain(after).take_while(occurs);
        match candidates.find(|&value| codebook.bucket_of(value).is_none()) {
            Some(value) => Err(Error::Infeasible(format!(
                "the code has no word for {value}, which {self} gives"
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn price(self, profile: &Profile, penalty: Penalty) -> f64 {
        penalty.shape().blend(|part| Expectation::new(self, part).over(profile).mean)
    }

    /// A penalty that no binary code can beat; see [`real::bound`](crate::design::real::bound). If it
    /// is infinite, so is every code's. Under `exp-avg` it bounds the two parts separately.
    pub fn bound(self, penalty: Penalty) -> f64 {
        penalty.shape().blend(|part| match part {
            Shape { pointwise: true, .. } => 0.0,
            Shape { rate: ..=-1.0, .. } => self.entropy_of_order(f64::INFINITY) / -part.rate,
            _ => self.entropy_of_order(1.0 / (1.0 + part.rate)),
        })
    }
}

impl Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.0 {
            Law::Benford => "benford".into(),
            Law::Geometric { theta } => format!("geometric:{}", Real(theta)),
            Law::Poisson { lambda } => format!("poisson:{}", Real(lambda)),
            Law::Power(HeavyTail::GaussKuzmin) => "gauss-kuzmin".into(),
            Law::Power(HeavyTail::YuleSimon { rho, .. }) => format!("yule-simon:{}", Real(rho)),
            Law::Power(HeavyTail::Zeta { s, .. }) => format!("zeta:{}", Real(s)),
        })
    }
}

impl FromStr for Distribution {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        match spec::split(text) {
            ("benford", None) => Ok(Self::BENFORD),
            ("gauss-kuzmin", None) => Ok(Self::GAUSS_KUZMIN),
            ("geometric", theta) => Self::geometric(spec::number("geometric:THETA", theta)?),
            ("poisson", lambda) => Self::poisson(spec::number("poisson:LAMBDA", lambda)?),
            ("zeta", s) => Self::zeta(spec::number("zeta:S", s)?),
            ("yule-simon", rho) => Self::yule_simon(spec::number("yule-simon:RHO", rho)?),
            _ => Err(SpecError::new(format!(
                "unknown distribution {text:?}; the distributions are geometric:THETA, \
                 poisson:LAMBDA, zeta:S, yule-simon:RHO, gauss-kuzmin and benford"
            ))),
        }
    }
}
