//! Reads words from memory, one at a call.

use bitstream_io::{BigEndian, Endianness};

use super::bits::FieldSource;
use super::detour::DETOUR;
use super::index::{FIRST_BITS, FoundWord, WIDEST_SKIP};
use super::order::{is_reversed, turn};
use super::tables::DEEPEST;
use super::window::BitWindow;
use super::word::DecodedWord;
use super::{Coder, Error, rarely, unzigzag};

/// The entries of a coder's index.
const ENTRIES: u64 = 1 << FIRST_BITS;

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
    window: BitWindow<'a, E>,
    /// The next 64 bits from the top down, with zeros past the end. A detour does not keep them.
    bits: u64,
    /// Those that were known before the last load, and then zeros. A look-up by these starts sooner.
    ahead: u64,
    /// The first [`FIRST_BITS`], or on a detour [`ENTRIES`] plus the words that it has left.
    entry: u64,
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
        let bits = window.peek_register();
        Self { window, bits, ahead: bits, entry: bits >> (u64::BITS - FIRST_BITS) }
    }

    /// Reads one value.
    ///
    /// # Errors
    ///
    /// [`Error::Cut`] if the bytes end before the word does, and [`Error::Invalid`] if it is none.
    #[inline(always)]
    pub fn read(&mut self, coder: &Coder) -> Result<u64, Error> {
        if let Some(value) = self.read_quickly(coder) {
            return Ok(value);
        }
        // The call gets a copy, so that the reader itself can stay in registers.
        rarely();
        let mut copy = Self { window: self.window.moved_to(self.position()), ..*self };
        let value = copy.read_any(coder);
        (self.window.position, self.bits, self.entry) =
            (copy.window.position, copy.bits, copy.entry);
        self.ahead = self.bits;
        value
    }

    #[inline(always)]
    fn read_quickly(&mut self, coder: &Coder) -> Option<u64> {
        if self.is_on_detour() {
            rarely();
            return self.take_on_detour(coder);
        }
        if u64::from(coder.index.width(self.entry as usize)) > WIDEST_SKIP {
            rarely();
            let reading = coder.reading.as_deref()?;
            if (self.ahead ^ self.bits) >> (u64::BITS - DEEPEST) == 0
                && let Some(found) = reading.look_up(self.ahead, WIDEST_SKIP)
            {
                return self.take(found);
            }
            rarely();
            return self.take(coder.look_up(self.bits)?);
        }
        self.take(coder.index.word(self.entry as usize))
    }

    #[inline(always)]
    pub(super) fn is_on_detour(&self) -> bool {
        self.entry >= ENTRIES
    }

    /// Takes a word of at most [`WIDEST_SKIP`] bits, unless the bytes are about to end.
    #[inline(always)]
    fn take(&mut self, found: FoundWord) -> Option<u64> {
        let (behind, value) = (self.window.load(8)?, found.value(self.bits));
        self.ahead = self.bits << found.width;
        self.entry = self.ahead >> (u64::BITS - FIRST_BITS);
        self.bits = self.ahead | behind >> (64 - found.width);
        self.window.position += found.width;
        Some(value)
    }

    #[inline(always)]
    fn take_on_detour(&mut self, coder: &Coder) -> Option<u64> {
        // This frees two registers.
        (self.bits, self.ahead) = (0, 0);
        if self.entry == ENTRIES {
            rarely();
            return None;
        }
        let (bytes, position) = (self.window.bytes, self.position());
        let quick = if let Some(runs) = &coder.runs {
            runs.decode(BitWindow::<E>::new(bytes, position))
        } else {
            None
        };
        let word =
            if let Some(word) = quick { word } else { coder.decode::<E>(bytes, position)? };
        (self.window.position, self.entry) = (word.end.get(), self.entry - 1);
        Some(word.value)
    }

    /// Reads a word that is near the end, or that the index lacks, or that is not there. Only this
    /// begins a detour.
    #[inline(never)]
    fn read_any(&mut self, coder: &Coder) -> Result<u64, Error> {
        if self.is_on_detour() {
            self.go_to(self.position());
        }
        if let Some(found) = coder.index.find(self.entry, self.window.left().min(WIDEST_SKIP)) {
            let value = found.value(self.bits);
            self.go_to(self.position() + found.width);
            return Ok(value);
        }
        let Some(DecodedWord { value, end }) =
            coder.decode::<E>(self.window.bytes, self.position())
        else {
            return self.by_fields(|window| coder.take(window));
        };
        self.go_to(end.get());
        if coder.index.find(self.entry, WIDEST_SKIP).or_else(|| coder.look_up(self.bits)).is_none()
        {
            self.entry = ENTRIES + DETOUR;
        }
        Ok(value)
    }

    /// Lets `read` take any number of bits, and moves on only if it succeeds.
    #[inline(always)]
    fn by_fields(
        &mut self,
        read: impl FnOnce(&mut BitWindow<'a, E>) -> Result<u64, Error>,
    ) -> Result<u64, Error> {
        let mut window = self.window.moved_to(self.position());
        let value = read(&mut window)?;
        self.go_to(window.position);
        Ok(value)
    }

    #[inline(always)]
    fn go_to(&mut self, position: u64) {
        *self = Self::at(self.window.moved_to(position));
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
        self.window.position
    }

    /// Goes forwards or back to a position that a reader or a [`Writer`](super::Writer) has told.
    ///
    /// # Errors
    ///
    /// [`Error::Cut`] if it lies past the end of the bytes.
    #[inline]
    pub fn set_position(&mut self, position: u64) -> Result<(), Error> {
        if position > 8 * self.window.bytes.len() as u64 {
            return Err(Error::Cut);
        }
        self.go_to(position);
        Ok(())
    }
}
