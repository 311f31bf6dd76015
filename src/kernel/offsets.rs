//! The offsets of a block of values, and the byte planes that they are worked on in.
//!
//! The stream has the lowest byte's worth of bits of all 64 offsets, then the next byte's, and so
//! on. So every width up to 64 comes down to fields of at most 8 bits, and a block pays only for
//! the bytes that its widest offset has.

use super::bits::{MAX_SETS, Totals};
use super::planes::load;
use super::tier::{Bytes, Table, deinterleave, first_bits, interleave};
use super::{BLOCK, BitReader, BitWriter, Book, Lane, PAGE, Scratch, Tier, vectorised};

/// The offset widths of a block's first `count` symbols, then zeros.
#[inline(always)]
pub(super) fn widths<T: Tier>(tier: T, table: &Table, symbols: T::Block, count: usize) -> T::Block {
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
    let split = |blocks: &[[L; BLOCK]], planes: &mut [Bytes]| match bytes {
        5.. if const { L::BYTES >= 8 } => {
            split_blocks::<T, L, u64>(tier, blocks, base, planes, bytes)
        }
        3.. if const { L::BYTES >= 4 } => {
            split_blocks::<T, L, u32>(tier, blocks, base, planes, bytes)
        }
        2.. if const { L::BYTES >= 2 } => {
            split_blocks::<T, L, u16>(tier, blocks, base, planes, bytes)
        }
        _ => split_blocks::<T, L, u8>(tier, blocks, base, planes, bytes),
    };
    let (blocks, rest) = values.as_chunks();
    split(blocks, planes);
    if !rest.is_empty() {
        let mut last = [[base; BLOCK]];
        last[0][..rest.len()].copy_from_slice(rest);
        split(&last, &mut planes[blocks.len() * bytes..]);
    }
}

/// Narrows the numbers to `N` first, so that no time goes to the bytes above those.
fn split_blocks<T: Tier, L: Lane, N: Lane>(
    tier: T,
    blocks: &[[L; BLOCK]],
    base: L,
    planes: &mut [Bytes],
    bytes: usize,
) {
    /// How many bytes early the values are asked for. They are seldom in a near cache.
    const AHEAD: usize = 2048;

    vectorised!(
        tier,
        move |tier| for (block, planes) in blocks.iter().zip(planes.chunks_mut(bytes)) {
            for line in 0..L::BYTES {
                tier.prefetch(block.as_ptr().cast::<u8>().wrapping_add(AHEAD + line * BLOCK));
            }
            let mut narrow = [N::ZERO; BLOCK];
            for i in 0..BLOCK {
                narrow[i] = N::wrap(block[i].wide());
            }
            split(tier, &narrow, N::wrap(base.wide()), planes);
        }
    );
}

/// Cuts one block of `values - base` into as many of its lowest byte planes as there is room for.
#[inline(always)]
pub(super) fn split<T: Tier, L: Lane>(tier: T, values: &[L; BLOCK], base: L, planes: &mut [Bytes]) {
    let blocks = bytemuck::cast_slice(values);
    if const { L::BYTES == 1 } {
        split_sized::<T, L, 1>(tier, blocks, base, planes);
    } else if const { L::BYTES == 2 } {
        split_sized::<T, L, 2>(tier, blocks, base, planes);
    } else if const { L::BYTES == 4 } {
        split_sized::<T, L, 4>(tier, blocks, base, planes);
    } else {
        split_sized::<T, L, 8>(tier, blocks, base, planes);
    }
}

#[inline(always)]
fn split_sized<T: Tier, L: Lane, const SIZE: usize>(
    tier: T,
    blocks: &[Bytes],
    base: L,
    planes: &mut [Bytes],
) {
    let mut parts = [tier.splat(L::ZERO.minus(base)); SIZE];
    for i in 0..SIZE {
        parts[i] = tier.add::<L>(parts[i], tier.load(&blocks[i]));
    }
    for (i, &part) in deinterleave(tier, parts).iter().enumerate() {
        if let Some(plane) = planes.get_mut(i) {
            *plane = tier.bytes(part);
        }
    }
}

