//! A code as spans: consecutive values whose words have one width, and count up evenly.

use std::io;
use std::ops::RangeInclusive;

use super::bits::FieldSink;
use super::word::{WIDEST_WORD, Word};
use super::words::CodeWords;

/// A word of at most 128 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct LongWord {
    pub(super) bits: u128,
    pub(super) width: u32,
}

/// A word as a table gives it.
#[derive(Clone, Copy, Debug)]
pub(super) enum QuickWord {
    Short(Word),
    /// Its width is 0 if the table lacks it.
    Long(LongWord),
}

impl LongWord {
    fn of(words: &CodeWords, value: u64) -> Option<Self> {
        let mut word = Self::default();
        words.write(&mut word, value).ok().map(|()| word)
    }

    #[inline]
    pub(super) fn short(self) -> Option<Word> {
        (self.width <= WIDEST_WORD).then_some(Word { bits: self.bits as u64, width: self.width })
    }

    /// Stores the word after the `filled` low bits of `last`, and zeros to the end of its last byte,
    /// if all that takes from 8 to 16 bytes.
    #[inline(always)]
    pub(super) fn store(self, room: &mut [u8; 16], last: u64, filled: u32) -> Option<()> {
        let end = filled.wrapping_add(self.width);
        let tail = room.get_mut(end.wrapping_sub(57) as usize / 8..)?.first_chunk_mut()?;
        *tail = ((self.bits as u64) << (end.wrapping_neg() % 8)).to_be_bytes();
        let head = (self.bits << (u128::BITS - self.width) >> u64::BITS) as u64;
        *room.first_chunk_mut()? = (last << 1 << (63 - filled) | head >> filled).to_be_bytes();
        Some(())
    }

    #[inline]
    pub(super) fn write(self, sink: &mut impl FieldSink) -> io::Result<()> {
        if self.width > u64::BITS {
            sink.field((self.bits >> u64::BITS) as u64, self.width - u64::BITS)?;
        }
        sink.field(self.bits as u64, self.width.min(u64::BITS))
    }
}

/// Fails once the fields no longer fit.
impl FieldSink for LongWord {
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        if self.width + width > u128::BITS {
            return Err(io::ErrorKind::WriteZero.into());
        }
        *self = Self { bits: self.bits << width | u128::from(value), width: self.width + width };
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct WordSpan {
    pub(super) first: u64,
    pub(super) last: u64,
    first_bits: u128,
    pub(super) width: u32,
    /// What each value adds to the word before it: 2 in a classic code, and otherwise 1.
    pub(super) step: u32,
}

impl WordSpan {
    /// The spans of a code in rising order, as far as their words have at most 128 bits.
    pub(super) fn all(words: &CodeWords) -> Vec<Self> {
        let (mut spans, lengths) = (Vec::<Self>::new(), words.lengths());
        // Each repeat of an endless code's last bucket is a bit longer.
        for bucket in lengths.buckets().take(lengths.bucket_count() + u128::BITS as usize) {
            let mut next = Some(bucket.first);
            while let Some(first) = next.filter(|&first| first <= bucket.last())
                && let Some(word) = LongWord::of(words, first)
            {
                let last = bucket.span(first).last;
                let second = (last > first).then(|| LongWord::of(words, first + 1)).flatten();
                let step = second.map_or(1, |second| (second.bits - word.bits) as u32);
                let span = Self { first, last, first_bits: word.bits, width: word.width, step };
                match spans.last_mut() {
                    Some(before) if before.goes_on_as(&span) => before.last = last,
                    _ => spans.push(span),
                }
                next = last.checked_add(1);
            }
        }
        spans
    }

    fn goes_on_as(&self, next: &Self) -> bool {
        (self.last + 1, self.width, self.step) == (next.first, next.width, next.step)
            && self.word(self.last).bits.checked_add(self.step.into()) == Some(next.first_bits)
    }

    /// The word of one of its values.
    #[inline]
    pub(super) fn word(&self, value: u64) -> LongWord {
        let bits = self.first_bits + u128::from(value - self.first) * u128::from(self.step);
        LongWord { bits, width: self.width }
    }

    /// The numbers of 128 bits that begin with one of its words, unless those are empty or leave gaps.
    pub(super) fn range(&self) -> Option<RangeInclusive<u128>> {
        let spare = Some(u128::BITS - self.width).filter(|_| self.step == 1 && self.width > 0)?;
        Some(self.first_bits << spare..=self.word(self.last).bits << spare | ((1 << spare) - 1))
    }

    /// How far the low 64 bits of its words are above their values, if its step is 1.
    pub(super) fn excess(&self) -> u64 {
        (self.first_bits as u64).wrapping_sub(self.first)
    }

    /// The span of one of its values alone.
    pub(super) fn only(&self, value: u64) -> Self {
        let first_bits = self.word(value).bits;
        Self { first: value, last: value, first_bits, width: self.width, step: 1 }
    }
}
