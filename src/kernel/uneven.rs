//! Offsets in buckets that start anywhere and have any size, as Golomb's do.
//!
//! Such an offset is in truncated binary. One up to the bucket's *last short* offset is its own
//! *word*; each larger word stands for two offsets, which a *last bit* tells apart. Each batch of
//! values has its words, and then its last bits.

use super::offsets::{self, Lookup, look_up};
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

pub(super) fn write<T: Tier, L: Lane>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    values: &[L],
    out: &mut BitWriter,
) {
    let (mut words, mut last_shorts, bytes) =
        (Scratch::new(BATCH), Scratch::new(BATCH), book.last_shorts.len());
    let mut planes = Scratch::new(BATCH / BLOCK * bytes);
    let [mut longs, mut bits] = [[[0; BLOCK]; BATCH / BLOCK]; 2];
    for (values, symbols) in values.chunks(BATCH).zip(symbols.chunks(BATCH / BLOCK)) {
        let count = values.len();
        let (words, last_shorts) = (&mut words[..count], &mut last_shorts[..count]);
        look_up(tier, book.base(), &book.firsts, symbols, words);
        look_up(tier, L::ZERO, &book.last_shorts, symbols, last_shorts);
        vectorised!(tier, |_| split(
            values,
            last_shorts,
            words,
            longs.as_flattened_mut(),
            bits.as_flattened_mut()
        ));
        offsets::to_planes(tier, words, L::ZERO, &mut planes, bytes);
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
    book: &Book,
    symbols: &[Bytes],
    input: &mut BitReader,
    values: &mut [L],
) {
    look_up(tier, book.base(), &book.firsts, symbols, values);
    for (values, symbols) in values.chunks_mut(BATCH).zip(symbols.chunks(BATCH / BLOCK)) {
        // Offsets are worked out in the narrowest lanes that hold those of the batch.
        let used = &symbols[..values.len().div_ceil(BLOCK)];
        let widths = vectorised!(tier, |tier| {
            let width = |symbols| tier.look_up(&book.widths, tier.load(symbols));
            tier.bytes(
                used.iter().fold(tier.splat(0_u8), |any, symbols| tier.or(any, width(symbols))),
            )
        });
        match (widths.iter().fold(0, |any, width| any | width) / 8, book.last_shorts.len()) {
            (0, _) | (_, 1) => add_offsets::<T, L, u8>(tier, book, symbols, input, values),
            (1, _) | (_, 2) if const { L::BYTES > 2 } => {
                add_offsets::<T, L, u16>(tier, book, symbols, input, values)
            }
            _ => add_offsets::<T, L, L>(tier, book, symbols, input, values),
        }
    }
}

fn add_offsets<T: Tier, L: Lane, O: Lane>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    input: &mut BitReader,
    values: &mut [L],
) {
    let offsets = read_offsets::<T, O>(tier, book, symbols, input, values.len());
    vectorised!(tier, |_| for (value, offset) in values.iter_mut().zip(&*offsets) {
        *value = value.plus(L::wrap(offset.wide()));
    });
}

/// Reads the words and the last bits of a batch of `count` values.
fn read_offsets<T: Tier, O: Lane>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    input: &mut BitReader,
    count: usize,
) -> Scratch<O> {
    let mut both = Scratch::<O>::new(2 * BATCH);
    let (words, last_shorts) = both.split_at_mut(BATCH);
    let (words, last_shorts, planes) =
        (&mut words[..count], &mut last_shorts[..count], book.last_shorts.len().min(O::BYTES));
    let [mut longs, mut bits] = [[[0; BLOCK]; BATCH / BLOCK]; 2];
    let bits = &mut bits.as_flattened_mut()[..count];
    offsets::read(
        tier,
        Lookup { base: O::ZERO, planes: &ZEROS[..planes], widths: &book.widths },
        symbols,
        input,
        words,
    );
    look_up(tier, O::ZERO, &book.last_shorts[..planes], symbols, last_shorts);
    vectorised!(tier, |_| stretch(words, last_shorts, longs.as_flattened_mut()));
    offsets::read(
        tier,
        Lookup { base: 0_u8, planes: &ZEROS[..1], widths: &ONE_IF_LONG },
        &longs,
        input,
        bits,
    );
    vectorised!(tier, |_| for (word, &bit) in words.iter_mut().zip(&*bits) {
        *word = word.plus(O::wrap(bit.into()));
    });
    both.truncated(count)
}

/// Turns words into the offsets that they stand for if their last bits are zero.
#[inline(always)]
fn stretch<O: Lane>(words: &mut [O], last_shorts: &[O], longs: &mut [u8]) {
    for ((word, &last_short), long) in words.iter_mut().zip(last_shorts).zip(longs) {
        *long = u8::from(*word > last_short);
        *word = word.plus((*word).max(last_short).minus(last_short).max(O::ONE).minus(O::ONE));
    }
}
