//! Compression of values that come piece by piece.

use std::io::Write;
use std::marker::PhantomData;

use super::{BatchEncoder, Provenance};
use crate::container::Content;
use crate::{Number, Options, Result};

/// Compresses values into one frame on a writer, in bounded memory.
///
/// However the values are split among calls, the bytes are those that [`compress`](crate::compress)
/// gives, unless there is a [`flush`](Self::flush). Chunks are coded on the caller's rayon pool.
///
/// The frame is whole only after [`finish`](Self::finish). An encoder that is just dropped leaves a
/// cut frame, which every decoder reports. After an error, every call fails.
///
/// ```
/// use intpress::{Encoder, Options};
///
/// let mut encoder = Encoder::new(Vec::new(), &Options::default());
/// encoder.write(&[10_u32, 20])?;
/// encoder.write(&[30])?;
/// let packed = encoder.finish()?;
/// assert_eq!(intpress::decompress::<u32>(&packed)?, [10, 20, 30]);
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the frame is cut short unless `finish` is called"]
pub struct Encoder<W, T> {
    batches: BatchEncoder<W>,
    values: PhantomData<T>,
}

impl<W: Write, T: Number> Encoder<W, T> {
    /// Begins a frame. The writer needs no buffer of its own.
    pub fn new(writer: W, options: &Options) -> Self {
        let element = T::NUMBER_TYPE.into();
        let content = Content::raw(element, options);
        let batches = BatchEncoder::new(writer, element, content, options.clone());
        Self { batches, values: PhantomData }
    }

    /// Adds values. They reach the writer when enough have gathered.
    ///
    /// # Errors
    ///
    /// If the writer fails, or the options cannot be obeyed.
    pub fn write(&mut self, values: &[T]) -> Result<()> {
        self.batches.write(bytemuck::cast_slice(values), Provenance::Values)
    }

    /// Passes all values so far to the writer, and flushes it, so that a [`Decoder`](crate::Decoder)
    /// at the other end can give them out. This ends a chunk, and short chunks compress less well.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write).
    pub fn flush(&mut self) -> Result<()> {
        self.batches.flush()
    }

    /// Ends the frame, flushes the writer and gives it back.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write), and if the options have a shape with another count of values.
    /// The writer has then been given the whole frame all the same.
    pub fn finish(self) -> Result<W> {
        self.batches.finish()
    }
}

impl<W, T> Encoder<W, T> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.batches.writer.out
    }

    /// The writer. Writing to it would damage the frame.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.batches.writer.out
    }

    /// Gives the writer back without ending the frame, as after an error. Values that have not been
    /// flushed are lost.
    pub fn into_inner(self) -> W {
        self.batches.writer.out
    }
}
