//! A canonical prefix code for up to 256 buckets. A word is a prefix, and then an offset in the bucket.

use std::fmt::{self, Debug};

use super::bits::{BlockReader, FIELD_BITS, Pen, low};
use super::book::ModelBucket;
use crate::plain::rarely;

/// The most bits of a prefix. A symbol that the samples lack then costs the others 2^-15 of the code space.
pub(super) const MAX_LENGTH: u8 = 15;

/// Prefixes of up to this many bits are found at one look-up, in a table of 4 KiB.
const TABLE_BITS: u32 = 11;

/// The word that some [`TABLE_BITS`] bits begin.
#[derive(Clone, Copy)]
struct TableWord {
    total: u8,
    symbol: u8,
}

impl TableWord {
    /// Stands for the prefixes that are too long for the table.
    const LONG: Self = Self { total: u8::MAX, symbol: 0 };
}

/// A complete code. It is shown as the lengths of its prefixes.
#[derive(Clone)]
pub(super) struct Prefixes {
    /// For each symbol: the bits of its prefix, and of its whole words.
    lengths: [u8; 256],
    pub(super) totals: [u8; 256],
    /// The first value of its bucket.
    firsts: [u64; 256],
    /// Its prefix, less that value shifted past the prefix. Adding a value so shifted gives its word.
    biases: [u64; 256],
    table: [TableWord; 1 << TABLE_BITS],
    /// The symbols in the order of their prefixes, and where each prefix lies among those of [`MAX_LENGTH`] bits.
    sorted: Vec<(u16, u8)>,
}

impl Prefixes {
    /// From the length of each bucket's prefix, unless they leave code space unused or overfill it.
    pub(super) fn new(lengths: &[u8], buckets: &[ModelBucket]) -> Option<Self> {
        let mut code = Self {
            lengths: [0; 256],
            totals: [0; 256],
            firsts: [0; 256],
            biases: [0; 256],
            table: [TableWord::LONG; 1 << TABLE_BITS],
            sorted: Vec::new(),
        };
        let (mut order, mut start) = (Vec::from_iter(0..lengths.len()), 0_u32);
        order.sort_by_key(|&at| lengths[at]);
        for at in order {
            let (length, ModelBucket { first, width }) = (lengths[at], buckets[at]);
            let (symbol, total) = (at as u8, length + width);
            let prefix = (start as u16).reverse_bits() >> (16 - MAX_LENGTH);
            (code.lengths[at], code.totals[at], code.firsts[at]) = (length, total, first);
            code.biases[at] = u64::from(prefix).wrapping_sub(first << length);
            if u32::from(length) <= TABLE_BITS {
                let entries = code.table.iter_mut().skip(prefix.into()).step_by(1 << length);
                entries.for_each(|entry| *entry = TableWord { total, symbol });
            }
            code.sorted.push((start as u16, symbol));
            start += 1 << (MAX_LENGTH - length);
        }
        (start == 1 << MAX_LENGTH).then_some(code)
    }

    /// The length of each symbol's prefix.
    #[inline(always)]
    pub(super) fn lengths(&self) -> &[u8] {
        &self.lengths[..self.sorted.len()]
    }

    /// The first `len` bits of a value's word, for a `len` under 64.
    #[inline(always)]
    fn word(&self, value: u64, symbol: u8, len: u32) -> u64 {
        let at = usize::from(symbol);
        low((value << (self.lengths[at] % 64)).wrapping_add(self.biases[at]), len)
    }

    /// Writes a value that lies in the symbol's bucket.
    #[inline(always)]
    pub(super) fn put(&self, value: u64, symbol: u8, pen: &mut Pen) {
        let at = usize::from(symbol);
        let (length, total) = (self.lengths[at].into(), self.totals[at].into());
        if total <= FIELD_BITS {
            pen.put(self.word(value, symbol, total), total);
        } else {
            pen.put(self.word(value, symbol, length), length);
            pen.put_wide(value.wrapping_sub(self.firsts[at]), total - length);
        }
    }

    /// Writes `N` words at a store, where they fit.
    #[inline(always)]
    pub(super) fn put_all<const N: usize>(&self, values: &[u64], symbols: &[u8], pen: &mut Pen) {
        let mut done = 0;
        while done < values.len() {
            let rest = values[done..].as_chunks::<N>().0.iter();
            for (values, symbols) in rest.zip(symbols[done..].as_chunks::<N>().0) {
                let totals = symbols.map(|symbol| u32::from(self.totals[usize::from(symbol)]));
                let count: u32 = totals.iter().sum();
                if count > FIELD_BITS {
                    break;
                }
                let mut bits = 0;
                for at in (0..N).rev() {
                    bits = bits << totals[at] | self.word(values[at], symbols[at], totals[at]);
                }
                pen.put(bits, count);
                done += N;
            }
            for (&value, &symbol) in values[done..].iter().zip(&symbols[done..]).take(N) {
                self.put(value, symbol, pen);
                done += 1;
            }
        }
    }

    /// Reads a value.
    #[inline(always)]
    pub(super) fn take(&self, reader: &mut BlockReader) -> u64 {
        let bits = reader.peek();
        let entry = self.table[low(bits, TABLE_BITS) as usize];
        let symbol =
            if entry.total == TableWord::LONG.total { self.search(bits) } else { entry.symbol };
        let (length, total) = (self.lengths[usize::from(symbol)], self.totals[usize::from(symbol)]);
        reader.skip(length.into());
        self.firsts[usize::from(symbol)].wrapping_add(reader.take((total - length).into()))
    }

    /// The same, given the reader's next [`TABLE_BITS`] bits or more, which it keeps up to date.
    ///
    /// Each word waits for the length of the one before. To keep that wait short, a prefix is looked
    /// up in what is left of the bits that were loaded for the last word, while its own are loaded.
    #[inline(always)]
    pub(super) fn take_next(&self, reader: &mut BlockReader, ahead: &mut u64) -> u64 {
        let entry = &self.table[low(*ahead, TABLE_BITS) as usize];
        let (total, at) = (u32::from(entry.total), usize::from(entry.symbol));
        if total > FIELD_BITS - TABLE_BITS {
            rarely();
            let value = self.take(reader);
            *ahead = reader.peek();
            return value;
        }
        let bits = reader.peek();
        *ahead = bits >> total;
        reader.skip(total);
        self.firsts[at].wrapping_add(low(bits, total) >> (self.lengths[at] % 64))
    }

    #[inline(always)]
    fn search(&self, bits: u64) -> u8 {
        let place = (bits as u16).reverse_bits() >> (16 - MAX_LENGTH);
        self.sorted[self.sorted.partition_point(|&(start, _)| start <= place) - 1].1
    }
}

impl Debug for Prefixes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.lengths())
    }
}
