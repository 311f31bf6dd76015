//! Cuts a text into pieces as it arrives.

use std::sync::Arc;

use super::integers::{Cut, CutFinder, IntegerDialect, note_on_totals};
use super::piece::MAX_ODD_LINES;
use super::sniff::{Sniffer, sample_length};
use super::table::{TABLE_PIECE, TableDialect, within_rows};
use super::{
    Delimiter, Encoding, MAX_UNCUT, Takes, TextOptions, TextPiece, after_lines, count_lines,
    encoding,
};
use crate::message::Message;
use crate::{Error, Result};

/// How many bytes of rows go into a piece of integers. A value and its delimiter take two at least.
const PIECE: usize = 2 * crate::chunk::MAX_VALUES;

/// Fewer rows of integers than this do not pay for a chunk of their own.
const MIN_ROWS_PER_ODD_LINE: usize = 64;

/// Whether more input is to come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputState {
    Flowing,
    /// No more comes for now, so the rows that have arrived should go on their way.
    Stalled,
    Ended,
}

/// Takes bytes and gives pieces. Unless the input stalls, the pieces depend on the text alone,
/// and not on how it was pushed: every decision looks at a fixed number of bytes.
pub(crate) struct Splitter {
    options: TextOptions,
    encoding: Option<Encoding>,
    dialect: Option<Arc<IntegerDialect>>,
    /// Whether the text has turned out to hold more than integers, and then its dialect.
    is_table: bool,
    table: Option<Arc<TableDialect>>,
    /// Whether the bytes that are left are no characters of the encoding.
    is_broken: bool,
    /// Bytes whose encoding is not known yet, or that are not yet a whole character.
    raw: Vec<u8>,
    /// What has not been given out.
    text: Vec<u8>,
    /// Where its rows start.
    start: Cut,
    /// How many lines have been given out.
    lines: u64,
    /// How many bytes after `start` are searched for the dialect, or for the next cut.
    scan_length: usize,
    /// Guesses about the text that the user should hear of.
    pub(crate) notes: Vec<Message>,
}

impl Splitter {
    pub(crate) fn new(options: TextOptions) -> Self {
        let is_table = options.takes == Takes::Bytes;
        Self {
            options,
            encoding: is_table.then_some(Encoding::Bytes),
            dialect: None,
            is_table,
            table: is_table.then(|| Arc::new(TableDialect::of_bytes(0))),
            is_broken: false,
            raw: Vec::new(),
            text: Vec::new(),
            start: Cut::default(),
            lines: 0,
            scan_length: sample_length(&[], 0, Takes::AnyText),
            notes: Vec::new(),
        }
    }

    /// How many bytes to push next. More do no harm, but are copied twice.
    pub(crate) fn bytes_wanted(&self) -> usize {
        let length = match self {
            Self { is_table: true, .. } => TABLE_PIECE,
            _ => self.start.at + self.scan_length,
        };
        (length + 1).saturating_sub(self.text.len()).max(encoding::PROBE)
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        match self.encoding {
            Some(Encoding::Bytes) => self.text.extend_from_slice(bytes),
            _ => self.raw.extend_from_slice(bytes),
        }
    }

    /// Replaces `piece` with the next one, reusing its memory. Returns whether one was ready.
    pub(crate) fn next(&mut self, state: InputState, piece: &mut TextPiece) -> Result<bool> {
        if !self.is_table {
            match self.transcode(state).and_then(|()| self.next_of_text(state, piece)) {
                Err(_) if self.options.takes != Takes::Integers => self.is_table = true,
                result if !self.is_table => return result,
                _ => {}
            }
        }
        Ok(self.next_of_table(state, piece))
    }

