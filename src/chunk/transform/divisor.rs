//! An offset and a divisor: `value = offset + divisor × quotient`, with or without a remainder.

use super::patches;
use super::shared::exceptions;
use super::shared::prelude::*;
use crate::chunk::plan::Lags;
use crate::kernel::positions_other_than;
use crate::optimiser::Survey;
use crate::optimiser::lg::lg;
use crate::optimiser::survey::{self, position_list};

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

    fn propose(study: &Study, offers: &mut Offers) {
        let (values, open) = (study.values(), study.open.without(&[Kind::Divisor]));
        let (width, is_first) = (values.width, study.round() == Round::Shape);
        if values.len() < SHORTEST {
            return;
        } else if is_first && common(values, study.stream.sign) > 1 {
            // A stray can reduce the common divisor to a factor of the usual one. So `divisor` stays open,
            // to take out the other factor with remainders.
            return offers.settle(Route::to(study.open).via(Kind::Divisor, exact()));
        } else if study.effort().packs() || !study.planner.penalty.is_linear() {
            // Remainders take time, and under a penalty a value may not have two words.
            return;
        }
        let Some(divisor) = vote(&voters(study), width) else { return };
        let (mut sample, least) =
            (survey::sample(values, study.sample_size().max(64)), study.stream.sign.least(values));
        sample.iter_mut().for_each(|value| *value = width.minus(*value, least) % divisor);
        let usual = Survey::of_sample(&sample, width, values.len());
        // Without a true divisor, the commonest remainder has about one share in d. A few strays in a
        // regular series are cheaper as patches, after which the divisor is exact.
        if usual.share < (LEAST_SHARE + 1.0 / divisor as f32).min(NEARLY_ALL)
            || (is_first && !patches::of_series(study).is_empty())
        {
            return;
        }
        let division = Division {
            width,
            offset: width.minus(least, (divisor - usual.mode) % divisor),
            divisor,
        };
        let step = step(move |writer, stream, rest| division.write(writer, stream, rest));
        let route = Route::to(open).via_scaled(
            Kind::Divisor,
            1.0 + REMAINDER_TIME * (1.0 - usual.share),
            step,
        );
        let is_sure = is_first && usual.share >= NEARLY_ALL;
        if is_sure && study.effort().is_thorough() {
            offers.insist(route);
        } else if is_sure {
            offers.settle(route);
        } else {
            let lags = if is_first { study.differences().best().lags } else { Lags::NONE };
            offers.add(study.bits() - division.gain(study, lags), route);
        }
    }

    fn fit(_: &Study, _: usize) -> Result<Step, Fault> {
        Ok(exact())
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let (offset, divisor, has_remainders) =
            (reader.signed()?, L::wrap(reader.unsigned(Width::new(L::BYTES))?), reader.flag());
        reader.name(if divisor == L::ONE { Kind::Offset } else { Kind::Divisor }.into());
        if divisor == L::ONE && !has_remainders {
            return read_offset(reader, sink, offset);
        }
        let values = sink.own();
        reader.stream("quotients", values)?;
        let remainders =
            reader.apart::<L>("remainders", if has_remainders { values.len() } else { 0 })?;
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

/// Makes the offset part of a named code, or else adds it to each batch while that is in the nearest cache.
fn read_offset<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>, offset: L) -> Result<(), Fault> {
    if reader.named_with_offset(offset, sink)? {
        return Ok(());
    }
    let (values, mut done) = (sink.own(), 0);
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
pub(super) struct Division {
    pub(super) width: Width,
    pub(super) offset: u64,
    pub(super) divisor: u64,
}

impl Division {
    /// By the greatest common divisor of the values' differences.
    fn exact(values: Values, sign: Sign) -> Self {
        Self {
            width: values.width,
            offset: sign.least(values),
            divisor: common(values, sign).max(1),
        }
    }

    /// The quotients of the values that are multiples, and arbitrary ones for the others.
    pub(super) fn exact_quotients(self, values: Values) -> Buffer {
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
    fn quotient(self, value: u64) -> u64 {
        let value = self.width.minus(value, self.offset);
        value / self.divisor + u64::from(value % self.divisor > self.divisor / 2)
    }

    fn remainder(self, value: u64) -> u64 {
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
            for (&at, &value) in others.iter().zip(&*values.gather(&others, 0)) {
                quotients.set(at as usize, self.quotient(value));
                remainders.set(at as usize, self.remainder(value));
            }
            remainders
        });
        (quotients, remainders)
    }

    pub(super) fn write_fields(self, writer: &mut Writer, has_remainders: bool) {
        writer.begin(Kind::Divisor);
        writer.out.write_value(self.width, self.offset);
        writer.out.write_number(self.divisor);
        writer.out.write(has_remainders.into(), 1);
    }

    fn write(self, writer: &mut Writer, stream: Stream, rest: Plan) -> Result<(), Fault> {
        let (quotients, remainders) = self.split(stream.values);
        self.write_fields(writer, remainders.is_some());
        // Lags that were too faint among the large values may show among their quotients.
        let mut whole = stream.replaced(quotients.values(), Sign::Unsigned);
        whole.geometry.closest_lag.take_if(|lag| *lag == 1);
        writer.stream(whole, rest)?;
        remainders.map_or(Ok(()), |remainders| {
            writer.stream(
                Stream::flat(remainders.values(), Sign::Either),
                Plan::open(rest.open.flattened()),
            )
        })
    }

    /// The bits per value that this saves, if differences at `lags` follow it.
    fn gain(self, study: &Study, lags: Lags) -> f32 {
        let (values, mut positions) =
            (study.values(), position_list(study.len() - lags.reach(), study.sample_size()));
        positions.iter_mut().for_each(|at| *at += lags.reach() as u32);
        let parts = |back: usize, part: fn(Self, u64) -> u64| {
            Scratch::collect(values.gather(&positions, back).iter().map(|&value| part(self, value)))
        };
        study.estimate(&lags.at(values, &positions))
            - study.estimate(&lags.residuals(self.width, &|back| parts(back, Self::quotient)))
            - study.estimate(&parts(0, Self::remainder))
    }
}

