//! Runs of the commonest value. A prefix code spends at least a bit on each value, so sparse data is
//! coded as its *exceptions* and the gaps between them.

use super::delta;
use super::shared::exceptions;
use super::shared::prelude::*;
use crate::chunk::plan::Lags;
use crate::optimiser::lg::entropy_bits;
use crate::optimiser::survey::position_list;

/// What whole-bit prefixes lose on an exception and its gap together. Measured on the corpus.
const ROUNDING_BITS: f32 = 0.06;

/// What the gaps' codebook takes, if it is a named one.
const CODEBOOK_BITS: f32 = 24.0;

/// Exceptions may have runs of their own if they are at most one part in this many of the values.
const NESTING_PARTS: usize = 3;

/// The shares of a stream that a mark for missing values may have. Fewer marks cost little, and with more,
/// few neighbours are both known. Chosen, not tuned.
const MARKS: std::ops::Range<f32> = 0.02..0.7;

/// The share of the bits that taking marks out has to save. It is large, as the estimate does not see
/// what the transforms after a plain difference would save. Chosen, not tuned.
const MARKS_GAIN: f32 = 0.15;

pub(in crate::chunk) struct Runs;

impl Method for Runs {
    const INFO: TransformInfo = TransformInfo {
        name: "runs",
        parameter: None,
        about: "the values that differ from the commonest, and the gaps between them",
        tag: Tag(7),
        rounds: &[Round::Shape, Round::Refine],
        keeps_words: false,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        if study.round() == Round::Shape {
            return propose_without_marks(study, offers);
        }
        let survey = study.survey();
        if survey.share > study.effort().runs_min_share {
            let exceptions = 1.0 - survey.share;
            let route = Route::to(study.open.flattened().without(&[Kind::Matches]));
            let route = route.via_scaled(Kind::Runs, exceptions, of(survey.mode));
            let extra = ROUNDING_BITS * exceptions + CODEBOOK_BITS / study.len() as f32;
            offers.add(study.ideal_bits() + extra, route);
        }
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(of(study.survey().mode))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let (common, values) = (reader.signed()?, sink.own());
        let count = reader.size(0..=values.len(), "a stream has more exceptions than values")?;
        let (others, gaps) = (reader.apart("exceptions", count)?, reader.apart("gaps", count)?);
        vectorised!(|_| values.fill(common));
        exceptions::scatter(values, &gaps, &others, |_, other| other)
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        load.headers(2) + rest.streams(load) + rest.leaves(Load { width: u32::BITS, ..load })
    }
}

/// A series may mark its missing values with one that lies far off, as NumPy's times do. Each mark spoils
/// two differences, unless the marks are taken out first.
fn propose_without_marks(study: &Study, offers: &mut Offers) {
    let (values, plain) = (study.values(), &study.differences().plain);
    let is_extreme = plain.mode == plain.least || plain.mode == plain.value(plain.range);
    if !MARKS.contains(&plain.share)
        || !is_extreme
        || study.len() < study.effort().shortest_split
        || study.effort().packs()
        || !study.open.has(Kind::Delta)
        || !study.geometry().strides().is_empty()
    {
        return;
    }
    let all = position_list(values.len(), study.sample_size());
    let is_known = |at: u32| values.get(at as usize) != plain.mode;
    let known: Vec<u32> =
        all.iter().copied().filter(|&at| at > 0 && is_known(at) && is_known(at - 1)).collect();
    if known.is_empty() {
        return;
    }
    let others = 1.0 - plain.share;
    let steps = study.estimate(&Lags::one(1).at(values, &known));
    let len = study.len() as f32;
    let places = entropy_bits([plain.share * len, others * len]) / len;
    let bits = others * (steps + ROUNDING_BITS) + places;
    if bits < study.bits() * (1.0 - MARKS_GAIN) {
        let route =
            Route::to(study.open.flattened()).via_scaled(Kind::Runs, others, of(plain.mode));
        offers.add(bits, route.via_scaled(Kind::Delta, others, delta::at_lag(1)));
    }
}

fn of(common: u64) -> Step {
    step(move |writer, Stream { values, sign, .. }, rest| {
        let positions = exceptions::positions(values, common);
        writer.begin(Kind::Runs);
        writer.out.write_value(values.width, common);
        writer.size(positions.len());
        let others: Buffer = with_lane!(values.width, |L| {
            let values = values.typed::<L>();
            Scratch::collect(positions.iter().map(|&position| values[position as usize])).into()
        });
        // Both may have runs of their own: low counts are mostly ones, and regular steps have equal gaps.
        // Many exceptions get none, or a sample that misleads could nest long streams past the format's
        // limit. Those that go on to differences are exempt, since marks are taken out only once.
        let may_nest = NESTING_PARTS * positions.len() <= values.len() || !rest.steps.is_empty();
        let open = if may_nest { rest.open } else { rest.open.without(&[Kind::Runs]) };
        writer.stream(Stream::flat(others.values(), sign), Plan { open, ..rest })?;
        writer.stream(
            Stream::flat(Values::new(&exceptions::gaps(&positions)), Sign::Unsigned),
            Plan::open(rest.open),
        )
    })
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_is_taken_where_a_bit_per_value_is_too_much() {
        let sparse =
            |odds: u8| series(|rng, _| if rng.u8(..odds) == 0 { rng.i64(1..9) } else { 0 });
        assert_eq!(route(&sparse(20), &[]).transform.split('+').next(), Some("runs"));
        assert!(!route(&sparse(2), &[]).transform.contains("runs"));
    }

    #[test]
    fn marks_for_missing_values_are_taken_out_of_a_series() {
        let mut time = 1_700_000_000;
        let times = series(|rng, _| {
            time += rng.i64(0..64);
            if rng.u8(..5) == 0 { i64::MIN } else { time }
        });
        // The steps take 6.4 bits each, and the places 0.72 for each value.
        let route = route(&times, &[]);
        assert!(route.transform.starts_with("runs+delta"), "{}", route.transform);
        assert!(route.streams[0].bits < 61 * times.len() / 10);
    }

    #[test]
    fn exceptions_that_are_mostly_equal_take_under_a_bit_too() {
        // The entropy is 0.469 bits for where they are, and 0.029 for what they are.
        let values =
            series(|rng, _| if rng.u8(..10) > 0 { 0 } else { 1 + i64::from(rng.u8(..20) == 0) });
        let bits = route(&values, &[]).streams[0].bits as f64 / values.len() as f64;
        assert!(bits < 0.52, "{bits}");
    }
}
