//! Offsets in buckets that start anywhere and have any size, as Golomb's do.
//!
//! Such an offset is in truncated binary. One up to the bucket's *last short* offset is its own
//! *word*; each larger word stands for two offsets, which a *last bit* tells apart. Each batch of
//! values has its words, and then its last bits.

use super::offsets::{self, Meaning};
use super::tier::{Bytes, Table};
use super::{BLOCK, BitReader, BitWriter, Book, Lane, Scratch, Tier, vectorised};

/// The values in a batch, but for a page's last.
const BATCH: usize = 1024;

/// Gives a last bit to each symbol 1, and none to each symbol 0.
static ONE_IF_LONG: Table = {
    let mut entries = [0; 256];
    entries[1] = 1;
    Table { entries, len: 2 }
};

static ZEROS: [Table; 8] = [Table::ZERO; 8];

/// The bucket of each value of a batch.
struct Buckets<L> {
    firsts: Scratch<L>,
    last_shorts: Scratch<L>,
}

impl<L: Lane> Buckets<L> {
    fn new() -> Self {
        Self { firsts: Scratch::new(BATCH), last_shorts: Scratch::new(BATCH) }
    }

    /// The first values and the last short offsets of the symbols' buckets.
    fn of<T: Tier>(&mut self, tier: T, book: &Book<L>, symbols: &[Bytes]) -> (&mut [L], &[L]) {
        let count = symbols.len() * BLOCK;
        let tables = [(book.base, &book.firsts), (L::ZERO, &book.last_shorts)];
        for ((base, planes), out) in
            tables.into_iter().zip([&mut self.firsts, &mut self.last_shorts])
        {
            let meaning = Meaning { base, planes, widths: &Table::ZERO };
            offsets::read(tier, meaning, symbols, &mut BitReader::empty(), &mut out[..count]);
        }
        (&mut self.firsts, &self.last_shorts)
    }
}

pub(super) fn write<T: Tier, L: Lane>(
    tier: T,
    book: &Book<L>,
    symbols: &[Bytes],
    values: &[L],
    out: &mut BitWriter,
) {
    let (mut buckets, bytes) = (Buckets::new(), book.last_shorts.len());
    let mut planes = Scratch::new(BATCH / BLOCK * bytes);
    let [mut longs, mut bits] = [[[0; BLOCK]; BATCH / BLOCK]; 2];
    for (values, symbols) in values.chunks(BATCH).zip(symbols.chunks(BATCH / BLOCK)) {
        let count = values.len();
        let (words, last_shorts) = buckets.of(tier, book, symbols);
        vectorised!(tier, |_| split(
            values,
            last_shorts,
            words,
            longs.as_flattened_mut(),
            bits.as_flattened_mut()
        ));
        offsets::to_planes(tier, &words[..count], L::ZERO, &mut planes, bytes);
        offsets::write(tier, &book.widths, (symbols, count), (&planes, bytes), out);
        offsets::write(tier, &ONE_IF_LONG, (&longs, count), (&bits, 1), out);
    }
}

/// Turns the buckets' first values into words. The low bit of each of `bits` is a last bit.
#[inline(always)]
fn split<L: Lane>(
    values: &[L],
    last_shorts: &[L],
    firsts: &mut [L],
    longs: &mut [u8],
    bits: &mut [u8],
) {
    for (((value, &last_short), first), (long, bit)) in
        values.iter().zip(last_shorts).zip(firsts).zip(longs.iter_mut().zip(bits))
    {
        let offset = value.minus(*first);
        let excess = offset.max(last_short).minus(last_short);
        (*first, *long, *bit) =
            (offset.minus(excess >> 1), u8::from(excess != L::ZERO), !excess.wide() as u8);
    }
}

pub(super) fn read<T: Tier, L: Lane>(
    tier: T,
    book: &Book<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    values: &mut [L],
) {
    let mut buckets = Buckets::new();
    let [mut longs, mut bits] = [[[0; BLOCK]; BATCH / BLOCK]; 2];
    let bare =
        Meaning { base: L::ZERO, planes: &ZEROS[..book.last_shorts.len()], widths: &book.widths };
    let last_bits = Meaning { base: 0_u8, planes: &ZEROS[..1], widths: &ONE_IF_LONG };
    for (words, symbols) in values.chunks_mut(BATCH).zip(symbols.chunks(BATCH / BLOCK)) {
        let (firsts, last_shorts) = buckets.of(tier, book, symbols);
        offsets::read(tier, bare, symbols, input, words);
        vectorised!(tier, |_| join(words, firsts, last_shorts, longs.as_flattened_mut()));
        let bits = &mut bits.as_flattened_mut()[..words.len()];
        offsets::read(tier, last_bits, &longs, input, bits);
        vectorised!(tier, |_| add(words, bits));
    }
}

/// Turns words into the values that they stand for if their last bits are zero.
#[inline(always)]
fn join<L: Lane>(words: &mut [L], firsts: &[L], last_shorts: &[L], longs: &mut [u8]) {
    for (((word, first), &last_short), long) in
        words.iter_mut().zip(firsts).zip(last_shorts).zip(longs)
    {
        *long = u8::from(*word > last_short);
        let excess =
            if *word > last_short { word.minus(last_short).minus(L::ONE) } else { L::ZERO };
        *word = first.plus(*word).plus(excess);
    }
}

#[inline(always)]
fn add<L: Lane>(values: &mut [L], bits: &[u8]) {
    for (value, &bit) in values.iter_mut().zip(bits) {
        *value = value.plus(L::wrap(bit.into()));
    }
}
