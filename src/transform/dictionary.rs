//! A list of the distinct values, commonest first, and each value's place in it.

use std::cmp::Reverse;
use std::hash::{BuildHasher, RandomState};

use super::Mismatch;
use crate::kernel::{Lane, Scratch};

/// The entries and the places. A place always fits the type, as there are no more distinct values.
pub(crate) fn forward<L: Lane>(values: &[L]) -> (Vec<L>, Scratch<L>) {
    let mut seen = Seen::new();
    let mut places =
        Scratch::collect(values.iter().map(|&value| L::wrap(seen.count(value) as u64)));

    // Counts within half an octave pass as equal. Their entries then rise, and are cheap to store.
    let mut order: Vec<_> = (seen.entries.iter().zip(0..))
        .map(|(&(value, count), arrival)| {
            (Reverse(u64::from(count).pow(2).ilog2()), value, arrival)
        })
        .collect();
    order.sort_unstable();
    let mut ranks = vec![L::ZERO; order.len()];
    for (&(_, _, arrival), rank) in order.iter().zip(0..) {
        ranks[arrival] = L::wrap(rank);
    }
    for place in &mut *places {
        *place = ranks[place.wide() as usize];
    }
    (order.into_iter().map(|(_, value, _)| value).collect(), places)
}

/// Turns places into values.
pub(crate) fn inverse<L: Lane>(values: &mut [L], entries: &[L]) -> Result<(), Mismatch> {
    let look_up = |values: &mut [L]| {
        for value in values {
            *value = *entries.get(usize::try_from(value.wide()).ok()?)?;
        }
        Some(())
    };
    // In eights, since a loop that may end early is not unrolled.
    let (eights, rest) = values.as_chunks_mut::<8>();
    let found = eights.iter_mut().try_for_each(|eight| look_up(eight)).and_then(|()| look_up(rest));
    found.ok_or(Mismatch("a place lies past the end of its dictionary"))
}

/// The distinct values in order of arrival, with their counts, behind a hash table.
struct Seen<L> {
    entries: Vec<(L, u32)>,
    /// Places in `entries`, or `u32::MAX`. At most an eighth full, so that probes seldom repeat.
    slots: Vec<u32>,
    /// Random, so that no input is slow. The result does not depend on it.
    seed: u64,
}

impl<L: Lane> Seen<L> {
    fn new() -> Self {
        Self {
            entries: Vec::new(),
            slots: vec![u32::MAX; 4096],
            seed: RandomState::new().hash_one(0),
        }
    }

    /// The slot that holds `value`, or the empty one where it belongs.
    #[inline(always)]
    fn slot(&self, value: L) -> usize {
        let product = u128::from(value.wide() ^ self.seed) * 0x9e37_79b9_7f4a_7c15;
        let mut slot = ((product >> 64) as u64 ^ (product as u64 >> 32)) as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.entries.get(self.slots[slot] as usize) {
                Some(&(other, _)) if other != value => slot += 1,
                _ => return slot,
            }
        }
    }

    /// Counts a value, and returns its place.
    #[inline(always)]
    fn count(&mut self, value: L) -> usize {
        let slot = self.slot(value);
        let place = self.slots[slot] as usize;
        let Some((_, count)) = self.entries.get_mut(place) else { return self.insert(slot, value) };
        *count += 1;
        place
    }

    #[cold]
    fn insert(&mut self, slot: usize, value: L) -> usize {
        self.slots[slot] = self.entries.len() as u32;
        self.entries.push((value, 1));
        if self.entries.len() > self.slots.len() / 8 {
            self.slots = vec![u32::MAX; 2 * self.slots.len()];
            for place in 0..self.entries.len() {
                let slot = self.slot(self.entries[place].0);
                self.slots[slot] = place as u32;
            }
        }
        self.entries.len() - 1
    }
}
