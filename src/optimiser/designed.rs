//! Designs a codebook for a stream: aligned buckets fitted to its histogram, with Huffman prefixes.
//!
//! Aligned buckets are the nodes of a binary trie over the values, so the best set is found by one
//! walk of that trie. They are also the ones that the kernels run fastest.

use std::ops::Range;

use super::lg::{entropy_bits, lg};
use super::prefixes::{self, Load};
use super::{Histogram, Survey};
use crate::Penalty;
use crate::kernel::{Bucket, Lane};

/// What a bucket adds to a stored table, roughly, in bits.
const BUCKET_BITS: f32 = 9.0;

/// A codebook, and what it is expected to cost.
pub(crate) struct Design<L> {
    pub(crate) base: L,
    /// In order of first value, outer buckets before those inside them.
    pub(crate) buckets: Vec<Bucket>,
    /// The bits of the whole stream, table included.
    pub(crate) bits: f32,
    /// The same if prefixes could have fractional lengths.
    pub(crate) ideal_bits: f32,
    /// The part of the bits that is spent in case the sample missed some values.
    pub(crate) escape_bits: f32,
}

/// How hard to look.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The most buckets: under 128, so that nested ones make at most 256 intervals.
    pub(crate) buckets: usize,
    /// What a bucket must save, in bits a value, to pay for the time it takes.
    pub(crate) worth: f32,
    /// Into about how many parts an even spread of values is examined.
    pub(crate) detail: u64,
    /// How many alignments and prices of code space to try.
    pub(crate) attempts: usize,
}

/// The codebook that makes the stream shortest.
pub(crate) fn design<L: Lane>(survey: &Survey<L>, effort: Effort) -> Design<L> {
    // Buckets can be small only near a boundary that many powers of two share, so one is put at the
    // peak, or else at the edge.

    let histogram = &survey.histogram;
    let peak = if survey.share > 0.02 { survey.mode } else { survey.median() };
    let edge = survey.least.plus(L::wrap(histogram.values()[0]));
    // The edge is a sharp one if the values next to it are nearly as dense as those up to the peak.
    let near = histogram.values()[0] + peak.minus(edge).wide() / 8;
    let count =
        |last: u64| histogram.count(0..histogram.values().partition_point(|&value| value <= last));
    let is_sharp = 16 * count(near) > count(peak.minus(survey.least).wide());
    let (likely, other) = if is_sharp { (edge, peak) } else { (peak, peak.plus(L::ONE)) };
    let attempts = [(likely, 1.0), (other, 1.0), (likely, 1.2), (likely, 0.85)];
    let mut best = attempt_design(survey, effort, attempts[0], u64::MAX);
    let more = attempts[1..effort.attempts].iter().map(|&attempt| (attempt, u64::MAX));
    // Huffman's algorithm loses much if a few buckets hold most values. Smaller ones give it room.
    let is_coarse = best.bits - best.ideal_bits > 0.06 * survey.len as f32 && survey.share < 0.7;
    for (attempt, fullest) in more.chain(is_coarse.then_some((attempts[0], histogram.total() / 10)))
    {
        let design = attempt_design(survey, effort, attempt, fullest);
        best = if design.bits < best.bits { design } else { best };
    }
    best
}

