//! The prefix planes of a page: for each node of the tree, in preorder, one bit for each value that
//! passes through it.
//!
//! Encoding partitions the symbols down the tree, and decoding merges them back up. No length is
//! stored: a child's count is the number of zeros or ones in its parent's plane.

use super::tier::{Bytes, first_bits};
use super::tree::{Node, Subtree, Tree};
use super::{BLOCK, BitReader, BitWriter, Tier, vectorised};

/// The room, in blocks, that [`encode`] and [`decode`] need for `count` symbols.
pub(super) fn room(tree: &Tree, count: usize) -> usize {
    let blocks = count.div_ceil(BLOCK);
    tree.height * (blocks + blocks / 8 + 5) + 8
}

/// Takes room for `words` words of planes.
#[inline(always)]
fn take_planes(room: &mut [Bytes], words: usize) -> (&mut [u64], &mut [Bytes]) {
    let (planes, room) = room.split_at_mut(words.div_ceil(8));
    (&mut bytemuck::cast_slice_mut(planes)[..words], room)
}

/// Takes room for `count` symbols, and a spare block so that a block can start at any of them.
#[inline(always)]
fn take_symbols(room: &mut [Bytes], count: usize) -> (&mut [Bytes], &mut [Bytes]) {
    room.split_at_mut(count / BLOCK + 2)
}

#[inline(always)]
fn count_ones(plane: &[u64]) -> usize {
    plane.iter().map(|word| word.count_ones() as usize).sum()
}

/// Writes the planes of a subtree, whose symbols come first in `symbols`.
pub(super) fn encode<T: Tier>(
    tier: T,
    subtree: Subtree,
    symbols: &[Bytes],
    room: &mut [Bytes],
    out: &mut BitWriter,
) {
    let count = subtree.count;
    let symbols = &symbols[..count.div_ceil(BLOCK)];
    let (plane, room) = take_planes(room, symbols.len());
    match subtree.root() {
        Node::Flat { first, depth } => {
            for bit in (0..depth).rev() {
                write_flat_plane(tier, symbols, first, bit, plane, count, out);
            }
        }
        Node::Fork { pivot, children } => {
            let ones = write_fork_plane(tier, symbols, pivot, plane, count, out);
            let [zero, one] =
                [subtree.child(children[0], count - ones), subtree.child(children[1], ones)];
            let (zeros, room) = take_symbols(room, zero.count);
            let (ones, room) = take_symbols(room, one.count);
            match (zero.has_planes(), one.has_planes()) {
                (true, true) => partition(tier, plane, symbols, zeros, ones),
                (true, false) => select(tier, plane, !0, symbols, zeros),
                (false, true) => select(tier, plane, 0, symbols, ones),
                (false, false) => {}
            }
            for (child, own) in [(zero, zeros), (one, ones)] {
                if child.has_planes() {
                    encode(tier, child, own, room, out);
                }
            }
        }
    }
}

/// Writes one bit of each of `count` symbols, counted from `first`.
fn write_flat_plane<T: Tier>(
    tier: T,
    symbols: &[Bytes],
    first: u8,
    bit: u8,
    plane: &mut [u64],
    count: usize,
    out: &mut BitWriter,
) {
    vectorised!(tier, move |tier| {
        // The bit moves to the top of its byte, which is the quickest to test.
        let (first, factor) = (tier.splat(first), tier.splat(0x80_u32 >> bit));
        for (word, block) in plane.iter_mut().zip(symbols) {
            let leaves = tier.sub(tier.load(block), first);
            *word = tier.at_least(tier.mul_i32(leaves, factor), 0x80);
        }
        out.write_words(plane, count);
    });
}

/// Writes whether each of `count` symbols is `pivot` or more, and returns how many are.
fn write_fork_plane<T: Tier>(
    tier: T,
    symbols: &[Bytes],
    pivot: u8,
    plane: &mut [u64],
    count: usize,
    out: &mut BitWriter,
) -> usize {
    vectorised!(tier, move |tier| {
        for (word, block) in plane.iter_mut().zip(symbols) {
            *word = tier.at_least(tier.load(block), pivot);
        }
        plane[count.div_ceil(BLOCK) - 1] &= first_bits((count - 1) % BLOCK + 1);
        out.write_words(plane, count);
        count_ones(plane)
    })
}

