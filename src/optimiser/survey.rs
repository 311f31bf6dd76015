//! What the optimiser learns about a stream: its exact range, and the histogram of a sample.

use super::Histogram;
use crate::kernel::{Lane, Scratch, extremes};

/// At most `count` positions spread over `0..len`, one in each of as many equal parts. Where in its
/// part each lies is irregular, so that no period in the data can hide.
pub(crate) fn positions(len: usize, count: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    let count = count.min(len);
    let step = ((len as u64) << 16) / count.max(1) as u64;
    (0..count as u32).map(move |part| {
        let jitter = u64::from(part.wrapping_mul(part).wrapping_mul(0x9e37_79b9) >> 16);
        ((u64::from(part) * step + ((jitter * step) >> 16)) >> 16) as usize
    })
}

/// At most `count` of the values.
pub(crate) fn sample<L: Lane>(values: &[L], count: usize) -> Scratch<L> {
    Scratch::collect(positions(values.len(), count).map(|at| values[at]))
}

/// The median of a few of the values, which is enough to tell where most of them lie.
pub(crate) fn middle<L: Lane>(values: &[L]) -> L {
    let (mut few, origin) = (sample(values, 15), values[0].plus(L::SIGN));
    let half = few.len() / 2;
    *few.select_nth_unstable_by_key(half, |value| value.minus(origin)).1
}

/// The median of a fair sample of a stream.
pub(crate) fn centre<L: Lane>(values: &[L]) -> L {
    Survey::new(&sample(values, 255), usize::MAX).median()
}

/// A stream's range, and the histogram of a sample of it.
pub(crate) struct Survey<L> {
    /// The smallest value. Arithmetic wraps, so values are ordered from the one farthest from their
    /// median. That keeps −1 beside 0, whatever the type.
    pub(crate) least: L,
    /// The largest value less the smallest.
    pub(crate) range: u64,
    /// Of the sample, counted from `least`.
    pub(crate) histogram: Histogram,
    /// How many values the sample stands for.
    pub(crate) len: usize,
    /// The commonest value, and its share.
    pub(crate) mode: L,
    pub(crate) share: f32,
}

impl<L: Lane> Survey<L> {
    /// Of at least one value, counting at most `count` of them.
    pub(crate) fn new(values: &[L], count: usize) -> Self {
        let middle = middle(values);
        let origin = middle.plus(L::SIGN);
        let (least, most) = extremes(values, origin);
        let (range, least) = (most.minus(least).wide(), least.plus(origin));
        let histogram = if count < values.len() {
            tally(&sample(values, count), least, middle, range)
        } else {
            tally(values, least, middle, range)
        };
        let (count, index) = histogram.commonest(0..histogram.values().len());
        let (mode, share) = (
            least.plus(L::wrap(histogram.values()[index])),
            count as f32 / histogram.total() as f32,
        );
        Self { least, range, histogram, len: values.len(), mode, share }
    }

    /// Whether every value was counted.
    pub(crate) fn is_exact(&self) -> bool {
        self.histogram.total() == self.len as u64
    }

    /// How many values each counted one stands for.
    pub(crate) fn scale(&self) -> f32 {
        self.len as f32 / self.histogram.total() as f32
    }

    pub(crate) fn median(&self) -> L {
        self.least.plus(L::wrap(self.histogram.median()))
    }

    /// The value that the others stray from.
    pub(crate) fn centre(&self) -> L {
        /// A value with this share is a peak, even if it lies to one side.
        const PEAK_SHARE: f32 = 0.2;
        if self.share > PEAK_SHARE { self.mode } else { self.median() }
    }

    /// The histogram of the values less `origin`.
    pub(crate) fn from(&self, origin: L) -> Histogram {
        let moved = self
            .histogram
            .iter()
            .map(|(value, count)| (L::wrap(value).plus(self.least).minus(origin).wide(), count));
        // Those that wrap past the top come first.
        let wraps = |&(value, _): &(u64, u64)| value < self.least.minus(origin).wide();
        Histogram::from_counts(moved.clone().filter(wraps).chain(moved.filter(|pair| !wraps(pair))))
    }

    /// The histogram of the values, zigzagged.
    pub(crate) fn zigzagged(&self) -> Histogram {
        let zigzag = |(value, count)| (L::wrap(value).plus(self.least).zigzag().wide(), count);
        let mut counts: Vec<_> = self.histogram.iter().map(zigzag).collect();
        // A stable sort merges the two runs that there are.
        counts.sort();
        Histogram::from_counts(counts)
    }
}

/// Counts the values near the middle in an array, and sorts the rest.
fn tally<L: Lane>(values: &[L], least: L, middle: L, range: u64) -> Histogram {
    let window = range.min(values.len() as u64 / 2) + 1;
    let start = middle.minus(least).wide().saturating_sub(window / 2).min(range - (window - 1));
    let (mut counts, mut far) =
        (Scratch::<u32>::new(window as usize + 1), Scratch::new(values.len()));
    let (counts, far) = (&mut *counts, &mut *far);
    counts.fill(0);
    let mut outside = 0;
    for value in values {
        let value = value.minus(least);
        let slot = value.wide().wrapping_sub(start).min(window);
        counts[slot as usize] += 1;
        far[outside] = value;
        outside += usize::from(slot == window);
    }
    let far = &mut far[..outside];
    far.sort_unstable();
    let (below, above) = far.split_at(far.partition_point(|value| value.wide() < start));
    Histogram::from_parts(below, (start, &counts[..window as usize]), above)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_rise_and_meet_every_phase_of_a_period() {
        let all: Vec<usize> = positions(1 << 18, 1024).collect();
        assert!(all.len() == 1024 && all.is_sorted() && all[1023] < 1 << 18);
        assert!((0..16).all(|phase| all.iter().filter(|&at| at % 16 == phase).count() > 32));
        assert!(positions(5, 100).eq(0..5));
    }

    #[test]
    fn a_survey_keeps_small_negative_values_beside_zero() {
        let survey = Survey::new(&[0, 1, 0, u16::MAX, 3, 0, u16::MAX - 1], usize::MAX);
        assert_eq!((survey.least, survey.range, survey.mode), (u16::MAX - 1, 5, 0));
        assert!(survey.zigzagged().iter().eq([(0, 3), (1, 1), (2, 1), (3, 1), (6, 1)]));
    }
}
