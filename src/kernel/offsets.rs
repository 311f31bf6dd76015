//! The offsets of a block of values, and the byte planes that they are worked on in.
//!
//! The stream has the lowest byte's worth of bits of all 64 offsets, then the next byte's, and so
//! on. So every width up to 64 comes down to fields of at most 8 bits, and a block pays only for
//! the bytes that its widest offset has.

use super::tier::{Bytes, Table, deinterleave, first_bits, interleave};
use super::{BLOCK, BitReader, BitWriter, Lane, PAGE, Tier, vectorised};

/// The offset widths of a block's first `count` symbols, then zeros.
#[inline(always)]
fn widths<T: Tier>(tier: T, table: &Table, symbols: T::Block, count: usize) -> T::Block {
    let widths = tier.look_up(table, symbols);
    if count >= BLOCK { widths } else { tier.and(widths, tier.spread(first_bits(count))) }
}

/// Cuts each block of `values - base` into its lowest `bytes` byte planes.
pub(super) fn to_planes<T: Tier, L: Lane>(
    tier: T,
    values: &[L],
    base: L,
    planes: &mut [Bytes],
    bytes: usize,
) {
    let (blocks, rest) = values.as_chunks();
    let mut last = [base; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    vectorised!(tier, |tier| {
        for (index, planes) in
            planes.chunks_exact_mut(bytes).take(values.len().div_ceil(BLOCK)).enumerate()
        {
            let block = bytemuck::cast_slice(blocks.get(index).unwrap_or(&last));
            match L::BYTES {
                1 => split::<T, L, 1>(tier, block, base, planes),
                2 => split::<T, L, 2>(tier, block, base, planes),
                4 => split::<T, L, 4>(tier, block, base, planes),
                _ => split::<T, L, 8>(tier, block, base, planes),
            }
        }
    });
}

#[inline(always)]
fn split<T: Tier, L: Lane, const SIZE: usize>(
    tier: T,
    block: &[Bytes],
    base: L,
    planes: &mut [Bytes],
) {
    let mut parts = [tier.splat(L::ZERO.minus(base)); SIZE];
    for i in 0..SIZE {
        parts[i] = tier.add::<L>(parts[i], tier.load(&block[i]));
    }
    for (i, &part) in deinterleave(tier, parts).iter().enumerate() {
        if let Some(plane) = planes.get_mut(i) {
            *plane = tier.bytes(part);
        }
    }
}

/// Writes the low bits of `count` numbers, as many as `table` gives for each one's symbol. The
/// numbers come as `bytes` planes a block.
pub(super) fn write<T: Tier>(
    tier: T,
    table: &Table,
    (symbols, count): (&[Bytes], usize),
    (planes, bytes): (&[Bytes], usize),
    out: &mut BitWriter,
) {
    vectorised!(tier, |tier| {
        // Packing a few blocks before appending them keeps the two kinds of work out of each
        // other's way.
        let mut packed = [([0; 8], [0; 8]); 32];
        let mut held = 0;
        for (index, (planes, symbols)) in
            planes.chunks_exact(bytes).zip(&symbols[..count.div_ceil(BLOCK)]).enumerate()
        {
            let mut widths = widths(tier, table, tier.load(symbols), count - index * BLOCK);
            for plane in planes {
                if tier.is_zero(widths) {
                    break;
                }
                let now = tier.min(widths, tier.splat(8_u8));
                packed[held] = tier.pack(now, tier.load(plane));
                held += 1;
                widths = tier.sub(widths, now);
            }
            if held + 8 > packed.len() || (index + 1) * BLOCK >= count {
                out.write_packed(&packed[..std::mem::take(&mut held)]);
            }
        }
    });
}

/// What each symbol stands for: a number, and how many of its low bits are read from the stream.
#[derive(Clone, Copy)]
pub(super) struct Meaning<'a, L> {
    pub(super) base: L,
    /// A table for each byte of the number less the base: 1, 2, 4 or 8 of them.
    pub(super) planes: &'a [Table],
    pub(super) widths: &'a Table,
}

