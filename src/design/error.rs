//! Why a design could not be made.

use crate::SpecError;

/// Why a design could not be made. Each message names the limit or the alternative.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Weights, lengths or a parameter are out of range.
    #[error("{0}")]
    Invalid(String),
    /// The algorithm would take too much time or memory.
    #[error("{0}")]
    TooLarge(String),
    /// No code does what is asked.
    #[error("{0}")]
    Infeasible(String),
    /// The algorithm does not apply to this penalty or this source.
    #[error("{0}")]
    Unsupported(String),
}

impl From<SpecError> for Error {
    fn from(error: SpecError) -> Self {
        Self::Invalid(error.to_string())
    }
}
