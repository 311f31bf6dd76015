//! How often each value occurs, arranged so that any range of values is counted quickly.

use std::ops::Range;

use crate::kernel::Scratch;

/// The distinct values of a stream, in rising order, with running totals of their counts.
#[derive(Clone, Debug)]
pub(crate) struct Histogram {
    values: Vec<u64>,
    /// `before[i]` counts the occurrences of `values[..i]`; it has one entry more than `values`.
    before: Vec<u64>,
}

impl Histogram {
    /// From `(value, count)` pairs in strictly rising order of value.
    pub(crate) fn from_counts(counts: impl IntoIterator<Item = (u64, u64)>) -> Self {
        let counts = counts.into_iter();
        let [values, before] = [0; 2].map(|_| Vec::with_capacity(counts.size_hint().0 + 1));
        let mut histogram = Self { values, before };
        histogram.before.push(0);
        for (value, count) in counts.filter(|&(_, count)| count > 0) {
            histogram.before.push(histogram.total() + count);
            histogram.values.push(value);
        }
        histogram
    }

    /// From sorted values, the counts of the values from `start` on, and more sorted values.
    pub(super) fn from_parts(below: &[u64], start: u64, counts: &[u32], above: &[u64]) -> Self {
        let room = below.len() + counts.len() + above.len() + 1;
        let mut both = Scratch::new(2 * room);
        let (values, before) = both.split_at_mut(room);
        let (mut distinct, mut total) = (0, 0);
        // Always written and kept only if new, since a branch on that would be mispredicted.
        let mut add = |value: u64, count: u32, is_new: bool| {
            (values[distinct], before[distinct]) = (value, total);
            distinct += usize::from(is_new);
            total += u64::from(count);
        };
        let is_new =
            |sorted: &[u64], at: usize| sorted.get(at.wrapping_sub(1)) != Some(&sorted[at]);
        (0..below.len()).for_each(|at| add(below[at], 1, is_new(below, at)));
        (0..counts.len()).for_each(|at| add(start + at as u64, counts[at], counts[at] > 0));
        (0..above.len()).for_each(|at| add(above[at], 1, is_new(above, at)));
        before[distinct] = total;
        Self { values: values[..distinct].to_vec(), before: before[..=distinct].to_vec() }
    }

    /// Whether the counts go up and down by more than chance.
    pub(crate) fn is_ragged(&self) -> bool {
        /// By chance, one count in 25 is a peak or a dip of two deviations. Here one in this many is.
        const PARTS: usize = 7;
        let strays = self.before.windows(4).filter(|sums| {
            let [left, own, right] = [0, 1, 2].map(|at| sums[at + 1] - sums[at]);
            (left < own) == (right < own)
                && (left + right).abs_diff(2 * own).pow(2) > 4 * (left + 4 * own + right)
        });
        strays.count() * PARTS > self.values.len()
    }

    /// The count and the index of the commonest of the distinct values at `indices`. Counts and
    /// indices must be under 2^32.
    pub(super) fn commonest(&self, indices: Range<usize>) -> (u64, usize) {
        let pairs = self.before[indices.start..=indices.end].windows(2).zip(indices);
        let top = pairs.fold(0, |top, (pair, index)| {
            top.max((pair[1] - pair[0]) << 32 | u64::from(!index as u32))
        });
        (top >> 32, !top as u32 as usize)
    }

    /// The value in the middle, of a histogram that is not empty.
    pub(crate) fn median(&self) -> u64 {
        self.value_at(self.total() / 2)
    }

    /// The value that has `rank` others before it, which is less than the total.
    pub(crate) fn value_at(&self, rank: u64) -> u64 {
        self.values[self.before.partition_point(|&before| before <= rank) - 1]
    }

    /// The distinct values, in rising order.
    pub(crate) fn values(&self) -> &[u64] {
        &self.values
    }

    /// How many values were counted.
    pub(crate) fn total(&self) -> u64 {
        self.before[self.values.len()]
    }

    /// The occurrences of the distinct values at these indices in [`Self::values`].
    pub(crate) fn count(&self, indices: Range<usize>) -> u64 {
        self.before[indices.end] - self.before[indices.start]
    }

    /// Each distinct value with its count.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (u64, u64)> + Clone {
        self.values
            .iter()
            .zip(self.before.windows(2))
            .map(|(&value, pair)| (value, pair[1] - pair[0]))
    }
}
