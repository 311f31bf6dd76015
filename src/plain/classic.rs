//! Elias's own omega code, and the Levenshtein code built on it.
//!
//! A word of omega is a chain of numbers, each one less than the length of the next and the last being
//! the value + 1, closed by a zero. First codewords: `0`, `100`, `110`, `101000`. The closing bit keeps
//! these from being buckets, and their words from sorting as the values do.

use std::io;

use bitstream_io::Endianness;

use super::Error;
use super::bits::{FieldSink, FieldSource};
use super::window::BitWindow;
use super::word::DecodedWord;

pub(super) fn write_omega(sink: &mut impl FieldSink, value: u64) -> io::Result<()> {
    write_chain(sink, u128::from(value) + 1)?;
    sink.field(0, 1)
}

fn write_chain(sink: &mut impl FieldSink, number: u128) -> io::Result<()> {
    let magnitude = number.ilog2();
    if magnitude > 0 {
        write_chain(sink, magnitude.into())?;
        sink.field(1, 1)?;
        sink.field((number - (1 << magnitude)) as u64, magnitude)?;
    }
    Ok(())
}

pub(super) fn read_omega(source: &mut impl FieldSource) -> Result<u64, Error> {
    let mut number = 1_u128;
    while source.bit()? {
        if number > 64 {
            return Err(Error::Invalid);
        }
        number = 1 << number | u128::from(source.field(number as u32)?);
    }
    u64::try_from(number - 1).map_err(|_| Error::Invalid)
}

/// The word at `window`. It gives up near the end of the bytes, and on the greatest value.
#[inline(always)]
pub(super) fn decode_omega<E: Endianness>(window: BitWindow<'_, E>) -> Option<DecodedWord> {
    let bytes = window.word_bytes()?;
    let (mut number, mut used, mut rest) = (1, 0, bytes.short(0));
    // These numbers take at most 2 + 4 + 16 bits.
    while rest >> 63 == 1 && number < 16 {
        (number, used, rest) = (rest >> (63 - number), used + number + 1, rest << (number + 1));
    }
    if rest >> 63 == 1 {
        (number, used) = (bytes.at(used) >> 63_u64.checked_sub(number)?, used + number + 1);
        rest = bytes.short(used);
    }
    DecodedWord::new(number - 1, window.position + used + 1).filter(|_| rest >> 63 == 0)
}

pub(super) fn write_levenshtein(sink: &mut impl FieldSink, value: u64) -> io::Result<()> {
    sink.field((value > 0).into(), 1)?;
    value.checked_sub(1).map_or(Ok(()), |rest| write_omega(sink, rest))
}

pub(super) fn read_levenshtein(source: &mut impl FieldSource) -> Result<u64, Error> {
    if source.bit()? { read_omega(source)?.checked_add(1).ok_or(Error::Invalid) } else { Ok(0) }
}
