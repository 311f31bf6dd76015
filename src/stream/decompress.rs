//! Decompression of frames that are all in memory.

use super::Limit;
use super::found::{self, FoundChunk, count, share_out};
use super::limit::Budget;
use super::piece::snapshot;
use crate::container::{Census, Record, Walker};
use crate::{Error, Number, NumberType, Result};

/// What the data holds, unless the layouts of its texts are past the limit.
pub(crate) fn census(packed: &[u8], limit: Limit) -> Result<Census> {
    let chunks = find_chunks(packed)?;
    if limit != Limit::NONE {
        let admitted = found::admit_layouts(&chunks, &mut Budget::new(limit));
        admitted.or_else(|error| unless_damaged(&chunks, error))?;
    }
    // A frame's index confirms its chunks' counts. A sole chunk has no index, so it is verified.
    chunks.iter().filter(|chunk| chunk.record.location.sole).try_for_each(FoundChunk::verify)?;
    let mut walker = Walker::default();
    walker.next(&mut { packed })?;
    let locations = &mut chunks.iter().map(|chunk| &chunk.record.location);
    Ok(Census::new(walker.content().cloned(), locations, count(&chunks)))
}

/// The size of the frame at the front of `packed`, whatever follows it.
///
/// ```
/// let frame = intpress::compress(&[3_u8, 1, 4], &intpress::Options::default())?;
/// let stream = [&frame[..], b"rest"].concat();
/// let (frame, rest) = stream.split_at(intpress::frame_len(&stream)?);
/// assert_eq!((intpress::decompress::<u8>(frame)?, rest), (vec![3, 1, 4], &b"rest"[..]));
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// If the frame is foreign or cut, or is damaged in a way that could falsify the answer.
pub fn frame_len(packed: &[u8]) -> Result<usize> {
    let (mut walker, mut rest) = (Walker::default(), packed);
    walker.is_single = true;
    let chunks = walk(walker, &mut rest)?;
    chunks.iter().filter(|chunk| chunk.record.location.sole).try_for_each(FoundChunk::verify)?;
    Ok(packed.len() - rest.len())
}

/// Decompresses one frame, or several laid end to end, within the default [`Limit`].
///
/// Bytes of a file that the command kept as they were, such as an array of strings after the numbers
/// of an `.npy` file, are not values. [`Array::of`](crate::files::Array::of) tells of such an array.
///
/// ```
/// let packed = intpress::compress(&[3_u8, 1, 4], &intpress::Options::default())?;
/// assert_eq!(intpress::decompress::<u8>(&packed)?, [3, 1, 4]);
/// assert!(intpress::decompress::<u16>(&packed).is_err());
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// If `packed` is foreign, cut or damaged, holds another type than `T`, or is past the limit.
pub fn decompress<T: Number>(packed: &[u8]) -> Result<Vec<T>> {
    decompress_with_limit(packed, Limit::default())
}

/// [`decompress`], within a [`Limit`] of the caller's choice.
///
/// # Errors
///
/// As for [`decompress`].
pub fn decompress_with_limit<T: Number>(packed: &[u8], limit: Limit) -> Result<Vec<T>> {
    let mut values = Vec::new();
    found::append(&find_chunks(packed)?, &mut values, &mut Budget::new(limit))?;
    Ok(values)
}

/// Decompresses into the front of `buffer`, and returns how many values that gave.
///
/// The buffer needs no slack, and the rest of it is left alone. [`info`](crate::info) tells the
/// count beforehand.
///
/// ```
/// let packed = intpress::compress(&[3_u8, 1, 4], &intpress::Options::default())?;
/// let mut buffer = [9_u8; 5];
/// assert_eq!(intpress::decompress_into(&packed, &mut buffer)?, 3);
/// assert_eq!(buffer, [3, 1, 4, 9, 9]);
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// If `packed` is foreign, cut or damaged, holds another type than `T`, or does not fit. The buffer
/// may then hold some of the values. The layout of a text has to be within the default [`Limit`].
pub fn decompress_into<T: Number>(packed: &[u8], buffer: &mut [T]) -> Result<usize> {
    decompress_into_slots(packed.into(), buffer, |values| values)
}

