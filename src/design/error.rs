//! Why a design could not be made.

use std::fmt;

use crate::SpecError;

/// Why a design could not be made. Each message names the limit or the alternative.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Weights, lengths or a parameter are out of range.
    Invalid(String),
    /// The algorithm would take too much time or memory.
    TooLarge(String),
    /// No code does what is asked.
    Infeasible(String),
    /// The algorithm does not apply to this penalty or this source.
    Unsupported(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Invalid(message)
        | Self::TooLarge(message)
        | Self::Infeasible(message)
        | Self::Unsupported(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Error {}

impl From<SpecError> for Error {
    fn from(error: SpecError) -> Self {
        Self::Invalid(error.to_string())
    }
}
