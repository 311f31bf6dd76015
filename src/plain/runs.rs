//! The codes whose words are a run and an offset: unary, Golomb, Rice, exponential Golomb and gamma.
//! Their words are worked out, so those of any width need no table.

use std::hint::select_unpredictable;
use std::num::NonZeroU64;

use bitstream_io::Endianness;

use super::bits::{FieldSink, FieldSource};
use super::index::{FIRST_BITS, FirstIndex, Region};
use super::window::{BitWindow, LOADED_BITS};
use super::word::{DecodedWord, WIDEST_WORD, Word};
use super::{Error, LONGEST_WORD, Unary, rarely};
use crate::{Code, Family};

/// An offset of up to this many bits is taken from the same load as its run.
const NARROW_OFFSET: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RunShape {
    /// Each bit of the run doubles the number of offsets.
    Exponential,
    /// That number is one power of two.
    Rice,
    /// It is any other, so the offsets have two widths.
    Golomb,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct RunCode {
    /// How many values follow the empty run.
    divisor: NonZeroU64,
    pub(super) shape: RunShape,
    /// The width of the empty run's short offsets, and how many there are.
    width: u32,
    short: u64,
    /// The least field of a long offset, at the top of a register.
    first_long: u64,
    /// The length of the shortest word.
    pub(super) shortest: u64,
    /// The words of quotients below this fit a register.
    quotients: u64,
    /// The runs below this are those of [`Self::decode`].
    quick_runs: u64,
    /// All ones or all zeros, as the run is.
    run_mask: u64,
}

impl RunCode {
    pub(super) fn new(code: Code, unary: Unary) -> Option<Self> {
        let divisor = NonZeroU64::new(code.bucket_of(0).size.try_into().ok()?)?;
        let shape = match code.family() {
            Family::Gamma | Family::ExpGolomb => RunShape::Exponential,
            Family::Golomb if !divisor.is_power_of_two() => RunShape::Golomb,
            Family::Golomb | Family::Rice | Family::Unary => RunShape::Rice,
            _ => return None,
        };
        let width = divisor.ilog2();
        let (short, shortest) = ((2_u64 << width).wrapping_sub(divisor.get()), (width + 1).into());
        let quotients = u64::from(WIDEST_WORD).saturating_sub(shortest);
        let quick_runs = match shape {
            RunShape::Exponential => LOADED_BITS.saturating_sub(width),
            RunShape::Rice if width <= NARROW_OFFSET => LOADED_BITS - width,
            RunShape::Rice if width < LOADED_BITS => LOADED_BITS,
            _ => 0,
        };
        let (first_long, run_mask) = (short.unbounded_shl(u64::BITS - width), unary.mask());
        Some(Self {
            divisor,
            shape,
            width,
            short,
            first_long,
            shortest,
            quotients,
            quick_runs: quick_runs.into(),
            run_mask,
        })
    }

    /// The index of a code of the Golomb shape.
    pub(super) fn golomb_index(&self) -> FirstIndex {
        let halves = 0..2 * self.quotients.min(FIRST_BITS.into());
        FirstIndex::first(halves.map(|half| {
            let (quotient, is_long) = (half / 2, half % 2 == 1);
            let (start, end) =
                if is_long { (self.short, self.divisor.get()) } else { (0, self.short) };
            let first = quotient * self.divisor.get() + start;
            Region::of_words(first, end - start, self.join(quotient, start))
        }))
    }

    /// The word of `value` in such a code, if it is sure to fit a register.
    #[inline(always)]
    pub(super) fn golomb_word(&self, value: u64) -> Option<Word> {
        let (quotient, remainder) = (value / self.divisor, value % self.divisor);
        (quotient < self.quotients).then(|| self.join(quotient, remainder))
    }

    #[inline(always)]
    fn join(&self, quotient: u64, remainder: u64) -> Word {
        let (field, width) = self.truncated(remainder);
        let run = quotient as u32 + 1;
        Word { bits: self.end_of_prefix(run) << width | field, width: run + width }
    }

    /// The field of a remainder, and its width.
    #[inline(always)]
    fn truncated(&self, remainder: u64) -> (u64, u32) {
        let is_long = remainder >= self.short;
        let field = select_unpredictable(is_long, remainder + self.short, remainder);
        (field, self.width + u32::from(is_long))
    }

    /// The last `width` bits of a prefix, from 1 to 64.
    #[inline(always)]
    fn end_of_prefix(&self, width: u32) -> u64 {
        self.run_mask >> (u64::BITS - width) ^ 1
    }

    /// Writes a word of any length.
    #[inline(always)]
    pub(super) fn write(&self, sink: &mut impl FieldSink, value: u64) -> Result<(), Error> {
        let divisor = self.divisor.get();
        let (mut run, (field, width)) = match self.shape {
            RunShape::Golomb => (value / self.divisor, self.truncated(value % self.divisor)),
            RunShape::Rice => (value >> self.width, (value & (divisor - 1), self.width)),
            RunShape::Exponential => {
                let number = u128::from(value) + u128::from(divisor);
                let width = number.ilog2();
                ((width - self.width).into(), ((number - (1 << width)) as u64, width))
            }
        };
        if run >= LONGEST_WORD - u64::from(width) {
            return Err(Error::TooLong(value));
        }
        while run >= WIDEST_WORD.into() {
            sink.field(self.run_mask >> (64 - WIDEST_WORD), WIDEST_WORD)?;
            run -= u64::from(WIDEST_WORD);
        }
        sink.field(self.end_of_prefix(run as u32 + 1), run as u32 + 1)?;
        Ok(sink.field(field, width)?)
    }

    /// The word at `window`, if its run and its offset each fit a load, and the code is not of the
    /// Golomb shape. Like the two below, it gives up near the end of the bytes.
    #[inline(always)]
    pub(super) fn decode<E: Endianness>(&self, window: BitWindow<'_, E>) -> Option<DecodedWord> {
        let bytes = window.word_bytes()?;
        let bits = bytes.short(0);
        let (run, end) = (self.run_of(bits)?, window.position + self.shortest);
        if run >= self.quick_runs {
            rarely();
            return None;
        }
        // The bit that ends the run is made a one, above the offset.
        if self.shape == RunShape::Exponential {
            let number = (bytes.short(run) | 1 << 63) >> (64 - self.shortest - run);
            return DecodedWord::new(number - self.divisor.get(), end + 2 * run);
        }
        let rest = if self.width <= NARROW_OFFSET { bits << run } else { bytes.short(run) };
        let first = run.wrapping_sub(1).wrapping_mul(self.divisor.get());
        DecodedWord::new(first.wrapping_add((rest | 1 << 63) >> (64 - self.shortest)), end + run)
    }

    /// The word at `window` in a code of the Golomb shape, if one load shows it whole.
    #[inline(always)]
    pub(super) fn decode_golomb<E: Endianness>(
        &self,
        window: BitWindow<'_, E>,
    ) -> Option<DecodedWord> {
        let bits = window.load(0)?;
        let run = self.run_of(bits).filter(|&run| run < self.quotients)?;
        self.after_golomb_run(run, bits << run, bits << run, window.position)
    }

    /// The word at `window`, whatever its run. It gives up near the greatest value.
    #[inline(always)]
    pub(super) fn decode_any<E: Endianness>(
        &self,
        window: BitWindow<'_, E>,
    ) -> Option<DecodedWord> {
        let (mut bytes, mut skipped) = (window.word_bytes()?, 0);
        while bytes.at(0) == self.run_mask && skipped < LONGEST_WORD / 2 {
            skipped += 64;
            bytes = window.moved_to(window.position + skipped).word_bytes()?;
        }
        let (bits, divisor) = (bytes.at(0), self.divisor.get());
        let seen = self.run_of(bits)?;
        let (run, rest) = (skipped + seen, bytes.at(seen));
        let end = window.position + self.shortest + run;
        match self.shape {
            RunShape::Exponential => {
                let spare = 64_u64.checked_sub(self.shortest + run)?;
                DecodedWord::new(((rest | 1 << 63) >> spare) - divisor, end + run)
            }
            RunShape::Rice => {
                let offset = rest >> (64 - self.shortest) & (divisor - 1);
                DecodedWord::new(run.checked_mul(divisor)? | offset, end)
            }
            // The next word waits for the width, so that comes from the first load where it can.
            RunShape::Golomb if seen + self.shortest < 64 => {
                self.after_golomb_run(run, bits << seen, rest, window.position)
            }
            RunShape::Golomb if self.shortest < 64 => {
                self.after_golomb_run(run, rest, rest, window.position)
            }
            RunShape::Golomb => None,
        }
    }

    #[inline(always)]
    fn run_of(&self, bits: u64) -> Option<u64> {
        Some(NonZeroU64::new(bits ^ self.run_mask)?.leading_zeros().into())
    }

    /// The word at `start`. Both `early` and `rest` begin with the bit that ends its `run`; the
    /// first holds a short offset, and the second a long one.
    #[inline(always)]
    fn after_golomb_run(&self, run: u64, early: u64, rest: u64, start: u64) -> Option<DecodedWord> {
        let (is_long, long) = (early << 1 >= self.first_long, rest << 1 >> (63 - self.width));
        let offset = select_unpredictable(is_long, long.wrapping_sub(self.short), long / 2);
        let value = run.checked_mul(self.divisor.get())?.checked_add(offset)?;
        DecodedWord::new(value, start + self.shortest + run + u64::from(is_long))
    }

    /// Reads a word of any length, and no bit past it.
    #[inline]
    pub(super) fn read(&self, source: &mut impl FieldSource) -> Result<u64, Error> {
        let run = source.run(self.run_mask != 0, LONGEST_WORD)?;
        let width = self.width + if self.shape == RunShape::Exponential { run as u32 } else { 0 };
        if run == LONGEST_WORD || width > u64::BITS {
            return Err(Error::Invalid);
        }
        let (run, divisor) = (u128::from(run), u128::from(self.divisor.get()));
        let value = match self.shape {
            RunShape::Exponential => (1 << width) - divisor + u128::from(source.field(width)?),
            RunShape::Rice => run * divisor + u128::from(source.field(width)?),
            RunShape::Golomb => run * divisor + source.offset(divisor)?,
        };
        value.try_into().map_err(|_| Error::Invalid)
    }
}
