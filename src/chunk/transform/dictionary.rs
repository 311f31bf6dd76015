//! A list of the distinct values, commonest first, and each value's index in it.

use super::shared::entries::{self, Entries, Forecast, listed_bits};
use super::shared::prelude::*;
use crate::optimiser::Survey;

/// A codebook can list fewer distinct values than this by itself, at no loss.
const FEWEST: usize = 17;

/// Values that hardly repeat are no use: at most this share of a sample may be distinct.
const MAX_DISTINCT: f32 = 0.99;

/// Sorting by count breaks a list into runs that each rise, which widens its gaps by about this many
/// bits. Measured on the corpus.
const UNSORTED_BITS: f32 = 3.0;

/// A dictionary is built, to be priced exactly, only if a sample promises this share more than it needs.
const FORECAST_MARGIN: f32 = 0.01;

/// A heavy tail hides more values than the forecast allows for, so the margin grows by this times the
/// share of the sample that was seen once. Tuned on the corpus.
const SINGLES_MARGIN: f32 = 0.12;

/// A list of more entries than this, far apart, takes several times as long to build as coding the values
/// does. So its promise has to hold on a second sample of this size. Tuned on the gaps of posting lists.
const LONG_LIST: usize = 512;
const SECOND_SAMPLE: usize = 1 << 14;

pub(in crate::chunk) struct Dictionary;

impl Method for Dictionary {
    const INFO: TransformInfo = TransformInfo {
        name: "dictionary",
        parameter: None,
        about: "indices in a list of the distinct values, commonest first",
        tag: Tag(8),
        rounds: &[Round::Refine],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let (survey, len) = (study.survey(), study.len());
        // Under a penalty it gives each value the best length that there is, so it is always tried.
        let is_linear = study.planner.penalty.is_linear();
        let promises = |survey: &Survey| {
            estimate(survey).is_some_and(|bits| {
                bits < study.ceiling(Kind::Dictionary.time()) && !offers.beat(bits, study)
            })
        };
        let is_promising = if is_linear { promises(survey) } else { repeats(survey) };
        if !is_promising || offers.defers(Kind::Dictionary, study) {
            return;
        }
        let is_slow = survey.range >= entries::MAX_CELLS
            && survey.histogram.values().len() > LONG_LIST
            && len > 4 * SECOND_SAMPLE;
        if is_linear && is_slow && !promises(&Survey::new(study.values(), SECOND_SAMPLE)) {
            return;
        }
        let entries = Entries::by_count(study.values(), 1);
        let route =
            Route::to(study.open.without(&[Kind::Dictionary, Kind::Divisor, Kind::Matches]));
        offers.add(
            entries.bits() / len as f32,
            route.via(Kind::Dictionary, entries.into_step(Kind::Dictionary)),
        );
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(Entries::by_count(study.values(), 1).into_step(Kind::Dictionary))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        entries::read::<L, 1>(reader, sink.own())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        entries::bound(load, 1, rest)
    }
}

fn repeats(survey: &Survey) -> bool {
    survey.histogram.values().len() as f32 <= MAX_DISTINCT * survey.histogram.total() as f32
}

/// The bits per value that a dictionary can be relied on to reach, if it may help at all.
pub(in crate::chunk) fn estimate(survey: &Survey) -> Option<f32> {
    let distinct = survey.histogram.values();
    (distinct.len() >= FEWEST && repeats(survey)).then(|| {
        let counts: Vec<f32> = survey.histogram.iter().map(|(_, count)| count as f32).collect();
        let forecast = Forecast::new(&counts, survey.len);
        let bits = forecast.bits(listed_bits(distinct, Width::new(8)) + UNSORTED_BITS, survey.len);
        bits / (1.0 - FORECAST_MARGIN - SINGLES_MARGIN * forecast.singles)
    })
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_is_taken_for_scattered_categories_only() {
        let scattered = series(|rng, _| fastrand::Rng::with_seed(rng.u64(..300)).i64(..));
        assert_eq!(route(&scattered, &[]).transform, "dictionary");
        let keys = series(|rng, _| fastrand::Rng::with_seed(rng.u64(..24_000)).i64(..));
        assert_eq!(route(&keys, &[]).transform.split('+').next(), Some("dictionary"));
        assert_eq!(route(&series(|rng, _| rng.i64(0..256)), &[]).transform, "none");
    }
}