/// Compressed data in memory.
pub(crate) struct PackedInput<'a> {
    pub(crate) bytes: &'a [u8],
    /// Whether someone else may write to it meanwhile. Each body is then checked and decoded from
    /// one copy.
    pub(crate) shared: bool,
    /// Bounds the layouts of its texts, as the buffer does its values.
    pub(crate) layout_limit: Limit,
}

impl<'a> From<&'a [u8]> for PackedInput<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self { bytes, shared: false, layout_limit: Limit::default() }
    }
}

/// [`decompress_into`], for a buffer whose slots `prepare` has to turn into values. It is given only
/// those that are about to be written, a chunk at a time.
pub(crate) fn decompress_into_slots<S: Send, T: Number>(
    packed: PackedInput,
    buffer: &mut [S],
    prepare: fn(&mut [S]) -> &mut [T],
) -> Result<usize> {
    let decode =
        |record: &Record, body: &[u8], slots: &mut [S]| record.decode(body, prepare(slots));
    decode_chunks(packed, buffer, 1, &decode)
}

/// [`decompress_into`], for memory that is aligned for values of a type.
pub(crate) fn decompress_into_memory(
    packed: PackedInput,
    number: NumberType,
    memory: &mut [u8],
) -> Result<usize> {
    let decode = |record: &Record, body: &[u8], own: &mut [u8]| record.decode_as(number, body, own);
    decode_chunks(packed, memory, number.size(), &decode)
}

/// Decodes a verified body into the part of a buffer that its values take.
type Decode<'a, S> = &'a (dyn Fn(&Record, &[u8], &mut [S]) -> Result<()> + Sync);

fn decode_chunks<S: Send>(
    packed: PackedInput,
    buffer: &mut [S],
    slots_per_value: usize,
    decode: Decode<S>,
) -> Result<usize> {
    let chunks = find_chunks(packed.bytes)?;
    let (count, capacity) = (count(&chunks), buffer.len() / slots_per_value);
    let admitted = match count > capacity as u64 {
        true => Err(Error::BufferTooSmall { count, capacity }),
        false => found::admit_layouts(&chunks, &mut Budget::new(packed.layout_limit)),
    };
    let pipeline = admitted.or_else(|error| unless_damaged(&chunks, error))?;
    let jobs = share_out(&chunks, buffer, slots_per_value);
    pipeline.for_each(jobs, |(FoundChunk { record, body }, slots)| {
        let copy = packed.shared.then(|| snapshot(&[], body[..].into()));
        let body = copy.as_deref().unwrap_or(body);
        record.verify(body).and_then(|()| decode(record, body, slots))
    })?;
    Ok(count as usize)
}

fn find_chunks(mut packed: &[u8]) -> Result<Vec<FoundChunk<'_>>> {
    walk(Walker::default(), &mut packed)
}

/// Takes the chunks that a walker finds off the front of `packed`.
fn walk<'a>(mut walker: Walker, packed: &mut &'a [u8]) -> Result<Vec<FoundChunk<'a>>> {
    let mut chunks = Vec::new();
    let mut walk = || {
        while let Some(record) = walker.next(packed)? {
            record.check_length(packed.len())?;
            let body;
            (body, *packed) = packed.split_at(record.extent.length);
            chunks.push(FoundChunk { record, body: body.into() });
        }
        Ok(())
    };
    walk().or_else(|error| unless_damaged(&chunks, error))?;
    Ok(chunks)
}

/// Fails with `error`, unless one of the chunks is damaged: that may be its cause, and is then the
/// one to name.
fn unless_damaged<V>(chunks: &[FoundChunk], error: Error) -> Result<V> {
    chunks.iter().try_for_each(FoundChunk::verify).and(Err(error))
}
