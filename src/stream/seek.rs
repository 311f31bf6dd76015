//! Decompression of any range of values, and of nothing else.

use std::io::{Read, Seek};
use std::ops::Range;

use super::{Limit, found};
use crate::container::{ChunkMap, Record};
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
/// assert_eq!(reader.read_range(500_000..500_002)?, [500_000, 500_001]);
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Debug)]
pub struct SeekReader<R, T> {
    map: ChunkMap<R>,
    body: Vec<u8>,
    /// The number and the header of the chunk in `values`, which serves reads close to the last.
    cached: Option<(usize, Record)>,
    values: Vec<T>,
}

impl<R: Read + Seek, T: Number> SeekReader<R, T> {
    /// Finds the chunks between the reader's position and its end. It needs no buffer of its own.
    ///
    /// # Errors
    ///
    /// If the reader fails, or not even the first chunk can be found.
    pub fn new(reader: R) -> Result<Self> {
        Ok(Self { map: ChunkMap::new(reader)?, body: Vec::new(), cached: None, values: Vec::new() })
    }

    /// How many values there are.
    ///
    /// # Errors
    ///
    /// If a cut, or damage to the index, hides the count. Ranges can be read all the same.
    pub fn count(&mut self) -> Result<u64> {
        self.map.count()
    }

    /// Decodes the values at these positions, counted from 0.
    ///
    /// # Errors
    ///
    /// If the reader fails, the range does not lie within the values, or one of its chunks is
    /// damaged or of another type than `T`. Other ranges can still be read.
    pub fn read_range(&mut self, range: Range<u64>) -> Result<Vec<T>> {
        let mut numbers = self.map.chunks_of(&range)?;
        let (first, last) = (numbers.next(), numbers.next_back());
        let mut values = Vec::new();
        if let Some(number) = first {
            values.extend(self.part_of(number, &range)?);
        }
        let next = |body: &mut _| numbers.next().map(|n| self.map.fetch(n, body)).transpose();
        found::append_all(next, &mut values, Limit::NONE)?;
        if let Some(number) = last {
            values.extend(self.part_of(number, &range)?);
        }
        Ok(values)
    }

    /// The values of a chunk that lie within `range`.
    fn part_of(&mut self, number: usize, range: &Range<u64>) -> Result<&[T]> {
        let record = match self.cached.take() {
            Some((cached, record)) if cached == number => record,
            _ => {
                let record = self.map.fetch(number, &mut self.body)?;
                record.verify(&self.body)?;
                self.values.resize(record.extent.count, T::zeroed());
                record.decode(&self.body, &mut self.values)?;
                record
            }
        };
        self.cached = Some((number, record));
        Ok(&self.values[record.overlap(range)])
    }
}
