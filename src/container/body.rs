//! The body of an array chunk: integers or floats, as the frame's type says.

use super::Span;
use crate::chunk::{self, Description, Fault};
use crate::integer::with_integer;
use crate::kernel::{Values, Width};
use crate::plan::{self, Lineage};
use crate::{Error, NumberType, Options, Penalty, Result, float};

/// Fails if the version of the format that the options ask for lacks the type.
///
/// # Errors
///
/// [`Error::Options`], with the way out.
pub fn check_type(number: NumberType, options: &Options) -> Result<()> {
    if options.format_version() > 1 || number.is_integer() {
        return Ok(());
    }
    Err(Error::Options(format!(
        "version 1 of the format has only integers, and the values are {number}; use version 2, \
         or give their bits as {}",
        number.bits_type()
    )))
}

pub(super) fn encode(
    span: Span,
    options: &Options,
    lineage: &Lineage,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let Span { bytes, number, position } = span;
    match number.integer_type() {
        Some(integer) => plan::written(bytes, integer, options, Some(lineage))
            .map(|mut own| body.extend_from_slice(own.bytes())),
        None => {
            let floats = Values::of_bytes(bytes, Width::new(number.size()));
            float::encode(floats, position, options, Some(lineage), body)
        }
    }
}

/// Decodes into the memory of exactly as many values as were encoded, of which there are some.
pub(super) fn decode(body: &[u8], number: NumberType, values: &mut [u8]) -> Result<(), Fault> {
    match number.integer_type() {
        Some(integer) => {
            with_integer!(integer, T => chunk::decode::<T>(body, bytemuck::cast_slice_mut(values)))
        }
        None => float::decode(body, Width::new(number.size()), values),
    }
}

/// Says how a body of `count` values was coded. With a penalty, it also measures their codewords.
pub(crate) fn describe_body(
    body: &[u8],
    number: NumberType,
    count: usize,
    penalty: Option<Penalty>,
) -> Result<Description, Fault> {
    match number.integer_type() {
        Some(integer) => chunk::describe(body, integer, count, penalty),
        None => float::describe(body, Width::new(number.size()), count, penalty),
    }
}

/// The most bytes in the body of `count` values.
pub(crate) fn body_bound(number: NumberType, count: usize, options: &Options) -> usize {
    match number.integer_type() {
        _ if count == 0 => 0,
        Some(integer) => chunk::bound(integer, count, options),
        None => float::bound(Width::new(number.size()), count, options),
    }
}
