//! The prefix tree of a codebook, shaped for speed.
//!
//! Only the prefixes' lengths matter to the size, so the tree is ours to arrange. Leaves of equal
//! depth are gathered into full subtrees, which need no merging.

use super::MAX_BUCKETS;

/// A subtree. Its leaves are *symbols*: the buckets, numbered from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// A full subtree with the `2^depth` symbols from `first` on; at depth 0, a leaf.
    Flat { first: u8, depth: u8 },
    /// Symbols under `pivot` go to the first child, and the others to the second.
    Fork { pivot: u8, children: [u16; 2] },
}

pub(super) struct Tree {
    /// Children come before their parents, so the root is last.
    pub(super) nodes: Vec<Node>,
    /// The bucket that each symbol stands for.
    pub(super) buckets: Vec<u8>,
    /// The most nodes on a path from the root.
    pub(super) height: usize,
}

/// A node of a tree, and how many of a page's symbols pass through it.
#[derive(Clone, Copy)]
pub(super) struct Subtree<'a> {
    tree: &'a Tree,
    node: u16,
    pub(super) count: usize,
}

impl Subtree<'_> {
    pub(super) fn root(self) -> Node {
        self.tree.node(self.node)
    }

    pub(super) fn child(self, node: u16, count: usize) -> Self {
        Self { node, count, ..self }
    }

    /// Whether it takes any bits.
    pub(super) fn has_planes(self) -> bool {
        self.count > 0 && self.leaf().is_none()
    }

    /// Its symbol, if it has only one.
    pub(super) fn leaf(self) -> Option<u8> {
        if let Node::Flat { first, depth: 0 } = self.root() { Some(first) } else { None }
    }
}

/// Up to `N` nodes, to be sorted: the deepest first, and equals in their own order.
struct Depths<const N: usize> {
    /// Each node's depth, above the complement of its index. Zeros follow.
    keys: [u16; N],
    len: usize,
}

impl<const N: usize> Depths<N> {
    fn push(&mut self, depth: u8) {
        self.keys[self.len] = u16::from_le_bytes([!(self.len as u8), depth]);
        self.len += 1;
    }

    /// Each node's index and depth.
    fn sorted(&self) -> [[u8; 2]; N] {
        // Counting the keys before each one takes no branch that could be mispredicted.
        let (mut places, mut sorted) = ([0_u16; N], [[0; 2]; N]);
        for &key in &self.keys[..self.len] {
            for (place, &own) in places.iter_mut().zip(&self.keys) {
                *place += u16::from(key > own);
            }
        }
        for (key, place) in self.keys[..self.len].iter().zip(places) {
            let [index, depth] = key.to_le_bytes();
            sorted[usize::from(place) % N] = [!index, depth];
        }
        sorted
    }
}

/// A subtree that has no parent yet.
#[derive(Clone, Copy, Default)]
struct Orphan {
    node: u16,
    symbols: u16,
    height: u16,
}

impl Tree {
    /// From the prefix lengths of 1 to 256 buckets. Any lengths give a tree: a node that would
    /// have one child gives way to it, and a level with too many nodes pushes them down.
    pub(super) fn new(lengths: impl ExactSizeIterator<Item = u8>) -> Self {
        match lengths.len() {
            ..=16 => Self::within::<16>(lengths),
            17..=64 => Self::within::<64>(lengths),
            _ => Self::within::<MAX_BUCKETS>(lengths),
        }
    }

    /// The same for at most `N` buckets, in working memory of that size.
    fn within<const N: usize>(lengths: impl Iterator<Item = u8>) -> Self {
        let [mut leaves, mut flats] = [0; 2].map(|_| Depths { keys: [0; N], len: 0 });
        lengths.for_each(|length| leaves.push(length));
        let leaves = &leaves.sorted()[..leaves.len];

        // Until the symbols are numbered, `first` is a place in `leaves`.
        let (mut nodes, mut sizes, mut first) = (Vec::with_capacity(2 * leaves.len()), [0; N], 0);
        for equals in leaves.chunk_by(|a, b| a[1] == b[1]) {
            let mut left = equals.len();
            while left > 0 {
                let depth = left.trailing_zeros() as u8;
                sizes[flats.len] = 1 << depth;
                flats.push(equals[0][1].saturating_sub(depth));
                nodes.push(Node::Flat { first: first as u8, depth });
                (first, left) = (first + (1 << depth), left - (1 << depth));
            }
        }

        // And until then, `pivot` is how many symbols the first child has.
        let mut waiting = &flats.sorted()[..flats.len];
        let (mut level, mut len, mut depth) = ([Orphan::default(); N], 0, waiting[0][1]);
        while !waiting.is_empty() || len > 1 {
            while let [[flat, own], rest @ ..] = waiting
                && *own == depth
            {
                let symbols = sizes[usize::from(*flat)];
                level[len] = Orphan { node: (*flat).into(), symbols, height: 1 };
                (waiting, len) = (rest, len + 1);
            }
            for pair in 0..len / 2 {
                let (zero, one) = (level[2 * pair], level[2 * pair + 1]);
                let (symbols, height) =
                    (zero.symbols + one.symbols, zero.height.max(one.height) + 1);
                level[pair] = Orphan { node: nodes.len() as u16, symbols, height };
                nodes.push(Node::Fork {
                    pivot: zero.symbols as u8,
                    children: [zero.node, one.node],
                });
            }
            if len % 2 == 1 {
                level[len / 2] = level[len - 1];
            }
            (len, depth) = (len.div_ceil(2), depth.saturating_sub(1));
        }

        // From the root down, each node learns its first symbol.
        let (mut starts, mut buckets) = ([[0; 2]; N], [0; N]);
        let starts = starts.as_flattened_mut();
        for (index, node) in nodes.iter_mut().enumerate().rev() {
            let start = starts[index];
            match node {
                Node::Fork { pivot, children } => {
                    *pivot += start;
                    starts[usize::from(children[0])] = start;
                    starts[usize::from(children[1])] = *pivot;
                }
                Node::Flat { first, depth } => {
                    let own = &leaves[usize::from(*first)..][..1 << *depth];
                    for (slot, &[bucket, _]) in buckets[start.into()..].iter_mut().zip(own) {
                        *slot = bucket;
                    }
                    *first = start;
                }
            }
        }
        Self { nodes, buckets: buckets[..leaves.len()].to_vec(), height: level[0].height.into() }
    }

    /// No tree at all: symbols in the order of their buckets.
    pub(super) fn unused(buckets: usize) -> Self {
        Self { nodes: Vec::new(), buckets: (0..=u8::MAX).take(buckets).collect(), height: 0 }
    }

    /// The length of each bucket's prefix.
    pub(super) fn depths(&self) -> Vec<u32> {
        let (mut depths, mut open) = (vec![0; self.buckets.len()], vec![(self.root(), 0)]);
        while let Some((index, above)) = open.pop() {
            match self.node(index) {
                Node::Fork { children, .. } => {
                    open.extend(children.map(|child| (child, above + 1)))
                }
                Node::Flat { first, depth } => {
                    for &bucket in &self.buckets[first.into()..][..1 << depth] {
                        depths[usize::from(bucket)] = above + u32::from(depth);
                    }
                }
            }
        }
        depths
    }

    /// The whole tree, for a page of `count` symbols.
    pub(super) fn subtree(&self, count: usize) -> Subtree<'_> {
        Subtree { tree: self, node: self.root(), count }
    }

    fn root(&self) -> u16 {
        self.nodes.len() as u16 - 1
    }

    fn node(&self, index: u16) -> Node {
        self.nodes[usize::from(index)]
    }
}
