//! The ways in which a value may be spelt, and how each is read and printed.

pub(super) mod decimal;
mod decimal_printer;
mod digits;
pub(super) mod hex;
mod plain;
pub(super) mod time;
mod time_pattern;
mod time_printer;
mod time_template;

use std::hash::Hash;

use super::arena::Span;
use super::load;
use crate::chunk::Fault;
use crate::kernel::BLOCK;
use crate::text::ShortBytes;
use crate::text::digits::{POWERS, leading_digits};
use crate::wire::FieldReader;
use time::{Steadiness, SteadySpan};

/// Room to print a value in: a store of up to 32 bytes fits wherever a `u8` points.
type Room = [u8; 256 + 32];

/// More bytes than printing a block of values touches. None takes more than 120, with its affixes.
pub(super) const BLOCK_ROOM: usize = 120 * BLOCK + 2 * size_of::<Room>();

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

/// A block of values, and room for the text of some of them.
pub(super) struct Run<'a> {
    pub(super) words: &'a [u64; BLOCK],
    pub(super) exponents: &'a [i16; BLOCK],
    /// The mask of those to print. The others may be anything.
    pub(super) lanes: u64,
    /// What stands before each, and after it.
    pub(super) affixes: [ShortBytes; 2],
    /// They go here one after another, from `start` on.
    pub(super) text: &'a mut [u8],
    pub(super) start: usize,
    pub(super) spans: &'a mut [Span; BLOCK],
}

impl Run<'_> {
    /// Has `print` give the text and the length of each lane in turn. Returns where they all end.
    #[inline(always)]
    fn each(self, mut print: impl FnMut(usize, &mut Room) -> Option<u8>) -> Option<usize> {
        let Self { mut lanes, affixes: [prefix, suffix], text, start, spans, .. } = self;
        let (mut start, around) = (start as u32, u32::from(prefix.length + suffix.length));
        while lanes != 0 {
            let (lane, at) = (lanes.trailing_zeros() as usize, start as usize);
            let cell = text.get_mut(at..at + 2 * size_of::<Room>())?;
            cell[..8].copy_from_slice(&prefix.word.to_le_bytes());
            let out = cell[prefix.length.into()..].first_chunk_mut()?;
            let length = print(lane, out)?;
            put(out, length, &suffix.word.to_le_bytes());
            let length = u32::from(length) + around;
            spans[lane] = Span { start, length };
            (start, lanes) = (start + length, lanes & (lanes - 1));
        }
        Some(start as usize)
    }
}

#[inline(always)]
fn put<const N: usize>(out: &mut Room, at: u8, bytes: &[u8; N]) {
    out[at.into()..][..N].copy_from_slice(bytes);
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

    /// Prints some values and returns where they end, unless this notation has no spelling for one.
    fn print(&self, run: Run) -> Option<usize>;

    fn steadiness(&self) -> Steadiness {
        SteadySpan::Never.into()
    }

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
    loop {
        let (all, count) = leading_digits(load(text, at));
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
