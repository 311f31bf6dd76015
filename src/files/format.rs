//! The kinds of file that are read, and those that are written.

use crate::container::Content;

/// A kind of file that can be compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// Binary values of one type, back to back.
    Raw,
    /// A NumPy array.
    Npy,
    /// A list or a table, as text.
    Text,
}

/// A kind of file that values can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// Binary values of one type, back to back.
    Raw,
    /// A NumPy array.
    Npy,
    /// Decimal text, one value per line.
    Text,
}

impl InputFormat {
    /// The kind of file that a frame was made from.
    pub(super) fn of(content: &Content) -> Self {
        match content {
            Content::Raw(_) | Content::Shaped(..) | Content::Binary(_) => Self::Raw,
            Content::Npy(..) => Self::Npy,
            Content::Table(_) => Self::Text,
        }
    }

    /// The output format that is most like this one.
    pub(super) fn nearest_output(self) -> OutputFormat {
        match self {
            Self::Raw => OutputFormat::Raw,
            Self::Npy => OutputFormat::Npy,
            Self::Text => OutputFormat::Text,
        }
    }
}
