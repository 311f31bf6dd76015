//! Why a plain stream could not be written or read.

use std::io;

use super::LONGEST_WORD;

/// Why a plain stream could not be written or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The writer or reader failed.
    #[error(transparent)]
    Io(io::Error),
    /// The stream ends before its last value does.
    #[error("the stream is cut: it ends before its last value")]
    Cut,
    /// The bits are no codeword, or that of a number that does not fit its type.
    #[error("the bits are not the codeword of a 64-bit value; was it written with another code?")]
    Invalid,
    /// A designed code has no word for this value.
    #[error("the code has no word for {0}")]
    NoWord(u64),
    /// The word for this value is longer than [`LONGEST_WORD`].
    #[error(
        "the word for {0} passes the limit of {LONGEST_WORD} bits; a code such as gamma has none so long"
    )]
    TooLong(u64),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::Cut } else { Self::Io(error) }
    }
}
