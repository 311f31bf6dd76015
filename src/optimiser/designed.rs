//! Designs a codebook for a stream: aligned buckets fitted to its histogram, with Huffman prefixes.
//!
//! An aligned bucket has a power of two for its size, and starts at a multiple of it. Those are the
//! cheapest to store and the quickest to code.

use super::Survey;
use super::huffman::huffman;
use super::lg::{entropy_bits, lg};
use super::walk::Walk;
use crate::kernel::Bucket;

/// What a bucket adds to a stored table, and what leaving values out before it adds. Counted from the
/// format, for neighbours that differ little.
pub(crate) const BUCKET_BITS: f32 = 9.0;
const GAP_BITS: f32 = 2.0;

/// What a bucket seems to save in a sample when it saves nothing: [`super::lg::OVERFIT_BITS`], and a
/// little more since the best of several is taken.
const SAMPLED_BUCKET_BIAS: f32 = 1.0;

/// The commonest value is the peak if it has this share. Rarer ones are chance, and the median is taken.
const PEAK_SHARE: f32 = 0.02;

/// If whole-bit prefixes lose this many bits per value, buckets are tried that hold at most one part in
/// [`FINE_PARTS`] of the values. That cannot help if one value has [`DOMINANT_SHARE`]. Tuned on the corpus.
const COARSE_LOSS: f32 = 0.045;
const FINE_PARTS: u64 = 10;
const DOMINANT_SHARE: f32 = 0.7;

/// The prices of code space that are tried after the ideal one, as multiples of it. Tuned on the corpus.
const OTHER_PRICES: [f32; 2] = [1.2, 0.85];

/// Nodes with fewer values than this are too few to split without a reason.
const SMALL_NODE: u64 = 12;

/// How much dearer buckets are made, at least, each time that there are too many.
const PRICE_STEP: f32 = 1.5;

/// Surplus buckets may give way to an escape if they hold at most one part in this many of the values.
/// Chosen, not tuned: it only spares the pricing of hopeless designs.
const ESCAPING_PARTS: u64 = 4;

/// The share that a design with such an escape has to save over one with dearer buckets. Its own are finer,
/// and fit a sample better than they do the stream. Tuned on the corpus.
const ESCAPING_GAIN: f32 = 0.02;

/// A codebook, and what it is expected to cost.
#[derive(Clone)]
pub(crate) struct Design {
    pub(crate) base: u64,
    /// In order of first value, outer buckets before those inside them.
    pub(crate) buckets: Vec<Bucket>,
    /// The bits of the whole stream, table included.
    pub(crate) bits: f32,
    /// The same if prefixes could have fractional lengths.
    pub(crate) ideal_bits: f32,
    /// The part of the bits that is spent in case the sample missed some values.
    pub(crate) escape_bits: f32,
}

/// How finely to cut.
#[derive(Clone, Copy)]
pub(crate) struct Detail {
    /// The most buckets: under 128, so that nested ones make at most 256 intervals.
    pub(crate) buckets: usize,
    /// What a bucket must save, in bits per value, to pay for the time that it takes.
    pub(crate) least_saving: f32,
    /// Into about how many parts an even spread of values is examined.
    pub(crate) parts: u64,
    /// How many alignments and prices of code space to try, from 1 to 4.
    pub(crate) attempts: usize,
}

/// One way to cut buckets.
#[derive(Clone, Copy)]
struct Attempt {
    /// A boundary that many powers of two share. Buckets can be small only near one.
    anchor: u64,
    /// The price of code space, as a multiple of the ideal.
    price: f32,
    /// A bucket with more of the sample than this is split if it can be.
    fullest: u64,
}

