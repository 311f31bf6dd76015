//! Finds each value's bucket, by a binary search that runs on byte planes: one step is a table
//! look-up and a comparison for each byte, whatever the type of the values.

use super::tier::{Bytes, Table};
use super::{Book, Tier, vectorised};

/// Flips a byte between unsigned and signed order, since vectors compare signed bytes best.
const BIAS: u8 = 0x80;

/// A codebook's buckets, cut into intervals that do not overlap.
pub(super) struct Search {
    /// For each step, and each byte: the last value of the lower half, by the steps taken so far.
    steps: Vec<Table>,
    /// The symbol of each interval, or where values have one byte, of each value.
    symbols: Table,
}

impl Search {
    pub(super) fn new(book: &Book) -> Self {
        let intervals = intervals(book);
        if book.bytes == 1 {
            // One look-up does it all.
            let len =
                book.buckets.iter().fold(0, |last, bucket| bucket.last.max(last)) as usize + 1;
            let mut symbols = Table { len, ..Table::ZERO };
            let ends = intervals[1..].iter().map(|&(first, _)| first as usize).chain([len]);
            for (&(first, symbol), end) in intervals.iter().zip(ends) {
                symbols.entries[first as usize..end].fill(symbol);
            }
            return Self { steps: Vec::new(), symbols };
        }
        let depth = intervals.len().next_power_of_two().ilog2();
        let mut steps = Vec::with_capacity(depth as usize * book.bytes);
        for step in 0..depth {
            let half = 1 << (depth - step - 1);
            let bound = |path: usize| {
                intervals.get((2 * path + 1) * half).map_or(u64::MAX, |&(first, _)| first - 1)
            };
            steps.extend((0..book.bytes).map(|byte| {
                Table::new((0..1 << step).map(|path| (bound(path) >> (8 * byte)) as u8 ^ BIAS))
            }));
        }
        Self { steps, symbols: Table::new(intervals.iter().map(|&(_, symbol)| symbol)) }
    }

    /// Finds the symbols of blocks that are given as `bytes` planes each.
    pub(super) fn find<T: Tier>(&self, tier: T, planes: &[Bytes], bytes: usize, out: &mut [Bytes]) {
        if bytes == 1 {
            return vectorised!(tier, |tier| for (block, values) in out.iter_mut().zip(planes) {
                *block = tier.bytes(tier.look_up(&self.symbols, tier.load(values)));
            });
        }
        out.fill([0; _]);
        // A step at a time, so that the blocks' long chains of dependent instructions overlap.
        for tables in self.steps.chunks_exact(bytes) {
            match bytes {
                2 => step::<T, 2>(tier, tables, planes, out),
                3 => step::<T, 3>(tier, tables, planes, out),
                4 => step::<T, 4>(tier, tables, planes, out),
                5 => step::<T, 5>(tier, tables, planes, out),
                6 => step::<T, 6>(tier, tables, planes, out),
                7 => step::<T, 7>(tier, tables, planes, out),
                _ => step::<T, 8>(tier, tables, planes, out),
            }
        }
        vectorised!(tier, |tier| {
            for block in out {
                *block = tier.bytes(tier.look_up(&self.symbols, tier.load(block)));
            }
        });
    }
}

fn step<T: Tier, const BYTES: usize>(
    tier: T,
    tables: &[Table],
    planes: &[Bytes],
    paths: &mut [Bytes],
) {
    vectorised!(tier, |tier| {
        let tables = &tables.as_chunks::<BYTES>().0[0];
        for (planes, block) in planes.as_chunks::<BYTES>().0.iter().zip(paths) {
            let path = tier.load(block);
            let bounds = tier.look_up_each(tables, path);
            let mut above = tier.splat(0_u8);
            for byte in 0..BYTES {
                let values = tier.add::<u8>(tier.load(&planes[byte]), tier.splat(BIAS));
                above = tier.exceeds(values, bounds[byte], above);
            }
            *block = tier.bytes(tier.sub(tier.add::<u8>(path, path), above));
        }
    });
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
