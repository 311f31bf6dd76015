//! What the user is told about a cell that is no integer: where, what, and the way out.

use super::IntegerDialect;
use super::number::Number;
use crate::Error;
use crate::message::{Field, Message};
use crate::text::{Delimiter, LineColumn, by_number, label, list, quote};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Problem {
    NotInteger,
    OutOfRange,
    /// It opens a quote that is never closed.
    Unclosed,
    /// It lies past the columns that the header names.
    Unnamed,
}

impl IntegerDialect {
    pub(crate) fn cell_error(&self, at: LineColumn, cell: &[u8], problem: Problem) -> Error {
        let column = at.column as usize - 1;
        let what = match (problem, self.bounds) {
            (Problem::NotInteger, _) => "is not an integer".to_owned(),
            (Problem::OutOfRange, Some(integer)) => {
                let (least, most) = self.range().into_inner();
                format!("is out of range for {integer}, which holds {least} to {most}")
            }
            (Problem::OutOfRange, None) => "is out of range: it does not fit in 64 bits".to_owned(),
            (Problem::Unclosed, _) => "opens a quote that is never closed".to_owned(),
            (Problem::Unnamed, _) => "lies past the last name in the header, so the names may not \
                                      line up with the cells"
                .to_owned(),
        };
        let (line, label) = (at.line, label(&self.names, column));
        let message = Message::new(format!("line {line}, column {label}: {} {what}", quote(cell)));
        match problem {
            Problem::NotInteger | Problem::OutOfRange => {
                // Where the whole text can be kept, a column is advice only to one who asked for one.
                let wants_a_column = self.pick.is_some() || self.way_out.is_none();
                let others = self.integer_columns(column).filter(|_| wants_a_column);
                message.advise(self.advice(at, cell)).advise(others).advise(self.way_out.clone())
            }
            Problem::Unnamed => message.advise(Some(by_number())),
            Problem::Unclosed => message,
        }
        .into_error()
    }

    /// The option that would make sense of a cell.
    fn advice(&self, at: LineColumn, cell: &[u8]) -> Option<Message> {
        let is_whole = |cell, thousands| Number::read(cell, thousands).is_some();
        if is_whole(cell, self.thousands) {
            return None;
        }
        let splits = |delimiter: &Delimiter| {
            let mut parts = cell.split(|&byte| byte == delimiter.0).map(<[u8]>::trim_ascii);
            parts.all(|part| part.is_empty() || is_whole(part, false))
        };
        let own = Delimiter(self.grammar.syntax.delimiter);
        let shown = |Delimiter(byte)| format!("'{}'", byte.escape_ascii());
        if is_whole(cell, true) && own != Delimiter(b';') {
            Some(
                Message::new("if commas group its thousands, give ")
                    .setting(Field::Delimiter, shown(own)),
            )
        } else if let Some(other) = b" ,|;\t".map(Delimiter).into_iter().find(splits) {
            Some(
                Message::new("if it is several cells, give ")
                    .setting(Field::Delimiter, shown(other)),
            )
        } else if at.line == self.first_line && self.may_be_header {
            Some(
                Message::new("if this line is a header, give ")
                    .setting(Field::HeaderLines, at.line.to_string()),
            )
        } else {
            None
        }
    }

    /// Names the columns, other than `except`, that could be taken on their own.
    pub(crate) fn integer_columns(&self, except: usize) -> Option<Message> {
        let others = self.integer_columns.iter().filter(|&&column| column != except);
        let labels = list(others.map(|&column| label(&self.names, column)))?;
        let advice = Message::new("").option(Field::Column).text(" takes one column, and ");
        Some(advice.text(format!(
            "in the first {} lines these hold only integers: {labels}",
            self.sampled_lines
        )))
    }
}
