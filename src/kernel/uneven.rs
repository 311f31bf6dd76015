//! Offsets in buckets that start anywhere and have any size, as Golomb's do.
//!
//! Such an offset is in truncated binary. One up to the bucket's *last short* offset is its own
//! *word*; each larger word stands for two offsets, which a *last bit* tells apart. Each batch of
//! values has its words, and then its last bits.
//!
//! All sums are taken on no more bytes than the batch's buckets reach.

use super::offsets::Widths;
use super::planes::{add, load, shift_down, subtract};
use super::tier::{Bytes, first_bits, interleave};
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
    let mut room = Scratch::new(2 * BLOCKS * L::BYTES + BLOCKS + 1);
    let (planes, room) = room.split_at_mut(BLOCKS * L::BYTES);
    let (numbers, room) = room.split_at_mut(BLOCKS * L::BYTES);
    let last_bits = &mut room.as_chunks_mut().0[0];
    for (values, symbols) in values.chunks_mut(BATCH).zip(symbols.chunks(BLOCKS)) {
        let (symbols, count) = (&symbols[..values.len().div_ceil(BLOCK)], values.len());
        let bytes = planes_reached(tier, book, symbols);
        // An offset has one bit more than its word.
        let own = if book.widest < 8 { 1 } else { bytes };
        let planes = &mut planes[..symbols.len() * own];
        if book.narrowest == book.widest && count.is_multiple_of(BLOCK) {
            read_equal_words(tier, book.widest.into(), input, own, planes);
        } else {
            let widths = Widths { bytes: own, ..book.offsets() };
            offsets::read_planes(tier, widths, (symbols, count), input, planes);
        }
        let to_numbers = match (own, bytes) {
            (_, 1) => to_numbers::<T, u8, u8, 1, 1>,
            (1, 2) => to_numbers::<T, u8, u16, 1, 2>,
            (_, 2) => to_numbers::<T, u16, u16, 2, 2>,
            (1, 4) => to_numbers::<T, u8, u32, 1, 4>,
            (_, 4) => to_numbers::<T, u32, u32, 4, 4>,
            (1, _) => to_numbers::<T, u8, u64, 1, 8>,
            _ => to_numbers::<T, u64, u64, 8, 8>,
        };
        let mut longs = [0; BLOCKS];
        let count = to_numbers(tier, book, symbols, planes, numbers, &mut longs);
        let finish = match bytes {
            8 if const { L::BYTES >= 8 } => add_last_bits::<T, u64, L>,
            4 if const { L::BYTES >= 4 } => add_last_bits::<T, u32, L>,
            2 if const { L::BYTES >= 2 } => add_last_bits::<T, u16, L>,
            _ => add_last_bits::<T, u8, L>,
        };
        read_last_bits(tier, count, input, last_bits);
        finish(tier, numbers, (&longs, last_bits), book.base(), values);
    }
}

/// Reads whole blocks of words that all have one width, as Golomb's do. Every block then starts at the
/// same bit of a byte, so the compiler works out only once where its fields lie.
fn read_equal_words<T: Tier>(
    tier: T,
    width: usize,
    reader: &mut BitReader,
    bytes: usize,
    planes: &mut [Bytes],
) {
    for byte in 0..bytes {
        let (mut input, planes) = (*reader, &mut planes[byte..]);
        input.skip(8 * BLOCK * byte);
        vectorised!(tier, move |tier| {
            let (bits, skip) = (width.saturating_sub(8 * byte).min(8) as u8, input.window().1);
            for plane in planes.iter_mut().step_by(bytes) {
                *plane = match bits {
                    0 => [0; BLOCK],
                    8 => { input }.read_block(),
                    _ => tier.bytes(tier.unpack(&[bits; BLOCK], input.window().0, skip).0),
                };
                input.skip(BLOCK * width);
            }
        });
    }
    reader.skip(planes.len() / bytes * BLOCK * width);
}

