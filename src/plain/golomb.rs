//! The words of a Golomb code: the quotient in unary, and the remainder in truncated binary. There are
//! too many of these codes to share tables, so those that a coder's index lacks are worked out.

use std::hint::select_unpredictable;
use std::num::NonZeroU64;

use super::bits::FieldSource;
use super::index::{FIRST_BITS, FirstIndex, Region};
use super::word::{DecodedWord, WIDEST_WORD, Word, end_of_run};
use super::{Error, LONGEST_WORD, Unary};

#[derive(Clone, Copy, Debug)]
pub(super) struct Golomb {
    divisor: NonZeroU64,
    /// The width of the short remainders, and how many there are.
    width: u32,
    short: u64,
    /// The least field of a long remainder, at the top of a register.
    first_long: u64,
    /// The words of quotients below this fit a register.
    quotients: u64,
    /// All ones or all zeros, as the run is.
    run_mask: u64,
}

impl Golomb {
    /// `divisor` is no power of two.
    pub(super) fn new(divisor: NonZeroU64, unary: Unary) -> Self {
        let width = divisor.ilog2();
        let short = (2_u64 << width).wrapping_sub(divisor.get());
        let quotients = WIDEST_WORD.saturating_sub(width + 1).into();
        let first_long = short << (u64::BITS - width);
        Self { divisor, width, short, first_long, quotients, run_mask: unary.mask() }
    }

    pub(super) fn index(&self) -> FirstIndex {
        let halves = 0..2 * self.quotients.min(FIRST_BITS.into());
        FirstIndex::first(halves.map(|half| {
            let (quotient, is_long) = (half / 2, half % 2 == 1);
            let (start, end) =
                if is_long { (self.short, self.divisor.get()) } else { (0, self.short) };
            let first = quotient * self.divisor.get() + start;
            Region::of_words(first, end - start, self.join(quotient, start))
        }))
    }

    /// The length of the shortest word.
    pub(super) fn shortest(&self) -> u32 {
        1 + self.width
    }

    /// The word of `value`, if it is sure to fit a register.
    #[inline(always)]
    pub(super) fn word(&self, value: u64) -> Option<Word> {
        let (quotient, remainder) = (value / self.divisor, value % self.divisor);
        (quotient < self.quotients).then(|| self.join(quotient, remainder))
    }

    #[inline(always)]
    fn join(&self, quotient: u64, remainder: u64) -> Word {
        let is_long = remainder >= self.short;
        let field = select_unpredictable(is_long, remainder + self.short, remainder);
        let (run, width) = (quotient as u32 + 1, self.width + u32::from(is_long));
        let prefix = self.run_mask >> (u64::BITS - run) ^ 1;
        Word { bits: prefix << width | field, width: run + width }
    }

    /// The word at the top of `bits`. If it is wider than they are, so is the width, and the value
    /// means nothing.
    #[inline(always)]
    pub(super) fn decode(&self, bits: u64) -> Option<DecodedWord> {
        let end = end_of_run(bits, self.run_mask)?;
        let (run, rest) = (63 - end, bits.rotate_right(end));
        // The remainder is taken as a long one, of which a short one leaves the last bit.
        let (long, is_long) = (rest >> (63 - self.width), rest >= self.first_long);
        let remainder = select_unpredictable(is_long, long.wrapping_sub(self.short), long / 2);
        Some(DecodedWord {
            value: u64::from(run).wrapping_mul(self.divisor.get()).wrapping_add(remainder),
            width: u64::from(64 + self.width - end) + u64::from(is_long),
        })
    }

    /// Reads a word of any length, and no bit past it.
    #[inline]
    pub(super) fn read(&self, source: &mut impl FieldSource) -> Result<u64, Error> {
        let run = source.run(self.run_mask != 0, LONGEST_WORD)?;
        if run == LONGEST_WORD {
            return Err(Error::Invalid);
        }
        let divisor = u128::from(self.divisor.get());
        let value = u128::from(run) * divisor + source.offset(divisor)?;
        value.try_into().map_err(|_| Error::Invalid)
    }
}