/// The codebook that makes the stream shortest.
pub(crate) fn design(survey: &Survey, detail: Detail) -> Design {
    let [likely, other] = anchors(survey);
    let first = Attempt { anchor: likely, price: 1.0, fullest: u64::MAX };
    let mut best = attempt(survey, detail, first);
    let [dearer, cheaper] = OTHER_PRICES.map(|price| Attempt { price, ..first });
    let more = [Attempt { anchor: other, ..first }, dearer, cheaper];
    let is_coarse = best.bits - best.ideal_bits > COARSE_LOSS * survey.len as f32
        && survey.share < DOMINANT_SHARE;
    let finer =
        is_coarse.then_some(Attempt { fullest: survey.histogram.total() / FINE_PARTS, ..first });
    for &next in more[..detail.attempts - 1].iter().chain(&finer) {
        let design = attempt(survey, detail, next);
        best = if design.bits < best.bits { design } else { best };
    }
    best
}

/// A word for every value of a narrow range, to rival a design with few bits of offset. It is often a little
/// shorter, and quicker too: however few they are, offsets take about as long to code as two bits of prefix.
pub(crate) fn without_offsets(survey: &Survey, design: &Design) -> Option<Design> {
    /// One vector holds a table for so many values.
    const NARROW: u64 = 64;
    /// A shorter stream spends more time on the larger tree than it saves.
    const SHORTEST: usize = 16_384;

    let offset = |own: &Bucket| own.width() as f32 / (1_u64 << own.length.min(63)) as f32;
    let are_few = || (f32::MIN_POSITIVE..2.0).contains(&design.buckets.iter().map(offset).sum());
    (survey.range < NARROW && survey.len >= SHORTEST && are_few()).then(|| {
        // A value that the sample missed counts once.
        let mut each = Vec::from_iter((0..=survey.range).map(|own| (Bucket::around(own, 0, 0), 1)));
        survey.histogram.iter().for_each(|(own, count)| each[own as usize].1 = count);
        let root = u64::BITS - survey.range.leading_zeros();
        with_prefixes(survey, survey.least, root, &each, BUCKET_BITS / survey.scale())
    })
}

/// Huffman's code for the values themselves, each in a bucket of its own. The survey must be exact, and
/// fit a byte. No bucket lies in another, so there may be 256.
pub(crate) fn value_by_value(survey: &Survey) -> Design {
    let each = survey.histogram.iter().map(|(value, count)| (Bucket::around(value, 0, 0), count));
    let root = u64::BITS - survey.range.leading_zeros();
    with_prefixes(survey, survey.least, root, &each.collect::<Vec<_>>(), BUCKET_BITS)
}

/// The likelier anchor and another: the smallest value if the histogram has a sharp edge there, and
/// otherwise either side of its peak.
fn anchors(survey: &Survey) -> [u64; 2] {
    /// The edge is sharp if the first of so many parts of the way to the peak has half its share.
    const PARTS: u64 = 8;

    let histogram = &survey.histogram;
    let peak = if survey.share > PEAK_SHARE { survey.mode } else { survey.median() };
    let (edge, counted_peak) = (histogram.values()[0], survey.width.minus(peak, survey.least));
    let count_up_to =
        |last: u64| histogram.count(0..histogram.values().partition_point(|&value| value <= last));
    let is_sharp =
        2 * PARTS * count_up_to(edge + (counted_peak - edge) / PARTS) > count_up_to(counted_peak);
    if is_sharp { [survey.value(edge), peak] } else { [peak, survey.width.plus(peak, 1)] }
}

