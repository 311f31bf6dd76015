//! Where bits come from and go to. Fields are most significant bit first, whatever the stream's order.

use std::io;

use super::Unary;

pub(super) trait FieldSource {
    fn bit(&mut self) -> io::Result<bool>;

    /// A field of at most 64 bits.
    fn field(&mut self, width: u32) -> io::Result<u64> {
        field_by_bits(self, width)
    }

    /// Counts up to `most` bits equal to `bit`. If there are fewer, takes the bit that ends them too.
    #[inline]
    fn run(&mut self, bit: bool, most: u64) -> io::Result<u64> {
        let mut count = 0;
        while count < most && self.bit()? == bit {
            count += 1;
        }
        Ok(count)
    }

    /// An offset in a bucket of under 2^65 values, in truncated binary.
    #[inline(always)]
    fn offset(&mut self, size: u128) -> io::Result<u128> {
        let width = size.ilog2();
        let (field, short) = (u128::from(self.field(width)?), (2 << width) - size);
        Ok(if field < short { field } else { (field << 1 | u128::from(self.bit()?)) - short })
    }
}

pub(super) fn field_by_bits(
    source: &mut (impl FieldSource + ?Sized),
    width: u32,
) -> io::Result<u64> {
    (0..width).try_fold(0, |field, _| Ok(field << 1 | u64::from(source.bit()?)))
}

pub(super) trait FieldSink {
    /// Takes a `value` of at most 64 bits, which has none above its `width`.
    fn field(&mut self, value: u64, width: u32) -> io::Result<()>;

    #[inline]
    fn run(&mut self, unary: Unary, mut count: u64) -> io::Result<()> {
        while count > 0 {
            let width = count.min(64) as u32;
            self.field(unary.mask() >> (64 - width), width)?;
            count -= u64::from(width);
        }
        Ok(())
    }
}

/// A source or sink that moves one bit a call.
pub(super) struct OneByOne<F>(pub(super) F);

impl<F: FnMut() -> io::Result<bool>> FieldSource for OneByOne<F> {
    fn bit(&mut self) -> io::Result<bool> {
        self.0()
    }
}

impl<F: FnMut(bool) -> io::Result<()>> FieldSink for OneByOne<F> {
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        (0..width).rev().try_for_each(|place| self.0(value >> place & 1 == 1))
    }
}