/// The blocks of a page in their own order.
static IN_ORDER: [u16; PAGE / BLOCK] = {
    let mut places = [0; _];
    let mut place = 0;
    while place < places.len() {
        places[place] = place as u16;
        place += 1;
    }
    places
};

/// Turns at most a page of symbols into numbers, reading their offsets.
pub(super) fn read<T: Tier, L: Lane>(
    tier: T,
    meaning: Meaning<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    out: &mut [L],
) {
    read_scattered(tier, meaning, symbols, input, (&IN_ORDER[..out.len().div_ceil(BLOCK)], out));
}

/// The same, into those blocks of `out` that `places` lists in rising order.
pub(super) fn read_scattered<T: Tier, L: Lane>(
    tier: T,
    meaning: Meaning<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    (places, out): (&[u16], &mut [L]),
) {
    let mut read = |symbols, out| {
        *input = match meaning.planes.len() {
            8 if const { L::BYTES >= 8 } => {
                read_blocks::<T, L, 8>(tier, meaning, symbols, *input, out)
            }
            4 if const { L::BYTES >= 4 } => {
                read_blocks::<T, L, 4>(tier, meaning, symbols, *input, out)
            }
            2 if const { L::BYTES >= 2 } => {
                read_blocks::<T, L, 2>(tier, meaning, symbols, *input, out)
            }
            _ => read_blocks::<T, L, 1>(tier, meaning, symbols, *input, out),
        };
    };
    let (blocks, rest) = out.as_chunks_mut();
    let mut last = [[L::ZERO; BLOCK]];
    let whole = places.strip_suffix(&[blocks.len() as u16]).unwrap_or(places);
    read((symbols, BLOCK), (whole, blocks));
    if whole.len() < places.len() {
        read((&symbols[whole.len()..], rest.len()), (&[0], &mut last));
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}

/// Reads the first `count` values of each block.
fn read_blocks<'a, T: Tier, L: Lane, const BYTES: usize>(
    tier: T,
    meaning: Meaning<L>,
    (symbols, count): (&[Bytes], usize),
    input: BitReader<'a>,
    (places, out): (&[u16], &mut [[L; BLOCK]]),
) -> BitReader<'a> {
    vectorised!(tier, |tier| {
        let (mut input, Meaning { base, planes: tables, widths: width_table }) = (input, meaning);
        let tables = &tables.as_chunks::<BYTES>().0[0];
        for (symbols, &place) in symbols.iter().zip(places) {
            let symbols = tier.load(symbols);
            let mut widths = widths(tier, width_table, symbols, count);
            let mut planes = tier.look_up_each(tables, symbols);
            for plane in &mut planes {
                if tier.is_zero(widths) {
                    break;
                }
                let now = tier.min(widths, tier.splat(8_u8));
                let (window, skip) = input.window();
                let (fields, bits) = tier.unpack(now, window, skip);
                input.skip(bits);
                *plane = tier.or(*plane, fields);
                widths = tier.sub(widths, now);
            }
            let out = bytemuck::cast_slice_mut(&mut out[usize::from(place)]);
            match L::BYTES {
                1 => join::<T, L, BYTES, 1>(tier, planes, base, out),
                2 => join::<T, L, BYTES, 2>(tier, planes, base, out),
                4 => join::<T, L, BYTES, 4>(tier, planes, base, out),
                _ => join::<T, L, BYTES, 8>(tier, planes, base, out),
            }
        }
        input
    })
}

/// Joins byte planes into numbers of `SIZE` bytes, and adds `base`.
#[inline(always)]
fn join<T: Tier, L: Lane, const BYTES: usize, const SIZE: usize>(
    tier: T,
    planes: [T::Block; BYTES],
    base: L,
    out: &mut [Bytes],
) {
    let mut padded = [tier.splat(0_u8); SIZE];
    for (slot, &plane) in padded.iter_mut().zip(&planes) {
        *slot = plane;
    }
    let blocks = interleave::<T, u8, SIZE>(tier, padded);
    for i in 0..SIZE {
        out[i] = tier.bytes(tier.add::<L>(blocks[i], tier.splat(base)));
    }
}