fn attempt(survey: &Survey, detail: Detail, Attempt { anchor, price, fullest }: Attempt) -> Design {
    let (width, scale, is_exact) = (survey.width, survey.scale(), survey.is_exact());
    let below = width.minus(anchor, survey.least);
    let base = width
        .minus(anchor, if below == 0 { 0 } else { below.checked_next_power_of_two().unwrap_or(0) });
    let lead = width.minus(survey.least, base);
    // Values that wrap past the top may lie anywhere.
    let top = lead.saturating_add(survey.range).min(width.max());
    let moved = (top == width.max()).then(|| survey.from(base));
    let (histogram, lead) = moved.as_ref().map_or((&survey.histogram, lead), |moved| (moved, 0));

    let (root, total) = (u64::BITS - top.leading_zeros(), histogram.total() as f32);
    let bucket_bits = BUCKET_BITS / scale + if is_exact { 0.0 } else { SAMPLED_BUCKET_BIAS };
    // A gap in a sample holds half a value on average, which takes the escape's long word.
    let escaping_bits = if is_exact { 0.0 } else { (lg(total) + root as f32) / 2.0 };
    let mut walk = Walk {
        histogram,
        lead,
        space: price * total * std::f32::consts::LOG2_E,
        bucket_bits: bucket_bits + detail.least_saving * total,
        gap_bits: GAP_BITS / scale + escaping_bits,
        small: (histogram.total() / detail.parts).max(SMALL_NODE),
        fullest,
        chosen: Vec::with_capacity(detail.buckets.min(histogram.values().len() / 4)),
    };
    let mut escaping = Vec::new();
    loop {
        walk.best(0..histogram.values().len(), root);
        if walk.chosen.len() < detail.buckets {
            break;
        }
        // Strays of many sizes need a bucket for each size. If buckets only get dearer, the walk ends up with
        // one for all values, so an escape for the strays is tried too.
        if let Some(kept) = with_escape(&walk.chosen, detail.buckets, root) {
            escaping.push(with_prefixes(survey, base, root, &kept, bucket_bits));
        }
        walk.bucket_bits *= PRICE_STEP.max(walk.chosen.len() as f32 / (4 * detail.buckets) as f32);
        walk.chosen.clear();
        walk.fullest = walk.fullest.saturating_mul(2);
    }
    let mut chosen = walk.chosen;
    // Values that the sample missed need a bucket too, which halves the code space of the emptiest.
    let mut escape_bits = 0.0;
    if !is_exact && !covers(&chosen, lead, top) {
        escape_bits = chosen.iter().map(|&(_, count)| count).min().unwrap_or(0) as f32 * scale;
        chosen.insert(0, (Bucket::around(0, root, 0), 1));
    }
    let last = Design { escape_bits, ..with_prefixes(survey, base, root, &chosen, bucket_bits) };
    let best = escaping.into_iter().min_by(|a, b| a.bits.total_cmp(&b.bits));
    best.filter(|best| best.bits < last.bits * (1.0 - ESCAPING_GAIN)).unwrap_or(last)
}

/// Only `most` buckets: an escape of `2^root` values, and those that save the most beside it. There are none
/// if no values would escape, or too many.
fn with_escape(chosen: &[(Bucket, u64)], most: usize, root: u32) -> Option<Vec<(Bucket, u64)>> {
    let mut order: Vec<usize> = (0..chosen.len()).collect();
    let saving = |&at: &usize| chosen[at].1 * u64::from(root - chosen[at].0.width());
    let surplus = chosen.len() + 1 - most;
    order.select_nth_unstable_by_key(surplus, |at| (saving(at), *at));
    let (dropped, kept) = order.split_at_mut(surplus);
    kept.sort_unstable();
    let mut buckets = vec![(Bucket::around(0, root, 0), 0)];
    buckets.extend(kept.iter().map(|&at| chosen[at]));
    for &(own, count) in dropped.iter().map(|&at| &chosen[at]) {
        // A spike falls into the bucket around it, which comes just before, if that is kept.
        let before = buckets.partition_point(|(bucket, _)| bucket.first <= own.first) - 1;
        let heir = if buckets[before].0.last >= own.last { before } else { 0 };
        buckets[heir].1 += count;
    }
    let total: u64 = chosen.iter().map(|&(_, count)| count).sum();
    (1..=total / ESCAPING_PARTS).contains(&buckets[0].1).then_some(buckets)
}

