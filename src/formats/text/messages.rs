//! What the user is told about a cell that cannot be read: where, what, and the way out.

use super::number::{self, Reading};
use super::{Delimiter, Dialect};
use crate::Error;
use crate::table::Place;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Problem {
    NotInteger,
    OutOfRange,
    /// It opens a quote that is never closed.
    Unclosed,
    /// It lies past the columns that the header names.
    Unnamed,
}

impl Dialect {
    pub(super) fn cell_error(&self, place: Place, cell: &[u8], problem: Problem) -> Error {
        let column = place.column as usize - 1;
        let what = match (problem, self.bounds) {
            (Problem::NotInteger, _) => "is not an integer".to_owned(),
            (Problem::OutOfRange, Some(integer)) => {
                let (least, most) = self.range().into_inner();
                format!("is out of range for {integer}, which holds {least} to {most}")
            }
            (Problem::OutOfRange, None) => "is out of range: it does not fit in 64 bits".to_owned(),
            (Problem::Unclosed, _) => "opens a quote that is never closed".to_owned(),
            (Problem::Unnamed, _) => "lies past the last name in the header, so the names may not \
                                      line up with the cells; give --column a number instead"
                .to_owned(),
        };
        let mut message =
            format!("line {}, column {}: {} {what}", place.line, self.label(column), quote(cell));
        if matches!(problem, Problem::NotInteger | Problem::OutOfRange) {
            let advice = self.advice(place, cell).into_iter().chain(self.integer_columns(column));
            message.extend(advice.map(|advice| format!("; {advice}")));
        }
        Error::Input(message)
    }

    /// A column's number, and its name if it has one.
    fn label(&self, column: usize) -> String {
        match self.names.get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("{} ({})", column + 1, quote(name.as_bytes())),
            None => (column + 1).to_string(),
        }
    }

    /// The option that would make sense of a cell.
    fn advice(&self, place: Place, cell: &[u8]) -> Option<String> {
        let is_whole = |cell, thousands| matches!(number::read(cell, thousands), Reading::Whole(_));
        if is_whole(cell, self.thousands) {
            return None;
        }
        let splits = |delimiter: &Delimiter| {
            let mut parts = cell.split(|&byte| byte == delimiter.0).map(<[u8]>::trim_ascii);
            parts.all(|part| part.is_empty() || is_whole(part, false))
        };
        let own = self.syntax.delimiter;
        let shown = |Delimiter(byte)| format!("'{}'", byte.escape_ascii());
        if is_whole(cell, true) && own != Delimiter::SEMICOLON {
            Some(format!("if commas group its thousands, give --delimiter {}", shown(own)))
        } else if let Some(other) = Delimiter::USUAL.into_iter().find(splits) {
            Some(format!("if it is several cells, give --delimiter {}", shown(other)))
        } else if place.line == self.first_line && self.may_be_header {
            Some(format!("if this line is a header, give --header-lines {}", place.line))
        } else {
            None
        }
    }

    /// Names the columns, other than `except`, that `--column` could take.
    pub(super) fn integer_columns(&self, except: usize) -> Option<String> {
        let others = self.integral.iter().filter(|&&column| column != except);
        let labels = list(others.map(|&column| self.label(column)))?;
        Some(format!("--column takes one of the integer columns: {labels}"))
    }
}

/// The first few of `items`, if there are any.
pub(super) fn list(mut items: impl Iterator<Item = String>) -> Option<String> {
    let shown = items.by_ref().take(24).reduce(|list, item| list + ", " + &item)?;
    Some(match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    })
}

/// The start of some text from the file, safe to show on a terminal.
pub(super) fn quote(bytes: &[u8]) -> String {
    let text = super::unicode::decode(&bytes[..bytes.len().min(4096)]);
    let shown: String = text.chars().take(60).collect();
    let ellipsis = if shown.len() < text.len() { "..." } else { "" };
    format!("{shown:?}{ellipsis}")
}