/// Writes the low bits of `count` numbers, as many as the book gives for each one's symbol. The
/// numbers come as the book's count of planes for each block.
pub(super) fn write<T: Tier>(
    tier: T,
    book: &Book,
    (symbols, count): (&[Bytes], usize),
    planes: &[Bytes],
    out: &mut BitWriter,
) {
    let (table, bytes, full_bytes) = (book.widths(), book.bytes, book.full_bytes());
    if book.widest == 0 {
        return;
    }
    let mut totals = Scratch::<Totals>::new(1);
    let mut packed = Scratch::<[[[u64; 8]; 2]; MAX_SETS]>::new(1);
    let (packed, totals) = (&mut packed[0], &mut totals[0]);
    let mut blocks = planes.chunks_exact(bytes).zip(&symbols[..count.div_ceil(BLOCK)]);
    vectorised!(tier, move |tier| {
        // Packing a few blocks before appending them keeps the two kinds of work out of each
        // other's way.
        let (mut left, eight) = (count, tier.splat(8_u8));
        while left > 0 {
            let mut held = 0;
            while held + 8 <= MAX_SETS {
                let Some((planes, symbols)) = blocks.next() else { break };
                let mut widths = widths(tier, table, tier.load(symbols), left);
                let full = if left >= BLOCK { full_bytes } else { 0 };
                for (byte, plane) in planes.iter().enumerate() {
                    let now = tier.min(widths, eight);
                    packed[held % MAX_SETS] = match byte < full {
                        true => [bytemuck::cast(*plane), [u64::BITS.into(); 8]],
                        false => tier.pack(now, tier.load(plane)).into(),
                    };
                    (held, widths) = (held + 1, tier.sub(widths, now));
                    if tier.is_zero(widths) {
                        break;
                    }
                }
                left = left.saturating_sub(BLOCK);
            }
            out.write_packed(&packed[..held], totals);
        }
    });
}

/// What each symbol stands for: a number, and how many of its low bits are read from the stream.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a, L> {
    pub(super) base: L,
    /// The table of widths, and one for each byte of the number less the base: 1, 2, 4 or 8 of them.
    pub(super) tables: &'a [Table],
    /// So many of the lowest bytes come whole from the stream, whatever the symbol.
    pub(super) full_bytes: usize,
}

/// The blocks of a page in their own order.
static IN_ORDER: [u32; PAGE / BLOCK] = {
    let mut targets = [0; _];
    let mut target = 0;
    while target < targets.len() {
        targets[target] = target as u32;
        target += 1;
    }
    targets
};

/// Turns at most a page of symbols into numbers, reading their offsets.
pub(super) fn read<T: Tier, L: Lane>(
    tier: T,
    lookup: Lookup<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    out: &mut [L],
) {
    read_scattered(tier, lookup, symbols, input, (&IN_ORDER[..out.len().div_ceil(BLOCK)], out));
}

