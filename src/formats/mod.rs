//! Raw, `.npy` and text files to integers and back.

mod array;
mod detect;
mod element;
mod inspect;
mod npy;
mod pack;
mod render;
mod text;
mod unpack;

pub use inspect::{ChunkSummary, Summary, inspect, inspect_words};
pub use npy::Array;
pub use pack::{Reading, Report, compress_file, read_values};
pub use text::{Column, Delimiter};
pub use unpack::{Selection, Writing, decompress_file, decompress_seeking};

use crate::container::Content;

/// A kind of file that holds integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// Binary values of one type, back to back
    Raw,
    /// A NumPy array
    Npy,
    /// Decimal text
    Text,
}

impl Format {
    /// The kind of file that a frame was made from.
    fn of(content: &Content) -> Self {
        match content {
            Content::Raw(_) => Self::Raw,
            Content::Npy(..) => Self::Npy,
            Content::Table(_) => Self::Text,
        }
    }
}
