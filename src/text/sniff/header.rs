//! Where a table's data starts, and what the lines before it call the columns.
//!
//! A line is left to the data whenever it may be data with a fault, so that the fault is reported.

use super::sample::{CellKind, Row, Sample};
use super::scanner::{Cell, Scanner};
use super::syntax::{Syntax, after_bom};
use super::{Delimiter, line_end, next_line, unicode};

/// The shape of a table, judged by the rows that hold integers.
pub(crate) struct ColumnProfile<'a> {
    sample: &'a Sample<'a>,
    /// For each column of a usual row, whether it mostly holds something else than integers.
    pub(crate) is_text: Vec<bool>,
}

impl<'a> ColumnProfile<'a> {
    pub(crate) fn new(sample: &'a Sample) -> Self {
        let mut balances = vec![0_i64; sample.usual_width().unwrap_or(0)];
        for row in sample.rows.iter().filter(|row| row.has_integer()) {
            for (balance, kind) in balances.iter_mut().zip(&row.kinds) {
                *balance += if kind.is_data() { 1 } else { -1 };
            }
        }
        Self { sample, is_text: balances.into_iter().map(|balance| balance < 0).collect() }
    }

    /// The index of the first row of data.
    pub(crate) fn first_row(&self) -> Option<usize> {
        let rows = &self.sample.rows;
        let has_text = self.is_text.contains(&true);
        let is_sound = |row: &Row| {
            let numbers = self.numeric_part(row);
            numbers.is_clean() && (!has_text || row.kinds.len() >= self.is_text.len())
        };
        let Some(mut first) = rows.iter().position(is_sound) else {
            let is_faulty = |row: &Row| row.count(CellKind::Word) == 0 || row.has_integer();
            return rows.iter().position(|row| is_faulty(row) || row.count(CellKind::Numeric) > 0);
        };
        let header = rows[..first].iter().position(|row| {
            row.kinds.len() == self.is_text.len()
                && !row.has_integer()
                && row.count(CellKind::Word) > 0
        });
        while first > 0
            && self.may_be_data(&rows[first - 1], has_text, header.is_some_and(|at| at + 1 < first))
        {
            first -= 1;
        }
        Some(first)
    }

    /// A row without its cells in columns of text.
    fn numeric_part(&self, row: &Row) -> Row {
        let is_text = self.is_text.iter().chain(std::iter::repeat(&false));
        let kinds = row.kinds.iter().zip(is_text).filter(|pair| !pair.1).map(|pair| *pair.0);
        Row { start: row.start, kinds: kinds.collect() }
    }

    /// Whether a row just above the data belongs to it.
    fn may_be_data(&self, row: &Row, has_text: bool, follows_header: bool) -> bool {
        let is_aligned = row.kinds.len() == self.is_text.len();
        let has_blanks = self.sample.syntax.delimiter == Delimiter::BLANKS;
        let numbers = self.numeric_part(row);
        let [integers, numeric, typos, words] =
            [CellKind::Integer, CellKind::Numeric, CellKind::Typo, CellKind::Word]
                .map(|kind| numbers.count(kind));
        if has_text && !is_aligned && !follows_header {
            false
        } else if words == 0 {
            // Several typos and nothing else are names such as `x10` or `5km`.
            typos < 2 || integers + numeric > 0 || follows_header
        } else if follows_header
            && (has_text || !has_blanks || numbers.kinds[0] == CellKind::Integer)
        {
            integers + numeric > 0 && (is_aligned || numbers.kinds[0] == CellKind::Integer)
        } else {
            // A title in words may hold a number or two, and blanks make cells of them.
            let is_shaped = is_aligned || numbers.kinds[0] == CellKind::Integer;
            is_shaped
                && integers + numeric + usize::from(!has_blanks) > words
                && !self.has_labels(row)
        }
    }

    /// Whether a name and then years, or a count from 0 or 1, may head the columns.
    fn has_labels(&self, row: &Row) -> bool {
        let cells = Scanner::new(&self.sample.syntax, self.sample.text, row.start, 0);
        let label = |cell: Cell| str::from_utf8(cell.content(self.sample.text)).ok()?.parse().ok();
        let labels: Vec<usize> = cells.take(row.kinds.len()).filter_map(label).collect();
        let counts_from =
            |first| labels.len() > 1 && labels.iter().zip(first..).all(|(a, b)| *a == b);
        let are_years = !labels.is_empty() && labels.iter().all(|year| (1800..2200).contains(year));
        row.kinds[0] != CellKind::Integer && (are_years || counts_from(0) || counts_from(1))
    }
}

/// A line that may name the columns.
#[derive(Clone)]
pub(crate) struct Names {
    pub(crate) names: Vec<String>,
    pub(crate) is_comment: bool,
}

impl Names {
    /// Reads the line that starts at `start`. If the table has `one_column`, blanks do not split
    /// it.
    pub(crate) fn at(syntax: &Syntax, text: &[u8], start: usize, one_column: bool) -> Self {
        let first = syntax.skip_padding(text, after_bom(text, start));
        let marks = text[first..].iter().take_while(|byte| b"#%".contains(byte)).count();
        let line = &text[first + marks..line_end(text, first)];
        let name = |bytes: &[u8]| unicode::decode(bytes).trim().replace("\"\"", "\"");

        // A name in quotes may go on in the next line.
        let is_open = line.iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
        let row = if is_open { &text[first + marks..] } else { line };
        let cells = Scanner::new(syntax, row, 0, 0).enumerate();
        let cells = cells.take_while(|(index, cell)| cell.column == *index);
        let mut names: Vec<_> = cells.map(|(_, cell)| name(cell.content(row))).collect();
        if one_column && names.len() > 1 && syntax.delimiter == Delimiter::BLANKS {
            names = vec![name(line)];
        }
        names.truncate(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
        Self { names, is_comment: marks > 0 }
    }

    /// Reads the last lines of `header`, the nearest to the data first.
    pub(crate) fn all(syntax: &Syntax, header: &[u8], one_column: bool) -> Vec<Self> {
        let next = |&start: &usize| Some(next_line(header, start)).filter(|&at| at < header.len());
        let starts: Vec<usize> = std::iter::successors(Some(0), next).collect();
        starts.iter().rev().take(32).map(|&at| Self::at(syntax, header, at, one_column)).collect()
    }

    /// The columns that are called `wanted`: in just that letter case if there are any, or else in
    /// any.
    pub(crate) fn find(&self, wanted: &str) -> Vec<usize> {
        let columns = |matches: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&column| matches(&self.names[column])).collect()
        };
        let (exact, wanted_lower) = (columns(&|name| name == wanted), wanted.to_lowercase());
        if exact.is_empty() { columns(&|name| name.to_lowercase() == wanted_lower) } else { exact }
    }
}
