//! The thorough search: the cheapest path through all the literals and matches on offer. Matches are priced
//! by what an earlier search made of the stream.

use super::compare::Text;
use super::costs::Costs;
use super::index::{Index, key_len};
use super::prices::Prices;
use crate::chunk::write::Found;
use crate::kernel::{Scratch, vectorised};
use crate::plan::study::Study;
use crate::plan::work::Work;

/// A path is settled after this many positions, which bounds its memory and its price.
const SEGMENT: usize = 1 << 15;

/// The bits of the keys by which matches are looked up. Short keys recur so often that their latest
/// occurrences hide the long matches further back, so each size has a chain of its own. Tuned on the corpus.
const KEY_BITS: [f32; 2] = [18.0, 34.0];

/// The most slots in a hash table: one for four values of the longest chunk.
const MAX_SLOTS: usize = 1 << 20;

/// A match this long is taken without looking at the positions that it covers. Tuned on the corpus.
const LONG: usize = 96;

/// How many occurrences of each key are compared. Tuned on the corpus.
const OCCURRENCES: usize = 12;

/// Seeks a path as often as the level says, each time at the costs of the one before.
pub(super) fn search(study: &Study, prices: &Prices, near: &[usize], greedy: Found) -> Found {
    let (values, passes @ 1..) = (study.values(), study.effort().passes) else { return greedy };
    let chains = &KEY_BITS.map(|bits| {
        let (key, mut distances) = (key_len(bits, prices.mean), Scratch::new(values.len()));
        Index::new(values, key, MAX_SLOTS.min(4 * values.len())).insert(0, &mut distances);
        distances
    });
    let mut totals = Scratch::new(SEGMENT + 1);
    let pass = |before: Found, _| {
        let (costs, mut found) = (&Costs::new(&before, near), Found::default());
        for start in (0..values.len()).step_by(SEGMENT) {
            let end = values.len().min(start + SEGMENT);
            prices.running_totals(values.part(start..end), &mut totals);
            let (text, totals) = (Text::new(values.part(0..end)), &totals[..=end - start]);
            Segment { start, text, totals, chains, costs }.parse(&mut found);
        }
        found
    };
    Work::Parsed.add(passes * values.len());
    (0..passes).fold(greedy, pass)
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
    /// The cost of those before each as literals, and then of all.
    totals: &'a [u32],
    /// For each size of key and each position, how far back its key last occurred, or zero.
    chains: &'a [Scratch<u32>; 2],
    costs: &'a Costs,
}

impl Segment<'_> {
    /// Adds the matches of the cheapest path.
    fn parse(&self, found: &mut Found) {
        let (gap, distance) = ((self.start - found.end) as u32, found.last_distance() as u32);
        let first = Node { cost: self.costs.gaps.of(gap), gap, length: 0, distance };
        let nodes = self.cheapest_paths(first);
        let (mut ends, mut at) = (Vec::new(), self.totals.len() - 1);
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
        let (costs, len) = (self.costs, self.totals.len() - 1);
        let mut nodes = vec![Node { cost: u32::MAX, ..first }; len + 1];
        nodes[0] = first;
        let mut done = 0;
        vectorised!(|tier| while done < len {
            let (node, at) = (nodes[done], self.start + done);
            let (gap, literal) = (node.gap + 1, self.totals[done + 1] - self.totals[done]);
            let cost = node.cost + literal + costs.gaps.of(gap) - costs.gaps.of(node.gap);
            if cost < nodes[done + 1].cost {
                nodes[done + 1] = Node { cost, gap, ..node };
            }

            // Matches come cheapest first, more or less, so each is given only the lengths that are new.
            let (mut longest, repeat) = (0, (node.distance as usize, costs.distances.of(0)));
            let mut offer = |length: usize, distance: usize, cost: u32, longest: usize| {
                let shortest = if length >= LONG { length } else { longest + 1 };
                for length in shortest..=length {
                    let (end, length) = (&mut nodes[done + length], length as u32);
                    let cost = node.cost + cost + costs.gaps.of(0) + costs.lengths.of(length);
                    if cost < end.cost {
                        *end = Node { cost, gap: 0, length, distance: distance as u32 };
                    }
                }
                longest.max(length)
            };
            for &(distance, cost) in [&repeat].into_iter().chain(&costs.near) {
                if distance <= at && self.text.may_agree(at + longest, distance) {
                    longest = offer(self.text.ahead(tier, at, distance), distance, cost, longest);
                }
            }
            for chain in self.chains {
                let mut distance = 0;
                for _ in 0..OCCURRENCES {
                    let back @ 1.. = chain[at - distance] else { break };
                    distance += back as usize;
                    if self.text.may_agree(at + longest, distance) {
                        let cost = costs.distances.of(distance as u32);
                        longest =
                            offer(self.text.ahead(tier, at, distance), distance, cost, longest);
                    }
                }
            }
            done += if longest >= LONG { longest } else { 1 };
        });
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::tests::with_study;
    use crate::plan::{Effort, Planner};

    #[test]
    fn an_older_and_longer_match_beats_the_latest_and_spans_segments() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..SEGMENT + 500).map(|_| rng.u32(..1 << 20)).collect();
        values.copy_within(100..110, 5000);
        values.copy_within(100..160, SEGMENT - 20);
        let found = with_study(&values, &[], |study| {
            let effort = &Effort { passes: 2, ..*study.effort() };
            let study = Study::new(Planner { effort, ..study.planner }, study.stream, study.open);
            search(&study, &Prices::new(&study), &[], Found::default())
        });
        assert_eq!(found.lengths, [10, 60]);
        assert_eq!(found.distances, [4900, SEGMENT as u32 - 120]);
    }
}
