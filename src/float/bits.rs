//! Floats as the integers that hold their bits.

use crate::kernel::{Buffer, Lane, Scratch, Values, Width, vectorised};

/// Evaluates an expression with `$L` as the [`Lane`] of a float's width.
macro_rules! with_float_lane {
    ($width:expr, |$L:ident| $body:expr) => {
        $crate::kernel::with_lane!($width, |$L| $body; 2 u16, 4 u32; u64)
    };
}
pub(super) use with_float_lane;

pub(super) const SINGLE: Width = Width::new(4);
pub(super) const DOUBLE: Width = Width::new(8);

/// The bits of an `f64`'s fraction that an `f32` lacks.
pub(super) const WIDENED_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;

/// How many bits of a float lie below its exponent.
pub(super) const fn fraction_bits(width: Width) -> u32 {
    match width.bytes() {
        2 => 10,
        4 => f32::MANTISSA_DIGITS - 1,
        _ => f64::MANTISSA_DIGITS - 1,
    }
}

/// The bits of infinity. Those of every finite magnitude are less.
pub(super) const fn infinity(width: Width) -> u64 {
    width.sign() - (1 << fraction_bits(width))
}

/// The value of a float of any width.
pub(super) fn value_of(bits: u64, width: Width) -> f64 {
    match width.bytes() {
        2 => half_to_f32(bits as u16).into(),
        4 => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits),
    }
}

/// The value of a 16-bit float. A NaN's payload is lost.
pub(crate) fn half_to_f32(bits: u16) -> f32 {
    /// The value of the last bit of a subnormal, 2^-24.
    const LEAST: f32 = 1.0 / (1 << 24) as f32;

    let (exponent, fraction) = (bits >> 10 & 31, bits & 1023);
    let magnitude = match (exponent, fraction) {
        (0, _) => f32::from(fraction) * LEAST,
        (31, 0) => f32::INFINITY,
        (31, _) => f32::NAN,
        _ => f32::from(1024 + fraction) * LEAST * (1 << (exponent - 1)) as f32,
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

/// Turns a float's bits into a signed integer that sorts as the float does, or turns that back.
#[inline(always)]
pub(super) fn ordered<L: Lane>(bits: L) -> L {
    bits ^ bits.sign_mask() >> 1
}

/// The floats as signed integers in their order, without the `shift` low bits, which are zero.
pub(super) fn to_integers(floats: Values, shift: u32) -> Buffer {
    fn typed<L: Lane>(floats: &[L], shift: u32) -> Scratch<L> {
        let mut integers = Scratch::new(floats.len());
        let pairs = integers.iter_mut().zip(floats);
        vectorised!(|_| for (integer, &bits) in pairs {
            *integer = (bits & L::MAX >> 1) >> shift ^ bits.sign_mask();
        });
        integers
    }
    with_float_lane!(floats.width, |L| typed::<L>(floats.typed(), shift).into())
}

/// Undoes [`to_integers`].
pub(super) fn from_integers<L: Lane>(values: &mut [L], shift: u32) {
    vectorised!(|_| for value in values.iter_mut() {
        let sign = value.sign_mask();
        *value = (*value ^ sign) << shift | sign & L::SIGN;
    });
}

/// Doubles as the singles that they equal. Each is 0, or has the exponent of a normal single.
pub(super) fn narrow(doubles: &[u64]) -> Buffer {
    let mut singles = Scratch::new(doubles.len());
    let pairs = singles.iter_mut().zip(doubles);
    vectorised!(|_| for (single, &double) in pairs {
        *single = (f64::from_bits(double) as f32).to_bits();
    });
    singles.into()
}

/// Undoes [`narrow`]. Converting a NaN would give bits that depend on the CPU, so what is not
/// finite becomes an infinity.
pub(super) fn widen(singles: &[u32], doubles: &mut [u64]) {
    vectorised!(|_| for (double, &single) in doubles.iter_mut().zip(singles) {
        let magnitude = (single & !u32::SIGN).min(infinity(SINGLE) as u32);
        *double = f64::from(f32::from_bits(single & u32::SIGN | magnitude)).to_bits();
    });
}
