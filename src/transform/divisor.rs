//! An offset and a divisor: `value = offset + divisor × quotient`, with or without a remainder.

use crate::kernel::{Lane, Scratch, vectorised};

/// The smallest and the largest of `values - origin`, which must not be empty.
pub(crate) fn extremes<L: Lane>(values: &[L], origin: L) -> (L, L) {
    vectorised!(|_| {
        let (mut least, mut most) = (L::MAX, L::ZERO);
        // From the end, which a stream just written has in cache, to the start, which is read next.
        for part in values.chunks(4096).rev() {
            for value in part {
                (least, most) = (least.min(value.minus(origin)), most.max(value.minus(origin)));
            }
        }
        (least, most)
    })
}

/// The greatest common divisor, by Euclid's algorithm.
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The greatest common divisor of the values' differences, taken in the order that begins at
/// `origin`. Zero if all are equal.
pub(crate) fn common<L: Lane>(values: &[L], origin: L) -> L {
    let first = values[0].minus(origin);
    let distance = |value: &L| value.minus(origin).max(first).minus(value.minus(origin).min(first));
    let mut divisor = 0;
    for block in values.chunks(1024) {
        let exact = Exact::new(L::wrap(divisor));
        if vectorised!(|_| block
            .iter()
            .fold(true, |all, value| all & exact.divides(distance(value))))
        {
            continue;
        }
        for value in block {
            divisor = gcd(distance(value).wide(), divisor);
            if divisor == 1 {
                return L::ONE;
            }
        }
    }
    L::wrap(divisor)
}

/// Division without a remainder, which is a multiplication (Granlund and Montgomery, 1994).
#[derive(Clone, Copy)]
struct Exact<L> {
    twos: u32,
    /// The bits that a multiple has clear.
    low: L,
    /// The inverse of the divisor's odd part.
    inverse: L,
    largest_quotient: L,
}

impl<L: Lane> Exact<L> {
    fn new(divisor: L) -> Self {
        let twos = divisor.wide().trailing_zeros() % u64::BITS;
        let odd = divisor.wide() >> twos | 1;
        // Each of Newton's steps doubles the number of correct bits, from three.
        let inverse =
            (0..5).fold(odd, |x, _| x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x))));
        let largest_quotient = L::wrap(L::MAX.wide().checked_div(divisor.wide()).unwrap_or(0));
        Self { twos, low: L::wrap((1 << twos) - 1), inverse: L::wrap(inverse), largest_quotient }
    }

    #[inline(always)]
    fn quotient(self, multiple: L) -> L {
        (multiple >> self.twos).times(self.inverse)
    }

    #[inline(always)]
    fn divides(self, value: L) -> bool {
        (value & self.low == L::ZERO) & (self.quotient(value) <= self.largest_quotient)
    }
}

/// The quotients, when there are no remainders.
pub(crate) fn forward_exact<L: Lane>(values: &[L], offset: L, divisor: L) -> Scratch<L> {
    let exact = Exact::new(divisor);
    vectorised!(|_| Scratch::collect(
        values.iter().map(|value| exact.quotient(value.minus(offset)))
    ))
}

/// The quotients and the remainders.
pub(crate) fn forward<L: Lane>(values: &[L], offset: L, divisor: L) -> [Scratch<L>; 2] {
    let [mut quotients, mut remainders] = [(); 2].map(|()| Scratch::new(values.len()));
    for ((value, quotient), remainder) in values.iter().zip(&mut *quotients).zip(&mut *remainders) {
        let value = value.minus(offset).wide();
        (*quotient, *remainder) =
            (L::wrap(value / divisor.wide()), L::wrap(value % divisor.wide()));
    }
    [quotients, remainders]
}

/// Turns quotients into values. `remainders` is empty if there are none.
pub(crate) fn inverse<L: Lane>(values: &mut [L], offset: L, divisor: L, remainders: &[L]) {
    vectorised!(|_| {
        for value in &mut *values {
            *value = value.times(divisor).plus(offset);
        }
        for (value, &remainder) in values.iter_mut().zip(remainders) {
            *value = value.plus(remainder);
        }
    });
}
