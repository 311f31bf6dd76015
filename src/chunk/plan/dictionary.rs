//! Weighs dictionaries. One is built only if a sample promises well, and is then priced exactly.

use super::Step;
use crate::kernel::{Lane, Scratch};
use crate::optimiser::Survey;
use crate::optimiser::lg::{entropy_bits, lg, magnitude};
use crate::optimiser::survey::places;
use crate::transform::dictionary::Dictionary;

/// What a codebook loses on well-ordered places, in bits.
const ROUNDING: f32 = 0.04;

/// The bits that each of `len` places takes, with its share of entries of `entry_bits` each, judging
/// by the counts in a sample.
fn foresee(counts: impl Iterator<Item = f32> + Clone, entry_bits: f32, len: usize) -> f32 {
    let tally = |(total, distinct, once, twice), count| {
        (
            total + count,
            distinct + 1.0,
            once + f32::from(count == 1.0),
            twice + f32::from(count == 2.0),
        )
    };
    let (total, distinct, once, twice): (f32, f32, f32, f32) =
        counts.clone().fold((0.0, 0.0, 0.0, 0.0), tally);
    // The entries seen once or twice tell how many were not seen at all (Chao, 1984).
    let unseen = (once * once / (2.0 * twice + 1.0)).min(once * (len as f32 / total - 1.0));
    let hidden = (0.72 * (distinct - once) * (1.0 - total / len as f32)
        + once * lg(1.0 + unseen / once.max(1.0)))
        / total;
    entropy_bits(counts) / total + hidden + ROUNDING + (distinct + unseen) * entry_bits / len as f32
}

/// The dictionary, and the bits a value by which it beats `ceiling`, if it does.
fn priced<L: Lane>(dictionary: Dictionary<L>, len: usize, ceiling: f32) -> Option<(f32, Step<L>)> {
    let places = len.div_ceil(dictionary.arity) as f32;
    let counts = dictionary.counts.iter().map(|&count| count as f32);
    let bits = entropy_bits(counts)
        + ROUNDING * places
        + entry_bits(&dictionary) * dictionary.counts.len() as f32;
    let gain = ceiling - bits / len as f32;
    (gain > 0.0).then_some((gain, Step::Dictionary(dictionary)))
}

/// What a value takes in a list of these, coded as differences.
fn listed_bits<L: Lane>(values: &[L]) -> f32 {
    let gaps = places(values.len() - 1, 256).map(|at| magnitude(values[at + 1].minus(values[at])));
    3.0 + gaps.clone().sum::<u32>() as f32 / 256.0 / gaps.len().max(1) as f32
}

fn entry_bits<L: Lane>(dictionary: &Dictionary<L>) -> f32 {
    listed_bits(&dictionary.entries) * dictionary.arity as f32
}

/// A dictionary of single values, if that takes under `ceiling` bits a value, and what it gains.
pub(super) fn singles<L: Lane>(
    values: &[L],
    ceiling: f32,
    survey: &Survey<L>,
) -> Option<(f32, Step<L>)> {
    let histogram = &survey.histogram;
    let counts = histogram.iter().map(|(_, count)| count as f32);
    // Values that hardly repeat are no use, and a codebook can list a few itself.
    let is_promising = (17..=histogram.total() as usize * 19 / 20)
        .contains(&histogram.values().len())
        && foresee(counts, listed_bits(histogram.values()) + 3.0, values.len()) < ceiling * 0.99;
    priced(is_promising.then(|| Dictionary::new::<1>(values))?, values.len(), ceiling)
}

/// The same for a dictionary of pairs.
pub(super) fn pairs<L: Lane>(values: &[L], ceiling: f32, sample: usize) -> Option<(f32, Step<L>)> {
    let (pairs, _) = values.as_chunks::<2>();
    let sample = Scratch::collect(places(pairs.len(), sample / 2).map(|place| pairs[place]));
    let glimpse = Dictionary::new::<2>(sample.as_flattened());
    let bits = foresee(
        glimpse.counts.iter().map(|&count| count as f32),
        entry_bits(&glimpse),
        pairs.len(),
    );
    priced(
        (bits / 2.0 < ceiling * 1.01).then(|| Dictionary::new::<2>(values))?,
        values.len(),
        ceiling,
    )
}
