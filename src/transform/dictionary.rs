//! A list of the distinct values, commonest first, and each value's place in it.
//!
//! The entries may also be pairs of neighbours. That halves what a prefix code loses by spending
//! whole bits, which is much when there are few distinct values.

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

/// The distinct entries of a stream, and where each of its own stands among them.
pub(crate) struct Dictionary<L> {
    /// The values in an entry: 1 or 2.
    pub(crate) arity: usize,
    /// End to end.
    pub(crate) entries: Vec<L>,
    /// How often each occurs.
    pub(crate) counts: Vec<u32>,
    /// For each entry of the stream, its turn among the first arrivals.
    turns: Scratch<u32>,
    /// For each turn, the entry's place.
    places: Vec<u32>,
}

impl<L: Lane> Dictionary<L> {
    /// Of entries of `N` values. A last value that lacks a neighbour is paired with itself.
    pub(crate) fn new<const N: usize>(values: &[L]) -> Self {
        let (mut seen, (whole, rest)) = (Seen::new(), values.as_chunks::<N>());
        let mut turns = Scratch::new(values.len().div_ceil(N));
        for (turn, &entry) in turns.iter_mut().zip(whole) {
            *turn = seen.count(entry);
        }
        if let [last] = *rest {
            turns[whole.len()] = seen.count([last; N]);
        }

        // Counts within half an octave pass as equal. Their entries then rise, and are cheap to store.
        let mut order: Vec<_> = (seen.entries.iter().zip(0..))
            .map(|(&(entry, count), turn)| {
                (Reverse(u64::from(count).pow(2).ilog2()), entry[0].wide(), turn)
            })
            .collect();
        order.sort_unstable();
        let mut places = vec![0; order.len()];
        for (&(_, _, turn), place) in order.iter().zip(0..) {
            places[turn] = place;
        }
        let sorted = order.iter().map(|&(_, _, turn)| seen.entries[turn]);
        let counts = sorted.clone().map(|(_, count)| count).collect();
        Self {
            arity: N,
            entries: sorted.flat_map(|(entry, _)| entry).collect(),
            counts,
            turns,
            places,
        }
    }

    pub(crate) fn forward<P: Lane>(&self) -> Scratch<P> {
        Scratch::collect(self.turns.iter().map(|&turn| P::wrap(self.places[turn as usize].into())))
    }
}

pub(crate) fn inverse<L: Lane, P: Lane, const N: usize>(
    values: &mut [L],
    entries: &[L],
    places: &[P],
) -> Result<(), Mismatch> {
    let (entries, _) = entries.as_chunks::<N>();
    if extremes(places, P::ZERO).1.wide() >= entries.len() as u64 {
        return Err(Mismatch("a place lies past the end of its dictionary"));
    }
    // A mask in place of a check lets the loop be unrolled.
    let mask = entries.len().next_power_of_two() - 1;
    let mut padded = Scratch::new(mask + 1);
    padded[..entries.len()].copy_from_slice(entries);
    let (padded, (whole, rest)) = (&padded[..=mask], values.as_chunks_mut());
    for (entry, place) in whole.iter_mut().zip(places) {
        *entry = padded[place.wide() as usize & mask];
    }
    if let [last] = rest {
        *last = entries[places[whole.len()].wide() as usize][0];
    }
    Ok(())
}

/// The distinct entries in order of arrival, with their counts, behind a hash table.
struct Seen<L, const N: usize> {
    entries: Vec<([L; N], u32)>,
    /// Turns of arrival, or `u32::MAX`. At most an eighth full, so that probes seldom repeat.
    slots: Vec<u32>,
    /// Random, so that no input is slow. The result does not depend on it.
    seed: u64,
}

impl<L: Lane, const N: usize> Seen<L, N> {
    fn new() -> Self {
        Self {
            entries: Vec::new(),
            slots: vec![u32::MAX; 4096],
            seed: RandomState::new().hash_one(0),
        }
    }

    /// The slot that holds `entry`, or the empty one where it belongs.
    #[inline(always)]
    fn slot(&self, entry: [L; N]) -> usize {
        let hash = entry.iter().fold(self.seed, |hash, value| {
            let product = u128::from(hash ^ value.wide()) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ (product as u64).rotate_left(32)
        });
        let mut slot = hash as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.entries.get(self.slots[slot] as usize) {
                Some(&(other, _)) if other != entry => slot += 1,
                _ => return slot,
            }
        }
    }

    /// Counts an entry, and returns its turn.
    #[inline(always)]
    fn count(&mut self, entry: [L; N]) -> u32 {
        let slot = self.slot(entry);
        let turn = self.slots[slot];
        let Some((_, count)) = self.entries.get_mut(turn as usize) else {
            return self.insert(slot, entry);
        };
        *count += 1;
        turn
    }

    #[cold]
    fn insert(&mut self, slot: usize, entry: [L; N]) -> u32 {
        let turn = self.entries.len() as u32;
        self.slots[slot] = turn;
        self.entries.push((entry, 1));
        if self.entries.len() > self.slots.len() / 8 {
            self.slots = vec![u32::MAX; 2 * self.slots.len()];
            for turn in 0..=turn {
                let slot = self.slot(self.entries[turn as usize].0);
                self.slots[slot] = turn;
            }
        }
        turn
    }
}
