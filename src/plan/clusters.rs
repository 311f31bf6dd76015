//! Sorts values into a few clusters by how busy their surroundings are, so that each cluster can have a
//! codebook of its own.
//!
//! A sample is cut into *slices* by that activity, and each cluster is some neighbouring slices.

use super::study::Study;
use crate::kernel::{Lane, Scratch, count_each, vectorised};
use crate::optimiser::lg::{MAGNITUDE_BIT, OVERFIT_BITS, lg, magnitude};

pub(super) const SLICES: usize = 12;

/// Values are counted in cells of half an octave, on each side of the centre.
const CELLS: usize = 128;

/// Cells are summed this many at a time, in the same order on every tier.
const LANES: usize = 16;

/// What a further codebook takes to store: some 30 buckets of 10 bits.
const TABLE_BITS: f32 = 300.0;

/// The nanoseconds per value that a further cluster adds to decoding, and a little for encoding.
const CLUSTER_TIME: f32 = 0.045;

/// The least activity of each slice but the first. They have equal shares of the sample, except that
/// the lowest activity, which is often most of it, has one slice to itself.
pub(super) fn slice_bounds(sample: &mut [u32]) -> [u32; SLICES - 1] {
    sample.sort_unstable();
    let lowest =
        sample.partition_point(|&activity| activity == sample[0]).max(sample.len() / SLICES);
    let rest = &sample[lowest.min(sample.len() - 1)..];
    std::array::from_fn(|slice| rest[slice * rest.len() / (SLICES - 1)])
}

#[inline(always)]
pub(super) fn slice_of(bounds: &[u32; SLICES - 1], activity: u32) -> u8 {
    bounds.iter().map(|&bound| u8::from(activity >= bound)).sum()
}

/// The cell of a value less the centre.
#[inline(always)]
fn cell_of<L: Lane>(centred: L) -> u8 {
    let half_octaves = (magnitude(centred) / (MAGNITUDE_BIT / 2)).min(CELLS as u32 / 2 - 1);
    2 * half_octaves as u8 + u8::from(centred >= L::SIGN)
}

/// For each slice and for the end, how often each cell occurs in the slices before.
struct Totals {
    rows: Scratch<[f32; LANES]>,
    /// The length of a row.
    stride: usize,
}

impl Totals {
    fn new(slices: &[u8], cells: &[u8]) -> Self {
        let stride = usize::from(cells.iter().fold(0, |most, &cell| cell.max(most))) / LANES + 1;
        let used = stride * LANES;
        let place = |(&slice, &cell)| (u32::from(slice) + 1) * used as u32 + u32::from(cell);
        let places = vectorised!(|_| Scratch::collect(slices.iter().zip(cells).map(place)));
        let counts = count_each(&places, (SLICES + 1) * used);
        let mut rows = Scratch::<[f32; LANES]>::new((SLICES + 1) * stride);
        let (all, mut totals) = (rows.as_flattened_mut(), [0.0; CELLS]);
        for (row, counts) in all.chunks_mut(used).zip(counts.chunks(used)) {
            for ((own, total), &count) in row.iter_mut().zip(&mut totals).zip(counts) {
                *total += count as i32 as f32;
                *own = *total;
            }
        }
        Self { rows, stride }
    }

    /// How many values some slices hold, and their bits.
    fn of(&self, first: usize, end: usize) -> (f32, f32) {
        let row = |slice: usize| &self.rows[slice * self.stride..][..self.stride];
        let [total, weighed] = vectorised!(|_| {
            let (mut totals, mut weighed) = ([0.0; LANES], [0.0; LANES]);
            for (before, after) in row(first).iter().zip(row(end)) {
                for lane in 0..LANES {
                    // A sample looks more orderly than its source, for each cell in use.
                    let count = after[lane] - before[lane];
                    totals[lane] += count;
                    weighed[lane] += count * lg(count.max(1.0)) - OVERFIT_BITS * count.min(1.0);
                }
            }
            [totals, weighed]
        })
        .map(|lanes| lanes.iter().sum::<f32>());
        (total, total * lg(total.max(1.0)) - weighed)
    }
}

/// The best clusters for some of a stream's values, each of which lies in one of the slices that
/// have these bounds. So many `labels` are stored for each value. Returns the bounds of the clusters, and the bits per value that they save.
pub(super) fn cluster(
    study: &Study,
    bounds: &[u32; SLICES - 1],
    slices: &[u8],
    sample: &[u64],
    labels: f32,
) -> (Vec<u32>, f32) {
    let (width, smooth, len) = (study.values().width, study.smooth(), study.len() as f32);
    let centre = smooth.centre();
    let cells = sample.iter().map(|&value| cell_of(width.offset(value, centre)));
    let cells = vectorised!(|_| Scratch::collect(cells));
    let (sampled, totals) = (cells.len() as f32, Totals::new(slices, &cells));
    let each = TABLE_BITS / len + study.planner.price(smooth.bits, CLUSTER_TIME) - smooth.bits;
    let price = |first: usize, end: usize| {
        let (total, bits) = totals.of(first, end);
        (bits + labels * total * lg(sampled / total.max(1.0))) / sampled + each
    };
    // For the slices before each, their least price and where their last cluster begins. An empty cluster has
    // a price too, so none is made, and the bounds rise from above zero.
    let mut best = [(0.0, 0); SLICES + 1];
    for end in 1..=SLICES {
        let ways = (0..end).map(|first| (best[first].0 + price(first, end), first));
        best[end] = ways.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a first slice");
    }
    let (mut cuts, mut end) = (Vec::new(), SLICES);
    while let first @ 1.. = best[end].1 {
        cuts.insert(0, bounds[first - 1]);
        end = first;
    }
    (cuts, price(0, SLICES) - best[SLICES].0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::tests::with_study;

    fn clusters(value: impl Fn(&mut fastrand::Rng, u8) -> u64) -> (Vec<u32>, f32) {
        let mut rng = fastrand::Rng::with_seed(1);
        let slices: Vec<u8> = (0..1 << 16).map(|_| rng.u8(..SLICES as u8)).collect();
        let values: Vec<u64> = slices.iter().map(|&slice| value(&mut rng, slice)).collect();
        let bounds = std::array::from_fn(|slice| slice as u32 + 1);
        with_study(&values, &[], |study| {
            cluster(study, &bounds, &slices[..4096], &values[..4096], 0.0)
        })
    }

    #[test]
    fn slices_that_differ_are_kept_apart_and_the_others_merged() {
        let (bounds, gain) =
            clusters(|rng, slice| if slice < 7 { rng.u64(..4) } else { rng.u64(100..900) });
        assert!(bounds == [7] && (0.92..0.99).contains(&gain), "{bounds:?} {gain}");
        assert!(clusters(|rng, _| rng.u64(..900)).0.is_empty());
    }

    #[test]
    fn the_lowest_activity_takes_one_slice() {
        let bounds =
            slice_bounds(&mut Vec::from_iter((0..1000_u32).map(|at| at.saturating_sub(889))));
        assert_eq!(bounds, std::array::from_fn(|slice| 1 + 10 * slice as u32));
    }
}
