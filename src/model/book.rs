//! A codebook: one list of buckets, and a few prefix codes for them.
//!
//! Each list of values names the code that suits it best, so quiet and loud passages, or dense and
//! sparse sorted lists, each get their own. A list that none suits is packed at one width.

use std::array::from_fn;
use std::fmt::{self, Debug};

use super::GROUP;
use super::bits::{BURST, BlockReader, BlockWriter, FIELD_BITS};
use super::finder::BucketFinder;
use super::prefixes::{MAX_LENGTH, Prefixes};
use crate::kernel::{Width, vectorised};

/// The most codes. With packing, their prices fill one vector.
pub(super) const MAX_CODES: usize = 15;

/// The bits that give the width of a packed list.
const WIDTH_BITS: u32 = 7;

/// From this many words on, a list says where its second half begins, so that both strands are
/// decoded side by side. That takes 11 to 13 bits, and nearly halves the time.
const LEAST_STRANDED: usize = 64;

/// The 2^`width` values from `first` on. They may wrap past the top.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ModelBucket {
    pub(super) first: u64,
    pub(super) width: u8,
}

impl ModelBucket {
    /// The one that holds every value.
    pub(super) fn escape(width: Width) -> Self {
        Self { first: 0, width: width.bits() as u8 }
    }

    pub(super) fn last(self) -> u64 {
        self.first.wrapping_add(u64::MAX.unbounded_shr(u64::BITS - u32::from(self.width)))
    }

    pub(super) fn holds(self, value: u64, width: Width) -> bool {
        width.minus(value, self.first).unbounded_shr(self.width.into()) == 0
    }
}

/// The bits of some words in each code, with room for one more price.
type CodePrices = [u16; MAX_CODES + 1];

#[derive(Clone)]
pub(super) struct ModelBook {
    width: Width,
    /// The first is the escape.
    pub(super) buckets: Vec<ModelBucket>,
    pub(super) codes: Vec<Prefixes>,
    /// Its values number the codes. There is one more if lists may be packed.
    pub(super) selector: Box<Prefixes>,
    pub(super) finder: Box<BucketFinder>,
    /// For each bucket, the bits of one word.
    totals: Box<[CodePrices; 256]>,
}

/// The shortest way to write a list.
#[derive(Clone, Copy)]
pub(super) struct ListCoding {
    /// The selector's value.
    pub(super) code: usize,
    /// The bits of the whole list, and of its first strand.
    pub(super) price: u32,
    strand: u16,
    /// For packing: the least value, and the bits of the others' distances from it.
    least: u64,
    width: u32,
}

impl ModelBook {
    /// From the lengths of all prefixes, if each list of them makes a complete code.
    pub(super) fn new(
        width: Width,
        buckets: Vec<ModelBucket>,
        codes: &[Vec<u8>],
        selector: &[u8],
    ) -> Option<Self> {
        let codes = codes.iter().map(|lengths| Prefixes::new(lengths, &buckets));
        let codes: Vec<Prefixes> = codes.collect::<Option<_>>()?;
        let numbers: [ModelBucket; MAX_CODES + 1] =
            from_fn(|at| ModelBucket { first: at as u64, width: 0 });
        let selector = Box::new(Prefixes::new(selector, &numbers)?);
        let total = |code: usize, at: usize| codes.get(code).map_or(0, |own| own.totals[at].into());
        let totals = Box::new(from_fn(|at| from_fn(|code| total(code, at))));
        let finder = Box::new(BucketFinder::new(&buckets, &codes[0].totals, width));
        Some(Self { width, buckets, codes, selector, finder, totals })
    }

    /// How many of a list's words make its first strand, and the bits that give that strand's length.
    #[inline(always)]
    fn strand(&self, len: usize) -> (usize, u32) {
        let longest = u32::from(MAX_LENGTH) + self.width.bits();
        let field = (GROUP as u32 / 2 * longest).ilog2() + 1;
        if len >= LEAST_STRANDED { (len / 2, field) } else { (0, 0) }
    }

    #[inline(always)]
    fn prices(&self, symbols: &[u8]) -> CodePrices {
        let add = |sums: CodePrices, &symbol: &u8| {
            let totals = &self.totals[usize::from(symbol)];
            from_fn(|code| sums[code].wrapping_add(totals[code]))
        };
        symbols.iter().fold(CodePrices::default(), add)
    }

