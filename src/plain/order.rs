//! The two bit orders of bitstream-io. A word's bits go first to last in both, so a little-endian
//! stream, whose fields begin with their lowest bit, takes each field reversed.

use std::any::type_name;
use std::io;

use bitstream_io::{BitCount, BitRead, BitReader, BitWrite, Endianness};

use super::bits::{FieldSink, FieldSource, OneByOne, field_by_bits};

/// Up to this many bits come faster a byte at a call than all at once, if their number is predictable.
pub(super) const BYTEWISE: u32 = 24;

/// Whether streams of this order fill each byte from its lowest bit.
#[inline(always)]
pub(super) fn is_reversed<E: Endianness>() -> bool {
    BitReader::<_, E>::new(&[1_u8][..]).read_bit().unwrap_or(false)
}

/// A field of `width` bits, reversed if `is_reversed`.
#[inline(always)]
pub(super) fn turn(field: u64, width: u32, is_reversed: bool) -> u64 {
    if is_reversed { field.reverse_bits().unbounded_shr(u64::BITS - width) } else { field }
}

/// Turns bytes from one order to the other, if streams of order `E` are reversed.
pub(super) fn turn_bytes<E: Endianness>(bytes: &mut [u8]) {
    if is_reversed::<E>() {
        bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
}

/// Whether `S` is little-endian, if it is one of bitstream-io's own streams and has an order.
///
/// `BitRead` and `BitWrite` do not tell the order, and `TypeId` knows no borrowed types, so this goes
/// by the type's name, which the compiler folds to a constant. A name in a new spelling costs only speed.
#[inline(always)]
fn is_known_reversed<S: ?Sized>() -> Option<bool> {
    let name = type_name::<S>();
    let name = name.strip_prefix("&mut ").unwrap_or(name).strip_prefix("bitstream_io::")?;
    let is_reversed = name.ends_with("::LittleEndian>");
    (is_reversed || name.ends_with("::BigEndian>")).then_some(is_reversed)
}

/// Any `BitRead` as a [`FieldSource`], or any `BitWrite` as a [`FieldSink`]. One of unknown order
/// gets a bit at a call, which means the same in both.
pub(super) struct BitStream<'a, S: ?Sized>(pub(super) &'a mut S);

impl<R: BitRead + ?Sized> BitStream<'_, R> {
    #[inline(always)]
    pub(super) fn takes_fields(&self) -> bool {
        is_known_reversed::<R>().is_some()
    }

    /// A field of up to 64 bits, if it [takes fields](Self::takes_fields).
    #[inline(always)]
    pub(super) fn field_by_bytes(&mut self, mut width: u32) -> io::Result<u64> {
        if width > BYTEWISE {
            return self.field(width);
        }
        let (mut field, is_reversed) = (0, is_known_reversed::<R>() == Some(true));
        loop {
            if let Ok(count) = BitCount::<8>::try_from(width) {
                let last: u8 = self.0.read_unsigned_counted(count)?;
                return Ok(field << width | turn(last.into(), width, is_reversed));
            }
            field = field << 8 | turn(self.0.read_unsigned::<8, u8>()?.into(), 8, is_reversed);
            width -= 8;
        }
    }
}

/// Runs are read bit by bit, since `read_unary` would never return from an endless one.
impl<R: BitRead + ?Sized> FieldSource for BitStream<'_, R> {
    #[inline]
    fn bit(&mut self) -> io::Result<bool> {
        self.0.read_bit()
    }

    #[inline(always)]
    fn field(&mut self, width: u32) -> io::Result<u64> {
        match is_known_reversed::<R>().filter(|_| width > 0) {
            Some(is_reversed) => Ok(turn(self.0.read_unsigned_var(width)?, width, is_reversed)),
            None => field_by_bits(self, width),
        }
    }
}

impl<W: BitWrite + ?Sized> FieldSink for BitStream<'_, W> {
    #[inline(always)]
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        match is_known_reversed::<W>() {
            Some(is_reversed) => self.0.write_unsigned_var(width, turn(value, width, is_reversed)),
            None => OneByOne(|bit| self.0.write_bit(bit)).field(value, width),
        }
    }
}

#[cfg(test)]
mod tests {
    use bitstream_io::{BE, BitRecorder, BitWriter, BitsWritten, LE};

    use super::*;

    #[test]
    fn only_the_streams_of_bitstream_io_show_their_order() {
        assert_eq!(is_known_reversed::<BitReader<&[u8], BE>>(), Some(false));
        assert_eq!(is_known_reversed::<&mut BitReader<BitReader<&[u8], BE>, LE>>(), Some(true));
        assert_eq!(is_known_reversed::<BitWriter<&mut Vec<u8>, LE>>(), Some(true));
        assert_eq!(is_known_reversed::<BitRecorder<u32, BE>>(), Some(false));
        assert_eq!(is_known_reversed::<BitsWritten<u32>>(), None);
        assert_eq!(is_known_reversed::<BitStream<BE>>(), None);
    }
}
