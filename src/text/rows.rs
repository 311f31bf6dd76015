//! Cuts a text into lines and cells.
//!
//! One pass with vectors finds the *marks*: the bytes that may end a cell or a line, and the quotes.
//! Only those are then looked at. The pass keeps just ahead of the rows that are asked for.

use std::borrow::Cow;
use std::ops::Range;

use super::Syntax;
use super::{is_line_end, without_bom};
use crate::kernel::{BLOCK, Scratch, Tier, list_ones, vectorised};

/// How many bytes are marked at first and after a leap, and how many at most as that doubles.
const FIRST_STEP: usize = 2 * BLOCK;
const LAST_STEP: usize = 32 * BLOCK;

pub(crate) struct Rows<'a> {
    text: &'a [u8],
    syntax: &'a Syntax,
    /// Those of the first `marked` bytes, and how many bytes are marked next.
    marks: Vec<u32>,
    marked: usize,
    step: usize,
    /// Those marks that are no delimiters.
    stops: Vec<u32>,
    /// The first mark and the first stop after the last row.
    next_mark: usize,
    next_stop: usize,
    /// Where the last row starts, and where each of its cells ends.
    edges: Vec<u32>,
    inner_lines: u32,
    has_open_quote: bool,
    /// A longer row is given in parts of so many cells, and all but the last part are unfinished.
    pub(crate) most_cells: usize,
    pub(crate) is_unfinished: bool,
}

/// A line, or several if quotes join them. A cell includes the delimiter or the line end after it; blanks
/// go with the cell that follows them.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    text: &'a [u8],
    syntax: &'a Syntax,
    /// Where it starts, and then where each of its cells ends.
    pub(crate) edges: &'a [u32],
    /// How many line ends lie within its quotes.
    pub(crate) inner_lines: u32,
    /// Whether a cell starts with a quote that more text might close.
    pub(crate) has_open_quote: bool,
}

impl<'a> Row<'a> {
    /// How many cells it has.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.edges.len() - 1
    }

    #[inline]
    pub(crate) fn range(&self) -> Range<usize> {
        self.edges[0] as usize..self.edges[self.len()] as usize
    }

    #[inline]
    pub(crate) fn line(&self) -> &'a [u8] {
        &self.text[self.range()]
    }

    /// A cell with all its punctuation, or nothing if the row is too short.
    #[inline]
    pub(crate) fn cell(&self, index: usize) -> &'a [u8] {
        match self.edges.get(index..) {
            Some(&[start, end, ..]) => &self.text[start as usize..end as usize],
            _ => &[],
        }
    }

    pub(crate) fn cells_from(&self, index: usize) -> &'a [u8] {
        &self.text[self.edges[index] as usize..self.range().end]
    }

    #[inline]
    pub(crate) fn content(&self, index: usize) -> Cow<'a, [u8]> {
        self.syntax.content(self.cell(index))
    }

    /// Whether it has nothing but blanks and delimiters.
    pub(crate) fn is_blank(&self) -> bool {
        let line = without_bom(self.line());
        line.iter().all(|&byte| byte <= b' ' || byte == self.syntax.delimiter)
    }

    #[inline]
    pub(crate) fn is_remark(&self) -> bool {
        self.syntax.is_remark(self.line(), self.len())
    }
}

impl<'a> Rows<'a> {
    /// `text` has under 2^32 bytes.
    pub(crate) fn new(text: &'a [u8], syntax: &'a Syntax) -> Self {
        Self {
            text,
            syntax,
            marks: Vec::new(),
            marked: 0,
            step: FIRST_STEP,
            stops: Vec::new(),
            next_mark: 0,
            next_stop: 0,
            edges: vec![0],
            inner_lines: 0,
            has_open_quote: false,
            most_cells: usize::MAX,
            is_unfinished: false,
        }
    }

    /// How many rows of the table's width there can be.
    pub(crate) fn most_rows(&mut self) -> usize {
        self.step = self.text.len();
        self.marks.reserve(self.step / 4);
        self.stops.reserve(self.step / 16);
        self.mark_more();
        self.marks.len() / self.syntax.width
    }

