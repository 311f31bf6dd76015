//! Counts the distinct values of a sample, to tell what a list of them would save.

use super::estimate::ROUNDING_BITS;
use super::sample::WINDOW;
use crate::kernel::{Scratch, vectorised};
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
pub(super) struct Repeats {
    total: f32,
    /// A hash table of indices in the other two, which begin at 1.
    slots: Scratch<u16>,
    values: Scratch<u64>,
    sightings: Scratch<Sightings>,
}

#[inline(always)]
fn hash(value: u64) -> u32 {
    (value as u32 ^ ((value >> 32) as u32).wrapping_mul(0x2c1b_3c6d)).wrapping_mul(0x9e37_79b9)
}

impl Repeats {
    /// Of at most 2^15 values.
    pub(super) fn new(sample: &[u64]) -> Self {
        let mut table = Scratch::<u16>::new((4 * sample.len()).next_power_of_two());
        let (mut listed, mut seen) =
            (Scratch::new(sample.len() + 1), Scratch::<Sightings>::new(sample.len() + 1));
        let (slots, values, sightings, mut next) = (&mut *table, &mut *listed, &mut *seen, 1);
        slots.fill(0);
        sightings.fill(0);
        let (mask, shift) = (slots.len() - 1, u32::BITS - slots.len().ilog2());
        let firsts =
            vectorised!(|_| Scratch::collect(sample.iter().map(|&value| hash(value) >> shift)));
        let mut last = Scratch::<u16>::new(sample.len() + 1);
        let last = &mut *last;
        last.fill(u16::MAX);
        for (at, (&value, &first)) in sample.iter().zip(&*firsts).enumerate() {
            // An empty slot leads to this, so one comparison finds either.
            values[0] = value;
            let mut slot = first as usize & mask;
            while values[usize::from(slots[slot])] != value {
                slot = (slot + 1) & mask;
            }
            let is_new = slots[slot] == 0;
            let id = std::hint::select_unpredictable(is_new, next, slots[slot]);
            (slots[slot], values[usize::from(next)], next) = (id, value, next + u16::from(is_new));
            let window = (at / WINDOW) as u16;
            sightings[usize::from(id)] += 1
                + (u32::from(std::mem::replace(&mut last[usize::from(id)], window) != window)
                    << 16);
        }
        let (values, sightings) = (listed.truncated(next.into()), seen.truncated(next.into()));
        Self { total: sample.len() as f32, slots: table, values, sightings }
    }

    /// The values that are in three windows or more, with their counts.
    pub(super) fn recurring(&self) -> impl Iterator<Item = (u64, f32)> {
        let all = self.values.iter().zip(&*self.sightings);
        all.filter(|&(_, &seen)| windows(seen) > 2)
            .map(|(&value, &seen)| (value, count(seen) as f32))
    }

    /// The mean of a figure over some of the distinct values.
    pub(super) fn mean(&self, figure: &dyn Fn(u64) -> f32) -> f32 {
        let some = positions(self.values.len() - 1, 32).map(|at| figure(self.values[at + 1]));
        let count = some.len() as f32;
        some.sum::<f32>() / count
    }

    /// The bits per value of the indices of a stream of `len`, and of their list, and how many entries that has. `entry_bits` gives what an
    /// entry takes if there are so many.
    pub(super) fn listed_bits(&self, len: f32, entry_bits: &dyn Fn(f32) -> f32) -> (f32, f32) {
        /// A heavy tail hides more values than two counts can tell. Its sign is a sample of both common values
        /// and single ones, so the size is taken to be larger by this times their shares. Tuned on the corpus.
        const CAUTION: f32 = 0.3;

        let [once, twice, singles, weighed] = vectorised!(|_| {
            let mut sums = [0; 4];
            for &seen in &self.sightings[1..] {
                sums[0] += u32::from(windows(seen) == 1);
                sums[1] += u32::from(windows(seen) == 2);
                sums[2] += if windows(seen) == 1 { count(seen) } else { 0 };
                sums[3] += weighed(count(seen));
            }
            sums
        });
        let [once, twice, singles] = [once, twice, singles].map(|count| count as f32);
        let (total, distinct) = (self.total, (self.values.len() - 1) as f32);
        // The entries seen once or twice tell how many were not seen at all (Chao, 1984).
        let unseen = (once * once / (2.0 * twice + 1.0)).min(once * (len / total - 1.0));
        // Those seen once stand for the unseen too, and the others' counts are overfitted.
        let bias = OVERFIT_BITS * (distinct - once) * (1.0 - total / len)
            + singles * lg(1.0 + unseen / once.max(1.0));
        let index = lg(total) + (bias - weighed as f32 / WEIGHED_BIT) / total + ROUNDING_BITS;
        let entries = distinct + unseen;
        let common = (1.0 - (singles + 2.0 * twice) / total).max(0.0);
        (
            (index + entries * entry_bits(entries) / len)
                * (1.0 + CAUTION * common * singles / total),
            entries,
        )
    }

    /// Whether the values that recur seldom have their successor in the sample. Without gaps between the
    /// values, a successor is about as likely as a repeat.
    pub(super) fn has_gaps(&self) -> bool {
        /// With fewer repeats than half of this, nothing can be told.
        const ASKED: usize = 24;
        let has = |value: u64| {
            let probes = ((hash(value) >> (u32::BITS - self.slots.len().ilog2())) as usize..)
                .map(|slot| self.slots[slot % self.slots.len()]);
            probes.take_while(|&id| id > 0).any(|id| self.values[usize::from(id)] == value)
        };
        let all = self
            .values
            .iter()
            .zip(&*self.sightings)
            .filter(|&(_, &seen)| windows(seen) > 1)
            .take(ASKED);
        let (asked, followed) = all.fold((0, 0), |(asked, followed), (value, _)| {
            (asked + 1, followed + usize::from(has(value.wrapping_add(1))))
        });
        2 * asked >= ASKED && 2 * followed < asked
    }
}
