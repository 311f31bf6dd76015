//! Floating point that neither overflows nor underflows.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Div, Mul};

/// A non-negative number with the precision of an `f64` and an all but unlimited exponent.
///
/// Logarithms would have the range too, but they round sums of whole numbers and so break ties.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Wide {
    /// A whole number; −∞ for zero. It comes first, so that the derived order is the numeric one.
    exponent: f64,
    /// From 1 up to 2.
    mantissa: f64,
}

const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const BIAS: i64 = f64::MAX_EXP as i64 - 1;

/// 2^`exponent`, for a whole exponent in the normal range.
fn power_of_two(exponent: f64) -> f64 {
    f64::from_bits(((exponent as i64 + BIAS) as u64) << MANTISSA_BITS)
}

impl Wide {
    pub(crate) const ZERO: Self = Self { exponent: f64::NEG_INFINITY, mantissa: 1.0 };
    pub(crate) const ONE: Self = Self { exponent: 0.0, mantissa: 1.0 };
    pub(crate) const INFINITY: Self = Self { exponent: f64::INFINITY, mantissa: 1.0 };

    /// `normal` × 2^`exponent`.
    fn scaled(normal: f64, exponent: f64) -> Self {
        if exponent.is_infinite() {
            return Self { exponent, mantissa: 1.0 };
        }
        let excess = (normal.to_bits() >> MANTISSA_BITS) as i64 - BIAS;
        let mantissa = normal.to_bits().wrapping_sub((excess << MANTISSA_BITS) as u64);
        Self { exponent: exponent + excess as f64, mantissa: f64::from_bits(mantissa) }
    }

    pub(crate) fn exp2(exponent: f64) -> Self {
        let whole = exponent.floor();
        Self::scaled((exponent - whole).exp2(), whole)
    }

    pub(crate) fn log2(self) -> f64 {
        self.exponent + self.mantissa.log2()
    }

    /// The nearest `f64`, which may be 0 or infinite.
    pub(crate) fn get(self) -> f64 {
        if self.exponent.abs() < BIAS as f64 {
            self.mantissa * power_of_two(self.exponent)
        } else {
            self.mantissa * self.exponent.exp2()
        }
    }

    pub(crate) fn is_zero(self) -> bool {
        self.exponent == f64::NEG_INFINITY
    }

    pub(crate) fn total_cmp(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        if value.is_normal() {
            Self::scaled(value, 0.0)
        } else if value.is_subnormal() {
            Self::scaled(value * power_of_two(64.0), -64.0)
        } else {
            Self::exp2(value.log2())
        }
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent > other.exponent { (self, other) } else { (other, self) };
        let gap = small.exponent - large.exponent;
        if gap > -64.0 {
            Self::scaled(large.mantissa + small.mantissa * power_of_two(gap), large.exponent)
        } else {
            large
        }
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::scaled(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::scaled(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
