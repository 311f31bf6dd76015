//! Finds repeats of earlier stretches, as in Lempel–Ziv.

mod compare;
mod costs;
mod greedy;
mod index;
mod optimal;
mod prices;
mod probe;

use self::greedy::{Finder, Savings};
use self::prices::Prices;
use self::probe::Promise;
use super::estimate::STEP_BITS;
use super::offers::Offers;
use super::price::time_of_matches;
use super::search::Rest;
use super::stream::Geometry;
use super::study::Study;
use super::tree::Step;
use super::work::Work;
use crate::chunk::Kind;
use crate::chunk::write::Found;

/// A search is sure to pay if a probe sees this share saved.
const SURE_SHARE: f32 = 0.2;

/// A search in doubt is given up after any of so many parts, unless it has paid so far.
const PARTS: usize = 8;

/// How to search a stream.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Search {
    /// The distances that are tried at every position.
    near: Vec<usize>,
    /// Whether it is known to pay, though perhaps not in its first parts.
    is_sure: bool,
}

/// For values that another transform is about to take, or the next round would look at them. A match of differences
/// is only one value shorter, so this can win only where they gain little, or on plateaus such as labels and masks have.
pub(super) fn propose_for_values(study: &Study, offers: &mut Offers) {
    /// Phrases have few distinct differences, which looks like a gain of up to this share.
    const SLIGHT_GAIN: f32 = 0.2;

    let (best, bits) = (study.best(), study.plain().least());
    let has_plateaus = best.share >= 0.5;
    if offers.any_under(bits) && (has_plateaus || best.bits > bits * (1.0 - SLIGHT_GAIN)) {
        propose(study, has_plateaus, offers);
    }
}

pub(super) fn propose_for_residuals(study: &Study, offers: &mut Offers) {
    /// If the commonest has more than this share, runs do as well.
    const MAX_SHARE: f32 = 0.75;
    if study.plain().share < MAX_SHARE {
        propose(study, false, offers);
    }
}

fn propose(study: &Study, has_plateaus: bool, offers: &mut Offers) {
    if study.len() < study.effort().shortest {
        return;
    }
    let (bits, mut near) = (study.plain().least(), near(study.known_geometry()));
    near.truncate(if has_plateaus { usize::MAX } else { study.effort().near });
    if let Some(Promise { seen, hoped, matches }) = probe::promise(study, &near, has_plateaus)
        && study.planner.price(bits * (1.0 - hoped), time_of_matches(matches)) < bits
    {
        let steps = vec![Step::Matches(Search { near, is_sure: seen > SURE_SHARE })];
        let open = study.open.flattened(&[]).without(&[Kind::Matches]);
        // The numbers of matches are three more streams.
        let fields = 3.0 * STEP_BITS / study.len() as f32;
        offers.add_timed(bits * (1.0 - hoped) + fields, time_of_matches(matches), steps, open);
    }
}

impl Search {
    pub(super) fn forced(study: &Study) -> Self {
        Self { near: near(study.stream.geometry), is_sure: true }
    }

    /// The stream's matches, unless they turn out dearer than the ceiling.
    pub(super) fn run(&self, study: &Study, Rest { ceiling, kept, .. }: Rest) -> Option<Found> {
        let (prices, len) = (Prices::new(study), study.len());
        let loses = |savings: Savings| {
            let (bits, time) =
                (prices.mean * (1.0 - savings.share_saved()), time_of_matches(savings.per_value()));
            ceiling.is_finite() && study.planner.price(bits, time) >= ceiling.min(prices.mean)
        };
        let mut finder = Finder::new(study, &prices, &self.near, len);
        for part in 1..=PARTS {
            finder.search(len * part / PARTS, len);
            Work::Searched.add(len / PARTS);
            let is_decisive = part == PARTS || !(self.is_sure || kept.is_some());
            if is_decisive && study.effort().passes == 0 && loses(finder.savings) {
                return None;
            }
        }
        Some(optimal::search(study, &prices, &self.near, finder.found))
    }
}

/// The distances of the nearest neighbours on each axis, which a search tries at every position.
fn near(geometry: Geometry) -> Vec<usize> {
    match *geometry.strides() {
        [] => vec![1],
        [row] => vec![1, row, row - 1, row + 1],
        [row, plane, ..] => {
            vec![1, row, plane, row - 1, row + 1, plane - 1, plane + 1, plane - row, plane + row]
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::Options;
    use crate::plan::tests::{route, series};

    #[test]
    fn phrases_and_distant_copies_are_found_and_noise_is_left_alone() {
        let mut phrase = Rng::new();
        let phrases = series(|rng, at| {
            if at % 20 == 0 {
                phrase = Rng::with_seed(rng.u64(..200));
            }
            phrase.i64(0..4096)
        });
        let route_of_phrases = route(&phrases, &[]);
        assert!(
            route_of_phrases.transform == "matches"
                && route_of_phrases.streams[0].bits < 3 * phrases.len()
        );

        let mut noise = series(|rng, _| rng.i64(0..4096));
        assert_eq!(route(&noise, &[]).transform, "none");
        noise.copy_within(1000..13_000, 27_000);
        assert_eq!(route(&noise, &[]).transform, "matches");
    }

    #[test]
    fn a_long_chunk_finds_a_copy_that_begins_late_and_far_back() {
        let mut rng = Rng::with_seed(1);
        let mut values: Vec<u8> = (0..1 << 21).map(|_| rng.u8(..)).collect();
        values.copy_within(..300_000, 1_700_000);
        let packed = crate::compress(&values, &Options::default().with_chunk_len(1 << 21)).unwrap();
        assert!(packed.len() < values.len() - 290_000, "{}", packed.len());
    }
}
