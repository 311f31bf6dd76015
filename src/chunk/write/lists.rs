//! A list of a stream's distinct values or pairs, and each one's index in it.

use super::tally::{Distinct, Tally};
use super::{Role, Writer};
use crate::chunk::Kind;
use crate::chunk::limits::index_width;
use crate::kernel::{Buffer, Lane, Scratch, Values, Width, with_lane};

impl Writer<'_, '_> {
    /// As `dictionary`, `ranks` or `pairs`.
    pub(crate) fn list(&mut self, kind: Kind, list: &List) {
        self.entries(kind, list);
        self.stream(Role::Values, list.indices().values());
    }

    pub(super) fn entries(&mut self, kind: Kind, list: &List) {
        self.begin(kind);
        self.size(list.counts.len());
        self.side(Buffer::narrowed(list.width, &list.values).values())
    }
}

/// The distinct entries of a stream, in some order.
pub(crate) struct List {
    pub(crate) width: Width,
    /// End to end.
    pub(crate) values: Vec<u64>,
    /// How often each entry occurs.
    pub(crate) counts: Vec<f32>,
    /// A number for each of the stream's entries, and the index in the list of each number.
    pub(crate) ids: Scratch<u32>,
    pub(crate) index_of: Scratch<u32>,
}

impl List {
    /// Of entries of `arity` values, 1 or 2. They are sorted by the `key` of their first value and their
    /// count, and then by that value, in the order that begins at `origin`.
    pub(crate) fn new(
        values: Values,
        arity: usize,
        origin: u64,
        key: &dyn Fn(u64, u32) -> u64,
    ) -> Self {
        let (tally, width) = (Tally::new(values, arity), values.width);
        let mut index_of = Scratch::<u32>::new(tally.id_limit());
        let Tally { distinct, ids } = tally;
        let sort_key = |(own, at): (&Distinct, u128)| {
            let key = key(own.entry[0], own.count).min(u32::MAX.into());
            u128::from(key) << 96 | u128::from(own.entry[0] ^ origin) << 32 | at
        };
        let mut order: Vec<u128> = distinct.iter().zip(0..).map(sort_key).collect();
        order.sort_unstable();
        let (mut values, mut counts) =
            (Vec::with_capacity(arity * order.len()), Vec::with_capacity(order.len()));
        for (&key, index) in order.iter().zip(0..) {
            let own = distinct[key as u32 as usize];
            index_of[own.id as usize] = index;
            values.extend(own.entry.into_iter().take(arity));
            counts.push(own.count as f32);
        }
        Self { width, values, counts, ids, index_of }
    }

    /// Of each of the stream's entries.
    pub(crate) fn indices(&self) -> Buffer {
        let index_of = &*self.index_of;
        with_lane!(index_width(self.counts.len()), |I| {
            let mut indices = Scratch::<I>::new(self.ids.len());
            let ((outs, last), (ids, rest)) = (indices.as_chunks_mut::<8>(), self.ids.as_chunks::<8>());
            let index = |id: u32| I::wrap(index_of[id as usize].into());
            for (out, ids) in outs.iter_mut().zip(ids) {
                (0..8).for_each(|at| out[at] = index(ids[at]));
            }
            last.iter_mut().zip(rest).for_each(|(out, &id)| *out = index(id));
            indices.into()
        }; 1 u8, 2 u16; u32)
    }

    /// Commonest first. Counts within half an octave pass as equal, so that their entries rise and are
    /// cheap to store.
    pub(crate) fn by_count(values: Values, arity: usize) -> Self {
        Self::new(values, arity, 0, &|_, count| u64::from(count).pow(2).leading_zeros().into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_come_commonest_first_however_they_are_counted() {
        for step in [1, 1 << 40] {
            let values = [5_u64, 9, 9, 7, 9, 9, 7, 6].map(|value| value * step);
            let entries = List::by_count(Values::new(&values), 1);
            assert_eq!(entries.values, [9, 7, 5, 6].map(|value| value * step));
            assert_eq!(entries.indices().values().bytes(), [2, 0, 0, 1, 0, 0, 1, 3]);
        }
        let pairs = List::by_count(Values::new(&[1_u8, 2, 1, 2, 2]), 2);
        assert!(pairs.values == [1, 2, 2, 2] && pairs.indices().values().bytes() == [0, 0, 1]);
    }
}
