//! Designs a codebook under a penalty other than the mean length.
//!
//! The best lengths under `exp:A` are those that the mean length would give if each probability were
//! raised to the power 1 / (1 + lg A) (Campbell, 1965). The other penalties likewise flatten or sharpen
//! the distribution. So buckets are cut for several powers of the counts, each cut gets the prefixes
//! that the penalty asks for, and the best is kept.

use super::designed::{self, BUCKET_BITS, Design, Detail};
use super::prefixes::{self, Load};
use super::{Histogram, Survey};
use crate::Penalty;
use crate::kernel::Bucket;

/// The powers of the counts, in quarters, the likeliest first. Square roots are the same on every machine.
const QUARTERS: [u32; 6] = [4, 2, 0, 1, 3, 8];

/// As many cuts as there are powers.
pub(crate) const ALL_CUTS: usize = QUARTERS.len();

/// Raised counts are scaled to add up to so many times the stream's length, which keeps their digits
/// and makes the table count for little.
const SCALE: f64 = 16.0;

/// The most distinct values that buckets are cut for, and the buckets that get new prefixes, for each cut.
const MOST_VALUES: u64 = 1 << 12;
const REWEIGHED_PER_CUT: usize = 34;

const DETAIL: Detail = Detail { buckets: 127, least_saving: 0.0, parts: 64, attempts: 2 };

/// The best codebook of so many cuts, and its penalty with the table's bits shared out among the
/// values. The survey must be exact.
pub(crate) fn design(survey: &Survey, penalty: Penalty, cuts: usize) -> (Design, f64) {
    let mut room = REWEIGHED_PER_CUT * cuts;
    let mut cuts = Vec::from_iter(QUARTERS[..cuts].iter().map(|&quarters| {
        let histogram = raised(&survey.histogram, quarters);
        let len = histogram.total() as usize;
        let mut design =
            designed::design(&Survey { len, histogram: thinned(histogram), ..*survey }, DETAIL);
        let loads = loads(&mut design.buckets, &survey.from(design.base), penalty);
        (price(&design.buckets, &loads, penalty), design, loads)
    }));
    // The best prefixes for many buckets take long to find, so only the likeliest cuts get them.
    cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let designs = cuts.into_iter().map(|(rough, mut design, loads)| {
        let Some(left) = room.checked_sub(loads.len()) else { return (design, rough) };
        room = left;
        for (bucket, length) in design.buckets.iter_mut().zip(prefixes::lengths(&loads, penalty)) {
            bucket.length = length;
        }
        let price = price(&design.buckets, &loads, penalty);
        (design, price)
    });
    designs.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a cut")
}

/// An even sample of a histogram, if it has too many distinct values to cut quickly. Its design then gets an
/// escape for those that are left out.
fn thinned(histogram: Histogram) -> Histogram {
    if histogram.values().len() as u64 <= MOST_VALUES {
        return histogram;
    }
    let step = histogram.total().div_ceil(MOST_VALUES);
    Histogram::from_counts(histogram.iter().scan(step / 2, |before, (value, count)| {
        let passed = (*before + count) / step;
        *before = (*before + count) % step;
        Some((value, passed))
    }))
}

/// The histogram with each count raised to a power.
fn raised(histogram: &Histogram, quarters: u32) -> Histogram {
    let power = |count: u64| (0..quarters).map(|_| (count as f64).sqrt().sqrt()).product::<f64>();
    let total: f64 = histogram.iter().map(|(_, count)| power(count)).sum();
    let scale = SCALE * histogram.total() as f64 / total;
    Histogram::from_counts(
        histogram.iter().map(|(value, count)| (value, (power(count) * scale).ceil() as u64)),
    )
}

/// The counts in each bucket: of each value, if the penalty tells them apart. Empty buckets are taken out.
fn loads(buckets: &mut Vec<Bucket>, histogram: &Histogram, penalty: Penalty) -> Vec<Load> {
    let mut loads: Vec<_> =
        buckets.iter().map(|bucket| Load { width: bucket.width(), counts: Vec::new() }).collect();
    let (is_pointwise, mut begun) = (penalty.shape().pointwise, 0);
    for (value, count) in histogram.iter() {
        begun += buckets[begun..].iter().take_while(|bucket| bucket.first <= value).count();
        let innermost = buckets[..begun].iter().rposition(|bucket| bucket.last >= value);
        let counts = &mut loads[innermost.expect("a design covers every value")].counts;
        match counts.last_mut().filter(|_| !is_pointwise) {
            Some(total) => *total += count,
            None => counts.push(count),
        }
    }
    let mut is_used = loads.iter().map(|load| !load.counts.is_empty());
    buckets.retain(|_| is_used.next() == Some(true));
    loads.retain(|load| !load.counts.is_empty());
    loads
}

/// The penalty of buckets with these loads, and their table's share of each value.
fn price(buckets: &[Bucket], loads: &[Load], penalty: Penalty) -> f64 {
    let words = loads.iter().zip(buckets).flat_map(|(load, bucket)| {
        let length = f64::from(load.width + u32::from(bucket.length));
        load.counts.iter().map(move |&count| (count as f64, length))
    });
    let total: u64 = loads.iter().flat_map(|load| &load.counts).sum();
    penalty.price(words) + f64::from(BUCKET_BITS) * buckets.len() as f64 / total as f64
}
