//! Finds the cheapest aligned buckets for a histogram. They are the nodes of a binary trie over the
//! values, so one walk of that trie settles each node: a bucket, or its two halves.

use std::ops::Range;

use super::Histogram;
use super::lg::OVERFIT_BITS;
use crate::kernel::Bucket;

/// A bucket that lies far from the one before it takes longer to store. These are the levels of the
/// trie that add one more bucket's worth: for a bucket that is narrower than its node, and for a single
/// value inside another bucket. Tuned on the corpus.
const LEVELS_PER_GAP: f32 = 8.0;
const LEVELS_PER_SPIKE: f32 = 4.0;

/// The commonest of some values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Peak {
    count: u64,
    /// Among the histogram's values.
    index: usize,
}

/// The cheapest buckets of a node.
pub(super) struct Settled {
    cost: f32,
    /// As far as the node was looked into.
    peak: Peak,
}

/// The search for the cheapest buckets. Costs are in bits of the sample.
pub(super) struct Walk<'a> {
    pub(super) histogram: &'a Histogram,
    /// Added to the histogram's values, to count them from the base.
    pub(super) lead: u64,
    /// The price of all the code space. Charging each prefix for its share, as a Lagrange
    /// multiplier, favours buckets whose probabilities suit whole numbers of bits.
    pub(super) space: f32,
    pub(super) bucket_bits: f32,
    /// The cost of leaving values uncovered: a longer table, and the risk that some do occur.
    pub(super) gap_bits: f32,
    /// A node with no more values than this is split only if it looks lumpy.
    pub(super) small: u64,
    /// A node with more values than this is split if it can be.
    pub(super) fullest: u64,
    pub(super) chosen: Vec<(Bucket, u64)>,
}

impl Walk<'_> {
    fn value(&self, index: usize) -> u64 {
        self.histogram.values()[index] + self.lead
    }

    /// The cost of a bucket with its best prefix, whose length is the exponent of a float.
    fn cost(&self, count: u64, width: u32) -> f32 {
        let count = count as f32;
        let length = ((self.space / count).to_bits() >> 23).saturating_sub(127);
        let share = f32::from_bits((127 - length) << 23);
        count * (width + length) as f32 + self.space * share + self.bucket_bits
    }

    /// Whether the values at `indices`, whose upper half begins at `half`, look too uneven for one
    /// bucket of `2^width`. Leaving the others alone saves most of the walk.
    fn is_lumpy(&self, indices: Range<usize>, half: usize, width: u32) -> bool {
        let count = self.histogram.count(indices.clone());
        let excess = count.abs_diff(2 * self.histogram.count(indices.start..half));
        if OVERFIT_BITS * (excess * excess) as f32 > self.bucket_bits * count as f32 {
            return true;
        }
        // Or one value has over twice its share, by more than chance.
        let repeats = count - indices.len() as u64;
        repeats >= 2 && self.histogram.commonest(indices).0 > 2 + (2 * count).unbounded_shr(width)
    }

    /// Chooses buckets for the distinct values at `indices`, which share a node of `2^width` values.
    pub(super) fn best(&mut self, indices: Range<usize>, width: u32) -> Settled {
        let (first, last) = (self.value(indices.start), self.value(indices.end - 1));
        let (count, mark) = (self.histogram.count(indices.clone()), self.chosen.len());
        let tight = u64::BITS - (first ^ last).leading_zeros();
        let gap = if tight < width {
            self.gap_bits + (width - tight) as f32 / LEVELS_PER_GAP * self.bucket_bits
        } else {
            0.0
        };

        let (mut split, mut peak) = (f32::INFINITY, Peak { count: 0, index: indices.start });
        if tight > 0 && (count * u64::from(tight)) as f32 > 2.0 * self.bucket_bits {
            let boundary = (last >> (tight - 1) << (tight - 1)) - self.lead;
            let half = indices.start
                + self.histogram.values()[indices.clone()]
                    .partition_point(|&value| value < boundary);
            if count > self.small || self.is_lumpy(indices.clone(), half, tight) {
                let (low, high) = (
                    self.best(indices.start..half, tight - 1),
                    self.best(half..indices.end, tight - 1),
                );
                (split, peak) = (low.cost + high.cost + gap, low.peak.max(high.peak));
            }
        } else if tight == 0 {
            peak.count = count;
        }

        let whole = self.cost(count, width);
        let shrunk = whole - (count * u64::from(width - tight)) as f32 + gap;
        // A spike on a flat background is a bucket of its own inside the background's.
        let spiked = match peak.count {
            spike if spike > 1 && spike < count => {
                self.cost(count - spike, width)
                    + self.cost(spike, 0)
                    + width as f32 / LEVELS_PER_SPIKE * self.bucket_bits
            }
            _ => f32::INFINITY,
        };
        let least = whole.min(shrunk).min(spiked);
        if least > split || (count > self.fullest && split.is_finite()) {
            return Settled { cost: split, peak };
        }
        self.chosen.truncate(mark);
        if least == whole || least == shrunk {
            self.chosen.push((
                Bucket::around(first, if least == whole { width } else { tight }, 0),
                count,
            ));
        } else {
            self.chosen.push((Bucket::around(first, width, 0), count - peak.count));
            self.chosen.push((Bucket::around(self.value(peak.index), 0, 0), peak.count));
        }
        Settled { cost: least, peak }
    }
}
