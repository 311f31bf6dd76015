//! The prefix planes of a page: for each node of the tree, in preorder, one bit for each value that
//! passes through it.
//!
//! Encoding partitions the symbols down the tree, and decoding merges them back up. No length is
//! stored: a child's count is the number of zeros or ones in its parent's plane.

use super::tier::{Bytes, first_bits};
use super::tree::{Node, Tree};
use super::{BLOCK, BitReader, BitWriter, Tier, vectorised};

/// The room, in blocks, that [`encode`] and [`decode`] need for `count` symbols.
pub(super) fn room(tree: &Tree, count: usize) -> usize {
    let blocks = count.div_ceil(BLOCK);
    tree.height * (blocks + blocks / 8 + 5)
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

/// Writes the planes of the subtree at `node` for the first `count` symbols.
pub(super) fn encode<T: Tier>(
    tier: T,
    (tree, node): (&Tree, u16),
    (symbols, count): (&[Bytes], usize),
    room: &mut [Bytes],
    out: &mut BitWriter,
) {
    if count == 0 {
        return;
    }
    let symbols = &symbols[..count.div_ceil(BLOCK)];
    let (plane, room) = take_planes(room, symbols.len());
    match tree.node(node) {
        Node::Flat { first, depth } => vectorised!(tier, |tier| {
            for bit in (0..depth).rev() {
                for (word, block) in plane.iter_mut().zip(symbols) {
                    let leaves = tier.sub(tier.load(block), tier.splat(first));
                    *word = tier.at_least(tier.and(leaves, tier.splat(1_u8 << bit)), 1);
                }
                out.write_words(plane, count);
            }
        }),
        Node::Fork { pivot, children } => {
            let ones = vectorised!(tier, |tier| {
                for (word, block) in plane.iter_mut().zip(symbols) {
                    *word = tier.at_least(tier.load(block), pivot);
                }
                plane[count.div_ceil(BLOCK) - 1] &= first_bits((count - 1) % BLOCK + 1);
                out.write_words(plane, count);
                count_ones(plane)
            });
            for (child, count, flip) in [(children[0], count - ones, !0), (children[1], ones, 0)] {
                if count > 0 && !matches!(tree.node(child), Node::Flat { depth: 0, .. }) {
                    let (own, room) = take_symbols(room, count);
                    vectorised!(tier, |tier| select(tier, plane, flip, symbols, own));
                    encode(tier, (tree, child), (own, count), room, out);
                }
            }
        }
    }
}

#[inline(always)]
fn select<T: Tier>(tier: T, plane: &[u64], flip: u64, symbols: &[Bytes], out: &mut [Bytes]) {
    let out = out.as_flattened_mut();
    let mut at = 0;
    for (word, block) in plane.iter().zip(symbols) {
        tier.select(word ^ flip, block, &mut out[at..at + BLOCK].as_chunks_mut().0[0]);
        at += (word ^ flip).count_ones() as usize;
    }
}

/// Reads the planes of the subtree at `node`, and puts its `count` symbols first in `symbols`.
pub(super) fn decode<T: Tier>(
    tier: T,
    (tree, node): (&Tree, u16),
    (symbols, count): (&mut [Bytes], usize),
    room: &mut [Bytes],
    input: &mut BitReader,
) {
    if count == 0 {
        return;
    }
    let symbols = &mut symbols[..count.div_ceil(BLOCK)];
    match tree.node(node) {
        Node::Flat { first, depth } => vectorised!(tier, |tier| {
            let (planes, _) = take_planes(room, usize::from(depth) * symbols.len());
            for plane in planes.chunks_exact_mut(symbols.len()) {
                input.read_words(plane, count);
            }
            match depth {
                0 => spell::<T, 0>(tier, first, planes, symbols),
                1 => spell::<T, 1>(tier, first, planes, symbols),
                2 => spell::<T, 2>(tier, first, planes, symbols),
                3 => spell::<T, 3>(tier, first, planes, symbols),
                4 => spell::<T, 4>(tier, first, planes, symbols),
                5 => spell::<T, 5>(tier, first, planes, symbols),
                6 => spell::<T, 6>(tier, first, planes, symbols),
                7 => spell::<T, 7>(tier, first, planes, symbols),
                _ => spell::<T, 8>(tier, first, planes, symbols),
            }
        }),
        Node::Fork { children, .. } => {
            let (plane, room) = take_planes(room, symbols.len());
            let set = vectorised!(tier, |_| {
                input.read_words(plane, count);
                count_ones(plane)
            });
            let (zeros, room) = take_symbols(room, count - set);
            decode(tier, (tree, children[0]), (zeros, count - set), room, input);
            let (ones, room) = take_symbols(room, set);
            decode(tier, (tree, children[1]), (ones, set), room, input);
            vectorised!(tier, |tier| merge(tier, plane, zeros, ones, symbols));
        }
    }
}

/// Puts together the symbols of a full subtree from their bits, highest plane first.
#[inline(always)]
fn spell<T: Tier, const DEPTH: usize>(tier: T, first: u8, planes: &[u64], symbols: &mut [Bytes]) {
    let words = symbols.len();
    let planes: [&[u64]; DEPTH] = std::array::from_fn(|bit| &planes[bit * words..][..words]);
    for (word, block) in symbols.iter_mut().enumerate() {
        let mut leaves = tier.splat(0_u8);
        for plane in planes {
            leaves = tier.sub(tier.add::<u8>(leaves, leaves), tier.spread(plane[word]));
        }
        *block = tier.bytes(tier.add::<u8>(leaves, tier.splat(first)));
    }
}

#[inline(always)]
fn merge<T: Tier>(tier: T, plane: &[u64], zeros: &[Bytes], ones: &[Bytes], out: &mut [Bytes]) {
    let (mut zeros, mut ones) = (zeros.as_flattened(), ones.as_flattened());
    for (&word, block) in plane.iter().zip(out) {
        tier.merge(word, &zeros[..BLOCK].as_chunks().0[0], &ones[..BLOCK].as_chunks().0[0], block);
        zeros = &zeros[word.count_zeros() as usize..];
        ones = &ones[word.count_ones() as usize..];
    }
}
