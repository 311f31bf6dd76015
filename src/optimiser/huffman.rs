//! Huffman's algorithm on a few whole counts. It runs many times a chunk, where the general form in
//! [`crate::design`] would take longer than coding the values.

use crate::kernel::Scratch;

/// Huffman's prefix lengths for at most 256 counts.
pub(crate) fn huffman(counts: impl Iterator<Item = u64>) -> Vec<u8> {
    // Room for the leaves, for the weights of their parents, and for the parent of each of both.
    let (mut all, mut len) = (Scratch::<u64>::new(256 + 257 + 511), 0);
    all.iter_mut()
        .zip(counts)
        .for_each(|(leaf, count)| (*leaf, len) = (count << 8 | len as u64, len + 1));
    let (leaves, rest) = all.split_at_mut(len);
    leaves.sort_unstable();
    // Parents are made in order of weight too, so the lightest node heads one of two queues. No branch asks which.
    let (weights, parents) = rest.split_at_mut(len + 1);
    weights.fill(u64::MAX);
    let (mut leaf, mut inner) = (0, 0);
    for parent in 0..len - 1 {
        let mut weight = 0;
        for _ in 0..2 {
            let own = leaves.get(leaf).map_or(u64::MAX, |leaf| leaf >> 8);
            let is_leaf = own <= weights[inner];
            parents[std::hint::select_unpredictable(is_leaf, leaf, len + inner)] =
                (len + parent) as u64;
            weight += own.min(weights[inner]);
            (leaf, inner) = (leaf + usize::from(is_leaf), inner + usize::from(!is_leaf));
        }
        weights[parent] = weight;
    }
    // Each node's parent gives way to its depth.
    parents[2 * len - 2] = 0;
    for node in (0..2 * len - 2).rev() {
        parents[node] = parents[parents[node] as usize] + 1;
    }
    let mut lengths = vec![0; len];
    for (leaf, &depth) in leaves.iter().zip(&*parents) {
        lengths[(leaf & 0xff) as usize] = depth as u8;
    }
    lengths
}
