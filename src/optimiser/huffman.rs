//! Huffman's algorithm on a few whole counts. It runs many times a chunk, where the general form in
//! [`crate::design`] would take longer than coding the values.

/// Huffman's prefix lengths for at most 256 counts.
pub(crate) fn huffman(counts: impl Iterator<Item = u64>) -> Vec<u8> {
    let mut leaves: Vec<u64> = counts.zip(0..).map(|(count, index)| count << 8 | index).collect();
    leaves.sort_unstable();
    // The leaves, lightest first, and then the parents in the order in which they are made, which is also by weight.
    let len = leaves.len();
    let mut weights: Vec<u64> = Vec::with_capacity(2 * len);
    weights.extend(leaves.iter().map(|leaf| leaf >> 8));
    let mut parents = vec![0; 2 * len - 1];
    let (mut leaf, mut inner) = (0, len);
    for parent in len..2 * len - 1 {
        let mut weight = 0;
        for _ in 0..2 {
            let is_leaf = leaf < len && (inner == parent || weights[leaf] <= weights[inner]);
            let child = if is_leaf { &mut leaf } else { &mut inner };
            (parents[*child], weight) = (parent, weight + weights[*child]);
            *child += 1;
        }
        weights.push(weight);
    }
    // Each node's parent gives way to its depth. The root's is zero already.
    for node in (0..2 * len - 2).rev() {
        parents[node] = parents[parents[node]] + 1;
    }
    let mut lengths = vec![0; len];
    leaves
        .iter()
        .zip(parents)
        .for_each(|(leaf, depth)| lengths[(leaf & 0xff) as usize] = depth as u8);
    lengths
}
