//! An offset and a divisor: `value = offset + divisor × quotient`, with or without a remainder.

use super::{Role, Writer};
use crate::chunk::Kind;
use crate::kernel::{
    Buffer, Lane, Scratch, Values, Width, positions_other_than, vectorised, with_lane,
};

impl Writer<'_, '_> {
    /// Of values that leave no remainder.
    pub(crate) fn quotients(&mut self, values: Values, division: Division) {
        self.division(division, false);
        self.stream(Role::Values, division.exact_quotients(values).values());
    }

    /// Of any values.
    pub(crate) fn remainders(&mut self, values: Values, division: Division) {
        let (quotients, remainders) = division.split(values);
        self.division(division, remainders.is_some());
        self.stream(Role::Values, quotients.values());
        if let Some(remainders) = remainders {
            self.stream(Role::Companions, remainders.values());
        }
    }

    pub(super) fn division(&mut self, division: Division, has_remainders: bool) {
        self.begin(Kind::Divisor);
        self.out.write_value(division.width, division.offset);
        self.out.write_number(division.divisor);
        self.out.write(has_remainders.into(), 1);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Division {
    pub(crate) width: Width,
    pub(crate) offset: u64,
    pub(crate) divisor: u64,
}

impl Division {
    /// The quotients of the values that are multiples, and arbitrary ones for the others.
    pub(crate) fn exact_quotients(self, values: Values) -> Buffer {
        with_lane!(self.width, |L| {
            let (exact, offset) = (Exact::new(L::wrap(self.divisor)), L::wrap(self.offset));
            let values = values.typed::<L>().iter();
            vectorised!(|_| Scratch::collect(
                values.map(|value| exact.quotient(value.minus(offset)))
            ))
            .into()
        })
    }

    /// The nearest quotient, so that a stray on either side of a multiple leaves it as it is.
    #[inline]
    pub(crate) fn quotient(self, value: u64) -> u64 {
        let value = self.width.minus(value, self.offset);
        value / self.divisor + u64::from(value % self.divisor > self.divisor / 2)
    }

    #[inline]
    pub(crate) fn remainder(self, value: u64) -> u64 {
        self.width
            .minus(value.wrapping_sub(self.offset), self.quotient(value).wrapping_mul(self.divisor))
    }

    /// The quotients and the remainders. Only the values that are not multiples take a division.
    fn split(self, values: Values) -> (Buffer, Option<Buffer>) {
        let others = with_lane!(self.width, |L| {
            let (exact, offset) = (Exact::new(L::wrap(self.divisor)), L::wrap(self.offset));
            let values = values.typed::<L>().iter();
            vectorised!(|_| Scratch::collect(
                values.map(|value| u8::from(exact.divides(value.minus(offset))))
            ))
        });
        let (others, mut quotients) =
            (positions_other_than(&others, 1), self.exact_quotients(values));
        let remainders = (!others.is_empty()).then(|| {
            let mut remainders = Buffer::new(self.width, values.len());
            remainders.bytes_mut().fill(0);
            with_lane!(self.width, |L| {
                let (values, quotients, remainders) =
                    (values.typed::<L>(), quotients.typed_mut(), remainders.typed_mut());
                for at in others.iter().map(|&at| at as usize) {
                    let value = values[at].wide();
                    (quotients[at], remainders[at]) =
                        (L::wrap(self.quotient(value)), L::wrap(self.remainder(value)));
                }
            });
            remainders
        });
        (quotients, remainders)
    }
}

/// The greatest common divisor, by Euclid's algorithm.
pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The greatest common divisor of the values' differences, in the order that begins at `origin`. Zero if all are equal.
pub(crate) fn common_divisor(values: Values, origin: u64) -> u64 {
    /// The values that are tested at a time against the divisor so far.
    const BATCH: usize = 1024;

    let (first, mut divisor) = (values.get(0) ^ origin, 0);
    for batch in (0..values.len())
        .step_by(BATCH)
        .map(|start| values.part(start..values.len().min(start + BATCH)))
    {
        let all_divide = with_lane!(values.width, |L| {
            let (exact, origin, first) =
                (Exact::new(L::wrap(divisor)), L::wrap(origin), L::wrap(first));
            let distances =
                batch.typed::<L>().iter().map(|&value| (value ^ origin).abs_diff(first));
            vectorised!(|_| distances.fold(true, |all, distance| all & exact.divides(distance)))
        });
        for at in 0..if all_divide { 0 } else { batch.len() } {
            divisor = gcd((batch.get(at) ^ origin).abs_diff(first), divisor);
            if divisor == 1 {
                return 1;
            }
        }
    }
    divisor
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_on_either_side_leaves_the_quotient_alone() {
        let division = Division { width: Width::new(2), offset: 3, divisor: 10 };
        assert_eq!([52, 53, 54].map(|value| division.quotient(value)), [5; 3]);
        assert_eq!(division.remainder(52), 0xffff);
    }
}
