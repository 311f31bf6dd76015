//! Huffman's algorithm in its exponential, minimax and d-th redundancy forms.
//!
//! All merge the lightest nodes into a parent. Its weight is a times their sum under `exp:A`; the
//! same with a = 2^d, from weights p^(1+d), under `redundancy:D`; twice the larger under `minimax`.

use crate::penalty::{Group, Shape, Wide};

/// Which goes first when a merged node and a symbol weigh the same. The penalty is the same either
/// way, but the lengths may differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Ties {
    /// The merged node. Of all Huffman codes, this gives the best for every `exp:A` with A < 1.
    #[default]
    TopMerge,
    /// The symbol. This gives the Huffman code with the shortest longest word.
    BottomMerge,
}

/// How many symbols of no weight make a tree of `radix` branches come out even.
pub(super) fn padding(symbols: usize, radix: usize) -> usize {
    (radix - 1 - (symbols - 1) % (radix - 1)) % (radix - 1)
}

/// Optimal lengths for the exponential part of `shape`, in linear time if the groups come sorted.
pub(super) fn lengths(groups: &[Group], shape: Shape, radix: usize, ties: Ties) -> Vec<u32> {
    let count = groups.len() + padding(groups.len(), radix);
    let key = |symbol: usize| groups.get(symbol).map_or(Wide::ZERO, |&group| shape.key(group));
    let mut leaves: Vec<(Wide, usize)> = (0..count).map(|symbol| (key(symbol), symbol)).collect();
    leaves.sort_unstable_by(|x, y| x.0.total_cmp(&y.0).then(y.1.cmp(&x.1)));

    let is_minimax = shape.rate.is_infinite();
    let base = if is_minimax { Wide::from(radix as f64) } else { Wide::exp2(shape.rate) };
    // Parents are made in the order in which they are used, so a queue of them needs no sorting.
    let merges = (count - 1) / (radix - 1);
    let mut parents: Vec<Wide> = Vec::with_capacity(merges);
    let mut above = vec![0; count + merges];
    let (mut next_leaf, mut next_parent) = (0, 0);
    for merge in 0..merges {
        let mut merged = Wide::ZERO;
        for _ in 0..radix {
            let takes_parent = |&parent: &&Wide| {
                leaves.get(next_leaf).is_none_or(|(leaf, _)| {
                    // Top-merging weightless symbols would string them into one long chain.
                    parent < leaf || parent == leaf && ties == Ties::TopMerge && !leaf.is_zero()
                })
            };
            let (weight, node) =
                if let Some(&parent) = parents.get(next_parent).filter(takes_parent) {
                    next_parent += 1;
                    (parent, count + next_parent - 1)
                } else {
                    next_leaf += 1;
                    leaves[next_leaf - 1]
                };
            // Children come in rising order, so the last is the largest.
            merged = if is_minimax { weight } else { merged + weight };
            above[node] = count + merge;
        }
        parents.push(base * merged);
    }

    let mut depths = vec![0; above.len()];
    for node in (0..above.len() - 1).rev() {
        depths[node] = depths[above[node]] + 1;
    }
    depths.truncate(groups.len());
    depths
}
