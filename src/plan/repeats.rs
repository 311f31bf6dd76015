//! Counts the distinct values of a sample, to tell what a list of them would save.

use super::estimate::ROUNDING_BITS;
use super::sample::WINDOW;
use crate::kernel::{Scratch, positions_other_than, vectorised};
use crate::optimiser::lg::{OVERFIT_BITS, WEIGHED_BIT, lg, weighed};
use crate::optimiser::survey::positions;

/// In how many windows a value was seen, above 16 bits that say how often.
type Sightings = u32;

#[inline(always)]
fn windows(seen: Sightings) -> u32 {
    seen >> 16
}

#[inline(always)]
fn count(seen: Sightings) -> u32 {
    seen & 0xffff
}

/// A value that repeats within a window may be a plateau that never comes back. So what counts as a repeat
/// is a value in several windows.
pub(super) struct Repeats<'a> {
    sample: &'a [u64],
    /// For each of two hashes, the last place in the sample that has it. The other slots hold anything.
    last: Scratch<[u16; 2]>,
    /// For each place. All but one of a value's have none.
    sightings: Scratch<Sightings>,
}

/// Those of the two hashes.
#[inline(always)]
fn slots_of(value: u64, slots: usize) -> [u32; 2] {
    let folded = value as u32 ^ ((value >> 32) as u32).wrapping_mul(0x2c1b_3c6d);
    let slot = |factor: u32| folded.wrapping_mul(factor) >> (u32::BITS - slots.ilog2());
    [slot(0x9e37_79b9), slot(0x85eb_ca6b)]
}

/// The last place of a value in the sample, unless later values took both its slots.
#[inline(always)]
fn place_of(value: u64, slots: [u32; 2], last: &[[u16; 2]], sample: &[u64]) -> Option<usize> {
    let [first, second] = [0, 1].map(|hash| usize::from(last[slots[hash] as usize][hash]));
    let place = std::hint::select_unpredictable(sample.get(first) == Some(&value), first, second);
    (sample.get(place) == Some(&value)).then_some(place)
}

impl<'a> Repeats<'a> {
    /// Of at most 2^15 values. Each is counted at its last place. The few that lose both slots pass for a new value
    /// each time.
    pub(super) fn new(sample: &'a [u64]) -> Self {
        let (len, size) = (sample.len(), (4 * sample.len()).next_power_of_two());
        let slots = sample.iter().map(move |&value| slots_of(value, size));
        let (slots, mut last) =
            (vectorised!(|_| Scratch::collect(slots)), Scratch::<[u16; 2]>::new(size));
        let (mut sightings, mut latest) = (Scratch::<Sightings>::new(len), Scratch::new(len));
        let (table, counts, windows) = (&mut *last, &mut *sightings, &mut *latest);
        counts.fill(0);
        windows.fill(u32::MAX);
        for (at, &[first, second]) in slots.iter().enumerate() {
            (table[first as usize][0], table[second as usize][1]) = (at as u16, at as u16);
        }
        for (at, (&value, &slots)) in sample.iter().zip(&*slots).enumerate() {
            let (place, window) =
                (place_of(value, slots, table, sample).unwrap_or(at), (at / WINDOW) as u32);
            let is_new = std::mem::replace(&mut windows[place], window) != window;
            counts[place] += 1 + (u32::from(is_new) << 16);
        }
        Self { sample, last, sightings }
    }

    /// The values that are in three windows or more, with their counts.
    pub(super) fn recurring(&self) -> impl Iterator<Item = (u64, f32)> {
        let flags = self.sightings.iter().map(|&seen| u8::from(windows(seen) > 2));
        let places = positions_other_than(&vectorised!(|_| Scratch::collect(flags)), 0);
        let places = (0..places.len()).map(move |index| places[index] as usize);
        places.map(|at| (self.sample[at], count(self.sightings[at]) as f32))
    }

