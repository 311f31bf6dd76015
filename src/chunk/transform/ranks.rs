//! A sorted list of the distinct values, and each value's rank in it.
//!
//! Data that was rescaled after it was measured has gaps between its values, and no common divisor.
//! Ranks close the gaps and keep the order, so differences and prediction can follow.

use super::shared::entries::{self, Entries, Forecast};
use super::shared::prelude::*;
use crate::chunk::plan::look_ahead;
use crate::optimiser::{Histogram, Survey};

/// A sample shows gaps if at least this many of its values occur twice, and fewer than [`MAX_ADJACENT`]
/// times as many have their successor in it. Without gaps, a successor is at least as likely as a repeat.
const FEWEST_REPEATS: usize = 12;
const MAX_ADJACENT: f32 = 0.75;

/// Each distinct value has to occur this often on average, for the list to pay.
const FEWEST_USES: f32 = 8.0;

/// Differences have to save this share of the bits. Otherwise order says little, and a dictionary does
/// better.
const ORDER_GAIN: f32 = 0.05;

/// If the commonest residual has more than this share, the others are too few to pay for a pass.
const MAX_SHARE: f32 = 0.7;

pub(in crate::chunk) struct Ranks;

impl Method for Ranks {
    const INFO: TransformInfo = TransformInfo {
        name: "ranks",
        parameter: None,
        about: "indices in a sorted list of the distinct values",
        tag: Tag(16),
        rounds: &[Round::Shape],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let (differences, len) = (study.differences(), study.len());
        let (best, sample) = (differences.best(), &differences.plain.histogram);
        if best.bits > differences.plain_bits * (1.0 - ORDER_GAIN)
            || best.share > MAX_SHARE
            || !has_gaps(sample)
        {
            return;
        }
        // Counting values that lie far apart takes a hash table, and too long.
        let Survey { histogram, range, .. } = study.survey();
        let counts: Vec<f32> = histogram.iter().map(|(_, count)| count as f32).collect();
        let is_quick = *range < entries::MAX_CELLS || study.effort().is_thorough();
        if !is_quick
            || !has_gaps(histogram)
            || Forecast::new(&counts, len).entries * FEWEST_USES > len as f32
        {
            return;
        }
        let (entries, open) = (
            sorted(study.stream),
            study.open.without(&[Kind::Ranks, Kind::Divisor, Kind::Patches]),
        );
        let ranks = entries.indices();
        let stream =
            Stream { values: ranks.values(), sign: Sign::Unsigned, geometry: study.geometry() };
        // It is enough that the ranks' differences beat the values'. Whatever else helps, helps both.
        let mut cost = look_ahead(
            study.planner,
            stream,
            if study.effort().is_thorough() { open } else { open.only(&[Kind::Delta]) },
        );
        cost.bits += entries.list_bits() / len as f32;
        let route = Route::to(open).via(Kind::Ranks, entries.into_step(Kind::Ranks));
        match study.effort().is_thorough() || cost.bits > study.ceiling(route.time) {
            true => offers.add_with(cost, route),
            false => offers.settle(route),
        }
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(sorted(study.stream).into_step(Kind::Ranks))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        entries::read::<L, 1>(reader, sink.own())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        entries::bound(load, 1, rest)
    }
}

fn sorted(stream: Stream) -> Entries {
    Entries::new(stream.values, 1, stream.sign, &|_, _| 0)
}

fn has_gaps(sample: &Histogram) -> bool {
    let repeats = sample.iter().filter(|&(_, count)| count > 1).count();
    let adjacent = sample.values().windows(2).filter(|pair| pair[0] + 1 == pair[1]).count();
    repeats >= FEWEST_REPEATS && (adjacent as f32) < MAX_ADJACENT * repeats as f32
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_closes_the_gaps_that_rescaling_leaves() {
        let signal = |scale: f64| {
            series(|rng, at| {
                (((300.0 * (at as f64 / 40.0).sin()).round() + f64::from(rng.i8(0..8))) * scale)
                    as i64
            })
        };
        let (scaled, plain) = (route(&signal(7.3), &[]), route(&signal(1.0), &[]));
        assert!(
            scaled.transform.starts_with("ranks+") && !plain.transform.contains("ranks"),
            "{scaled:?}"
        );
        assert!(scaled.streams[0].bits < plain.streams[0].bits * 21 / 20);
    }
}
