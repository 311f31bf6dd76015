//! Offsets in buckets that start anywhere and have any size, as Golomb's do.
//!
//! Such an offset is in truncated binary. One up to the bucket's *last short* offset is its own
//! *word*; each larger word stands for two offsets, which a *last bit* tells apart. Each batch of
//! values has its words, and then its last bits.
//!
//! All sums are taken on byte planes, and on no more of them than the batch's buckets reach.

use super::planes::{add, load, shift_down, store, subtract};
use super::tier::{Bytes, first_bits};
use super::{BLOCK, BitReader, BitWriter, Book, Lane, Scratch, Tier, offsets, vectorised};

/// The values in a batch, but for a page's last.
const BATCH: usize = 1024;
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
    let mut room = Scratch::new(BLOCKS * L::BYTES + BLOCKS + 1);
    for (values, symbols) in values.chunks_mut(BATCH).zip(symbols.chunks(BLOCKS)) {
        let symbols = &symbols[..values.len().div_ceil(BLOCK)];
        let bytes = planes_reached(tier, book, symbols);
        let read_planes = match bytes {
            1 => read_planes::<T, 1>,
            2 => read_planes::<T, 2>,
            4 => read_planes::<T, 4>,
            _ => read_planes::<T, 8>,
        };
        read_planes(tier, book, symbols, values.len(), input, &mut room);
        offsets::from_planes(tier, &room, bytes, book.base(), values);
    }
}

/// Reads the offsets of a batch of `count` values, and puts the planes of the values less the book's base
/// first in `room`.
fn read_planes<T: Tier, const N: usize>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    count: usize,
    reader: &mut BitReader,
    room: &mut [Bytes],
) {
    let (firsts, last_shorts) =
        (&book.firsts().as_chunks().0[0], &book.last_shorts().as_chunks().0[0]);
    let (planes, last_bits) = room.split_at_mut(BLOCKS * N);
    let planes = planes.as_chunks_mut::<N>().0;
    vectorised!(tier, |tier| {
        // A long word's offset is `word + excess + last bit`, where `excess = word - last_short - 1`.
        let (zero, one, mut input) = (tier.splat(0_u8), tier.splat(1_u8), *reader);
        let (mut masks, mut longs) = ([0; BLOCKS], 0);
        let blocks = symbols.iter().zip(&mut *planes).zip(&mut masks);
        for (index, ((symbols, planes), mask)) in blocks.enumerate() {
            let symbols = tier.load(symbols);
            let mut widths = offsets::widths(tier, book.widths(), symbols, count - index * BLOCK);
            let mut words = [zero; N];
            if N == 1 || tier.is_zero(tier.and(widths, tier.splat(!7_u8))) {
                // Every offset fits a byte, so nothing is carried.
                let word = offsets::unpack(tier, widths, &mut input);
                let beyond = tier.sub(word, tier.min(word, tier.look_up(&last_shorts[0], symbols)));
                words[0] = tier.add::<u8>(word, tier.sub(beyond, tier.min(beyond, one)));
                *mask = tier.at_least(beyond, 1);
            } else {
                for word in &mut words {
                    *word = offsets::read_plane(tier, &mut widths, &mut input).unwrap_or(zero);
                }
                let (mut excess, is_long) =
                    subtract(tier, words, tier.look_up_each(last_shorts, symbols), zero);
                for plane in &mut excess {
                    *plane = tier.and(*plane, tier.sub(zero, is_long));
                }
                (words, *mask) = (add(tier, words, excess, zero).0, tier.at_least(is_long, 1));
            }
            store(tier, words, planes);
            longs += mask.count_ones() as usize;
        }

        let mut words = [0; BLOCKS + 1];
        input.read_words(&mut words, longs);
        for (bits, &word) in last_bits.iter_mut().zip(&words[..=longs / BLOCK]) {
            *bits = tier.bytes(tier.sub(zero, tier.spread(word)));
        }

        let mut last_bits = last_bits.as_flattened();
        for ((symbols, planes), &mask) in symbols.iter().zip(planes).zip(&masks) {
            let bits = tier.expand(mask, &last_bits[..BLOCK].as_chunks().0[0], zero);
            let firsts = tier.look_up_each(firsts, tier.load(symbols));
            store(tier, add(tier, firsts, load(tier, planes), bits).0, planes);
            last_bits = &last_bits[mask.count_ones() as usize..];
        }
        *reader = input;
    });
}
