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

/// The powers of the counts, in quarters. Square roots are the same on every machine.
const QUARTERS: [u32; 6] = [4, 0, 1, 2, 3, 8];

/// Raised counts are scaled to add up to so many times the stream's length, which keeps their digits
/// and makes the table count for little.
const SCALE: f64 = 16.0;

const DETAIL: Detail = Detail { buckets: 127, least_saving: 0.0, parts: 64, attempts: 2 };

/// The best codebook that was found, and its penalty with the table's bits shared out among the
/// values. The survey must be exact.
pub(crate) fn design(survey: &Survey, penalty: Penalty) -> (Design, f64) {
    let designs = QUARTERS.iter().map(|&quarters| {
        let histogram = raised(&survey.histogram, quarters);
        let tilted = Survey { len: histogram.total() as usize, histogram, ..*survey };
        let mut design = designed::design(&tilted, DETAIL);
        let price = reweigh(&mut design.buckets, &survey.from(design.base), penalty);
        (design, price)
    });
    designs.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are powers")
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

/// Gives buckets the prefixes that `penalty` asks for, and returns their price.
fn reweigh(buckets: &mut [Bucket], histogram: &Histogram, penalty: Penalty) -> f64 {
    let mut loads: Vec<_> =
        buckets.iter().map(|bucket| Load { width: bucket.width(), counts: Vec::new() }).collect();
    for (value, count) in histogram.iter() {
        let begun = &buckets[..buckets.partition_point(|bucket| bucket.first <= value)];
        let innermost = begun.iter().rposition(|bucket| bucket.last >= value);
        loads[innermost.expect("an exact design covers every value")].counts.push(count);
    }
    for (bucket, length) in buckets.iter_mut().zip(prefixes::lengths(&loads, penalty)) {
        bucket.length = length;
    }
    let words = loads.iter().zip(&*buckets).flat_map(|(load, bucket)| {
        let length = f64::from(load.width + u32::from(bucket.length));
        load.counts.iter().map(move |&count| (count as f64, length))
    });
    penalty.price(words) + f64::from(BUCKET_BITS) * buckets.len() as f64 / histogram.total() as f64
}
