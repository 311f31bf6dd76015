//! The fields that a body is made of: numbers, strings of bytes, and coded streams.

use crate::chunk::{self, Fault};
use crate::wire::varint;
use crate::{Integer, Options};

pub(crate) fn put_number(number: u64, body: &mut Vec<u8>) {
    body.extend(varint::bytes(number));
}

/// Appends `values`, but not their count, as strings that each hold the body of an array chunk.
pub(crate) fn put_stream<T: Integer>(
    values: &[T],
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    for block in values.chunks(chunk::MAX_VALUES) {
        let start = body.len();
        chunk::encode(block, options, body)?;
        let length = body.len() - start;
        put_number(length as u64, body);
        body[start..].rotate_left(length);
    }
    Ok(())
}

/// The part of a body that has not been read yet.
pub(crate) struct FieldReader<'a>(pub(crate) &'a [u8]);

impl<'a> FieldReader<'a> {
    const CUT: Fault = Fault::Malformed("a field of its table runs past the end");

    pub(crate) fn byte(&mut self) -> Result<u8, Fault> {
        self.0.split_off_first().copied().ok_or(Self::CUT)
    }

    pub(crate) fn number(&mut self) -> Result<u64, Fault> {
        varint::read(|| self.byte())?.ok_or(Fault::Malformed("a number in its table is misspelt"))
    }

    /// A number that may be at most `limit`.
    pub(crate) fn count(&mut self, limit: usize) -> Result<usize, Fault> {
        let count = usize::try_from(self.number()?).ok().filter(|&count| count <= limit);
        count.ok_or(Fault::Malformed("a count in its table is past its limit"))
    }

    /// A length, and then that many bytes.
    pub(crate) fn string(&mut self) -> Result<&'a [u8], Fault> {
        let length = self.count(self.0.len())?;
        self.bytes(length)
    }

    pub(crate) fn bytes(&mut self, length: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..length).ok_or(Self::CUT)
    }

    /// Passes over what [`put_stream`] wrote for `count` values.
    pub(crate) fn stream(&mut self, count: usize) -> Result<CodedStream<'a>, Fault> {
        let stream = CodedStream { count, coded: self.0 };
        (0..count.div_ceil(chunk::MAX_VALUES)).try_for_each(|_| self.string().map(drop))?;
        Ok(stream)
    }
}

/// A stream that has not been decoded yet.
pub(crate) struct CodedStream<'a> {
    pub(crate) count: usize,
    /// The body, from the stream's first string on.
    coded: &'a [u8],
}

impl CodedStream<'_> {
    pub(crate) fn decode<T: Integer>(&self) -> Result<Vec<T>, Fault> {
        let (mut values, mut reader) = (vec![T::zeroed(); self.count], FieldReader(self.coded));
        for block in values.chunks_mut(chunk::MAX_VALUES) {
            chunk::decode(reader.string()?, block)?;
        }
        Ok(values)
    }
}
