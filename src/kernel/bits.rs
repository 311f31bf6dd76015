//! Bit streams that fill each byte from its lowest bit, as everything inside a chunk does.

use super::tier::{BLOCK, Bytes, Packed, Window, first_bits};
use super::{Lane, Scratch, Tier, Width, vectorised};

const WINDOW: usize = size_of::<Window>();

/// The most sets that [`BitWriter::write_packed`] takes.
pub(super) const MAX_SETS: usize = 64;

/// Its working room: more words than those sets fill, and a power of two, so that no index needs a check.
pub(super) type Totals = [u64; 16 * MAX_SETS];

/// A growing string of bits.
pub(crate) struct BitWriter {
    /// Bits past `len` are arbitrary.
    words: Scratch<u64>,
    len: usize,
}

impl BitWriter {
    /// An empty string, with room for about this many bytes.
    pub(crate) fn new(bytes: usize) -> Self {
        Self { words: Scratch::new(bytes / 8 + 32), len: 0 }
    }

    /// The number of bits written.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Forgets all but the first `len` bits.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// The word being filled, cleared above its last bit, and `count` more after it.
    #[inline(always)]
    fn room(&mut self, count: usize) -> &mut [u64] {
        let at = self.len / 64;
        if at + count >= self.words.len() {
            self.grow(at + count);
        }
        let room = &mut self.words[at..=at + count];
        room[0] &= first_bits(self.len % 64);
        room
    }

    #[cold]
    fn grow(&mut self, words: usize) {
        let mut larger = Scratch::new(2 * words);
        larger[..self.words.len()].copy_from_slice(&self.words);
        self.words = larger;
    }

    /// Appends the low `width` bits of `value`.
    pub(crate) fn write(&mut self, value: u64, width: u32) {
        let shift = self.len % 64;
        let room = self.room(1);
        (room[0], room[1]) = (room[0] | value << shift, overflow(value, shift));
        self.len += width as usize;
    }

    /// Appends a number of any size: its bit length in an Elias gamma code, then the bits under its
    /// top one. Zero takes one bit.
    pub(crate) fn write_number(&mut self, number: u64) {
        let length = u64::BITS - number.leading_zeros();
        let magnitude = (length + 1).ilog2();
        let (head, width) = ((u64::from(length + 1) << 1 | 1) << magnitude, 2 * magnitude + 1);
        if width + length <= u64::BITS {
            let bits = head & first_bits(width as usize) | number << width;
            return self.write(bits, width + length.saturating_sub(1));
        }
        self.write(head, width);
        self.write(number, length - 1);
    }

    /// Appends a value that is likely to be near zero, on either side.
    pub(crate) fn write_signed<L: Lane>(&mut self, value: L) {
        self.write_number(value.zigzag().wide());
    }

    /// The same for the low bits of a number.
    pub(crate) fn write_value(&mut self, width: Width, value: u64) {
        self.write_number(width.zigzag(value));
    }

    /// Appends the first `len` bits of `words`.
    #[inline(always)]
    pub(super) fn write_words(&mut self, words: &[u64], len: usize) {
        let words = &words[..len.div_ceil(64)];
        let (Some(&first), Some(&last)) = (words.first(), words.last()) else { return };
        let shift = self.len % 64;
        let room = self.room(words.len());
        room[0] |= first << shift;
        for ((out, &low), &high) in room[1..].iter_mut().zip(words).zip(&words[1..]) {
            *out = overflow(low, shift) | high << shift;
        }
        room[words.len()] = overflow(last, shift);
        self.len += len;
    }

    /// Appends at most [`MAX_SETS`] sets of words, and spoils them.
    #[inline(always)]
    pub(super) fn write_packed<T: Tier>(
        &mut self,
        tier: T,
        sets: &mut [Packed],
        totals: &mut Totals,
    ) {
        let start = self.len % 64;
        let room = self.room(8 * sets.len());
        let at = tier.running_xors(sets, (room[0], start), totals);
        room[0] = totals[0];
        for (word, pair) in room[1..=at / 64].iter_mut().zip(totals.windows(2)) {
            *word = pair[0] ^ pair[1];
        }
        self.len += at - start;
    }

    /// Appends the values as they are.
    pub(crate) fn write_all(&mut self, values: &[u8]) {
        let mut words = [0; 256];
        for bytes in values.chunks(size_of_val(&words)) {
            bytemuck::bytes_of_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
            vectorised!(|_| self.write_words(&words, 8 * bytes.len()));
        }
    }

    /// Fills the current byte with zeros.
    pub(crate) fn pad(&mut self) {
        self.write(0, self.len.wrapping_neg() as u32 % 8);
    }

    /// Removes the bits from `start` on, so that others can be tried in their place.
    pub(crate) fn take_tail(&mut self, start: usize) -> Tail {
        let words = self.words[start / 64..self.len.div_ceil(64)].iter().copied();
        Tail { words: Scratch::collect(words), start, end: std::mem::replace(&mut self.len, start) }
    }

    /// Puts removed bits back where they were, in place of whatever is there.
    pub(crate) fn restore(&mut self, tail: &Tail) {
        self.words[tail.start / 64..][..tail.words.len()].copy_from_slice(&tail.words);
        self.len = tail.end;
    }

