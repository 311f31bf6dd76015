//! A hash table of the places where each few values in a row, a *key*, last occurred.

use std::ops::Range;

use crate::kernel::{BLOCK, Lane, Scratch, Values, vectorised, with_lane};

/// The most values in a key.
const MAX_KEY: usize = 24;

/// An entry of the table is a position plus one, above this many further bits of its hash.
const CHECK_BITS: u32 = 9;
const CHECK_MASK: u32 = (1 << CHECK_BITS) - 1;

/// The positions that are hashed at a time.
pub(super) const BATCH: usize = 2048;

/// Odd numbers that look random: what each value of a key is multiplied by.
const FACTORS: [u32; MAX_KEY] = {
    let (mut factors, mut at) = ([0x9e37_79b1_u32; MAX_KEY], 1);
    while at < MAX_KEY {
        factors[at] = factors[at - 1].wrapping_mul(0x2c1b_3c6d).rotate_left(13) | 1;
        at += 1;
    }
    factors
};

/// How many values have about `key_bits` bits, if one has `value_bits`.
pub(super) fn key_len(key_bits: f32, value_bits: f32) -> usize {
    ((key_bits / value_bits + 0.5) as usize).clamp(2, MAX_KEY)
}

#[inline(always)]
fn term<L: Lane>(value: L, factor: u32) -> u32 {
    let high = ((value.wide() >> 32) as u32).rotate_left(15);
    high.wrapping_add(value.wide() as u32).wrapping_mul(factor)
}

pub(super) struct Index<'a> {
    pub(super) values: Values<'a>,
    key: usize,
    /// For each slot, its latest entry or zero.
    latest: Scratch<u32>,
    slot_bits: u32,
}

impl<'a> Index<'a> {
    /// With keys of `key` values, and at least this many slots.
    pub(super) fn new(values: Values<'a>, key: usize, slots: usize) -> Self {
        let slot_bits = slots.max(2).next_power_of_two().ilog2();
        let mut latest = Scratch::new(1 << slot_bits);
        latest.fill(0);
        Self { values, key, latest, slot_bits }
    }

    /// Enters the positions from `start` on, one for each of `distances`. Each of those becomes how far
    /// back its key last occurred, as far as hashes tell, or else zero.
    pub(super) fn insert(&mut self, start: usize, distances: &mut [u32]) {
        for (distances, start) in distances.chunks_mut(BATCH).zip((start..).step_by(BATCH)) {
            let [slots, entries] = self.entries(start..start + distances.len(), &FACTORS);
            let latest = &mut *self.latest;
            for ((&slot, &entry), earlier) in slots.iter().zip(&*entries).zip(&mut *distances) {
                *earlier = std::mem::replace(&mut latest[slot as usize], entry);
            }
            vectorised!(|_| for (distance, &entry) in distances.iter_mut().zip(&*entries) {
                *distance = apart(entry, *distance);
            });
        }
    }

    /// Enters every `step`th position of a range.
    pub(super) fn insert_some(&mut self, range: Range<usize>, step: usize) {
        with_lane!(self.values.width, |L| for at in range.step_by(step) {
            let hash = hash(&self.values.typed::<L>()[at..], &FACTORS[..self.key]);
            let (slot, entry) = place(hash, at as u32, self.slot_bits);
            self.latest[slot as usize] = entry;
        });
    }

    /// How many keys of a range would occur elsewhere if their first two values changed places.
    /// Keys that recur by chance do so as often either way, and true repeats do not.
    pub(super) fn chance_repeats(&self, range: Range<usize>) -> usize {
        let mut factors = FACTORS;
        factors.swap(0, 1);
        let ([mut slots, entries], latest) = (self.entries(range, &factors), &*self.latest);
        // A later occurrence counts too, as it has overwritten any earlier one.
        slots.iter_mut().for_each(|slot| *slot = latest[*slot as usize]);
        let recur = entries.iter().zip(&*slots).map(|(&own, &other)| apart(own, other).min(1));
        vectorised!(|_| recur.sum::<u32>()) as usize
    }

