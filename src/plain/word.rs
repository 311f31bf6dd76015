//! Codewords that fit a register.

/// The bits that fit a register beside the up to seven of an unfinished byte.
pub(super) const WIDEST_WORD: u32 = 56;

/// A word of at most [`WIDEST_WORD`] bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    /// None is set above the `width`.
    pub(super) bits: u64,
    pub(super) width: u32,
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

/// A value, and the width of the word that it was read from.
#[derive(Clone, Copy, Debug)]
pub(super) struct DecodedWord {
    pub(super) value: u64,
    pub(super) width: u64,
}

/// The place, from the lowest, of the bit that ends the run of `run_mask`'s bit at the top of `bits`.
#[inline(always)]
pub(super) fn end_of_run(bits: u64, run_mask: u64) -> Option<u32> {
    (bits ^ run_mask).checked_ilog2()
}
