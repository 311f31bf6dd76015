//! The prefix tree of a codebook, shaped for speed.
//!
//! Only the prefixes' lengths matter to the size, so the tree is ours to arrange. Leaves of equal
//! depth are gathered into full subtrees, which need no merging.

use std::cmp::Reverse;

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

    /// Its symbol, if it has only one.
    pub(super) fn leaf(self) -> Option<u8> {
        if let Node::Flat { first, depth: 0 } = self.root() { Some(first) } else { None }
    }
}

impl Tree {
    /// From the prefix lengths of 1 to 256 buckets. Any lengths give a tree: a node that would
    /// have one child gives way to it, and a level with too many nodes pushes them down.
    pub(super) fn new(lengths: impl Iterator<Item = u8>) -> Self {
        let mut leaves: Vec<_> = lengths.map(Reverse).zip(0..=u8::MAX).collect();
        leaves.sort_unstable();

        // Until the symbols are numbered, `first` is a place in `leaves`.
        let mut nodes = Vec::with_capacity(2 * leaves.len());
        let mut flats = Vec::with_capacity(leaves.len());
        let mut first = 0;
        for equals in leaves.chunk_by(|a, b| a.0 == b.0) {
            let (Reverse(length), _) = equals[0];
            for depth in (0..=8).filter(|depth| equals.len() >> depth & 1 == 1) {
                flats.push((Reverse(length.saturating_sub(depth)), nodes.len() as u16));
                nodes.push(Node::Flat { first: first as u8, depth });
                first += 1 << depth;
            }
        }
        flats.sort_unstable();

        let mut waiting = &flats[..];
        let mut level: Vec<u16> = Vec::with_capacity(flats.len());
        let mut depth = flats[0].0.0;
        while !waiting.is_empty() || level.len() > 1 {
            while let [(Reverse(own), flat), rest @ ..] = waiting
                && *own == depth
            {
                level.push(*flat);
                waiting = rest;
            }
            for pair in 0..level.len().div_ceil(2) {
                level[pair] = match level[2 * pair..] {
                    [zero, one, ..] => {
                        nodes.push(Node::Fork { pivot: 0, children: [zero, one] });
                        nodes.len() as u16 - 1
                    }
                    _ => level[2 * pair],
                };
            }
            level.truncate(level.len().div_ceil(2));
            depth = depth.saturating_sub(1);
        }

        let mut tree = Self { nodes, buckets: Vec::with_capacity(leaves.len()), height: 0 };
        tree.height = tree.number(tree.root(), &leaves);
        tree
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

    /// Numbers the symbols of a subtree, and returns its height.
    fn number(&mut self, index: u16, leaves: &[(Reverse<u8>, u8)]) -> usize {
        let (numbered, height) = match self.node(index) {
            Node::Flat { first, depth } => {
                let symbol = self.buckets.len() as u8;
                let own = &leaves[usize::from(first)..][..1 << depth];
                self.buckets.extend(own.iter().map(|&(_, bucket)| bucket));
                (Node::Flat { first: symbol, depth }, 0)
            }
            Node::Fork { children, .. } => {
                let left = self.number(children[0], leaves);
                let pivot = self.buckets.len() as u8;
                (Node::Fork { pivot, children }, left.max(self.number(children[1], leaves)))
            }
        };
        self.nodes[usize::from(index)] = numbered;
        height + 1
    }
}
