//! Cuts a text into pieces as it arrives.

use std::sync::Arc;

use super::cut::{Cut, CutFinder};
use super::sniffer::Sniffer;
use super::table::{self, TableDialect};
use super::verdict::{MIN_DATA_CELLS, are_integers, ends_in_other_data, ends_in_words};
use super::{
    Delimiter, Dialect, MAX_UNCUT, PIECE, Takes, TextOptions, TextPiece, column, count_lines,
    unicode,
};
use crate::message::Message;
use crate::text::integers::Encoding;
use crate::{Error, Result};

/// How much of a text is sampled at first. That grows until it holds enough data to go by.
const FIRST_SAMPLE: usize = 1 << 16;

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
    dialect: Option<Arc<Dialect>>,
    /// Whether the text has turned out to hold more than integers, and then its dialect.
    is_table: bool,
    table: Option<Arc<TableDialect>>,
    /// Whether the bytes that are left are no characters of the encoding.
    is_broken: bool,
    /// Whether as much is wanted as a header may take, to see if integers come after one.
    looks_ahead: bool,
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
            looks_ahead: false,
            raw: Vec::new(),
            text: Vec::new(),
            start: Cut { at: 0, columns: 0 },
            lines: 0,
            scan_length: FIRST_SAMPLE,
            notes: Vec::new(),
        }
    }

    /// How many bytes to push next. More do no harm, but are copied twice.
    pub(crate) fn bytes_wanted(&self) -> usize {
        let length = match self {
            Self { is_table: true, .. } => table::PIECE,
            Self { looks_ahead: true, dialect: None, .. } => MAX_UNCUT,
            _ => self.start.at + self.scan_length,
        };
        (length + 1).saturating_sub(self.text.len()).max(unicode::PROBE)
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
        let is_all = self.text.len() <= table::PIECE;
        let state = if self.is_broken { InputState::Ended } else { state };
        if self.text.is_empty() || (is_all && state == InputState::Flowing) {
            return false;
        }
        let table = self.table.clone().unwrap_or_else(|| Arc::new(self.sniff_table()));
        let head = if self.table.is_none() { table.preface.head } else { 0 };
        let is_last = is_all
            && state == InputState::Ended
            && table::within_rows(&self.text).len() == self.text.len();
        let stated_head =
            Some(head).filter(|&head| head > 0 && self.options.header_lines.is_some());
        let Some(end) = stated_head
            .or(is_last.then_some(self.text.len()))
            .or_else(|| table.cut(&self.text, head))
        else {
            return false;
        };
        self.give(end, piece);
        (piece.header, piece.table, self.table) = (head, Some(Arc::clone(&table)), Some(table));
        true
    }

    /// The dialect of what is left. If pieces of integers have gone before, it agrees with theirs.
    fn sniff_table(&self) -> TableDialect {
        let text = &self.text[..self.text.len().min(table::PIECE)];
        let encoding = self.encoding.unwrap_or_default();
        let Some(dialect) = &self.dialect else {
            return TableDialect::sniff(text, encoding, 0, &self.options, None);
        };
        let options =
            TextOptions { delimiter: Some(dialect.syntax.delimiter), ..TextOptions::default() };
        let mut table =
            TableDialect::sniff(text, encoding, self.lines, &options, Some(self.start.at));
        table.header.clone_from(&dialect.header_line);
        table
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
        if self.start.at > 0 && self.options.header_lines > Some(1) && dialect.pick.is_none() {
            cut = self.start;
        }

        self.give(cut.at, piece);
        if dialect.pick.is_some() && state == InputState::Ended && self.text.is_empty() {
            self.notes.extend(column::note_on_totals(&piece.text).map(Message::new));
        }
        (piece.header, piece.columns) = (self.start.at, self.start.columns);
        piece.dialect = dialect;
        (self.start, self.scan_length) = (Cut { at: 0, ..cut }, PIECE);
        Ok(true)
    }

    fn transcode(&mut self, state: InputState) -> Result<()> {
        let enough = match state {
            InputState::Flowing => unicode::PROBE,
            // One short line is enough, unless it may be the start of a wide character.
            InputState::Stalled if self.raw.len() >= 4 || !self.raw.contains(&0) => 2,
            InputState::Stalled => 4,
            InputState::Ended => 0,
        };
        if self.encoding.is_none() && self.raw.len() < enough {
            return Ok(());
        }
        let encoding = *self.encoding.get_or_insert_with(|| unicode::detect(&self.raw));
        if encoding == Encoding::Bytes {
            self.text.append(&mut self.raw);
        } else if !unicode::narrow(encoding, &mut self.raw, &mut self.text)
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
    fn sniff(&mut self, state: InputState) -> Result<Option<Arc<Dialect>>> {
        while self.dialect.is_none() {
            let is_all = self.text.len() <= self.scan_length;
            let Some(encoding) = self.encoding.filter(|_| !is_all || state != InputState::Flowing)
            else {
                return Ok(None);
            };
            let is_whole = is_all && state == InputState::Ended;
            let text = &self.text[..self.scan_length.min(self.text.len())];
            let takes_any = self.options.takes != Takes::Integers;
            if takes_any && ends_in_other_data(text, &self.options) {
                self.is_table = true;
                return Ok(None);
            }
            let sniffer = Sniffer::new(text, is_whole, &self.options);
            let data_cells = sniffer.sample.data_cells();
            if is_all && !is_whole && !sniffer.has_data() {
                self.is_table = takes_any && table::has_rows(text);
                return Ok(None);
            } else if !is_all && data_cells < MIN_DATA_CELLS && self.scan_length < MAX_UNCUT {
                // Larger samples take long, and are in vain for what never comes to integers.
                self.looks_ahead = takes_any;
                let is_waiting = self.text.len() <= MAX_UNCUT && state == InputState::Flowing;
                let ahead = &self.text[..self.text.len().min(MAX_UNCUT)];
                self.is_table = takes_any && !is_waiting && ends_in_words(ahead);
                if takes_any && (is_waiting || self.is_table) {
                    return Ok(None);
                }
                self.scan_length *= 8;
            } else if !is_all
                && self.options.header_lines.is_some()
                && sniffer.sample.rows.is_empty()
            {
                return Err(self.too_long("the header", MAX_UNCUT));
            } else {
                let mut dialect = match sniffer.conclude(encoding) {
                    // Commas that may group thousands leave each line one cell.
                    Err(Error::NeedsOption(doubt)) if takes_any => {
                        self.notes.push(doubt);
                        (self.options.delimiter, self.is_table) = (Some(Delimiter::BLANKS), true);
                        return Ok(None);
                    }
                    result => result?,
                };
                if takes_any && !are_integers(text, is_whole, &dialect) {
                    self.is_table = true;
                    return Ok(None);
                }
                self.notes.extend(dialect.note.take());
                (self.start.at, self.scan_length) = (dialect.header, PIECE);
                self.dialect = Some(Arc::new(dialect));
            }
        }
        Ok(self.dialect.clone())
    }

    fn find_cut(&mut self, dialect: &Dialect, state: InputState) -> Result<Option<Cut>> {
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
