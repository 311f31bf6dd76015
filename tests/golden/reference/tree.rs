//! `format/chunk.md`: the prefix tree that a codebook's lengths give.

use super::codebook::Bucket;

pub enum Node {
    /// The zero child and the one child.
    Fork(Box<[Node; 2]>),
    /// The leaves, of which there are a power of two.
    Flat(Vec<Bucket>),
}

pub fn root(buckets: &[Bucket]) -> Node {
    let mut flats = flats(buckets);
    let mut level = flats.iter().map(|flat| flat.0).max().unwrap();
    let mut list = Vec::new();
    loop {
        list.extend(flats.extract_if(.., |flat| flat.0 == level).map(|flat| flat.1));
        list = pair_up(list);
        if flats.is_empty() && list.len() == 1 {
            return list.remove(0);
        }
        level = level.saturating_sub(1);
    }
}

/// The flats in the order in which they are made, each after its level.
fn flats(buckets: &[Bucket]) -> Vec<(u8, Node)> {
    let mut flats = Vec::new();
    for length in (0..=u8::MAX).rev() {
        let mut rest: Vec<Bucket> =
            buckets.iter().copied().filter(|bucket| bucket.length == length).collect();
        while !rest.is_empty() {
            let d = rest.len().trailing_zeros() as u8;
            flats.push((length.saturating_sub(d), Node::Flat(rest.drain(..1 << d).collect())));
        }
    }
    flats
}

fn pair_up(list: Vec<Node>) -> Vec<Node> {
    let mut nodes = list.into_iter();
    let mut paired = Vec::new();
    while let Some(zero) = nodes.next() {
        paired.push(match nodes.next() {
            Some(one) => Node::Fork(Box::new([zero, one])),
            None => zero,
        });
    }
    paired
}