    fn next_of_table(&mut self, state: InputState, piece: &mut TextPiece) -> bool {
        self.is_broken = self.is_broken || self.transcode(state).is_err();
        if self.is_broken && self.text.is_empty() {
            (self.encoding, self.is_broken) = (Some(Encoding::Bytes), false);
            self.table = Some(Arc::new(TableDialect::of_bytes(self.lines)));
            self.text.append(&mut self.raw);
        }
        let is_all = self.text.len() <= TABLE_PIECE;
        let state = if self.is_broken { InputState::Ended } else { state };
        if self.text.is_empty() || (is_all && state == InputState::Flowing) {
            return false;
        }
        let table =
            self.table.clone().unwrap_or_else(|| self.sniff_table(state == InputState::Ended));
        let head = self.start.at;
        let is_last = is_all
            && state == InputState::Ended
            && within_rows(&self.text).len() == self.text.len();
        let stated_head =
            Some(head).filter(|&head| head > 0 && self.options.header_lines.is_some());
        let Some(end) = stated_head
            .or(is_last.then_some(self.text.len()))
            .or_else(|| table.cut(&self.text, head))
        else {
            return false;
        };
        self.give(end, piece);
        (piece.start.at, piece.table, self.table) = (head, Some(Arc::clone(&table)), Some(table));
        self.start.at = 0;
        true
    }

    /// The dialect of what is left, if that could not be read as integers after all.
    fn sniff_table(&mut self, is_whole: bool) -> Arc<TableDialect> {
        let table = match &self.dialect {
            Some(dialect) => dialect.for_table(&self.text, self.lines, self.start.at),
            None => {
                let sniffer = Sniffer::new(&self.text, is_whole, &self.options, None);
                TableDialect::new(&sniffer, self.encoding.unwrap_or_default(), 0)
            }
        };
        self.start.at = table.preface.head;
        Arc::clone(self.table.insert(Arc::new(table)))
    }

    /// Moves the text up to `end` into `piece`.
    fn give(&mut self, end: usize, piece: &mut TextPiece) {
        std::mem::swap(&mut piece.text, &mut self.text);
        self.text.clear();
        self.text.extend_from_slice(&piece.text[end..]);
        piece.text.truncate(end);
        piece.lines = self.lines;
        self.lines += count_lines(&piece.text);
    }

    /// As [`next`](Self::next), but from the characters so far, whatever bytes follow them.
    pub(crate) fn next_of_text(
        &mut self,
        state: InputState,
        piece: &mut TextPiece,
    ) -> Result<bool> {
        let Some(dialect) = self.sniff(state)? else { return Ok(false) };
        let Some(mut cut) = self.find_cut(&dialect, state)? else { return Ok(false) };
        // A head that the user gave gets a chunk of its own, which tells it from a guess.
        if self.start.at > 0 && self.options.header_lines > Some(1) && dialect.pick.is_none() {
            cut = self.start;
        }

        self.give(cut.at, piece);
        if dialect.pick.is_some() && state == InputState::Ended && self.text.is_empty() {
            self.notes.extend(note_on_totals(&piece.text).map(Message::new));
        }
        (piece.start, piece.dialect) = (self.start, dialect);
        (self.start, self.scan_length) = (Cut { at: 0, ..cut }, PIECE);
        Ok(true)
    }

    fn transcode(&mut self, state: InputState) -> Result<()> {
        let enough = match state {
            InputState::Flowing => encoding::PROBE,
            // One short line is enough, unless it may be the start of a wide character.
            InputState::Stalled if self.raw.len() >= 4 || !self.raw.contains(&0) => 2,
            InputState::Stalled => 4,
            InputState::Ended => 0,
        };
        if self.encoding.is_none() && self.raw.len() < enough {
            return Ok(());
        }
        let encoding = *self.encoding.get_or_insert_with(|| encoding::detect(&self.raw));
        if encoding == Encoding::Bytes {
            self.text.append(&mut self.raw);
        } else if !encoding::narrow(encoding, &mut self.raw, &mut self.text)
            || (state == InputState::Ended && !self.raw.is_empty())
        {
            let (line, bits) = (self.lines + count_lines(&self.text) + 1, 8 * encoding.unit_size());
            return Err(Error::Input(format!(
                "line {line}: a UTF-{bits} character is cut or broken"
            )));
        }
        Ok(())
    }

