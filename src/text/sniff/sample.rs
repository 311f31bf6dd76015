//! The first rows of a text, seen only as kinds of cell; and the delimiter that suits them best.

use super::number::{self, Parsed};
use super::scanner::Scanner;
use super::syntax::{Syntax, is_spreadsheet_mark};
use super::{Delimiter, unicode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellKind {
    Integer,
    Empty,
    /// `NA` and its like.
    Missing,
    /// Meant as a number, but no integer: `1.5`, `(12)`, `inf`.
    Numeric,
    /// An integer but for a stray letter or so: `12o`. A name may look like that too.
    Typo,
    Word,
}

impl CellKind {
    fn of(cell: &[u8], quoted: bool, thousands: bool) -> Self {
        match number::read(cell, thousands) {
            Parsed::Whole(number) if number.value.unsigned_abs() >> 64 == 0 => Self::Integer,
            Parsed::Whole(_) | Parsed::Fraction => Self::Numeric,
            Parsed::Gap if cell.is_empty() && !quoted => Self::Empty,
            Parsed::Gap => Self::Missing,
            Parsed::Junk if is_spreadsheet_mark(cell) => Self::Numeric,
            Parsed::Junk => Self::of_junk(&unicode::decode(cell)),
        }
    }

    fn of_junk(cell: &str) -> Self {
        let count = |wanted: fn(char) -> bool| cell.chars().filter(|&each| wanted(each)).count();
        let (digits, letters) = (count(char::is_numeric), count(char::is_alphabetic));
        let is_date = count(|each| matches!(each, '-' | '/' | ':')) >= 2 && digits >= 6;
        let core = cell.trim_start_matches(|each: char| !each.is_alphanumeric());
        let typos = match core.chars().next() {
            Some(first) if first.is_numeric() => 3,
            Some('l' | 'I' | 'o' | 'O') => 1,
            _ => usize::from(digits >= 2),
        };
        match letters {
            _ if ["inf", "infinity"].iter().any(|word| core.eq_ignore_ascii_case(word)) => {
                Self::Numeric
            }
            _ if digits == 0 || is_date => Self::Word,
            0 => Self::Numeric,
            _ if letters <= typos => Self::Typo,
            _ => Self::Word,
        }
    }

    /// Whether a table of integers may hold it.
    pub(crate) fn is_data(self) -> bool {
        matches!(self, Self::Integer | Self::Empty | Self::Missing)
    }
}

pub(crate) struct Row {
    pub(crate) start: usize,
    pub(crate) kinds: Vec<CellKind>,
}

impl Row {
    pub(crate) fn count(&self, kind: CellKind) -> usize {
        self.kinds.iter().filter(|&&each| each == kind).count()
    }

    pub(crate) fn has_integer(&self) -> bool {
        self.kinds.contains(&CellKind::Integer)
    }

    /// Whether it is a row of integers.
    pub(crate) fn is_clean(&self) -> bool {
        self.has_integer() && self.kinds.iter().all(|kind| kind.is_data())
    }
}

/// The part of a file that is sampled.
pub(crate) struct Excerpt<'a> {
    pub(crate) text: &'a [u8],
    /// Where its rows start.
    pub(crate) start: usize,
    /// Whether the file ends where the text does. If not, the text may stop anywhere.
    pub(crate) is_whole: bool,
}

pub(crate) struct Sample<'a> {
    pub(crate) text: &'a [u8],
    pub(crate) syntax: Syntax,
    pub(crate) rows: Vec<Row>,
    /// Whether the last row goes on past the sample.
    pub(crate) is_cut: bool,
}

impl<'a> Sample<'a> {
    pub(crate) fn new(
        syntax: Syntax,
        Excerpt { text, start, is_whole }: Excerpt<'a>,
        thousands: bool,
    ) -> Self {
        let mut rows: Vec<Row> = Vec::new();
        let mut scanner = Scanner::new(&syntax, text, start, 0);
        let mut end = 0;
        while let Some(cell) = scanner.next() {
            let kind = CellKind::of(cell.content(text), cell.quoted, thousands);
            match rows.last_mut().filter(|_| cell.column > 0) {
                Some(row) => row.kinds.push(kind),
                None => rows.push(Row { start: scanner.row_start, kinds: vec![kind] }),
            }
            end = cell.after;
        }

        // Part of a row would mislead, and is kept only where there is little else to go by.
        let mut is_cut = false;
        if !is_whole
            && super::line_end(text, end) == text.len()
            && let Some(mut part) = rows.pop()
        {
            part.kinds.pop();
            is_cut = part.count(CellKind::Integer)
                > rows.iter().map(|row| row.count(CellKind::Integer)).sum();
            rows.extend(is_cut.then_some(part));
        }
        Self { text, syntax, rows, is_cut }
    }

    /// How many cells were meant as data.
    pub(crate) fn data_cells(&self) -> usize {
        let kinds = self.rows.iter().flat_map(|row| &row.kinds);
        kinds
            .filter(|kind| {
                matches!(kind, CellKind::Integer | CellKind::Numeric | CellKind::Missing)
            })
            .count()
    }

    pub(crate) fn has_integer(&self) -> bool {
        self.rows.iter().any(Row::has_integer)
    }

    /// The commonest number of cells in a row, with ties going to the later row. Only rows with an
    /// integer count, if there are any.
    pub(crate) fn usual_width(&self) -> Option<usize> {
        let has_integer = self.has_integer();
        let rows = self.rows.iter().filter(|row| row.has_integer() || !has_integer);
        let widths = rows.map(|row| row.kinds.len());
        let mut tally = vec![0_usize; widths.clone().max()? + 1];
        widths.clone().for_each(|width| tally[width] += 1);
        widths.max_by_key(|&width| tally[width])
    }

    /// How well the delimiter suits the text, as something to maximise.
    pub(crate) fn score(&self) -> impl Ord + use<> {
        let delimiter = self.syntax.delimiter;
        let rows =
            |wanted: &dyn Fn(&Row) -> bool| self.rows.iter().filter(|row| wanted(row)).count();
        let numeric = rows(&|row| row.kinds.iter().any(|&kind| kind != CellKind::Word));
        let clean = rows(&Row::is_clean);

        // Tabs before the first cell of every row indent it.
        let indents = delimiter == Delimiter::TAB
            && rows(&|row| row.is_clean() && row.kinds[0] == CellKind::Empty) == clean
            && rows(&|row| !row.is_clean() && row.kinds.len() > 1) == 0
            && clean > 0;
        let width = self.usual_width().unwrap_or(0);
        let aligned = rows(&|row| row.kinds.len() == width);
        let splits = delimiter != Delimiter::BLANKS
            && !indents
            && ((width > 1 && 2 * aligned >= numeric)
                || rows(&|row| row.is_clean() && row.kinds.len() > 1) > 0);
        let is_table_of_integers = 2 * clean > numeric;
        (
            if is_table_of_integers { clean } else { 0 },
            self.has_integer(),
            splits,
            if splits { aligned } else { 0 },
            !splits && delimiter == Delimiter::BLANKS,
        )
    }

    /// Whether there is just one row, which may be the names of a table that has no data.
    pub(crate) fn is_bare_header(&self) -> bool {
        self.syntax.delimiter != Delimiter::BLANKS
            && matches!(&self.rows[..], [row] if row.count(CellKind::Word) > 1 && self.data_cells() == 0)
    }
}
