//! Looks at stretches from all over a stream, to tell whether a full search may pay.

use super::greedy::Finder;
use super::index::{Index, key_len};
use super::prices::Prices;
use crate::chunk;
use crate::kernel::{Values, positions_other_than};
use crate::optimiser::lg::lg;
use crate::optimiser::survey::positions;
use crate::plan::study::Study;
use crate::plan::work::Work;

/// The values in a stretch. One that lies in a copy meets an indexed position of the original, with room
/// for its key.
const STRETCH: usize = 384;

/// There are phrases if the keys that recur outnumber those that do so by chance by this factor, and by
/// this share of all keys besides. Tuned on the corpus.
const CHANCE_MARGIN: f32 = 1.15;
const LEAST_RECURRING: f32 = 0.008;

/// What the keys of some stretches show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Recurrence {
    None,
    Phrases,
    /// A match as long as a stretch, which may be of any length.
    Copy,
}

/// What a probe says of a search.
pub(super) struct Promise {
    /// The share of the bits that it saw saved, and that a search may save.
    pub(super) seen: f32,
    pub(super) hoped: f32,
    /// For each value.
    pub(super) matches: f32,
}

/// What a search would come to, if it may find anything.
pub(super) fn promise(study: &Study, near: &[usize], has_plateaus: bool) -> Option<Promise> {
    match if has_plateaus { Recurrence::Phrases } else { recurrence(study) } {
        Recurrence::None => return None,
        Recurrence::Copy => return Some(Promise { seen: 0.5, hoped: 0.5, matches: 0.0 }),
        Recurrence::Phrases => {}
    }
    let (starts, step, len, prices) =
        (stretches(study), study.effort().anchor_step, study.len(), Prices::new(study));
    let indexed = len.min(starts.len() * STRETCH + len / step);
    Work::Sampled.add(indexed);
    let mut finder = Finder::new(study, &prices, near, indexed);
    for start in starts {
        finder.index.insert_some(finder.at..start, step);
        let end = len.min(start + STRETCH);
        finder.skip_to(start);
        finder.search(end, end);
    }
    let seen = finder.savings.share_saved();
    // A probe that indexes few positions knows few of the earlier phrases. On the corpus, a search finds about
    // twice as much as one of 1 in 320, and the less so the more that has seen.
    let unseen = if has_plateaus { 0.0 } else { lg(step as f32) / 8.0 * seen };
    let hoped = 1.0 - (1.0 - seen) / (1.0 + unseen);
    Some(Promise { seen, hoped, matches: finder.savings.per_value() })
}

/// Where the stretches begin: they hold five samples' worth for each usual chunk, and at least three. A shorter stream is one.
fn stretches(study: &Study) -> Vec<usize> {
    let count = (5 * study.len()).div_ceil(chunk::VALUES).max(3) * study.sample_size() / STRETCH;
    let parts = positions((study.len() / STRETCH).max(1), count);
    let mut starts: Vec<usize> = parts.map(|part| part * STRETCH).collect();
    starts.dedup();
    starts
}

/// Counts the keys that recur, which is far quicker than finding what matches save.
fn recurrence(study: &Study) -> Recurrence {
    let (values, starts, step) = (study.values(), stretches(study), study.effort().anchor_step);
    // Among few distinct values, pairs recur so often by chance that they hide the repeats.
    let (key, probed) =
        (key_len(study.effort().key_bits, study.plain().least()).max(3), starts.len() * STRETCH);
    Work::Sampled.add(probed + values.len() / step);
    // With five slots for two keys, at most one key in three is overwritten.
    let slots = (5 * (probed + values.len() / step) / 2).min(values.len().max(1 << 16));
    let mut index = Index::new(values, key, slots);
    let (mut distances, mut done, mut recurring, mut by_chance) = ([0; STRETCH], 0, 0, 0);
    for start in starts {
        index.insert_some(done..start, step);
        done = start + STRETCH;
        index.insert(start, &mut distances);
        let own = positions_other_than(&distances, 0);
        let copies =
            |&at: &u32| is_copy(values, start + at as usize, distances[at as usize] as usize);
        if own.iter().any(copies) {
            return Recurrence::Copy;
        } else if !own.is_empty() {
            recurring += own.len();
            by_chance += index.chance_repeats(start..done);
        }
    }
    match recurring as f32 > CHANCE_MARGIN * by_chance as f32 + LEAST_RECURRING * probed as f32 {
        true => Recurrence::Phrases,
        false => Recurrence::None,
    }
}

/// Whether a stretch's worth of values from `at` on equal those `back` before, and are not mostly runs.
fn is_copy(values: Values, at: usize, back: usize) -> bool {
    let own = at..at + STRETCH;
    own.end <= values.len()
        && values.get(own.end - 1) == values.get(own.end - 1 - back)
        && values.part(at - back..own.end - back).bytes() == values.part(own.clone()).bytes()
        && own.filter(|&at| values.get(at) != values.get(at - 1)).count() > STRETCH / 4
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::tests::with_study;

    #[test]
    fn a_copy_is_met_wherever_it_lies_and_quiet_noise_is_no_repeat() {
        let mut rng = fastrand::Rng::with_seed(1);
        let of = |values: &[u8]| with_study(values, &[], recurrence);
        let noise: Vec<u8> = (0..1 << 18).map(|_| rng.u8(..)).collect();
        for to in (60_000..200_000).step_by(14_000) {
            let mut values = noise.clone();
            values.copy_within(..60_000, to);
            assert_eq!(of(&values), Recurrence::Copy, "{to}");
        }
        let bursts = (0..).zip(&noise).map(|(at, value): (u32, _)| value >> (at / 5000 % 2 * 6));
        assert_eq!(of(&bursts.collect::<Vec<_>>()), Recurrence::None);
    }
}
