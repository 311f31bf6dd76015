//! A list of the distinct pairs of neighbours, and each pair's index in it.
//!
//! That halves what a prefix code loses by spending whole bits, which is much when there are few
//! distinct values. It also catches what each value says about the next.

use super::shared::entries::{self, Entries, Forecast};
use super::shared::prelude::*;
use crate::optimiser::survey::positions;

/// If the commonest value has more than this share, runs do as well and are quicker.
const MAX_SHARE: f32 = 0.8;

/// With more bits per value than this, there are too many pairs to list.
const MAX_BITS: f32 = 7.0;

/// What whole-bit prefixes still lose per value, once values are paired. Measured on the corpus.
const ROUNDING_BITS: f32 = 0.02;

/// A list is built, to be priced exactly, if a sample falls short by at most this share.
const FORECAST_MARGIN: f32 = 0.01;

/// The share by which a stream may be larger than an entropy coder would make it, as pco does.
const TOLERATED_LOSS: f32 = 0.02;

/// Where whole bits lose more, pairs are charged only this share of their time, unless the stream is late.
/// It is just enough to make their own indices late.
const CHARGED_SHARE: f32 = 0.25;

pub(in crate::chunk) struct Pairs;

impl Method for Pairs {
    const INFO: TransformInfo = TransformInfo {
        name: "pairs",
        parameter: None,
        about: "indices in a list of the distinct pairs of neighbours",
        tag: Tag(9),
        rounds: &[Round::Refine],
        keeps_words: false,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let loses_much = study.bits() > study.ideal_bits() * (1.0 + TOLERATED_LOSS);
        let scale = if loses_much && !study.planner.is_late() { CHARGED_SHARE } else { 1.0 };
        let (effort, ceiling) = (study.effort(), study.ceiling(scale * Kind::Pairs.time()));
        let saves_rounding = study.ideal_bits() + ROUNDING_BITS < ceiling;
        let is_suited = study.survey().share < MAX_SHARE && study.bits() < MAX_BITS;
        if study.len() < effort.shortest_split
            || !is_suited
            || !(saves_rounding || effort.is_thorough())
        {
            return;
        }
        let (values, pairs) = (study.values(), study.len() / 2);
        let sampled = positions(pairs, effort.codebook_sample / 2)
            .map(|pair| [2 * pair as u32, 2 * pair as u32 + 1]);
        let sample = Buffer::narrowed(
            values.width,
            &values.gather(Scratch::collect(sampled).as_flattened(), 0),
        );
        let seen = Entries::by_count(sample.values(), 2);
        let bits = Forecast::new(seen.counts(), pairs)
            .bits(seen.list_bits() / seen.counts().len() as f32, pairs);
        if bits / 2.0 < ceiling * (1.0 + FORECAST_MARGIN) {
            let entries = Entries::by_count(study.values(), 2);
            let route = Route::to(study.open.only(&[Kind::Runs, Kind::Pairs, Kind::Classes]));
            offers.add(
                entries.bits() / study.len() as f32,
                route.via_scaled(Kind::Pairs, scale, entries.into_step(Kind::Pairs)),
            );
        }
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(Entries::by_count(study.values(), 2).into_step(Kind::Pairs))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        entries::read::<L, 2>(reader, sink.own())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        entries::bound(load, 2, rest)
    }
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_is_taken_where_whole_bits_lose_much() {
        assert_eq!(route(&series(|rng, _| rng.i64(0..3)), &[]).transform, "pairs");
        assert_eq!(route(&series(|rng, _| rng.i64(0..4)), &[]).transform, "none");
    }

    #[test]
    fn a_loss_of_over_two_percent_is_worth_the_time() {
        // Words of one, two and two bits take 1.615 bits, and the entropy is 1.577.
        let labels = series(|rng, _| match rng.u8(..200) {
            0..77 => 0,
            _ => rng.i64(1..3),
        });
        assert_eq!(route(&labels, &[]).transform, "pairs");
    }
}
