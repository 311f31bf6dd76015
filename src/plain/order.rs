//! The two bit orders of bitstream-io. A word's bits go first to last in both, so a little-endian
//! stream, whose fields begin with their lowest bit, takes each field reversed.

use std::cell::Cell;
use std::io;

use bitstream_io::{BitRead, BitReader, BitWrite, Endianness, Primitive};

use super::bits::{BitSource, OneByOne, Sink, field_by_bits};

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

/// A number of no bytes. `BitRead` and `BitWrite` do not name their order, but they show it by which
/// of its conversions they call, and no bit moves. It must have no size, since `BitsWritten` counts that.
struct Probe;

thread_local! {
    static PROBE_WAS_REVERSED: Cell<Option<bool>> = const { Cell::new(None) };
}

impl Probe {
    /// Whether `pass` converts a probe as little-endian, if it converts one at all.
    #[inline]
    fn is_reversed(pass: impl FnOnce() -> io::Result<()>) -> io::Result<Option<bool>> {
        PROBE_WAS_REVERSED.set(None);
        pass().map(|()| PROBE_WAS_REVERSED.get())
    }

    #[inline]
    fn note<T>(is_reversed: bool, converted: T) -> T {
        PROBE_WAS_REVERSED.set(Some(is_reversed));
        converted
    }
}

impl Primitive for Probe {
    type Bytes = [u8; 0];

    #[inline]
    fn buffer() -> [u8; 0] {
        []
    }

    #[inline]
    fn to_be_bytes(self) -> [u8; 0] {
        Self::note(false, [])
    }

    #[inline]
    fn to_le_bytes(self) -> [u8; 0] {
        Self::note(true, [])
    }

    #[inline]
    fn from_be_bytes(_: [u8; 0]) -> Self {
        Self::note(false, Self)
    }

    #[inline]
    fn from_le_bytes(_: [u8; 0]) -> Self {
        Self::note(true, Self)
    }
}

/// Any `BitRead` as a [`BitSource`], or any `BitWrite` as a [`Sink`]. One that does not show its order
/// gets a bit at a time.
pub(super) struct Fields<'a, S: ?Sized>(pub(super) &'a mut S);

/// Runs are read bit by bit, since `read_unary` takes no limit.
impl<R: BitRead + ?Sized> BitSource for Fields<'_, R> {
    #[inline]
    fn bit(&mut self) -> io::Result<bool> {
        self.0.read_bit()
    }

    #[inline(always)]
    fn field(&mut self, width: u32) -> io::Result<u64> {
        if width == 0 {
            return Ok(0);
        }
        match Probe::is_reversed(|| self.0.read_to().map(|Probe| ()))? {
            Some(is_reversed) => Ok(turn(self.0.read_unsigned_var(width)?, width, is_reversed)),
            None => field_by_bits(self, width),
        }
    }
}

impl<W: BitWrite + ?Sized> Sink for Fields<'_, W> {
    #[inline(always)]
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        match Probe::is_reversed(|| self.0.write_from(Probe))? {
            Some(is_reversed) => self.0.write_unsigned_var(width, turn(value, width, is_reversed)),
            None => OneByOne(|bit| self.0.write_bit(bit)).field(value, width),
        }
    }
}
