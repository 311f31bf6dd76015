//! Elias's own omega code, and the Levenshtein code built on it.
//!
//! A word of omega is a chain of numbers, each one less than the length of the next and the last being
//! the value + 1, closed by a zero. First codewords: `0`, `100`, `110`, `101000`. The closing bit keeps
//! these from being buckets, and their words from sorting as the values do.

use std::io;

use super::Error;
use super::bits::{FieldSink, FieldSource};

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

pub(super) fn write_levenshtein(sink: &mut impl FieldSink, value: u64) -> io::Result<()> {
    sink.field((value > 0).into(), 1)?;
    value.checked_sub(1).map_or(Ok(()), |rest| write_omega(sink, rest))
}

pub(super) fn read_levenshtein(source: &mut impl FieldSource) -> Result<u64, Error> {
    if source.bit()? { read_omega(source)?.checked_add(1).ok_or(Error::Invalid) } else { Ok(0) }
}
