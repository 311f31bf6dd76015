//! What the short textual specs (`golomb:14`, `exp:1.1`, `zeta:2`) have in common.

use std::fmt::{self, Display};
use std::str::FromStr;

/// A spec that names nothing known, or a parameter out of its range.
///
/// ```
/// let error = "golomb:0".parse::<intpress::Code>().unwrap_err();
/// assert!(error.to_string().contains("from 1 to"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpecError {
    message: String,
}

impl SpecError {
    /// The message should say what is wrong and what would be right.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into() }
    }
}

impl Display for SpecError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SpecError {}

/// A spec's name, and what follows its colon.
pub(crate) fn split(spec: &str) -> (&str, Option<&str>) {
    spec.split_once(':').map_or((spec, None), |(name, parameter)| (name, Some(parameter)))
}

/// Reads one parameter of a spec whose general form is `form`.
pub(crate) fn number<T: FromStr>(form: &str, text: Option<&str>) -> Result<T, SpecError> {
    let text =
        text.ok_or_else(|| SpecError::new(format!("a parameter is missing: write {form}")))?;
    text.trim()
        .parse()
        .map_err(|_| SpecError::new(format!("{text:?} is not a valid parameter of {form}")))
}

/// Passes a finite `value` for which `holds`; `rule` is that condition in words.
pub(crate) fn require(value: f64, holds: bool, rule: &str) -> Result<f64, SpecError> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(SpecError::new(format!("{rule}, not {}", Real(value))))
    }
}

/// Prints a parameter so that it parses back exactly, and 1e300 does not take 301 digits.
pub(crate) struct Real(pub(crate) f64);

impl Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-5..1e15).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}
