//! Counts the distinct entries of a stream, and gives each a number.

use std::hash::{BuildHasher, RandomState};

use crate::kernel::{
    Lane, Scratch, Values, count_each, positions_other_than, vectorised, with_lane,
};

/// Entries are counted in an array if it has at most this many cells, and few more than the stream has
/// entries. That fits the second cache.
const MAX_CELLS: u64 = 1 << 17;
const CELLS_PER_ENTRY: u64 = 4;

/// The entries that are widened at a time, to be hashed.
const BATCH: usize = 2048;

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
            _ if arity == 1 => Self::in_hash_table::<1>(values),
            _ => Self::in_hash_table::<2>(values),
        }
    }

    /// All ids are less than this.
    pub(super) fn id_limit(&self) -> usize {
        self.distinct.last().map_or(0, |last| last.id as usize + 1)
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
        let counts = count_each(&ids, side.pow(arity as u32) as usize);
        let distinct = |&id: &u32| {
            let entry = if arity == 2 { [id / side, id % side] } else { [id; 2] };
            let entry = entry.map(|own| values.width.plus(least, own.into()));
            Distinct { entry, count: counts[id as usize], id }
        };
        Self { distinct: positions_other_than(&counts, 0).iter().map(distinct).collect(), ids }
    }

    /// Ids count up in the order in which entries first occur.
    fn in_hash_table<const ARITY: usize>(values: Values) -> Self {
        let mut table = HashTable::<ARITY>::new();
        let mut ids = Scratch::new(values.len().div_ceil(ARITY));
        for (ids, start) in ids.chunks_mut(BATCH).zip((0..).step_by(BATCH * ARITY)) {
            let batch = values.part(start..values.len().min(start + BATCH * ARITY)).widened();
            let ((entries, rest), mut done) = (batch.as_chunks(), 0);
            while done < entries.len() {
                done += table.look_up(&entries[done..], &mut ids[done..]);
                if let Some(&entry) = entries.get(done) {
                    (ids[done], done) = (table.id(entry), done + 1);
                }
            }
            if let [last] = *rest {
                ids[done] = table.id([last; ARITY]);
            }
        }
        let counts = count_each(&ids, table.entries.len());
        let distinct = (0..).zip(table.entries).zip(&*counts);
        let distinct = distinct.map(|((id, entry), &count)| Distinct {
            entry: [entry[0], entry[ARITY - 1]],
            count,
            id,
        });
        Self { distinct: distinct.collect(), ids }
    }
}

struct HashTable<const ARITY: usize> {
    /// In order of id.
    entries: Vec<[u64; ARITY]>,
    /// Ids, or `u32::MAX`.
    slots: Vec<u32>,
    /// Random, so that no input is slow. The result does not depend on it.
    seed: u64,
}

impl<const ARITY: usize> HashTable<ARITY> {
    const FIRST_SLOTS: usize = 4096;

    /// The least slots for each entry, so that probes seldom repeat.
    const SPARSENESS: usize = 8;

    fn new() -> Self {
        let seed = RandomState::new().hash_one(0);
        Self { entries: Vec::new(), slots: vec![u32::MAX; Self::FIRST_SLOTS], seed }
    }

    /// The slot that holds `entry`, or the empty one where it belongs.
    #[inline(always)]
    fn slot(&self, entry: [u64; ARITY]) -> usize {
        let mut slot = entry.iter().fold(self.seed, |hash, value| {
            let product = u128::from(hash ^ value) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ (product as u64).rotate_left(32)
        }) as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.entries.get(self.slots[slot] as usize) {
                Some(other) if *other != entry => slot += 1,
                _ => return slot,
            }
        }
    }

    /// Gives the entries their ids, up to the first that is new. Returns how many it gave.
    #[inline(never)]
    fn look_up(&self, entries: &[[u64; ARITY]], ids: &mut [u32]) -> usize {
        let is_new = |(&entry, id): (_, &mut u32)| {
            *id = self.slots[self.slot(entry)];
            *id as usize >= self.entries.len()
        };
        entries.iter().zip(ids).position(is_new).unwrap_or(entries.len())
    }

    /// That of an entry, which is added if it is new.
    fn id(&mut self, entry: [u64; ARITY]) -> u32 {
        let slot = self.slot(entry);
        if self.slots[slot] == u32::MAX {
            self.slots[slot] = self.entries.len() as u32;
            self.entries.push(entry);
        }
        let id = self.slots[slot];
        if self.entries.len() > self.slots.len() / Self::SPARSENESS {
            // A small table grows by more, to be filled less often.
            self.slots =
                vec![u32::MAX; (4 * self.slots.len()).min(1 << 16).max(2 * self.slots.len())];
            for id in 0..self.entries.len() {
                let slot = self.slot(self.entries[id]);
                self.slots[slot] = id as u32;
            }
        }
        id
    }
}
