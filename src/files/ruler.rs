//! Where each chunk lies in what a range counts, on both sides of any damage.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use crate::container::{ChunkLocation, ChunkMap, Content, Header, Record};
use crate::text::integers::Table;
use crate::text::table::{Body, MAX_ROWS, Preface};
use crate::text::{Encoding, count_lines};
use crate::wire::FieldReader;
use crate::{Error, Result};

/// What a damaged chunk counts as if nothing tells its size. No true position is so far on, so none
/// is ever taken for another.
const UNKNOWN_SIZE: u64 = 1_000_000_000_000_000;

/// What a range counts, unless it is of a column or a format is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// For arrays, and for a text of integers alone.
    Values,
    /// For any other text.
    Lines,
    /// For what is neither, such as an archive.
    Bytes,
}

/// If data begins with a file that was taken apart, whether its records are known. It is left where it was.
///
/// # Errors
///
/// If it cannot be read.
pub fn has_known_records(file: impl Read + Seek) -> Result<Option<bool>> {
    Ok(Header::has_preamble_of_binary(&peek_opening(file)?))
}

/// The first bytes of a frame. The file is left where it was.
pub(super) fn peek_opening(mut file: impl Read + Seek) -> Result<Vec<u8>> {
    let (start, mut opening) = (file.stream_position()?, Vec::new());
    file.by_ref().take(Header::OPENING as u64).read_to_end(&mut opening)?;
    file.seek(SeekFrom::Start(start))?;
    Ok(opening)
}

impl Unit {
    /// Its name, in the plural.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Values => "values",
            Self::Lines => "lines",
            Self::Bytes => "bytes",
        }
    }

    /// That of data which begins with this chunk, as far as the chunk tells.
    pub(super) fn of_chunk(record: &Record, body: &[u8]) -> Self {
        let is_table = record.location.element.is_none() && Body::is_table(body);
        match is_table.then(|| Preface::read(&mut FieldReader(body))) {
            Some(Ok(Preface { syntax: None, .. })) => Self::Bytes,
            Some(Ok(_)) => Self::Lines,
            _ => Self::Values,
        }
    }

    /// That of some data, going by its first good chunk that holds more than integers.
    pub(super) fn of(map: &mut ChunkMap<impl Read + Seek>) -> Result<Self> {
        let (mut body, mut follows_integers) = (Vec::new(), false);
        let is_text = matches!(map.content(), Some(Content::Table(_)));
        for number in map.chunks().take_while(|_| is_text) {
            let is_table = map.is_table(number)?;
            if (is_table || !follows_integers)
                && let Ok(record) = Fetched::from_map(map, number, &mut body)?.record
            {
                match Self::of_chunk(&record, &body) {
                    Self::Values => follows_integers = true,
                    unit => return Ok(if follows_integers { Self::Lines } else { unit }),
                }
            }
        }
        Ok(Self::Values)
    }
}

/// A chunk that has been read and checked.
pub(super) struct Fetched {
    location: ChunkLocation,
    /// Its header, or how it is damaged.
    pub(super) record: Result<Record>,
    /// The length of a damaged chunk of bytes, if that can be trusted.
    length: Option<u64>,
}

impl Fetched {
    pub(super) fn new(record: Record, body: &[u8]) -> Self {
        let checked = record.verify(body).map(|()| record);
        let length = checked.is_err().then(|| stated_length(&record, body)).flatten();
        Self { location: record.location, record: checked, length }
    }

    /// Fails only if reading does.
    pub(super) fn from_map(
        map: &mut ChunkMap<impl Read + Seek>,
        number: usize,
        body: &mut Vec<u8>,
    ) -> Result<Self> {
        match map.fetch(number, body) {
            Ok(record) => Ok(Self::new(record, body)),
            Err(error @ Error::Io(_)) => Err(error),
            Err(error) => {
                Ok(Self { location: map.location(number), record: Err(error), length: None })
            }
        }
    }
}

