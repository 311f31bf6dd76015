//! Ranges of values whose type is known only at run time.

use std::io::{Read, Seek};
use std::ops::Range;

use super::found::{self, FoundChunk};
use super::limit::Budget;
use super::{Limit, Memory, Pipeline, Selection};
use crate::container::{ChunkMap, Record};
use crate::{Error, NumberType, Result};

/// A [`SeekReader`](crate::SeekReader) whose type is given with each call.
#[derive(Debug)]
pub struct RangeReader<R> {
    pub(crate) map: ChunkMap<R>,
    body: Vec<u8>,
    /// The chunk in `values`, which serves reads close to the last.
    cached: Option<Cached>,
    values: Memory,
}

#[derive(Clone, Copy, Debug)]
struct Cached {
    chunk: usize,
    number: NumberType,
    record: Record,
}

impl<R: Read + Seek> RangeReader<R> {
    /// As [`SeekReader::new`](crate::SeekReader::new).
    ///
    /// # Errors
    ///
    /// If the reader fails, or not even the first chunk can be found.
    pub fn new(reader: R) -> Result<Self> {
        let map = ChunkMap::new(reader)?;
        Ok(Self { map, body: Vec::new(), cached: None, values: Memory::default() })
    }

    /// The positions that a selection stands for. Only an open end needs the count.
    pub(super) fn resolve(&mut self, selection: Selection) -> Result<Range<u64>> {
        match selection.end {
            Some(end) => Ok(selection.start..end),
            None => Ok(selection.within(self.map.count()?)),
        }
    }

    /// Decodes into the front of memory that is aligned for the type, and returns the values' count.
    pub(crate) fn read_into(
        &mut self,
        selection: Selection,
        number: NumberType,
        mut memory: &mut [u8],
    ) -> Result<usize> {
        let range = self.resolve(selection)?;
        let mut chunks = self.map.chunks_of(&range)?;
        let (count, capacity) = (range.end - range.start, memory.len() / number.size());
        if count > capacity as u64 {
            return Err(Error::BufferTooSmall { count, capacity });
        }
        let mut take = |bytes: usize| memory.split_off_mut(..bytes).unwrap_or_default();
        let (first, last) = (chunks.next(), chunks.next_back());
        if let Some(chunk) = first {
            let part = self.part_of(chunk, number, &range)?;
            take(part.len()).copy_from_slice(part);
        }
        while !chunks.is_empty() {
            let mut batch = Vec::new();
            for chunk in chunks.by_ref().take(Pipeline::default().batch_len()) {
                let mut body = Vec::new();
                batch.push(FoundChunk {
                    record: self.map.fetch(chunk, &mut body)?,
                    body: body.into(),
                });
            }
            let own = take(found::count(&batch) as usize * number.size());
            let pipeline = found::admit_layouts(&batch, &mut Budget::new(Limit::NONE))?;
            pipeline.for_each(found::share_out(&batch, own, number.size()), |(chunk, own)| {
                chunk.verify().and_then(|()| chunk.record.decode_as(number, &chunk.body, own))
            })?;
        }
        if let Some(chunk) = last {
            let part = self.part_of(chunk, number, &range)?;
            take(part.len()).copy_from_slice(part);
        }
        Ok(count as usize)
    }

    /// The memory of a chunk's values that lie within `range`.
    pub(super) fn part_of(
        &mut self,
        chunk: usize,
        number: NumberType,
        range: &Range<u64>,
    ) -> Result<&[u8]> {
        let record = match self.cached.take() {
            Some(cached) if (cached.chunk, cached.number) == (chunk, number) => cached.record,
            _ => {
                let record = self.map.fetch(chunk, &mut self.body)?;
                record.verify(&self.body)?;
                let values = self.values.resize(record.extent.count * number.size());
                record.decode_as(number, &self.body, values).map(|()| record)?
            }
        };
        self.cached = Some(Cached { chunk, number, record });
        let Range { start, end } = record.overlap(range);
        Ok(&self.values[start * number.size()..end * number.size()])
    }
}
