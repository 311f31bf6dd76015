//! A text that holds more than integers: its dialect, and where it is cut.

use std::borrow::Cow;

use super::{ChunkNotes, MAX_ROWS, Preface, Source};
use crate::text::sniff::{SampleRow, Sniffer};
use crate::text::{Encoding, LineColumn, Rows, Syntax, TextOptions, count_lines, is_line_end};
use crate::{Options, Result};

/// The most bytes in a piece. Lists of labels and matches pay better in long ones: with 1 MiB, text
/// is larger than from `zstd -3`, whose window is twice that.
pub(crate) const TABLE_PIECE: usize = 4 << 20;

/// What the start of a text says about how to read it as a table.
#[derive(Clone, Debug)]
pub(crate) struct TableDialect {
    /// What the first piece says of itself. Later ones have no head.
    pub(crate) preface: Preface,
    /// The line that names the columns, without its line end.
    pub(crate) header: Vec<u8>,
    /// Whether the user gave the delimiter, so that it holds for all the text.
    is_stated: bool,
}

impl TableDialect {
    /// For a text that comes after so many lines.
    pub(crate) fn new(sniffer: &Sniffer, encoding: Encoding, lines: u64) -> Self {
        let (head, syntax) = (&sniffer.head, sniffer.sample.syntax());
        let other = |row: &SampleRow| {
            Some((row.range.start, row.kinds.iter().position(|kind| !kind.is_data())?))
        };
        let (start, column) = sniffer.rows().iter().find_map(other).unwrap_or((head.length, 0));
        let preface = Preface {
            encoding,
            syntax: Some(if syntax.width > Syntax::MAX_WIDTH {
                Syntax::default()
            } else {
                syntax.clone()
            }),
            lines,
            non_integer: LineColumn {
                line: lines + sniffer.line_number(start),
                column: column as u64 + 1,
            },
            head: head.length,
            names: head.names_start,
        };
        Self {
            preface,
            header: head.header.clone(),
            is_stated: sniffer.options.delimiter.is_some(),
        }
    }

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
        Self { preface, header: Vec::new(), is_stated: false }
    }

    /// The chunks of a piece that comes after so many `lines`, and starts with a `head` of so many bytes:
    /// one, unless other tables start within it.
    pub(crate) fn encode(
        &self,
        mut text: &[u8],
        mut lines: u64,
        mut head: usize,
        options: &Options,
    ) -> Result<Vec<TextChunk>> {
        /// Each table takes a pass over all that is left of the piece.
        const MAX_TABLES: usize = 16;

        let (mut dialect, mut may_end_early, mut chunks) =
            (Cow::Borrowed(self), !self.is_stated, Vec::new());
        loop {
            let names = dialect.preface.names.filter(|_| head > 0);
            let preface = Preface { lines, head, names, ..dialect.preface.clone() };
            let (source, mut body) =
                (Source { text, preface, header: &dialect.header, may_end_early }, Vec::new());
            let findings = source.encode_verified(options, &mut body)?;
            if findings.length > 0 {
                let (notes, own) = (
                    ChunkNotes::new(&dialect, text, lines, &findings),
                    count_lines(&text[..findings.length]),
                );
                // Never zero, so that no reader of a range of values passes the chunk without a word.
                chunks.push(TextChunk {
                    body,
                    count: own.clamp(1, MAX_ROWS as u64) as usize,
                    notes,
                });
                lines += own;
            }
            text = &text[findings.length..];
            if text.is_empty() {
                return Ok(chunks);
            }
            // A dialect that has just been learnt, and yet fits nothing, has to do for the rest.
            let is_new = matches!(dialect, Cow::Owned(_));
            may_end_early = chunks.len() + 1 < MAX_TABLES && !(is_new && findings.length == 0);
            // At the start of a piece, a table goes on that began in an earlier one.
            let known_head = chunks.is_empty().then_some(0);
            let mut next = Self::new(
                &Sniffer::new(text, true, &TextOptions::any(), known_head),
                self.preface.encoding,
                lines,
            );
            (next.preface.non_integer, head) = (self.preface.non_integer, next.preface.head);
            dialect = Cow::Owned(next);
        }
    }

    /// Where the first piece of `text` ends, if it is not the last. That is after a row, unless a
    /// whole piece holds none. If more may come, a part of a row is left for later.
    pub(crate) fn cut(&self, text: &[u8], head: usize) -> Option<usize> {
        let most = text.len().min(TABLE_PIECE);
        let window = within_rows(&text[..most]);
        // A last CR may yet turn out to be half of a line end.
        let window = window.strip_suffix(b"\r").unwrap_or(window);
        let end = match &self.preface.syntax {
            Some(syntax) => last_row_end(window, syntax),
            None => Some(window.len()).filter(|&end| end > 0),
        };
        let is_long = text.len() > TABLE_PIECE;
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

/// A chunk of either kind of text that has been coded.
pub(crate) struct TextChunk {
    pub(crate) body: Vec<u8>,
    pub(crate) count: usize,
    pub(crate) notes: ChunkNotes,
}

impl TextChunk {
    /// Its bytes in a frame, roughly.
    pub(crate) fn size(&self) -> usize {
        /// Its header, with the checksum, and its entry in the index.
        const OVERHEAD: usize = 12;
        self.body.len() + OVERHEAD
    }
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
