//! Values of one kind, such as a block's differences: their divisor, their runs and their codebook.

use super::GROUP;
use super::bits::{BlockReader, BlockWriter};
use super::book::ModelBook;
use crate::kernel::{Width, vectorised};

/// The width of the counts and the gaps of [`Runs`].
pub(super) const BYTE: Width = Width::new(1);

#[derive(Clone, Debug)]
pub(super) struct ModelStream {
    pub(super) divisor: Option<Divisor>,
    pub(super) runs: Option<Runs>,
    pub(super) book: ModelBook,
}

impl ModelStream {
    /// Writes at most a [`GROUP`] of values, and spoils them.
    #[inline]
    pub(super) fn write(&self, values: &mut [u64], width: Width, writer: &mut BlockWriter) {
        if let Some(divisor) = self.divisor {
            divisor.divide(values, width);
        }
        match &self.runs {
            Some(runs) if !values.is_empty() => runs.write(&self.book, values, width, writer),
            _ => self.book.write(values, writer),
        }
    }

    #[inline]
    pub(super) fn read(
        &self,
        reader: &mut BlockReader,
        width: Width,
        values: &mut [u64],
    ) -> Result<(), &'static str> {
        match &self.runs {
            Some(runs) if !values.is_empty() => runs.read(&self.book, reader, values)?,
            _ => self.book.read(reader, values)?,
        }
        if let Some(divisor) = self.divisor {
            divisor.multiply(values, width);
        }
        Ok(())
    }
}

/// Most values are `origin` and a multiple of `step`.
///
/// Dividing multiplies by the inverse of the step's odd part, and rotates its twos away. That permutes
/// all values, so no remainders are left: a value that is no multiple just gets a huge quotient.
#[derive(Clone, Copy, Debug)]
pub(super) struct Divisor {
    pub(super) origin: u64,
    /// From 1 to under half the range of the values.
    pub(super) step: u64,
}

impl Divisor {
    pub(super) fn divide(self, values: &mut [u64], width: Width) {
        let (odd, twos) = self.parts();
        // Each of Newton's steps doubles the bits that are right, from three.
        let newton = |x: u64, _| x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x)));
        let inverse = (0..5).fold(odd, newton);
        vectorised!(|_| for value in values {
            let product = value.wrapping_sub(self.origin).wrapping_mul(inverse);
            let raised = width.plus(product, width.sign());
            let rotated = raised >> twos | raised << 1 << (width.bits() - 1 - twos);
            *value = rotated.wrapping_sub(width.sign() >> twos);
        });
    }

    fn multiply(self, values: &mut [u64], width: Width) {
        let (odd, twos) = self.parts();
        vectorised!(|_| for value in values {
            let raised = width.plus(*value, width.sign() >> twos);
            let rotated = raised << twos | raised >> 1 >> (width.bits() - 1 - twos);
            *value = rotated.wrapping_sub(width.sign()).wrapping_mul(odd).wrapping_add(self.origin);
        });
    }

    fn parts(self) -> (u64, u32) {
        (self.step >> self.step.trailing_zeros(), self.step.trailing_zeros())
    }
}

/// Only the values other than `common` are written, after their count and the gaps before them.
#[derive(Clone, Debug)]
pub(super) struct Runs {
    pub(super) common: u64,
    pub(super) counts: ModelBook,
    pub(super) gaps: ModelBook,
}

/// Moves the values other than `common` to the front, and gives how many of `common` lie before each.
#[inline(always)]
pub(super) fn gather<'a>(
    values: &mut [u64],
    common: u64,
    width: Width,
    gaps: &'a mut [u64; GROUP],
) -> &'a [u64] {
    let (mut count, mut next) = (0, 0);
    for start in (0..values.len()).step_by(64) {
        let others = values[start..].iter().take(64).map(|&value| width.minus(value, common) != 0);
        let mut mask = others.zip(0..).fold(0, |mask, (is, at)| mask | u64::from(is) << at);
        while mask != 0 {
            let at = start + mask.trailing_zeros() as usize;
            (values[count], gaps[count]) = (values[at], (at - next) as u64);
            (count, next, mask) = (count + 1, at + 1, mask & (mask - 1));
        }
    }
    &gaps[..count]
}

impl Runs {
    fn write(&self, book: &ModelBook, values: &mut [u64], width: Width, writer: &mut BlockWriter) {
        let gaps = &mut [0; GROUP];
        let count = vectorised!(|_| gather(values, self.common, width, gaps).len());
        self.counts.write(&[count as u64], writer);
        self.gaps.write(&gaps[..count], writer);
        book.write(&values[..count], writer);
    }

    fn read(
        &self,
        book: &ModelBook,
        reader: &mut BlockReader,
        values: &mut [u64],
    ) -> Result<(), &'static str> {
        const OVERRUN: &str = "has runs that pass the end of its values";

        let mut count = [0];
        self.counts.read(reader, &mut count)?;
        let count = usize::from(count[0] as u8);
        if count > values.len() {
            return Err(OVERRUN);
        }
        let mut places = [0_u8; GROUP];
        self.gaps.read(reader, &mut values[..count])?;
        let mut next = 0;
        for (place, &gap) in places.iter_mut().zip(&values[..count]) {
            next += usize::from(gap as u8) + 1;
            *place = (next - 1) as u8;
        }
        if next > values.len() {
            return Err(OVERRUN);
        }
        let (others, rest) = values.split_at_mut(count);
        book.read(reader, others)?;
        vectorised!(|_| rest.fill(self.common));
        for (at, &place) in places[..count].iter().enumerate().rev() {
            values[usize::from(place)] = std::mem::replace(&mut values[at], self.common);
        }
        Ok(())
    }
}