    /// The dialect, once enough has arrived to tell it, and unless the text turns out to be a table.
    fn sniff(&mut self, state: InputState) -> Result<Option<Arc<IntegerDialect>>> {
        let Some(encoding) = self.encoding.filter(|_| self.dialect.is_none()) else {
            return Ok(self.dialect.clone());
        };
        if self.text.len() > self.scan_length {
            let start = after_lines(&self.text, self.options.header_lines.unwrap_or(0));
            self.scan_length = sample_length(&self.text, start.min(MAX_UNCUT), self.options.takes);
        }
        let (is_all, takes_any) =
            (self.text.len() <= self.scan_length, self.options.takes != Takes::Integers);
        if is_all && state == InputState::Flowing {
            return Ok(None);
        }
        let text = &self.text[..self.scan_length.min(self.text.len())];
        let sniffer = Sniffer::new(text, is_all && state == InputState::Ended, &self.options, None);
        if is_all
            && state == InputState::Stalled
            && !(sniffer.has_integers() || (takes_any && sniffer.has_rows()))
        {
            return Ok(None);
        } else if !is_all && self.options.header_lines.is_some() && sniffer.sample.rows.is_empty() {
            return Err(self.too_long("the header", MAX_UNCUT));
        }
        self.start.at = sniffer.head.length;
        let odd_lines = sniffer.rows().iter().filter(|row| !row.is_data()).count();
        if takes_any && odd_lines > MAX_ODD_LINES.min(sniffer.rows().len() / MIN_ROWS_PER_ODD_LINE)
        {
            self.notes.extend(sniffer.note());
            (self.table, self.is_table) =
                (Some(Arc::new(TableDialect::new(&sniffer, encoding, 0))), true);
            return Ok(None);
        }
        match IntegerDialect::new(&sniffer, encoding) {
            // Commas that may group thousands leave each line one cell.
            Err(Error::NeedsOption(doubt)) if takes_any => {
                self.notes.push(doubt.costing_only_size());
                (self.options.delimiter, self.is_table) = (Some(Delimiter::BLANKS), true);
            }
            dialect => {
                let dialect = Arc::new(dialect?);
                self.notes.extend(sniffer.note());
                (self.start.at, self.scan_length, self.dialect) =
                    (dialect.header, PIECE, Some(dialect));
            }
        }
        Ok(self.dialect.clone())
    }

    fn find_cut(&mut self, dialect: &IntegerDialect, state: InputState) -> Result<Option<Cut>> {
        loop {
            let end = self.start.at + self.scan_length;
            let is_all = self.text.len() <= end;
            let text = &self.text[..end.min(self.text.len())];
            if text.is_empty() || (is_all && state == InputState::Flowing) {
                return Ok(None);
            }
            let finder = CutFinder { dialect, text, start: self.start };
            let whole = Some(Cut { at: text.len(), columns: 0 });
            let is_whole = is_all && state == InputState::Ended;
            let cut = match self.scan_length {
                PIECE if is_whole => whole,
                PIECE => finder.last_cut(),
                _ => finder.first_cut().or(whole.filter(|_| is_whole)),
            };
            if cut.is_some() || is_all {
                return Ok(cut);
            }
            // Nothing can be cut within the usual length, so the piece is one long line.
            match (dialect.pick, finder.comment()) {
                (None, None) => return Err(self.too_long("a cell", PIECE)),
                _ if self.scan_length < MAX_UNCUT => self.scan_length *= 2,
                (None, Some(_)) => return Err(self.too_long("a comment", MAX_UNCUT)),
                (Some(_), _) => return Err(self.too_long("a row to take a column from", MAX_UNCUT)),
            }
        }
    }

    fn too_long(&self, what: &str, limit: usize) -> Error {
        let line = self.lines + count_lines(&self.text[..self.start.at]) + 1;
        Error::Input(format!("line {line}: {what} is longer than the limit of {limit} bytes"))
    }
}
