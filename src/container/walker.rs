//! Reads frames front to back, one chunk header at a time.

use std::io::Read;

use super::{ChunkLocation, Content, Extent, Header, Ledger, Record, check_tier};
use crate::{Error, Part, Result};

/// Finds the chunks of any number of frames, and checks everything between them.
#[derive(Debug, Default)]
pub(crate) struct Walker {
    /// What the last frame found holds.
    content: Option<Content>,
    /// The account of that frame, until it ends.
    ledger: Option<Ledger>,
    /// Where the last whole frame ended.
    end: ChunkLocation,
    /// Whether the first frame is the last, whatever follows it.
    pub(crate) is_single: bool,
}

impl Walker {
    /// Reads up to the next body, which the caller must read or skip before it calls again.
    pub(crate) fn next(&mut self, reader: &mut impl Read) -> Result<Option<Record>> {
        loop {
            if let Some(record) = self.next_in_frame(reader)? {
                return Ok(Some(record));
            }
            if (self.is_single && self.content.is_some()) || self.next_frame(reader)?.is_none() {
                return Ok(None);
            }
        }
    }

    /// What the last frame found holds.
    pub(crate) fn content(&self) -> Option<&Content> {
        self.content.as_ref()
    }

    /// Reads the next frame's header, and returns the location of its first chunk.
    pub(super) fn next_frame(&mut self, reader: &mut impl Read) -> Result<Option<ChunkLocation>> {
        check_tier()?;
        let mut cursor = self.end.cursor(reader);
        let header = match Header::read(&mut cursor)? {
            Some(header) => header,
            None if self.content.is_some() => return Ok(None),
            None => return Err(Error::Truncated { offset: 0, intact: 0 }),
        };
        let first = &mut self.ledger.insert(Ledger::open(&header, &mut Vec::new())).next;
        (first.chunks, first.position) = (self.end.chunks, self.end.position);
        first.offset = cursor.offset;
        self.content = Some(header.content);
        Ok(Some(*first))
    }

    /// As [`next`](Self::next), but it stops at the end of the frame.
    pub(super) fn next_in_frame(&mut self, reader: &mut impl Read) -> Result<Option<Record>> {
        let Some(ledger) = &mut self.ledger else { return Ok(None) };
        let location = ledger.next;
        let extent = Record::read_extent(reader, &location)?;
        if extent == Extent::EMPTY && !location.sole {
            (self.end, self.ledger) = (read_end_mark(reader, ledger)?, None);
            return Ok(None);
        }
        let record = Record::read(reader, location, extent)?;
        ledger.enter(&record);
        if location.sole {
            (self.end, self.ledger) = (ledger.next, None);
        }
        Ok(Some(record))
    }
}

/// Checks the rest of an end mark whose empty extent has been read, and returns the location after it.
fn read_end_mark(reader: &mut impl Read, ledger: &Ledger) -> Result<ChunkLocation> {
    if ledger.next.chunks_in_frame == 0 {
        return Err(ledger.next.damaged("is missing"));
    }
    let mut expected = Vec::new();
    ledger.close(&mut expected);
    let already_read = Extent::EMPTY.bytes().count();

    let mut location = ledger.next;
    let mut cursor = location.cursor(reader);
    cursor.offset += already_read as u64;
    for &byte in &expected[already_read..] {
        if cursor.byte()? != byte {
            let (offset, intact) = (location.offset, location.position);
            let cause = "does not match the chunks before it".into();
            return Err(Error::Damaged { part: Part::Index, offset, intact, cause });
        }
    }
    location.offset = cursor.offset;
    Ok(location)
}