/// The length that a damaged chunk of bytes gives, if its fields still fit together and the damage
/// is not to one byte of that length.
fn stated_length(record: &Record, body: &[u8]) -> Option<u64> {
    /// The longest varint of a length.
    const FIELD_SIZE: usize = 4;

    let mut fields = FieldReader(body);
    Preface::read(&mut fields).ok().filter(|preface| preface.syntax.is_none())?;
    let (start, length) = (body.len() - fields.0.len(), Body::read(body).ok()?.length);
    let field = start..body.len().min(start + FIELD_SIZE);
    (!record.is_mended_by_one_byte(body, field)).then_some(length as u64)
}

/// Measures the chunks of some data, which it is shown in their order.
pub(super) struct Ruler {
    unit: Unit,
    /// Where the last chunk ends.
    position: u64,
    /// Where its frame starts.
    frame_start: u64,
    /// Whether damaged chunks of unknown size come after `position`.
    is_lost: bool,
}

impl Ruler {
    pub(super) fn new(unit: Unit) -> Self {
        Self { unit, position: 0, frame_start: 0, is_lost: false }
    }

    /// Where the next chunk starts, at the earliest.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// The positions of the next chunk, unless it is damaged. A line counts where it ends.
    pub(super) fn place(&mut self, chunk: &Fetched, body: &[u8]) -> Result<Option<Range<u64>>> {
        if chunk.location.chunks_in_frame == 0 {
            self.find_place(None);
            self.frame_start = self.position;
        }
        let Ok(record) = &chunk.record else {
            match chunk.length.filter(|_| self.unit == Unit::Bytes) {
                Some(length) => self.position = self.position.saturating_add(length),
                None => self.is_lost = true,
            }
            return Ok(None);
        };
        let (table, count) = (record.table_body(body)?, record.extent.count);
        let size = match (self.unit, &table) {
            (Unit::Values, _) => {
                return record.check_integers(body).map(|()| Some(record.positions()));
            }
            // A table's count is that of its line ends, but is kept within these bounds.
            (Unit::Lines, Some(_)) if (2..MAX_ROWS).contains(&count) => count as u64,
            (Unit::Lines, _) => count_lines(&self.text(record, body)?.0),
            (Unit::Bytes, Some(table)) if table.preface.encoding == Encoding::Bytes => {
                table.length as u64
            }
            (Unit::Bytes, _) => self.text(record, body)?.0.len() as u64,
        };
        let lines = table.map(|table| table.preface.lines);
        self.find_place(lines.filter(|_| self.unit == Unit::Lines));
        let start = self.position;
        self.position = start.saturating_add(size);
        Ok(Some(start..self.position))
    }

    /// Moves past any damage, to a chunk that may say how many lines of its frame come before it.
    fn find_place(&mut self, lines: Option<u64>) {
        if std::mem::take(&mut self.is_lost) {
            if lines.is_none() {
                self.frame_start = self.frame_start.saturating_add(UNKNOWN_SIZE);
                self.position = self.position.saturating_add(UNKNOWN_SIZE);
            }
            self.position = self.position.max(self.frame_start.saturating_add(lines.unwrap_or(0)));
        }
    }

    /// What is counted of a good chunk, and the encoding that turns it into the bytes of its file.
    pub(super) fn text(&self, record: &Record, body: &[u8]) -> Result<(Vec<u8>, Encoding)> {
        if record.location.element.is_some() {
            let (start, unit) = (self.position, self.unit.name());
            return Err(Error::Input(format!("an array follows the first {start} {unit}")));
        }
        let (mut text, mut integers) = (Vec::new(), Table::default());
        let printed = match (record.table_body(body)?, self.unit) {
            (Some(table), Unit::Bytes) => table.print(&mut text).map(|()| Encoding::Bytes),
            (Some(table), _) => {
                table.print_text(usize::MAX, &mut text).map(|()| table.preface.encoding)
            }
            (None, unit) => {
                record.read_table(body, &mut integers)?;
                match unit {
                    Unit::Bytes => integers.print(&mut text).map(|()| Encoding::Bytes),
                    _ => integers.print_text(&mut text).map(|()| integers.encoding),
                }
            }
        };
        Ok((text, printed.map_err(|fault| record.location.error(fault))?))
    }

    /// Whether some text stops within a line, which counts too if nothing follows.
    pub(super) fn ends_within_line(&self, text: &[u8]) -> bool {
        self.unit == Unit::Lines && text.last().is_some_and(|last| !b"\n\r".contains(last))
    }
}
