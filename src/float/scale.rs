//! Floats as counts of a step.
//!
//! Decoding multiplies, divides, adds and converts. IEEE 754 rounds each of those exactly, and Rust
//! never fuses them, so every CPU gets the same bits.

use std::fmt::{self, Display};

use super::BLOCK;
use super::fields::{FloatFields, put_real};
use crate::chunk::Fault;
use crate::float_mode;
use crate::kernel::{Lane, Scratch, vectorised};

/// Adding this to a number below 2^51 rounds it, and leaves it in the low bits of the sum.
pub(super) const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The nearest whole number to one below 2^51. Unlike `round`, it is no call on any CPU.
#[inline(always)]
pub(super) fn nearest(number: f64) -> f64 {
    number + ROUNDER - ROUNDER
}

/// Fails on a CPU whose rounding mode [`float_mode`] cannot set, if the program has changed it.
pub(super) fn check_rounding() -> Result<(), Fault> {
    if float_mode::rounds_to_nearest() {
        return Ok(());
    }
    let why = "floats need the default rounding mode, to nearest, and this thread has another";
    Err(Fault::Refused(why.into()))
}

/// The bits of an `f32` or an `f64`, or a count that stands for one.
pub(super) trait Float: Lane {
    /// Counts lie strictly between this and its negative.
    const COUNT_LIMIT: f64;

    fn value(self) -> f64;
    fn rounded(value: f64) -> Self;
    fn count(self) -> f64;
}

impl Float for u32 {
    const COUNT_LIMIT: f64 = (1 << 30) as f64;

    #[inline(always)]
    fn value(self) -> f64 {
        f32::from_bits(self).into()
    }

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        (value as f32).to_bits()
    }

    #[inline(always)]
    fn count(self) -> f64 {
        self.cast_signed().into()
    }
}

impl Float for u64 {
    const COUNT_LIMIT: f64 = (1_u64 << 51) as f64;

    #[inline(always)]
    fn value(self) -> f64 {
        f64::from_bits(self)
    }

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value.to_bits()
    }

    /// The low 52 bits, with their sign. AVX2 cannot convert integers of 64 bits.
    #[inline(always)]
    fn count(self) -> f64 {
        f64::from_bits(self & u64::MAX >> 12 ^ ROUNDER.to_bits()) - ROUNDER
    }
}

/// Turns a count into `count × factor ÷ divisor + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub(super) factor: f64,
    pub(super) divisor: f64,
    pub(super) offset: f64,
}

impl Scale {
    pub(super) fn times(factor: f64) -> Self {
        Self { factor, divisor: 1.0, offset: 0.0 }
    }

    pub(super) fn over(divisor: f64) -> Self {
        Self { factor: 1.0, divisor, offset: 0.0 }
    }

    pub(super) fn step(self) -> f64 {
        self.factor / self.divisor
    }

    #[inline(always)]
    pub(super) fn apply(self, count: f64) -> f64 {
        count * self.factor / self.divisor + self.offset
    }

    pub(super) fn write(self, body: &mut Vec<u8>) {
        [self.factor, self.divisor, self.offset].into_iter().for_each(|real| put_real(real, body));
    }

    pub(super) fn read(fields: &mut FloatFields) -> Result<Self, Fault> {
        let (factor, divisor, offset) = (fields.real()?, fields.real()?, fields.real()?);
        // No count then gives a NaN, whose bits would depend on the CPU.
        match factor.is_normal() && divisor.is_normal() && offset.is_finite() {
            true => Ok(Self { factor, divisor, offset }),
            false => Err(Fault::Malformed("a scale is impossible")),
        }
    }
}

impl Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use crate::spec::Real;

        f.write_str("count")?;
        if self.factor != 1.0 {
            write!(f, " * {}", Real(self.factor))?;
        }
        if self.divisor != 1.0 {
            write!(f, " / {}", Real(self.divisor))?;
        }
        if self.offset != 0.0 {
            write!(f, " + {}", Real(self.offset))?;
        }
        Ok(())
    }
}

/// The scales of some channels, repeated so that each value of a block has its own.
pub(super) struct BlockScales {
    pub(super) factors: Scratch<f64>,
    pub(super) divisors: Scratch<f64>,
    pub(super) offsets: Scratch<f64>,
    /// Whether any divisor is other than 1. Dividing takes longer than all else.
    divides: bool,
}

impl BlockScales {
    /// For a part of `len` values.
    pub(super) fn new(scales: &[Scale], len: usize) -> Self {
        let len = BLOCK.min(len).next_multiple_of(scales.len());
        let repeated = |field: fn(&Scale) -> f64| {
            let mut all = Scratch::new(len);
            all.iter_mut().zip(scales).for_each(|(slot, scale)| *slot = field(scale));
            let mut filled = scales.len();
            while filled < len {
                all.copy_within(..filled.min(len - filled), filled);
                filled *= 2;
            }
            all
        };
        Self {
            factors: repeated(|scale| scale.factor),
            divisors: repeated(|scale| scale.divisor),
            offsets: repeated(|scale| scale.offset),
            divides: scales.iter().any(|scale| scale.divisor != 1.0),
        }
    }

    /// How many values a block has.
    pub(super) fn len(&self) -> usize {
        self.factors.len()
    }

    /// Turns a block of counts into floats.
    pub(super) fn apply<F: Float>(&self, block: &mut [F]) {
        self.apply_each(block.iter_mut().map(|value| (*value, value)));
    }

    /// The same for counts that each come with the place of their float.
    #[inline(always)]
    pub(super) fn apply_each<'a, F: Float>(&self, counts: impl Iterator<Item = (F, &'a mut F)>) {
        let values = counts.zip(self.factors.iter().zip(&*self.offsets));
        let (divisors, divides) = (&*self.divisors, self.divides);
        vectorised!(|_| if divides {
            for (((count, value), (&factor, &offset)), &divisor) in values.zip(divisors) {
                *value = F::rounded(Scale { factor, divisor, offset }.apply(count.count()));
            }
        } else {
            for ((count, value), (&factor, &offset)) in values {
                *value = F::rounded(count.count() * factor + offset);
            }
        });
    }
}
