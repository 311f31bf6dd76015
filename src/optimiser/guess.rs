//! Guesses a named code for a short stream from two means, and prices it on the values themselves. That
//! takes less time than sorting them for a histogram would.

use super::lg::{MAGNITUDE_BIT, magnitude_of_float};
use crate::codes::{Code, Family};
use crate::kernel::{BLOCK, Lane, Scratch, Values, vectorised, with_lane};

/// A Golomb code or a Code k for the values less `offset`, perhaps zigzagged, and the bits of all their words.
/// There are at most 4,096.
pub(crate) fn guess(values: Values, offset: u64, zigzag: bool) -> (Code, f32) {
    let (len, mut numbers) =
        (values.len() as u32, Scratch::<f32>::new(values.len().next_multiple_of(BLOCK)));
    let (own, padding) = numbers.split_at_mut(values.len());
    padding.fill(0.0);
    with_lane!(values.width, |L| {
        let (pairs, offset) = (own.iter_mut().zip(values.typed::<L>()), L::wrap(offset));
        vectorised!(|_| for (float, value) in pairs {
            let moved = value.minus(offset);
            *float = if zigzag { moved.zigzag() } else { moved }.wide() as f32;
        });
    });
    // Code k suits values whose mean logarithm is about k + 2.
    let log = total(&numbers, len, magnitude_of_float) / len / MAGNITUDE_BIT;
    let (k, unit) = (log as i32 - 2, (1_u128 << log) as f32 / 64.0);
    // Gallager and van Voorhis's parameter for a geometric source of this mean.
    let mean = total(&numbers, len, move |number| nearest(number * unit.recip())) as f32 * unit
        / len as f32;
    let size = ((mean + 0.5) * std::f32::consts::LN_2 + 0.5).clamp(1.0, 1e18) as u64;
    let codes = [
        (Family::Golomb, size.into(), total(&numbers, len, golomb_length(size))),
        (Family::CodeK, k.into(), total(&numbers, len, code_k_length(k))),
        (Family::CodeK, (k + 1).into(), total(&numbers, len, code_k_length(k + 1))),
    ];
    let (family, parameter, bits) =
        codes.into_iter().min_by_key(|own| own.2).expect("there are three");
    (Code::nearest(family, parameter), bits as f32)
}

/// The sum of a term over the first `len` numbers. The others are zeros, which spare the loop a slow end.
#[inline(always)]
fn total(numbers: &[f32], len: u32, term: impl Fn(f32) -> u32) -> u32 {
    let all = vectorised!(|_| {
        let mut total = 0;
        for &number in numbers {
            total += term(number);
        }
        total
    });
    all - (numbers.len() as u32 - len) * term(0.0)
}

/// The nearest whole number, as far as 16 bits hold it.
#[inline(always)]
fn nearest(number: f32) -> u32 {
    /// Adding this leaves it in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    (number + ROUNDER).to_bits().saturating_sub(ROUNDER.to_bits()).min(u16::MAX.into())
}

fn golomb_length(size: u64) -> impl Fn(f32) -> u32 {
    // A word grows by a bit at the first long remainder, and then at every `size` values.
    let (short, inverse) = ((2 << size.ilog2()) - size, 1.0 / size as f32);
    let (lead, shortest) = (size as f32 / 2.0 - short as f32 + 0.5, size.ilog2() + 1);
    move |number| shortest + nearest((number + lead) * inverse)
}

fn code_k_length(k: i32) -> impl Fn(f32) -> u32 {
    // Past the unary words, one grows by a bit at each half of an octave.
    let (unary, first) = ((-k).max(0) as f32, 3.0 * (1_u64 << k.max(0)) as f32);
    move |number| {
        let halves = (number - unary + first).to_bits() as i32 >> 22;
        (if number < unary { 1 + i32::from(number > 0.0) } else { halves - 2 * 127 - 1 - k }) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Penalty;
    use crate::kernel::on_every_tier;

    #[test]
    fn the_price_is_that_of_the_words_and_near_the_best_of_any_code() {
        let mut rng = fastrand::Rng::with_seed(1);
        for scale in [0.4, 1.0, 2.5, 7.0, 40.0, 1000.0, 30_000.0] {
            let geometric = |draw: f64| -scale * draw.ln();
            let heavy = |draw: f64| scale * (1.0 / draw - 1.0).min(100.0);
            for source in [&geometric as &dyn Fn(f64) -> f64, &heavy] {
                let values = Vec::from_iter((0..3000).map(|_| source(1.0 - rng.f64()) as u64));
                let (code, bits) = on_every_tier(|| guess(Values::new(&values), 0, false));
                let exact: u128 = values.iter().map(|&value| code.length(value)).sum();
                assert_eq!(bits, exact as f32, "{code}");
                let best = Code::rank(values.iter().map(|&value| (value, 1)), Penalty::LINEAR)[0];
                assert!(f64::from(bits) < 1.03 * 3000.0 * best.penalty, "{code} for {}", best.code);
            }
        }
    }
}
