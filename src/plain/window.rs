//! Fields and runs from bytes that are in memory.

use std::io;
use std::marker::PhantomData;

use bitstream_io::Endianness;

use super::bits::FieldSource;
use super::order::is_reversed;
use super::rarely;

/// A load at any bit of a byte gives at least 57 bits.
pub(super) const LOADED_BITS: u32 = 57;

/// Fewer than eight bytes and then zeros, with their first bit highest.
#[inline]
pub(super) fn padded<E: Endianness>(bytes: &[u8]) -> u64 {
    register::<E>(bytes.iter().rfold(0, |all, &byte| all << 8 | u64::from(byte)).to_le_bytes())
}

/// Eight bytes, with their first bit highest.
#[inline(always)]
pub(super) fn register<E: Endianness>(bytes: [u8; 8]) -> u64 {
    match is_reversed::<E>() {
        true => u64::from_le_bytes(bytes).reverse_bits(),
        false => u64::from_be_bytes(bytes),
    }
}

/// The 64 bits of nine bytes that follow their first `skipped`, which are under 8.
#[inline(always)]
fn unaligned<E: Endianness>(&[first @ .., ninth]: &[u8; 9], skipped: u64) -> u64 {
    let ninth = if is_reversed::<E>() { ninth.reverse_bits() } else { ninth };
    register::<E>(first) << skipped | u64::from(ninth) >> (8 - skipped)
}

/// The bytes from the one in which a word begins. They hold any word of up to 128 bits.
#[derive(Clone, Copy)]
pub(super) struct WordBytes<'a, E> {
    bytes: &'a [u8; 24],
    /// The bits of the first that come before the word.
    skipped: u64,
    order: PhantomData<E>,
}

impl<E: Endianness> WordBytes<'_, E> {
    /// [`LOADED_BITS`] or more from `start` on, which is at most 120.
    #[inline(always)]
    pub(super) fn short(&self, start: u64) -> u64 {
        let start = self.skipped + start;
        let bytes = self.bytes[start as usize / 8 % 16..].first_chunk().unwrap_or(&[0; 8]);
        register::<E>(*bytes) << (start % 8)
    }

    /// The same with all 64.
    #[inline(always)]
    pub(super) fn at(&self, start: u64) -> u64 {
        let start = self.skipped + start;
        let bytes = self.bytes[start as usize / 8 % 16..].first_chunk().unwrap_or(&[0; 9]);
        unaligned::<E>(bytes, start % 8)
    }
}

/// A place in the bytes of a stream.
#[derive(Clone, Copy, Debug)]
pub(super) struct BitWindow<'a, E> {
    pub(super) bytes: &'a [u8],
    /// How many of their bits have been read; never more than there are.
    pub(super) position: u64,
    order: PhantomData<E>,
}

impl<'a, E: Endianness> BitWindow<'a, E> {
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8], position: u64) -> Self {
        Self { bytes, position, order: PhantomData }
    }

    #[inline(always)]
    pub(super) fn moved_to(&self, position: u64) -> Self {
        Self::new(self.bytes, position)
    }

    #[inline(always)]
    pub(super) fn left(&self) -> u64 {
        8 * self.bytes.len() as u64 - self.position
    }

    /// The next [`LOADED_BITS`] or more after `skipped` bytes, at the top of a register, unless the
    /// bytes are about to end.
    #[inline(always)]
    pub(super) fn load(&self, skipped: usize) -> Option<u64> {
        let start = (self.position / 8) as usize + skipped;
        if start + 8 > self.bytes.len() {
            rarely();
            return None;
        }
        let loaded = *self.bytes[start..start + 8].first_chunk()?;
        Some(register::<E>(loaded) << (self.position % 8))
    }

    /// The same, with zeros past the end.
    #[inline(always)]
    fn peek(&self) -> u64 {
        self.load(0).unwrap_or_else(|| {
            padded::<E>(&self.bytes[(self.position / 8) as usize..]) << (self.position % 8)
        })
    }

    /// The next 64 bits, with zeros past the end.
    #[inline(always)]
    pub(super) fn peek_register(&self) -> u64 {
        match self.bytes[(self.position / 8) as usize..].first_chunk() {
            Some(bytes) => unaligned::<E>(bytes, self.position % 8),
            None => self.peek(),
        }
    }

    /// The bytes of the next word, unless they are about to end.
    #[inline(always)]
    pub(super) fn word_bytes(&self) -> Option<WordBytes<'a, E>> {
        let start = (self.position / 8) as usize;
        let bytes = self.bytes.get(start..start + 24)?.first_chunk()?;
        Some(WordBytes { bytes, skipped: self.position % 8, order: PhantomData })
    }

    /// A field of at most [`LOADED_BITS`].
    #[inline(always)]
    fn short_field(&mut self, width: u32) -> u64 {
        let field = self.peek() >> 1 >> (63 - width);
        self.position += u64::from(width);
        field
    }
}

impl<E: Endianness> FieldSource for BitWindow<'_, E> {
    #[inline]
    fn bit(&mut self) -> io::Result<bool> {
        Ok(self.field(1)? == 1)
    }

    #[inline(always)]
    fn field(&mut self, width: u32) -> io::Result<u64> {
        if self.left() < width.into() {
            Err(io::ErrorKind::UnexpectedEof.into())
        } else if width <= LOADED_BITS {
            Ok(self.short_field(width))
        } else {
            Ok(self.short_field(width - 32) << 32 | self.short_field(32))
        }
    }

    #[inline(always)]
    fn run(&mut self, bit: bool, most: u64) -> io::Result<u64> {
        let mut count = 0;
        loop {
            let seen = self.left().min(LOADED_BITS.into()).min(most - count);
            let run = u64::from((if bit { !self.peek() } else { self.peek() }).leading_zeros());
            if run < seen {
                self.position += run + 1;
                return Ok(count + run);
            }
            (self.position, count) = (self.position + seen, count + seen);
            if count == most {
                return Ok(count);
            } else if seen == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
    }
}

/// The bits that are left in a window, and then those of another source.
pub(super) struct ChainedSource<'a, E, S>(pub(super) BitWindow<'a, E>, pub(super) S);

impl<E: Endianness, S: FieldSource> FieldSource for ChainedSource<'_, E, S> {
    fn bit(&mut self) -> io::Result<bool> {
        if self.0.left() > 0 { self.0.bit() } else { self.1.bit() }
    }

    fn field(&mut self, width: u32) -> io::Result<u64> {
        let behind = u64::from(width).saturating_sub(self.0.left()) as u32;
        let first = self.0.field(width - behind)?;
        Ok(first.unbounded_shl(behind) | self.1.field(behind)?)
    }

    fn run(&mut self, bit: bool, most: u64) -> io::Result<u64> {
        let held = most.min(self.0.left());
        match self.0.run(bit, held)? {
            run if run < held => Ok(run),
            run => Ok(run + self.1.run(bit, most - run)?),
        }
    }
}
