//! How much of the choice of code the user leaves to the optimiser.

use std::fmt::{self, Display};
use std::str::FromStr;
use std::sync::Arc;

use super::{Code, Codebook, Family};
use crate::spec::SpecError;

/// Which codes the encoder may use.
///
/// ```
/// use intpress::{Code, CodeChoice, Family};
///
/// assert_eq!("golomb".parse(), Ok(CodeChoice::Family(Family::Golomb)));
/// assert_eq!("gamma".parse(), Ok(CodeChoice::Fixed(Code::GAMMA)));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodeChoice {
    /// `auto`: whatever is best, the size of its table included.
    #[default]
    Auto,
    /// `named`: the best of all named codes.
    Named,
    /// `designed`: a codebook fitted to the data.
    Designed,
    /// `golomb`, `rice`, `exp-golomb` or `code`: the best member of one family.
    Family(Family),
    /// One named code, such as `golomb:14`.
    Fixed(Code),
    /// `@FILE`: a saved codebook. Parsing this form reads the file; it prints as `saved`.
    Saved(Arc<Codebook>),
}

impl From<Code> for CodeChoice {
    fn from(code: Code) -> Self {
        Self::Fixed(code)
    }
}

impl From<Family> for CodeChoice {
    fn from(family: Family) -> Self {
        Self::Family(family)
    }
}

impl From<Codebook> for CodeChoice {
    fn from(codebook: Codebook) -> Self {
        Self::Saved(Arc::new(codebook))
    }
}

impl Display for CodeChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Named => f.pad("named"),
            Self::Designed => f.pad("designed"),
            Self::Family(family) => family.fmt(f),
            Self::Fixed(code) => code.fmt(f),
            Self::Saved(_) => f.pad("saved"),
        }
    }
}

impl FromStr for CodeChoice {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        if let Some(path) = text.strip_prefix('@') {
            let loaded = Codebook::load(path).map(Self::from);
            return loaded.map_err(|error| SpecError::new(format!("{path}: {error}")));
        }
        match (text, Family::named(text)) {
            ("auto", _) => Ok(Self::Auto),
            ("named", _) => Ok(Self::Named),
            ("designed", _) => Ok(Self::Designed),
            (_, Some(family)) if family.parameters().is_some() => Ok(Self::Family(family)),
            _ => text.parse().map(Self::Fixed),
        }
    }
}
