//! Offsets in buckets that start anywhere and have any size, as Golomb's do.
//!
//! Such an offset is in truncated binary. One up to the bucket's *last short* offset is its own
//! *word*; each larger word stands for two offsets, which a *last bit* tells apart. Each batch of
//! values has its words, and then its last bits.
//!
//! All sums are taken on no more bytes than the batch's buckets reach.

use super::offsets::Widths;
use super::planes::{add, add_byte, load, shift_down, subtract};
use super::tier::{Bytes, first_bits, interleave, widen, with_bound};
use super::{BLOCK, BitReader, BitWriter, Book, Lane, Sink, Tier, offsets, vectorised};

/// The values in a batch of the format, but for a page's last. A sink's batch holds whole ones.
const BATCH: usize = 1024;
const _: () = assert!(Sink::<u64>::BATCH.is_multiple_of(BATCH));
const BLOCKS: usize = BATCH / BLOCK;
const _: () = assert!(BLOCKS <= offsets::STEP);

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

/// Turns at most a page of symbols into values, reading their offsets.
pub(super) fn read<T: Tier, L: Lane>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    input: &mut BitReader,
    room: &mut [Bytes],
    values: &mut [L],
) {
    for (values, symbols) in values.chunks_mut(BATCH).zip(symbols.chunks(BLOCKS)) {
        let symbols = &symbols[..values.len().div_ceil(BLOCK)];
        let bytes = planes_reached(tier, book, symbols);
        // An offset has one bit more than its word.
        let read_batch = match (if book.widest < 8 { 1 } else { bytes }, bytes) {
            (1, 8) if const { L::BYTES >= 8 } => read_batch::<T, L, u8, 1, 8>,
            (_, 8) if const { L::BYTES >= 8 } => read_batch::<T, L, u64, 8, 8>,
            (1, 4) if const { L::BYTES >= 4 } => read_batch::<T, L, u8, 1, 4>,
            (_, 4) if const { L::BYTES >= 4 } => read_batch::<T, L, u32, 4, 4>,
            (1, 2) if const { L::BYTES >= 2 } => read_batch::<T, L, u8, 1, 2>,
            (_, 2) if const { L::BYTES >= 2 } => read_batch::<T, L, u16, 2, 2>,
            _ => read_batch::<T, L, u8, 1, 1>,
        };
        read_batch(tier, book, symbols, room, input, values);
    }
}

/// Reads the words of `count` values, and leaves in `planes` their offsets less their last bits, as numbers of type
/// `W`, which has `OWN` bytes. Gives the masks of those that have a last bit.
///
/// With `ARE_EQUAL`, the blocks are whole and all buckets have one size, as Golomb's do. Every block then starts at the
/// same bit of a byte, so the compiler works out only once where its fields lie.
fn read_words<T: Tier, W: Lane, const OWN: usize, const ARE_EQUAL: bool>(
    tier: T,
    book: &Book,
    (symbols, count): (&[Bytes], usize),
    reader: &mut BitReader,
    planes: &mut [Bytes],
    longs: &mut [u64; BLOCKS],
) {
    let (width, mut input) = (usize::from(book.widest), *reader);
    if ARE_EQUAL {
        reader.skip(count * width);
    } else {
        let widths = Widths { bytes: OWN, ..book.offsets() };
        offsets::read_planes(tier, widths, (symbols, count), reader, planes);
    }
    let (last_shorts, common) =
        (&book.last_shorts().as_chunks::<OWN>().0[0], W::wrap(book.buckets[0].last_short()));
    let blocks = symbols.iter().zip(planes.as_chunks_mut::<OWN>().0).zip(longs);
    vectorised!(tier, move |tier| {
        let (skip, full, rest) = (input.window().1, width / 8, [(width % 8) as u8; BLOCK]);
        for ((symbols, planes), long) in blocks {
            let (mut words, last_shorts): ([W; BLOCK], _) = if ARE_EQUAL {
                let mut words = [tier.splat(0_u8); OWN];
                for (byte, word) in words.iter_mut().enumerate() {
                    if byte + 1 < OWN && byte < full {
                        *word = tier.load(&input.read_block());
                    } else if OWN == 1 || byte == full {
                        *word = tier.unpack(&rest, input.window().0, skip).0;
                    }
                }
                input.skip(width % 8 * BLOCK);
                (lanes(tier, words), [common; BLOCK])
            } else {
                let last_shorts = tier.look_up_each(last_shorts, tier.load(symbols));
                (lanes(tier, load(tier, planes)), lanes(tier, last_shorts))
            };
            let mut flags = [0; BLOCK];
            for i in 0..BLOCK {
                // Each word between the last short one and this one stands for two offsets.
                let excess = words[i].max(last_shorts[i]).minus(last_shorts[i]);
                flags[i] = u8::from(words[i] > last_shorts[i]).wrapping_neg();
                words[i] = words[i].plus(excess.max(W::ONE).minus(W::ONE));
            }
            (*planes, *long) = (bytemuck::cast(words), tier.at_least(tier.load(&flags), 0x80));
        }
    });
}

