//! Decompression of frames that are all in memory.

use super::Pipeline;
use super::found::{self, Found, count, share_out};
use crate::container::Walker;
use crate::{Error, Integer, IntegerType, Result};

/// The most memory that decoded values may take. The default is 4 GiB.
///
/// A few bytes can stand for very many values, so data from strangers calls for a low limit.
///
/// ```
/// use intpress::{Limit, Options};
///
/// let packed = intpress::compress(&[0_u64; 1000], &Options::default())?;
/// assert!(intpress::decompress_with_limit::<u64>(&packed, Limit::bytes(7999)).is_err());
/// assert!(intpress::decompress_with_limit::<u64>(&packed, Limit::bytes(8000)).is_ok());
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Limit(u64);

impl Limit {
    /// No limit but the machine's.
    pub const NONE: Self = Self(u64::MAX);

    /// A limit of this many bytes.
    pub const fn bytes(bytes: u64) -> Self {
        Self(bytes)
    }

    /// Returns `count`, if that many values are within the limit.
    pub(crate) fn admit<T: Integer>(self, count: u64) -> Result<usize> {
        let bytes = count.saturating_mul(size_of::<T>() as u64);
        let limit = self.0.min(isize::MAX as u64);
        if bytes > limit { Err(Error::TooLarge { bytes, limit }) } else { Ok(count as usize) }
    }
}

impl Default for Limit {
    fn default() -> Self {
        Self(4 << 30)
    }
}

/// What compressed data holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The type of the values. There is none if they came from text, and so decode into any type
    /// that holds them, or if they lie in concatenated frames of different types.
    pub integer_type: Option<IntegerType>,
    /// How many values there are.
    pub count: u64,
}

/// Finds the type and the count of the values, without decoding them.
///
/// ```
/// use intpress::{IntegerType, Options};
///
/// let info = intpress::info(&intpress::compress(&[1_i16, 2, 3], &Options::default())?)?;
/// assert_eq!((info.integer_type, info.count), (Some(IntegerType::I16), 3));
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// If `packed` is foreign or cut, or is damaged in a way that could falsify the answer.
pub fn info(packed: &[u8]) -> Result<Info> {
    let chunks = find_chunks(packed)?;
    // An index vouches for the counts of all others.
    chunks.iter().filter(|chunk| chunk.record.place.sole).try_for_each(Found::verify)?;
    let mut types = chunks.iter().filter_map(|chunk| Some(chunk.record.place.element?.integer));
    let integer_type = types.next().filter(|&first| types.all(|other| other == first));
    Ok(Info { integer_type, count: count(&chunks) })
}

/// Decompresses one frame, or several laid end to end, within the default [`Limit`].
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
pub fn decompress<T: Integer>(packed: &[u8]) -> Result<Vec<T>> {
    decompress_with_limit(packed, Limit::default())
}

/// [`decompress`], within a [`Limit`] of the caller's choice.
///
/// # Errors
///
/// As for [`decompress`].
pub fn decompress_with_limit<T: Integer>(packed: &[u8], limit: Limit) -> Result<Vec<T>> {
    let mut values = Vec::new();
    found::append(&find_chunks(packed)?, &mut values, limit)?;
    Ok(values)
}

/// Decompresses into the front of `buffer`, and returns how many values that gave.
///
/// The buffer needs no slack, and the rest of it is left alone. [`info`] tells the count beforehand.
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
/// may then hold some of the values.
pub fn decompress_into<T: Integer>(packed: &[u8], buffer: &mut [T]) -> Result<usize> {
    let chunks = find_chunks(packed)?;
    let (count, capacity) = (count(&chunks), buffer.len());
    if count > capacity as u64 {
        chunks.iter().try_for_each(Found::verify)?;
        return Err(Error::BufferTooSmall { count, capacity });
    }
    Pipeline::default().for_each(share_out(&chunks, buffer), |(chunk, values)| {
        chunk.verify().and_then(|()| chunk.decode(values))
    })?;
    Ok(count as usize)
}

fn find_chunks(mut packed: &[u8]) -> Result<Vec<Found<'_>>> {
    let mut walker = Walker::default();
    let mut chunks = Vec::new();
    let mut walk = || {
        while let Some(record) = walker.next(&mut packed)? {
            record.check_length(packed.len())?;
            let body;
            (body, packed) = packed.split_at(record.extent.length);
            chunks.push(Found { record, body: body.into() });
        }
        Ok(())
    };
    match walk() {
        Ok(()) => Ok(chunks),
        // The walk may have been led astray by an earlier chunk, which is then the one to name.
        Err(error) => chunks.iter().try_for_each(Found::verify).and(Err(error)),
    }
}
