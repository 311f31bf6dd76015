//! Runs of the commonest value. A prefix code spends at least a bit on each value, so sparse data is
//! coded as its *exceptions* and the gaps between them.

use super::shared::exceptions;
use super::shared::prelude::*;

/// What whole-bit prefixes lose on an exception and its gap together. Measured on the corpus.
const ROUNDING_BITS: f32 = 0.06;

/// What the gaps' codebook takes, if it is a named one.
const CODEBOOK_BITS: f32 = 24.0;

pub(in crate::chunk) struct Runs;

impl Method for Runs {
    const INFO: TransformInfo = TransformInfo {
        name: "runs",
        parameter: None,
        about: "the values that differ from the commonest, and the gaps between them",
        tag: Tag(7),
        rounds: &[Round::Refine],
        keeps_words: false,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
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
        writer.stream(Stream::flat(others.values(), sign), rest)?;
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
    fn exceptions_that_are_mostly_equal_take_under_a_bit_too() {
        // The entropy is 0.469 bits for where they are, and 0.029 for what they are.
        let values =
            series(|rng, _| if rng.u8(..10) > 0 { 0 } else { 1 + i64::from(rng.u8(..20) == 0) });
        let bits = route(&values, &[]).streams[0].bits as f64 / values.len() as f64;
        assert!(bits < 0.52, "{bits}");
    }
}
