//! Tells the user what was not read as numbers, and where it first occurs.

use super::{ColumnKind, Findings, TableDialect};
use crate::message::Message;
use crate::text::{count_lines, label, list, quote};

/// Columns that turn to text are reported for this many chunks.
const MAX_COLUMN_NOTES: usize = 3;

/// What one chunk has to report.
#[derive(Default)]
pub(crate) struct ChunkNotes {
    /// The number of the line of its first row, or of its first line if it is no table.
    line: u64,
    is_bytes: bool,
    /// The index and the label of each column of labels or text.
    text_columns: Vec<(usize, String)>,
    stray: Option<String>,
}

impl ChunkNotes {
    /// For a piece of text that comes after so many lines.
    pub(crate) fn new(
        dialect: &TableDialect,
        text: &[u8],
        lines: u64,
        findings: &Findings,
    ) -> Self {
        let line = |at: usize| lines + count_lines(&text[..at]) + 1;
        let Some(syntax) = dialect.preface.syntax.as_ref().filter(|_| !findings.kinds.is_empty())
        else {
            return Self {
                line: line(0),
                is_bytes: lines > 0 || findings.length > dialect.preface.head,
                ..Self::default()
            };
        };
        let names = syntax.names(&dialect.header);
        let is_text =
            |(_, kind): &(usize, &ColumnKind)| matches!(kind, ColumnKind::Label | ColumnKind::Text);
        let text_columns = findings.kinds.iter().enumerate().filter(is_text);
        let stray = findings.stray.as_ref().map(|stray| {
            let (bytes, line) = (&text[stray.bytes.clone()], line(stray.bytes.start));
            match stray.column {
                Some(column) => format!(
                    "line {line}, column {}: {} is the first cell that is not read as a number",
                    label(&names, column),
                    quote(&syntax.content(bytes)),
                ),
                None => format!(
                    "line {line}: {} is the first line that is not read as a row",
                    quote(bytes.trim_ascii_end())
                ),
            }
        });
        Self {
            line: line(findings.first_row),
            is_bytes: false,
            text_columns: text_columns.map(|(column, _)| (column, label(&names, column))).collect(),
            stray,
        }
    }
}

/// The notes on a whole text, in which each kind of thing is reported once.
#[derive(Default)]
pub(crate) struct Notes {
    pub(crate) messages: Vec<Message>,
    has_bytes: bool,
    has_stray: bool,
    text_columns: Vec<usize>,
    column_notes: usize,
}

impl Notes {
    pub(crate) fn add(&mut self, chunk: ChunkNotes) {
        let ChunkNotes { line, is_bytes, mut text_columns, stray } = chunk;
        if is_bytes && !std::mem::replace(&mut self.has_bytes, true) {
            self.note(format!(
                "from line {line}, the text is no table of numbers, and is coded as bytes"
            ));
        }
        text_columns.retain(|(column, _)| self.text_columns.binary_search(column).is_err());
        self.text_columns.extend(text_columns.iter().map(|(column, _)| column));
        self.text_columns.sort_unstable();
        let words = if text_columns.len() == 1 { ["column", "is"] } else { ["columns", "are"] };
        if let Some(labels) = list(text_columns.into_iter().map(|(_, label)| label))
            && self.column_notes < MAX_COLUMN_NOTES
        {
            self.column_notes += 1;
            self.note(format!("from line {line}, {} {labels} {} read as text", words[0], words[1]));
        }
        if let Some(stray) = stray.filter(|_| !self.has_stray) {
            self.has_stray = true;
            self.note(format!("{stray}; it is kept as it is"));
        }
    }

    fn note(&mut self, text: String) {
        self.messages.push(Message::new(text).costing_only_size());
    }
}
