//! Counts the distinct entries of a stream, and gives each a number.

use std::hash::{BuildHasher, RandomState};

use crate::kernel::{Lane, Scratch, extremes, vectorised};

/// Entries are counted in an array if it has at most this many cells, and few more than the stream has
/// entries. That fits the second cache.
pub(in crate::chunk) const MAX_CELLS: u64 = 1 << 17;
const CELLS_PER_ENTRY: u64 = 4;

/// A distinct entry of `N` values.
#[derive(Clone, Copy)]
pub(super) struct Distinct<L, const N: usize> {
    pub(super) entry: [L; N],
    pub(super) count: u32,
    pub(super) id: u32,
}

pub(super) struct Tally<L, const N: usize> {
    pub(super) distinct: Vec<Distinct<L, N>>,
    /// The id of each of the stream's entries.
    pub(super) ids: Scratch<u32>,
}

impl<L: Lane, const N: usize> Tally<L, N> {
    /// A last value that lacks a neighbour is paired with itself.
    pub(super) fn new(values: &[L]) -> Self {
        let origin = values[0].plus(L::SIGN);
        let (least, most) = extremes(values, origin);
        let side = most.minus(least).wide().saturating_add(1);
        match side.checked_pow(N as u32) {
            Some(cells) if cells <= MAX_CELLS.min(CELLS_PER_ENTRY * values.len() as u64) => {
                Self::in_array(values, least.plus(origin), side as u32)
            }
            _ => Self::in_hash_table(values),
        }
    }

    /// An entry's id is its cell in a line or a square, of `side` values from `least` on.
    fn in_array(values: &[L], least: L, side: u32) -> Self {
        let cell = |entry: &[L; N]| {
            entry.iter().fold(0, |cell, value| cell * side + value.minus(least).wide() as u32)
        };
        let (mut ids, (whole, rest)) = (Scratch::new(values.len().div_ceil(N)), values.as_chunks());
        vectorised!(|_| ids.iter_mut().zip(whole).for_each(|(id, entry)| *id = cell(entry)));
        if let [last] = *rest {
            ids[whole.len()] = cell(&[last; N]);
        }
        let mut counts = Scratch::<u32>::new(side.pow(N as u32) as usize);
        let counts = &mut *counts;
        counts.fill(0);
        ids.iter().for_each(|&id| counts[id as usize] += 1);
        let distinct = (0..).zip(&*counts).filter(|&(_, &count)| count > 0).map(|(id, &count)| {
            let digits = [id % side, id / side];
            Distinct {
                entry: std::array::from_fn(|i| least.plus(L::wrap(digits[N - 1 - i].into()))),
                count,
                id,
            }
        });
        Self { distinct: distinct.collect(), ids }
    }

    /// Ids count up in the order in which entries first occur.
    fn in_hash_table(values: &[L]) -> Self {
        let (mut table, (whole, rest)) = (HashTable::new(), values.as_chunks());
        let mut ids = Scratch::new(values.len().div_ceil(N));
        for (id, &entry) in ids.iter_mut().zip(whole) {
            *id = table.count(entry);
        }
        if let [last] = *rest {
            ids[whole.len()] = table.count([last; N]);
        }
        Self { distinct: table.distinct, ids }
    }
}

struct HashTable<L, const N: usize> {
    distinct: Vec<Distinct<L, N>>,
    /// Ids, or `u32::MAX`.
    slots: Vec<u32>,
    /// Random, so that no input is slow. The result does not depend on it.
    seed: u64,
}

impl<L: Lane, const N: usize> HashTable<L, N> {
    const FIRST_SLOTS: usize = 4096;

    /// The least slots for each entry, so that probes seldom repeat.
    const SPARSENESS: usize = 8;

    fn new() -> Self {
        let seed = RandomState::new().hash_one(0);
        Self { distinct: Vec::new(), slots: vec![u32::MAX; Self::FIRST_SLOTS], seed }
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
            match self.distinct.get(self.slots[slot] as usize) {
                Some(other) if other.entry != entry => slot += 1,
                _ => return slot,
            }
        }
    }

    /// Counts an entry, and returns its id.
    #[inline(always)]
    fn count(&mut self, entry: [L; N]) -> u32 {
        let slot = self.slot(entry);
        let id = self.slots[slot];
        let Some(seen) = self.distinct.get_mut(id as usize) else {
            return self.insert(slot, entry);
        };
        seen.count += 1;
        id
    }

    #[cold]
    fn insert(&mut self, slot: usize, entry: [L; N]) -> u32 {
        let id = self.distinct.len() as u32;
        self.slots[slot] = id;
        self.distinct.push(Distinct { entry, count: 1, id });
        if self.distinct.len() > self.slots.len() / Self::SPARSENESS {
            self.slots = vec![u32::MAX; 2 * self.slots.len()];
            for id in 0..=id {
                let slot = self.slot(self.distinct[id as usize].entry);
                self.slots[slot] = id;
            }
        }
        id
    }
}
