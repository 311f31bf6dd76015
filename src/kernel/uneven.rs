//! Offsets in buckets that start anywhere and have any size, as Golomb's do.
//!
//! Such an offset is in truncated binary. One up to the bucket's *last short* offset is its own
//! *word*; each larger word stands for two offsets, which a *last bit* tells apart. Each batch of
//! values has its words, and then its last bits.
//!
//! All sums are taken on byte planes, and on no more of them than the batch's buckets reach.

use super::planes::{add, load, shift_down, store, subtract, sum};
use super::tier::{Bytes, first_bits};
use super::{BLOCK, BitReader, BitWriter, Book, Lane, Scratch, Sink, Tier, offsets, vectorised};

/// The values in a batch of the format, but for a page's last. A sink's batch holds whole ones.
const BATCH: usize = 1024;
const _: () = assert!(Sink::<u64>::BATCH.is_multiple_of(BATCH));
const BLOCKS: usize = BATCH / BLOCK;

/// A byte for each last bit of a batch, and room to move a whole block at the last of them.
type LastBits = [Bytes; BLOCKS + 1];

/// How many byte planes hold every value of the buckets that these symbols stand for: a power of two.
fn planes_reached<T: Tier>(tier: T, book: &Book, symbols: &[Bytes]) -> usize {
    if book.bytes <= 2 {
        return book.bytes;
    }
    let any = vectorised!(tier, |tier| {
        let mut any = tier.splat(0_u8);
        for symbols in symbols {
            any = tier.or(any, tier.look_up(book.reaches(), tier.load(symbols)));
        }
        tier.bytes(any).iter().fold(1, |any, reach| any | reach)
    });
    (any.ilog2() as usize + 1).min(book.bytes).next_power_of_two()
}

/// Writes the offsets of `count` values. `planes` has them less the book's base, and is spoilt.
pub(super) fn write<T: Tier>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    count: usize,
    planes: &mut [Bytes],
    out: &mut BitWriter,
) {
    let (mut last_bits, bytes) = ([[0; BLOCK]; BLOCKS + 1], book.bytes);
    let batches = symbols.chunks(BLOCKS).zip(planes.chunks_mut(BLOCKS * bytes));
    for ((symbols, planes), start) in batches.zip((0..).step_by(BATCH)) {
        let count = BATCH.min(count - start);
        let to_words = match planes_reached(tier, book, symbols) {
            1 => to_words::<T, 1>,
            2 => to_words::<T, 2>,
            4 => to_words::<T, 4>,
            _ => to_words::<T, 8>,
        };
        let longs = to_words(tier, book, symbols, count, planes, &mut last_bits);
        offsets::write(tier, book, (symbols, count), planes, out);
        vectorised!(tier, |tier| {
            let mut words = [0; BLOCKS];
            for (word, bits) in words.iter_mut().zip(&last_bits[..longs.div_ceil(BLOCK)]) {
                *word = tier.at_least(tier.load(bits), 1);
            }
            out.write_words(&words, longs);
        });
    }
}

/// Turns the planes of a batch's values into those of their words. Returns how many have a last bit.
fn to_words<T: Tier, const N: usize>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    count: usize,
    planes: &mut [Bytes],
    last_bits: &mut LastBits,
) -> usize {
    let (firsts, last_shorts) =
        (&book.firsts().as_chunks().0[0], &book.last_shorts().as_chunks().0[0]);
    vectorised!(tier, |tier| {
        let (zero, one, mut longs) = (tier.splat(0_u8), tier.splat(1_u8), 0);
        let blocks = symbols.iter().zip(planes.chunks_exact_mut(book.bytes));
        for ((symbols, planes), start) in blocks.zip((0..).step_by(BLOCK)) {
            let (symbols, mut values) = (tier.load(symbols), [zero; N]);
            for (i, value) in values.iter_mut().enumerate() {
                *value = tier.load(planes.get(i).unwrap_or(&[0; BLOCK]));
            }
            let (offsets, _) =
                subtract::<T, N>(tier, values, tier.look_up_each(firsts, symbols), one);
            let last_shorts = tier.look_up_each(last_shorts, symbols);
            let (_, is_long) = subtract(tier, offsets, last_shorts, zero);

            // A long offset's word is half of `offset + last_short + 1`, and its last bit the remainder.
            let (sums, mut above) = add(tier, offsets, last_shorts, one);
            for i in (0..N).rev() {
                let top = tier.and(tier.sub(zero, above), tier.splat(0x80_u8));
                let half = tier.or(shift_down::<T, 1>(tier, sums[i]), top);
                let less = tier.and(tier.sub(offsets[i], half), tier.sub(zero, is_long));
                if let Some(plane) = planes.get_mut(i) {
                    *plane = tier.bytes(tier.sub(offsets[i], less));
                }
                above = tier.and(sums[i], one);
            }
            let mask = tier.at_least(is_long, 1) & first_bits(count - start);
            let room = &mut last_bits.as_flattened_mut()[longs..][..BLOCK];
            tier.select(mask, &tier.bytes(above), &mut room.as_chunks_mut().0[0]);
            longs += mask.count_ones() as usize;
        }
        longs
    })
}

