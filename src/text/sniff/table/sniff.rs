//! Finds the delimiter and the columns of any table, from a few stretches of its lines.

use super::TableDialect;
use super::header::{self, Head};
use crate::text::Row;
use crate::text::integers::{Encoding, LineColumn};
use crate::text::sniff::number::{self, Parsed};
use crate::text::sniff::sniffer::declared_delimiter;
use crate::text::sniff::{TextOptions, count_lines, is_line_end, next_line};
use crate::text::table::{MAX_WIDTH, Preface, Rows, Syntax, Value};
use std::ops::Range;

/// The lines of a sample come from this many places, so that no preamble makes up all of them.
const PLACES: usize = 4;
const LINES_PER_PLACE: usize = 48;

/// The most cells that are read as values, for each delimiter.
const MAX_READ: usize = 256;

/// The delimiters that are found unaided. Later ones are less often part of a cell, so they win ties.
const DELIMITERS: [u8; 6] = [Syntax::BLANKS, Syntax::NONE, b',', b'|', b';', b'\t'];

/// A delimiter suits a text if at least this share of its rows have one width.
const MIN_REGULAR_SHARE: f32 = 0.5;

/// How much it adds to a delimiter's score if all the cells are values, and if it is later in the list.
/// The score is otherwise the share of regular rows.
const VALUE_WEIGHT: f32 = 0.5;
const ORDER_WEIGHT: f32 = 0.02;

/// Some lines of a text, cut by one delimiter.
pub(crate) struct Sample<'a> {
    text: &'a [u8],
    pub(crate) syntax: Syntax,
    /// The cells of each line that is no remark.
    rows: Vec<Vec<Range<usize>>>,
}

impl<'a> Sample<'a> {
    fn new(text: &'a [u8], syntax: Syntax) -> Self {
        let (mut reader, mut rows) = (Rows::new(text, &syntax), Vec::new());
        while let Some(Row { edges, .. }) = reader.next() {
            let cells =
                Vec::from_iter(edges.windows(2).map(|pair| pair[0] as usize..pair[1] as usize));
            if !syntax.is_remark(&text[cells[0].start..cells[cells.len() - 1].end], cells.len()) {
                rows.push(cells);
            }
        }
        Self { text, syntax, rows }
    }

    /// Reads a text with a delimiter, and takes the commonest width of its rows for the table's.
    fn with_delimiter(text: &'a [u8], delimiter: u8) -> Self {
        let mut sample = Self::new(text, Syntax::new(delimiter, 0));
        let mut widths = Vec::from_iter(sample.rows.iter().map(Vec::len));
        widths.sort_unstable();
        let usual = widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap_or(&[1]);
        // Where lines end in a message, the columns are those that nearly all lines have.
        let is_ragged = delimiter == Syntax::BLANKS && 4 * usual.len() < 3 * widths.len();
        sample.syntax.width = if is_ragged { widths[widths.len() / 16] } else { usual[0] };
        sample
    }

    /// The rows that fit the table.
    fn regular(&self) -> impl DoubleEndedIterator<Item = &[Range<usize>]> {
        let width = self.syntax.width;
        self.rows.iter().filter(|row| self.syntax.fits(row.len())).map(move |row| &row[..width])
    }

    fn value(&self, cell: &Range<usize>) -> Value {
        Value::of(&self.syntax.content(&self.text[cell.clone()]))
    }

    /// For each column, whether it holds more values than words.
    pub(crate) fn has_values(&self) -> Vec<bool> {
        let mut balances = vec![0; self.syntax.width];
        let rows = Vec::from_iter(self.regular());
        for row in rows.iter().rev().step_by(rows.len().div_ceil(LINES_PER_PLACE / 2).max(1)) {
            for (balance, cell) in balances.iter_mut().zip(*row) {
                *balance += match self.value(cell) {
                    Value::Gap => 0,
                    Value::Text => -1,
                    _ => 1,
                };
            }
        }
        // With one row of data, a header weighs as much.
        let is_short = rows.len() <= 2;
        let last = rows.last().copied().unwrap_or_default();
        let has_value = |column: usize| {
            last.get(column)
                .is_some_and(|cell| !matches!(self.value(cell), Value::Text | Value::Gap))
        };
        (0..balances.len())
            .map(|column| balances[column] > 0 || (is_short && has_value(column)))
            .collect()
    }

    /// Whether nearly all rows have the table's width, and do not all start with an empty cell.
    fn is_even(&self) -> bool {
        let is_indented = self.regular().all(|row| self.value(&row[0]) == Value::Gap);
        8 * self.regular().count() >= 7 * self.rows.len() && !is_indented
    }

    /// Whether every row ends in an empty cell.
    pub(crate) fn is_last_empty(&self) -> bool {
        let mut cells = self.regular().filter_map(<[_]>::last);
        cells.all(|cell| self.syntax.content(&self.text[cell.clone()]).is_empty())
    }

