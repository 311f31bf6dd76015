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
    /// From `(value, count)` pairs whose values never fall.
    pub(crate) fn from_counts(counts: impl IntoIterator<Item = (u64, u64)>) -> Self {
        let counts = counts.into_iter();
        let room = counts.size_hint().0 + 2;
        let (mut values, mut before) = (vec![0; room], vec![0; room]);
        let (mut distinct, mut total, mut last) = (0, 0, None);
        // Always written and kept only if new, since a branch on that would be mispredicted.
        counts.for_each(|(value, count)| {
            if distinct + 1 == values.len() {
                values.resize(2 * values.len(), 0);
                before.resize(values.len(), 0);
            }
            (values[distinct], before[distinct]) = (value, total);
            distinct += usize::from((count > 0) & (last != Some(value)));
            total += count;
            last = std::hint::select_unpredictable(count > 0, Some(value), last);
        });
        before[distinct] = total;
        values.truncate(distinct);
        before.truncate(distinct + 1);
        Self { values, before }
    }

    /// The value in the middle, of a histogram that is not empty.
    pub(crate) fn median(&self) -> u64 {
        self.values[self.before.partition_point(|&before| before <= self.total() / 2) - 1]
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