/// The same, into those blocks of `out` that `targets` lists in rising order.
pub(super) fn read_scattered<T: Tier, L: Lane>(
    tier: T,
    lookup: Lookup<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    (targets, out): (&[u32], &mut [L]),
) {
    let mut read = |symbols, out: (&[u32], &mut [[L; BLOCK]])| {
        *input = match lookup.tables.len() - 1 {
            8 if const { L::BYTES >= 8 } => {
                read_blocks::<T, L, 8, 9>(tier, lookup, symbols, *input, out)
            }
            4 if const { L::BYTES >= 4 } => {
                read_blocks::<T, L, 4, 5>(tier, lookup, symbols, *input, out)
            }
            2 if const { L::BYTES >= 2 } => {
                read_blocks::<T, L, 2, 3>(tier, lookup, symbols, *input, out)
            }
            _ => read_blocks::<T, L, 1, 2>(tier, lookup, symbols, *input, out),
        };
    };
    let (blocks, rest) = out.as_chunks_mut();
    let whole = targets.strip_suffix(&[blocks.len() as u32]).unwrap_or(targets);
    read((symbols, BLOCK), (whole, blocks));
    if whole.len() < targets.len() {
        let mut last = [[L::ZERO; BLOCK]];
        read((&symbols[whole.len()..], rest.len()), (&[0], &mut last));
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}

/// Runs a body for each of so many planes. Up to two are written out, so that they stay in registers.
macro_rules! for_each_plane {
    (|$byte:ident: $bytes:ident| $body:block) => {
        if const { $bytes > 2 } {
            for $byte in 0..$bytes $body
        } else {
            let $byte = 0;
            $body
            if const { $bytes == 2 } {
                let $byte = $bytes - 1;
                $body
            }
        }
    };
}

/// Reads the first `count` values of each block. There is one table more than there are bytes.
#[allow(unused_assignments, clippy::needless_range_loop, reason = "one body serves every plane")]
fn read_blocks<'a, T: Tier, L: Lane, const BYTES: usize, const TABLES: usize>(
    tier: T,
    lookup: Lookup<L>,
    (symbols, count): (&[Bytes], usize),
    input: BitReader<'a>,
    (targets, out): (&[u32], &mut [[L; BLOCK]]),
) -> BitReader<'a> {
    /// How many blocks early their memory is asked for. The CPU cannot foresee scattered ones.
    const AHEAD: usize = 6;

    let Lookup { base, tables, full_bytes } = lookup;
    let (tables, full_bytes) =
        (&tables.as_chunks::<TABLES>().0[0], if count == BLOCK { full_bytes } else { 0 });
    vectorised!(tier, move |tier| {
        let (mut input, used) = (input, tier.spread(first_bits(count)));
        let mut later = targets.get(AHEAD..).unwrap_or_default().iter();
        for (symbols, &target) in symbols.iter().zip(targets) {
            if let Some(&later) = later.next() {
                let later = out.as_ptr().wrapping_add(later as usize).cast::<u8>();
                (0..L::BYTES).for_each(|line| tier.prefetch(later.wrapping_add(line * BLOCK)));
            }
            let found = tier.look_up_each(tables, tier.load(symbols));
            let (mut widths, mut planes) =
                (tier.and(found[0], used), found[1..].as_chunks::<BYTES>().0[0]);
            for_each_plane!(|byte: BYTES| {
                if const { BYTES > 1 } && byte < full_bytes {
                    planes[byte] = read_full_plane(tier, &mut input);
                    widths = tier.sub(widths, tier.splat(8_u8));
                } else if !tier.is_zero(widths) {
                    // The last plane has no more than eight bits left.
                    let now =
                        if byte + 1 < BYTES { tier.min(widths, tier.splat(8_u8)) } else { widths };
                    planes[byte] = tier.or(planes[byte], unpack(tier, now, &mut input));
                    widths = tier.sub(widths, now);
                }
            });
            join(tier, planes, base, &mut out[target as usize]);
        }
        input
    })
}

/// Reads the next byte's worth of a block's offsets, and takes it off their widths, unless none is left.
#[inline(always)]
pub(super) fn read_plane<T: Tier>(
    tier: T,
    widths: &mut T::Block,
    input: &mut BitReader,
) -> Option<T::Block> {
    if tier.is_zero(*widths) {
        return None;
    }
    let now = tier.min(*widths, tier.splat(8_u8));
    *widths = tier.sub(*widths, now);
    Some(unpack(tier, now, input))
}

/// Reads a field of at most eight bits for each byte.
#[inline(always)]
fn unpack<T: Tier>(tier: T, widths: T::Block, input: &mut BitReader) -> T::Block {
    let (window, skip) = input.window();
    let (fields, bits) = tier.unpack(widths, window, skip);
    input.skip(bits);
    fields
}

