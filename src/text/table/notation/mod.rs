//! The ways in which a value may be spelt, one file for each.

pub(super) mod decimal;
pub(super) mod hex;
mod plain;
pub(super) mod time;
mod time_pattern;
mod time_template;

use std::hash::Hash;

use super::load;
use crate::chunk::Fault;
use crate::kernel::BLOCK;
use crate::wire::FieldReader;

/// More bytes than printing any value touches.
pub(super) const ROOM: usize = 160;

/// 10^n, for each n whose power fits.
pub(super) const POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut n = 1;
    while n < powers.len() {
        powers[n] = 10 * powers[n - 1];
        n += 1;
    }
    powers
};

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// A value that has been read. It is `word` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reading {
    pub(super) word: u64,
    pub(super) exponent: i16,
    /// Where its text ends.
    pub(super) end: usize,
}

/// A notation that suits a value in some cell, and where in the cell that starts.
pub(super) struct Guess<N> {
    pub(super) notation: N,
    pub(super) start: usize,
}

/// The places of some values in a text, and room for what they are.
pub(super) struct Batch<'a> {
    pub(super) text: &'a [u8],
    pub(super) starts: &'a [u32; BLOCK],
    pub(super) ends: &'a [u32; BLOCK],
    pub(super) words: &'a mut [u64; BLOCK],
    pub(super) exponents: &'a mut [i16; BLOCK],
}

/// One spelling of values. It prints a value the same, however that is split into a word and an
/// exponent, as long as the exponent is no higher than the one that it read.
pub(super) trait Notation: Clone + Eq + Hash + 'static {
    /// The number of this kind of notation in the format.
    const TAG: u8;

    /// Looks for a value in a cell.
    fn guess(cell: &[u8]) -> Option<Guess<Self>>;

    /// Reads the value at `start`, but only if [`Self::print`] gives just its bytes back.
    fn parse(&self, text: &[u8], start: usize) -> Option<Reading>;

    /// Reads the values of a batch that are in this notation and fill their places, and returns their
    /// mask. It may pass over some.
    fn parse_batch(&self, batch: Batch) -> u64 {
        parse_each(batch, |text, start| self.parse(text, start))
    }

    /// Prints a value and returns its length, unless this notation has no spelling for it.
    fn print(&self, word: u64, exponent: i16, out: &mut [u8; ROOM]) -> Option<usize>;

    /// Whether its words are unsigned, and need all their bits.
    fn is_unsigned(&self) -> bool;

    fn write(&self, out: &mut Vec<u8>);

    fn read(reader: &mut FieldReader) -> Result<Self, Fault>;
}

/// Reads a batch one value at a time.
#[inline(always)]
fn parse_each(batch: Batch, parse: impl Fn(&[u8], usize) -> Option<Reading>) -> u64 {
    let mut mask = 0;
    for lane in 0..BLOCK {
        let (start, end) = (batch.starts[lane] as usize, batch.ends[lane] as usize);
        if start < end
            && let Some(reading) = parse(batch.text, start)
        {
            (batch.words[lane], batch.exponents[lane]) = (reading.word, reading.exponent);
            mask |= u64::from(reading.end == end) << lane;
        }
    }
    mask
}

const IMPOSSIBLE: Fault = Fault::Malformed("a form of its table has an impossible notation");

/// Appends the digits from `at` on to `value`, eight at a time, and returns where they end. Fails
/// if the value passes 64 bits.
#[inline(always)]
fn take_digits(text: &[u8], mut at: usize, value: &mut u64) -> Option<usize> {
    const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    /// Brings a byte to 0x80 if it is 10 or more.
    const PAST_NINE: u64 = u64::from_le_bytes([0x80 - 10; 8]);
    loop {
        let digits = load(text, at) ^ ZEROS;
        let others = (digits.wrapping_add(PAST_NINE) | digits) & HIGH_BITS;
        let count = others.trailing_zeros() as usize / 8;
        let all = plain::value(digits.unbounded_shl(64 - 8 * count as u32));
        *value = value.checked_mul(POWERS[count])?.checked_add(all)?;
        at += count;
        if count < 8 {
            return Some(at);
        }
    }
}

/// The byte at `at`, or zero past the end.
#[inline(always)]
fn byte_at(text: &[u8], at: usize) -> u8 {
    text.get(at).copied().unwrap_or(0)
}

fn count_digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The eight digits of a number below 10^8, one a byte, the most significant in the lowest.
#[inline(always)]
fn eight_digits(number: u32) -> u64 {
    let quad = |quad: u32| u64::from(crate::text::QUADS[quad as usize]);
    quad(number / 10_000) | quad(number % 10_000) << 32
}

/// Prints a number below 10^8 in at least `fill` digits, 1 to 8, and returns their count.
#[inline(always)]
fn put_digits(number: u32, fill: usize, out: &mut [u8]) -> usize {
    let digits = eight_digits(number);
    let skipped = (digits.trailing_zeros() as usize / 8).min(8 - fill);
    out[..8].copy_from_slice(&((digits | ZEROS) >> (8 * skipped)).to_le_bytes());
    8 - skipped
}
