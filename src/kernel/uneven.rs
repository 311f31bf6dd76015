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
    book: &Book<L>,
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
        look_up(tier, book.base, &book.firsts, symbols, words);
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
    book: &Book<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    values: &mut [L],
) {
    look_up(tier, book.base, &book.firsts, symbols, values);
    // Offsets are worked out in the narrowest lanes that hold them.
    match book.last_shorts.len() {
        1 => add_offsets::<T, L, u8>(tier, book, symbols, input, values),
        2 if const { L::BYTES > 2 } => add_offsets::<T, L, u16>(tier, book, symbols, input, values),
        _ => add_offsets::<T, L, L>(tier, book, symbols, input, values),
    }
}

fn add_offsets<T: Tier, L: Lane, O: Lane>(
    tier: T,
    book: &Book<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    values: &mut [L],
) {
    let (mut words, mut last_shorts) = (Scratch::<O>::new(BATCH), Scratch::<O>::new(BATCH));
    let [mut longs, mut bits] = [[[0; BLOCK]; BATCH / BLOCK]; 2];
    let bare =
        Lookup { base: O::ZERO, planes: &ZEROS[..book.last_shorts.len()], widths: &book.widths };
    let last_bits = Lookup { base: 0_u8, planes: &ZEROS[..1], widths: &ONE_IF_LONG };
    for (values, symbols) in values.chunks_mut(BATCH).zip(symbols.chunks(BATCH / BLOCK)) {
        let count = values.len();
        let (words, last_shorts) = (&mut words[..count], &mut last_shorts[..count]);
        let bits = &mut bits.as_flattened_mut()[..count];
        offsets::read(tier, bare, symbols, input, words);
        look_up(tier, O::ZERO, &book.last_shorts, symbols, last_shorts);
        vectorised!(tier, |_| stretch(words, last_shorts, longs.as_flattened_mut()));
        offsets::read(tier, last_bits, &longs, input, bits);
        vectorised!(tier, |_| for ((value, word), &bit) in
            values.iter_mut().zip(&*words).zip(&*bits)
        {
            *value = value.plus(L::wrap(word.plus(O::wrap(bit.into())).wide()));
        });
    }
}

/// Turns words into the offsets that they stand for if their last bits are zero.
#[inline(always)]
fn stretch<O: Lane>(words: &mut [O], last_shorts: &[O], longs: &mut [u8]) {
    for ((word, &last_short), long) in words.iter_mut().zip(last_shorts).zip(longs) {
        *long = u8::from(*word > last_short);
        *word = word.plus((*word).max(last_short).minus(last_short).max(O::ONE).minus(O::ONE));
    }
}
