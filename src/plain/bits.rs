//! Where bits come from and go to. Fields are most significant bit first, whatever the stream's order.

use std::io;

use bitstream_io::{BitRead, BitReader, Endianness};

/// Whether streams of this order fill each byte from its lowest bit.
pub(super) fn is_reversed<E: Endianness>() -> bool {
    BitReader::<_, E>::new(&[1_u8][..]).read_bit().unwrap_or(false)
}

pub(super) trait Source {
    fn bit(&mut self) -> io::Result<bool>;

    /// A field of at most 64 bits.
    fn field(&mut self, width: u32) -> io::Result<u64> {
        field_by_bits(self, width)
    }

    /// Counts up to `most` bits equal to `bit`. If there are fewer, takes the bit that ends them too.
    fn run(&mut self, bit: bool, most: u64) -> io::Result<u64> {
        run_by_bits(self, bit, most)
    }
}

pub(super) fn field_by_bits(source: &mut (impl Source + ?Sized), width: u32) -> io::Result<u64> {
    (0..width).try_fold(0, |field, _| Ok(field << 1 | u64::from(source.bit()?)))
}

pub(super) fn run_by_bits(
    source: &mut (impl Source + ?Sized),
    bit: bool,
    most: u64,
) -> io::Result<u64> {
    let mut count = 0;
    while count < most && source.bit()? == bit {
        count += 1;
    }
    Ok(count)
}

pub(super) trait Sink {
    /// Takes a `value` of at most 64 bits, which has none above its `width`.
    fn field(&mut self, value: u64, width: u32) -> io::Result<()>;

    fn run(&mut self, bit: bool, mut count: u64) -> io::Result<()> {
        while count > 0 {
            let width = count.min(64) as u32;
            self.field(if bit { u64::MAX >> (64 - width) } else { 0 }, width)?;
            count -= u64::from(width);
        }
        Ok(())
    }
}

/// A source or sink that moves one bit a call, which means the same on streams of either bit order.
pub(super) struct OneByOne<F>(pub(super) F);

impl<F: FnMut() -> io::Result<bool>> Source for OneByOne<F> {
    fn bit(&mut self) -> io::Result<bool> {
        self.0()
    }
}

impl<F: FnMut(bool) -> io::Result<()>> Sink for OneByOne<F> {
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        (0..width).rev().try_for_each(|place| self.0(value >> place & 1 == 1))
    }
}