    /// How well the delimiter suits the text, if it does.
    fn score(&self) -> Option<f32> {
        let Syntax { delimiter, width, .. } = self.syntax;
        let exact = self.rows.iter().filter(|row| row.len() == width).count() as f32
            / self.rows.len() as f32;
        let cells = self.regular().rev().flatten().take(MAX_READ);
        let (mut values, mut words) = (0, 0);
        for value in cells.map(|cell| self.value(cell)).filter(|value| *value != Value::Gap) {
            *if value == Value::Text { &mut words } else { &mut values } += 1;
        }
        let value_share = values as f32 / (values + words).max(1) as f32;
        let regular = match delimiter {
            // Every line is one cell, which says nothing unless they are values.
            Syntax::NONE => value_share * MIN_REGULAR_SHARE.max(value_share),
            _ if width == 1 || width > MAX_WIDTH => return None,
            Syntax::BLANKS if self.has_values().contains(&true) => exact.max(MIN_REGULAR_SHARE),
            _ => exact,
        };
        (regular >= MIN_REGULAR_SHARE).then_some(regular + VALUE_WEIGHT * value_share)
    }

    /// The table's syntax with fixed widths, if its columns are aligned.
    fn aligned(&self) -> Option<Syntax> {
        /// Fewer rows are aligned by chance.
        const MIN_ROWS: usize = 3;

        let line = |row: &Vec<Range<usize>>| {
            self.text[row[0].start..row[row.len() - 1].end].trim_ascii_end()
        };
        // Titles and names need not keep to the columns.
        let has_values = |row: &&Vec<Range<usize>>| {
            let values = row.iter().filter(|cell| !matches!(self.value(cell), Value::Text)).count();
            values > 0 && (2 * values >= row.len() || row.len() >= self.syntax.width)
        };
        let lines = Vec::from_iter(self.rows.iter().skip_while(|row| !has_values(row)).map(line));
        let is_padded = |line: &&[u8]| line.windows(2).any(|pair| pair == b"  ");
        if lines.len() < MIN_ROWS || !lines.iter().any(is_padded) || self.text.contains(&b'\t') {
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
        // If blanks give every row more cells, those are columns too, which are just not aligned.
        let width = cuts.len() + 1;
        let is_regular = 16 * self.rows.iter().filter(|row| row.len() == self.syntax.width).count()
            >= 15 * lines.len();
        let has_more = self.syntax.width > width
            && (is_regular || self.has_values()[width..].iter().all(|&has| has));
        (width > 1 && width <= MAX_WIDTH && !has_more).then_some(Syntax {
            delimiter: Syntax::BLANKS,
            width,
            cuts,
        })
    }
}

/// Where the whole lines of comment end that start at `at`.
pub(crate) fn after_comments(text: &[u8], mut at: usize) -> usize {
    while matches!(text[at..], [b'#' | b'%', b' ' | b'#' | b'%', ..])
        && is_line_end(text[next_line(text, at) - 1])
    {
        at = next_line(text, at);
    }
    at
}

/// Whole lines from several places of a text. A last line without an end is left out, if there are others.
fn excerpt(text: &[u8]) -> Vec<u8> {
    /// The most bytes from one place, give or take a line.
    const MAX_BYTES: usize = 1 << 15;
    /// The places lie within this many bytes of the first line that is no comment, as another table may
    /// come later.
    const REACH: usize = 1 << 17;

    let text =
        &text[..text.iter().rposition(|&byte| is_line_end(byte)).map_or(text.len(), |at| at + 1)];
    let first = after_comments(text, 0);
    let (mut lines, mut done) = (Vec::new(), first);
    for place in 0..PLACES {
        let wanted = first + place * (REACH.min(text.len() - first) / PLACES);
        let start = if wanted <= done { done } else { next_line(text, wanted) };
        done = start;
        for _ in 0..LINES_PER_PLACE {
            if done < text.len() && done - start < MAX_BYTES {
                done = next_line(text, done);
            }
        }
        lines.extend_from_slice(&text[start..done]);
    }
    lines
}

/// The syntax that suits some lines best. Without any, each line is a cell.
fn best_sample(lines: &[u8], delimiter: Option<u8>) -> Sample<'_> {
    let seen = DELIMITERS.into_iter().filter(|byte| match *byte {
        Syntax::BLANKS => lines.contains(byte) || lines.contains(&b'\t'),
        _ => *byte == Syntax::NONE || lines.contains(byte),
    });
    let scored =
        seen.filter(|_| delimiter.is_none()).zip(0_u8..).filter_map(|(delimiter, place)| {
            let sample = Sample::with_delimiter(lines, delimiter);
            Some((sample.score()? + ORDER_WEIGHT * f32::from(place), sample))
        });
    let mut scored = Vec::from_iter(scored);
    // Tabs that cut the rows evenly are the delimiter, whatever the spaces between them would give.
    if scored.last().is_some_and(|(_, it)| it.syntax.delimiter == b'\t' && it.is_even()) {
        scored.retain(|(_, sample)| sample.syntax.delimiter != Syntax::BLANKS);
    }
    let best = scored.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, sample)| sample);
    let sample =
        best.unwrap_or_else(|| Sample::with_delimiter(lines, delimiter.unwrap_or(Syntax::NONE)));
    match sample.syntax.delimiter {
        _ if sample.syntax.width > MAX_WIDTH => Sample::new(lines, Syntax::new(Syntax::NONE, 1)),
        Syntax::BLANKS if delimiter.is_none() => {
            sample.aligned().map_or(sample, |fixed| Sample::new(lines, fixed))
        }
        _ => sample,
    }
}

