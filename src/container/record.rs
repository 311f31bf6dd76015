//! A chunk as it lies in a frame: its extent, its checksum, then its body.

use std::io::Read;
use std::ops::Range;

use crc32fast::Hasher;

use super::{ChunkLocation, Element, Extent};
use crate::binary::{self, CodedRegions};
use crate::integer::with_integer;
use crate::text::DecodeCost;
use crate::text::integers::Table;
use crate::text::table::Body;
use crate::{Error, Integer, Number, NumberType, Result, kernel};

/// What a chunk header claims. None of it is to be trusted before [`Record::verify`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub(crate) location: ChunkLocation,
    pub(crate) extent: Extent,
    pub(super) checksum: u32,
    /// Set by a reader who wants the values of a text even if it has gaps.
    pub(crate) skips_gaps: bool,
}

impl Record {
    /// Reads the extent of the chunk at `location`.
    pub(super) fn read_extent(reader: &mut impl Read, location: &ChunkLocation) -> Result<Extent> {
        Extent::read(&mut location.cursor(reader), location.max_count())?
            .ok_or_else(|| location.damaged("gives an impossible count or length"))
    }

    /// Reads the checksum that follows the extent.
    pub(super) fn read(
        reader: &mut impl Read,
        location: ChunkLocation,
        extent: Extent,
    ) -> Result<Self> {
        let mut cursor = location.cursor(reader);
        cursor.offset += (extent.header_size() - size_of::<u32>()) as u64;
        Ok(Self { location, extent, checksum: cursor.word()?, skips_gaps: false })
    }

    pub(crate) fn with_gaps_skipped(self, skips_gaps: bool) -> Self {
        Self { skips_gaps, ..self }
    }

    /// The bytes of the chunk header.
    pub(crate) fn header(&self) -> impl Iterator<Item = u8> + use<> {
        self.extent.bytes().chain(self.checksum.to_le_bytes())
    }

