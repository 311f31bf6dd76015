//! Compression behind [`Write`], and decompression behind [`Read`].

use std::io::{self, BufRead, Read, Write};
use std::{fmt, mem};

use super::Array;
use super::render::Job;
use crate::container::{self, Content, Element};
use crate::stream::{BatchEncoder, ChunkReader, FailureLatch, Provenance};
use crate::{Options, Result};

/// An [`Encoder`](crate::Encoder) that takes the bytes of its values, so that [`io::copy`] works.
///
/// The bytes may be split anywhere. The frame is whole only after [`finish`](Self::finish), and is
/// then the one that the command makes of a raw file. After an error, every call fails.
///
/// ```
/// use std::io;
/// use intpress::{ByteReader, ByteWriter, NumberType, Options};
///
/// let raw: Vec<u8> = (0..1000_u32).flat_map(u32::to_le_bytes).collect();
/// let mut writer = ByteWriter::new(Vec::new(), NumberType::U32, &Options::default());
/// io::copy(&mut &raw[..], &mut writer)?;
/// let packed = writer.finish()?;
///
/// let mut back = Vec::new();
/// io::copy(&mut ByteReader::new(&packed[..]), &mut back)?;
/// assert_eq!(back, raw);
/// # Ok::<(), io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the frame is cut short unless `finish` is called"]
pub struct ByteWriter<W>(BatchEncoder<W>);

impl<W: Write> ByteWriter<W> {
    /// Begins a frame of raw values: of a [`NumberType`](crate::NumberType), little-endian, or of
    /// an [`Element`] in its own order. The writer needs no buffer of its own.
    pub fn new(writer: W, element: impl Into<Element>, options: &Options) -> Self {
        let element = element.into();
        Self(BatchEncoder::new(writer, element, Content::raw(element, options), options.clone()))
    }

    /// Begins the frame that [`Array::compress`] makes of the array's memory.
    ///
    /// # Errors
    ///
    /// If the options cannot be obeyed, or the array has 2^64 values or more.
    pub fn for_array(writer: W, array: &Array, options: &Options) -> Result<Self> {
        let (content, options) = array.frame(options)?;
        container::check_options(&options)?;
        container::check_type(array.element.number, &options)?;
        Ok(Self(
            BatchEncoder::new(writer, array.element, content, options).with_count(array.count()),
        ))
    }

    /// Ends the frame, flushes the writer and gives it back. Any bytes after the last whole value
    /// are kept, for a [`ByteReader`] to restore.
    ///
    /// # Errors
    ///
    /// As for [`Encoder::finish`](crate::Encoder::finish).
    pub fn finish(self) -> Result<W> {
        self.0.finish()
    }
}

impl<W> ByteWriter<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.0.writer.out
    }

    /// The writer. Writing to it would damage the frame.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.0.writer.out
    }

    /// Gives the writer back without ending the frame, as after an error.
    pub fn into_inner(self) -> W {
        self.0.writer.out
    }
}

impl<W: Write> Write for ByteWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.0.write(bytes, Provenance::Any).map(|()| bytes.len())?)
    }

    /// Ends a chunk after the last whole value, as [`Encoder::flush`](crate::Encoder::flush) does.
    fn flush(&mut self) -> io::Result<()> {
        Ok(self.0.flush()?)
    }
}

/// Gives the bytes that compressed data was made from, so that [`io::copy`] works: raw values, or
/// a whole `.npy` or text file.
///
/// It decodes one chunk at a time, on the calling thread. An [`Error`](crate::Error) comes inside
/// the [`io::Error`], and after one, every call fails. [`ByteWriter`] has an example.
pub struct ByteReader<R> {
    chunks: ChunkReader<R>,
    job: Job<'static>,
    /// The bytes of a chunk, and how many of them have been given out.
    pending: Vec<u8>,
    given: usize,
    latch: FailureLatch,
}

impl<R: Read> ByteReader<R> {
    /// Decodes what the reader gives, up to its end. The reader needs no buffer of its own.
    pub fn new(reader: R) -> Self {
        Self::of_chunks(ChunkReader::new(reader))
    }

    pub(crate) fn of_chunks(chunks: ChunkReader<R>) -> Self {
        let (job, pending, latch) = Default::default();
        Self { chunks, job, pending, given: 0, latch }
    }

    /// Ends with the first frame, as [`Decoder::with_single_frame`](crate::Decoder::with_single_frame) does.
    #[must_use]
    pub fn with_single_frame(mut self) -> Self {
        self.chunks.walker.is_single = true;
        self
    }
}

impl<R> ByteReader<R> {
    /// The reader.
    pub fn get_ref(&self) -> &R {
        self.chunks.reader.get_ref()
    }

    /// The reader. Reading from it would take bytes out of the frames.
    pub fn get_mut(&mut self) -> &mut R {
        self.chunks.reader.get_mut()
    }

    /// Gives the reader back, as [`Decoder::into_inner`](crate::Decoder::into_inner) does.
    pub fn into_inner(self) -> R {
        self.chunks.reader.into_inner()
    }
}

impl<R: Read> BufRead for ByteReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let Self { chunks, job, pending, given, latch } = self;
        latch.guard(|| {
            while *given == pending.len() {
                let Some(record) = job.body.fill(|body| chunks.next(body))? else { break };
                (job.record, job.wanted) = (record, 0..record.extent.count);
                if record.location.chunks_in_frame == 0 {
                    job.content = chunks.walker.content().cloned();
                }
                pending.drain(..mem::take(given));
                job.render(false)?;
                job.write(pending)?;
            }
            Ok(())
        })?;
        Ok(&pending[*given..])
    }

    fn consume(&mut self, amount: usize) {
        self.given = self.given.saturating_add(amount).min(self.pending.len());
    }
}

impl<R: Read> Read for ByteReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        self.fill_buf()?.read(buffer).inspect(|&length| self.consume(length))
    }
}

impl<R: fmt::Debug> fmt::Debug for ByteReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ByteReader").field("reader", self.get_ref()).finish_non_exhaustive()
    }
}
