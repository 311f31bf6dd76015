//! The first rows of a text, seen only as kinds of cell; and how well a delimiter suits them.

use std::ops::Range;

use crate::text::value::{Numeral, Value, is_gap};
use crate::text::{DataCells, Grammar, Syntax, decode, is_spreadsheet_mark, line_end};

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
    /// The kind of a cell among integers, and whether it is a number or a time.
    fn of(cell: &[u8], quoted: bool, thousands: bool) -> (Self, bool) {
        let unsigned = cell.strip_prefix(b"-").unwrap_or(cell);
        match unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count()) {
            (whole, []) if (1..=18).contains(&whole.len()) => return (Self::Integer, true),
            (_, [b'.', fraction @ .., b'1'..=b'9']) if fraction.iter().all(u8::is_ascii_digit) => {
                return (Self::Numeric, true);
            }
            _ => {}
        }
        match Numeral::plain(cell, thousands).map(|numeral| numeral.whole_value()) {
            Some(Some(value)) if value.unsigned_abs() >> 64 == 0 => (Self::Integer, true),
            Some(_) => (Self::Numeric, true),
            None if cell.is_empty() && !quoted => (Self::Empty, false),
            None if is_gap(cell) => (Self::Missing, false),
            None if is_spreadsheet_mark(cell) => (Self::Numeric, false),
            None => (Self::of_junk(cell), Value::of(cell).is_present()),
        }
    }

    fn of_junk(bytes: &[u8]) -> Self {
        /// The start of a longer cell says enough.
        const LOOKED_AT: usize = 64;

        let cell = decode(bytes);
        let (mut digits, mut letters, mut marks) = (0, 0, 0);
        for each in cell.chars().take(LOOKED_AT) {
            digits += usize::from(each.is_numeric());
            letters += usize::from(each.is_alphabetic());
            marks += usize::from(matches!(each, '-' | '/' | ':'));
        }
        let is_date = marks >= 2 && digits >= 6;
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

pub(crate) struct SampleRow {
    pub(crate) range: Range<usize>,
    /// How many cells it has, counting the words of a comment.
    width: usize,
    pub(crate) kinds: Vec<CellKind>,
}

impl SampleRow {
    pub(crate) fn count(&self, kind: CellKind) -> usize {
        self.kinds.iter().filter(|&&each| each == kind).count()
    }

    pub(crate) fn has_integer(&self) -> bool {
        self.kinds.contains(&CellKind::Integer)
    }

    /// Whether it holds nothing but integers and gaps.
    pub(crate) fn is_data(&self) -> bool {
        self.kinds.iter().all(|kind| kind.is_data())
    }

    /// Whether it is a row of integers.
    pub(crate) fn is_clean(&self) -> bool {
        self.has_integer() && self.is_data()
    }

    pub(super) fn with_kinds(&self, kinds: Vec<CellKind>) -> Self {
        Self { range: self.range.clone(), width: self.width, kinds }
    }
}

/// The part of a file that is sampled.
#[derive(Clone, Copy)]
pub(crate) struct Excerpt<'a> {
    pub(crate) text: &'a [u8],
    /// Where its rows start.
    pub(super) start: usize,
    /// Whether the file ends where the text does. If not, the text may stop anywhere.
    pub(super) is_whole: bool,
    /// Whether a comma within a number groups its thousands.
    pub(crate) thousands: bool,
}

/// An excerpt, read with one grammar. The width in its syntax is that of most rows.
pub(crate) struct Sample<'a> {
    pub(crate) excerpt: Excerpt<'a>,
    pub(crate) grammar: Grammar,
    pub(crate) rows: Vec<SampleRow>,
    /// For each cell of those in turn, whether it is a number or a time.
    values: Vec<bool>,
    /// Whether the last row goes on past the sample.
    pub(crate) is_cut: bool,
}

