//! Decompression of frames that come piece by piece.

use std::io::Read;

use super::{ChunkReader, FailureLatch, Limit, found};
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
        Self::of_chunks(ChunkReader::new(reader))
    }

    pub(crate) fn of_chunks(chunks: ChunkReader<R>) -> Self {
        Self {
            chunks,
            body: Vec::new(),
            pending: Vec::new(),
            given: 0,
            latch: FailureLatch::default(),
        }
    }

    /// Ends with the first frame, and takes no byte from past it, so that other data may follow.
    ///
    /// The frame's last bytes are taken by the call that finds no more values. Headers are read a
    /// byte at a time, so give it a buffered reader, and go on with that one.
    ///
    /// ```
    /// use intpress::{Decoder, Limit, Options};
    ///
    /// let stream = [intpress::compress(&[1_u8, 2], &Options::default())?, b"rest".to_vec()].concat();
    /// let mut decoder = Decoder::<_, u8>::new(&stream[..]).with_single_frame();
    /// assert_eq!(decoder.read_to_end(Limit::default())?, [1, 2]);
    /// assert_eq!(decoder.into_inner(), b"rest");
    /// # Ok::<(), intpress::Error>(())
    /// ```
    #[must_use]
    pub fn with_single_frame(mut self) -> Self {
        self.chunks.walker.is_single = true;
        self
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

impl<R, T> Decoder<R, T> {
    /// The reader.
    pub fn get_ref(&self) -> &R {
        self.chunks.reader.get_ref()
    }

    /// The reader. Reading from it would take bytes out of the frames.
    pub fn get_mut(&mut self) -> &mut R {
        self.chunks.reader.get_mut()
    }

    /// Gives the reader back. Up to 8 KiB may have been read ahead, and are lost, unless the decoder
    /// is [`with_single_frame`](Self::with_single_frame).
    pub fn into_inner(self) -> R {
        self.chunks.reader.into_inner()
    }
}
