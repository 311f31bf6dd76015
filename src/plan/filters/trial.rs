//! Tries filters on a few stretches of a stream, beside its best differences.

use super::least_squares::{Filter, LANES, WEIGHT_BITS};
use super::stretches::{Inputs, RUN, Stretch, Stretches};
use crate::kernel::{Lane, Scratch, vectorised, with_lane};
use crate::optimiser::lg::{OVERFIT_BITS, lg};
use crate::optimiser::survey::positions;
use crate::plan::study::Study;

/// The fewest segments that a trial looks at.
const FEWEST_SEGMENTS: usize = 4;

impl Inputs<'_> {
    /// The bits per value that are left if each `span` values have their own filters, unless the stream's best
    /// differences clearly leave fewer.
    pub(super) fn trial(&self, study: &Study, span: usize) -> Option<f32> {
        let (best, len) = (study.best(), study.len() / self.channels * self.channels);
        // Segments differ more than the stretches of one do, so they share out a sample's worth twice over.
        let (least, all) =
            ((2 * self.phases).max(self.lags.len() / 2), 2 * study.sample_size() / LANES);
        let wanted =
            (all / least).max(self.channels / 8).clamp(FEWEST_SEGMENTS, 4 * FEWEST_SEGMENTS);
        // One stencil suits all of an image about as well as its own does a segment, and has more to go by.
        let is_stencil = self.dropped_bits.is_some();
        let is_shared =
            is_stencil && self.channels == 1 && !study.known_geometry().ends_in_channels;
        let (own_span, span) = (span.min(len), if is_shared { len } else { span });
        let segments = positions(len.div_ceil(span), wanted);
        let count = (all / segments.len()).max(least);
        // A stretch holds few values of each channel, or lies along a row where they may be much alike. Such
        // filters are tried on a second set, unless one has many stretches to itself.
        let sets = 1 + usize::from(is_stencil && !is_shared || self.phases > 1);
        let (rival, centre) = (best.chain.terms(), study.best_centre());
        let (mut before, mut after, mut done) = (0.0, 0.0, 0);
        // An excerpt may still show what the trial missed, if there is time to write one.
        let slack = study.effort().margin * best.bits / 4.0;
        // Every third segment comes first, and most trials end there.
        let first = segments.clone().skip(1).step_by(3);
        let (early, others) = (first.len(), (0..).zip(segments).filter(|(at, _)| at % 3 != 1));
        for (at, segment) in first.chain(others.map(|(_, segment)| segment)).enumerate() {
            if at == early && done > LANES && after - before >= slack * done as f32 {
                return None;
            }
            let segment = segment * span..len.min((segment + 1) * span);
            let all = self.starts(&segment, sets * count);
            let set = |first: usize| {
                let own = all.iter().copied().skip(first).step_by(sets);
                let later = own.filter(|&start| self.locate(start) >= best.chain.reach());
                self.at(&segment, later.collect())
            };
            let Some(fitted) = set(0) else { continue };
            let filters = self.fit(&fitted, segment.len());
            let Some(tried) = (if sets > 1 { set(1) } else { Some(fitted) }) else { continue };
            let weights = filters.iter().flat_map(|filter| filter.weights).filter(|&own| own != 0);
            let share = (tried.starts.len() * LANES) as f32 / segment.len().min(own_span) as f32;
            let each = OVERFIT_BITS * (2 - sets) as f32 + WEIGHT_BITS * share;
            let [theirs, own] = self.bits(&tried, &filters, &rival, centre);
            (before, after) = (before + theirs, after + own + weights.count() as f32 * each);
            done += tried.starts.len() * LANES;
        }
        // End to end, channels of different scales get classes of their own. Interleaved, they have some of that gain.
        let apart = if self.channels > 1 { best.smooth - before / done as f32 } else { 0.0 };
        let gain = (before - after) / done as f32 + apart.max(0.0) / 2.0;
        (done > 0 && gain > -slack).then(|| (best.smooth.max(best.bits) - gain).max(0.0))
    }

    /// The bits that the differences with these terms and this centre leave, and that some filters do. Both are judged on the
    /// same stretches, which may be busier or quieter than the sample.
    fn bits(
        &self,
        tried: &Stretches,
        filters: &[Filter],
        rival: &[(usize, i64)],
        centre: u64,
    ) -> [f32; 2] {
        let predictions = predictions(tried, filters);
        with_lane!(self.values.width, |L| vectorised!(|_| {
            let (values, mut bits) = (self.values.typed::<L>(), [0.0; 2]);
            for (&start, predictions) in tried.starts.iter().zip(&*predictions) {
                let mut own = self.run(values, self.locate(start), &self.terms);
                for at in 0..LANES {
                    // Adding 2^52 or so leaves the nearest integer in the low bits.
                    let rounded =
                        (f64::from(predictions[at]) + 1.5 * (1_u64 << 52) as f64).to_bits();
                    own[at] = own[at].minus(L::wrap(rounded as i32 as u64));
                }
                let rival = self.run(values, self.locate(start), rival);
                bits[0] += bits_of(&rival, L::wrap(centre));
                bits[1] += bits_of(&own, L::wrap(self.centre));
            }
            bits
        }))
    }
}

/// About the bits of a stretch of residuals, if they are Laplacian with a scale of their own. Classes and contexts
/// follow the scale too, which one histogram of all stretches would hide. It comes from the mean root of their sizes,
/// in which an outlier counts for little.
#[inline(always)]
fn bits_of<L: Lane>(residuals: &[L; RUN], centre: L) -> f32 {
    /// 2e / Γ(3/2)², by which the square of that mean gives two to the power of the entropy.
    const FACTOR: f32 = 6.92;

    let mut sums = [0.0; 8];
    for row in residuals[..LANES].as_chunks::<8>().0 {
        for at in 0..sums.len() {
            sums[at] += (row[at].minus(centre).signed() as f32).abs().sqrt();
        }
    }
    let mean = sums.iter().sum::<f32>() / LANES as f32;
    LANES as f32 * lg(1.0 + FACTOR * mean * mean)
}

/// What the filters of all phases make of each stretch.
fn predictions(Stretches { starts, series }: &Stretches, filters: &[Filter]) -> Scratch<Stretch> {
    let (mut sums, mut weights) = (Scratch::<Stretch>::new(starts.len()), [0.0; LANES]);
    sums.fill([0.0; _]);
    vectorised!(|_| for (input, stretches) in series.chunks(starts.len()).skip(1).enumerate() {
        let weight = |own: &Filter| f32::from(own.weights[input]) / (1 << own.shift) as f32;
        if let [only] = filters {
            weights = [weight(only); _];
        } else {
            weights
                .iter_mut()
                .zip(filters.iter().cycle())
                .for_each(|(out, own)| *out = weight(own));
        }
        for (sums, own) in sums.iter_mut().zip(stretches) {
            for at in 0..LANES {
                sums[at] += weights[at] * own[at];
            }
        }
    });
    sums
}
