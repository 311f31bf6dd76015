//! A codebook as the kernels want it: a prefix tree, and tables indexed by symbol.

use super::offsets::Lookup;
use super::tier::Table;
use super::tree::Tree;
use super::{Lane, Width};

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
    pub(crate) fn width(self) -> u32 {
        (self.last - self.first).checked_add(1).map_or(u64::BITS, u64::ilog2)
    }

    /// Whether its size is a power of two that divides its first value.
    pub(crate) fn is_aligned(self) -> bool {
        self == Self::around(self.first, self.width(), self.length)
    }

    /// The last offset that needs no further bit.
    fn last_short(self) -> u64 {
        let size = u128::from(self.last - self.first) + 1;
        ((2 << self.width()) - size - 1) as u64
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
    pub(super) widths: Table,
    /// How many whole bytes even the narrowest offset has.
    pub(super) full_bytes: usize,
    /// One table for each byte of the buckets' first values, padded to a power of two.
    pub(super) firsts: Vec<Table>,
    /// The same for their last short offsets. Empty if all buckets are aligned, for then a value
    /// is just the bits of its offset beside those of its bucket.
    pub(super) last_shorts: Vec<Table>,
    /// If there are those, a bit for the highest byte of each bucket's last value.
    pub(super) reaches: Table,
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
        if let Some(shift) = shift {
            base = width.minus(base, shift);
            buckets = buckets.into_iter().filter_map(|bucket| bucket.shifted(shift)).collect();
        }
        let byte_length = |number: u64| number.max(1).ilog2() as usize / 8 + 1;
        let bytes = byte_length(buckets.iter().fold(0, |largest, bucket| largest | bucket.last));
        let by_symbol = || tree.buckets.iter().map(|&bucket| buckets[usize::from(bucket)]);
        let planes = |field: fn(Bucket) -> u64| {
            let fields: Vec<u64> = by_symbol().map(field).collect();
            (0..bytes.next_power_of_two())
                .map(|byte| Table::new(fields.iter().map(|field| (field >> (8 * byte)) as u8)))
                .collect()
        };
        let (last_shorts, reaches) = match shift {
            Some(_) => (Vec::new(), Table::ZERO),
            None => (
                planes(Bucket::last_short),
                Table::new(by_symbol().map(|bucket| 1 << (byte_length(bucket.last) - 1))),
            ),
        };
        // An empty table is the quickest to look up.
        let widths = match buckets.iter().all(|bucket| bucket.first == bucket.last) {
            true => Table::ZERO,
            false => Table::new(by_symbol().map(|bucket| bucket.width() as u8)),
        };
        Self {
            width,
            base,
            bytes,
            widths,
            full_bytes: by_symbol().map(Bucket::width).min().unwrap_or(0) as usize / 8,
            firsts: planes(|bucket| bucket.first),
            last_shorts,
            reaches,
            tree,
            buckets,
        }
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
        self.widths.entries[usize::from(symbol)].into()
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
        let Self { firsts, widths, full_bytes, .. } = self;
        Lookup { base: self.base(), planes: firsts, widths, full_bytes: *full_bytes }
    }
}

/// What to add to all values so that every bucket is aligned, as 1 does for Elias gamma.
fn aligning_shift(buckets: &[Bucket], max: u64) -> Option<u64> {
    let widest = buckets.iter().max_by_key(|bucket| bucket.last - bucket.first)?;
    let shift = widest.first.wrapping_neg() & (widest.last - widest.first);
    let fits = |bucket: Bucket| bucket.is_aligned() && bucket.last <= max;
    buckets.iter().all(|bucket| bucket.shifted(shift).is_some_and(fits)).then_some(shift)
}
