//! A list of signed integers, which was coded in the narrowest type that spans them.

use bytemuck::cast_slice_mut;

use crate::chunk::{self, Description, Fault};
use crate::float::fields::FloatFields;
use crate::float::scale::{BlockScales, Float};
use crate::integer::with_integer;
use crate::kernel::{Buffer, Lane, Scratch, Width, vectorised, with_lane};
use crate::wire::unzigzag;
use crate::{IntegerType, Penalty};

/// A list that has not been decoded yet.
pub(super) struct FloatList<'a> {
    pub(super) len: usize,
    integer: IntegerType,
    base: u64,
    /// The body of an array chunk.
    coded: &'a [u8],
}

impl<'a> FloatList<'a> {
    /// Passes over a list of `len` integers of some width.
    pub(super) fn read(
        fields: &mut FloatFields<'a>,
        len: usize,
        width: Width,
    ) -> Result<Self, Fault> {
        let (field, base) = (fields.number()?, unzigzag(fields.number()?).cast_unsigned());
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
    /// Leaves in `block` the floats of the counts from `start` on. Widening them on the way takes no time beside
    /// a division.
    pub(super) fn scale<F: Float>(&self, start: usize, scales: &BlockScales, block: &mut [F]) {
        fn widening<Narrow: Lane, F: Float>(
            from: &[Narrow],
            flip: F,
            base: F,
            scales: &BlockScales,
            block: &mut [F],
        ) {
            if const { Narrow::BYTES < F::BYTES } {
                let counts =
                    from.iter().map(move |narrow| (F::wrap(narrow.wide()) ^ flip).plus(base));
                scales.apply_each(counts.zip(block));
            }
        }
        let (flip, base) = (F::wrap(self.flip), F::wrap(self.base));
        match self.apart.as_ref().map(Buffer::values).filter(|apart| apart.width.bytes() < F::BYTES)
        {
            Some(apart) => with_lane!(apart.width, |N| widening(
                &apart.typed::<N>()[start..],
                flip,
                base,
                scales,
                block
            )),
            None => {
                self.complete(start, block);
                scales.apply(block);
            }
        }
    }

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
