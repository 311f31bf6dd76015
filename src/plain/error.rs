//! Why a plain stream could not be written or read.

use std::{fmt, io};

use super::LONGEST_WORD;

/// Why a plain stream could not be written or read.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The writer or reader failed.
    Io(io::Error),
    /// The stream ends before its last value does.
    Cut,
    /// The bits are no codeword, or that of a number that does not fit its type.
    Invalid,
    /// A designed code has no word for this value.
    NoWord(u64),
    /// The word for this value is longer than [`LONGEST_WORD`].
    TooLong(u64),
    /// This number of raw bits is above 64, or too small for the value.
    Width(u32),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Cut => f.write_str("the stream is cut: it ends before its last value"),
            Self::Invalid => f.write_str("the bits are not the codeword of a 64-bit value; was it written with another code?"),
            Self::NoWord(value) => write!(f, "the code has no word for {value}"),
            Self::TooLong(value) => write!(f, "the word for {value} passes the limit of {LONGEST_WORD} bits; \
                 a code such as gamma has none so long"),
            Self::Width(width @ 65..) => write!(f, "a call takes at most 64 raw bits, not {width}"),
            Self::Width(width) => write!(f, "the value does not fit {width} raw bits"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::Cut } else { Self::Io(error) }
    }
}