    /// Fails if fewer than all the body's bytes were there to read.
    pub(crate) fn check_length(&self, length: usize) -> Result<()> {
        if length < self.extent.length {
            let offset = self.location.offset + (self.extent.header_size() + length) as u64;
            return Err(Error::Truncated { offset, intact: self.location.position });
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
        self.location.position..self.location.position + self.extent.count as u64
    }

    /// Which of the chunk's values lie within a range of positions.
    pub(crate) fn overlap(&self, range: &Range<u64>) -> Range<usize> {
        let Range { start, end } = self.positions();
        let inside = |position: u64| (position.clamp(start, end) - start) as usize;
        inside(range.start)..inside(range.end)
    }

    /// Checks the body, the chunk header, the frame header and the chunk's location.
    pub(crate) fn verify(&self, body: &[u8]) -> Result<()> {
        self.check_length(body.len())?;
        if self.location.checksum(self.extent, crc32fast::hash(body)) != self.checksum {
            return Err(self.location.damaged("fails its checksum"));
        }
        Ok(())
    }

    /// Whether a body would pass its checksum with another value in one of these bytes, which are
    /// among its first.
    pub(crate) fn is_mended_by_one_byte(&self, body: &[u8], mut bytes: Range<usize>) -> bool {
        let (head, tail) = body.split_at(bytes.end);
        let mut of_tail = Hasher::new();
        of_tail.update(tail);
        let mends = |at: usize, byte: u8| {
            let mut all = Hasher::new();
            [&head[..at], &[byte], &head[at + 1..]].iter().for_each(|part| all.update(part));
            all.combine(&of_tail);
            self.location.checksum(self.extent, all.finalize()) == self.checksum
        };
        bytes.any(|at| (0..=u8::MAX).any(|byte| mends(at, byte)))
    }

    /// Fails if the chunk is of an array that does not decode as the type asked for.
    pub(crate) fn check_type(&self, requested: NumberType) -> Result<()> {
        match self.location.element {
            Some(Element { number: stored, .. }) if !stored.decodes_as(requested) => {
                Err(match stored.is_integer() && requested.is_integer() {
                    true => {
                        let (stored, requested) = (stored.bits_type(), requested.bits_type());
                        Error::WrongType { stored, requested }
                    }
                    false => Error::WrongNumberType { stored, requested },
                })
            }
            _ => Ok(()),
        }
    }

    /// What decoding the body takes, beyond its values. An array's body is not looked at.
    pub(crate) fn cost(&self, body: &[u8]) -> DecodeCost {
        match self.location.element {
            Some(_) if self.location.has_regions => CodedRegions::cost(body, self.extent.count),
            Some(_) => DecodeCost {
                memory: Extent::working_memory(self.extent.count),
                ..DecodeCost::default()
            },
            None if Body::is_table(body) => {
                Body::read(body).map(|body| body.cost()).unwrap_or_default()
            }
            None => Table::cost(body, self.extent.count),
        }
    }

    /// Decodes a verified body into exactly its count of values.
    pub(crate) fn decode<T: Number>(&self, body: &[u8], values: &mut [T]) -> Result<()> {
        self.decode_as(T::NUMBER_TYPE, body, bytemuck::cast_slice_mut(values))
    }

    /// The same, into memory that is aligned for values of a type.
    pub(crate) fn decode_as(
        &self,
        number: NumberType,
        body: &[u8],
        values: &mut [u8],
    ) -> Result<()> {
        self.check_type(number)?;
        kernel::poison(values);
        match self.location.element {
            _ if self.extent == Extent::EMPTY => Ok(()),
            // Bytes of the file that are not values.
            Some(_) if values.is_empty() => Ok(()),
            Some(_) if self.location.has_regions => binary::decode(body, values),
            Some(_) => super::body::decode(body, number, values),
            None => {
                let mut table = Table::default();
                self.read_table(body, &mut table)?;
                return self.convert(&table, 0..self.extent.count, number, values);
            }
        }
        .map_err(|fault| self.location.error(fault))
    }

    /// The fields of a verified body, if it is of a text that holds more than integers.
    pub(crate) fn table_body<'a>(&self, body: &'a [u8]) -> Result<Option<Body<'a>>> {
        let is_table = self.location.element.is_none() && Body::is_table(body);
        is_table.then(|| Body::read(body)).transpose().map_err(|fault| self.location.error(fault))
    }

    /// Fails if a verified body is of a text that holds more than integers.
    pub(crate) fn check_integers(&self, body: &[u8]) -> Result<()> {
        let Some(Body { preface, .. }) = self.table_body(body)? else { return Ok(()) };
        Err(Error::NotInteger {
            line: preface.non_integer.line,
            column: preface.non_integer.column,
        })
    }

    /// Fails if a body that is passed over holds more than integers, since the values after it then
    /// have no known positions. A damaged body is passed over on trust, so that what follows can be saved.
    pub(crate) fn check_passable(&self, body: &[u8]) -> Result<()> {
        let is_table = self.location.element.is_none() && Body::is_table(body);
        if is_table && self.verify(body).is_ok() { self.check_integers(body) } else { Ok(()) }
    }

    /// Replaces `table` with that of a verified body of integers, reusing its memory.
    pub(crate) fn read_table(&self, body: &[u8], table: &mut Table) -> Result<()> {
        self.check_integers(body)?;
        let words = std::mem::take(table).words;
        if self.extent != Extent::EMPTY {
            let decoded = Table::decode(body, self.extent.count, words);
            *table = decoded.map_err(|fault| self.location.error(fault))?;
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

    /// Puts the `wanted` values of the chunk's table at the same indexes of `values`, which is
    /// the memory of a type that has to hold each of them exactly.
    pub(crate) fn convert(
        &self,
        table: &Table,
        wanted: Range<usize>,
        number: NumberType,
        values: &mut [u8],
    ) -> Result<()> {
        if values.is_empty() {
            return self.check_gaps(table);
        }
        macro_rules! as_floats {
            ($float:ident) => {{
                self.check_gaps(table)?;
                let values: &mut [$float] = bytemuck::cast_slice_mut(values);
                table.try_for_each_value(wanted, |index, value| {
                    values[index] = value as $float;
                    match values[index] as i128 == value {
                        true => Ok(()),
                        false => Err(Error::Input(format!(
                            "the value {value}, at position {}, has too many digits for {number}",
                            self.location.position + index as u64
                        ))),
                    }
                })
            }};
        }
        match number {
            NumberType::F32 => as_floats!(f32),
            NumberType::F64 => as_floats!(f64),
            NumberType::F16 | NumberType::Bool => Err(Error::Input(format!(
                "the values of a text cannot be read as {number}; use an integer type, f32 or f64"
            ))),
            _ => with_integer!(number.bits_type(), T => {
                self.narrow::<T>(table, wanted, bytemuck::cast_slice_mut(values))
            }),
        }
    }

    fn narrow<T: Integer>(
        &self,
        table: &Table,
        wanted: Range<usize>,
        values: &mut [T],
    ) -> Result<()> {
        self.check_gaps(table)?;
        table.try_for_each_value(wanted, |index, value| {
            let position = self.location.position + index as u64;
            let misfit = |_| Error::DoesNotFit { position, value, requested: T::TYPE };
            values[index] = T::try_from(value).map_err(misfit)?;
            Ok(())
        })
    }
}
