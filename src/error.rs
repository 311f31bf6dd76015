//! What can go wrong, and where.

use std::{fmt, io};

use crate::message::Message;
use crate::{IntegerType, NumberType, SpecError};

/// The result of anything that compresses or decompresses.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why compression or decompression failed.
///
/// ```
/// use intpress::{Error, Options};
///
/// let packed = intpress::compress(&[1_u32, 2, 3], &Options::default())?;
/// let cut = intpress::decompress::<u32>(&packed[..7]);
/// assert!(matches!(cut, Err(Error::Truncated { offset: 7, .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The reader or the writer failed.
    Io(io::Error),

    /// There is no frame where one should begin.
    #[non_exhaustive]
    Foreign {
        /// The byte at which a frame should begin.
        offset: u64,
    },

    /// The data ends before its frame does.
    #[non_exhaustive]
    Truncated {
        /// The byte at which the data ends.
        offset: u64,
        /// How many values lie in the whole chunks before that.
        intact: u64,
    },

    /// The data fails a checksum, or breaks the format.
    #[non_exhaustive]
    Damaged {
        /// What is damaged.
        part: Part,
        /// The byte at which that part begins.
        offset: u64,
        /// How many values lie before that part.
        intact: u64,
        /// What is wrong with it.
        cause: String,
    },

    /// The data uses a format version, transform or code that this release does not know.
    #[non_exhaustive]
    Unsupported {
        /// What uses it.
        part: Part,
        /// The byte at which that part begins.
        offset: u64,
        /// What is unknown.
        feature: String,
    },

    /// The values are of another integer type than the one asked for.
    #[non_exhaustive]
    WrongType {
        /// The type that was compressed.
        stored: IntegerType,
        /// The type asked for.
        requested: IntegerType,
    },

    /// The values are of another type than the one asked for, and not both are integer types.
    #[non_exhaustive]
    WrongNumberType {
        /// The type that was compressed.
        stored: NumberType,
        /// The type asked for.
        requested: NumberType,
    },

    /// A value of a text lies outside the type asked for.
    #[non_exhaustive]
    DoesNotFit {
        /// Its position among the values, counted from 0.
        position: u64,
        /// The value.
        value: i128,
        /// The type asked for.
        requested: IntegerType,
    },

    /// Only the values of a text were asked for, and one is missing.
    ///
    /// [`Decoder::with_gaps_skipped`](crate::Decoder::with_gaps_skipped) gives those that are there.
    #[non_exhaustive]
    Gap {
        /// The line of the first gap in the chunks that were read, counted from 1.
        line: u64,
        /// Its column, counted from 1.
        column: u64,
    },

    /// Only the values of a text were asked for, and it holds more than integers.
    ///
    /// [`files::decompress`](crate::files::decompress) gives the text itself, or one of its columns.
    #[non_exhaustive]
    NotInteger {
        /// A line that holds something else, counted from 1.
        line: u64,
        /// The column, counted from 1.
        column: u64,
    },

    /// More would be decoded than the [`Limit`](crate::Limit) allows.
    #[non_exhaustive]
    TooLarge {
        /// The bytes that count against the limit, as far as they were counted.
        bytes: u64,
        /// The limit in bytes.
        limit: u64,
    },

    /// The buffer has no room for all the values.
    #[non_exhaustive]
    BufferTooSmall {
        /// How many values there are.
        count: u64,
        /// How many the buffer holds.
        capacity: usize,
    },

    /// The buffer has no room for the frame.
    #[non_exhaustive]
    NoRoom {
        /// The size of the frame in bytes.
        needed: usize,
        /// The size of the buffer.
        capacity: usize,
    },

    /// A range does not lie within the values.
    #[non_exhaustive]
    OutOfRange {
        /// The first position asked for.
        start: u64,
        /// The position after the last one asked for.
        end: u64,
        /// How many values there are.
        count: u64,
    },

    /// The bytes of a [`Model`](crate::Model)'s block end before its values do.
    #[non_exhaustive]
    ShortBlock {
        /// How many bytes there are.
        len: usize,
        /// How many values were asked for.
        count: usize,
    },

    /// The options, or `INTPRESS_KERNEL`, cannot be obeyed.
    Options(String),

    /// A text or `.npy` file does not hold the integers asked for.
    Input(String),

    /// A file cannot be read or written with the options of [`files`](crate::files) as they are.
    /// The message names one that may help.
    NeedsOption(Message),

    /// A chunk does not decode to its input, even without transforms. That is a bug in this crate,
    /// which [`Options::with_verify`](crate::Options::with_verify) has caught.
    Unverified(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Foreign { offset: 0 } => {
                f.write_str("not intpress data: byte 0 does not begin a frame")
            }
            Self::Foreign { offset } => {
                write!(f, "what follows the frame that ends at byte {offset} is not intpress data")
            }
            Self::Truncated { offset: 0, .. } => {
                f.write_str("empty, so not intpress data: even no values take a frame")
            }
            Self::Truncated { offset, intact } => {
                write!(f, "truncated: the data ends at byte {offset}, after {intact} whole values")
            }
            Self::Damaged { part, offset, cause, .. } => {
                write!(f, "{part} (byte {offset}) {cause}")
            }
            Self::Unsupported { part, offset, feature } => write!(
                f,
                "{part} (byte {offset}) has an unknown {feature}: a newer release is needed"
            ),
            Self::WrongType { stored, requested } => {
                write!(f, "the values are {stored}, not {requested}")
            }
            Self::WrongNumberType { stored, requested } => {
                write!(f, "the values are {stored}, not {requested}")
            }
            Self::DoesNotFit { position, value, requested } => {
                write!(f, "the value {value}, at position {position}, does not fit {requested}")
            }
            Self::Gap { line, column } => {
                write!(f, "line {line}, column {column} of the text is a gap: its value is missing")
            }
            Self::NotInteger { line, column } => write!(
                f,
                "line {line}, column {column} of the text is not an integer; \
                 decompress the text itself, or one column of it"
            ),
            Self::TooLarge { bytes, limit } => write!(
                f,
                "decoding gives {bytes} bytes, past the limit of {limit}; \
                 raise the limit, or decode piece by piece"
            ),
            Self::BufferTooSmall { count, capacity } => {
                write!(f, "there are {count} values, but the buffer holds {capacity}")
            }
            Self::NoRoom { needed, capacity } => {
                write!(f, "the output takes {needed} bytes, but the buffer holds {capacity}")
            }
            Self::OutOfRange { start, end, count } => {
                write!(f, "the range {start}..{end} does not lie within the {count} values")
            }
            Self::ShortBlock { len, count } => write!(
                f,
                "the block ends at byte {len}, before its {count} values do: it is cut short or \
                 damaged, or had another model or count"
            ),
            Self::Options(message) | Self::Input(message) | Self::Unverified(message) => {
                f.write_str(message)
            }
            Self::NeedsOption(message) => message.fmt(f),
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
        Self::Io(error)
    }
}

impl From<SpecError> for Error {
    fn from(error: SpecError) -> Self {
        Self::Options(error.to_string())
    }
}

/// A part of a frame, or what a [`Model`](crate::Model) wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The header.
    Header,
    /// A chunk, counted from 0 across all frames.
    Chunk(u64),
    /// The end mark, which holds the index.
    Index,
    /// A saved model.
    Model,
    /// A block that a model wrote.
    Block,
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header => f.write_str("the frame header"),
            Self::Chunk(number) => write!(f, "chunk {number}"),
            Self::Index => f.write_str("the index"),
            Self::Model => f.write_str("the model"),
            Self::Block => f.write_str("the block"),
        }
    }
}

/// For use inside [`io::Read`] and [`io::Write`] implementations.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            Error::Truncated { .. } | Error::ShortBlock { .. } => {
                Self::new(io::ErrorKind::UnexpectedEof, error)
            }
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}
