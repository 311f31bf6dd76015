//! One chunk to bytes and back: plan it, transform it, code its streams.

use crate::{Integer, IntegerType, Options};

/// The most values that a chunk may hold.
pub(crate) const MAX_VALUES: usize = 1 << 18;

/// How many values the encoder puts in a chunk.
pub(crate) const VALUES: usize = 1 << 17;

/// Why a chunk cannot be coded or decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The body breaks the format, in the way named.
    Malformed(&'static str),
    /// The body names a transform or code that only a newer release knows.
    Unknown(&'static str),
    /// The options, or `INTPRESS_KERNEL`, cannot be obeyed.
    Refused(String),
}

/// How a chunk was coded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Description {
    /// Its transforms, such as `delta+classes`.
    pub(crate) transform: String,
    /// The spec of each stream's code.
    pub(crate) codes: Vec<String>,
}

/// The most bytes that [`encode`] writes for `count` values.
pub(crate) fn bound(integer: IntegerType, count: usize, _options: &Options) -> usize {
    count * integer.size() + 1
}

/// Appends the body of a chunk of 1 to [`MAX_VALUES`] values. It records neither their type nor their count.
pub(crate) fn encode<T: Integer>(
    values: &[T],
    _options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    body.push(0);
    body.extend_from_slice(bytemuck::cast_slice(values));
    Ok(())
}

/// Decodes a whole body into exactly as many values as were encoded.
pub(crate) fn decode<T: Integer>(body: &[u8], values: &mut [T]) -> Result<(), Fault> {
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(values);
    match body {
        [0, stored @ ..] if stored.len() == bytes.len() => bytes.copy_from_slice(stored),
        _ => return Err(Fault::Malformed("its length does not match its count")),
    }
    Ok(())
}

/// Says how a body of `count` values was coded.
pub(crate) fn describe(
    _body: &[u8],
    _integer: IntegerType,
    _count: usize,
) -> Result<Description, Fault> {
    Ok(Description { transform: "stored".into(), codes: Vec::new() })
}
