//! Where a table's data starts, and which line before it names the columns.
//!
//! A line is left to the data whenever it may be data with a fault, so that the fault is reported.

use CellKind::{Empty, Integer, Numeric, Typo, Word};

use super::{CellKind, Sample, SampleRow};
use crate::text::{Syntax, line_end, next_line};

/// The lines before the data.
#[derive(Default)]
pub(crate) struct Head {
    pub(crate) length: usize,
    /// How many rows of the sample are among them.
    pub(crate) rows: usize,
    /// Where the line starts that names the columns, and that line without its line end.
    pub(crate) names_start: Option<usize>,
    pub(crate) header: Vec<u8>,
    pub(crate) names: Vec<String>,
    /// Whether that line is a comment.
    pub(crate) is_comment: bool,
    /// Where a line starts that was a close call.
    pub(crate) doubt: Option<usize>,
}

/// Finds the head among some rows, in which integers are what data is made of.
pub(super) struct HeadFinder<'a> {
    sample: &'a Sample<'a>,
    rows: &'a [SampleRow],
    /// For each column of a usual row, whether it mostly holds something else.
    pub(super) is_text: Vec<bool>,
    /// Whether the rows are [those of values](Sample::rows_of_values).
    takes_values: bool,
}

impl<'a> HeadFinder<'a> {
    /// The shape of the table is judged by the rows that hold integers.
    pub(super) fn for_integers(sample: &'a Sample) -> Self {
        let mut balances = vec![0_i64; sample.usual_width()];
        for row in sample.rows.iter().filter(|row| row.has_integer()) {
            for (balance, kind) in balances.iter_mut().zip(&row.kinds) {
                *balance += if kind.is_data() { 1 } else { -1 };
            }
        }
        let is_text = balances.into_iter().map(|balance| balance < 0).collect();
        Self { sample, rows: &sample.rows, is_text, takes_values: false }
    }

    pub(super) fn for_values(sample: &'a Sample, rows: &'a [SampleRow]) -> Self {
        let is_text =
            sample.value_columns(rows).into_iter().map(|has_values| !has_values).collect();
        Self { sample, rows, is_text, takes_values: true }
    }

    /// The head, which is all that comes before the sample if that `is_known`.
    pub(super) fn find(&self, is_known: bool) -> Head {
        let (text, syntax) = (self.sample.excerpt.text, self.sample.syntax());
        let count = if is_known { 0 } else { self.first_row().unwrap_or(0) };
        let (above, rows) = self.rows.split_at(count);
        let length = match (above, rows) {
            (_, [row, ..]) => row.range.start,
            ([.., row], []) => row.range.end,
            ([], []) => self.sample.excerpt.start,
        };
        // Rows may end in a delimiter that the header lacks, or the other way round.
        let data = rows.iter().filter(|row| !self.takes_values || row.kinds.len() == syntax.width);
        let filled = |row: &SampleRow| row.kinds.len() - usize::from(row.kinds.ends_with(&[Empty]));
        let fewest = data.clone().map(filled).min().unwrap_or(0);
        let most = data.map(|row| row.kinds.len()).max().filter(|_| !self.sample.is_cut);
        let blank = last_lines(&text[..length]).find(|&start| line_end(text, start) == start);
        let candidate = |start: usize| {
            let header = syntax.first_line(&text[start..length]);
            let (names, is_comment) =
                (syntax.names(header), self.sample.grammar.is_comment(text, start));
            let filled = names.iter().filter(|name| !name.is_empty()).count();
            let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
            let fits = names.len() >= fewest
                && 2 * filled >= fewest.max(1)
                && most.is_none_or(|most| named <= most);
            // A blank line follows titles, units follow names, and the last comment is most likely about the data.
            let rank = (
                !is_comment,
                filled,
                Some(start) > blank,
                if is_comment { start } else { length - start },
            );
            let head = Head {
                names_start: Some(start),
                header: header.into(),
                names,
                is_comment,
                ..Head::default()
            };
            fits.then_some((rank, head))
        };
        let best = last_lines(&text[..length]).filter_map(candidate).max_by_key(|(rank, _)| *rank);
        let head = best.map(|(_, head)| head).unwrap_or_default();

        let start = |row: &SampleRow| row.range.start;
        let below_names = above
            .iter()
            .find(|row| !head.is_comment && head.names_start.is_some_and(|at| at < start(row)));
        // A word before a number makes one more cell, where blanks separate.
        let is_like_data = |row: &&SampleRow| {
            let has_numbers = row.count(Integer) + row.count(Numeric) > 0
                || !self.is_text.contains(&false)
                || (self.takes_values && text[start(row)].is_ascii_digit());
            has_numbers && most.is_some_and(|most| (most..=most + 1).contains(&row.kinds.len()))
        };
        Head {
            length,
            rows: count,
            doubt: below_names.or(above.last().filter(is_like_data)).map(start),
            ..head
        }
    }

