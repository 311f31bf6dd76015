//! A named code with its parameter.

use std::fmt::{self, Display};
use std::iter::successors;
use std::str::FromStr;

use super::{Bucket, Codeword, Family};
use super::{code_k, delta, exp_golomb, gamma, golomb, levenshtein, omega, rice, unary, yokoo};
use crate::spec::{self, SpecError};

/// A named code with its parameter. It has a codeword for every value up to 2^64 − 1.
///
/// Every named code is complete, its words sort as their values do, and their lengths never fall.
///
/// ```
/// use intpress::Code;
///
/// let code: Code = "code:-1".parse()?;
/// assert_eq!(code, Code::code_k(-1)?);
/// assert_eq!(code.codeword(2).to_string(), "1010");
/// assert_eq!(code.length(u64::MAX), 128);
/// # Ok::<(), intpress::SpecError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    family: Family,
    /// Within the family's range, or 0 if it has none.
    k: i128,
}

impl Code {
    /// As many ones as the value, then a zero.
    pub const UNARY: Self = Self::alone(Family::Unary);
    /// Elias gamma, for sources that fall off like 1/n².
    pub const GAMMA: Self = Self::alone(Family::Gamma);
    /// Elias delta, for heavier tails.
    pub const DELTA: Self = Self::alone(Family::Delta);
    /// A code with the lengths of Elias omega, for the heaviest tails.
    pub const OMEGA: Self = Self::alone(Family::Omega);
    /// Levenshtein's code, for very heavy tails behind a likely 0.
    pub const LEVENSHTEIN: Self = Self::alone(Family::Levenshtein);
    /// Yokoo's code, a smoother gamma.
    pub const YOKOO: Self = Self::alone(Family::Yokoo);

    /// The Golomb code, for geometric sources. Fails if `k` is 0.
    pub fn golomb(k: u64) -> Result<Self, SpecError> {
        Self::new(Family::Golomb, k.into())
    }

    /// The Golomb code of 2^`k`. Fails if `k` is above 63.
    pub fn rice(k: u32) -> Result<Self, SpecError> {
        Self::new(Family::Rice, k.into())
    }

    /// Elias gamma with `k` more low bits. Fails if `k` is above 63.
    pub fn exp_golomb(k: u32) -> Result<Self, SpecError> {
        Self::new(Family::ExpGolomb, k.into())
    }

    /// Baer's Code `k`, for power laws. Fails unless `k` is from −255 to 63.
    pub fn code_k(k: i32) -> Result<Self, SpecError> {
        Self::new(Family::CodeK, k.into())
    }

    const fn alone(family: Family) -> Self {
        Self { family, k: 0 }
    }

    fn new(family: Family, k: i128) -> Result<Self, SpecError> {
        let range = family.parameters().unwrap_or(0..=0);
        if range.contains(&k) {
            return Ok(Self { family, k });
        }
        let (least, most) = range.into_inner();
        Err(SpecError::new(format!("{family}:K takes a K from {least} to {most}, not {k}")))
    }

    /// The member of `family` whose parameter is nearest to `k`.
    pub(crate) fn nearest(family: Family, k: i128) -> Self {
        let (least, most) = family.parameters().unwrap_or(0..=0).into_inner();
        Self { family, k: k.clamp(least, most) }
    }

    /// The code's name without its parameter.
    pub fn family(self) -> Family {
        self.family
    }

    /// The parameter, if the family takes one.
    pub fn parameter(self) -> Option<i128> {
        self.family.parameters().map(|_| self.k)
    }

    /// The bucket that holds `value`.
    pub fn bucket_of(self, value: u64) -> Bucket {
        match self.family {
            Family::Unary => unary::bucket_of(value),
            Family::Rice => rice::bucket_of(value, self.k as u32),
            Family::Golomb => golomb::bucket_of(value, self.k as u64),
            Family::Gamma => gamma::bucket_of(value),
            Family::ExpGolomb => exp_golomb::bucket_of(value, self.k as u32),
            Family::Delta => delta::bucket_of(value),
            Family::Omega => omega::bucket_of(value),
            Family::Levenshtein => levenshtein::bucket_of(value),
            Family::CodeK => code_k::bucket_of(value, self.k as i32),
            Family::Yokoo => yokoo::bucket_of(value),
        }
    }

    /// The buckets in rising order, up to the one that holds 2^64 − 1. Unary has 2^64 of them.
    pub fn buckets(self) -> impl Iterator<Item = Bucket> + Clone {
        successors(Some(self.bucket_of(0)), move |bucket| {
            bucket.last().checked_add(1).map(|next| self.bucket_of(next))
        })
    }

    /// The codeword of `value`.
    pub fn codeword(self, value: u64) -> Codeword {
        self.bucket_of(value).codeword(value)
    }

    /// The length in bits of the codeword of `value`.
    pub fn length(self, value: u64) -> u128 {
        self.bucket_of(value).length(value)
    }

    /// The family's number, under 16, and the parameter (zigzagged for Code k), as files hold them.
    pub(crate) fn to_wire(self) -> (u8, u64) {
        let k = if self.family == Family::CodeK { (self.k << 1) ^ (self.k >> 127) } else { self.k };
        (self.family as u8, k as u64)
    }

    /// The inverse of [`Self::to_wire`], for the pairs that it gives.
    pub(crate) fn from_wire(family: u8, parameter: u64) -> Option<Self> {
        let family = *Family::ALL.iter().find(|&&known| known as u8 == family)?;
        let k = i128::from(parameter);
        Self::new(family, if family == Family::CodeK { (k >> 1) ^ -(k & 1) } else { k }).ok()
    }
}

impl Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parameter() {
            Some(k) => f.pad(&format!("{}:{k}", self.family)),
            None => self.family.fmt(f),
        }
    }
}

impl FromStr for Code {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (name, parameter) = spec::split(text);
        let family: Family = name.parse()?;
        match (family.parameters(), parameter) {
            (None, None) => Ok(Self::alone(family)),
            (None, Some(_)) => Err(SpecError::new(format!("{family} takes no parameter"))),
            (Some(_), _) => Self::new(family, spec::number(&format!("{family}:K"), parameter)?),
        }
    }
}