fn attempt_design<L: Lane>(
    survey: &Survey<L>,
    effort: Effort,
    (anchor, price): (L, f32),
    fullest: u64,
) -> Design<L> {
    let below = anchor.minus(survey.least).wide();
    let base = anchor.minus(L::wrap(if below == 0 {
        0
    } else {
        below.checked_next_power_of_two().unwrap_or(0)
    }));
    let lead = survey.least.minus(base).wide();
    // Values that wrap past the top may lie anywhere.
    let top = lead.checked_add(survey.reach).map_or(u64::MAX, |top| top.min(L::MAX.wide()));
    let root = u64::BITS - top.leading_zeros();

    let moved = (top == L::MAX.wide()).then(|| survey.from(base));
    let (histogram, lead) = moved.as_ref().map_or((&survey.histogram, lead), |moved| (moved, 0));
    let total = histogram.total() as f32;
    // A sample flatters the buckets that were fitted to it.
    let (flattery, unseen) =
        if survey.is_exact() { (0.0, 0.0) } else { (1.0, lg(total) + root as f32) };
    let bucket_bits = BUCKET_BITS / survey.scale() + flattery;
    let mut walk = Walk {
        histogram,
        lead,
        space: price * total * std::f32::consts::LOG2_E,
        bucket_bits: bucket_bits + effort.worth * total,
        gap_bits: 2.0 / survey.scale() + unseen / 2.0,
        small: (histogram.total() / effort.detail).max(12),
        fullest,
        chosen: Vec::with_capacity(256),
    };
    loop {
        walk.best(0..histogram.values().len(), root);
        if walk.chosen.len() < effort.buckets {
            break;
        }
        walk.chosen.clear();
        walk.bucket_bits *= 1.5;
        walk.fullest = walk.fullest.saturating_mul(2);
    }
    let mut chosen = walk.chosen;
    // Values that the sample missed need a bucket too, which halves the code space of the emptiest.
    let mut escape_bits = 0.0;
    if !survey.is_exact() && !covers(&chosen, lead, top) {
        escape_bits =
            chosen.iter().map(|&(_, count)| count).min().unwrap_or(0) as f32 * survey.scale();
        chosen.insert(0, (Bucket::around(0, root, 0), 1));
    }

    let counts = || chosen.iter().map(|&(_, count)| count);
    let lengths = huffman(counts());
    let offsets: u64 =
        chosen.iter().map(|&(bucket, count)| count * u64::from(bucket.width())).sum();
    let prefixes: u64 =
        counts().zip(&lengths).map(|(count, &length)| count * u64::from(length)).sum();
    let rest = offsets as f32 + bucket_bits * chosen.len() as f32;
    let whole = |bits: f32| (bits + rest) * survey.scale() + 2.0 * root as f32;
    Design {
        base,
        escape_bits,
        bits: whole(prefixes as f32),
        ideal_bits: whole(entropy_bits(counts().map(|count| count as f32))),
        buckets: chosen
            .iter()
            .zip(lengths)
            .map(|(&(bucket, _), length)| Bucket { length, ..bucket })
            .collect(),
    }
}

/// Whether the buckets leave no gap from `first` to `last`.
fn covers(chosen: &[(Bucket, u64)], first: u64, last: u64) -> bool {
    let mut next = first;
    for (bucket, _) in chosen {
        if bucket.first <= next && bucket.last >= last {
            return true;
        } else if bucket.first <= next {
            next = next.max(bucket.last + 1);
        }
    }
    false
}

/// The search for the cheapest buckets. Costs are in bits of the sample.
struct Walk<'a> {
    histogram: &'a Histogram,
    /// Added to the histogram's values, to count them from the base.
    lead: u64,
    /// The price of all the code space. Charging each prefix for its share, as a Lagrange
    /// multiplier, favours buckets whose probabilities suit whole numbers of bits.
    space: f32,
    bucket_bits: f32,
    /// The cost of leaving values uncovered: a longer table, and the risk that some do occur.
    gap_bits: f32,
    /// A node with no more values than this is split only if it looks lumpy.
    small: u64,
    /// A node with more values than this is split if it can be.
    fullest: u64,
    chosen: Vec<(Bucket, u64)>,
}