    /// Has the next row start at `at`, which is not before the start of the last.
    pub(crate) fn seek(&mut self, at: usize) {
        if at > self.marked || self.marks.len() > LAST_STEP {
            self.marks.clear();
            self.stops.clear();
            (self.marked, self.step) = (at, FIRST_STEP);
        }
        let first = |marks: &[u32]| marks.partition_point(|&mark| (mark as usize) < at);
        (self.next_mark, self.next_stop) = (first(&self.marks), first(&self.stops));
        self.edges.clear();
        self.edges.push(at as u32);
        self.is_unfinished = false;
    }

    /// The last row. It has no cells if there has been none since a [`seek`](Self::seek).
    #[inline]
    pub(crate) fn current(&self) -> Row<'_> {
        let Self { text, syntax, inner_lines, has_open_quote, .. } = *self;
        Row { text, syntax, edges: &self.edges, inner_lines, has_open_quote }
    }

    #[inline]
    fn mark(&mut self, index: usize) -> Option<u32> {
        while index >= self.marks.len() && self.marked < self.text.len() {
            self.mark_more();
        }
        self.marks.get(index).copied()
    }

    #[inline(never)]
    fn mark_more(&mut self) {
        let end = self.text.len().min(self.marked + self.step);
        find_marks(
            &self.text[..end],
            self.marked,
            self.syntax.delimiter,
            [&mut self.marks, &mut self.stops],
        );
        (self.marked, self.step) = (end, LAST_STEP.min(2 * self.step));
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Option<Row<'_>> {
        let start = *self.edges.last()?;
        if start as usize == self.text.len() {
            return None;
        }
        self.edges.clear();
        self.edges.push(start);
        (self.inner_lines, self.has_open_quote, self.is_unfinished) = (0, false, false);
        let has_blanks = self.syntax.delimiter == Syntax::BLANKS;
        let end = self.pass_plain_row(has_blanks).unwrap_or_else(|| self.pass_any_row(has_blanks));
        if has_blanks {
            self.end_row_of_blanks(end);
        } else {
            self.edges.push(end);
        }
        Some(self.current())
    }

    /// Adds the edges within a row of the table's width that has no quote, and returns its end.
    #[inline(always)]
    fn pass_plain_row(&mut self, has_blanks: bool) -> Option<u32> {
        let (&last, delimiters) =
            self.marks.get(self.next_mark..self.next_mark + self.syntax.width)?.split_last()?;
        let length = match self.text[last as usize..] {
            _ if self.stops.get(self.next_stop) != Some(&last) => return None,
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            _ => return None,
        };
        self.edges.extend(delimiters.iter().map(|mark| mark + u32::from(!has_blanks)));
        self.next_mark += delimiters.len() + length;
        self.next_stop += length;
        Some(last + length as u32)
    }

    /// The same for any row.
    fn pass_any_row(&mut self, has_blanks: bool) -> u32 {
        let (text, mut next) = (self.text, self.next_mark);
        let end = loop {
            let Some(mark) = self.mark(next) else { break text.len() as u32 };
            next += 1;
            match text[mark as usize] {
                b'\r' if text.get(mark as usize + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => break mark + 1,
                b'"' => next = self.pass_quoted(next),
                _ if self.edges.len() >= self.most_cells && mark as usize + 1 < text.len() => {
                    self.is_unfinished = true;
                    break mark + u32::from(!has_blanks);
                }
                _ => self.edges.push(mark + u32::from(!has_blanks)),
            }
        };
        self.next_mark = next;
        self.next_stop +=
            self.stops[self.next_stop..].iter().take_while(|&&stop| stop < end).count();
        end
    }

    /// The first mark after the quoted cell that the mark before `first` opens. A quote within a
    /// cell, or one that is not closed at the end of a cell, is a byte like any other.
    fn pass_quoted(&mut self, first: usize) -> usize {
        let (text, open) = (self.text, self.marks[first - 1] as usize);
        let delimiter = self.syntax.delimiter;
        let is_padding = |byte: &u8| is_blank(*byte) && *byte != delimiter;
        let before = &text[self.edges[self.edges.len() - 1] as usize..open];
        let is_in_comment = matches!(text[self.edges[0] as usize..], [b'#' | b'%', b' ', ..]);
        let opens = before.iter().rev().all(|&byte| is_blank(byte)) || before == b"\xef\xbb\xbf";
        if is_in_comment || !opens {
            return first;
        }
        let (mut next, mut lines) = (first, 0);
        while let Some(mark) = self.mark(next) {
            next += 1;
            match text[mark as usize..] {
                [b'"', b'"', ..] => next += 1,
                [b'"', ref rest @ ..] => {
                    let after = rest.iter().find(|byte| !is_padding(byte)).unwrap_or(&b'\n');
                    if ![self.syntax.delimiter, b'\n', b'\r'].contains(after) {
                        return first;
                    }
                    self.inner_lines += lines;
                    return next;
                }
                [b'\r', b'\n', ..] => {}
                [b'\n' | b'\r', ..] => lines += 1,
                _ => {}
            }
        }
        self.has_open_quote = true;
        first
    }

    fn end_row_of_blanks(&mut self, end: u32) {
        let (start, last) = (self.edges[0], self.edges[self.edges.len() - 1]);
        if last > start && self.text[last as usize..end as usize].trim_ascii_start().is_empty() {
            self.edges.pop();
        }
        // A value that has outgrown its column shifts the rest, which only the blanks then tell apart.
        let line = self.text[start as usize..end as usize].trim_ascii_end();
        let splits_word = |&cut: &u32| {
            let around = line.get(cut as usize - 1..=cut as usize);
            around.is_some_and(|bytes| !is_blank(bytes[0]) && !is_blank(bytes[1]))
        };
        let cuts = &self.syntax.cuts;
        if !cuts.is_empty() && !cuts.iter().any(splits_word) {
            self.edges.truncate(1);
            self.edges.extend(cuts.iter().map(|&cut| start + cut.min(line.len() as u32)));
        }
        self.edges.push(end);
    }
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// Appends the positions of the line ends, quotes and delimiters `from` a byte on; and of the first two alone.
/// Of a run of blanks, only the first counts, and only after a cell.
fn find_marks(text: &[u8], from: usize, delimiter: u8, [marks, stops]: [&mut Vec<u32>; 2]) {
    /// The blocks between two checks for room.
    const BATCH: usize = 8;

    let (blocks, rest) = text[from..].as_chunks::<BLOCK>();
    let mut last = [b'0'; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    // After a leap only a few bytes are marked, which takes less time than clearing this would.
    let mut room = Scratch::<u32>::new(2 * (BATCH + 1) * BLOCK);
    let (found, found_stops) = room.split_at_mut((BATCH + 1) * BLOCK);
    vectorised!(|tier| {
        let is_in_cell =
            text[..from].last().is_some_and(|&byte| !is_blank(byte) && !is_line_end(byte));
        let (mut start, mut follows_cell) = (from as u32, u64::from(is_in_cell));
        for batch in blocks.chunks(BATCH).chain((!rest.is_empty()).then_some(&[last][..])) {
            let (mut count, mut stop_count) = (0, 0);
            for block in batch {
                let bytes = tier.load(block);
                macro_rules! equal {
                    ($byte:expr) => {
                        !tier.at_least(tier.sub(bytes, tier.splat::<u8>($byte)), 1)
                    };
                }
                let line_ends = equal!(b'\n') | equal!(b'\r');
                let mut delimiters = equal!(delimiter);
                if delimiter == Syntax::BLANKS {
                    let blanks = delimiters | equal!(b'\t');
                    let cells = !(blanks | line_ends);
                    (delimiters, follows_cell) =
                        (blanks & (cells << 1 | follows_cell), cells >> 63);
                }
                let mask = line_ends | equal!(b'"');
                stop_count += list_ones::<_, 4>(tier, mask, start, &mut found_stops[stop_count..]);
                count += list_ones::<_, 8>(tier, mask | delimiters, start, &mut found[count..]);
                start += BLOCK as u32;
            }
            marks.extend_from_slice(&found[..count]);
            stops.extend_from_slice(&found_stops[..stop_count]);
        }
    });
    // The filling of the last block may be the delimiter of a malformed body.
    while marks.pop_if(|mark| *mark as usize >= text.len()).is_some() {}
}