impl<'a> Sample<'a> {
    pub(super) fn new(excerpt: Excerpt<'a>, mut grammar: Grammar) -> Self {
        let (text, mut rows, mut values) =
            (grammar.blank(excerpt.text), Vec::<SampleRow>::new(), Vec::new());
        let mut cells = DataCells::new(&grammar, &text, excerpt.start);
        let mut end = 0;
        while let Some(cell) = cells.next() {
            if cell.column == 0 {
                let (range, width) = (cells.row().range(), cells.row().len());
                rows.push(SampleRow { range, width, kinds: Vec::with_capacity(width) });
            }
            let (kind, is_value) =
                CellKind::of(cell.content(&text), cell.quoted, excerpt.thousands);
            rows.last_mut().into_iter().for_each(|row| row.kinds.push(kind));
            values.push(is_value);
            end = cell.after;
        }

        // Part of a row would mislead, and is kept only where there is little else to go by.
        let mut is_cut = false;
        if !excerpt.is_whole
            && line_end(&text, end) == text.len()
            && let Some(mut part) = rows.pop()
        {
            part.kinds.pop();
            let earlier = rows.iter().map(|row| row.count(CellKind::Integer)).sum();
            is_cut = part.count(CellKind::Integer) > earlier;
            rows.extend(is_cut.then_some(part));
        }
        if grammar.syntax.cuts.is_empty() {
            let mut widths = Vec::from_iter(rows.iter().map(|row| row.width));
            let (usual, count) = commonest(widths.iter().copied()).unwrap_or((1, 0));
            // Where lines end in a message, the columns are those that nearly all lines have.
            let is_ragged = grammar.syntax.has_open_end() && 4 * count < 3 * widths.len();
            grammar.syntax.width =
                if is_ragged { *widths.select_nth_unstable(rows.len() / 16).1 } else { usual };
        }
        Self { excerpt, grammar, rows, values, is_cut }
    }

    pub(crate) fn syntax(&self) -> &Syntax {
        &self.grammar.syntax
    }

