//! The thorough search: the cheapest path through all the literals and matches on offer, priced by what
//! an earlier search made of the stream.

use super::compare::Text;
use super::costs::{Costs, Literals};
use super::found::Found;
use super::index::{Index, key_len};
use super::prices::Prices;
use crate::kernel::{Scratch, Values, vectorised};

/// The bits of the keys by which matches are looked up. Short keys recur so often that their latest
/// occurrences hide the long matches further back, so each size has a chain of its own. Tuned on the corpus.
const KEY_BITS: [f32; 2] = [18.0, 34.0];

/// How many occurrences of each key are compared. Tuned on the corpus, like the next two.
const CANDIDATES: usize = 32;

/// A match this long is taken without looking at the positions that it covers.
const LONG: usize = 96;

/// How often a path is sought, each time at the prices of the one before.
const PASSES: usize = 3;

/// A path is settled after this many positions, which bounds its memory and its price.
const SEGMENT: usize = 1 << 15;

/// The most slots in a hash table.
const MAX_SLOTS: usize = 1 << 20;

/// Two paths, of which only writing them can tell the better: one that takes the literals to be alike all
/// along the stream, and one that allows for quiet and busy stretches.
pub(super) fn search(
    values: Values,
    prices: &Prices,
    near: &[usize],
    greedy: &Found,
) -> [Found; 2] {
    let chains = KEY_BITS.map(|bits| {
        let (key, mut distances) = (key_len(bits, prices.mean_bits()), Scratch::new(values.len()));
        Index::new(values, key, MAX_SLOTS.min(4 * values.len())).insert(0, &mut distances);
        distances
    });
    let literals = Literals::new(values, prices);
    let pass = |costs: Costs| {
        let mut found = Found::default();
        for start in (0..values.len()).step_by(SEGMENT) {
            let end = values.len().min(start + SEGMENT);
            let literals = costs.literals(start..end);
            let text = Text::new(values.part(0..end));
            Segment { start, text, literals: &literals, chains: &chains, costs: &costs }
                .parse(&mut found);
        }
        found
    };
    [false, true].map(|has_levels| {
        let after = |before: &Found| pass(Costs::new(before, near, &literals, has_levels));
        (1..PASSES).fold(after(greedy), |found, _| after(&found))
    })
}

/// The end of the cheapest path to a position.
#[derive(Clone, Copy)]
struct Node {
    /// With the cost of its open gap.
    cost: u32,
    /// The literals since its last match.
    gap: u32,
    /// Of that match.
    length: u32,
    distance: u32,
}

/// Some consecutive positions.
struct Segment<'a> {
    start: usize,
    /// The values up to their end.
    text: Text<'a>,
    /// The cost of each.
    literals: &'a [u32],
    /// For each position of the stream, how far back its key last occurred, or zero.
    chains: &'a [Scratch<u32>],
    costs: &'a Costs<'a>,
}

impl Segment<'_> {
    /// Adds the matches of the cheapest path.
    fn parse(&self, found: &mut Found) {
        let (gap, distance) = ((self.start - found.end) as u32, found.last_distance() as u32);
        let first = Node { cost: self.costs.gaps.of(gap), gap, length: 0, distance };
        let nodes = self.cheapest_paths(first);
        let (mut ends, mut at) = (Vec::new(), self.literals.len());
        while let Some(end) = at.checked_sub(nodes[at].gap as usize).filter(|&end| end > 0) {
            ends.push(end);
            at = end - nodes[end].length as usize;
        }
        for &end in ends.iter().rev() {
            let (length, distance) = (nodes[end].length as usize, nodes[end].distance as usize);
            found.push_or_extend(self.start + end - length, length, distance);
        }
    }

    fn cheapest_paths(&self, first: Node) -> Vec<Node> {
        let (costs, len) = (self.costs, self.literals.len());
        let mut nodes = vec![Node { cost: u32::MAX, ..first }; len + 1];
        nodes[0] = first;
        let (mut candidates, mut done) = (Vec::new(), 0);
        vectorised!(|tier| while done < len {
            let (node, at) = (nodes[done], self.start + done);
            let gap = node.gap + 1;
            let cost =
                node.cost + self.literals[done] + costs.gaps.of(gap) - costs.gaps.of(node.gap);
            if cost < nodes[done + 1].cost {
                nodes[done + 1] = Node { cost, gap, ..node };
            }

            candidates.clear();
            candidates.push((node.distance as usize, costs.distances.of(0)));
            candidates.extend(&costs.near);
            for chain in self.chains {
                let mut from = at;
                for _ in 0..CANDIDATES {
                    let Some(back @ 1..) = chain.get(from) else { break };
                    from -= *back as usize;
                    candidates.push((at - from, costs.distances.of((at - from) as u32)));
                }
            }
            // They come cheapest first, more or less, so each is given only the lengths that are new.
            let mut longest = 0;
            for &(distance, cost) in &candidates {
                if distance > at || !self.text.may_agree(at + longest, distance) {
                    continue;
                }
                let (length, cost) =
                    (self.text.ahead(tier, at, distance), node.cost + cost + costs.gaps.of(0));
                let shortest = if length >= LONG { length } else { longest + 1 };
                for (end, length) in nodes[done..=done + length].iter_mut().zip(0..).skip(shortest)
                {
                    let cost = cost + costs.lengths.of(length);
                    if cost < end.cost {
                        *end = Node { cost, gap: 0, length, distance: distance as u32 };
                    }
                }
                longest = longest.max(length);
            }
            done += if longest >= LONG { longest } else { 1 };
        });
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimiser::Survey;

    #[test]
    fn an_older_and_longer_match_beats_the_latest_and_spans_segments() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..SEGMENT + 500).map(|_| rng.u32(..1 << 20)).collect();
        values.copy_within(100..110, 5000);
        values.copy_within(100..160, SEGMENT - 20);
        let values = Values::new(&values);
        let prices = Prices::new(&Survey::new(values, usize::MAX));
        for found in search(values, &prices, &[], &Found::default()) {
            assert_eq!(found.lengths, [10, 60]);
            assert_eq!(found.distances, [4900, SEGMENT as u32 - 120]);
        }
    }
}
