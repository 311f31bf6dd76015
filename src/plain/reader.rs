//! Reads words from memory, one at a call.

use std::marker::PhantomData;

use bitstream_io::{BigEndian, Endianness};

use super::bits::FieldSource;
use super::coder::WordMethod;
use super::index::{FIRST_BITS, FoundWord, WIDEST_SKIP};
use super::order::{is_reversed, turn};
use super::window::{BitWindow, padded, register};
use super::word::DecodedWord;
use super::{Coder, Error, rarely, unzigzag};

/// A whole refill leaves at least this many bits counted.
const REFILLED: u64 = 56;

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
        Self::at(BitWindow::new(bytes, 0))
    }

    #[inline(always)]
    pub(super) fn at(window: BitWindow<'a, E>) -> Self {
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
        if self.refill_whole() {
            if let Some(found) = coder.index.find(ahead >> (u64::BITS - FIRST_BITS), self.count) {
                return Ok(self.take(found.decode(self.bits)));
            }
            rarely();
            if let WordMethod::Tables(tables) = &coder.method {
                let found = tables.reading.look_up(ahead, REFILLED);
                if let Some(found @ FoundWord { width: ..=WIDEST_SKIP, .. }) = found {
                    return Ok(self.take(found.decode(self.bits)));
                }
                let found = found.or_else(|| tables.reading.find_by_run(self.bits, REFILLED));
                if let Some(found) = found
                    && self.rest.len() >= 8
                {
                    let value = self.take(found.decode(self.bits));
                    // It may have left too few bits for the next look-up.
                    self.refill_whole();
                    return Ok(value);
                }
            }
        }
        // The call gets a copy, so that the reader itself can stay in registers.
        rarely();
        let mut copy = Self { order: PhantomData, ..*self };
        let value = copy.read_any(coder);
        (self.rest, self.count, self.bits) = (copy.rest, copy.count, copy.bits);
        value
    }

    /// Reads a word that is near the end, or long, or that the tables lack, or that is not there.
    #[inline(never)]
    fn read_any(&mut self, coder: &Coder) -> Result<u64, Error> {
        self.refill();
        let (bits, left) = (self.bits, self.count + 8 * self.rest.len() as u64);
        let found = coder.index.find(bits >> (u64::BITS - FIRST_BITS), self.count);
        let widest = left.min(u128::BITS.into());
        let word = match (found, &coder.method) {
            (Some(found), _) => Some(found.decode(bits)),
            (None, WordMethod::Golomb(golomb)) => {
                golomb.decode(bits).filter(|word| word.width <= self.count)
            }
            (None, WordMethod::Tables(tables)) => {
                let reading = &tables.reading;
                match reading.look_up(bits, widest).or_else(|| reading.find_by_run(bits, widest)) {
                    Some(found) if found.width > self.count => return self.read_long(found),
                    found => found.map(|found| found.decode(bits)),
                }
            }
        };
        if let Some(word) = word {
            self.skip(word.width);
            self.refill();
            return Ok(word.value);
        }
        self.by_fields(|window| coder.take(window))
    }

    /// A value is told by the last 64 bits of its word.
    #[inline(always)]
    fn read_long(&mut self, FoundWord { width, excess }: FoundWord) -> Result<u64, Error> {
        self.by_fields(|window| {
            window.position += width.saturating_sub(64);
            Ok(window.field(width.min(64) as u32)?.wrapping_sub(excess))
        })
    }

    /// Lets `read` take any number of bits, and moves on only if it succeeds.
    #[inline(always)]
    fn by_fields(
        &mut self,
        read: impl FnOnce(&mut BitWindow<'a, E>) -> Result<u64, Error>,
    ) -> Result<u64, Error> {
        let mut window = BitWindow::new(self.bytes, self.position());
        let value = read(&mut window)?;
        *self = Self::at(window);
        Ok(value)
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
        let field = self.by_fields(|window| Ok(window.field(width)?))?;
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
        *self = Self::at(BitWindow::new(self.bytes, position));
        Ok(())
    }

    /// Fills `bits`, and counts as many more whole bytes as fit, unless the bytes are about to end.
    /// That is done before every word, so there is no branch to mispredict.
    #[inline(always)]
    fn refill_whole(&mut self) -> bool {
        let Some(&loaded) = self.rest.first_chunk() else { return false };
        self.bits |= register::<E>(loaded) >> self.count;
        (self.rest, self.count) = (&self.rest[self.room()..], self.count | REFILLED);
        true
    }

    /// The same up to the end.
    #[inline(always)]
    fn refill(&mut self) {
        if !self.refill_whole() {
            let room = self.room().min(self.rest.len());
            self.bits |= padded::<E>(self.rest) >> self.count;
            (self.rest, self.count) = (&self.rest[room..], self.count + 8 * room as u64);
        }
    }

    /// The whole bytes that fit beside `count` bits, within 63.
    #[inline(always)]
    fn room(&self) -> usize {
        (!self.count % 64 / 8) as usize
    }

    #[inline(always)]
    fn take(&mut self, word: DecodedWord) -> u64 {
        self.skip(word.width);
        word.value
    }

    #[inline(always)]
    fn skip(&mut self, width: u64) {
        (self.bits, self.count) = (self.bits << width, self.count - width);
    }
}
