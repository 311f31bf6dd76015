//! What the user may say about a text.

use std::str::FromStr;

use super::{by_number, list, quote};
use crate::message::Message;
use crate::{Error, IntegerType, Result, SpecError};

/// How to read a text. Whatever is not said here is learnt from its start.
#[derive(Clone, Debug, Default)]
pub(crate) struct TextOptions {
    /// The only column to keep.
    pub(crate) column: Option<Column>,
    /// What separates the cells of a row.
    pub(crate) delimiter: Option<Delimiter>,
    /// How many lines come before the data.
    pub(crate) header_lines: Option<u64>,
    /// The type that must hold every value.
    pub(crate) bounds: Option<IntegerType>,
    pub(crate) takes: Takes,
    /// How to have any text taken, if only integers are and that can be done.
    pub(crate) way_out: Option<Message>,
}

impl TextOptions {
    /// For a text of which nothing is known.
    pub(crate) fn any() -> Self {
        Self { takes: Takes::AnyText, ..Self::default() }
    }
}

/// What an input may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Takes {
    /// Anything but integers and gaps is an error.
    #[default]
    Integers,
    AnyText,
    /// It is known to be no table.
    Bytes,
}

/// A column of a text. It is parsed from its name in any letter case, or its number from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column(pub(crate) String);

impl Column {
    /// Its index, if it may be meant as a number.
    pub(crate) fn index(&self) -> Option<usize> {
        self.0.parse::<usize>().ok()?.checked_sub(1)
    }

    /// Its index, if some of the names are its own: in just that letter case, or else in any.
    pub(crate) fn find(&self, names: &[String]) -> Option<Result<usize, Error>> {
        let columns = |matches: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..names.len()).filter(|&column| matches(&names[column])).collect()
        };
        let (exact, lower) = (columns(&|name| name == self.0), self.0.to_lowercase());
        let columns =
            if exact.is_empty() { columns(&|name| name.to_lowercase() == lower) } else { exact };
        if let [only] = columns[..] {
            return Some(Ok(only));
        }
        let numbers = list(columns.iter().map(|column| (column + 1).to_string()))?;
        let why = Message::new(format!("columns {numbers} are all called {:?}", self.0));
        Some(Err(why.advise(Some(by_number())).into_error()))
    }

    /// The error if it is none of the columns, which have these names and are at most `widest`.
    pub(crate) fn missing(&self, names: &[String], widest: usize) -> Error {
        let known = match list(names.iter().map(|name| quote(name.as_bytes()))) {
            Some(list) => format!("the {} columns are {list}", names.len()),
            None if widest == 0 => "the text has no rows".to_owned(),
            None => format!("no header names all the columns, which go from 1 to {widest}"),
        };
        let shown = self.index().map_or_else(|| format!("{:?}", self.0), |_| self.0.clone());
        Error::Input(format!("there is no column {shown}: {known}"))
    }
}

impl FromStr for Column {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "" => Err("a column is given by its name, or by its number from 1"),
            "0" => Err("columns are numbered from 1"),
            text => Ok(Self(text.to_owned())),
        }
        .map_err(SpecError::new)
    }
}

/// What separates cells: one character, or, if that is the space, any run of spaces and tabs.
///
/// It is parsed from that character, `tab` or `space`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(crate) u8);

impl Delimiter {
    pub(crate) const BLANKS: Self = Self(b' ');

    pub(crate) fn new(byte: u8) -> Option<Self> {
        let is_taken = byte.is_ascii_alphanumeric() || b"+-.\"#%[]\r\n".contains(&byte);
        (byte.is_ascii() && !is_taken).then_some(Self(byte))
    }
}

impl FromStr for Delimiter {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_bytes() {
            b"tab" | br"\t" => Some(Self(b'\t')),
            b"space" => Some(Self::BLANKS),
            &[byte] => Self::new(byte),
            _ => None,
        }
        .ok_or(
            "a delimiter is `tab`, `space`, or one ASCII character \
             that is no part of a number, a quote, a bracket or a comment",
        )
        .map_err(SpecError::new)
    }
}
