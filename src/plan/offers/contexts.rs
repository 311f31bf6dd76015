//! Each value's bucket joins one of several streams, by how busy the rows above it and the plane before
//! it are.

use super::Offers;
use crate::chunk::Kind;
use crate::chunk::limits::MAX_CONTEXT_LAGS;
use crate::chunk::write::Contexts;
use crate::kernel::{Bucket, Lane, MIN_CONTEXT_LAG, Scratch, Width, vectorised, with_lane};
use crate::optimiser::designed::{Design, design};
use crate::optimiser::survey::positions;
use crate::plan::clusters::{self, SLICES, slice_bounds, slice_of};
use crate::plan::estimate::ROUNDING_BITS;
use crate::plan::sample::{Sample, WINDOW};
use crate::plan::stream::Geometry;
use crate::plan::study::Study;
use crate::plan::tree::Step;
use crate::plan::work::Work;

/// The highest level, so that the sum of all neighbours' fits a byte.
const MAX_LEVEL: f32 = (u8::MAX as usize / MAX_CONTEXT_LAGS) as f32;

/// A residual's level is the square root of its size, scaled so that one as large as this share of
/// them has [`USUAL_LEVEL`]. Tuned on the corpus.
const USUAL_SHARE: f32 = 0.8;
const USUAL_LEVEL: f32 = 9.0;

/// How a value's context is found: from its *activity*, the sum of the levels of some neighbours.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::plan) struct Activity {
    /// What the square root of a size is multiplied by.
    factor: f32,
    /// The least activity of each context but the first.
    bounds: Vec<u8>,
}

/// Where nearly all residuals are equal, a sample shows too few others to go by.
pub(super) fn propose(study: &Study, offers: &mut Offers) {
    if study.len() >= 2 * study.effort().shortest
        && !study.best().is_regular()
        && !study.known_geometry().strides().is_empty()
        && let (activity, gain) = fit(study)
        && gain > 0.0
    {
        let open = study.open.only(&[Kind::Runs, Kind::Pairs]);
        offers.add(study.plain().bits + ROUNDING_BITS - gain, vec![Step::Contexts(activity)], open);
    }
}

/// The contexts that suit the sample, and the bits per value that they save.
pub(super) fn fit(study: &Study) -> (Activity, f32) {
    let (width, centre, own) = (study.values().width, study.smooth().centre(), study.own());
    let sizes = positions(own.len(), 16 * SLICES).map(|at| size(width.offset(own[at], centre)));
    let mut sizes = Vec::from_iter(sizes.filter(|&size| size > 0));
    let rank = (USUAL_SHARE * sizes.len() as f32) as usize;
    let usual = if sizes.is_empty() { 1 } else { *sizes.select_nth_unstable(rank).1 };
    let scale = Scale { width, centre, factor: USUAL_LEVEL / (usual as f32).sqrt() };

    let lags = neighbours(study.geometry(), study.len());
    let Some(&reach) = lags.iter().max() else {
        return (Activity { factor: scale.factor, bounds: Vec::new() }, 0.0);
    };
    let windows = study.wide_sample().after(reach);
    let activities = scale.activities(windows, &lags);
    let some = positions(activities.len(), 8 * SLICES).map(|at| activities[at]);
    let bounds = slice_bounds(&mut Scratch::collect(some));
    let slices: [u8; 256] =
        vectorised!(|_| std::array::from_fn(|activity| slice_of(&bounds, activity as u32)));
    let slices = Scratch::collect(activities.iter().map(|&own| slices[own as usize % 256]));
    let (bounds, gain) = clusters::cluster(study, &bounds, &slices, &windows.at(0), 0.0);
    (Activity { factor: scale.factor, bounds: bounds.iter().map(|&own| own as u8).collect() }, gain)
}

impl Activity {
    /// With the buckets of a stream, which all its contexts share.
    pub(in crate::plan) fn fit(&self, study: &Study) -> Contexts<'_> {
        let (width, centre) = (study.values().width, study.smooth().centre());
        let scale = Scale { width, centre, factor: self.factor };
        let Design { base, mut buckets, .. } = design(&study.survey(), study.effort().detail);
        buckets.iter_mut().for_each(|bucket| bucket.length = 0);
        let levels = buckets.iter().map(|bucket| scale.level_of_bucket(base, bucket)).collect();
        let lags = neighbours(study.geometry(), study.len());
        let lags = if lags.is_empty() { vec![MIN_CONTEXT_LAG] } else { lags };
        Contexts { base, buckets, levels, lags, bounds: &self.bounds }
    }
}