/// Turns words of type `W`, in `OWN` planes, into numbers of type `N`, which has `BYTES` bytes: the values less
/// the book's base and their last bits. Gives the masks of those that have one, and returns their count.
fn to_numbers<T: Tier, W: Lane, N: Lane, const OWN: usize, const BYTES: usize>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    planes: &[Bytes],
    numbers: &mut [Bytes],
    longs: &mut [u64; BLOCKS],
) -> usize {
    let (firsts, last_shorts) =
        (&book.firsts().as_chunks::<BYTES>().0[0], &book.last_shorts().as_chunks::<OWN>().0[0]);
    let numbers: &mut [[N; BLOCK]] = bytemuck::cast_slice_mut(numbers);
    vectorised!(tier, move |tier| {
        let (mut count, blocks) = (0, symbols.iter().zip(planes.as_chunks::<OWN>().0));
        for (((symbols, planes), numbers), long) in blocks.zip(numbers).zip(longs) {
            let symbols = tier.load(symbols);
            let words: [W; BLOCK] = lanes(tier, load(tier, planes));
            let last_shorts: [W; BLOCK] = lanes(tier, tier.look_up_each(last_shorts, symbols));
            let firsts: [N; BLOCK] = lanes(tier, tier.look_up_each(firsts, symbols));
            let mut flags = [0; BLOCK];
            for i in 0..BLOCK {
                // A long word stands for two offsets, and so does each one between it and the last short one.
                let (is_long, excess) =
                    (words[i] > last_shorts[i], words[i].max(last_shorts[i]).minus(last_shorts[i]));
                let between = excess.max(W::ONE).minus(W::ONE);
                numbers[i] = firsts[i].plus(N::wrap(words[i].plus(between).wide()));
                flags[i] = u8::from(is_long).wrapping_neg();
            }
            *long = tier.at_least(tier.load(&flags), 0x80);
            count += long.count_ones() as usize;
        }
        count
    })
}

/// The numbers that have these byte planes.
#[inline(always)]
fn lanes<T: Tier, N: Lane, const BYTES: usize>(tier: T, planes: [T::Block; BYTES]) -> [N; BLOCK] {
    bytemuck::cast(interleave::<T, u8, BYTES>(tier, planes))
}

/// Reads `count` last bits, and gives each a byte.
fn read_last_bits<T: Tier>(tier: T, count: usize, input: &mut BitReader, last_bits: &mut LastBits) {
    let mut ahead = *input;
    input.skip(count);
    vectorised!(tier, move |tier| for blocks in last_bits.as_chunks_mut::<8>().0 {
        // A loop of exact length would be mispredicted.
        let words: [u64; 8] = bytemuck::cast(ahead.read_block());
        for (bits, word) in blocks.iter_mut().zip(words) {
            *bits = tier.bytes(tier.and(tier.spread(word), tier.splat(1_u8)));
        }
    });
}

/// Adds `base` to numbers of type `N`, and a last bit to those that the masks pick.
fn add_last_bits<T: Tier, N: Lane, L: Lane>(
    tier: T,
    numbers: &[Bytes],
    (longs, last_bits): (&[u64; BLOCKS], &LastBits),
    base: L,
    values: &mut [L],
) {
    let (numbers, mut last): (&[[N; BLOCK]], _) = (bytemuck::cast_slice(numbers), [base; BLOCK]);
    let (blocks, rest) = values.as_chunks_mut();
    let (count, spare) = (blocks.len() + usize::from(!rest.is_empty()), &mut last);
    vectorised!(tier, move |tier| {
        // If the compiler saw the zeros, it would pick an instruction that waits for the block before on Zen 4.
        let (mut used, zero) = (0, tier.splat(std::hint::black_box(0_u8)));
        for (index, (&numbers, &long)) in numbers[..count].iter().zip(longs).enumerate() {
            let next = &last_bits.as_flattened()[used % BATCH..].as_chunks().0[0];
            let bits = tier.bytes(tier.expand(long, next, zero));
            let out = blocks.get_mut(index).unwrap_or(spare);
            for i in 0..BLOCK {
                out[i] = L::wrap(numbers[i].plus(N::wrap(bits[i].into())).wide()).plus(base);
            }
            used += long.count_ones() as usize;
        }
    });
    rest.copy_from_slice(&last[..rest.len()]);
}
