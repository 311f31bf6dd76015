//! Raw, `.npy` and text files to integers and back.

/// Evaluates `$body` with `$T` standing for the type that an `IntegerType` names.
macro_rules! with_integer {
    ($integer:expr, $T:ident => $body:expr) => {
        with_integer!($integer, $T => $body; U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64)
    };
    ($integer:expr, $T:ident => $body:expr; $($variant:ident $type:ident),*) => {
        match $integer {
            $($crate::IntegerType::$variant => {
                type $T = $type;
                $body
            })*
        }
    };
}

mod array;
mod detect;
mod element;
mod inspect;
mod npy;
mod pack;
mod render;
mod text;
mod unpack;

pub use inspect::{ChunkSummary, Summary, inspect};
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
