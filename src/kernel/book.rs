//! A codebook as the kernels want it: a prefix tree, and tables indexed by symbol.

use super::offsets::{Lookup, Widths};
use super::tier::Table;
use super::tree::Tree;
use super::{Lane, Scratch, Width, vectorised};

/// The most buckets in a codebook, since a symbol is one byte.
pub(crate) const MAX_BUCKETS: usize = 256;

/// A range of values that share a prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bucket {
    /// Its first value, counted from the codebook's base.
    pub(crate) first: u64,
    /// Its last value, likewise.
    pub(crate) last: u64,
    /// The length of its prefix.
    pub(crate) length: u8,
}

impl Bucket {
    /// The bucket of `2^width` values that holds `value` and starts at a multiple of its size.
    pub(crate) fn around(value: u64, width: u32, length: u8) -> Self {
        let low = u64::MAX.unbounded_shr(u64::BITS - width);
        Self { first: value & !low, last: value | low, length }
    }

    /// The bits of a short offset: the size's logarithm, rounded down.
    #[inline(always)]
    pub(crate) fn width(self) -> u32 {
        (self.last - self.first).checked_add(1).map_or(u64::BITS, u64::ilog2)
    }

    /// Whether its size is a power of two that divides its first value.
    pub(crate) fn is_aligned(self) -> bool {
        let low = self.last - self.first;
        low & (low.wrapping_add(1) | self.first) == 0
    }

    /// The last offset that needs no further bit.
    #[inline(always)]
    pub(super) fn last_short(self) -> u64 {
        // Twice the largest power of two within the size, less the size, less one.
        2_u64.unbounded_shl(self.width()).wrapping_sub(self.last - self.first).wrapping_sub(2)
    }

    fn shifted(self, by: u64) -> Option<Self> {
        Some(Self { last: self.last.checked_add(by)?, first: self.first + by, ..self })
    }
}

/// A codebook for a stream of some width.
pub(crate) struct Book {
    width: Width,
    base: u64,
    pub(super) buckets: Vec<Bucket>,
    pub(super) tree: Tree,
    /// How many bytes the largest value has, once the base is taken off.
    pub(super) bytes: usize,
    /// The fewest and the most bits of a short offset.
    narrowest: u8,
    pub(super) widest: u8,
    /// Whether all buckets are aligned. A value is then just the bits of its offset beside those of
    /// its bucket.
    pub(super) is_aligned: bool,
    /// Whether they all have one size, which is no power of two.
    pub(super) has_equal_buckets: bool,
    /// The widths and the firsts. Unless the buckets are aligned, the last shorts and the reaches follow.
    tables: Scratch<Table>,
}

impl Book {
    /// From 1 to [`MAX_BUCKETS`] buckets that end within the range of the width.
    ///
    /// For encoding, they must be in order of first value, and make at most 256 intervals. A bucket
    /// may lie inside an earlier one, and then it wins.
    pub(crate) fn new(width: Width, base: u64, buckets: Vec<Bucket>) -> Self {
        let tree = Tree::new(buckets.iter().map(|bucket| bucket.length));
        Self::with_tree(width, base, buckets, tree)
    }

    /// A book whose symbols are coded by other means. Each is its bucket's index.
    pub(crate) fn without_prefixes(width: Width, base: u64, buckets: Vec<Bucket>) -> Self {
        let tree = Tree::unused(buckets.len());
        Self::with_tree(width, base, buckets, tree)
    }

