//! Decompression of frames that come piece by piece.

use std::io::{BufReader, Read};

use super::{FailureLatch, Limit, found};
use crate::container::{Record, Walker};
use crate::{Number, Result};

/// Decompresses one frame, or several laid end to end, from a reader, in bounded memory.
///
/// No value is given out before its chunk has passed its checksum. After an error, every call fails.
///
/// ```
/// use intpress::{Decoder, Options};
///
/// let packed = intpress::compress(&[1_u32, 2, 3, 4, 5], &Options::default())?;
/// let mut decoder = Decoder::<_, u32>::new(&packed[..]);
/// let (mut buffer, mut sum) = ([0; 2], 0);
/// while let count @ 1.. = decoder.read(&mut buffer)? {
///     sum += buffer[..count].iter().sum::<u32>();
/// }
/// assert_eq!(sum, 15);
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R, T> {
    chunks: ChunkReader<R>,
    body: Vec<u8>,
    /// A chunk that did not fit the caller's buffer, and how much of it has been given out.
    pending: Vec<T>,
    given: usize,
    latch: FailureLatch,
}

impl<R: Read, T: Number> Decoder<R, T> {
    /// Decodes what the reader gives, up to its end. The reader needs no buffer of its own.
    pub fn new(reader: R) -> Self {
        let chunks = ChunkReader {
            reader: BufReader::new(reader),
            walker: Walker::default(),
            skips_gaps: false,
        };
        Self {
            chunks,
            body: Vec::new(),
            pending: Vec::new(),
            given: 0,
            latch: FailureLatch::default(),
        }
    }

    /// Leaves out the missing cells of a text, which are otherwise an [`Error::Gap`](crate::Error::Gap).
    #[must_use]
    pub fn with_gaps_skipped(mut self) -> Self {
        self.chunks.skips_gaps = true;
        self
    }

    /// Puts the next values at the front of `buffer`, and returns how many: 0 means the end, unless
    /// the buffer is empty.
    ///
    /// A call gives values of one chunk, on the calling thread, so it never waits on a live stream
    /// while it has values to give.
    ///
    /// # Errors
    ///
    /// If the reader fails, or its data is foreign, cut, damaged, or of another type than `T`.
    pub fn read(&mut self, buffer: &mut [T]) -> Result<usize> {
        self.read_into_slots(buffer, |values| values)
    }

    /// [`read`](Self::read), for a buffer whose slots `prepare` has to turn into values. It is given
    /// only those that are about to be written.
    pub(crate) fn read_into_slots<S>(
        &mut self,
        buffer: &mut [S],
        prepare: fn(&mut [S]) -> &mut [T],
    ) -> Result<usize> {
        self.latch.guard(|| {
            while self.given == self.pending.len() && !buffer.is_empty() {
                let Some(record) = self.chunks.next(&mut self.body)? else { break };
                record.verify(&self.body)?;
                let count = record.extent.count;
                if (1..=buffer.len()).contains(&count) {
                    return record
                        .decode(&self.body, prepare(&mut buffer[..count]))
                        .map(|()| count);
                }
                self.pending.resize(count, T::zeroed());
                record.decode(&self.body, &mut self.pending)?;
                self.given = 0;
            }
            let count = buffer.len().min(self.pending.len() - self.given);
            prepare(&mut buffer[..count]).copy_from_slice(&self.pending[self.given..][..count]);
            self.given += count;
            Ok(count)
        })
    }

    /// Decodes all the values that are left, on the caller's rayon pool.
    ///
    /// ```
    /// use intpress::{Decoder, Limit, Options};
    ///
    /// let packed = intpress::compress(&[-1_i8, 0, 1], &Options::default())?;
    /// let values: Vec<i8> = Decoder::new(&packed[..]).read_to_end(Limit::default())?;
    /// assert_eq!(values, [-1, 0, 1]);
    /// # Ok::<(), intpress::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read), and if the values are past the limit.
    pub fn read_to_end(&mut self, limit: Limit) -> Result<Vec<T>> {
        self.latch.guard(|| {
            let mut values = self.pending.split_off(self.given);
            found::append_all(|body| self.chunks.next(body), &mut values, limit)?;
            Ok(values)
        })
    }
}

#[derive(Debug)]
struct ChunkReader<R> {
    reader: BufReader<R>,
    walker: Walker,
    skips_gaps: bool,
}

impl<R: Read> ChunkReader<R> {
    fn next(&mut self, body: &mut Vec<u8>) -> Result<Option<Record>> {
        let Some(mut record) = self.walker.next(&mut self.reader)? else { return Ok(None) };
        record.read_body(&mut self.reader, body)?;
        record.skips_gaps = self.skips_gaps;
        Ok(Some(record))
    }
}
