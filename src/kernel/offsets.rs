//! The offsets of a block of values, and the byte planes that they are worked on in.
//!
//! The stream has the lowest byte's worth of bits of all 64 offsets, then the next byte's, and so
//! on. So every width up to 64 comes down to fields of at most 8 bits, and a block pays only for
//! the bytes that its widest offset has.

use std::array::from_ref;

use super::bits::{MAX_SETS, Totals};
use super::tier::{Bytes, Packed, Table, deinterleave, first_bits, with_bound};
use super::{BLOCK, BitReader, BitWriter, Book, Lane, PAGE, Scratch, Tier, vectorised};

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
    let (table, bytes, full_bytes) = (book.widths(), book.bytes, book.offsets().full_bytes);
    if book.widest == 0 {
        return;
    }
    let mut totals = Scratch::<Totals>::new(1);
    let mut packed = Scratch::<[Packed; MAX_SETS]>::new(1);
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
            out.write_packed(tier, &mut packed[..held], totals);
        }
    });
}

/// How many low bits each symbol reads from the stream.
#[derive(Clone, Copy)]
pub(super) struct Widths<'a> {
    pub(super) table: &'a Table,
    /// How many planes the widest offset reaches.
    pub(super) bytes: usize,
    /// So many of them come whole from the stream, whatever the symbol.
    pub(super) full_bytes: usize,
}

/// What each symbol stands for: a number, and how many of its low bits are read from the stream.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a, L> {
    pub(super) base: L,
    /// A table for each byte of the number less the base: 1, 2, 4 or 8 of them.
    pub(super) firsts: &'a [Table],
    pub(super) widths: Widths<'a>,
}

/// The most blocks whose offsets are read at a time. A byte can number their planes.
pub(super) const STEP: usize = 32;

/// The room, in blocks, for reading the offsets of `count` values.
pub(super) fn room(book: &Book, count: usize) -> usize {
    count.div_ceil(BLOCK).min(STEP) * book.bytes.next_power_of_two()
}

/// How many blocks early their memory is asked for. The CPU cannot foresee scattered ones.
pub(super) const AHEAD: usize = 6;

/// Asks for the memory of a block of values. Any address will do.
#[inline(always)]
pub(super) fn prefetch<T: Tier, L: Lane>(tier: T, block: *const [L; BLOCK]) {
    (0..L::BYTES).for_each(|line| tier.prefetch(block.cast::<u8>().wrapping_add(line * BLOCK)));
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
    room: &mut [Bytes],
    out: &mut [L],
) {
    let targets = &IN_ORDER[..out.len().div_ceil(BLOCK)];
    read_scattered(tier, lookup, symbols, input, room, (targets, out));
}

