//! The names of the codes, and the parameters that they take.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::spec::SpecError;

/// A named code without its parameter. A code that takes none is a family of one.
///
/// ```
/// use intpress::{Code, Family};
///
/// assert_eq!(Code::rice(4)?.family(), Family::Rice);
/// assert_eq!(Family::ExpGolomb.to_string(), "exp-golomb");
/// # Ok::<(), intpress::SpecError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// `unary`
    Unary = 0,
    /// `rice:K`, for K from 0 to 63.
    Rice = 1,
    /// `golomb:K`, for K from 1 to 2^64 − 1.
    Golomb = 2,
    /// `gamma`, Elias's.
    Gamma = 3,
    /// `exp-golomb:K`, for K from 0 to 63.
    ExpGolomb = 4,
    /// `delta`, Elias's.
    Delta = 5,
    /// `omega`, with Elias's lengths and words that sort as their values do.
    Omega = 6,
    /// `levenshtein`
    Levenshtein = 7,
    /// `code:K`, Baer's codes for power laws, for K from −255 to 63.
    CodeK = 8,
    /// `yokoo`
    Yokoo = 9,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Unary,
        Self::Golomb,
        Self::Rice,
        Self::Gamma,
        Self::ExpGolomb,
        Self::Delta,
        Self::Omega,
        Self::Levenshtein,
        Self::CodeK,
        Self::Yokoo,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Unary => "unary",
            Self::Rice => "rice",
            Self::Golomb => "golomb",
            Self::Gamma => "gamma",
            Self::ExpGolomb => "exp-golomb",
            Self::Delta => "delta",
            Self::Omega => "omega",
            Self::Levenshtein => "levenshtein",
            Self::CodeK => "code",
            Self::Yokoo => "yokoo",
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|family| family.name() == name)
    }

    /// The parameters that the family takes, if it takes any.
    pub(crate) fn parameters(self) -> Option<RangeInclusive<i128>> {
        match self {
            Self::Golomb => Some(1..=u64::MAX.into()),
            Self::Rice | Self::ExpGolomb => Some(0..=63),
            Self::CodeK => Some(-255..=63),
            _ => None,
        }
    }
}

impl Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Family {
    type Err = SpecError;

    fn from_str(name: &str) -> Result<Self, SpecError> {
        Self::named(name).ok_or_else(|| {
            if let Some(sorted @ ("omega" | "levenshtein")) = name.strip_suffix("-classic") {
                return SpecError::new(format!(
                    "{name} is for plain streams only; {sorted} has the same lengths"
                ));
            }
            let forms = Self::ALL.iter().map(|family| match family.parameters() {
                Some(_) => format!("{family}:K"),
                None => family.to_string(),
            });
            let forms = forms.collect::<Vec<_>>().join(", ");
            SpecError::new(format!("unknown code {name:?}; the named codes are {forms}"))
        })
    }
}
