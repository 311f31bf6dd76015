//! What each level spends on choosing, and what it asks of a transform.
//!
//! These numbers trade size for speed. They were tuned with `scripts/scoreboard` on the corpus that
//! `docs/performance.md` lists.

use super::Open;
use crate::chunk::Kind;
use crate::optimiser::designed::Detail;
use crate::optimiser::penalised;
use crate::{Level, Options};

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// What the planner may use.
    pub(super) transforms: Open,
    /// The share of a stream's size that a route must save for each nanosecond per value that it adds
    /// to decoding, at first.
    pub(super) time_rate: f32,
    /// The most values in a sample, and how many of a shorter stream there are for each one sampled.
    pub(super) sample: usize,
    pub(super) values_per_sample: usize,
    /// The most offers that are ranked by writing an excerpt, and how far their prices may exceed the
    /// least, as a share of it.
    pub(super) rivals: usize,
    pub(super) margin: f32,

    /// The most values that a codebook is designed from, and how finely.
    pub(super) codebook_sample: usize,
    pub(super) detail: Detail,
    /// How many ways to cut buckets are tried under a penalty other than the linear one.
    pub(super) cuts: usize,
    /// Up to this many values get a guess at a named code, and no search.
    pub(super) guessed: usize,
    /// Named codes decode more slowly. A long stream tries them only if the steps to it take less than
    /// this many nanoseconds per value.
    pub(super) named_within: f32,

    /// The most triples of values that vote on a divisor.
    pub(super) triples: usize,
    /// The most values that the estimator may give a bucket of their own.
    pub(super) spikes: usize,

    /// The most channels that are found unaided, the values that are compared to find a row, and the longest cycle.
    pub(super) longest_lag: usize,
    pub(super) row_probes: usize,
    pub(super) longest_cycle: usize,
    /// The widest range of values that is tried with `ranks`.
    pub(super) widest_ranks: u64,
    /// The most differences in a row, and the most filters.
    pub(super) differences: usize,
    pub(super) filters: usize,
    /// The most weights in a filter of the latest values, and how often its span may be halved.
    pub(super) order: usize,
    pub(super) halvings: u32,
    /// The most weights in a filter of distant neighbours, and the stretches that each is fitted to.
    pub(super) neighbours: usize,
    pub(super) stretches: usize,
    /// The fewest values that are worth a search for matches, or splitting among several streams.
    pub(super) shortest: usize,
    /// A probe for matches indexes one position in this many.
    pub(super) anchor_step: usize,
    /// Matches are looked up by as many values as have about this many bits. From about 23 on even the
    /// shortest pays, and with more there are fewer to find and to copy.
    pub(super) key_bits: f32,
    /// The most neighbours whose distances are tried at every position, where there are no plateaus.
    pub(super) near: usize,
    /// How often the cheapest path through matches is sought, each time at the prices of the one before.
    pub(super) passes: usize,
}

impl Effort {
    /// The effort that every chunk gets, and any greater one that is to try to beat it.
    pub(super) fn of(options: &Options) -> (&'static Self, Option<&'static Self>) {
        match options.level {
            Level::Best => (&DEFAULT, Some(&BEST)),
            // The faster levels lack the dictionary that a penalty may need.
            _ if !options.penalty.is_linear() => (&DEFAULT, None),
            Level::Default => (&DEFAULT, None),
            Level::Fast => (&FAST, None),
            Level::Fastest => (&FASTEST, None),
        }
    }

    /// For the offers that are ranked on an excerpt: they are fitted as well, but chosen and coded more quickly.
    pub(super) fn for_ranking(&self) -> Self {
        let Self { sample, codebook_sample, guessed, detail, halvings, .. } = DEFAULT;
        let quick = Self { rivals: 1, cuts: 2, passes: 0, ..*self };
        Self { sample, codebook_sample, guessed, detail, halvings, ..quick }
    }

    /// For a stream that can be only a small part of the size.
    pub(super) fn minor(&self) -> Self {
        let (codebook_sample, shortest) = (self.codebook_sample / 4, 2 * self.shortest);
        let hasty = Self { rivals: 1, named_within: 0.0, longest_lag: 4, row_probes: 0, ..*self };
        Self { codebook_sample, guessed: codebook_sample, shortest, ..hasty }
    }
}

const FASTEST: Effort = Effort {
    transforms: Open::of(&[Kind::Constant, Kind::Divisor, Kind::Delta, Kind::Runs, Kind::Packed]),
    time_rate: 0.6,
    sample: 512,
    triples: 0,
    spikes: 0,
    longest_cycle: 0,
    shortest: 1 << 24,
    codebook_sample: 512,
    guessed: 512,
    detail: Detail { buckets: 12, least_saving: 0.02, parts: 4, attempts: 1 },
    ..FAST
};

const FAST: Effort = Effort {
    transforms: Open::of(&[Kind::Constant, Kind::Divisor, Kind::Delta, Kind::Runs]),
    time_rate: 0.25,
    sample: 640,
    codebook_sample: 2048,
    detail: Detail { buckets: 32, least_saving: 0.004, parts: 8, attempts: 1 },
    guessed: 1280,
    named_within: 0.0,
    longest_lag: 8,
    row_probes: 0,
    differences: 2,
    ..DEFAULT
};

const DEFAULT: Effort = Effort {
    transforms: Open::of(Kind::ALL).without(&[Kind::Packed]),
    time_rate: 0.042,
    sample: 1024,
    values_per_sample: 64,
    triples: 32,
    spikes: 48,
    rivals: 1,
    margin: 0.0,
    codebook_sample: 3072,
    detail: Detail { buckets: 64, least_saving: 0.004, parts: 12, attempts: 1 },
    cuts: penalised::ALL_CUTS,
    guessed: 3072,
    named_within: 0.06,
    longest_lag: 64,
    row_probes: 16,
    longest_cycle: 1 << 15,
    widest_ranks: 1 << 17,
    differences: 7,
    filters: 1,
    order: 8,
    halvings: 0,
    neighbours: 8,
    stretches: 2,
    shortest: 2048,
    anchor_step: 320,
    key_bits: 36.0,
    near: 0,
    passes: 0,
};

const BEST: Effort = Effort {
    time_rate: 0.002,
    sample: 4096,
    values_per_sample: 8,
    rivals: 4,
    margin: 0.05,
    codebook_sample: 16384,
    detail: Detail { buckets: 127, least_saving: 0.0, parts: 64, attempts: 4 },
    guessed: 0,
    named_within: f32::INFINITY,
    row_probes: 96,
    widest_ranks: u64::MAX,
    filters: 2,
    order: 32,
    halvings: 5,
    neighbours: 24,
    stretches: 6,
    shortest: 256,
    anchor_step: 8,
    key_bits: 23.0,
    near: usize::MAX,
    passes: 2,
    ..DEFAULT
};
