//! What the optimiser learns about a stream: its exact range, and the histogram of a sample.

use super::Histogram;
use super::tally::tally;
use crate::kernel::{Lane, Scratch, Values, Width, count_low_bytes, vectorised, with_lane};

/// At most `count` positions spread over `0..len`, one in each of as many equal parts. Where in its
/// part each lies is irregular, so that no period in the data can hide. In parts of under two values, neighbours may coincide.
pub(crate) fn positions(len: usize, count: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    let count = count.min(len);
    let step = ((len as u64) << 16) / count.max(1) as u64;
    (0..count as u32).map(move |part| position(part, step))
}

/// The position in a part. The length of each, `step`, has 16 bits of fraction.
#[inline(always)]
fn position(part: u32, step: u64) -> usize {
    let jitter = u64::from(part.wrapping_mul(part).wrapping_mul(0x9e37_79b9) >> 16);
    ((u64::from(part) * step + ((jitter * step) >> 16)) >> 16) as usize
}

/// [`positions`] as a list.
pub(crate) fn position_list(len: usize, count: usize) -> Scratch<u32> {
    let count = count.min(len);
    // Vector units multiply 32-bit numbers far more quickly.
    match u32::try_from(((len as u64) << 16) / count.max(1) as u64) {
        Ok(step) => vectorised!(|_| {
            Scratch::collect((0..count as u32).map(move |part| position(part, step.into()) as u32))
        }),
        Err(_) => Scratch::collect(positions(len, count).map(|at| at as u32)),
    }
}

/// At most `count` of the values.
pub(crate) fn sample(values: Values, count: usize) -> Scratch<u64> {
    if count >= values.len() {
        values.widened()
    } else {
        values.gather(&position_list(values.len(), count), 0)
    }
}

/// The median of a few numbers of a sample, which is enough to tell where most of them lie.
pub(crate) fn middle(sample: &[u64], width: Width) -> u64 {
    const FEW: usize = 15;
    // At irregular places, so that no period in the data can hide.
    let step = ((sample.len() as u64) << 16) / FEW as u64;
    let mut few = [i64::MIN; FEW + 1];
    for (own, part) in few[..FEW].iter_mut().zip(0..) {
        *own = width.offset(sample[position(part, step)], sample[0]) as i64;
    }
    // The greatest of those that have at most half below them. Counting takes no branch, as sorting would.
    let median = vectorised!(|_| {
        let (mut below, mut median) = ([0; FEW + 1], i64::MIN);
        for other in &few[..FEW] {
            for at in 0..few.len() {
                below[at] += i64::from(*other < few[at]);
            }
        }
        for at in 0..few.len() {
            median = median.max(if below[at] <= FEW as i64 / 2 { few[at] } else { i64::MIN });
        }
        median
    });
    width.plus(median as u64, sample[0])
}

/// A stream's range, and the histogram of a sample of it.
pub(crate) struct Survey {
    pub(crate) width: Width,
    /// The smallest value. Arithmetic wraps, so values are ordered from the one farthest from their
    /// median. That keeps −1 beside 0, whatever the type.
    pub(crate) least: u64,
    /// The largest value less the smallest.
    pub(crate) range: u64,
    /// Of the sample, counted from `least`.
    pub(crate) histogram: Histogram,
    /// How many values the sample stands for.
    pub(crate) len: usize,
    /// The commonest value, and its share.
    pub(crate) mode: u64,
    pub(crate) share: f32,
}

impl Survey {
    /// Of at least one value, counting at most `count` of them.
    pub(crate) fn new(values: Values, count: usize) -> Self {
        Self::of_values(values, &sample(values, count))
    }

    /// The same, counting a sample of them.
    pub(crate) fn of_values(values: Values, sample: &[u64]) -> Self {
        Self::within(sample, values.width, values.len(), &|origin| values.extremes(origin))
    }

    /// Of a stream of `len` values, whose range is taken to be that of a sample.
    pub(crate) fn of_sample(sample: &[u64], width: Width, len: usize) -> Self {
        Self::within(sample, width, len, &|origin| {
            let moved = sample.iter().map(|&value| width.minus(value, origin));
            vectorised!(|_| moved
                .fold((u64::MAX, 0), |(least, most), value| (value.min(least), value.max(most))))
        })
    }

    /// `extremes` gives the smallest and the largest value, less some origin.
    fn within(
        sample: &[u64],
        width: Width,
        len: usize,
        extremes: &dyn Fn(u64) -> (u64, u64),
    ) -> Self {
        let origin = middle(sample, width) ^ width.sign();
        let (first, last) = extremes(origin);
        let (range, least) = (last - first, width.plus(first, origin));
        let histogram = tally(sample, width, least, width.sign() - first, range);
        Self::of_histogram(histogram, width, (least, range), len)
    }

