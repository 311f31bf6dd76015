//! A list of the distinct values, commonest first, and each value's place in it.

use std::cmp::Reverse;
use std::hash::{BuildHasher, RandomState};

use super::Mismatch;
use super::divisor::extremes;
use crate::kernel::{Lane, Scratch};

/// The bytes in a place: the fewest that number so many entries.
pub(crate) fn place_size(entries: usize) -> usize {
    match entries {
        ..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    }
}

/// A stream's distinct values, and where each of its values stands among them.
pub(crate) struct Dictionary<L> {
    pub(crate) entries: Vec<L>,
    /// For each value of the stream, its entry's turn of arrival.
    arrivals: Scratch<u32>,
    /// For each turn, the entry's place.
    places: Vec<u32>,
}

impl<L: Lane> Dictionary<L> {
    pub(crate) fn new(values: &[L]) -> Self {
        let mut seen = Seen::new();
        let arrivals = Scratch::collect(values.iter().map(|&value| seen.count(value) as u32));

        // Counts within half an octave pass as equal. Their entries then rise, and are cheap to store.
        let mut order: Vec<_> = (seen.entries.iter().zip(0..))
            .map(|(&(value, count), turn)| {
                (Reverse(u64::from(count).pow(2).ilog2()), value.wide(), turn)
            })
            .collect();
        order.sort_unstable();
        let mut places = vec![0; order.len()];
        for (&(_, _, turn), place) in order.iter().zip(0..) {
            places[turn] = place;
        }
        Self {
            entries: order.iter().map(|&(_, value, _)| L::wrap(value)).collect(),
            arrivals,
            places,
        }
    }

    pub(crate) fn forward<P: Lane>(&self) -> Scratch<P> {
        Scratch::collect(
            self.arrivals.iter().map(|&turn| P::wrap(self.places[turn as usize].into())),
        )
    }
}

pub(crate) fn inverse<L: Lane, P: Lane>(
    values: &mut [L],
    entries: &[L],
    places: &[P],
) -> Result<(), Mismatch> {
    if extremes(places, P::ZERO).1.wide() >= entries.len() as u64 {
        return Err(Mismatch("a place lies past the end of its dictionary"));
    }
    // A mask in place of a check lets the loop be unrolled.
    let mask = entries.len().next_power_of_two() - 1;
    let mut padded = Scratch::new(mask + 1);
    padded[..entries.len()].copy_from_slice(entries);
    let padded = &padded[..=mask];
    for (value, place) in values.iter_mut().zip(places) {
        *value = padded[place.wide() as usize & mask];
    }
    Ok(())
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
