//! An offset and a divisor: `value = offset + divisor × quotient`, with or without a remainder.

use super::shared::prelude::*;
use crate::chunk::plan::{Lags, estimate};
use crate::optimiser::Survey;
use crate::optimiser::lg::lg;
use crate::optimiser::survey::{self, positions};

/// A shorter stream does not earn the fields.
const SHORTEST: usize = 16;

/// The triples of values that vote on a divisor, as in pco. A stream gets one for each
/// [`VALUES_PER_TRIPLE`] values, within this range.
const TRIPLES: std::ops::RangeInclusive<usize> = 8..=32;
const VALUES_PER_TRIPLE: usize = 120;

/// A divisor that leaves this share of a sample the same remainder is taken without an estimate, like an
/// exact one: what it is worth shows only in the transforms that follow it. A sample of 64 from a
/// stream with 1% of strays passes 49,999 times in 50,000.
const NEARLY_ALL: f32 = 0.9;

/// A divisor that does so for less than this share, beyond chance, is not worth an estimate.
const LEAST_SHARE: f32 = 0.15;

/// Remainders take this many times as long to decode as the quotients' multiplication. Measured.
const REMAINDER_TIME: f32 = 6.0;

pub(in crate::chunk) struct Divisor;

impl Method for Divisor {
    const INFO: TransformInfo = TransformInfo {
        name: "divisor",
        parameter: None,
        about: "the values less their minimum, divided by their greatest common divisor",
        tag: Tag(6),
        rounds: &[Round::Shape, Round::Refine],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose<L: Lane>(study: &Study<L>, offers: &mut Offers<L>) {
        let (values, open) = (study.values(), study.open.without(&[Kind::Divisor]));
        let is_first = study.round() == Round::Shape;
        if values.len() < SHORTEST {
            return;
        } else if is_first && common(values, study.stream.sign) > L::ONE {
            return offers.settle(Route::to(open).via(Kind::Divisor, exact()));
        }
        // Under a penalty, a value may not have two words.
        let Some(divisor) = vote(values).filter(|_| study.planner.penalty.is_linear()) else { return };
        let sample = survey::sample(values, study.sample_size().max(64));
        let least = study.stream.sign.least(values);
        let remainders = Scratch::collect(sample.iter().map(|value| L::wrap(value.minus(least).wide() % divisor.wide())));
        let usual = Survey::new(&remainders, usize::MAX);
        // Without a true divisor, the commonest remainder has about one share in d.
        if usual.share < (LEAST_SHARE + 1.0 / divisor.wide() as f32).min(NEARLY_ALL) {
            return;
        }
        let below = if usual.mode == L::ZERO { L::ZERO } else { divisor.minus(usual.mode) };
        let division = Division { offset: least.minus(below), divisor };
        let step = step(move |writer, stream, rest| write(writer, stream, rest, division));
        let route = Route::to(open).via_scaled(Kind::Divisor, 1.0 + REMAINDER_TIME * (1.0 - usual.share), step);
        if is_first && usual.share >= NEARLY_ALL {
            offers.settle(route);
        } else {
            let lags = if is_first { study.differences().best().lags } else { Lags::NONE };
            offers.add(study.bits() - gain(study, lags, division), route);
        }
    }

    fn fit<L: Lane>(_: &Study<L>, _: usize) -> Result<Step<L>, Fault> {
        Ok(exact())
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let (offset, divisor, has_remainders) = (reader.signed()?, reader.unsigned()?, reader.flag());
        reader.name(if divisor == L::ONE { Kind::Offset } else { Kind::Divisor }.into());
        let values = sink.own();
        if divisor == L::ONE && !has_remainders {
            return read_offset(reader, values, offset);
        }
        reader.stream("quotients", values)?;
        let remainders = reader.apart::<L>("remainders", if has_remainders { values.len() } else { 0 })?;
        vectorised!(|_| if has_remainders {
            for (value, &remainder) in values.iter_mut().zip(&*remainders) {
                *value = value.times(divisor).plus(offset).plus(remainder);
            }
        } else {
            values.iter_mut().for_each(|value| *value = value.times(divisor).plus(offset));
        });
        Ok(())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        load.headers(3) + rest.streams(load)
    }
}

/// Adds the offset to each batch while that is in the nearest cache.
fn read_offset<L: Lane>(reader: &mut Reader, values: &mut [L], offset: L) -> Result<(), Fault> {
    let mut done = 0;
    let mut add = |values: &mut [L]| {
        let batch = &mut values[done..];
        vectorised!(|_| batch.iter_mut().for_each(|value| *value = value.plus(offset)));
        done = values.len();
    };
    reader.stream_into("quotients", &mut Sink { values, start: 0, on_batch: Some(&mut add) })?;
    add(values);
    Ok(())
}

#[derive(Clone, Copy)]
pub(super) struct Division<L> {
    pub(super) offset: L,
    pub(super) divisor: L,
}

impl<L: Lane> Division<L> {
    /// By the greatest common divisor of the values' differences.
    fn exact(values: &[L], sign: Sign) -> Self {
        Self { offset: sign.least(values), divisor: common(values, sign).max(L::ONE) }
    }

