//! Writes words to memory, one at a call.

use std::marker::PhantomData;
use std::{io, mem};

use bitstream_io::{BigEndian, Endianness};

use super::bits::FieldSink;
use super::order::{is_reversed, turn, turn_bytes};
use super::span::{LongWord, QuickWord};
use super::word::Word;
use super::{Coder, Error, rarely, zigzag};

/// The most bytes that are cleared ahead of the words, so that they are still in the first-level
/// cache when their turn comes.
const MOST_CLEARED: usize = 4096;

/// Writes a plain stream to memory, one word at a call, in any mix of codes and raw bits.
///
/// A call that fails writes nothing.
///
/// ```
/// use intpress::plain::{Coder, Writer};
///
/// let coder: Coder = "golomb:3".parse()?;
/// let mut writer = Writer::new();
/// writer.write_bits(4, 3)?;
/// for value in [0, 4, 1] {
///     writer.write(&coder, value)?;
/// }
/// assert_eq!(writer.position(), 13);
/// assert_eq!(writer.finish(), [0b0011_00_10, 0b10_010_000]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Writer<E = BigEndian> {
    packer: Packer,
    /// How many bytes there were at the start. They are already in the stream's order.
    given: usize,
    order: PhantomData<E>,
}

impl Writer {
    /// An empty stream, which fills each byte from its highest bit.
    #[inline]
    pub fn new() -> Self {
        Self::endian(Vec::new(), BigEndian)
    }
}

impl Default for Writer {
    fn default() -> Self {
        Self::new()
    }
}

impl<E: Endianness> Writer<E> {
    /// A stream that goes on after `bytes`, and uses their spare capacity. In either bit order, it
    /// writes what a `BitWriter` of that order would.
    #[inline]
    pub fn endian(bytes: Vec<u8>, _order: E) -> Self {
        let given = bytes.len();
        let packer = Packer { bytes, position: 8 * given as u64, last: 0 };
        Self { packer, given, order: PhantomData }
    }

    /// Writes one value.
    ///
    /// # Errors
    ///
    /// [`Error::NoWord`] if a designed code lacks the value, and [`Error::TooLong`] if its word
    /// passes [`LONGEST_WORD`](super::LONGEST_WORD).
    #[inline(always)]
    pub fn write(&mut self, coder: &Coder, value: u64) -> Result<(), Error> {
        match coder.word(value) {
            Some(QuickWord::Short(word)) => {
                self.packer.push(word);
                return Ok(());
            }
            Some(QuickWord::Long(word)) if self.packer.push_long(word).is_some() => return Ok(()),
            _ => {}
        }
        // The call gets the packer moved out, so that the writer itself can stay in registers.
        rarely();
        let mut packer = mem::take(&mut self.packer);
        let written = packer.write_long(coder, value);
        self.packer = packer;
        written
    }

    /// Writes a signed value. These are numbered in the order 0, −1, 1, −2, 2, …, and an error
    /// names that number.
    #[inline(always)]
    pub fn write_signed(&mut self, coder: &Coder, value: i64) -> Result<(), Error> {
        self.write(coder, zigzag(value))
    }

    /// Writes `value` as `width` raw bits.
    ///
    /// # Errors
    ///
    /// [`Error::Width`] if `width` is above 64, or too small for `value`.
    #[inline]
    pub fn write_bits(&mut self, width: u32, value: u64) -> Result<(), Error> {
        if width > u64::BITS || value.unbounded_shr(width) != 0 {
            return Err(Error::Width(width));
        }
        Ok(self.packer.field(turn(value, width, is_reversed::<E>()), width)?)
    }

    /// The number of bits so far, for [`Reader::set_position`](super::Reader::set_position).
    #[inline]
    pub fn position(&self) -> u64 {
        self.packer.position
    }

    /// The bytes, the last of which is filled with zeros.
    #[inline]
    pub fn finish(self) -> Vec<u8> {
        let Packer { mut bytes, position, .. } = self.packer;
        bytes.truncate(position.div_ceil(8) as usize);
        turn_bytes::<E>(&mut bytes[self.given..]);
        bytes
    }
}

/// Packs words into bytes, first bit highest.
#[derive(Clone, Debug, Default)]
struct Packer {
    /// The bits so far, zeros to the end of their last byte, and then room.
    bytes: Vec<u8>,
    position: u64,
    /// Its low bits are those of the unfinished byte.
    last: u64,
}

impl Packer {
    /// It always stores, so there is no branch to mispredict.
    #[inline(always)]
    fn push(&mut self, word: Word) {
        let (start, filled) = ((self.position / 8) as usize, self.position as u32 % 8 + word.width);
        self.last = self.last << word.width | word.bits;
        self.position += u64::from(word.width);
        let stored = self.last.wrapping_shl(filled.wrapping_neg()).to_be_bytes();
        match self.bytes.get_mut(start..start + 8) {
            Some(room) => room.copy_from_slice(&stored),
            None => self.bytes = grown(mem::take(&mut self.bytes), start, stored),
        }
    }

    /// Packs a word of up to about 128 bits, if there is room.
    #[inline(always)]
    fn push_long(&mut self, word: LongWord) -> Option<()> {
        let start = (self.position / 8) as usize;
        let room = self.bytes.get_mut(start..start + 16)?.first_chunk_mut()?;
        word.store(room, self.last, self.position as u32 % 8)?;
        (self.position, self.last) = (self.position + u64::from(word.width), word.bits as u64);
        Some(())
    }

    #[inline(never)]
    fn write_long(&mut self, coder: &Coder, value: u64) -> Result<(), Error> {
        coder.put(self, value)
    }
}

/// `bytes` with more room, and `stored` at `start`.
#[cold]
fn grown(mut bytes: Vec<u8>, start: usize, stored: [u8; 8]) -> Vec<u8> {
    let least = start + stored.len();
    bytes.reserve(least - bytes.len());
    bytes.resize(bytes.capacity().min(least + MOST_CLEARED), 0);
    bytes[start..least].copy_from_slice(&stored);
    bytes
}

impl FieldSink for Packer {
    #[inline(always)]
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        Word::split(value, width, |piece| self.push(piece));
        Ok(())
    }
}
