//! The thorough search: the cheapest path through all the literals and matches on offer, priced by what
//! an earlier search made of the stream.

use super::candidates::{Candidates, LONG};
use super::compare::Text;
use super::costs::{Costs, Literals};
use super::prices::Prices;
use crate::chunk::write::Found;
use crate::kernel::{Values, vectorised};
use crate::plan::work::Work;

/// A path is settled after this many positions, which bounds its memory and its price.
const SEGMENT: usize = 1 << 15;

/// How many occurrences of each key are compared. Tuned on the corpus.
const OCCURRENCES: usize = 8;

/// Seeks a path so many times, each at the prices of the one before. With `has_levels`, it allows for
/// literals that cost less in quiet stretches.
pub(super) fn search(
    values: Values,
    prices: &Prices,
    near: &[usize],
    greedy: Found,
    passes: usize,
    has_levels: bool,
) -> Found {
    let candidates = Candidates::new(values, prices.mean, OCCURRENCES);
    let literals = Literals::new(values, prices);
    let pass = |costs: Costs| {
        let mut found = Found::default();
        for start in (0..values.len()).step_by(SEGMENT) {
            let end = values.len().min(start + SEGMENT);
            let (text, literals) = (Text::new(values.part(0..end)), costs.literals(start..end));
            Segment { start, text, literals: &literals, candidates: &candidates, costs: &costs }
                .parse(&mut found);
        }
        found
    };
    Work::Parsed.add(passes * values.len());
    (0..passes).fold(greedy, |before, _| pass(Costs::new(&before, near, &literals, has_levels)))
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
    candidates: &'a Candidates,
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
        let mut done = 0;
        vectorised!(|tier| while done < len {
            let (node, at) = (nodes[done], self.start + done);
            let gap = node.gap + 1;
            let cost =
                node.cost + self.literals[done] + costs.gaps.of(gap) - costs.gaps.of(node.gap);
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
            for far in self.candidates.at(at) {
                let (length, cost) =
                    ((len - done).min(far.length as usize), costs.distances.of(far.distance));
                longest = offer(length, far.distance as usize, cost, longest);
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

    #[test]
    fn an_older_and_longer_match_beats_the_latest_and_spans_segments() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u32> = (0..SEGMENT + 500).map(|_| rng.u32(..1 << 20)).collect();
        values.copy_within(100..110, 5000);
        values.copy_within(100..160, SEGMENT - 20);
        let (prices, values) = (with_study(&values, &[], Prices::new), Values::new(&values));
        let found = search(values, &prices, &[], Found::default(), 2, false);
        assert_eq!(found.lengths, [10, 60]);
        assert_eq!(found.distances, [4900, SEGMENT as u32 - 120]);
    }
}
