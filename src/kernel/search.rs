//! Finds each value's bucket, by a binary search that runs on byte planes: one step is a table
//! look-up and a comparison for each byte, whatever the type of the values.

use super::tier::{Bytes, ROW, Table};
use super::{Book, Scratch, Tier, vectorised};

/// Flips a byte between unsigned and signed order, since vectors compare signed bytes best.
const BIAS: u8 = 0x80;

/// The steps whose tables have at most a row.
const SHORT_STEPS: usize = ROW.ilog2() as usize + 1;

/// A codebook's buckets, cut into intervals that do not overlap.
pub(super) struct Search {
    /// For each step, and each byte: the last value of the lower half, by the steps taken so far.
    /// Then the symbol of each interval, or if the search is direct, of each value.
    tables: Scratch<Table>,
    /// Whether values have one byte, and one look-up does it all.
    is_direct: bool,
}

impl Search {
    pub(super) fn new<T: Tier>(_: T, book: &Book) -> Self {
        let intervals = intervals(book);
        let depth = intervals.len().next_power_of_two().ilog2() as usize;
        let last = book.buckets.iter().fold(0, |last, bucket| bucket.last.max(last)) as usize;
        // A step costs about as much as a row does.
        let is_direct = book.bytes == 1
            && (!T::LOOKS_UP_BY_ROWS || last / ROW <= depth + 2 * (intervals.len() / ROW));
        let mut tables = Scratch::<Table>::new(if is_direct { 1 } else { depth * book.bytes + 1 });
        let (symbols, steps) = tables.split_last_mut().expect("there is a table of symbols");
        if is_direct {
            symbols.set(std::iter::repeat_n(0, last + 1));
            let ends = intervals[1..].iter().map(|&(first, _)| first as usize).chain([last + 1]);
            for (&(first, symbol), end) in intervals.iter().zip(ends) {
                symbols.entries[first as usize..end].fill(symbol);
            }
        } else {
            symbols.set(intervals.iter().map(|&(_, symbol)| symbol));
        }
        for (step, tables) in steps.chunks_mut(book.bytes).enumerate() {
            let half = 1 << (depth - step - 1);
            let bound = |path: usize| {
                intervals.get((2 * path + 1) * half).map_or(u64::MAX, |&(first, _)| first - 1)
            };
            for (byte, table) in tables.iter_mut().enumerate() {
                table.set((0..1 << step).map(|path| (bound(path) >> (8 * byte)) as u8 ^ BIAS));
            }
        }
        Self { tables, is_direct }
    }

    /// Finds the symbols of blocks that are given as `bytes` planes each.
    pub(super) fn find<T: Tier>(&self, tier: T, planes: &[Bytes], bytes: usize, out: &mut [Bytes]) {
        let (symbols, steps) = self.tables.split_last().expect("there is a table of symbols");
        if self.is_direct {
            return vectorised!(tier, |tier| for (block, values) in out.iter_mut().zip(planes) {
                *block = tier.bytes(tier.look_up(symbols, tier.load(values)));
            });
        }
        match bytes {
            1 => descend::<T, 1>(tier, steps, planes, out),
            2 => descend::<T, 2>(tier, steps, planes, out),
            3 => descend::<T, 3>(tier, steps, planes, out),
            4 => descend::<T, 4>(tier, steps, planes, out),
            5 => descend::<T, 5>(tier, steps, planes, out),
            6 => descend::<T, 6>(tier, steps, planes, out),
            7 => descend::<T, 7>(tier, steps, planes, out),
            _ => descend::<T, 8>(tier, steps, planes, out),
        }
        vectorised!(tier, |tier| for block in out {
            *block = tier.bytes(tier.look_up(symbols, tier.load(block)));
        });
    }
}

/// Finds each value's interval.
fn descend<T: Tier, const BYTES: usize>(
    tier: T,
    steps: &[Table],
    planes: &[Bytes],
    paths: &mut [Bytes],
) {
    let (steps, planes) = (steps.as_chunks::<BYTES>().0, planes.as_chunks::<BYTES>().0);
    let (short, long) = steps.split_at(SHORT_STEPS.min(steps.len()));
    vectorised!(tier, move |tier| {
        // Two blocks at a time, since each step waits for the one before.
        let len = planes.len().min(paths.len());
        for first in (0..len).step_by(2) {
            let (pair, mut own) = ([first, (first + 1).min(len - 1)], [tier.splat(0_u8); 2]);
            let values = [&planes[pair[0]], &planes[pair[1]]];
            for tables in short {
                for i in 0..2 {
                    let mut bounds = [own[i]; BYTES];
                    for byte in 0..BYTES {
                        bounds[byte] = tier.look_up_row(&tables[byte], own[i]);
                    }
                    own[i] = step(tier, own[i], values[i], bounds);
                }
            }
            (paths[pair[0]], paths[pair[1]]) = (tier.bytes(own[0]), tier.bytes(own[1]));
        }
        // The chains of these steps are longer still, so each goes through all blocks.
        for tables in long {
            for (planes, block) in planes.iter().zip(&mut *paths) {
                let path = tier.load(block);
                *block = tier.bytes(step(tier, path, planes, tier.look_up_each(tables, path)));
            }
        }
    });
}

/// Adds a bit to each path: whether its value is above its bound.
#[inline(always)]
fn step<T: Tier, const BYTES: usize>(
    tier: T,
    path: T::Block,
    planes: &[Bytes; BYTES],
    bounds: [T::Block; BYTES],
) -> T::Block {
    let mut above = tier.splat(0_u8);
    for byte in 0..BYTES {
        let values = tier.add::<u8>(tier.load(&planes[byte]), tier.splat(BIAS));
        above = tier.exceeds(values, bounds[byte], above);
    }
    tier.sub(tier.add::<u8>(path, path), above)
}

/// The first value and the symbol of each interval. A gap between buckets joins the interval before.
fn intervals(book: &Book) -> Vec<(u64, u8)> {
    let mut symbols = [0; 256];
    for (&bucket, symbol) in book.tree.buckets.iter().zip(0..=u8::MAX) {
        symbols[usize::from(bucket)] = symbol;
    }
    let mut intervals: Vec<(u64, u8)> = Vec::with_capacity(2 * book.buckets.len());
    let mut begin = |first: u64, symbol: u8| {
        intervals.pop_if(|(before, _)| *before == first);
        intervals.push((first, symbol));
    };
    // The last values and symbols of the buckets that are open, outermost first.
    let mut open: Vec<(u64, u8)> = Vec::new();
    for next in book.buckets.iter().zip(symbols).map(Some).chain([None]) {
        while let Some((last, _)) =
            open.pop_if(|(last, _)| next.is_none_or(|(b, _)| *last < b.first))
        {
            if let Some(&(_, outer)) = open.last().filter(|&&(end, _)| end > last) {
                begin(last + 1, outer);
            }
        }
        if let Some((bucket, symbol)) = next {
            begin(bucket.first, symbol);
            open.push((bucket.last, symbol));
        }
    }
    intervals
}