pub(super) fn read<T: Tier, L: Lane>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    input: &mut BitReader,
    values: &mut [L],
) {
    let (mut room, mut last_bits) = (Scratch::new(BLOCKS * L::BYTES), Scratch::new(1));
    for (values, symbols) in values.chunks_mut(BATCH).zip(symbols.chunks(BLOCKS)) {
        let (symbols, count) = (&symbols[..values.len().div_ceil(BLOCK)], values.len());
        let bytes = planes_reached(tier, book, symbols);
        // An offset has one bit more than its word.
        let own = if book.widest < 8 { 1 } else { bytes };
        let planes = &mut room[..symbols.len() * bytes];
        if book.narrowest == book.widest && count.is_multiple_of(BLOCK) {
            read_equal_words(tier, book.widest.into(), input, (own, bytes), planes);
        } else {
            read_words(tier, book, (symbols, count), input, (own, bytes), planes);
        }
        let to_values = match (own, bytes) {
            (_, 1) => to_values::<T, 1, 1>,
            (1, 2) => to_values::<T, 1, 2>,
            (_, 2) => to_values::<T, 2, 2>,
            (1, 4) => to_values::<T, 1, 4>,
            (_, 4) => to_values::<T, 4, 4>,
            (1, _) => to_values::<T, 1, 8>,
            _ => to_values::<T, 8, 8>,
        };
        to_values(tier, book, (symbols, count), input, &mut last_bits[0], planes);
        offsets::from_planes(tier, planes, bytes, book.base(), values);
    }
}

/// Reads the words of `count` values into the first `own` of each block's `bytes` planes.
fn read_words<T: Tier>(
    tier: T,
    book: &Book,
    (symbols, count): (&[Bytes], usize),
    reader: &mut BitReader,
    (own, bytes): (usize, usize),
    planes: &mut [Bytes],
) {
    vectorised!(tier, move |tier| {
        let (table, zero, mut input) = (book.widths(), tier.splat(0_u8), *reader);
        for (index, (symbols, planes)) in symbols.iter().zip(planes.chunks_mut(bytes)).enumerate() {
            let mut widths =
                offsets::widths(tier, table, tier.load(symbols), count - index * BLOCK);
            for plane in &mut planes[..own] {
                *plane =
                    tier.bytes(offsets::read_plane(tier, &mut widths, &mut input).unwrap_or(zero));
            }
        }
        *reader = input;
    });
}

/// The same for whole blocks of words that all have one width, as Golomb's do. Every block then starts at the
/// same bit of a byte, so the compiler works out only once where its fields lie.
fn read_equal_words<T: Tier>(
    tier: T,
    width: usize,
    reader: &mut BitReader,
    (own, bytes): (usize, usize),
    planes: &mut [Bytes],
) {
    for byte in 0..own {
        let (mut input, planes) = (*reader, &mut planes[byte..]);
        input.skip(8 * BLOCK * byte);
        vectorised!(tier, move |tier| {
            let (bits, skip) = (width.saturating_sub(8 * byte).min(8) as u8, input.window().1);
            for plane in planes.iter_mut().step_by(bytes) {
                *plane = match bits {
                    0 => [0; BLOCK],
                    _ => tier.bytes(tier.unpack(tier.splat(bits), input.window().0, skip).0),
                };
                input.skip(BLOCK * width);
            }
        });
    }
    reader.skip(planes.len() / bytes * BLOCK * width);
}

/// Reads the last bits of `count` values, and turns their words of `OWN` planes into the `N` planes of the
/// values less the book's base.
fn to_values<T: Tier, const OWN: usize, const N: usize>(
    tier: T,
    book: &Book,
    (symbols, count): (&[Bytes], usize),
    input: &mut BitReader,
    last_bits: &mut LastBits,
    planes: &mut [Bytes],
) {
    let (firsts, last_shorts) =
        (&book.firsts().as_chunks::<N>().0[0], &book.last_shorts().as_chunks::<OWN>().0[0]);
    let mut ahead = *input;
    input.skip(vectorised!(tier, move |tier| {
        // How many there are is not known yet.
        let (zero, one, mut longs) = (tier.splat(0_u8), tier.splat(1_u8), 0);
        let mut words = [0; BLOCKS];
        ahead.read_words(&mut words, count);
        for (bits, &word) in last_bits.iter_mut().zip(&words[..symbols.len()]) {
            *bits = tier.bytes(tier.and(tier.spread(word), one));
        }

        // A long word's offset is `word + excess + last bit`, where `excess = word - last_short - 1`.
        for (symbols, planes) in symbols.iter().zip(planes.as_chunks_mut::<N>().0) {
            let (symbols, words) =
                (tier.load(symbols), load(tier, &planes.as_chunks::<OWN>().0[0]));
            let shorts = tier.look_up_each(last_shorts, symbols);
            let (mut excess, mut is_long) = subtract(tier, words, shorts, zero);
            if OWN == 1 {
                // The same as the borrow, in fewer instructions.
                is_long = tier.min(tier.sub(words[0], tier.min(words[0], shorts[0])), one);
            }
            for plane in &mut excess {
                *plane = tier.and(*plane, tier.sub(zero, is_long));
            }
            let mask = tier.at_least(tier.sub(zero, is_long), 0x80);
            let bits = &last_bits.as_flattened()[longs % BATCH..].as_chunks().0[0];
            let mut offsets = [zero; N];
            offsets[..OWN]
                .copy_from_slice(&add(tier, words, excess, tier.expand(mask, bits, zero)).0);
            store(tier, sum(tier, tier.look_up_each(firsts, symbols), offsets), planes);
            longs += mask.count_ones() as usize;
        }
        longs
    }));
}
