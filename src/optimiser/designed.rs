//! Designs a codebook for a stream: aligned buckets fitted to its histogram, with Huffman prefixes.
//!
//! An aligned bucket has a power of two for its size, and starts at a multiple of it. Those are the
//! cheapest to store and the quickest to code.

use super::Survey;
use super::huffman::huffman;
use super::lg::{entropy_bits, lg};
use super::prefixes::{self, Load};
use super::walk::Walk;
use crate::Penalty;
use crate::kernel::{Bucket, Lane};

/// What a bucket adds to a stored table, roughly, in bits.
const BUCKET_BITS: f32 = 9.0;

/// A codebook, and what it is expected to cost.
pub(crate) struct Design<L> {
    pub(crate) base: L,
    /// In order of first value, outer buckets before those inside them.
    pub(crate) buckets: Vec<Bucket>,
    /// The bits of the whole stream, table included.
    pub(crate) bits: f32,
    /// The same if prefixes could have fractional lengths.
    pub(crate) ideal_bits: f32,
    /// The part of the bits that is spent in case the sample missed some values.
    pub(crate) escape_bits: f32,
}

/// How hard to look.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The most buckets: under 128, so that nested ones make at most 256 intervals.
    pub(crate) buckets: usize,
    /// What a bucket must save, in bits a value, to pay for the time it takes.
    pub(crate) worth: f32,
    /// Into about how many parts an even spread of values is examined.
    pub(crate) detail: u64,
    /// How many alignments and prices of code space to try.
    pub(crate) attempts: usize,
}

/// The codebook that makes the stream shortest.
pub(crate) fn design<L: Lane>(survey: &Survey<L>, effort: Effort) -> Design<L> {
    let histogram = &survey.histogram;
    // Buckets can be small only near a boundary that many powers of two share, so one is put at the
    // peak, or else at the edge.
    let peak = if survey.share > 0.02 { survey.mode } else { survey.median() };
    let edge = survey.least.plus(L::wrap(histogram.values()[0]));
    // The edge is a sharp one if the values next to it are nearly as dense as those up to the peak.
    let near = histogram.values()[0] + peak.minus(edge).wide() / 8;
    let count =
        |last: u64| histogram.count(0..histogram.values().partition_point(|&value| value <= last));
    let is_sharp = 16 * count(near) > count(peak.minus(survey.least).wide());
    let (likely, other) = if is_sharp { (edge, peak) } else { (peak, peak.plus(L::ONE)) };
    let attempts = [(likely, 1.0), (other, 1.0), (likely, 1.2), (likely, 0.85)];
    let mut best = attempt_design(survey, effort, attempts[0], u64::MAX);
    let more = attempts[1..effort.attempts].iter().map(|&attempt| (attempt, u64::MAX));
    // Huffman's algorithm loses much if a few buckets hold most values. Smaller ones give it room.
    let is_coarse = best.bits - best.ideal_bits > 0.06 * survey.len as f32 && survey.share < 0.7;
    for (attempt, fullest) in more.chain(is_coarse.then_some((attempts[0], histogram.total() / 10)))
    {
        let design = attempt_design(survey, effort, attempt, fullest);
        best = if design.bits < best.bits { design } else { best };
    }
    best
}

fn attempt_design<L: Lane>(
    survey: &Survey<L>,
    effort: Effort,
    (anchor, price): (L, f32),
    fullest: u64,
) -> Design<L> {
    let below = anchor.minus(survey.least).wide();
    let base = anchor.minus(L::wrap(if below == 0 {
        0
    } else {
        below.checked_next_power_of_two().unwrap_or(0)
    }));
    let lead = survey.least.minus(base).wide();
    // Values that wrap past the top may lie anywhere.
    let top = lead.checked_add(survey.reach).map_or(u64::MAX, |top| top.min(L::MAX.wide()));
    let root = u64::BITS - top.leading_zeros();

    let moved = (top == L::MAX.wide()).then(|| survey.from(base));
    let (histogram, lead) = moved.as_ref().map_or((&survey.histogram, lead), |moved| (moved, 0));
    let total = histogram.total() as f32;
    // A sample flatters the buckets that were fitted to it.
    let (flattery, unseen) =
        if survey.is_exact() { (0.0, 0.0) } else { (1.0, lg(total) + root as f32) };
    let bucket_bits = BUCKET_BITS / survey.scale() + flattery;
    let mut walk = Walk {
        histogram,
        lead,
        space: price * total * std::f32::consts::LOG2_E,
        bucket_bits: bucket_bits + effort.worth * total,
        gap_bits: 2.0 / survey.scale() + unseen / 2.0,
        small: (histogram.total() / effort.detail).max(12),
        fullest,
        chosen: Vec::with_capacity(256),
    };
    loop {
        walk.best(0..histogram.values().len(), root);
        if walk.chosen.len() < effort.buckets {
            break;
        }
        walk.chosen.clear();
        walk.bucket_bits *= 1.5;
        walk.fullest = walk.fullest.saturating_mul(2);
    }
    let mut chosen = walk.chosen;
    // Values that the sample missed need a bucket too, which halves the code space of the emptiest.
    let mut escape_bits = 0.0;
    if !survey.is_exact() && !covers(&chosen, lead, top) {
        escape_bits =
            chosen.iter().map(|&(_, count)| count).min().unwrap_or(0) as f32 * survey.scale();
        chosen.insert(0, (Bucket::around(0, root, 0), 1));
    }

    let counts = || chosen.iter().map(|&(_, count)| count);
    let lengths = huffman(counts());
    let offsets: u64 =
        chosen.iter().map(|&(bucket, count)| count * u64::from(bucket.width())).sum();
    let prefixes: u64 =
        counts().zip(&lengths).map(|(count, &length)| count * u64::from(length)).sum();
    let rest = offsets as f32 + bucket_bits * chosen.len() as f32;
    let whole = |bits: f32| (bits + rest) * survey.scale() + 2.0 * root as f32;
    Design {
        base,
        escape_bits,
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

impl<L: Lane> Design<L> {
    /// Gives the buckets the prefixes that `penalty` asks for, and returns the penalty with the
    /// table's bits shared out among the values. The survey must be exact.
    pub(crate) fn reweigh(&mut self, survey: &Survey<L>, penalty: Penalty) -> f64 {
        let load = |bucket: &Bucket| Load { width: bucket.width(), counts: Vec::new() };
        let mut loads: Vec<_> = self.buckets.iter().map(load).collect();
        for (value, count) in survey.from(self.base).iter() {
            let begun =
                &self.buckets[..self.buckets.partition_point(|bucket| bucket.first <= value)];
            let innermost = begun.iter().rposition(|bucket| bucket.last >= value);
            loads[innermost.expect("an exact design covers every value")].counts.push(count);
        }
        for (bucket, length) in self.buckets.iter_mut().zip(prefixes::lengths(&loads, penalty)) {
            bucket.length = length;
        }
        let words = loads.iter().zip(&self.buckets).flat_map(|(load, bucket)| {
            let length = f64::from(load.width + u32::from(bucket.length));
            load.counts.iter().map(move |&count| (count as f64, length))
        });
        penalty.price(words)
            + f64::from(BUCKET_BITS) * self.buckets.len() as f64 / survey.len as f64
    }
}
