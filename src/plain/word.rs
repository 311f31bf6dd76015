//! Codewords that fit a register.

use std::num::NonZeroU64;

/// The bits that fit a register beside the up to seven of an unfinished byte.
pub(super) const WIDEST_WORD: u32 = 56;

/// A word of at most [`WIDEST_WORD`] bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    /// None is set above the `width`.
    pub(super) bits: u64,
    pub(super) width: u32,
}

impl Word {
    /// Gives a field of up to 64 bits to `push`, in one piece or two.
    #[inline(always)]
    pub(super) fn split(mut bits: u64, mut width: u32, mut push: impl FnMut(Self)) {
        if width > WIDEST_WORD {
            push(Self { bits: bits >> 32, width: width - 32 });
            (bits, width) = ((bits as u32).into(), 32);
        }
        push(Self { bits, width });
    }
}

/// An `Option<Word>` as tables hold it: the width in the low byte, and the bits above that.
#[derive(Clone, Copy, Debug)]
pub(super) struct PackedWord(u64);

impl PackedWord {
    /// Its width passes [`WIDEST_WORD`].
    pub(super) const NONE: Self = Self(u8::MAX as u64);

    #[inline]
    pub(super) fn new(word: Option<Word>) -> Self {
        word.map_or(Self::NONE, |word| Self(word.bits << 8 | u64::from(word.width)))
    }

    /// Adds `count` times the bits of a `step` of no width, modulo 2^56.
    #[inline(always)]
    pub(super) fn plus(self, count: u64, step: Self) -> Self {
        Self(self.0.wrapping_add(count.wrapping_mul(step.0)))
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u64 {
        self.0 >> 8
    }

    #[inline(always)]
    pub(super) fn width(self) -> u32 {
        (self.0 as u8).into()
    }

    #[inline(always)]
    pub(super) fn get(self) -> Option<Word> {
        (self.width() <= WIDEST_WORD).then_some(Word { bits: self.bits(), width: self.width() })
    }
}

/// A value, and the position after the word that it was read from.
#[derive(Clone, Copy, Debug)]
pub(super) struct DecodedWord {
    pub(super) value: u64,
    pub(super) end: NonZeroU64,
}

impl DecodedWord {
    /// The `end` of a word that has bits is not zero, so a call returns this in two registers.
    #[inline(always)]
    pub(super) fn new(value: u64, end: u64) -> Option<Self> {
        Some(Self { value, end: NonZeroU64::new(end)? })
    }
}