/// Copies the symbols whose bit in the plane, once flipped, is set.
fn select<T: Tier>(tier: T, plane: &[u64], flip: u64, symbols: &[Bytes], out: &mut [Bytes]) {
    vectorised!(tier, move |tier| {
        let mut out = out.as_flattened_mut();
        for (word, block) in plane.iter().map(|word| word ^ flip).zip(symbols) {
            tier.select(word, block, &mut out[..BLOCK].as_chunks_mut().0[0]);
            out = &mut out[word.count_ones() as usize..];
        }
    });
}

/// Copies each symbol to the side that its bit in the plane names.
fn partition<T: Tier>(
    tier: T,
    plane: &[u64],
    symbols: &[Bytes],
    zeros: &mut [Bytes],
    ones: &mut [Bytes],
) {
    vectorised!(tier, move |tier| {
        let (mut zeros, mut ones) = (zeros.as_flattened_mut(), ones.as_flattened_mut());
        for (&word, block) in plane.iter().zip(symbols) {
            let next = (zeros[..BLOCK].as_chunks_mut().0, ones[..BLOCK].as_chunks_mut().0);
            tier.partition(word, block, &mut next.0[0], &mut next.1[0]);
            zeros = &mut zeros[word.count_zeros() as usize..];
            ones = &mut ones[word.count_ones() as usize..];
        }
    });
}

/// Reads the planes of a subtree, and puts its symbols first in `symbols`.
pub(super) fn decode<T: Tier>(
    tier: T,
    subtree: Subtree,
    symbols: &mut [Bytes],
    room: &mut [Bytes],
    input: &mut BitReader,
) {
    let count = subtree.count;
    if count == 0 {
        return;
    }
    let symbols = &mut symbols[..count.div_ceil(BLOCK)];
    let children = match subtree.root() {
        Node::Fork { children, .. } => children,
        Node::Flat { first, depth } => {
            let planes = &mut room[..usize::from(depth) * symbols.len().div_ceil(8)];
            return read_flat(tier, first, planes, count, input, symbols);
        }
    };
    let (plane, room) = room.split_at_mut(symbols.len().div_ceil(8));
    let set = read_fork_plane(tier, plane, count, input);
    let plane = bytemuck::cast_slice(plane);
    let child = |is_one: bool| match is_one {
        false => subtree.child(children[0], count - set),
        true => subtree.child(children[1], set),
    };
    // Beside a leaf, only the other child's symbols have to be moved.
    let one_moves = child(false).leaf().is_some();
    if let Some(leaf) = child(!one_moves).leaf() {
        let (other, flip) = (child(one_moves), if one_moves { 0 } else { !0 });
        let (others, room) = take_symbols(room, other.count);
        decode(tier, other, others, room, input);
        return merge_with_leaf(tier, plane, flip, leaf, others, symbols);
    }
    let (zero, one) = (child(false), child(true));
    let (zeros, room) = take_symbols(room, zero.count);
    decode(tier, zero, zeros, room, input);
    let (ones, room) = take_symbols(room, one.count);
    decode(tier, one, ones, room, input);
    merge(tier, plane, zeros, ones, symbols);
}

/// The bits in a block of a plane.
const BLOCK_BITS: usize = 8 * BLOCK;

/// Reads a plane of `count` bits into as many blocks as they need, fills those up with zeros, and returns how many
/// bits are set.
fn read_fork_plane<T: Tier>(
    tier: T,
    plane: &mut [Bytes],
    count: usize,
    reader: &mut BitReader,
) -> usize {
    let (mut input, whole) = (*reader, plane.len() - 1);
    reader.skip(count);
    vectorised!(tier, move |_| {
        let (mut ones, left) = ([0; 8], (count - whole * BLOCK_BITS) as u64);
        let mut keep = |words: [u64; 8], block: &mut Bytes| {
            (0..8).for_each(|i| ones[i] += u64::from(words[i].count_ones()));
            *block = bytemuck::cast(words);
        };
        for block in &mut plane[..whole] {
            keep(bytemuck::cast(input.read_block()), block);
        }
        let mut last: [u64; 8] = bytemuck::cast(input.read_block());
        for (word, start) in last.iter_mut().zip([0, 64, 128, 192, 256, 320, 384, 448]) {
            *word &= !u64::MAX.unbounded_shl(left.saturating_sub(start) as u32);
        }
        keep(last, &mut plane[whole]);
        ones.iter().sum::<u64>() as usize
    })
}