/// Reads a batch, with room in `planes` for its offsets. Those fit `W`, which has `OWN` bytes. Less the book's base,
/// the values have `BYTES` bytes, and `OWN` is either that or one.
fn read_batch<T: Tier, L: Lane, W: Lane, const OWN: usize, const BYTES: usize>(
    tier: T,
    book: &Book,
    symbols: &[Bytes],
    planes: &mut [Bytes],
    reader: &mut BitReader,
    values: &mut [L],
) {
    // With the masks known beforehand, no block waits for the one before to learn where its last bits are.
    let mut longs = [0; BLOCKS];
    let read_words = match book.has_equal_buckets && values.len().is_multiple_of(BLOCK) {
        true => read_words::<T, W, OWN, true>,
        false => read_words::<T, W, OWN, false>,
    };
    read_words(tier, book, (symbols, values.len()), reader, planes, &mut longs);
    let (firsts, base) = (&book.firsts().as_chunks::<BYTES>().0[0], book.base());
    let (blocks, mut last) =
        (symbols.iter().zip(planes.as_chunks::<OWN>().0).zip(&longs), [L::ZERO; BLOCK]);
    let ((whole, rest), spare) = (values.as_chunks_mut(), &mut last);
    vectorised!(tier, move |tier| {
        let (mut input, len) = (*reader, firsts[0].len);
        with_bound!(T, |len| for (index, ((symbols, offsets), &long)) in blocks.enumerate() {
            let out = whole.get_mut(index).unwrap_or(spare);
            offsets::prefetch(tier, std::ptr::from_ref(out).wrapping_add(offsets::AHEAD));
            let flags = tier.deposit(long, input.peek());
            input.skip(long.count_ones() as usize);
            let firsts = tier.look_up_within(firsts, len, tier.load(symbols));
            if const { OWN == 1 } {
                let offsets = tier.sub(tier.load(&offsets[0]), flags);
                tier.join(add_byte(tier, firsts, offsets), base, out);
                continue;
            }
            let mut bits = [tier.splat(0_u8); BYTES];
            bits[0] = tier.sub(bits[0], flags);
            let (mut numbers, bits) =
                (interleave::<T, u8, BYTES>(tier, firsts), interleave::<T, u8, BYTES>(tier, bits));
            for i in 0..OWN {
                numbers[i] =
                    tier.add::<W>(tier.add::<W>(numbers[i], tier.load(&offsets[i])), bits[i]);
            }
            widen::<W, L>(bytemuck::cast_slice(&numbers), base, out);
        });
        *reader = input;
    });
    if !rest.is_empty() {
        rest.copy_from_slice(&last[..rest.len()]);
    }
}

/// The numbers that have these byte planes.
#[inline(always)]
fn lanes<T: Tier, N: Lane, const BYTES: usize>(tier: T, planes: [T::Block; BYTES]) -> [N; BLOCK] {
    bytemuck::cast(interleave::<T, u8, BYTES>(tier, planes))
}