/// How far back the neighbours lie that tell how busy a value is.
fn neighbours(geometry: Geometry, len: usize) -> Vec<usize> {
    let strides = geometry.strides();
    // Interleaved channels are a step along the row.
    let (step, far) = match strides {
        [channels, far @ ..] if *channels < MIN_CONTEXT_LAG / 2 && !far.is_empty() => {
            (*channels, far)
        }
        _ => (1, strides),
    };
    let row = far.first().copied().unwrap_or(step);
    let least = MIN_CONTEXT_LAG + 2 * step;
    let above = if far.is_empty() { MIN_CONTEXT_LAG } else { least.next_multiple_of(row) };
    let [back, further] = match far {
        [_, plane, ..] => [*plane, plane - row],
        _ => [above + 2 * step, above - 2 * step],
    };
    let next = above + row;
    // Where the value above is closer than the one on the left, each column is a channel of its own.
    let lags = if far.len() < 2 && step == 1 && geometry.closest_lag >= Some(row) {
        std::array::from_fn(|back| above + back * row)
    } else {
        [above, above + step, above - step, next, back, further, next + step, next - step]
    };
    lags.into_iter().filter(|lag| (MIN_CONTEXT_LAG..=len - len / 4).contains(lag)).collect()
}

/// Gives residuals their levels.
#[derive(Clone, Copy)]
struct Scale {
    width: Width,
    centre: u64,
    factor: f32,
}

impl Scale {
    /// That of each of a sample's values.
    fn activities(self, sample: Sample, lags: &[usize]) -> Scratch<u32> {
        let (values, windows) = (sample.values(), Vec::from_iter(sample.windows()));
        Work::Sampled.add(windows.len() * WINDOW * lags.len());
        let mut all = Scratch::<u32>::new(windows.len() * WINDOW);
        with_lane!(self.width, |L| {
            let (values, centre) = (values.typed::<L>(), L::wrap(self.centre));
            let pairs = all.as_chunks_mut::<WINDOW>().0.iter_mut().zip(&windows);
            vectorised!(|_| for (out, &(start, _)) in pairs {
                let mut sums = [0; WINDOW];
                for lag in lags {
                    let others: &[L; WINDOW] = &values[start - lag..].as_chunks().0[0];
                    for at in 0..WINDOW {
                        sums[at] += self.level(size(others[at].minus(centre)));
                    }
                }
                *out = sums;
            });
        });
        all.truncated(windows.iter().map(|&(_, len)| len).sum())
    }

    /// Only the centre has level 0.
    #[inline(always)]
    fn level(self, size: u32) -> u32 {
        let level = ((size as i32 as f32).sqrt() * self.factor).min(MAX_LEVEL);
        // Adding 2^23 leaves the nearest integer in the low bits.
        ((level + 8_388_608.0).to_bits() & 0xff).max(size.min(1))
    }

    /// That of a bucket's middle, or for a wide one around the centre, of a quarter of its size.
    fn level_of_bucket(self, base: u64, bucket: &Bucket) -> u8 {
        let reach = bucket.last - bucket.first;
        let middle =
            size(self.width.offset(base.wrapping_add(bucket.first + reach / 2), self.centre));
        self.level(middle.max(size(reach / 4))) as u8
    }
}

/// The absolute value, as far as an `i32` holds it.
#[inline(always)]
fn size<L: Lane>(centred: L) -> u32 {
    let size = (centred ^ centred.sign_mask()).minus(centred.sign_mask());
    size.min(L::wrap(L::MAX.wide().min(i32::MAX as u64))).wide() as u32
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::{route, series};

    #[test]
    fn it_follows_stripes_that_are_too_narrow_for_classes() {
        let values =
            series(
                |rng, at| if at % 200 / 20 % 2 == 0 { rng.i64(-2..2) } else { rng.i64(-128..128) },
            );
        let route = route(&values, &[values.len() / 200, 200]);
        assert!(route.transform.starts_with("contexts"), "{route:?}");
        assert!(route.streams[0].bits < values.len() * 21 / 4);
    }
}