    fn of_histogram(
        histogram: Histogram,
        width: Width,
        (least, range): (u64, u64),
        len: usize,
    ) -> Self {
        let (count, index) = histogram.commonest(0..histogram.values().len());
        let (mode, share) =
            (width.plus(least, histogram.values()[index]), count as f32 / histogram.total() as f32);
        Self { width, least, range, histogram, len, mode, share }
    }

    /// The survey of the same values, counting at most `count` of them.
    pub(crate) fn resampled(&self, values: Values, count: usize) -> Self {
        let Self { width, least, range, len, .. } = *self;
        let histogram = tally(&sample(values, count), width, least, self.histogram.median(), range);
        Self::of_histogram(histogram, width, (least, range), len)
    }

    /// The same with every one counted.
    pub(crate) fn completed(&self, values: Values) -> Self {
        if !self.fits_a_byte() {
            return self.resampled(values, usize::MAX);
        }
        let counts =
            with_lane!(self.width, |L| count_low_bytes(values.typed(), L::wrap(self.least)));
        let histogram = Histogram::from_parts(&[], 0, &counts[..=self.range as usize], &[]);
        Self::of_histogram(histogram, self.width, (self.least, self.range), self.len)
    }

    /// Whether the values less the least are bytes.
    pub(crate) fn fits_a_byte(&self) -> bool {
        self.range <= u8::MAX.into()
    }

    /// Whether every value was counted.
    pub(crate) fn is_exact(&self) -> bool {
        self.histogram.total() == self.len as u64
    }

    /// How many values each counted one stands for.
    pub(crate) fn scale(&self) -> f32 {
        self.len as f32 / self.histogram.total() as f32
    }

    /// The value that one of the histogram's stands for.
    pub(crate) fn value(&self, counted: u64) -> u64 {
        self.width.plus(self.least, counted)
    }

    pub(crate) fn median(&self) -> u64 {
        self.value(self.histogram.median())
    }

    /// The histogram of the values less `origin`.
    pub(crate) fn from(&self, origin: u64) -> Histogram {
        let first = self.width.minus(self.least, origin);
        let mut counts: Vec<_> = self
            .histogram
            .iter()
            .map(|(value, count)| (self.width.plus(value, first), count))
            .collect();
        // Those that wrap past the top come first.
        let unwrapped = counts.partition_point(|&(value, _)| value >= first);
        counts.rotate_left(unwrapped);
        Histogram::from_counts(counts)
    }

    /// The histogram of the values, zigzagged.
    pub(crate) fn zigzagged(&self) -> Histogram {
        let all = self.from(self.width.sign());
        let zigzag =
            |(value, count): (u64, u64)| (self.width.zigzag(value ^ self.width.sign()), count);
        let counts: Vec<_> = all.iter().map(zigzag).collect();
        // The negative values fall and the others rise, so the least of the rest lies next to the turn.
        let (mut negative, mut others) =
            counts.split_at(counts.partition_point(|(number, _)| number % 2 == 1));
        Histogram::from_counts(std::iter::from_fn(|| match (negative.last(), others.first()) {
            (Some(odd), even) if even.is_none_or(|even| odd < even) => {
                negative.split_off_last().copied()
            }
            _ => others.split_off_first().copied(),
        }))
    }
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
    fn a_completed_survey_is_that_of_all_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        for spread in [1, 100, 255] {
            let values: Vec<i16> = (0..9999).map(|_| rng.i16(0..=spread) - 70).collect();
            let values = Values::new::<u16>(bytemuck::cast_slice(&values));
            let (completed, exact) =
                (Survey::new(values, 100).completed(values), Survey::new(values, usize::MAX));
            let facts = |survey: &Survey| (survey.least, survey.range, survey.mode, survey.share);
            assert_eq!(facts(&completed), facts(&exact));
            assert!(completed.histogram.iter().eq(exact.histogram.iter()), "{spread}");
        }
    }

    #[test]
    fn a_bell_is_smooth_until_its_values_are_scattered() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<u8> = (0..4096).map(|_| rng.u8(..50) + rng.u8(..50)).collect();
        let is_ragged =
            |values: &[u8]| Survey::new(Values::new(values), 4096).histogram.is_ragged();
        assert!(!is_ragged(&values));
        values.iter_mut().for_each(|value| *value = (u32::from(*value) * 37 % 101) as u8);
        assert!(is_ragged(&values));
    }

    #[test]
    fn a_survey_keeps_small_negative_values_beside_zero() {
        let survey = Survey::new(Values::new(&[0, 1, 0, u16::MAX, 3, 0, u16::MAX - 1]), usize::MAX);
        assert_eq!((survey.least, survey.range, survey.mode), (0xfffe, 5, 0));
        assert!(survey.zigzagged().iter().eq([(0, 3), (1, 1), (2, 1), (3, 1), (6, 1)]));
    }
}
