//! The bits of a block, lowest first.

use crate::plain::rarely;

/// The most bits that one store writes, or one load reads, at any place in a byte.
pub(super) const FIELD_BITS: u32 = 56;

/// The bytes that a [`BlockWriter`] gathers before it passes them on.
const ROOM: usize = 1024;

/// How many words one [`Pen`] may write. Each takes under 10 bytes.
pub(super) const BURST: usize = 64;

/// Takes some bytes of a block, and their place in it. It is to forget any that it has from there on.
pub(super) type Outlet<'a> = &'a mut dyn FnMut(usize, &[u8]);

/// The lowest `count` of some bits, for a count under 64.
#[inline(always)]
pub(super) fn low(bits: u64, count: u32) -> u64 {
    bits & ((1 << count) - 1)
}

/// Gathers bits on the stack.
pub(super) struct BlockWriter<'a> {
    buffer: [u8; ROOM + 8],
    cursor: Cursor,
    sink: Outlet<'a>,
    /// The bytes that have left the buffer.
    passed: usize,
    /// Those past this many are only counted.
    limit: usize,
}

#[derive(Clone, Copy, Default)]
struct Cursor {
    /// The whole bytes in the buffer.
    at: usize,
    /// The bits of the next byte, and how many they are.
    bits: u64,
    count: u32,
}

/// Writes at most a [`BURST`] of words. Being apart from the [`BlockWriter`], it stays in registers.
pub(super) struct Pen<'a> {
    buffer: &'a mut [u8; ROOM + 8],
    cursor: Cursor,
}

impl<'a> BlockWriter<'a> {
    #[inline(always)]
    pub(super) fn new(sink: Outlet<'a>, limit: usize) -> Self {
        Self { buffer: [0; ROOM + 8], cursor: Cursor::default(), sink, passed: 0, limit }
    }

    /// Lends a pen.
    #[inline(always)]
    pub(super) fn burst(&mut self, write: impl FnOnce(&mut Pen)) {
        if self.cursor.at >= ROOM - 10 * BURST {
            self.pass(self.cursor.at);
        }
        let mut pen = Pen { buffer: &mut self.buffer, cursor: self.cursor };
        write(&mut pen);
        self.cursor = pen.cursor;
    }

    /// As [`Pen::put`].
    #[inline(always)]
    pub(super) fn put(&mut self, field: u64, len: u32) {
        self.burst(
            #[inline(always)]
            |pen| pen.put(field, len),
        );
    }

    fn pass(&mut self, len: usize) {
        if self.passed + len <= self.limit {
            (self.sink)(self.passed, &self.buffer[..len]);
        }
        (self.passed, self.cursor.at) = (self.passed + len, 0);
    }

    /// Fills the last byte with zeros. Returns the size, if that is within the limit.
    pub(super) fn finish(&mut self) -> Option<usize> {
        self.buffer[self.cursor.at] = self.cursor.bits as u8;
        self.pass(self.cursor.at + usize::from(self.cursor.count > 0));
        (self.passed <= self.limit).then_some(self.passed)
    }
}

impl Pen<'_> {
    /// Writes at most [`FIELD_BITS`] bits. Those above them must be zero.
    #[inline(always)]
    pub(super) fn put(&mut self, field: u64, len: u32) {
        let Cursor { at, bits, count } = self.cursor;
        let (bits, count) = (bits | field << count, count + len);
        self.buffer[at % ROOM..][..8].copy_from_slice(&bits.to_le_bytes());
        self.cursor =
            Cursor { at: at + (count / 8) as usize, bits: bits >> (count & 56), count: count % 8 };
    }

    /// Writes the lowest `len` bits of a value, up to all 64.
    #[inline(always)]
    pub(super) fn put_wide(&mut self, value: u64, len: u32) {
        let half = len / 2;
        self.put(low(value, half), half);
        self.put(low(value >> half, len - half), len - half);
    }
}

/// Reads bits from a slice. Past its end they are arbitrary, and [`Self::used`] tells of that.
#[derive(Clone, Copy)]
pub(super) struct BlockReader<'a> {
    /// At least eight.
    bytes: &'a [u8],
    /// In bits.
    pub(super) position: u64,
}

impl<'a> BlockReader<'a> {
    /// `spare` stands in for a slice of under eight bytes.
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8], spare: &'a mut [u8; 8]) -> Self {
        if bytes.len() >= 8 {
            return Self { bytes, position: 0 };
        }
        *spare = bytes.iter().rfold(0, |all, &byte| all << 8 | u64::from(byte)).to_le_bytes();
        Self { bytes: spare, position: 0 }
    }

    /// The next [`FIELD_BITS`] bits or more.
    #[inline(always)]
    pub(super) fn peek(&self) -> u64 {
        let at = (self.position / 8) as usize;
        if let Some(word) = self.bytes.get(at..at.wrapping_add(8)) {
            return u64::from_le_bytes(word.try_into().unwrap()) >> (self.position % 8);
        }
        rarely();
        let last = self.bytes.last_chunk().map_or(0, |&word| u64::from_le_bytes(word));
        last.wrapping_shr(self.position.wrapping_sub(8 * self.bytes.len() as u64) as u32)
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, len: u32) {
        self.position += u64::from(len);
    }

    /// Reads up to 64 bits.
    #[inline(always)]
    pub(super) fn take(&mut self, len: u32) -> u64 {
        let first = len.min(FIELD_BITS);
        let mut value = low(self.peek(), first);
        self.skip(first);
        if len > first {
            value |= low(self.peek(), len - first) << first;
            self.skip(len - first);
        }
        value
    }

    /// How many bytes have been read, in whole or in part.
    #[inline(always)]
    pub(super) fn used(&self) -> u64 {
        self.position.div_ceil(8)
    }
}
