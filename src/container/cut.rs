//! Where an array is cut into chunks. Every way to compress asks here, so that all cut alike.

use std::ops::RangeInclusive;

use crate::{Error, Options, Result, chunk};

/// The chunk lengths that may be asked for, in values.
const LENGTHS: RangeInclusive<usize> = 1024..=chunk::MAX_LONG_VALUES;

/// A chunk gives up less than one part in this many, so as to hold whole rows.
const ROUNDING_PARTS: usize = 16;

/// How many values each chunk of an array holds, but for the last and any that a flush ends.
pub(crate) fn chunk_len(options: &Options) -> usize {
    // A length out of range is refused by `check`, but a bound or a buffer may be asked for first.
    let wanted = options.chunk_len.unwrap_or(chunk::VALUES).clamp(*LENGTHS.start(), *LENGTHS.end());
    let suits = |&unit: &usize| match options.chunk_len {
        _ if unit == 0 => false,
        None => unit <= wanted / ROUNDING_PARTS,
        Some(_) => {
            let lost = wanted % unit;
            lost * ROUNDING_PARTS < wanted && LENGTHS.contains(&(wanted - lost))
        }
    };
    let units = options.row_length.into_iter().chain(options.strides());
    units.filter(suits).max().map_or(wanted, |unit| wanted - wanted % unit)
}

/// Fails if the options that say where to cut cannot be obeyed.
pub(super) fn check(options: &Options) -> Result<()> {
    Err(Error::Options(match options.chunk_len {
        Some(len) if !LENGTHS.contains(&len) => {
            format!("a chunk length is {} to {} values, not {len}", LENGTHS.start(), LENGTHS.end())
        }
        Some(len) if len > chunk::MAX_VALUES && options.format_version() == 1 => format!(
            "version 1 of the format has chunks of at most {} values, not {len}",
            chunk::MAX_VALUES
        ),
        _ if options.shape.is_some() && options.row_length.is_some() => {
            "a shape gives the length of the rows, so leave out the row length".into()
        }
        _ => match &options.shape {
            Some(shape) if count_of(shape).is_none() => {
                format!("the shape {shape:?} has 2^64 or more values")
            }
            _ => return Ok(()),
        },
    }))
}

/// How many values a shape has, unless that overflows.
fn count_of(shape: &[usize]) -> Option<u64> {
    shape.iter().fold(1_u128, |all, &length| all.saturating_mul(length as u128)).try_into().ok()
}

/// Fails if the options give a shape that does not have `count` values.
pub(crate) fn check_count(options: &Options, count: u64) -> Result<()> {
    let Some(shape) = &options.shape else { return Ok(()) };
    let has = match count_of(shape) {
        Some(product) if product == count => return Ok(()),
        Some(product) => product.to_string(),
        None => "2^64 or more".into(),
    };
    Err(Error::Options(format!("the shape {shape:?} has {has} values, but there are {count}")))
}
