//! Decodes words from bytes that are in memory.

use std::hint::select_unpredictable;
use std::io;

use super::bits::{Source, field_by_bits, run_by_bits};
use super::tables::{ENTRIES, INDEX_BITS, Offset, ReadTables, VALUES_PER_LOOKUP};

/// A load at any bit of a byte gives at least 57 bits.
const LOADED_BITS: u32 = 57;
const LOOKUPS_PER_LOAD: usize = (LOADED_BITS / INDEX_BITS) as usize;

/// Bytes of a stream, first bit highest.
pub(super) struct Window<'a, F> {
    pub(super) bytes: &'a [u8],
    /// How many of their bits have been read.
    pub(super) position: usize,
    /// Gives the bits that follow them, one per call.
    pub(super) behind: F,
}

impl<F> Window<'_, F> {
    pub(super) fn left(&self) -> usize {
        8 * self.bytes.len() - self.position
    }

    /// Decodes until a word is too long for the tables, or bits or room run low. Returns how many.
    pub(super) fn look_up(&mut self, tables: &ReadTables, values: &mut [u64]) -> usize {
        look_up(self.bytes, &mut self.position, tables, values)
    }
}

/// The bits from `position` on, at the top of a word, unless the bytes are about to end.
#[inline]
fn load(bytes: &[u8], position: usize) -> Option<u64> {
    Some(u64::from_be_bytes(*bytes.get(position / 8..)?.first_chunk()?) << (position % 8))
}

/// Not generic, so it is compiled once, and with this crate's flags rather than the caller's.
fn look_up(bytes: &[u8], start: &mut usize, tables: &ReadTables, values: &mut [u64]) -> usize {
    const ROOM: usize = LOOKUPS_PER_LOAD * VALUES_PER_LOOKUP;
    let (entries, lengths) = (&tables.entries[..ENTRIES], &tables.lengths[..ENTRIES]);
    let index = |bits: u64| (bits >> (u64::BITS - INDEX_BITS)) as usize;
    let (mut count, mut position) = (0, *start);
    while count + ROOM <= values.len()
        && let Some(mut bits) = load(bytes, position)
    {
        if lengths[index(bits)] == 0 {
            let run = (bits ^ tables.run_mask).leading_zeros();
            let Some(Offset { first, width, short }) = tables.after_runs[run as usize] else {
                break;
            };
            // The offset is read as a long one, of which a short one leaves the last bit.
            let long = bits << (run + 1) >> (u64::BITS - 1 - width);
            let is_long = long >= 2 * short;
            values[count] =
                first + select_unpredictable(is_long, long.wrapping_sub(short), long / 2);
            position += (run + 1 + width + u32::from(is_long)) as usize;
            count += 1;
            continue;
        }
        // An empty entry takes no bits, so it is found again until the next load notices it.
        for _ in 0..LOOKUPS_PER_LOAD {
            let (entry, length) = (&entries[index(bits)], lengths[index(bits)]);
            values[count..count + VALUES_PER_LOOKUP].copy_from_slice(&entry.values.map(u64::from));
            bits <<= length;
            position += usize::from(length);
            count += usize::from(entry.count);
        }
    }
    *start = position;
    count
}

impl<F: FnMut() -> io::Result<bool>> Source for Window<'_, F> {
    fn bit(&mut self) -> io::Result<bool> {
        let Some(byte) = self.bytes.get(self.position / 8) else { return (self.behind)() };
        let bit = byte << (self.position % 8) >> 7 == 1;
        self.position += 1;
        Ok(bit)
    }

    fn field(&mut self, width: u32) -> io::Result<u64> {
        let Some(bits) = load(self.bytes, self.position).filter(|_| width <= LOADED_BITS) else {
            return field_by_bits(self, width);
        };
        self.position += width as usize;
        Ok(bits.unbounded_shr(u64::BITS - width))
    }

    fn run(&mut self, bit: bool, most: u64) -> io::Result<u64> {
        let length = |bits: u64| if bit { bits.leading_ones() } else { bits.leading_zeros() };
        match load(self.bytes, self.position).map(length) {
            Some(count) if count < LOADED_BITS && u64::from(count) < most => {
                self.position += count as usize + 1;
                Ok(count.into())
            }
            _ => run_by_bits(self, bit, most),
        }
    }
}
