//! Reads words from memory, one at a call.

use std::marker::PhantomData;

use bitstream_io::{BigEndian, Endianness};

use super::bits::Source;
use super::coder::Method;
use super::index::{FIRST_BITS, Found, WIDEST_SKIP};
use super::order::{is_reversed, turn};
use super::window::{Window, padded, register};
use super::word::Decoded;
use super::{Coder, Error, rarely, unzigzag};

/// Reads a plain stream from memory, one word at a call, in any mix of codes and raw bits.
///
/// A call that fails leaves the position where it was. The zeros that fill a stream's last byte can
/// read as values, so the caller must know how many to expect.
///
/// ```
/// use intpress::plain::{Coder, Reader};
///
/// let coder: Coder = "golomb:3".parse()?;
/// let mut reader = Reader::new(&[0b0011_00_10, 0b10_010_000]);
/// assert_eq!(reader.read_bits(4)?, 3);
/// assert_eq!(reader.read(&coder)?, 0);
/// assert_eq!(reader.position(), 6);
/// reader.set_position(10)?;
/// assert_eq!(reader.read(&coder)?, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader<'a, E = BigEndian> {
    bytes: &'a [u8],
    /// Those of them that are not yet counted in `count`.
    rest: &'a [u8],
    /// How many bits before `rest` are unread; under 64.
    count: u64,
    /// The next bits from the top down, and then zeros. They are at least `count`, and at least
    /// [`LOOKED_UP_BITS`](super::index::LOOKED_UP_BITS) if the stream has so many.
    bits: u64,
    order: PhantomData<E>,
}

impl<'a> Reader<'a> {
    /// A reader at the start of `bytes`, each of which begins with its highest bit.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::endian(bytes, BigEndian)
    }
}

impl<'a, E: Endianness> Reader<'a, E> {
    /// A reader in either bit order, which reads what a `BitReader` of that order would.
    /// Big-endian is faster.
    #[inline]
    pub fn endian(bytes: &'a [u8], _order: E) -> Self {
        Self::at(Window::new(bytes, 0))
    }

    #[inline(always)]
    pub(super) fn at(window: Window<'a, E>) -> Self {
        let (bytes, skipped) = (window.bytes, window.position % 8);
        let rest = &bytes[(window.position / 8) as usize..];
        let mut reader = Self { bytes, rest, count: 0, bits: 0, order: PhantomData };
        reader.refill();
        reader.skip(skipped);
        reader
    }

    /// Reads one value.
    ///
    /// # Errors
    ///
    /// [`Error::Cut`] if the bytes end before the word does, and [`Error::Invalid`] if it is none.
    #[inline(always)]
    pub fn read(&mut self, coder: &Coder) -> Result<u64, Error> {
        // Look-ups take the bits from before the refill, so that they need not wait for the load.
        let ahead = self.bits;
        self.refill();
        let (bits, count) = (self.bits, self.count);
        if let Some(found) = coder.index.find(ahead >> (u64::BITS - FIRST_BITS), count) {
            return Ok(self.take(found.decode(bits)));
        }
        rarely();
        let word = match &coder.method {
            Method::Tables(tables) => match tables.reading.look_up(ahead, count) {
                Some(found) if found.width <= WIDEST_SKIP => {
                    return Ok(self.take(found.decode(bits)));
                }
                found => found
                    .or_else(|| tables.reading.find_by_run(bits, count))
                    .map(|found| found.decode(bits)),
            },
            Method::Golomb(golomb) => golomb.decode(bits).filter(|word| word.width <= count),
        };
        if let Some(word) = word {
            // It may leave too few bits for the next look-up.
            self.skip(word.width);
            self.refill();
            return Ok(word.value);
        }
        // The call gets copies, so that the reader itself can stay in registers.
        let word = read_long::<E>(self.bytes, self.position(), bits, coder)?;
        *self = Self::at(Window::new(self.bytes, self.position() + word.width));
        Ok(word.value)
    }

    /// Reads a value written by [`Writer::write_signed`](super::Writer::write_signed).
    #[inline(always)]
    pub fn read_signed(&mut self, coder: &Coder) -> Result<i64, Error> {
        self.read(coder).map(unzigzag)
    }

    /// Reads a number of `width` raw bits.
    ///
    /// # Errors
    ///
    /// [`Error::Cut`] if fewer are left, and [`Error::Width`] if `width` is above 64.
    #[inline]
    pub fn read_bits(&mut self, width: u32) -> Result<u64, Error> {
        if width > u64::BITS {
            return Err(Error::Width(width));
        }
        let mut window = Window::new(self.bytes, self.position());
        let field = window.field(width)?;
        *self = Self::at(window);
        Ok(turn(field, width, is_reversed::<E>()))
    }

    /// The number of bits before the next one to be read.
    #[inline]
    pub fn position(&self) -> u64 {
        8 * (self.bytes.len() - self.rest.len()) as u64 - self.count
    }

    /// Goes forwards or back to a position that a reader or a [`Writer`](super::Writer) has told.
    ///
    /// # Errors
    ///
    /// [`Error::Cut`] if it lies past the end of the bytes.
    #[inline]
    pub fn set_position(&mut self, position: u64) -> Result<(), Error> {
        if position > 8 * self.bytes.len() as u64 {
            return Err(Error::Cut);
        }
        *self = Self::at(Window::new(self.bytes, position));
        Ok(())
    }

    /// Fills `bits`, and counts as many more whole bytes as fit. It does so before every word, so
    /// there is no branch to mispredict.
    #[inline(always)]
    fn refill(&mut self) {
        let room = (!self.count % 64 / 8) as usize;
        if let Some(&loaded) = self.rest.first_chunk() {
            self.bits |= register::<E>(loaded) >> self.count;
            (self.rest, self.count) = (&self.rest[room..], self.count | 56);
        } else {
            rarely();
            let room = room.min(self.rest.len());
            self.bits |= padded::<E>(self.rest) >> self.count;
            (self.rest, self.count) = (&self.rest[room..], self.count + 8 * room as u64);
        }
    }

    #[inline(always)]
    fn take(&mut self, word: Decoded) -> u64 {
        self.skip(word.width);
        word.value
    }

    #[inline(always)]
    fn skip(&mut self, width: u64) {
        (self.bits, self.count) = (self.bits << width, self.count - width);
    }
}

/// Reads a word that is long, or that the tables lack, or that is not there. `bits` are its first 64.
#[inline(never)]
fn read_long<E: Endianness>(
    bytes: &[u8],
    start: u64,
    bits: u64,
    coder: &Coder,
) -> Result<Decoded, Error> {
    let mut window = Window::<E>::new(bytes, start);
    let widest = window.left().min(128);
    if let Method::Tables(tables) = &coder.method
        && let Some(Found { width, excess }) = tables
            .reading
            .look_up(bits, widest)
            .or_else(|| tables.reading.find_by_run(bits, widest))
    {
        window.position += width.saturating_sub(64);
        let value = window.field(width.min(64) as u32)?.wrapping_sub(excess);
        return Ok(Decoded { value, width });
    }
    let value = coder.take(&mut window)?;
    Ok(Decoded { value, width: window.position - start })
}