    /// The slot and the entry of each position. Within a run of one value, only the first position is
    /// worth finding again, so the others put an empty entry in slot zero.
    fn entries(&self, range: Range<usize>, factors: &[u32]) -> [Scratch<u32>; 2] {
        let (start, len, slot_bits) = (range.start as u32, range.len(), self.slot_bits);
        let mut hashes = Scratch::<u32>::new(BLOCK + len.next_multiple_of(BLOCK));
        let (own, key) = (self.values.part(range.start..self.values.len()), &factors[..self.key]);
        with_lane!(own.width, |L| hash_keys::<L>(own.typed(), key, &mut hashes[BLOCK..]));
        hashes[BLOCK - 1] = !hashes[BLOCK];
        let [mut slots, mut entries] = [len; 2].map(Scratch::new);
        vectorised!(|_| place_all(
            &hashes[BLOCK - 1..],
            start,
            slot_bits,
            &mut slots,
            &mut entries
        ));
        [slots, entries]
    }
}

#[inline(always)]
fn hash<L: Lane>(key: &[L], factors: &[u32]) -> u32 {
    key.iter().zip(factors).map(|(&own, &factor)| term(own, factor)).fold(0, u32::wrapping_add)
}

/// Hashes the keys that begin at the first values. There are whole blocks of `hashes`.
fn hash_keys<L: Lane>(values: &[L], factors: &[u32], hashes: &mut [u32]) {
    let whole = hashes.len().min(values.len().saturating_sub(factors.len()) / BLOCK * BLOCK);
    let (blocks, rest) = hashes.split_at_mut(whole);
    let blocks = blocks.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate();
    vectorised!(|_| for (index, block) in blocks {
        let mut sums = [0_u32; BLOCK];
        for (shift, &factor) in factors.iter().enumerate() {
            let own = &values[index * BLOCK + shift..][..BLOCK];
            (0..BLOCK).for_each(|i| sums[i] = sums[i].wrapping_add(term(own[i], factor)));
        }
        *block = sums;
    });
    for (own, at) in rest.iter_mut().zip(whole..) {
        *own = hash(values.get(at..).unwrap_or_default(), factors);
    }
}

/// `hashes` begins with that of the position before `start`.
#[inline(always)]
fn place_all(hashes: &[u32], start: u32, slot_bits: u32, slots: &mut [u32], entries: &mut [u32]) {
    let (hashes, entries) = (&hashes[..=slots.len()], &mut entries[..slots.len()]);
    for i in 0..slots.len() {
        let (slot, entry) = place(hashes[i + 1], start + i as u32, slot_bits);
        let is_new = u32::from(hashes[i + 1] != hashes[i]).wrapping_neg();
        (slots[i], entries[i]) = (slot & is_new, entry & is_new);
    }
}

/// The slot and the entry of a position.
#[inline(always)]
fn place(hash: u32, at: u32, slot_bits: u32) -> (u32, u32) {
    let kept = hash >> (u32::BITS - slot_bits - CHECK_BITS);
    (kept >> CHECK_BITS, (at + 1) << CHECK_BITS | kept & CHECK_MASK)
}

/// The distance between two entries of a slot, or zero unless they have the same hash.
#[inline(always)]
fn apart(entry: u32, earlier: u32) -> u32 {
    let difference = entry.wrapping_sub(earlier);
    let is_same = (difference & CHECK_MASK == 0) & (entry != 0) & (earlier != 0);
    if is_same { difference >> CHECK_BITS } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_leads_to_its_last_occurrence_and_a_run_to_its_start() {
        let values = [1_u16, 2, 3, 1, 2, 7, 7, 7, 7, 1, 2, 7, 7, 9];
        let (mut index, mut distances) = (Index::new(Values::new(&values), 2, 1024), [0; 13]);
        index.insert(0, &mut distances);
        assert_eq!(distances, [0, 0, 0, 3, 0, 0, 0, 0, 0, 6, 6, 6, 0]);
    }
}
