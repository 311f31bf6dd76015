//! A list of signed integers, coded in the narrowest type that spans them.

use bytemuck::{cast_slice, cast_slice_mut};

use super::fields::{Fields, put_number};
use crate::chunk::{self, Description, Fault};
use crate::integer::with_integer;
use crate::kernel::{Buffer, Lane, Scratch, Values, Width, vectorised, with_lane};
use crate::{IntegerType, Options, Penalty};

/// The most bytes of a list, besides those of its coded values: two varints.
pub(super) const MAX_OVERHEAD: usize = 20;

/// The least and the greatest of some signed integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Extremes {
    pub(super) least: i64,
    pub(super) greatest: i64,
}

impl Extremes {
    pub(super) fn of(values: Values) -> Self {
        let (width, (least, greatest)) = (values.width, values.extremes(values.width.sign()));
        let signed = |biased: u64| width.extended(biased ^ width.sign()).cast_signed();
        Self { least: signed(least), greatest: signed(greatest) }
    }

    pub(super) fn span(self) -> u64 {
        self.greatest.abs_diff(self.least)
    }
}

/// Appends a list that is not empty. It does not record its length.
pub(super) fn write(values: Values, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
    let extremes = Extremes::of(values);
    let spans = |&width: &Width| extremes.span() <= width.max();
    let narrower = [1, 2, 4].into_iter().filter(|&size| size < values.width.bytes());
    let Some(width) = narrower.map(Width::new).find(spans) else {
        return write_wide(values, options, body);
    };
    // Prediction and named codes do best on values that keep their zero.
    let fits = |value: i64| width.extended(value.cast_unsigned()) == value.cast_unsigned();
    let is_signed = extremes.least < 0 && fits(extremes.least) && fits(extremes.greatest);
    let keeps_zero = is_signed || (extremes.least >= 0 && extremes.greatest as u64 <= width.max());
    let base = if keeps_zero { 0 } else { extremes.least };
    let mut narrowed = Buffer::new(width, values.len());
    match (values.width.bytes(), width.bytes()) {
        (2, _) => subtract::<u16, u8>(values, base, &mut narrowed),
        (4, 1) => subtract::<u32, u8>(values, base, &mut narrowed),
        (4, _) => subtract::<u32, u16>(values, base, &mut narrowed),
        (_, 1) => subtract::<u64, u8>(values, base, &mut narrowed),
        (_, 2) => subtract::<u64, u16>(values, base, &mut narrowed),
        _ => subtract::<u64, u32>(values, base, &mut narrowed),
    }
    put(narrowed.values(), is_signed, base, options, body)
}

/// [`write`], in the signed type of the values' own width.
pub(super) fn write_wide(
    values: Values,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    put(values, true, 0, options, body)
}

fn subtract<Wide: Lane, Narrow: Lane>(values: Values, base: i64, narrowed: &mut Buffer) {
    let pairs = narrowed.typed_mut::<Narrow>().iter_mut().zip(values.typed::<Wide>());
    let base = Narrow::wrap(base.cast_unsigned());
    vectorised!(|_| for (narrow, wide) in pairs {
        *narrow = Narrow::wrap(wide.wide()).minus(base);
    });
}

fn put(
    values: Values,
    is_signed: bool,
    base: i64,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let type_number = values.width.bytes().ilog2() as usize + 4 * usize::from(is_signed);
    let start = body.len();
    with_integer!(IntegerType::ALL[type_number], T => {
        chunk::encode::<T>(cast_slice(values.bytes()), options, body)
    })?;
    let mut fields = Vec::with_capacity(MAX_OVERHEAD);
    put_number((8 * (body.len() - start) + type_number) as u64, &mut fields);
    put_number(base.cast_unsigned().zigzag(), &mut fields);
    body.splice(start..start, fields);
    Ok(())
}

/// A list that has not been decoded yet.
pub(super) struct CodedList<'a> {
    pub(super) len: usize,
    integer: IntegerType,
    base: u64,
    /// The body of an array chunk.
    coded: &'a [u8],
}

impl<'a> CodedList<'a> {
    /// Passes over a list of `len` integers of some width.
    pub(super) fn read(fields: &mut Fields<'a>, len: usize, width: Width) -> Result<Self, Fault> {
        let (field, base) = (fields.number()?, fields.number()?.unzigzag());
        let integer = IntegerType::ALL[field as usize % 8];
        if integer.size() > width.bytes() {
            return Err(Fault::Malformed("a list is wider than its floats"));
        }
        Ok(Self { len, integer, base, coded: fields.bytes(field / 8)? })
    }

    pub(super) fn describe(&self, penalty: Option<Penalty>) -> Result<Description, Fault> {
        chunk::describe(self.coded, self.integer, self.len, penalty)
    }

    /// Decodes the list into memory of its own.
    pub(super) fn decode<L: Lane>(&self) -> Result<Scratch<L>, Fault> {
        let mut values = Scratch::new(self.len);
        self.decode_towards(&mut values)?.complete(0, &mut values);
        Ok(values)
    }

    /// Decodes the list so that [`Decoded::complete`] can put it in `values`, a block at a time.
    pub(super) fn decode_towards<L: Lane>(&self, values: &mut [L]) -> Result<Decoded, Fault> {
        if self.integer.size() != L::BYTES {
            return self.decode_apart();
        }
        self.decode_into(cast_slice_mut(values))?;
        Ok(Decoded { apart: None, flip: 0, base: self.base })
    }

    /// Decodes the list so that [`Decoded::complete`] can put its blocks anywhere.
    pub(super) fn decode_apart(&self) -> Result<Decoded, Fault> {
        let width = Width::new(self.integer.size());
        let mut apart = Buffer::new(width, self.len);
        self.decode_into(apart.bytes_mut())?;
        // Flipping a sign bit and subtracting it again extends it.
        let flip = if self.integer.is_signed() { width.sign() } else { 0 };
        Ok(Decoded { apart: Some(apart), flip, base: self.base.wrapping_sub(flip) })
    }

    fn decode_into(&self, memory: &mut [u8]) -> Result<(), Fault> {
        with_integer!(self.integer, T => chunk::decode::<T>(self.coded, cast_slice_mut(memory)))
    }
}

/// A list whose values have yet to be widened, and to get their base.
pub(super) struct Decoded {
    /// The values, unless they are in their places already.
    apart: Option<Buffer>,
    flip: u64,
    base: u64,
}

impl Decoded {
    /// Leaves in `block` the values from `start` on.
    pub(super) fn complete<L: Lane>(&self, start: usize, block: &mut [L]) {
        fn widen<Narrow: Lane, L: Lane>(from: &[Narrow], flip: L, base: L, block: &mut [L]) {
            if const { Narrow::BYTES <= L::BYTES } {
                vectorised!(|_| for (value, narrow) in block.iter_mut().zip(from) {
                    *value = (L::wrap(narrow.wide()) ^ flip).plus(base);
                });
            }
        }
        let (flip, base) = (L::wrap(self.flip), L::wrap(self.base));
        match self.apart.as_ref().map(Buffer::values) {
            Some(apart) => {
                with_lane!(apart.width, |N| widen(&apart.typed::<N>()[start..], flip, base, block))
            }
            None if base == L::ZERO => {}
            None => block.iter_mut().for_each(|value| *value = value.plus(base)),
        }
    }
}