    /// The mean of a figure over some of the distinct values.
    pub(super) fn mean(&self, figure: &dyn Fn(u64) -> f32) -> f32 {
        let last = self.sample.len() - 1;
        let some = positions(last, 48).chain([last]).filter(|&at| self.sightings[at] > 0);
        let (sum, count) =
            some.fold((0.0, 0.0), |(sum, count), at| (sum + figure(self.sample[at]), count + 1.0));
        sum / count
    }

    /// The bits per value of the indices of a stream of `len`, and of their list, and how many entries that has. `entry_bits` gives what an
    /// entry takes if there are so many.
    pub(super) fn listed_bits(&self, len: f32, entry_bits: &dyn Fn(f32) -> f32) -> (f32, f32) {
        /// A heavy tail hides more values than two counts can tell. Its sign is a sample of both common values
        /// and single ones, so the size is taken to be larger by this times their shares. Tuned on the corpus.
        const CAUTION: f32 = 0.5;

        let [once, twice, singles, weighed, distinct] = vectorised!(|_| {
            let mut sums = [0; 5];
            for &seen in &*self.sightings {
                sums[0] += u32::from(windows(seen) == 1);
                sums[1] += u32::from(windows(seen) == 2);
                sums[2] += if windows(seen) == 1 { count(seen) } else { 0 };
                sums[3] += weighed(count(seen));
                sums[4] += seen.min(1);
            }
            sums
        });
        let [once, twice, singles] = [once, twice, singles].map(|count| count as f32);
        let (total, distinct) = (self.sample.len() as f32, distinct as f32);
        // The entries seen once or twice tell how many were not seen at all (Chao, 1984).
        let unseen = (once * once / (2.0 * twice + 1.0)).min(once * (len / total - 1.0));
        // Those seen once stand for the unseen too, and the others' counts are overfitted.
        let bias = OVERFIT_BITS * (distinct - once) * (1.0 - total / len)
            + singles * lg(1.0 + unseen / once.max(1.0));
        let index = lg(total) + (bias - weighed as f32 / WEIGHED_BIT) / total + ROUNDING_BITS;
        let entries = distinct + unseen;
        let common = (1.0 - (singles + 2.0 * twice) / total).max(0.0);
        let bits = index + entries * entry_bits(entries) / len;
        (bits * (1.0 + CAUTION * common * singles / total), entries)
    }

    /// Whether the values that recur seldom have their successor in the sample. Without gaps between the
    /// values, a successor is about as likely as a repeat.
    pub(super) fn has_gaps(&self) -> bool {
        /// With fewer repeats than half of this, nothing can be told.
        const ASKED: usize = 24;
        let has = |value| {
            place_of(value, slots_of(value, self.last.len()), &self.last, self.sample).is_some()
        };
        let repeats = self.sample.iter().zip(&*self.sightings).filter(|own| windows(*own.1) > 1);
        let (asked, followed) =
            repeats.take(ASKED).fold((0, 0), |(asked, followed), (value, _)| {
                (asked + 1, followed + usize::from(has(value.wrapping_add(1))))
            });
        2 * asked >= ASKED && 2 * followed < asked
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_recurs_if_it_is_in_three_windows_and_not_if_it_fills_one() {
        let mut sample = Vec::from_iter(100..1124);
        sample[..WINDOW].fill(1);
        [40, 41, 500, 1023].into_iter().for_each(|at| sample[at] = 2);
        [80, 600].into_iter().for_each(|at| sample[at] = 3);
        assert!(Repeats::new(&sample).recurring().eq([(2, 4.0)]));
    }

    #[test]
    fn common_values_that_share_a_slot_are_all_counted() {
        for seed in 0..100 {
            let sample = Vec::from_iter(
                (0..1024).map(|at| fastrand::Rng::with_seed(32 * seed + at % 32).u64(..)),
            );
            assert_eq!(Repeats::new(&sample).recurring().count(), 32, "{seed}");
        }
    }
}
