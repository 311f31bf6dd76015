//! Counts the distinct entries of a stream, and gives each a number.

use std::hash::{BuildHasher, RandomState};

use crate::kernel::{Lane, Scratch, Values, vectorised, with_lane};

/// Entries are counted in an array if it has at most this many cells, and few more than the stream has
/// entries. That fits the second cache.
pub(in crate::chunk) const MAX_CELLS: u64 = 1 << 17;
const CELLS_PER_ENTRY: u64 = 4;

/// The first and the last value of an entry, which has one or two.
type Entry = [u64; 2];

#[derive(Clone, Copy)]
pub(super) struct Distinct {
    pub(super) entry: Entry,
    pub(super) count: u32,
    pub(super) id: u32,
}

pub(super) struct Tally {
    /// In order of id.
    pub(super) distinct: Vec<Distinct>,
    /// The id of each of the stream's entries.
    pub(super) ids: Scratch<u32>,
}

impl Tally {
    /// Of entries of `arity` values. A last value that lacks a neighbour is paired with itself.
    pub(super) fn new(values: Values, arity: usize) -> Self {
        let origin = values.get(0) ^ values.width.sign();
        let (least, most) = values.extremes(origin);
        let side = (most - least).saturating_add(1);
        match side.checked_pow(arity as u32) {
            Some(cells) if cells <= MAX_CELLS.min(CELLS_PER_ENTRY * values.len() as u64) => {
                Self::in_array(values, arity, values.width.plus(least, origin), side as u32)
            }
            _ => Self::in_hash_table(values, arity),
        }
    }

    /// An entry's id is its cell in a line or a square, of `side` values from `least` on.
    fn in_array(values: Values, arity: usize, least: u64, side: u32) -> Self {
        let mut ids = with_lane!(values.width, |L| {
            let (values, least) = (values.typed::<L>().iter(), L::wrap(least));
            vectorised!(|_| Scratch::collect(values.map(|value| value.minus(least).wide() as u32)))
        });
        if arity == 2 {
            let (mut paired, (whole, rest)) =
                (Scratch::new(ids.len().div_ceil(2)), ids.as_chunks());
            vectorised!(|_| paired
                .iter_mut()
                .zip(whole)
                .for_each(|(id, [first, last])| *id = first * side + last));
            if let [last] = rest {
                paired[whole.len()] = last * side + last;
            }
            ids = paired;
        }
        let counts = count(&ids, side.pow(arity as u32) as usize);
        let distinct =
            (0..).zip(&*counts).filter(|&(_, &count)| count > 0).map(|(id, &count): (u32, _)| {
                let entry = if arity == 2 { [id / side, id % side] } else { [id; 2] };
                Distinct { entry: entry.map(|own| values.width.plus(least, own.into())), count, id }
            });
        Self { distinct: distinct.collect(), ids }
    }

    /// Ids count up in the order in which entries first occur.
    fn in_hash_table(values: Values, arity: usize) -> Self {
        let (mut table, values) = (HashTable::new(), values.widened());
        let ids = Scratch::collect(
            values.chunks(arity).map(|entry| table.count([entry[0], entry[entry.len() - 1]])),
        );
        Self { distinct: table.distinct, ids }
    }
}

/// How often each number below `cells` occurs.
fn count(ids: &[u32], cells: usize) -> Scratch<u32> {
    /// Among up to so many cells, the next increment often waits for the last, so four tallies take turns.
    const FEW_CELLS: usize = 2048;

    let stride = if cells <= FEW_CELLS { cells } else { 0 };
    let mut all = Scratch::<u32>::new(cells + 3 * stride);
    let (counts, (fours, rest)) = (&mut *all, ids.as_chunks::<4>());
    counts.fill(0);
    for four in fours {
        (0..4).for_each(|turn| counts[turn * stride + four[turn] as usize] += 1);
    }
    rest.iter().for_each(|&id| counts[id as usize] += 1);
    (0..stride).for_each(|at| {
        counts[at] += counts[stride + at] + counts[2 * stride + at] + counts[3 * stride + at]
    });
    all.truncated(cells)
}

struct HashTable {
    distinct: Vec<Distinct>,
    /// Ids, or `u32::MAX`.
    slots: Vec<u32>,
    /// Random, so that no input is slow. The result does not depend on it.
    seed: u64,
}

impl HashTable {
    const FIRST_SLOTS: usize = 4096;

    /// The least slots for each entry, so that probes seldom repeat.
    const SPARSENESS: usize = 8;

    fn new() -> Self {
        let seed = RandomState::new().hash_one(0);
        Self { distinct: Vec::new(), slots: vec![u32::MAX; Self::FIRST_SLOTS], seed }
    }

    /// The slot that holds `entry`, or the empty one where it belongs.
    #[inline(always)]
    fn slot(&self, entry: Entry) -> usize {
        let hash = u128::from(entry[0] ^ self.seed)
            * u128::from(entry[1] ^ self.seed.rotate_left(32) ^ 0x9e37_79b9_7f4a_7c15);
        let mut slot = ((hash >> 64) as u64 ^ (hash as u64).rotate_left(32)) as usize;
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
    fn count(&mut self, entry: Entry) -> u32 {
        let slot = self.slot(entry);
        let id = self.slots[slot];
        let Some(seen) = self.distinct.get_mut(id as usize) else {
            return self.insert(slot, entry);
        };
        seen.count += 1;
        id
    }

    #[cold]
    fn insert(&mut self, slot: usize, entry: Entry) -> u32 {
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
