//! Everything that the start of a text, and the user, say about how to read it as integers.

use std::ops::RangeInclusive;

use super::number::Number;
use crate::message::{Field, Message};
use crate::text::sniff::{CellKind, SampleRow, Sniffer};
use crate::text::value::is_gap;
use crate::text::{Encoding, Grammar, Syntax, count_lines, quote, range_of};
use crate::{IntegerType, Result};

#[derive(Clone, Default)]
pub(crate) struct IntegerDialect {
    pub(crate) encoding: Encoding,
    pub(crate) grammar: Grammar,
    /// Whether a comma within a number groups its thousands.
    pub(crate) thousands: bool,
    pub(crate) bounds: Option<IntegerType>,
    pub(crate) pick: Option<ChosenColumn>,
    /// How many bytes come before the first row of data.
    pub(crate) header: usize,
    /// The number of that row's line.
    pub(crate) first_line: u64,
    /// Whether it was a close call to take that row for data.
    pub(crate) may_be_header: bool,
    pub(crate) names: Vec<String>,
    /// The columns that hold only integers and gaps, as far as the sample goes.
    pub(crate) integer_columns: Vec<usize>,
    /// How many lines the sample has.
    pub(crate) sampled_lines: u64,
    /// The line that names the columns.
    pub(crate) header_line: Vec<u8>,
    /// How to have the text taken whatever it holds, if that can be done.
    pub(crate) way_out: Option<Message>,
}

/// The only column to keep.
#[derive(Clone, Copy)]
pub(crate) struct ChosenColumn {
    pub(crate) column: usize,
    /// How many cells a row may have before it is unclear which of them is meant.
    pub(crate) most_cells: usize,
}

impl IntegerDialect {
    pub(crate) fn new(sniffer: &Sniffer, encoding: Encoding) -> Result<Self> {
        let (Sniffer { options, sample, head, .. }, rows) = (sniffer, sniffer.rows());
        let mut names = if head.is_comment { Vec::new() } else { head.names.clone() };
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let complete = rows.iter().filter(|row| !row.kinds.ends_with(&[CellKind::Empty]));
        let columns = complete.map(|row| row.kinds.len()).fold(names.len(), usize::max);
        let Syntax { delimiter, width, .. } = *sample.syntax();
        let grammar = Grammar {
            syntax: Syntax::new(
                if delimiter == Syntax::NONE { Syntax::BLANKS } else { delimiter },
                width,
            ),
            columns: Some(if sample.grammar.has_brackets { 0 } else { columns }),
            has_marked_rows: sample.grammar.has_marked_rows && options.column.is_some(),
            ..sample.grammar
        };
        let mut dialect = Self {
            encoding,
            grammar,
            thousands: sample.excerpt.thousands,
            bounds: options.bounds,
            pick: None,
            header: head.length,
            first_line: sniffer.line_number(head.length),
            may_be_header: names.is_empty()
                && !sniffer.has_text
                && rows.iter().any(SampleRow::is_clean),
            names,
            integer_columns: find_integer_columns(rows),
            sampled_lines: count_lines(sample.excerpt.text),
            header_line: head.header.clone(),
            way_out: options.way_out.clone(),
        };
        if dialect.names.len() < 2 {
            refuse_thousands(sniffer)?;
        }
        options.column.iter().try_for_each(|column| dialect.pick(column, sniffer))?;
        Ok(dialect)
    }

    /// For plain numbers, one a line.
    pub(super) fn plain() -> Self {
        let grammar = Grammar { syntax: Syntax::new(Syntax::BLANKS, 1), ..Grammar::default() };
        Self { grammar, ..Self::default() }
    }

    /// The values that a cell may hold.
    pub(crate) fn range(&self) -> RangeInclusive<i128> {
        self.bounds.map_or(i64::MIN.into()..=u64::MAX.into(), range_of)
    }
}

/// Fails if every row may as well be one number with commas between its thousands.
fn refuse_thousands(sniffer: &Sniffer) -> Result<()> {
    let (sample, rows) = (&sniffer.sample, sniffer.rows());
    let line = |row| sample.line(row).trim_ascii();
    let is_one_cell = |row| {
        Number::read(line(row), true)
            .map_or(is_gap(line(row)), |it| it.value.unsigned_abs() >> 64 == 0)
    };
    let is_open =
        !sniffer.is_settled && !sample.grammar.has_brackets && sample.syntax().delimiter == b',';
    let Some(row) = rows
        .iter()
        .find(|row| row.kinds.len() > 1)
        .filter(|_| is_open && rows.iter().all(is_one_cell))
    else {
        return Ok(());
    };
    let (number, shown) = (sniffer.line_number(row.range.start), quote(line(row)));
    Err(Message::new(format!("line {number}: {shown} is ambiguous: give "))
        .setting(Field::Delimiter, "','")
        .text(" if the commas separate columns, or ")
        .setting(Field::Delimiter, "' '")
        .text(" if they group thousands")
        .into_error())
}

/// The columns that hold nothing but integers and gaps, and are not empty.
fn find_integer_columns(rows: &[SampleRow]) -> Vec<usize> {
    let widest = rows.iter().map(|row| row.kinds.len()).max().unwrap_or(0);
    let mut verdicts = vec![None; widest];
    for row in rows {
        for (verdict, kind) in verdicts.iter_mut().zip(&row.kinds) {
            if *kind != CellKind::Empty {
                *verdict = Some(verdict.unwrap_or(true) && kind.is_data());
            }
        }
    }
    (0..widest).filter(|&column| verdicts[column] == Some(true)).collect()
}