    /// For a list of several values, given their symbols and their [`BucketFinder::range`].
    #[inline(always)]
    pub(super) fn choose(&self, symbols: &[u8], (least, most): (i64, i64)) -> ListCoding {
        let (half, field) = self.strand(symbols.len());
        let (first, second) = (self.prices(&symbols[..half]), self.prices(&symbols[half..]));
        let (width, least) =
            (u64::BITS - most.abs_diff(least).leading_zeros(), self.finder.value(least));
        let start = u32::from(self.codes[0].totals[usize::from(self.finder.symbol(least))]);
        let packed = start + WIDTH_BITS + width * symbols.len() as u32;
        let mut best = u32::MAX;
        for (code, &length) in self.selector.lengths().iter().enumerate().take(MAX_CODES + 1) {
            let coded = field + u32::from(first[code] + second[code]);
            let price = u32::from(length) + if code < self.codes.len() { coded } else { packed };
            best = best.min(price << 4 | code as u32);
        }
        let code = best as usize % 16;
        ListCoding { code, price: best >> 4, strand: first[code], least, width }
    }

    /// Writes a list of at most a [`GROUP`] of values.
    #[inline]
    pub(super) fn write(&self, values: &[u64], writer: &mut BlockWriter) {
        match *values {
            [] => {}
            [value] => self.write_one(value, writer),
            _ => vectorised!(|_| self.write_many(values, writer)),
        }
    }

    fn write_one(&self, value: u64, writer: &mut BlockWriter) {
        writer.burst(|pen| self.codes[0].put(value, self.finder.symbol(value), pen));
    }

    #[inline(always)]
    fn write_many(&self, values: &[u64], writer: &mut BlockWriter) {
        let (range, symbols) = (self.finder.range(values), &mut [0; GROUP]);
        self.finder.find(values, range, symbols);
        let symbols = &symbols[..values.len()];
        let ListCoding { code, price, strand, least, width } = self.choose(symbols, range);
        writer.burst(
            #[inline(always)]
            |pen| self.selector.put(code as u64, code as u8, pen),
        );
        let Some(code) = self.codes.get(code) else {
            self.write_one(least, writer);
            writer.put(width.into(), WIDTH_BITS);
            for values in values.chunks(BURST).filter(|_| width > 0) {
                writer.burst(|pen| {
                    values.iter().for_each(|value| pen.put_wide(value.wrapping_sub(least), width));
                });
            }
            return;
        };
        writer.put(strand.into(), self.strand(values.len()).1);
        // Words vary, so those of a store should take well under its bits on average.
        let are_short = 4 * price <= (FIELD_BITS - 12) * values.len() as u32;
        for (values, symbols) in values.chunks(BURST).zip(symbols.chunks(BURST)) {
            writer.burst(
                #[inline(always)]
                |pen| match are_short {
                    true => code.put_all::<4>(values, symbols, pen),
                    false => code.put_all::<2>(values, symbols, pen),
                },
            );
        }
    }

    /// Reads a list.
    #[inline]
    pub(super) fn read(
        &self,
        reader: &mut BlockReader,
        values: &mut [u64],
    ) -> Result<(), &'static str> {
        match values {
            [] => {}
            [value] => *value = self.codes[0].take(reader),
            _ => {
                return vectorised!(|_| {
                    // A copy stays in registers.
                    let mut own = *reader;
                    let outcome = self.read_many(&mut own, values);
                    *reader = own;
                    outcome
                });
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn read_many(&self, reader: &mut BlockReader, values: &mut [u64]) -> Result<(), &'static str> {
        let Some(code) = self.codes.get(self.selector.take(reader) as usize) else {
            let least = self.codes[0].take(reader);
            let width = reader.take(WIDTH_BITS) as u32;
            if width > self.width.bits() {
                return Err("packs values at more bits than they have");
            }
            for value in values {
                *value = least.wrapping_add(reader.take(width));
            }
            return Ok(());
        };
        let (half, field) = self.strand(values.len());
        let length = reader.take(field) as u32;
        let mut first = *reader;
        reader.skip(length);
        let (middle, mut ahead) = (reader.position, [first.peek(), reader.peek()]);
        let (front, back) = values.split_at_mut(half);
        for (a, b) in front.iter_mut().zip(&mut *back) {
            *a = code.take_next(&mut first, &mut ahead[0]);
            *b = code.take_next(reader, &mut ahead[1]);
        }
        for value in &mut back[half..] {
            *value = code.take_next(reader, &mut ahead[1]);
        }
        if first.position == middle {
            Ok(())
        } else {
            Err("has words that miss their stated length")
        }
    }
}

impl Debug for ModelBook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signed = |value: u64| self.width.extended(value) as i64;
        let ranges = self.buckets[1..].iter().map(|own| signed(own.first)..=signed(own.last()));
        f.debug_struct("Book")
            .field("buckets", &format_args!("escape, {:?}", Vec::from_iter(ranges)))
            .field("codes", &self.codes)
            .field("selector", &self.selector)
            .finish()
    }
}