    fn with_tree(width: Width, mut base: u64, mut buckets: Vec<Bucket>, tree: Tree) -> Self {
        let shift = aligning_shift(&buckets, width.max());
        if let Some(shift @ 1..) = shift {
            base = width.minus(base, shift);
            buckets = buckets.into_iter().filter_map(|bucket| bucket.shifted(shift)).collect();
        }
        let byte_length = |number: u64| number.max(1).ilog2() as usize / 8 + 1;
        let bytes = byte_length(buckets.iter().fold(0, |largest, bucket| largest | bucket.last));
        let (is_aligned, planes) = (shift.is_some(), bytes.next_power_of_two());
        let mut tables = Scratch::<Table>::new((1 + planes) * if is_aligned { 1 } else { 2 });
        let all = &mut *tables;
        vectorised!(|_| {
            for table in &mut *all {
                (table.entries, table.len) = ([0; _], buckets.len());
            }
            let (widths, rest) = all.split_at_mut(1);
            let (firsts, uneven) = rest.split_at_mut(planes);
            for (symbol, &bucket) in tree.buckets.iter().enumerate().take(MAX_BUCKETS) {
                let bucket = buckets[usize::from(bucket)];
                widths[0].entries[symbol] = bucket.width() as u8;
                spread(bucket.first, firsts, symbol);
                if let [last_shorts @ .., reaches] = uneven {
                    spread(bucket.last_short(), last_shorts, symbol);
                    reaches.entries[symbol] = 1 << (byte_length(bucket.last) - 1);
                }
            }
        });
        let widths = all[0].entries[..buckets.len()].iter();
        let (narrowest, widest) =
            widths.fold((u8::MAX, 0), |(least, most), &width| (width.min(least), width.max(most)));
        let low = buckets[0].last - buckets[0].first;
        let has_equal_buckets = low & low.wrapping_add(1) != 0
            && buckets.iter().all(|bucket| bucket.last - bucket.first == low);
        Self {
            width,
            base,
            buckets,
            tree,
            bytes,
            narrowest,
            widest,
            is_aligned,
            has_equal_buckets,
            tables,
        }
    }

    /// What the symbols read from the stream.
    pub(super) fn offsets(&self) -> Widths<'_> {
        let (bytes, full_bytes) = (self.widest.div_ceil(8).into(), (self.narrowest / 8).into());
        Widths { table: self.widths(), bytes, full_bytes }
    }

    /// The bits of each symbol's short offsets.
    #[inline(always)]
    pub(super) fn widths(&self) -> &Table {
        &self.tables[0]
    }

    /// One table for each byte of the buckets' first values, padded to a power of two.
    pub(super) fn firsts(&self) -> &[Table] {
        &self.tables[1..=self.bytes.next_power_of_two()]
    }

    /// The same for their last short offsets, unless they are aligned.
    pub(super) fn last_shorts(&self) -> &[Table] {
        &self.tables[self.tables.len() / 2..self.tables.len() - 1]
    }

    /// Unless the buckets are aligned, a bit for the highest byte of each one's last value.
    #[inline(always)]
    pub(super) fn reaches(&self) -> &Table {
        &self.tables[self.tables.len() - 1]
    }

    /// The same code, for values that are larger by `offset`.
    pub(crate) fn with_offset(self, offset: u64) -> Self {
        Self { base: self.width.plus(self.base, offset), ..self }
    }

    /// The buckets' count.
    pub(crate) fn len(&self) -> usize {
        self.buckets.len()
    }

    /// The offset bits of a symbol, if the buckets are aligned.
    pub(crate) fn width(&self, symbol: u8) -> u32 {
        self.widths().entries[usize::from(symbol)].into()
    }

    /// Gives the bits in a value's codeword: its prefix as the tree has it, and its offset.
    pub(crate) fn word_lengths(&self) -> impl Fn(u64) -> u32 {
        let depths = self.tree.depths();
        move |value| {
            let value = self.width.minus(value, self.base);
            let holds = |bucket: &Bucket| (bucket.first..=bucket.last).contains(&value);
            self.buckets.iter().rposition(holds).map_or(0, |index| {
                let bucket = self.buckets[index];
                let is_long = value - bucket.first > bucket.last_short();
                depths[index] + bucket.width() + u32::from(is_long)
            })
        }
    }

    pub(super) fn base<L: Lane>(&self) -> L {
        L::wrap(self.base)
    }

    /// What the symbols stand for, if the buckets are aligned.
    pub(super) fn lookup<L: Lane>(&self) -> Lookup<'_, L> {
        Lookup { base: self.base(), firsts: self.firsts(), widths: self.offsets() }
    }
}

/// Makes a number's bytes a symbol's entries, one in each table.
#[inline(always)]
fn spread(number: u64, tables: &mut [Table], symbol: usize) {
    for (table, byte) in tables.iter_mut().zip(number.to_le_bytes()) {
        table.entries[symbol] = byte;
    }
}

/// What to add to all values so that every bucket is aligned, as 1 does for Elias gamma.
fn aligning_shift(buckets: &[Bucket], max: u64) -> Option<u64> {
    let widest = buckets.iter().max_by_key(|bucket| bucket.last - bucket.first)?;
    let shift = widest.first.wrapping_neg() & (widest.last - widest.first);
    let fits = |bucket: Bucket| bucket.is_aligned() && bucket.last <= max;
    buckets.iter().all(|bucket| bucket.shifted(shift).is_some_and(fits)).then_some(shift)
}
