//! A chunk as it lies in a frame: its extent, its checksum, then its body.

use std::io::Read;
use std::ops::Range;

use super::{Cursor, Element, extend_crc};
use crate::chunk::{self, Fault};
use crate::table::Table;
use crate::{Error, Integer, Options, Part, Result, varint};

/// How many values a chunk holds, and how many bytes its body has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) count: usize,
    pub(crate) length: usize,
}

impl Extent {
    /// The most bytes that a body may have.
    pub(crate) const MAX_LENGTH: usize = 1 << 26;

    /// Begins an end mark, and is the sole chunk of a frame that holds nothing.
    pub(crate) const EMPTY: Self = Self { count: 0, length: 0 };

    pub(super) fn bytes(self) -> impl Iterator<Item = u8> {
        varint::bytes(self.count as u64).chain(varint::bytes(self.length as u64))
    }

    /// The size of the chunk header: this extent, and a checksum.
    pub(crate) fn header_size(self) -> usize {
        varint::length(self.count as u64) + varint::length(self.length as u64) + size_of::<u32>()
    }

    /// The size of the whole chunk.
    pub(crate) fn size(self) -> usize {
        self.header_size() + self.length
    }

    /// Reads an extent, unless it is past the format's limits.
    pub(super) fn read(cursor: &mut Cursor<impl Read>) -> Result<Option<Self>> {
        let Some(count) = cursor.size(chunk::MAX_VALUES)? else { return Ok(None) };
        Ok(cursor.size(Self::MAX_LENGTH)?.map(|length| Self { count, length }))
    }
}

/// A body that waits for its place in a frame. Workers fill it, since the CRC takes time too.
#[derive(Debug, Default)]
pub(crate) struct Coded {
    pub(crate) count: usize,
    pub(crate) body: Vec<u8>,
    pub(crate) crc: u32,
}

impl Coded {
    /// Replaces the body with what `write` appends to an empty one. It returns the values' count.
    pub(crate) fn fill(&mut self, write: impl FnOnce(&mut Vec<u8>) -> Result<usize>) -> Result<()> {
        self.body.clear();
        self.count = write(&mut self.body)?;
        self.crc = crc32fast::hash(&self.body);
        Ok(())
    }

    /// Replaces the body with that of an array chunk.
    pub(crate) fn encode<T: Integer>(&mut self, values: &[T], options: &Options) -> Result<()> {
        self.fill(|body| Ok(chunk::encode(values, options, body).map(|()| values.len())?))
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent { count: self.count, length: self.body.len() }
    }
}

/// For the encoder, whose faults have no place in a frame.
impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Place::default().error(fault)
    }
}

/// Where a chunk stands in its frame, to which its checksum binds it, and in all the data.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    /// The frame's element, if it is an array.
    pub(crate) element: Option<Element>,
    /// Whether the chunk is alone in its frame, so that no index vouches for its count.
    pub(crate) sole: bool,
    pub(super) header_crc: u32,
    /// How many chunks of this frame come before.
    pub(crate) chunks_in_frame: u64,
    pub(super) values_in_frame: u64,
    /// How many chunks of all frames come before.
    pub(super) chunks: u64,
    /// How many values of all frames come before.
    pub(crate) position: u64,
    /// The chunk's first byte.
    pub(crate) offset: u64,
}

impl Place {
    /// Moves on to the next chunk.
    pub(super) fn advance(&mut self, extent: Extent) {
        self.chunks_in_frame += 1;
        self.values_in_frame += extent.count as u64;
        self.chunks += 1;
        self.position += extent.count as u64;
        self.offset += extent.size() as u64;
    }

    /// The checksum of a chunk in this place. The body comes first, so that a worker can find its
    /// CRC before the place is known.
    pub(super) fn checksum(&self, extent: Extent, body_crc: u32) -> u32 {
        let words = [
            u64::from(self.header_crc),
            self.chunks_in_frame,
            self.values_in_frame,
            extent.count as u64,
        ];
        extend_crc(body_crc, words.map(u64::to_le_bytes).as_flattened())
    }

    pub(super) fn cursor<'a, R>(&self, reader: &'a mut R) -> Cursor<'a, R> {
        Cursor { reader, offset: self.offset, intact: self.position }
    }

    pub(super) fn damaged(&self, cause: impl Into<String>) -> Error {
        let (offset, intact, cause) = (self.offset, self.position, cause.into());
        Error::Damaged { part: Part::Chunk(self.chunks), offset, intact, cause }
    }

    /// A fault of the chunk in this place, as an error that names it.
    pub(crate) fn error(&self, fault: Fault) -> Error {
        match fault {
            Fault::Malformed(how) => self.damaged(format!("is malformed: {how}")),
            Fault::Unknown(feature) => {
                let (part, feature) = (Part::Chunk(self.chunks), feature.into());
                Error::Unsupported { part, offset: self.offset, feature }
            }
            Fault::Refused(why) => Error::Options(why),
        }
    }
}