impl Walk<'_> {
    fn value(&self, place: usize) -> u64 {
        self.histogram.values()[place] + self.lead
    }

    fn cost(&self, count: u64, width: u32) -> f32 {
        let count = count as f32;
        let length = ((self.space / count).to_bits() >> 23).saturating_sub(127);
        let share = f32::from_bits((127 - length) << 23);
        count * (width + length) as f32 + self.space * share + self.bucket_bits
    }

    /// Whether the values at `places`, whose upper half begins at `half`, look too uneven for one
    /// bucket of `2^width`. Leaving the others alone saves most of the walk.
    fn is_lumpy(&self, places: Range<usize>, half: usize, width: u32) -> bool {
        let count = self.histogram.count(places.clone());
        let excess = count.abs_diff(2 * self.histogram.count(places.start..half));
        if 0.72 * (excess * excess) as f32 > self.bucket_bits * count as f32 {
            return true;
        }
        let repeats = count - places.len() as u64;
        repeats >= 2 && self.histogram.commonest(places).0 > 2 + (2 * count).unbounded_shr(width)
    }

    /// Chooses buckets for the distinct values at `places`, which share a node of `2^width` values.
    /// Returns their cost, and the count and the place of the commonest value.
    fn best(&mut self, places: Range<usize>, width: u32) -> (f32, (u64, usize)) {
        let (first, last) = (self.value(places.start), self.value(places.end - 1));
        let (count, mark) = (self.histogram.count(places.clone()), self.chosen.len());
        let tight = u64::BITS - (first ^ last).leading_zeros();
        let gap = if tight < width {
            self.gap_bits + (width - tight) as f32 / 8.0 * self.bucket_bits
        } else {
            0.0
        };

        let (mut split, mut top) = (f32::INFINITY, (0, places.start));
        if tight > 0 && (count * u64::from(tight)) as f32 > 2.0 * self.bucket_bits {
            let boundary = (last >> (tight - 1) << (tight - 1)) - self.lead;
            let half = places.start
                + self.histogram.values()[places.clone()]
                    .partition_point(|&value| value < boundary);
            if count > self.small || self.is_lumpy(places.clone(), half, tight) {
                let (low, high) = (
                    self.best(places.start..half, tight - 1),
                    self.best(half..places.end, tight - 1),
                );
                (split, top) = (low.0 + high.0 + gap, low.1.max(high.1));
            }
        } else if tight == 0 {
            top.0 = count;
        }

        let (whole, shrunk) = (self.cost(count, width), self.cost(count, tight) + gap);
        // A spike on a flat background is a bucket of its own inside the background's.
        let spiked = match top.0 {
            spike if spike > 1 && spike < count => {
                self.cost(count - spike, width)
                    + self.cost(spike, 0)
                    + width as f32 / 4.0 * self.bucket_bits
            }
            _ => f32::INFINITY,
        };
        let least = whole.min(shrunk).min(spiked);
        if least > split || (count > self.fullest && split.is_finite()) {
            return (split, top);
        }
        self.chosen.truncate(mark);
        if least == whole || least == shrunk {
            self.chosen.push((
                Bucket::around(first, if least == whole { width } else { tight }, 0),
                count,
            ));
        } else {
            self.chosen.push((Bucket::around(first, width, 0), count - top.0));
            self.chosen.push((Bucket::around(self.value(top.1), 0, 0), top.0));
        }
        (least, top)
    }
}

/// Huffman's prefix lengths for at most 256 counts.
fn huffman(counts: impl Iterator<Item = u64>) -> Vec<u8> {
    let mut leaves: Vec<u64> = counts.zip(0..).map(|(count, place)| count << 8 | place).collect();
    leaves.sort_unstable();
    // The leaves, lightest first, and then the parents in order of birth, which is also by weight.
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

impl<L: Lane> Design<L> {
    /// Gives the buckets the prefixes that `penalty` asks for, and returns the penalty with the
    /// table's bits shared out among the values. The survey must be exact.
    pub(crate) fn reweigh(&mut self, survey: &Survey<L>, penalty: Penalty) -> f64 {
        let load = |bucket: &Bucket| Load { width: bucket.width(), counts: Vec::new() };
        let mut loads: Vec<_> = self.buckets.iter().map(load).collect();
        for (value, count) in survey.from(self.base).iter() {
            let begun =
                &self.buckets[..self.buckets.partition_point(|bucket| bucket.first <= value)];
            let innermost = begun.iter().rposition(|bucket| bucket.last >= value);
            loads[innermost.expect("an exact design covers every value")].counts.push(count);
        }
        for (bucket, length) in self.buckets.iter_mut().zip(prefixes::lengths(&loads, penalty)) {
            bucket.length = length;
        }
        let words = loads.iter().zip(&self.buckets).flat_map(|(load, bucket)| {
            let length = f64::from(load.width + u32::from(bucket.length));
            load.counts.iter().map(move |&count| (count as f64, length))
        });
        penalty.price(words)
            + f64::from(BUCKET_BITS) * self.buckets.len() as f64 / survey.len as f64
    }
}
