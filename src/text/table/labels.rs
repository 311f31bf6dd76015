//! Numbers the distinct cells of a column, in the order in which they first occur.

use super::cells::{Cells, Selection};
use super::{first_bytes, load, scatter};

/// A cell that is not found within this many slots becomes a new entry. Entries need not be distinct,
/// so cells that were made to collide cost bytes, and no time.
const MAX_PROBES: usize = 32;

/// A cell of up to this length is told from others by its key alone.
const KEY_BYTES: usize = 16;

pub(super) struct Labels {
    /// The number of each row's entry.
    pub(super) words: Vec<u64>,
    pub(super) entries: Selection,
}

#[derive(Clone, Copy)]
struct Key {
    head: u64,
    /// The second word of a short cell, or a hash of the rest of a long one.
    rest: u64,
    length: u32,
}

impl Key {
    #[inline(always)]
    fn of(text: &[u8], start: usize, end: usize) -> Self {
        let length = end - start;
        let head = load(text, start) & first_bytes(length);
        let rest = if length <= KEY_BYTES {
            load(text, start + 8) & first_bytes(length.saturating_sub(8))
        } else {
            let words = (start + 8..end - 8).step_by(8).map(|at| load(text, at));
            words.fold(load(text, end - 8), |hash, word| scatter(hash).rotate_left(29) ^ word)
        };
        Self { head, rest, length: length as u32 }
    }

    #[inline(always)]
    fn is(self, other: Self) -> bool {
        (self.head ^ other.head) | (self.rest ^ other.rest) | u64::from(self.length ^ other.length)
            == 0
    }

    #[inline(always)]
    fn slot(self, slots: usize) -> usize {
        let hash = scatter(self.head ^ scatter(self.rest).rotate_left(29));
        (hash >> (64 - slots.trailing_zeros())) as usize
    }
}

struct Entry {
    key: Key,
    row: u32,
}

impl Labels {
    pub(super) fn new(cells: Cells) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        // Each slot is empty, or holds 1 more than the number of an entry.
        let mut slots = vec![0_u32; 1 << 10];
        let mut words = Vec::with_capacity(cells.len());
        for (row, range) in cells.ranges().enumerate() {
            let key = Key::of(cells.text, range.start, range.end);
            let is_this = |entry: &Entry| {
                entry.key.is(key)
                    && (range.len() <= KEY_BYTES
                        || cells.text[cells.range(entry.row as usize)] == cells.text[range.clone()])
            };
            let slot = probe(&slots, key, |number| is_this(&entries[number]));
            if let Some(number) = slot.and_then(|slot| slots[slot].checked_sub(1)) {
                words.push(number.into());
                continue;
            }
            words.push(entries.len() as u64);
            entries.push(Entry { key, row: row as u32 });
            if let Some(slot) = slot {
                slots[slot] = entries.len() as u32;
            }
            // A table this empty seldom needs a second probe, which would be mispredicted.
            if 4 * entries.len() > slots.len() {
                slots = vec![0; 4 * slots.len()];
                for (entry, number) in entries.iter().zip(1..) {
                    probe(&slots, entry.key, |_| false)
                        .into_iter()
                        .for_each(|at| slots[at] = number);
                }
            }
        }
        Self {
            words,
            entries: Selection::of(cells, entries.iter().map(|entry| entry.row as usize)),
        }
    }
}

/// The first slot for a key that is empty, or whose entry is wanted.
#[inline(always)]
fn probe(slots: &[u32], key: Key, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
    let mut slot = key.slot(slots.len());
    for _ in 0..MAX_PROBES {
        if slots[slot] == 0 || is_wanted(slots[slot] as usize - 1) {
            return Some(slot);
        }
        slot = (slot + 1) & (slots.len() - 1);
    }
    None
}
