//! Finds the cheapest aligned buckets for a histogram. They are the nodes of a binary trie over the
//! values, so one walk of that trie settles each node: a bucket, or its two halves.

use std::ops::Range;

use super::Histogram;
use crate::kernel::Bucket;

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
    pub(super) fn best(&mut self, places: Range<usize>, width: u32) -> (f32, (u64, usize)) {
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