    pub(crate) fn line(&self, row: &SampleRow) -> &'a [u8] {
        self.excerpt.text[row.range.clone()].trim_ascii_end()
    }

    /// The rows as a table of any values sees them: each number or time counts as an integer, and all else
    /// but gaps as a word.
    pub(super) fn rows_of_values(&self) -> Vec<SampleRow> {
        let mut values = self.values.iter();
        let kind = |(&kind, &is_value): (&CellKind, &bool)| match kind {
            _ if is_value => CellKind::Integer,
            CellKind::Empty | CellKind::Missing => kind,
            _ => CellKind::Word,
        };
        self.rows
            .iter()
            .map(|row| row.with_kinds(row.kinds.iter().zip(&mut values).map(kind).collect()))
            .collect()
    }

    /// For each column, whether it holds as many values as words, in some `rows` of values.
    pub(super) fn value_columns(&self, rows: &[SampleRow]) -> Vec<bool> {
        let mut regular = rows.iter().filter(|row| self.syntax().fits(row.width)).peekable();
        let mut counts = vec![[0; 2]; self.syntax().width];
        // The first may be a header, which would outweigh a few rows.
        let first = regular.next().filter(|_| regular.peek().is_none());
        for row in first.into_iter().chain(regular) {
            for ([values, words], &kind) in counts.iter_mut().zip(&row.kinds) {
                *values += usize::from(kind == CellKind::Integer);
                *words += usize::from(kind == CellKind::Word);
            }
        }
        counts.into_iter().map(|[values, words]| values >= words.max(1)).collect()
    }

    fn count(&self, wanted: impl Fn(&SampleRow) -> bool) -> usize {
        self.rows.iter().filter(|row| wanted(row)).count()
    }

    /// How many rows have just the table's width.
    pub(super) fn even_rows(&self) -> usize {
        self.count(|row| row.width == self.syntax().width)
    }

    /// Whether it has too many even rows of something else for them to be the titles of so many of integers.
    pub(super) fn outnumbers(&self, integer_rows: usize) -> bool {
        const MAX_TITLES_PER_ROW: usize = 8;

        let Syntax { delimiter, width, .. } = *self.syntax();
        let others = self.count(|row| row.width == width && !row.is_data());
        delimiter != Syntax::BLANKS && width > 1 && others > MAX_TITLES_PER_ROW * integer_rows
    }

    /// The commonest number of cells in a row. Only rows with an integer count, if there are any.
    pub(super) fn usual_width(&self) -> usize {
        let has_integer = self.rows.iter().any(SampleRow::has_integer);
        let rows = self.rows.iter().filter(|row| row.has_integer() || !has_integer);
        commonest(rows.map(|row| row.kinds.len())).map_or(0, |(width, _)| width)
    }

    /// How well the delimiter suits the text as one of integers, if it is mostly that.
    pub(super) fn score_for_integers(&self) -> Option<(usize, bool, usize, bool)> {
        let delimiter = self.syntax().delimiter;
        let numeric = self.count(|row| row.kinds.iter().any(|&kind| kind != CellKind::Word));
        let clean = self.count(SampleRow::is_clean);
        (2 * clean > numeric).then_some(())?;

        // Tabs before the first cell of every row indent it.
        let indents = delimiter == b'\t'
            && self.count(|row| row.is_clean() && row.kinds[0] == CellKind::Empty) == clean
            && self.count(|row| !row.is_clean() && row.kinds.len() > 1) == 0;
        let width = self.usual_width();
        let aligned = self.count(|row| row.kinds.len() == width);
        let splits = delimiter != Syntax::BLANKS
            && !indents
            && ((width > 1 && 2 * aligned >= numeric)
                || self.count(|row| row.is_clean() && row.kinds.len() > 1) > 0);
        Some((clean, splits, if splits { aligned } else { 0 }, delimiter == Syntax::BLANKS))
    }

    /// How well it suits the text as any table, if it does: the share of rows that have one width, and
    /// half the share of cells that are values.
    pub(super) fn score(&self) -> Option<f32> {
        /// A delimiter suits a text if at least this share of its rows have one width.
        const MIN_EVEN: f32 = 0.5;

        let Syntax { delimiter, width, .. } = *self.syntax();
        let (rows, even) =
            (self.rows_of_values(), self.even_rows() as f32 / self.rows.len() as f32);
        let regular = || rows.iter().filter(|row| self.syntax().fits(row.width));
        let count = |kind| {
            regular().flat_map(|row| row.kinds.iter().take(width)).filter(|&&it| it == kind).count()
        };
        let (values, words) = (count(CellKind::Integer), count(CellKind::Word));
        let value_share = values as f32 / (values + words).max(1) as f32;
        let even = match delimiter {
            // Every line is one cell, which says nothing unless they are values.
            Syntax::NONE => value_share * MIN_EVEN.max(value_share),
            _ if width == 1 || width > Syntax::MAX_WIDTH => return None,
            Syntax::BLANKS if self.value_columns(&rows).contains(&true) => even.max(MIN_EVEN),
            _ => even,
        };
        // Tabs that cut the rows evenly, and do not just indent them, win whatever spaces lie between them.
        let has_tabs = delimiter == b'\t'
            && even >= 0.875
            && regular().any(|row| row.kinds.first() != Some(&CellKind::Empty));
        (even >= MIN_EVEN).then_some(even + if has_tabs { 1.0 } else { value_share / 2.0 })
    }

    /// The table's syntax with fixed widths, if its columns are aligned.
    pub(super) fn aligned(&self) -> Option<Syntax> {
        /// Fewer rows are aligned by chance.
        const MIN_ROWS: usize = 3;

        // Titles and names need not keep to the columns.
        let (rows, by_blanks) = (self.rows_of_values(), self.syntax().width);
        let is_title = |row: &&SampleRow| {
            let values = row.kinds.len() - row.count(CellKind::Word);
            values == 0 || (2 * values < row.width && row.width < by_blanks)
        };
        let lines = Vec::from_iter(rows.iter().skip_while(is_title).map(|row| self.line(row)));
        let is_padded = |line: &&[u8]| line.windows(2).any(|pair| pair == b"  ");
        if lines.len() < MIN_ROWS
            || !lines.iter().any(is_padded)
            || lines.iter().any(|line| line.contains(&b'\t'))
        {
            return None;
        }
        let mut filled = vec![0; lines.iter().map(|line| line.len()).max()?];
        for line in &lines {
            filled
                .iter_mut()
                .zip(*line)
                .for_each(|(count, &byte)| *count += usize::from(byte != b' '));
        }
        // A stray line or two may cross the gaps.
        let is_gap = |at: usize| filled[at] <= lines.len() / 64;
        let last = (0..filled.len()).rfind(|&at| !is_gap(at))?;
        let cuts = Vec::from_iter(
            (1..last).filter(|&at| is_gap(at) && !is_gap(at - 1)).map(|at| at as u32),
        );
        // If blanks give every row other cells, those are the columns, which are just not aligned.
        let width = cuts.len() + 1;
        let is_regular = 16 * self.even_rows() >= 15 * lines.len();
        let has_more = (is_regular && by_blanks != width)
            || (by_blanks > width && self.value_columns(&rows)[width..].iter().all(|&has| has));
        (width > 1 && width <= Syntax::MAX_WIDTH && !has_more).then_some(Syntax {
            delimiter: Syntax::BLANKS,
            width,
            cuts,
        })
    }
}

/// The commonest of some widths, with ties going to the later, and how often it occurs.
fn commonest(widths: impl Iterator<Item = usize> + Clone) -> Option<(usize, usize)> {
    let mut tally = vec![0; widths.clone().max()? + 1];
    widths.clone().for_each(|width| tally[width] += 1);
    widths.max_by_key(|&width| tally[width]).map(|width| (width, tally[width]))
}
