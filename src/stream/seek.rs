//! Decompression of any range of values, and of nothing else.

use std::io::{Read, Seek};
use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Limit, RangeReader, Selection, found};
use crate::{Number, Result};

/// Reads ranges of values from compressed data, decoding only the chunks that hold them.
///
/// It also recovers what is good in a cut or damaged file: a range fails only if one of its own
/// chunks does, or if damage hides where they are.
///
/// ```
/// use std::io::Cursor;
/// use intpress::{Options, SeekReader};
///
/// let values: Vec<u32> = (0..1_000_000).collect();
/// let packed = intpress::compress(&values, &Options::default())?;
/// let mut reader = SeekReader::<_, u32>::new(Cursor::new(packed))?;
/// assert_eq!(reader.count()?, 1_000_000);
/// assert_eq!(reader.read(500_000..500_002)?, [500_000, 500_001]);
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Debug)]
pub struct SeekReader<R, T> {
    ranges: RangeReader<R>,
    values: PhantomData<T>,
}

impl<R: Read + Seek, T: Number> SeekReader<R, T> {
    /// Finds the chunks between the reader's position and its end. It needs no buffer of its own.
    ///
    /// # Errors
    ///
    /// If the reader fails, or not even the first chunk can be found.
    pub fn new(reader: R) -> Result<Self> {
        Ok(Self { ranges: RangeReader::new(reader)?, values: PhantomData })
    }

    /// How many values there are.
    ///
    /// # Errors
    ///
    /// If a cut, or damage to the index, hides the count. Ranges can be read all the same.
    pub fn count(&mut self) -> Result<u64> {
        self.ranges.map.count()
    }

    /// Decodes the values at these positions, counted from 0: `a..b`, `a..=b`, `a..`, `..` and so on.
    ///
    /// # Errors
    ///
    /// If the reader fails, the range does not lie within the values, or one of its chunks is
    /// damaged or of another type than `T`. Other ranges can still be read.
    pub fn read(&mut self, range: impl Into<Selection>) -> Result<Vec<T>> {
        let ranges = &mut self.ranges;
        let range = ranges.resolve(range.into())?;
        let mut chunks = ranges.map.chunks_of(&range)?;
        let (first, last) = (chunks.next(), chunks.next_back());
        // The values grow as their chunks pass their checksums, whatever the index claims.
        let mut values = Vec::new();
        if let Some(chunk) = first {
            values.extend_from_slice(cast_slice(ranges.part_of(chunk, T::NUMBER_TYPE, &range)?));
        }
        if !chunks.is_empty() {
            let next = |body: &mut _| chunks.next().map(|n| ranges.map.fetch(n, body)).transpose();
            found::append_all(next, &mut values, Limit::NONE)?;
        }
        if let Some(chunk) = last {
            values.extend_from_slice(cast_slice(ranges.part_of(chunk, T::NUMBER_TYPE, &range)?));
        }
        Ok(values)
    }

    /// Decodes a range into the front of `buffer`, and returns how many values that gave.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read), and if the range is longer than the buffer.
    pub fn read_into(&mut self, range: impl Into<Selection>, buffer: &mut [T]) -> Result<usize> {
        self.ranges.read_into(range.into(), T::NUMBER_TYPE, cast_slice_mut(buffer))
    }

    /// [`read`](Self::read) for a range `a..b`.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    // Not generic, since programs written for release 1.0 may leave the argument's type to inference.
    pub fn read_range(&mut self, range: Range<u64>) -> Result<Vec<T>> {
        self.read(range)
    }
}

impl<R, T> SeekReader<R, T> {
    /// The reader.
    pub fn get_ref(&self) -> &R {
        self.ranges.map.reader.get_ref()
    }

    /// The reader. It may be moved, since each chunk is sought anew.
    pub fn get_mut(&mut self) -> &mut R {
        self.ranges.map.reader.get_mut()
    }

    /// Gives the reader back, at no particular position.
    pub fn into_inner(self) -> R {
        self.ranges.map.reader.into_inner()
    }
}