/// What a chunk header claims. None of it is to be trusted before [`Record::verify`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub(crate) place: Place,
    pub(crate) extent: Extent,
    pub(super) checksum: u32,
    /// Set by a reader who wants the values of a text even if it has gaps.
    pub(crate) skips_gaps: bool,
}

impl Record {
    /// Reads the extent of the chunk at `place`.
    pub(super) fn read_extent(reader: &mut impl Read, place: &Place) -> Result<Extent> {
        Extent::read(&mut place.cursor(reader))?
            .ok_or_else(|| place.damaged("gives an impossible count or length"))
    }

    /// Reads the checksum that follows the extent.
    pub(super) fn read(reader: &mut impl Read, place: Place, extent: Extent) -> Result<Self> {
        let mut cursor = place.cursor(reader);
        cursor.offset += (extent.header_size() - size_of::<u32>()) as u64;
        Ok(Self { place, extent, checksum: cursor.word()?, skips_gaps: false })
    }

    /// The bytes of the chunk header.
    pub(crate) fn header(&self) -> impl Iterator<Item = u8> + use<> {
        self.extent.bytes().chain(self.checksum.to_le_bytes())
    }

    /// Fails if fewer than all the body's bytes were there to read.
    pub(crate) fn check_length(&self, length: usize) -> Result<()> {
        if length < self.extent.length {
            let offset = self.place.offset + (self.extent.header_size() + length) as u64;
            return Err(Error::Truncated { offset, intact: self.place.position });
        }
        Ok(())
    }

    /// Replaces `body` with the bytes that follow the chunk header. It grows only as they arrive.
    pub(crate) fn read_body(&self, reader: &mut impl Read, body: &mut Vec<u8>) -> Result<()> {
        body.clear();
        reader.take(self.extent.length as u64).read_to_end(body)?;
        self.check_length(body.len())
    }

    /// The positions of the chunk's values.
    pub(crate) fn positions(&self) -> Range<u64> {
        self.place.position..self.place.position + self.extent.count as u64
    }

    /// Which of the chunk's values lie within a range of positions.
    pub(crate) fn overlap(&self, range: &Range<u64>) -> Range<usize> {
        let Range { start, end } = self.positions();
        let inside = |position: u64| (position.clamp(start, end) - start) as usize;
        inside(range.start)..inside(range.end)
    }

    /// Checks the body, the chunk header, the frame header and the chunk's place.
    pub(crate) fn verify(&self, body: &[u8]) -> Result<()> {
        self.check_length(body.len())?;
        if self.place.checksum(self.extent, crc32fast::hash(body)) != self.checksum {
            return Err(self.place.damaged("fails its checksum"));
        }
        Ok(())
    }

    /// Fails if the chunk is of an array of another type than `T`.
    pub(crate) fn check_type<T: Integer>(&self) -> Result<()> {
        match self.place.element {
            Some(Element { integer: stored, .. }) if stored != T::TYPE => {
                Err(Error::WrongType { stored, requested: T::TYPE })
            }
            _ => Ok(()),
        }
    }

    /// Decodes a verified body into exactly its count of values.
    pub(crate) fn decode<T: Integer>(&self, body: &[u8], values: &mut [T]) -> Result<()> {
        self.check_type::<T>()?;
        match self.place.element {
            _ if self.extent == Extent::EMPTY => Ok(()),
            // Bytes of the file that are not values.
            Some(_) if values.is_empty() => Ok(()),
            Some(_) => chunk::decode(body, values),
            None => {
                let mut table = Table::default();
                self.read_table(body, &mut table)?;
                return self.narrow(&table, 0..values.len(), values);
            }
        }
        .map_err(|fault| self.place.error(fault))
    }

    /// Replaces `table` with that of a verified body, reusing its memory.
    pub(crate) fn read_table(&self, body: &[u8], table: &mut Table) -> Result<()> {
        let words = std::mem::take(table).words;
        if self.extent != Extent::EMPTY {
            let decoded = Table::decode(body, self.extent.count, words);
            *table = decoded.map_err(|fault| self.place.error(fault))?;
        }
        Ok(())
    }

    /// Fails if a reader of the table's values alone would not see that one is missing.
    pub(crate) fn check_gaps(&self, table: &Table) -> Result<()> {
        match table.first_gap {
            Some(gap) if !self.skips_gaps => Err(Error::Gap { line: gap.line, column: gap.column }),
            _ => Ok(()),
        }
    }

    /// Puts the `wanted` values of the chunk's table into their places in `values`.
    pub(crate) fn narrow<T: Integer>(
        &self,
        table: &Table,
        wanted: Range<usize>,
        values: &mut [T],
    ) -> Result<()> {
        self.check_gaps(table)?;
        table.try_for_each_value(wanted, |index, value| {
            let position = self.place.position + index as u64;
            let misfit = |_| Error::DoesNotFit { position, value, requested: T::TYPE };
            values[index] = T::try_from(value).map_err(misfit)?;
            Ok(())
        })
    }
}