/// Gives prefixes to buckets that lie within `2^root` values. Each comes with its count in the sample, and
/// costs `bucket_bits` of the sample.
fn with_prefixes(
    survey: &Survey,
    base: u64,
    root: u32,
    chosen: &[(Bucket, u64)],
    bucket_bits: f32,
) -> Design {
    let counts = || chosen.iter().map(|&(_, count)| count);
    let lengths = huffman(counts());
    let offsets: u64 =
        chosen.iter().map(|&(bucket, count)| count * u64::from(bucket.width())).sum();
    let prefixes: u64 =
        counts().zip(&lengths).map(|(count, &length)| count * u64::from(length)).sum();
    // The base and the first bucket's width take about twice the bits of the root.
    let rest = offsets as f32 + bucket_bits * chosen.len() as f32;
    let whole = |prefixes: f32| (prefixes + rest) * survey.scale() + 2.0 * root as f32;
    Design {
        base,
        escape_bits: 0.0,
        bits: whole(prefixes as f32),
        ideal_bits: whole(entropy_bits(counts().map(|count| count as f32))),
        buckets: chosen
            .iter()
            .zip(lengths)
            .map(|(&(bucket, _), length)| Bucket { length, ..bucket })
            .collect(),
    }
}

/// Whether the buckets leave no gap from `first` to `last`.
fn covers(chosen: &[(Bucket, u64)], first: u64, last: u64) -> bool {
    let mut next = first;
    for (bucket, _) in chosen {
        if bucket.first <= next && bucket.last >= last {
            return true;
        } else if bucket.first <= next {
            next = next.max(bucket.last + 1);
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Book, Values};

    const DETAIL: Detail = Detail { buckets: 64, least_saving: 0.0, parts: 24, attempts: 4 };

    #[test]
    fn a_design_costs_what_it_says_and_is_near_the_entropy() {
        let mut rng = fastrand::Rng::with_seed(1);
        let values: Vec<u32> =
            (0..20_000).map(|_| 5000 + rng.u32(..200) + rng.u32(..200)).collect();
        let survey = Survey::new(Values::new(&values), usize::MAX);
        let Design { base, buckets, bits, .. } = design(&survey, DETAIL);
        let book = Book::new(survey.width, base, buckets);
        let words =
            values.iter().map(|&value| value.into()).map(book.word_lengths()).sum::<u32>() as f32;
        let entropy = entropy_bits(survey.histogram.iter().map(|(_, count)| count as f32));
        assert!(
            words < bits && bits < 1.005 * words && words < 1.01 * entropy,
            "{words} {bits} {entropy}"
        );
    }

    #[test]
    fn a_long_stream_of_a_few_uneven_labels_needs_no_offsets() {
        let mut rng = fastrand::Rng::with_seed(1);
        let widest = |values: &[u8]| {
            let survey = Survey::new(Values::new(values), 3072);
            let usual = design(&survey, Detail { least_saving: 0.004, ..DETAIL });
            let own = without_offsets(&survey, &usual).filter(|own| own.bits < usual.bits);
            own.unwrap_or(usual).buckets.into_iter().map(Bucket::width).max()
        };
        let uneven = Vec::from_iter((0..100_000).map(|_| (16.0 * rng.f32() * rng.f32()) as u8));
        let even = Vec::from_iter((0..100_000).map(|_| rng.u8(..16)));
        assert_eq!([widest(&uneven), widest(&even)], [Some(0), Some(4)]);
    }

    #[test]
    fn values_that_the_sample_missed_have_a_bucket() {
        let mut values = vec![7_u64; 10_000];
        values[5001] = 1 << 40;
        let Design { base, buckets, .. } = design(&Survey::new(Values::new(&values), 100), DETAIL);
        let offset = values[5001].wrapping_sub(base);
        assert!(buckets.iter().any(|bucket| (bucket.first..=bucket.last).contains(&offset)));
    }
}
