//! How often each value occurs, arranged so that any range of values is counted quickly.

use std::ops::Range;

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
        let room = counts.size_hint().1.unwrap_or(0) + 1;
        let mut histogram =
            Self { values: Vec::with_capacity(room), before: Vec::with_capacity(room) };
        let mut total = 0;
        histogram.before.push(0);
        for (value, count) in counts.filter(|&(_, count)| count > 0) {
            total += count;
            histogram.values.push(value);
            histogram.before.push(total);
        }
        histogram
    }

    /// The distinct values, in rising order.
    pub(crate) fn values(&self) -> &[u64] {
        &self.values
    }

    /// How many values were counted.
    pub(crate) fn total(&self) -> u64 {
        self.before[self.values.len()]
    }

    /// The occurrences of the distinct values at these places in [`Self::values`].
    pub(crate) fn count(&self, places: Range<usize>) -> u64 {
        self.before[places.end] - self.before[places.start]
    }

    /// Each distinct value with its count.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (u64, u64)> + Clone {
        self.values
            .iter()
            .zip(self.before.windows(2))
            .map(|(&value, pair)| (value, pair[1] - pair[0]))
    }
}
