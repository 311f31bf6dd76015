//! A text that holds more than integers: its dialect, where it is cut, and what the user is told.

mod header;
mod notes;
mod sniff;

use notes::ChunkNotes;
pub(crate) use notes::Notes;
pub(crate) use sniff::{after_comments, has_rows};

use std::borrow::Cow;

use super::{TextOptions, TextPiece, count_lines, is_line_end};
use crate::container::Coded;
use crate::text::integers::{Encoding, LineColumn};
use crate::text::table::{Findings, MAX_ROWS, Preface, Rows, Source, Syntax};
use crate::{Options, Result};

/// The most bytes in a piece. Lists of labels and matches pay better in long ones: with 1 MiB, text
/// is larger than from `zstd -3`, whose window is twice that.
pub(crate) const PIECE: usize = 4 << 20;

/// What the start of a text says about how to read it as a table.
#[derive(Clone, Debug)]
pub(crate) struct TableDialect {
    /// What the first piece says of itself. Later ones have no head.
    pub(crate) preface: Preface,
    /// The line that names the columns, without its line end.
    pub(crate) header: Vec<u8>,
    /// Where a line of the head starts that may be data: one below the names, or the names themselves
    /// if they have numbers in them or all the rows are words too.
    doubtful_line: Option<usize>,
    /// Whether the user gave the delimiter, so that it holds for all the text.
    is_stated: bool,
}

impl TableDialect {
    /// For bytes that are no table, after so many lines.
    pub(crate) fn of_bytes(lines: u64) -> Self {
        let non_integer = LineColumn { line: lines + 1, column: 1 };
        let preface = Preface {
            encoding: Encoding::Bytes,
            syntax: None,
            lines,
            non_integer,
            head: 0,
            names: None,
        };
        Self { preface, header: Vec::new(), doubtful_line: None, is_stated: false }
    }

    /// Replaces `chunks` with those of a piece: one, unless other tables start within it.
    pub(crate) fn encode(
        &self,
        piece: &TextPiece,
        options: &Options,
        chunks: &mut Vec<TableChunk>,
    ) -> Result<()> {
        /// Each table takes a pass over all that is left of the piece.
        const MAX_TABLES: usize = 16;

        let (mut text, mut lines, mut head) = (&piece.text[..], piece.lines, piece.header);
        let (mut dialect, mut may_end_early) = (Cow::Borrowed(self), !self.is_stated);
        chunks.clear();
        loop {
            let names = dialect.preface.names.filter(|_| head > 0);
            let preface = Preface { lines, head, names, ..dialect.preface.clone() };
            let source = Source { text, preface, header: &dialect.header, may_end_early };
            let (mut coded, mut findings, start) = (Coded::default(), Findings::default(), lines);
            coded.fill(|body| {
                findings = source.encode_verified(options, body)?;
                lines += count_lines(&text[..findings.length]);
                // Never zero, so that no reader of a range of values passes the chunk without a word.
                Ok((lines - start).clamp(1, MAX_ROWS as u64) as usize)
            })?;
            if findings.length > 0 {
                chunks.push(TableChunk {
                    coded,
                    notes: ChunkNotes::new(&dialect, text, start, &findings),
                });
            }
            text = &text[findings.length..];
            if text.is_empty() {
                return Ok(());
            }
            // A dialect that has just been learnt, and yet fits nothing, has to do for the rest.
            let is_new = matches!(dialect, Cow::Owned(_));
            may_end_early = chunks.len() + 1 < MAX_TABLES && !(is_new && findings.length == 0);
            // At the start of a piece, a table goes on that began in an earlier one.
            let known_head = chunks.is_empty().then_some(0);
            let mut next = Self::sniff(
                text,
                self.preface.encoding,
                lines,
                &TextOptions::default(),
                known_head,
            );
            (next.preface.non_integer, head) = (self.preface.non_integer, next.preface.head);
            dialect = Cow::Owned(next);
        }
    }

    /// Where the first piece of `text` ends, if it is not the last. That is after a row, unless a
    /// whole piece holds none. If more may come, a part of a row is left for later.
    pub(crate) fn cut(&self, text: &[u8], head: usize) -> Option<usize> {
        let most = text.len().min(PIECE);
        let window = within_rows(&text[..most]);
        // A last CR may yet turn out to be half of a line end.
        let window = window.strip_suffix(b"\r").unwrap_or(window);
        let end = match &self.preface.syntax {
            Some(syntax) => last_row_end(window, syntax),
            None => Some(window.len()).filter(|&end| end > 0),
        };
        let is_long = text.len() > PIECE;
        let end = end.or(is_long.then_some(most))?.max(head);
        // Each piece of a wide encoding has to be whole characters.
        let is_within_character =
            |at: &usize| text.get(*at).is_some_and(|byte| byte & 0xc0 == 0x80);
        Some(
            (end.saturating_sub(3).max(1)..=end)
                .rev()
                .find(|at| !is_within_character(at))
                .unwrap_or(end),
        )
    }
}

/// A chunk that has been coded.
pub(crate) struct TableChunk {
    pub(crate) coded: Coded,
    pub(crate) notes: ChunkNotes,
}

/// The longest start of `text` that has few enough lines for a chunk, give or take a block.
pub(crate) fn within_rows(text: &[u8]) -> &[u8] {
    const BLOCK: usize = 1 << 12;

    let mut lines = 0;
    let blocks = text.chunks(BLOCK).take_while(|block| {
        lines += count_lines(block);
        lines < MAX_ROWS as u64
    });
    &text[..text.len().min(blocks.count() * BLOCK)]
}

/// The end of the last row that has a line end.
fn last_row_end(text: &[u8], syntax: &Syntax) -> Option<usize> {
    /// Rows are followed from this far back. If that is within quotes, the reading is soon right again,
    /// as a quote opens a cell only after a delimiter.
    const LOOK_BACK: usize = 1 << 16;

    let after_line =
        |text: &[u8]| text.iter().rposition(|&byte| is_line_end(byte)).map(|at| at + 1);
    let end = after_line(text)?;
    let start = after_line(&text[..end.saturating_sub(LOOK_BACK)]).unwrap_or(0);
    if !text[start..end].contains(&b'"') {
        return Some(end);
    }
    // A quote that is still open at the end is closed there, so that it shows as such.
    let mut tail = text[start..end].to_vec();
    tail.push(b'"');
    let (mut rows, mut last) = (Rows::new(&tail, syntax), 0);
    while let Some(end) = rows.next().map(|row| row.range().end) {
        last = if end == tail.len() { last } else { end };
    }
    Some(start + last).filter(|&cut| cut > 0).or((text.len() > LOOK_BACK).then_some(end))
}