/// The step that divides by the greatest common divisor.
pub(in crate::chunk) fn exact() -> Step {
    step(|writer, stream, rest| {
        let division = Division::exact(stream.values, stream.sign);
        division.write_fields(writer, false);
        writer.stream(
            stream.replaced(division.exact_quotients(stream.values).values(), Sign::Unsigned),
            rest,
        )
    })
}

/// What that step leaves of the values.
pub(in crate::chunk) fn exact_quotients(values: Values, sign: Sign) -> Buffer {
    Division::exact(values, sign).exact_quotients(values)
}

/// The values that vote. Where one value is most of a stream, that has a part in every triple, and the
/// others are picked out.
fn voters(study: &Study) -> Scratch<u64> {
    /// The values that are searched for those others, if that finds enough.
    const SEARCHED: usize = 1 << 14;

    let values = study.values();
    let triples = (values.len() / VALUES_PER_TRIPLE).clamp(*TRIPLES.start(), *TRIPLES.end());
    let mut sample = survey::sample(values, 3 * triples);
    let usual = survey::middle(&sample, values.width);
    if study.round() == Round::Shape
        && sample.iter().filter(|&&value| value == usual).count() > sample.len() / 2
    {
        let mut others = exceptions::positions(values.part(0..values.len().min(SEARCHED)), usual);
        if others.len() < 2 * *TRIPLES.start() && values.len() > SEARCHED {
            others = exceptions::positions(values, usual);
        }
        let picked = Scratch::collect(
            survey::positions(others.len(), 2 * *TRIPLES.end()).map(|at| others[at]),
        );
        sample = Scratch::new(picked.len() / 2 * 3);
        let (first, rest) = sample.split_at_mut(picked.len() / 2);
        first.fill(usual);
        rest.copy_from_slice(&values.gather(&picked[..rest.len()], 0));
    }
    sample
}

/// The divisor that saves most, if some divides the differences of far more triples than chance would.
/// A triple has a value from each third of the sample.
fn vote(sample: &[u64], width: Width) -> Option<u64> {
    let apart = |a: u64, b: u64| width.offset(a, b).signed().unsigned_abs();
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
    let repeats = |&(at, vote): &(usize, &u64)| {
        *vote > 1 && votes[at + 1..].iter().filter(|&other| other == vote).count() == 1
    };
    let savings = votes.iter().enumerate().filter(repeats).filter_map(|(_, vote)| saving(vote));
    savings.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(divisor, _)| divisor)
}

/// The greatest common divisor, by Euclid's algorithm.
fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The greatest common divisor of the values' differences. Zero if all are equal.
fn common(values: Values, sign: Sign) -> u64 {
    /// The values that are tested at a time against the divisor so far.
    const BATCH: usize = 1024;

    let origin = sign.origin(values.width);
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
    use crate::chunk::tests::{route, series};

    #[test]
    fn the_vote_finds_any_divisor_among_strays_and_none_in_noise() {
        for divisor in [2, 3, 4, 10, 60, 1000, 1_000_000_007] {
            let values =
                series(|rng, _| 5 + divisor * rng.i64(0..5000) + i64::from(rng.u8(..50) == 0));
            assert_eq!(
                vote(bytemuck::cast_slice(&values[..96]), Width::new(8)),
                Some(divisor as u64)
            );
        }
        assert_eq!(
            vote(bytemuck::cast_slice(&series(|rng, _| rng.i64(0..5000))[..96]), Width::new(8)),
            None
        );
    }

    #[test]
    fn a_stray_on_either_side_leaves_the_quotient_alone() {
        let division = Division { width: Width::new(2), offset: 3, divisor: 10 };
        assert_eq!([52, 53, 54].map(|value| division.quotient(value)), [5; 3]);
        assert_eq!(division.remainder(52), 0xffff);
    }

    #[test]
    fn it_comes_before_differences() {
        let values = series(|rng, at| 1000 * (20 * at + rng.i64(0..8)) + i64::from(at == 77));
        assert!(route(&values, &[]).transform.starts_with("divisor+delta"));
    }
}