/// Reads as many planes of `count` bits as `planes` holds, each in whole blocks, and makes a full subtree's symbols.
fn read_flat<T: Tier>(
    tier: T,
    first: u8,
    planes: &mut [Bytes],
    count: usize,
    reader: &mut BitReader,
    symbols: &mut [Bytes],
) {
    vectorised!(tier, |tier| {
        let mut depth = 0;
        for plane in planes.chunks_exact_mut(count.div_ceil(BLOCK_BITS)) {
            let mut input = *reader;
            plane.iter_mut().for_each(|block| *block = input.read_block());
            reader.skip(count);
            depth += 1;
        }
        let planes = bytemuck::cast_slice(planes);
        match depth {
            0 => assemble::<T, 0>(tier, first, planes, symbols),
            1 => assemble::<T, 1>(tier, first, planes, symbols),
            2 => assemble::<T, 2>(tier, first, planes, symbols),
            3 => assemble::<T, 3>(tier, first, planes, symbols),
            4 => assemble::<T, 4>(tier, first, planes, symbols),
            5 => assemble::<T, 5>(tier, first, planes, symbols),
            6 => assemble::<T, 6>(tier, first, planes, symbols),
            7 => assemble::<T, 7>(tier, first, planes, symbols),
            _ => assemble::<T, 8>(tier, first, planes, symbols),
        }
    });
}

/// Puts together the symbols of a full subtree from their bits, highest plane first.
#[inline(always)]
fn assemble<T: Tier, const DEPTH: usize>(
    tier: T,
    first: u8,
    planes: &[u64],
    symbols: &mut [Bytes],
) {
    let words = symbols.len();
    let mut own = [&planes[..0]; DEPTH];
    for (bit, own) in own.iter_mut().enumerate() {
        *own = &planes[bit * words.next_multiple_of(8)..][..words];
    }
    for (word, block) in symbols.iter_mut().enumerate() {
        let mut leaves = tier.splat(0_u8);
        for plane in own {
            leaves = tier.sub(tier.add::<u8>(leaves, leaves), tier.spread(plane[word]));
        }
        *block = tier.bytes(tier.add::<u8>(leaves, tier.splat(first)));
    }
}

fn merge<T: Tier>(tier: T, plane: &[u64], zeros: &[Bytes], ones: &[Bytes], out: &mut [Bytes]) {
    vectorised!(tier, |tier| {
        let (mut zeros, mut ones) = (zeros.as_flattened(), ones.as_flattened());
        for (&word, block) in plane.iter().zip(out) {
            let (next_zeros, next_ones) = (zeros[..BLOCK].as_chunks(), ones[..BLOCK].as_chunks());
            tier.merge(word, &next_zeros.0[0], &next_ones.0[0], block);
            let set = word.count_ones() as usize;
            (zeros, ones) = (&zeros[BLOCK - set..], &ones[set..]);
        }
    });
}

/// Gives the next of `others` to each bit of the plane that is set once flipped, and `leaf` to the rest.
fn merge_with_leaf<T: Tier>(
    tier: T,
    plane: &[u64],
    flip: u64,
    leaf: u8,
    others: &[Bytes],
    out: &mut [Bytes],
) {
    vectorised!(tier, |tier| {
        let mut others = others.as_flattened();
        for (&word, block) in plane.iter().zip(out) {
            let placed =
                tier.expand(word ^ flip, &others[..BLOCK].as_chunks().0[0], tier.splat(leaf));
            *block = tier.bytes(placed);
            others = &others[(word ^ flip).count_ones() as usize..];
        }
    });
}
