//! The offsets of a block of values, and the byte planes that they are worked on in.
//!
//! The stream has the lowest byte's worth of bits of all 64 offsets, then the next byte's, and so
//! on. So every width up to 64 comes down to fields of at most 8 bits, and a block pays only for
//! the bytes that its widest offset has.

use super::tier::{Bytes, Table, first_bits, interleave};
use super::{BLOCK, BitReader, BitWriter, Lane, Tier};

/// The offset widths of a block's first `count` symbols, then zeros.
#[inline(always)]
pub(super) fn widths<T: Tier>(tier: T, table: &Table, symbols: T::Block, count: usize) -> T::Block {
    let widths = tier.look_up(table, symbols);
    if count >= BLOCK { widths } else { tier.and(widths, tier.spread(first_bits(count))) }
}

/// Writes the low `widths` bits of 64 numbers, given as byte planes.
#[inline(always)]
pub(super) fn write<T: Tier>(tier: T, mut widths: T::Block, planes: &[Bytes], out: &mut BitWriter) {
    for plane in planes {
        if tier.at_least(widths, 1) == 0 {
            break;
        }
        let now = tier.min(widths, tier.splat(8_u8));
        out.write_packed(tier.pack(now, tier.load(plane)));
        widths = tier.sub(widths, now);
    }
}

/// Reads 64 offsets into the low bits of numbers that are given as byte planes.
#[inline(always)]
pub(super) fn read<T: Tier, const BYTES: usize>(
    tier: T,
    mut widths: T::Block,
    mut planes: [T::Block; BYTES],
    input: &mut BitReader,
) -> [T::Block; BYTES] {
    for plane in &mut planes {
        if tier.at_least(widths, 1) == 0 {
            break;
        }
        let now = tier.min(widths, tier.splat(8_u8));
        let (window, skip) = input.window();
        let (fields, bits) = tier.unpack(now, window, skip);
        input.skip(bits);
        *plane = tier.or(*plane, fields);
        widths = tier.sub(widths, now);
    }
    planes
}

/// Looks each symbol up in one table for each byte.
#[inline(always)]
pub(super) fn look_up<T: Tier, const BYTES: usize>(
    tier: T,
    tables: &[Table; BYTES],
    symbols: T::Block,
) -> [T::Block; BYTES] {
    let mut planes = [symbols; BYTES];
    for (plane, table) in planes.iter_mut().zip(tables) {
        *plane = tier.look_up(table, symbols);
    }
    planes
}

/// Cuts `values - base` into its lowest byte planes.
#[inline(always)]
pub(super) fn to_planes<L: Lane>(values: &[L; BLOCK], base: L, planes: &mut [Bytes]) {
    for (plane, byte) in planes.iter_mut().zip(0..L::BYTES as u32) {
        for (out, value) in plane.iter_mut().zip(values) {
            *out = (value.minus(base) >> (8 * byte)).wide() as u8;
        }
    }
}

/// Joins byte planes into numbers, and adds `base`.
#[inline(always)]
pub(super) fn from_planes<T: Tier, L: Lane, const BYTES: usize>(
    tier: T,
    planes: [T::Block; BYTES],
    base: L,
    out: &mut [L; BLOCK],
) {
    let out = bytemuck::cast_slice_mut(out);
    match L::BYTES {
        1 => join::<T, L, BYTES, 1>(tier, planes, base, out),
        2 => join::<T, L, BYTES, 2>(tier, planes, base, out),
        4 => join::<T, L, BYTES, 4>(tier, planes, base, out),
        _ => join::<T, L, BYTES, 8>(tier, planes, base, out),
    }
}

#[inline(always)]
fn join<T: Tier, L: Lane, const BYTES: usize, const SIZE: usize>(
    tier: T,
    planes: [T::Block; BYTES],
    base: L,
    out: &mut [Bytes],
) {
    let mut padded = [tier.splat(0_u8); SIZE];
    for (slot, plane) in padded.iter_mut().zip(planes) {
        *slot = plane;
    }
    for (out, block) in out.iter_mut().zip(interleave::<T, u8, SIZE>(tier, padded)) {
        *out = tier.bytes(tier.add::<L>(block, tier.splat(base)));
    }
}

/// Up to a block of values as a whole block, filled up with `padding` in `spare` if need be.
#[inline(always)]
pub(super) fn whole<'a, L: Lane>(
    values: &'a [L],
    padding: L,
    spare: &'a mut [L; BLOCK],
) -> &'a [L; BLOCK] {
    values.first_chunk().unwrap_or_else(|| {
        spare.fill(padding);
        spare[..values.len()].copy_from_slice(values);
        spare
    })
}

/// Runs `work` on each block of `values`, with its index and how many of its values are real.
#[inline(always)]
pub(super) fn for_each_block<L: Lane>(
    values: &mut [L],
    mut work: impl FnMut(usize, &mut [L; BLOCK], usize),
) {
    let (blocks, rest) = values.as_chunks_mut();
    let mut spare = [L::ZERO; BLOCK];
    spare[..rest.len()].copy_from_slice(rest);
    // One loop for both kinds of block, so that `work` is compiled once.
    for index in 0..blocks.len() + usize::from(!rest.is_empty()) {
        let (block, count) = match blocks.get_mut(index) {
            Some(block) => (block, BLOCK),
            None => (&mut spare, rest.len()),
        };
        work(index, block, count);
    }
    rest.copy_from_slice(&spare[..rest.len()]);
}
