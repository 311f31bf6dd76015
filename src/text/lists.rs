//! Streams of values in a body, and lists: 64-bit words, coded in the narrowest type that holds them.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::chunk::{self, Description, Fault};
use crate::integer::with_integer;
use crate::kernel::{BLOCK, Scratch, vectorised, with_tier};
use crate::plan;
use crate::wire::{FieldReader, Misspelt, put_number};
use crate::{Integer, IntegerType, Options, Result};

/// Appends `words`. If some `are_unsigned`, those that need all 64 bits are coded as `u64`.
pub(crate) fn put_list(
    words: &[u64],
    are_unsigned: bool,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let number = narrowest_type(words, are_unsigned);
    put_number(8 * words.len() as u64 + u64::from(number), body);
    with_integer!(IntegerType::ALL[usize::from(number)], T => {
        let values: Vec<T> = words.iter().map(|&word| word as T).collect();
        put_stream(&values, options, body)
    })
}

/// The number of the narrowest type that gives `words` back when it is extended to 64 bits.
fn narrowest_type(words: &[u64], are_unsigned: bool) -> u8 {
    let (bits, zigzag) = vectorised!(|_| {
        words
            .iter()
            .fold((0, 0), |(bits, zigzag), &word| (bits | word, zigzag | (word ^ word << 1)))
    });
    let size = |bits: u64| [8, 16, 32].map(|width| u8::from(bits >> width != 0)).iter().sum();
    match (bits.cast_signed() < 0, size(zigzag)) {
        (false, _) => size(bits),
        (true, 3) if are_unsigned => 3,
        (true, size) => 4 + size,
    }
}

/// A list that has not been decoded yet.
#[derive(Default)]
pub(crate) struct CodedList<'a> {
    pub(crate) count: usize,
    type_number: usize,
    /// The body of an array chunk.
    coded: &'a [u8],
}

impl<'a> CodedList<'a> {
    pub(crate) fn read(reader: &mut FieldReader<'a>) -> Result<Self, Fault> {
        let field = reader.count(8 * chunk::MAX_VALUES + 7)?;
        let coded = if field < 8 { &[] } else { reader.string()? };
        Ok(Self { count: field / 8, type_number: field % 8, coded })
    }

    /// Appends the words of a list that is not empty.
    pub(crate) fn decode(&self, words: &mut Vec<u64>) -> Result<(), Fault> {
        with_integer!(IntegerType::ALL[self.type_number], T => {
            let mut values = Scratch::<T>::new(self.count);
            chunk::decode(self.coded, &mut values)?;
            words.extend(values.iter().map(|&value| i128::from(value) as u64));
        });
        Ok(())
    }

    /// Decodes it, but leaves its words in their narrow type.
    pub(crate) fn open(&self) -> Result<List, Fault> {
        let (integer, mut values) = (IntegerType::ALL[self.type_number], Vec::new());
        if self.count > 0 {
            values = vec![0; ((self.count + BLOCK) * integer.size()).div_ceil(size_of::<u64>())];
            with_integer!(integer, T => {
                chunk::decode::<T>(self.coded, &mut cast_slice_mut(&mut values)[..self.count])?
            });
        }
        Ok(List { integer, values, left: 0..self.count })
    }

    pub(crate) fn words(&self) -> Result<Vec<u64>, Fault> {
        let mut words = Vec::new();
        if self.count > 0 { self.decode(&mut words) } else { Ok(()) }.map(|()| words)
    }

    /// Its size in the body, without its count and its length.
    pub(crate) fn size(&self) -> usize {
        self.coded.len()
    }

    pub(crate) fn describe(&self, penalty: Option<crate::Penalty>) -> Result<Description, Fault> {
        chunk::describe(self.coded, IntegerType::ALL[self.type_number], self.count, penalty)
    }
}

/// A list that gives its words a block at a time.
pub(crate) struct List {
    integer: IntegerType,
    /// The memory of its values, and of a block of zeros.
    values: Vec<u64>,
    left: Range<usize>,
}

impl List {
    /// Whether no words are left.
    pub(crate) fn is_empty(&self) -> bool {
        self.left.is_empty()
    }

    /// Starts `words` with the next `count`, if there are so many. Those after them, or zeros, may follow.
    pub(crate) fn take(&mut self, count: usize, words: &mut [u64; BLOCK]) -> Option<()> {
        if count > 0 {
            let first = self.left.nth(count - 1)? + 1 - count;
            with_integer!(self.integer, T => {
                let values: &[T; BLOCK] = cast_slice(&self.values)[first..].first_chunk()?;
                with_tier!(|tier| vectorised!(tier, move |_| widen(values, words)))
            });
        }
        Some(())
    }
}

#[inline(always)]
fn widen<T: Copy + Into<i128>>(values: &[T; BLOCK], words: &mut [u64; BLOCK]) {
    words.iter_mut().zip(values).for_each(|(word, &value)| *word = value.into() as u64);
}

/// Appends `values`, but not their count, as strings that each hold the body of an array chunk.
pub(crate) fn put_stream<T: Integer>(
    values: &[T],
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    for block in values.chunks(chunk::MAX_VALUES) {
        let start = body.len();
        plan::encode(block, options, body)?;
        let length = body.len() - start;
        put_number(length as u64, body);
        body[start..].rotate_left(length);
    }
    Ok(())
}

/// A stream that has not been decoded yet.
pub(crate) struct CodedStream<'a> {
    pub(crate) count: usize,
    /// The body, from the stream's first string on.
    coded: &'a [u8],
}

impl<'a> CodedStream<'a> {
    /// Passes over what [`put_stream`] wrote for `count` values.
    pub(crate) fn read(reader: &mut FieldReader<'a>, count: usize) -> Result<Self, Fault> {
        let stream = Self { count, coded: reader.0 };
        (0..count.div_ceil(chunk::MAX_VALUES)).try_for_each(|_| reader.string().map(drop))?;
        Ok(stream)
    }

    pub(crate) fn decode<T: Integer>(&self) -> Result<Vec<T>, Fault> {
        let (mut values, mut reader) = (vec![T::zeroed(); self.count], FieldReader(self.coded));
        for block in values.chunks_mut(chunk::MAX_VALUES) {
            chunk::decode(reader.string()?, block)?;
        }
        Ok(values)
    }
}

impl From<Misspelt> for Fault {
    fn from(Misspelt(why): Misspelt) -> Self {
        Self::Malformed(why)
    }
}