    pub(super) fn exact_quotients(self, values: &[L]) -> Scratch<L> {
        let exact = Exact::new(self.divisor);
        vectorised!(|_| Scratch::collect(values.iter().map(|value| exact.quotient(value.minus(self.offset)))))
    }

    /// The nearest quotient, so that a stray on either side of a multiple leaves it as it is.
    #[inline(always)]
    fn quotient(self, exact: Exact<L>, value: L) -> L {
        let (value, divisor) = (value.minus(self.offset), self.divisor.wide());
        match exact.divides(value) {
            true => exact.quotient(value),
            false => L::wrap(value.wide() / divisor + u64::from(value.wide() % divisor > divisor / 2)),
        }
    }

    fn remainder(self, value: L, quotient: L) -> L {
        value.minus(self.offset).minus(quotient.times(self.divisor))
    }
}

/// The step that divides by the greatest common divisor.
pub(in crate::chunk) fn exact<L: Lane>() -> Step<L> {
    step(|writer, stream, rest| {
        let division = Division::exact(stream.values, stream.sign);
        write_fields(writer, division, false);
        writer.stream(stream.replaced(&division.exact_quotients(stream.values), Sign::Unsigned), rest)
    })
}

/// What that step leaves of the values.
pub(in crate::chunk) fn exact_quotients<L: Lane>(values: &[L], sign: Sign) -> Scratch<L> {
    Division::exact(values, sign).exact_quotients(values)
}

pub(super) fn write_fields<L: Lane>(writer: &mut Writer, division: Division<L>, has_remainders: bool) {
    writer.begin(Kind::Divisor);
    writer.out.write_signed(division.offset);
    writer.out.write_number(division.divisor.wide());
    writer.out.write(has_remainders.into(), 1);
}

fn write<L: Lane>(writer: &mut Writer, stream: Stream<L>, rest: Plan<L>, division: Division<L>) -> Result<(), Fault> {
    let (values, exact) = (stream.values, Exact::new(division.divisor));
    let quotients = Scratch::collect(values.iter().map(|&value| division.quotient(exact, value)));
    let pairs = values.iter().zip(&*quotients);
    let remainders = Scratch::collect(pairs.map(|(&value, &quotient)| division.remainder(value, quotient)));
    let has_remainders = remainders.iter().any(|&remainder| remainder != L::ZERO);
    write_fields(writer, division, has_remainders);
    writer.stream(stream.replaced(&quotients, Sign::Unsigned), rest)?;
    let remainders = if has_remainders { &*remainders } else { &[] };
    writer.stream(Stream::flat(remainders, Sign::Either), Plan::open(rest.open.flattened()))
}

/// The bits per value that a division saves, if differences at `lags` follow it.
fn gain<L: Lane>(study: &Study<L>, lags: Lags, division: Division<L>) -> f32 {
    let (values, exact) = (study.values(), Exact::new(division.divisor));
    let quotient = |at: usize| division.quotient(exact, values[at]);
    let bits = |residual: &dyn Fn(usize) -> L| {
        let positions = positions(values.len() - lags.reach(), study.sample_size());
        estimate(&Scratch::collect(positions.map(|at| residual(at + lags.reach()))), values.len())
    };
    bits(&|at| lags.residual(at, |at| values[at]))
        - bits(&|at| lags.residual(at, quotient))
        - bits(&|at| division.remainder(values[at], quotient(at)))
}

/// The divisor that saves most, if some divides the differences of far more triples than chance would.
fn vote<L: Lane>(values: &[L]) -> Option<L> {
    let triples = (values.len() / VALUES_PER_TRIPLE).clamp(*TRIPLES.start(), *TRIPLES.end());
    let sample = survey::sample(values, 3 * triples);
    let apart = |a: L, b: L| a.minus(b).signed().unsigned_abs();
    let (first, rest) = sample.split_at(sample.len() / 3);
    let triples = first.iter().zip(rest).zip(&rest[first.len()..]);
    // A triple with only two distinct values says nothing.
    let distinct = triples.filter(|&((a, b), c)| a != b && b != c && a != c);
    let votes: Vec<u64> = distinct.map(|((&a, &b), &c)| gcd(apart(a, b), apart(a, c))).collect();
    let saving = |&divisor: &u64| {
        let multiples = votes.iter().filter(|&vote| vote % divisor == 0).count() as f32;
        // Chance makes both differences multiples of d once in d² triples. Ask for twice that, and for
        // more than the three triples that may agree on anything.
        let excess = multiples - 2.0 * votes.len() as f32 / (divisor as f32 * divisor as f32) - 3.0;
        (excess > 0.0).then(|| (divisor, multiples * multiples * lg(divisor as f32)))
    };
    let repeats = |&(at, vote): &(usize, &u64)| *vote > 1 && votes[at + 1..].iter().filter(|&other| other == vote).count() == 1;
    let savings = votes.iter().enumerate().filter(repeats).filter_map(|(_, vote)| saving(vote));
    savings.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(divisor, _)| L::wrap(divisor))
}

