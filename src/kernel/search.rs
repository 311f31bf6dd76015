//! Finds each value's bucket, by a binary search that runs on byte planes: one step is a table
//! look-up and a comparison for each byte, whatever the type of the values.

use super::tier::{Bytes, ROW, Table};
use super::{BATCH, BLOCK, Book, Scratch, Tier, vectorised};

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
    /// The first of the 256 likeliest values, and their symbols by their lowest byte. A block that has no others
    /// needs no search.
    window: Option<(u64, Scratch<Table>)>,
}

/// A function for values of so many bytes.
macro_rules! with_bytes {
    ($bytes:expr, $name:ident) => {
        [
            $name::<T, 1>,
            $name::<T, 2>,
            $name::<T, 3>,
            $name::<T, 4>,
            $name::<T, 5>,
            $name::<T, 6>,
            $name::<T, 7>,
            $name::<T, 8>,
        ][$bytes - 1]
    };
}

impl Search {
    /// For so many values.
    pub(super) fn new<T: Tier>(_: T, book: &Book, count: usize) -> Self {
        let intervals = intervals(book);
        let depth = intervals.len().next_power_of_two().ilog2() as usize;
        let last = book.buckets.iter().fold(0, |last, bucket| bucket.last.max(last)) as usize;
        // A step costs about as much as a row does.
        let is_direct = book.bytes == 1
            && (!T::LOOKS_UP_BY_ROWS || last / ROW <= depth + 2 * (intervals.len() / ROW));
        let mut tables = Scratch::<Table>::new(if is_direct { 1 } else { depth * book.bytes + 1 });
        let (symbols, steps) = tables.split_last_mut().expect("there is a table of symbols");
        if is_direct {
            set_directly(symbols, &intervals, 0, last + 1);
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
        let window = (book.bytes > 1 && count > BATCH && !T::LOOKS_UP_BY_ROWS).then(|| {
            let likeliest =
                book.buckets.iter().min_by_key(|own| u32::from(own.length) + own.width());
            let middle = likeliest.map_or(0, |own| own.first.midpoint(own.last));
            // It must not wrap round within the bytes that are compared.
            let latest = (u64::MAX >> (64 - 8 * book.bytes)) - 255;
            let (first, mut table) =
                (middle.saturating_sub(128).min(latest), Scratch::<Table>::new(1));
            set_directly(&mut table[0], &intervals, first, 256);
            table[0].entries.rotate_right(first as usize % 256);
            (first, table)
        });
        Self { tables, is_direct, window }
    }

    /// Finds the symbols of at most a batch of blocks, which are given as `bytes` planes each.
    pub(super) fn find<T: Tier>(
        &mut self,
        tier: T,
        planes: &[Bytes],
        bytes: usize,
        out: &mut [Bytes],
    ) {
        const { assert!(BATCH / BLOCK <= u64::BITS as usize) };

        // The other tiers have no window, and need no code for one.
        if const { !T::LOOKS_UP_BY_ROWS }
            && let Some((first, table)) = &self.window
        {
            let mut missed = with_bytes!(bytes, look_up_near)(tier, *first, &table[0], planes, out);
            // A block on its own takes about three times as long as one of many.
            if 3 * missed.count_ones() as usize <= out.len() {
                while let Some(at) = missed.checked_ilog2().map(|at| at as usize) {
                    self.search(tier, &planes[at * bytes..][..bytes], bytes, &mut out[at..=at]);
                    missed ^= 1 << at;
                }
                return;
            }
            self.window = None;
        }
        self.search(tier, planes, bytes, out);
    }

    fn search<T: Tier>(&self, tier: T, planes: &[Bytes], bytes: usize, out: &mut [Bytes]) {
        let (symbols, steps) = self.tables.split_last().expect("there is a table of symbols");
        if self.is_direct {
            return vectorised!(tier, |tier| for (block, values) in out.iter_mut().zip(planes) {
                *block = tier.bytes(tier.look_up(symbols, tier.load(values)));
            });
        }
        with_bytes!(bytes, descend)(tier, steps, planes, out);
        vectorised!(tier, |tier| for block in out {
            *block = tier.bytes(tier.look_up(symbols, tier.load(block)));
        });
    }
}

/// Lists the symbols of `len` values from `first` on.
fn set_directly(table: &mut Table, intervals: &[(u64, u8)], first: u64, len: usize) {
    table.set(std::iter::repeat_n(intervals[0].1, len));
    let place = |value: u64| value.saturating_sub(first).min(len as u64) as usize;
    let ends = intervals[1..].iter().map(|&(start, _)| place(start)).chain([len]);
    for (&(start, symbol), end) in intervals.iter().zip(ends) {
        table.entries[place(start)..end].fill(symbol);
    }
}

/// Gives each value the symbol for its lowest byte. Returns a bit for each block that has a value outside the
/// 256 from `first` on.
fn look_up_near<T: Tier, const BYTES: usize>(
    tier: T,
    first: u64,
    table: &Table,
    planes: &[Bytes],
    out: &mut [Bytes],
) -> u64 {
    let [lows, highs] = [first, first.wrapping_add(256)].map(u64::to_le_bytes);
    let blocks = out.iter_mut().zip(planes.as_chunks::<BYTES>().0).enumerate();
    vectorised!(tier, move |tier| {
        let (tables, mut missed) = ([*table], 0_u64);
        for (index, (block, planes)) in blocks {
            let (low, mut differs) = (tier.load(&planes[0]), tier.splat(0_u8));
            let has_carried = tier.spread(!tier.at_least(low, lows[0]));
            for byte in 1..BYTES {
                let carry = tier.and(has_carried, tier.splat(highs[byte].wrapping_sub(lows[byte])));
                let expected = tier.add::<u8>(tier.splat(lows[byte]), carry);
                differs = tier.or(differs, tier.sub(tier.load(&planes[byte]), expected));
            }
            *block = tier.bytes(tier.look_up_within(&tables, 256, low)[0]);
            missed |= u64::from(!tier.is_zero(differs)) << index;
        }
        missed
    })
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
        // Each step waits for the one before, so several blocks go side by side: more where each is one register.
        let (len, side) =
            (planes.len().min(paths.len()), if T::MOVES_BYTES_AT_ONCE { 4 } else { 2 });
        for first in (0..len).step_by(side) {
            let (at, mut own) = (|i: usize| (first + i).min(len - 1), [tier.splat(0_u8); 4]);
            let values = [&planes[at(0)], &planes[at(1)], &planes[at(2)], &planes[at(3)]];
            for tables in short {
                for i in 0..side {
                    let mut bounds = [own[i]; BYTES];
                    for byte in 0..BYTES {
                        bounds[byte] = tier.look_up_row(&tables[byte], own[i]);
                    }
                    own[i] = step(tier, own[i], values[i], bounds);
                }
            }
            for i in 0..side {
                paths[at(i)] = tier.bytes(own[i]);
            }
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

#[cfg(test)]
mod tests {
    use crate::kernel::{Book, Bucket, Width, find_symbols, on_every_tier};

    #[test]
    fn values_near_the_likeliest_and_far_from_it_get_their_buckets() {
        let mut rng = fastrand::Rng::with_seed(1);
        let tops = (2..=8).map(|bytes| u64::MAX >> (64 - 8 * bytes));
        for (top, peak) in tops
            .flat_map(|top| [0, 100, top / 3, top / 2, top - 135, top - 7].map(|peak| (top, peak)))
        {
            // An escape around buckets of eight, of which the peak's has the shortest prefix.
            let firsts = (-20..20).filter_map(|step| (peak & !7).checked_add_signed(8 * step));
            let mut buckets = vec![Bucket::around(0, top.count_ones(), 9)];
            buckets.extend(
                firsts
                    .filter(|&first| first < top)
                    .map(|first| Bucket::around(first, 3, 1 + u8::from(first != peak & !7))),
            );
            // At first few values lie outside the window, and then many.
            let values =
                Vec::from_iter((0..8000).map(
                    |at| match rng.u32(..if at < 5000 { 600 } else { 20 }) {
                        0 => (peak ^ 1 << rng.u32(7..64)) & top,
                        1 => peak.wrapping_add_signed(rng.i64(-140..140)) & top,
                        _ => peak.saturating_add_signed(rng.i64(-120..120)).min(top),
                    },
                ));
            let holder = |value: &u64| {
                buckets.iter().rposition(|own| (own.first..=own.last).contains(value))
            };
            let expected = Vec::from_iter(values.iter().map(|value| holder(value).unwrap() as u8));
            let book = Book::without_prefixes(Width::new(8), 0, buckets.clone());
            let found = on_every_tier(|| {
                find_symbols(&book, &values).as_flattened()[..values.len()].to_vec()
            });
            assert!(found == expected, "{peak} of {top}");
        }
    }
}