impl TableDialect {
    /// Learns the dialect of a text that comes after so many lines. The length of its `head`, which is the
    /// titles and the header, may be known.
    pub(crate) fn sniff(
        text: &[u8],
        encoding: Encoding,
        lines: u64,
        options: &TextOptions,
        head: Option<usize>,
    ) -> Self {
        let declared = declared_delimiter(text).filter(|_| lines == 0);
        let skip =
            |count: u64| (0..count.min(text.len() as u64)).fold(0, |at, _| next_line(text, at));
        let head = head.or(options.header_lines.map(skip));
        let start = head.unwrap_or(skip(declared.is_some().into()));
        let excerpt = excerpt(&text[start..]);
        let sample = best_sample(&excerpt, options.delimiter.or(declared).map(|given| given.0));

        let Head { length, names, is_guessed, units } = header::find(text, &sample, start, head);
        let syntax = sample.syntax;
        let header = names.map(|start| syntax.first_line(&text[start..length]).to_vec());
        let starts_like_number =
            |name: &String| name.starts_with(|each: char| each.is_ascii_digit());
        let is_guessed = is_guessed
            || header.iter().any(|line| syntax.names(line).iter().any(starts_like_number));
        let mut non_integer = first_non_integer(&text[length..], &syntax);
        non_integer.line += lines + count_lines(&text[..length]);
        let preface =
            Preface { encoding, syntax: Some(syntax), lines, non_integer, head: length, names };
        Self {
            preface,
            header: header.unwrap_or_default(),
            doubtful_line: units.or(names.filter(|_| is_guessed)),
            is_stated: options.delimiter.is_some(),
        }
    }
}

/// Where the first cell is that no table of integers may hold, or else the first cell.
fn first_non_integer(text: &[u8], syntax: &Syntax) -> LineColumn {
    /// Twice what a text is first tried with as integers.
    const SEARCHED: usize = 1 << 17;

    let text = &text[..text.len().min(SEARCHED)];
    let (mut rows, mut line) = (Rows::new(text, syntax), 1);
    while let Some(Row { edges, inner_lines, .. }) = rows.next() {
        let is_other = |pair: &[u32]| match number::read(
            syntax.content(&text[pair[0] as usize..pair[1] as usize]).trim_ascii(),
            false,
        ) {
            Parsed::Whole(number) => {
                !(i128::from(i64::MIN)..=u64::MAX.into()).contains(&number.value)
            }
            parsed => parsed != Parsed::Gap,
        };
        let cells = edges.len() - 1;
        if !syntax.is_remark(&text[edges[0] as usize..edges[cells] as usize], cells)
            && let Some(column) = edges.windows(2).position(is_other)
        {
            return LineColumn { line, column: column as u64 + 1 };
        }
        line += 1 + u64::from(inner_lines);
    }
    LineColumn { line: 1, column: 1 }
}

/// Whether the lines that have come of a live text end in data, and not in titles of data to come.
pub(crate) fn has_rows(text: &[u8]) -> bool {
    /// No more titles than this are waited for.
    const MAX_TITLES: usize = 16;

    let Some(end) = text.iter().rposition(|&byte| is_line_end(byte)) else { return false };
    let excerpt = excerpt(&text[..=end]);
    let sample = best_sample(&excerpt, None);
    let Some(last) = sample.rows.last() else { return false };
    let count =
        |wanted: fn(Value) -> bool| last.iter().filter(|cell| wanted(sample.value(cell))).count();
    let (values, words) = (
        count(|value| !matches!(value, Value::Text | Value::Gap)),
        count(|value| value == Value::Text),
    );
    // A title in words may hold a number, and a header is followed by a line of its own width.
    let has_digit = excerpt[last[0].start..].iter().any(u8::is_ascii_digit);
    let is_like_others =
        sample.rows.iter().rev().take_while(|row| row.len() == last.len()).count() >= 3;
    values > words
        || (values > 0 && sample.syntax.delimiter != Syntax::BLANKS)
        || (has_digit && is_like_others)
        || sample.rows.len() > MAX_TITLES
}
