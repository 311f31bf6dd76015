//! Cuts a text into pieces as it arrives.

use std::sync::Arc;

use super::cut::{Cut, Window};
use super::survey::Survey;
use super::{Dialect, MAX_UNCUT, PIECE, Piece, TextOptions, column, count_lines, unicode};
use crate::files::Message;
use crate::table::Encoding;
use crate::{Error, Result};

/// How much of a text is surveyed at first. That grows until it holds enough data to go by.
const FIRST_SURVEY: usize = 1 << 16;

/// What may be expected of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Supply {
    Flowing,
    /// No more comes for now, so the rows that have arrived should go on their way.
    Stalled,
    Ended,
}

/// Takes bytes and gives pieces. Unless the supply stalls, the pieces depend on the text alone,
/// and not on how it was pushed: every decision looks at a stretch of a set length.
pub(super) struct Splitter {
    options: TextOptions,
    encoding: Option<Encoding>,
    dialect: Option<Arc<Dialect>>,
    /// Bytes whose encoding is not known yet, or that are not yet a whole character.
    raw: Vec<u8>,
    /// What has not been given out.
    text: Vec<u8>,
    /// Where its rows start.
    start: Cut,
    /// How many lines have been given out.
    lines: u64,
    /// The length of the stretch after `start` that the next decision looks at.
    reach: usize,
    /// Guesses about the text that the user should hear of.
    pub(super) notes: Vec<Message>,
}

impl Splitter {
    pub(super) fn new(options: TextOptions) -> Self {
        Self {
            options,
            encoding: None,
            dialect: None,
            raw: Vec::new(),
            text: Vec::new(),
            start: Cut { at: 0, columns: 0 },
            lines: 0,
            reach: FIRST_SURVEY,
            notes: Vec::new(),
        }
    }

    /// How many bytes to push next. More do no harm, but are copied twice.
    pub(super) fn appetite(&self) -> usize {
        (self.start.at + self.reach + 1).saturating_sub(self.text.len()).max(unicode::PROBE)
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        match self.encoding {
            Some(Encoding::Bytes) => self.text.extend_from_slice(bytes),
            _ => self.raw.extend_from_slice(bytes),
        }
    }

    /// Replaces `piece` with the next one, reusing its memory. Returns whether one was ready.
    pub(super) fn next(&mut self, supply: Supply, piece: &mut Piece) -> Result<bool> {
        self.transcode(supply)?;
        self.next_of_text(supply, piece)
    }

    /// As [`next`](Self::next), but from the characters so far, whatever bytes follow them.
    pub(super) fn next_of_text(&mut self, supply: Supply, piece: &mut Piece) -> Result<bool> {
        let Some(dialect) = self.survey(supply)? else { return Ok(false) };
        let Some(cut) = self.find_cut(&dialect, supply)? else { return Ok(false) };

        std::mem::swap(&mut piece.text, &mut self.text);
        self.text.clear();
        self.text.extend_from_slice(&piece.text[cut.at..]);
        piece.text.truncate(cut.at);
        if dialect.pick.is_some() && supply == Supply::Ended && self.text.is_empty() {
            self.notes.extend(column::note_on_totals(&piece.text).map(Message::new));
        }
        (piece.header, piece.columns) = (self.start.at, self.start.columns);
        (piece.dialect, piece.lines) = (dialect, self.lines);
        self.lines += count_lines(&piece.text);
        (self.start, self.reach) = (Cut { at: 0, ..cut }, PIECE);
        Ok(true)
    }

    fn transcode(&mut self, supply: Supply) -> Result<()> {
        let enough = match supply {
            Supply::Flowing => unicode::PROBE,
            // One short line is enough, unless it may be the start of a wide character.
            Supply::Stalled if self.raw.len() >= 4 || !self.raw.contains(&0) => 2,
            Supply::Stalled => 4,
            Supply::Ended => 0,
        };
        if self.encoding.is_none() && self.raw.len() < enough {
            return Ok(());
        }
        let encoding = *self.encoding.get_or_insert_with(|| unicode::detect(&self.raw));
        if encoding == Encoding::Bytes {
            self.text.append(&mut self.raw);
        } else if !unicode::narrow(encoding, &mut self.raw, &mut self.text)
            || (supply == Supply::Ended && !self.raw.is_empty())
        {
            let (line, bits) = (self.lines + count_lines(&self.text) + 1, 8 * encoding.unit_size());
            return Err(Error::Input(format!(
                "line {line}: a UTF-{bits} character is cut or broken"
            )));
        }
        Ok(())
    }

    /// The dialect, once enough has arrived to tell it.
    fn survey(&mut self, supply: Supply) -> Result<Option<Arc<Dialect>>> {
        /// Enough cells that the numbers in a title do not outweigh them.
        const EVIDENCE: usize = 256;

        while self.dialect.is_none() {
            let is_all = self.text.len() <= self.reach;
            let Some(encoding) = self.encoding.filter(|_| !is_all || supply != Supply::Flowing)
            else {
                return Ok(None);
            };
            let is_whole = is_all && supply == Supply::Ended;
            let text = &self.text[..self.reach.min(self.text.len())];
            let survey = Survey::new(text, is_whole, &self.options);
            let evidence = survey.sample.evidence();
            if is_all && !is_whole && !survey.has_data() {
                return Ok(None);
            } else if !is_all && evidence < EVIDENCE && self.reach < MAX_UNCUT {
                self.reach *= 8;
            } else if !is_all
                && self.options.header_lines.is_some()
                && survey.sample.rows.is_empty()
            {
                return Err(self.too_long("the header", MAX_UNCUT));
            } else {
                let mut dialect = survey.conclude(encoding)?;
                self.notes.extend(dialect.note.take());
                (self.start.at, self.reach) = (dialect.header, PIECE);
                self.dialect = Some(Arc::new(dialect));
            }
        }
        Ok(self.dialect.clone())
    }

    fn find_cut(&mut self, dialect: &Dialect, supply: Supply) -> Result<Option<Cut>> {
        loop {
            let end = self.start.at + self.reach;
            let is_all = self.text.len() <= end;
            let text = &self.text[..end.min(self.text.len())];
            if text.is_empty() || (is_all && supply == Supply::Flowing) {
                return Ok(None);
            }
            let window = Window { dialect, text, start: self.start };
            let whole = Some(Cut { at: text.len(), columns: 0 });
            let is_whole = is_all && supply == Supply::Ended;
            let cut = match self.reach {
                PIECE if is_whole => whole,
                PIECE => window.last_cut(),
                _ => window.first_cut().or(whole.filter(|_| is_whole)),
            };
            if cut.is_some() || is_all {
                return Ok(cut);
            }
            // Nothing can be cut within the usual length, so the piece is one long line.
            match (dialect.pick, window.comment()) {
                (None, None) => return Err(self.too_long("a cell", PIECE)),
                _ if self.reach < MAX_UNCUT => self.reach *= 2,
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