/// The greatest common divisor, by Euclid's algorithm.
fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The greatest common divisor of the values' differences. Zero if all are equal.
fn common<L: Lane>(values: &[L], sign: Sign) -> L {
    /// The values that are tested at a time against the divisor so far.
    const BATCH: usize = 1024;

    let origin = sign.origin();
    let first = values[0].minus(origin);
    let distance = |value: &L| value.minus(origin).max(first).minus(value.minus(origin).min(first));
    let mut divisor = 0;
    for batch in values.chunks(BATCH) {
        let exact = Exact::new(L::wrap(divisor));
        if vectorised!(|_| batch.iter().fold(true, |all, value| all & exact.divides(distance(value)))) {
            continue;
        }
        for value in batch {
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

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};
    use super::*;

    #[test]
    fn the_vote_finds_any_divisor_among_strays_and_none_in_noise() {
        for divisor in [2, 3, 4, 10, 60, 1000, 1_000_000_007] {
            let values = series(|rng, _| 5 + divisor * rng.i64(0..5000) + i64::from(rng.u8(..50) == 0));
            assert_eq!(vote::<u64>(bytemuck::cast_slice(&values)), Some(divisor as u64));
        }
        assert_eq!(vote::<u64>(bytemuck::cast_slice(&series(|rng, _| rng.i64(0..5000)))), None);
    }

    #[test]
    fn a_stray_on_either_side_leaves_the_quotient_alone() {
        let (division, exact) = (Division { offset: 3_u16, divisor: 10 }, Exact::new(10));
        assert_eq!([52, 53, 54].map(|value| division.quotient(exact, value)), [5; 3]);
        assert_eq!(division.remainder(52, 5), u16::MAX);
    }

    #[test]
    fn it_comes_before_differences() {
        let values = series(|rng, at| 1000 * (20 * at + rng.i64(0..8)) + i64::from(at == 77));
        assert!(route(&values, &[]).transform.starts_with("divisor+delta"));
    }
}
