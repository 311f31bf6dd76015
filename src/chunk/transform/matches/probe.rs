//! Looks at stretches from all over a stream, to tell whether a full search may pay.

use super::greedy::{Finder, Savings};
use super::index::{Index, key_len};
use super::prices::Prices;
use super::{KEY_BITS, index};
use crate::chunk::plan::Study;
use crate::kernel::{Scratch, Values};
use crate::optimiser::survey::positions;

/// The values in a stretch.
const STRETCH: usize = 384;

/// A quick probe has a stretch for each of so many values, and at least [`FEWEST_STRETCHES`], as long as
/// they make at most one part in [`PROBED_PART`] of the stream. A copy of twice so many values always
/// holds a stretch. Tuned on the corpus, for speed.
const VALUES_PER_STRETCH: usize = 20_000;
const FEWEST_STRETCHES: usize = 8;
const PROBED_PART: usize = 4;

/// A thorough probe has this many times as many. Chosen, not tuned.
const THOROUGH_FACTOR: usize = 3;

/// Between its stretches a quick probe indexes one position in this many. A stretch that lies in a copy
/// then meets one of those, with room for its key.
const ANCHOR_STEP: usize = STRETCH - 64;

/// With this many slots for each key, at most one anchor in five is overwritten.
const SLOTS_PER_KEY: usize = 4;

/// There are phrases if the keys that recur outnumber those that do so by chance by this factor, and by
/// this share of all keys besides. Tuned on the corpus.
const CHANCE_MARGIN: f32 = 1.3;
const LEAST_RECURRING: f32 = 0.008;

/// Among few distinct values, pairs recur so often by chance that they hide the repeats.
const SHORTEST_KEY: usize = 3;

/// What the keys of some stretches show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recurrence {
    None,
    Phrases,
    /// A match as long as a stretch, which may be of any length.
    Copy,
}

/// Where the stretches begin. A shorter stream is one stretch.
fn stretches(study: &Study) -> Vec<usize> {
    let count = FEWEST_STRETCHES.max(study.len() / VALUES_PER_STRETCH);
    let count = match study.effort().is_thorough() {
        true => THOROUGH_FACTOR * count,
        false => count.min(study.len() / (PROBED_PART * STRETCH)),
    };
    let parts = positions((study.len() / STRETCH).max(1), count);
    let mut starts: Vec<usize> = parts.map(|part| part * STRETCH).collect();
    starts.dedup();
    starts
}

/// Counts the keys that recur, which is far quicker than finding what matches save.
pub(super) fn recurrence(study: &Study, value_bits: f32) -> Recurrence {
    let (values, starts) = (study.values(), stretches(study));
    let (key, probed) = (key_len(KEY_BITS, value_bits).max(SHORTEST_KEY), starts.len() * STRETCH);
    let mut index = Index::new(values, key, SLOTS_PER_KEY * (probed + values.len() / ANCHOR_STEP));
    let (mut distances, mut done, mut recurring, mut by_chance) = ([0; STRETCH], 0, 0, 0);
    for start in starts {
        index.insert_some(done..start, ANCHOR_STEP);
        done = start + STRETCH;
        index.insert(start, &mut distances);
        let own = distances.iter().filter(|&&distance| distance > 0).count();
        if own == 0 {
            continue;
        } else if (start..).zip(distances).any(|(at, back)| is_copy(values, at, back as usize)) {
            return Recurrence::Copy;
        }
        (recurring, by_chance) = (recurring + own, by_chance + index.chance_repeats(start..done));
    }
    match recurring as f32 > CHANCE_MARGIN * by_chance as f32 + LEAST_RECURRING * probed as f32 {
        true => Recurrence::Phrases,
        false => Recurrence::None,
    }
}

/// Whether a stretch's worth of values from `at` on equal those `back` before, and are not mostly runs.
fn is_copy(values: Values, at: usize, back: usize) -> bool {
    let own = at..at + STRETCH;
    back > 0
        && own.end <= values.len()
        && values.part(at - back..own.end - back).bytes() == values.part(own.clone()).bytes()
        && own.filter(|&at| values.get(at) != values.get(at - 1)).count() > STRETCH / 4
}

/// What matches save in the stretches.
pub(super) fn savings(study: &Study, prices: &Prices, near: &[usize]) -> Savings {
    let (starts, is_thorough, len) = (stretches(study), study.effort().is_thorough(), study.len());
    let indexed = if is_thorough { len } else { starts.len() * STRETCH + len / ANCHOR_STEP };
    let mut finder = Finder::new(prices, near, index(study, prices, false, indexed));
    for start in starts {
        match is_thorough {
            true => finder.index.insert(finder.at, &mut Scratch::new(start - finder.at)),
            false => finder.index.insert_some(finder.at..start, ANCHOR_STEP),
        }
        let end = len.min(start + STRETCH);
        finder.skip_to(start);
        finder.search(end, end);
    }
    finder.savings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chunk::tests::with_study;

    #[test]
    fn a_copy_is_met_wherever_it_lies_and_quiet_noise_is_no_repeat() {
        let mut rng = fastrand::Rng::with_seed(1);
        let of = |values: &[u8]| with_study(values, &[], |study| recurrence(study, 8.0));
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
