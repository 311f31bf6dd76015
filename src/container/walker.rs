//! Reads frames front to back, one chunk header at a time.

use std::io::Read;

use super::record::Place;
use super::{Content, Extent, Header, Ledger, Record, check_tier};
use crate::{Error, Part, Result};

/// Finds the chunks of any number of frames, and checks everything between them.
#[derive(Debug, Default)]
pub(crate) struct Walker {
    /// The frame of the last chunk found.
    frame: Option<(Header, Ledger)>,
}

impl Walker {
    /// Reads up to the next body, which the caller must read or skip before it calls again.
    pub(crate) fn next(&mut self, reader: &mut impl Read) -> Result<Option<Record>> {
        let end = match &mut self.frame {
            None => check_tier().map(|()| Place::default())?,
            Some((header, ledger)) if header.sole => ledger.next,
            Some((_, ledger)) => match Record::read_extent(reader, &ledger.next)? {
                Extent::EMPTY => read_end_mark(reader, ledger)?,
                extent => return read_record(reader, ledger, extent).map(Some),
            },
        };
        self.next_frame(reader, end)
    }

    /// What the frame of the last chunk found holds.
    pub(crate) fn content(&self) -> Option<&Content> {
        self.frame.as_ref().map(|(header, _)| &header.content)
    }

    /// Reads up to the first body of the frame that begins at `start`.
    fn next_frame(&mut self, reader: &mut impl Read, start: Place) -> Result<Option<Record>> {
        let mut cursor = start.cursor(reader);
        let header = match Header::read(&mut cursor)? {
            Some(header) => header,
            None if self.frame.is_some() => return Ok(None),
            None => return Err(Error::Truncated { offset: 0, intact: 0 }),
        };
        let mut ledger = Ledger::open(&header, &mut Vec::new());
        let next = &mut ledger.next;
        (next.chunks, next.position, next.offset) = (start.chunks, start.position, cursor.offset);

        let extent = Record::read_extent(reader, &ledger.next)?;
        if extent == Extent::EMPTY && !header.sole {
            return Err(ledger.next.damaged("is missing"));
        }
        let record = read_record(reader, &mut ledger, extent)?;
        self.frame = Some((header, ledger));
        Ok(Some(record))
    }
}

fn read_record(reader: &mut impl Read, ledger: &mut Ledger, extent: Extent) -> Result<Record> {
    let record = Record::read(reader, ledger.next, extent)?;
    ledger.enter(&record);
    Ok(record)
}

/// Checks the rest of an end mark whose empty extent has been read, and returns the place after it.
fn read_end_mark(reader: &mut impl Read, ledger: &Ledger) -> Result<Place> {
    let mut expected = Vec::new();
    ledger.close(&mut expected);
    let already_read = Extent::EMPTY.bytes().count();

    let mut place = ledger.next;
    let mut cursor = place.cursor(reader);
    cursor.offset += already_read as u64;
    for &byte in &expected[already_read..] {
        if cursor.byte()? != byte {
            let (offset, intact) = (place.offset, place.position);
            let cause = "does not match the chunks before it".into();
            return Err(Error::Damaged { part: Part::Index, offset, intact, cause });
        }
    }
    place.offset = cursor.offset;
    Ok(place)
}