    /// The index of the first row of data.
    fn first_row(&self) -> Option<usize> {
        let (rows, width) = (self.rows, self.is_text.len());
        let has_delimiter =
            ![Syntax::BLANKS, Syntax::NONE].contains(&self.sample.syntax().delimiter);
        if self.takes_values && !self.is_text.contains(&false) {
            // Words under words: only its place marks a header, and only in a table with delimiters.
            let is_full =
                |row: &SampleRow| row.kinds.len() >= width && 2 * row.count(Empty) <= width;
            return rows
                .iter()
                .position(is_full)
                .filter(|_| has_delimiter)
                .map(|header| header + 1);
        } else if let [only] = rows
            && has_delimiter
            && only.count(Word) > 1
            && only.kinds.iter().all(|kind| matches!(kind, Word | Typo | Empty))
            && !self.sample.excerpt.text.windows(2).any(|pair| pair == b", ")
        {
            return Some(1);
        }
        let has_text = self.is_text.contains(&true);
        let is_sound = |row: &SampleRow| {
            self.numeric_part(row).is_clean() && (!has_text || row.kinds.len() >= width)
        };
        let Some(mut first) = rows.iter().position(is_sound) else {
            return rows.iter().position(|row| {
                row.count(Word) == 0 || row.has_integer() || row.count(Numeric) > 0
            });
        };
        let is_header =
            |row: &SampleRow| row.kinds.len() == width && !row.has_integer() && row.count(Word) > 0;
        let header = rows[..first].iter().position(is_header);
        while first > 0
            && self.may_be_data(&rows[first - 1], has_text, header.is_some_and(|at| at + 1 < first))
        {
            first -= 1;
        }
        // Beside a name for a column of labels, three years or more name the columns.
        let has_years =
            self.takes_values && has_text && header.is_none() && rows[first].count(Integer) >= 3;
        Some(first + usize::from(has_years && self.has_labels(&rows[first])))
    }

    /// A row without its cells in columns of text.
    fn numeric_part(&self, row: &SampleRow) -> SampleRow {
        let is_past_the_table = self.takes_values;
        let is_text = self.is_text.iter().chain(std::iter::repeat(&is_past_the_table));
        row.with_kinds(
            row.kinds.iter().zip(is_text).filter(|pair| !pair.1).map(|pair| *pair.0).collect(),
        )
    }

    /// Whether a row just above the data belongs to it.
    fn may_be_data(&self, row: &SampleRow, has_text: bool, follows_header: bool) -> bool {
        let is_aligned = row.kinds.len() == self.is_text.len();
        let has_blanks = [Syntax::BLANKS, Syntax::NONE].contains(&self.sample.syntax().delimiter);
        let numbers = self.numeric_part(row);
        let [integers, numeric, typos, words] =
            [Integer, Numeric, Typo, Word].map(|kind| numbers.count(kind));
        if has_text && !is_aligned && !follows_header {
            false
        } else if words == 0 && self.takes_values {
            // A title may be padded to the table's width.
            integers > 0
                || (follows_header && is_aligned)
                || row.kinds.iter().skip(1).any(|&kind| kind != Empty)
                || row.count(Word) == 0
        } else if words == 0 {
            // Several typos and nothing else are names such as `x10` or `5km`.
            typos < 2 || integers + numeric > 0 || follows_header
        } else if follows_header && (has_text || !has_blanks || numbers.kinds[0] == Integer) {
            integers + numeric > 0 && (is_aligned || numbers.kinds[0] == Integer)
        } else {
            // A title in words may hold a number or two, and blanks make cells of them.
            let is_shaped = is_aligned || numbers.kinds[0] == Integer;
            is_shaped
                && integers + numeric + usize::from(!has_blanks) > words
                && !self.has_labels(row)
        }
    }

    /// Whether a name and then years, or a count from 0 or 1, may head the columns.
    fn has_labels(&self, row: &SampleRow) -> bool {
        let cells = self.sample.syntax().names(self.sample.line(row));
        let labels = Vec::from_iter(cells.iter().filter_map(|cell| cell.parse::<usize>().ok()));
        let counts_from =
            |first| labels.len() > 1 && labels.iter().zip(first..).all(|(a, b)| *a == b);
        let are_years = !labels.is_empty() && labels.iter().all(|year| (1800..2200).contains(year));
        let are_all = !self.takes_values || labels.len() == row.count(Integer);
        row.kinds[0] != Integer && are_all && (are_years || counts_from(0) || counts_from(1))
    }
}

/// Where the last lines of a head start, the nearest to the data first. Names are looked for in no others.
pub(crate) fn last_lines(head: &[u8]) -> impl Iterator<Item = usize> {
    const MAX_LINES: usize = 64;

    let next = |&start: &usize| Some(next_line(head, start));
    let starts = std::iter::successors(Some(0), next).take_while(|&start| start < head.len());
    Vec::from_iter(starts).into_iter().rev().take(MAX_LINES)
}