/// Reads a plane whose fields all have eight bits, which need no unpacking.
#[inline(always)]
fn read_full_plane<T: Tier>(tier: T, input: &mut BitReader) -> T::Block {
    let (window, skip) = input.window();
    let (own, mut words) = (window.as_chunks().0, [0; 8]);
    for i in 0..words.len() {
        words[i] =
            u64::from_le_bytes(own[i]) >> skip | u64::from_le_bytes(own[i + 1]) << 1 << (63 - skip);
    }
    input.skip(8 * BLOCK);
    tier.load(&bytemuck::cast(words))
}

/// Undoes [`to_planes`], where `bytes` is a power of two.
pub(super) fn from_planes<T: Tier, L: Lane>(
    tier: T,
    planes: &[Bytes],
    bytes: usize,
    base: L,
    values: &mut [L],
) {
    let join = |planes, out: &mut [[L; BLOCK]]| match bytes {
        8 if const { L::BYTES >= 8 } => join_blocks::<T, L, 8>(tier, planes, base, out),
        4 if const { L::BYTES >= 4 } => join_blocks::<T, L, 4>(tier, planes, base, out),
        2 if const { L::BYTES >= 2 } => join_blocks::<T, L, 2>(tier, planes, base, out),
        _ => join_blocks::<T, L, 1>(tier, planes, base, out),
    };
    let (blocks, rest) = values.as_chunks_mut();
    join(planes, blocks);
    if !rest.is_empty() {
        let mut last = [[L::ZERO; BLOCK]];
        join(&planes[blocks.len() * bytes..], &mut last);
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}

fn join_blocks<T: Tier, L: Lane, const BYTES: usize>(
    tier: T,
    planes: &[Bytes],
    base: L,
    out: &mut [[L; BLOCK]],
) {
    vectorised!(tier, |tier| for (planes, out) in planes.as_chunks::<BYTES>().0.iter().zip(out) {
        join(tier, load(tier, planes), base, out);
    });
}

/// Joins byte planes into numbers, and adds `base`.
#[inline(always)]
pub(super) fn join<T: Tier, L: Lane, const BYTES: usize>(
    tier: T,
    planes: [T::Block; BYTES],
    base: L,
    out: &mut [L; BLOCK],
) {
    let numbers = interleave::<T, u8, BYTES>(tier, planes);
    if const { BYTES == L::BYTES } {
        let out: &mut [Bytes] = bytemuck::cast_slice_mut(out);
        for i in 0..BYTES {
            out[i] = tier.bytes(tier.add::<L>(numbers[i], tier.splat(base)));
        }
    } else if const { T::MOVES_BYTES_AT_ONCE } {
        let out: &mut [Bytes] = bytemuck::cast_slice_mut(out);
        if const { L::BYTES == 2 } {
            join_padded::<T, L, BYTES, 2>(tier, planes, base, out);
        } else if const { L::BYTES == 4 } {
            join_padded::<T, L, BYTES, 4>(tier, planes, base, out);
        } else {
            join_padded::<T, L, BYTES, 8>(tier, planes, base, out);
        }
    } else if const { BYTES == 1 } {
        widen::<u8, L>(bytemuck::cast_slice(&numbers), base, out);
    } else if const { BYTES == 2 } {
        widen::<u16, L>(bytemuck::cast_slice(&numbers), base, out);
    } else {
        widen::<u32, L>(bytemuck::cast_slice(&numbers), base, out);
    }
}

/// Fills the planes up with zeros, for numbers of `SIZE` bytes.
#[inline(always)]
fn join_padded<T: Tier, L: Lane, const BYTES: usize, const SIZE: usize>(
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

/// Where a zip takes two steps, extending narrow numbers takes half the shuffles.
#[inline(always)]
fn widen<N: Lane, L: Lane>(narrow: &[N], base: L, out: &mut [L; BLOCK]) {
    for i in 0..BLOCK {
        out[i] = L::wrap(narrow[i].wide()).plus(base);
    }
}