/// The same, into those blocks of `out` that `targets` lists in rising order.
pub(super) fn read_scattered<T: Tier, L: Lane>(
    tier: T,
    lookup: Lookup<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    room: &mut [Bytes],
    (targets, out): (&[u32], &mut [L]),
) {
    let read = match lookup.firsts.len() {
        8 if const { L::BYTES >= 8 } => read_blocks::<T, L, 8>,
        4 if const { L::BYTES >= 4 } => read_blocks::<T, L, 4>,
        2 if const { L::BYTES >= 2 } => read_blocks::<T, L, 2>,
        _ => read_blocks::<T, L, 1>,
    };
    let (blocks, rest) = out.as_chunks_mut();
    let whole = targets.strip_suffix(&[blocks.len() as u32]).unwrap_or(targets);
    let step = if T::UNPACKS_AT_ONCE { usize::MAX } else { STEP };
    for (targets, symbols) in whole.chunks(step).zip(symbols.chunks(step)) {
        read(tier, lookup, (symbols, BLOCK), input, room, (targets, blocks));
    }
    if whole.len() < targets.len() {
        let (symbols, mut last) = ((&symbols[whole.len()..], rest.len()), [[L::ZERO; BLOCK]]);
        read(tier, lookup, symbols, input, room, (&[0], &mut last));
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}

/// Reads the first `count` values of each block. Unless the tier unpacks at once, there are at most [`STEP`]
/// blocks, and their offsets are first read into `room`.
fn read_blocks<T: Tier, L: Lane, const BYTES: usize>(
    tier: T,
    Lookup { base, firsts, widths }: Lookup<L>,
    (symbols, count): (&[Bytes], usize),
    reader: &mut BitReader,
    room: &mut [Bytes],
    (targets, out): (&[u32], &mut [[L; BLOCK]]),
) {
    if const { !T::UNPACKS_AT_ONCE } {
        read_planes(tier, widths, (symbols, targets.len() * count), reader, room);
    }
    let (firsts, mut offsets) = (&firsts.as_chunks::<BYTES>().0[0], &*room);
    let full_bytes = if count == BLOCK { widths.full_bytes } else { 0 };
    vectorised!(tier, move |tier| {
        let (mut input, used) = (*reader, tier.spread(first_bits(count)));
        let mut later = targets.get(AHEAD..).unwrap_or_default().iter();
        let len = firsts[0].len;
        with_bound!(T, |len| for (symbols, &target) in symbols.iter().zip(targets) {
            if let Some(&later) = later.next() {
                prefetch(tier, out.as_ptr().wrapping_add(later as usize));
            }
            let symbols = tier.load(symbols);
            let mut planes = tier.look_up_within(firsts, len, symbols);
            if const { T::UNPACKS_AT_ONCE } {
                let [left] = tier.look_up_within(from_ref(widths.table), len, symbols);
                let mut left = tier.and(left, used);
                for (byte, plane) in planes.iter_mut().enumerate() {
                    let now = take_byte(tier, &mut left, byte + 1 == BYTES);
                    if const { BYTES > 1 } && byte < full_bytes {
                        *plane = tier.load(&input.read_block());
                    } else if !tier.is_zero(now) {
                        *plane = tier.or(*plane, unpack(tier, &tier.bytes(now), &mut input));
                    }
                }
            } else {
                let own;
                (own, offsets) = offsets.split_at(widths.bytes);
                for (byte, plane) in planes.iter_mut().enumerate() {
                    if let Some(own) = own.get(byte) {
                        *plane = tier.or(*plane, tier.load(own));
                    }
                }
            }
            tier.join(planes, base, &mut out[target as usize]);
        });
        *reader = input;
    });
}

/// The indices of the planes that take bits from the stream, in its order.
type Pending = [u8; 8 * STEP];

/// Reads the offsets of `count` symbols, in at most [`STEP`] blocks, as `widths.bytes` planes for each block.
///
/// Each plane first holds the widths of its fields. Unpacking them in a loop of its own takes no branch
/// on which planes are empty, and no load there waits for a look-up.
pub(super) fn read_planes<T: Tier>(
    tier: T,
    widths: Widths,
    symbols: (&[Bytes], usize),
    reader: &mut BitReader,
    planes: &mut [Bytes],
) {
    let mut pending: Pending = [0; _];
    let len = vectorised!(tier, |tier| match widths.bytes {
        0 => 0,
        1 => cut_widths(tier, Widths { bytes: 1, ..widths }, symbols, planes, &mut pending),
        2 => cut_widths(tier, Widths { bytes: 2, ..widths }, symbols, planes, &mut pending),
        3 => cut_widths(tier, Widths { bytes: 3, ..widths }, symbols, planes, &mut pending),
        _ => cut_widths(tier, widths, symbols, planes, &mut pending),
    });
    let (pending, full_bytes) =
        (&pending[..len], if symbols.1.is_multiple_of(BLOCK) { widths.full_bytes } else { 0 });
    vectorised!(tier, move |tier| {
        let mut input = *reader;
        for &index in pending {
            let plane = &mut planes[usize::from(index)];
            *plane = match full_bytes > 0 && usize::from(index) % widths.bytes < full_bytes {
                true => input.read_block(),
                false => tier.bytes(unpack(tier, plane, &mut input)),
            };
        }
        *reader = input;
    });
}

/// Gives each plane the widths of its fields. Lists those that have any bits, and returns their count.
#[inline(always)]
fn cut_widths<T: Tier>(
    tier: T,
    Widths { table, bytes, .. }: Widths,
    (symbols, count): (&[Bytes], usize),
    planes: &mut [Bytes],
    pending: &mut Pending,
) -> usize {
    let (mut listed, len, blocks) = (0, table.len, &symbols[..count.div_ceil(BLOCK)]);
    let blocks = blocks.iter().zip(planes.chunks_exact_mut(bytes)).enumerate();
    with_bound!(T, |len| for (block, (symbols, planes)) in blocks {
        let [mut widths] = tier.look_up_within(from_ref(table), len, tier.load(symbols));
        if block == count / BLOCK {
            widths = tier.and(widths, tier.spread(first_bits(count % BLOCK)));
        }
        for (byte, plane) in planes.iter_mut().enumerate() {
            let now = take_byte(tier, &mut widths, byte + 1 == bytes);
            *plane = tier.bytes(now);
            pending[listed % pending.len()] = (block * bytes + byte) as u8;
            listed += usize::from(!tier.is_zero(now));
        }
    });
    listed
}

/// Takes the next plane's widths off those that are left. The last has no more than eight bits.
#[inline(always)]
fn take_byte<T: Tier>(tier: T, left: &mut T::Block, is_last: bool) -> T::Block {
    let now = if is_last { *left } else { tier.min(*left, tier.splat(8_u8)) };
    *left = tier.sub(*left, now);
    now
}

/// Reads a field of at most eight bits for each byte.
#[inline(always)]
fn unpack<T: Tier>(tier: T, widths: &Bytes, input: &mut BitReader) -> T::Block {
    let (window, skip) = input.window();
    let (fields, bits) = tier.unpack(widths, window, skip);
    input.skip(bits);
    fields
}