    /// The bits as bytes, the last one filled with zeros.
    pub(crate) fn bytes(&mut self) -> &[u8] {
        self.room(0);
        &bytemuck::cast_slice(&self.words)[..self.len.div_ceil(8)]
    }
}

/// The end of a string of bits, set aside.
pub(crate) struct Tail {
    words: Scratch<u64>,
    start: usize,
    end: usize,
}

/// The bits that `word << shift` loses.
#[inline(always)]
fn overflow(word: u64, shift: usize) -> u64 {
    word >> 1 >> (63 - shift)
}

/// Bytes to read bits from, followed by endless zeros, so that callers need to leave no slack.
pub(crate) struct BitSource<'a> {
    bytes: &'a [u8],
    /// The last [`WINDOW`] bytes, then as many zeros.
    tail: [u8; 2 * WINDOW],
}

impl<'a> BitSource<'a> {
    #[inline]
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let last = &bytes[bytes.len().saturating_sub(WINDOW)..];
        let mut tail = [0; 2 * WINDOW];
        tail[WINDOW - last.len()..WINDOW].copy_from_slice(last);
        Self { bytes, tail }
    }

    pub(crate) fn reader(&self) -> BitReader<'_> {
        BitReader { bytes: self.bytes, tail: &self.tail, at: 0 }
    }
}

/// A place in a [`BitSource`]. Reading never fails: ask [`Self::remaining`] afterwards.
#[derive(Clone, Copy)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    tail: &'a [u8; 2 * WINDOW],
    at: usize,
}

impl<'a> BitReader<'a> {
    /// A reader of nothing.
    pub(super) fn empty() -> Self {
        Self { bytes: &[], tail: &[0; _], at: 0 }
    }

    /// How many bits have been read.
    pub(crate) fn position(&self) -> usize {
        self.at
    }

    /// How many bits are left, or `None` if more were read than there are.
    pub(crate) fn remaining(&self) -> Option<usize> {
        (8 * self.bytes.len()).checked_sub(self.at)
    }

    /// The bytes from the next bit on, and how many bits of the first have been read.
    #[inline(always)]
    pub(super) fn window(&self) -> (&'a Window, usize) {
        let byte = self.at / 8;
        let rest = match self.bytes.get(byte..byte + WINDOW) {
            Some(rest) => rest,
            None => &self.tail[(byte + WINDOW - self.bytes.len()).min(WINDOW)..][..WINDOW],
        };
        (&rest.as_chunks().0[0], self.at % 8)
    }

    #[inline(always)]
    pub(crate) fn skip(&mut self, bits: usize) {
        self.at += bits;
    }

    /// The next 64 bits.
    #[inline(always)]
    pub(super) fn peek(&self) -> u64 {
        let (window, skip) = self.window();
        (u128::from_le_bytes(window.as_chunks().0[0]) >> skip) as u64
    }

    /// Reads up to 64 bits.
    #[inline(always)]
    pub(crate) fn read(&mut self, width: u32) -> u64 {
        let value = self.peek() & first_bits(width as usize);
        self.at += width as usize;
        value
    }

    /// Reads what [`BitWriter::write_number`] wrote, or `None` if it is longer than 64 bits.
    #[inline]
    pub(crate) fn read_number(&mut self) -> Option<u64> {
        // The next 57 bits or more, which hold most numbers.
        let (window, skip) = self.window();
        let bits = u64::from_le_bytes(window.as_chunks().0[0]) >> skip;
        let magnitude = bits.trailing_zeros().min(7);
        let width = 2 * magnitude + 1;
        let length = ((bits & first_bits(width as usize)) >> (magnitude + 1) | 1 << magnitude) - 1;
        self.at += width as usize;
        // Zero takes no branch of its own, which would often be mispredicted.
        let top = 1_u64.checked_shl(length.saturating_sub(1) as u32)?;
        let low = match width + top.trailing_zeros() {
            ..=57 => bits >> width,
            _ => self.peek(),
        };
        self.at += top.trailing_zeros() as usize;
        Some((low & (top - 1) | top) & length.min(1).wrapping_neg())
    }

    /// Reads what [`BitWriter::write_all`] wrote.
    pub(crate) fn read_all(&mut self, values: &mut [u8]) {
        let (blocks, rest) = values.as_chunks_mut();
        let mut input = *self;
        self.skip(8 * BLOCK * blocks.len());
        vectorised!(|_| blocks.iter_mut().for_each(|block| *block = input.read_block()));
        rest.fill_with(|| self.read(8) as u8);
    }

    /// Reads a block's worth of bits.
    #[inline(always)]
    pub(super) fn read_block(&mut self) -> Bytes {
        let (window, skip) = self.window();
        let (own, mut words) = (window.as_chunks().0, [0; 8]);
        for i in 0..words.len() {
            words[i] = u64::from_le_bytes(own[i]) >> skip
                | u64::from_le_bytes(own[i + 1]) << 1 << (63 - skip);
        }
        self.skip(8 * BLOCK);
        bytemuck::cast(words)
    }
}
