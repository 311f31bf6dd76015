//! What each level spends on choosing, and what it asks of a transform.
//!
//! These numbers trade size for speed, and were tuned on the corpus for the figures that
//! `docs/performance.md` gives. `docs/planner.md` says how to tune them again.

use crate::chunk::transform::Kind;
use crate::optimiser::designed::Detail;
use crate::{Level, Options};

pub(in crate::chunk) struct Effort {
    /// What the planner may use.
    pub(super) transforms: &'static [Kind],
    /// The share of a stream's size that a route must save for each nanosecond per value that it adds
    /// to decoding, at first.
    pub(super) time_rate: f32,
    /// Routes whose prices lie within this share of the least are all written.
    pub(in crate::chunk) tie_margin: f32,
    /// The level whose result is also written, where [`Self::also_tries`] says so.
    lower: Option<&'static Effort>,

    /// The values looked at to compare routes in the first round.
    pub(in crate::chunk) shape_sample: usize,
    /// A shorter stream has one in this many looked at, and a few more.
    pub(super) values_per_sample: usize,
    /// The factor by which the sample grows when the best two are too close to call.
    pub(super) tie_factor: usize,
    /// The values counted to design a codebook.
    pub(in crate::chunk) codebook_sample: usize,
    pub(in crate::chunk) detail: Detail,
    /// Whether labels that span at most 256 values may all be counted, to give each a word of its own.
    pub(super) codes_each_label: bool,
    /// Whether a long stream is tried with named codes.
    pub(super) fits_named_codes: bool,
    /// The most channels that are found unaided.
    pub(super) longest_lag: usize,
    /// The values compared with all before them to find a row unaided.
    pub(super) row_probes: usize,

    /// A shorter stream is not split by pairs, classes or contexts, as planning that would take longer
    /// than coding it.
    pub(in crate::chunk) shortest_split: usize,
    /// Runs are tried only if the commonest value has this share of the stream.
    pub(in crate::chunk) runs_min_share: f32,
    /// The most weights in a filter of the latest values, and in one of distant neighbours.
    pub(in crate::chunk) order: usize,
    pub(in crate::chunk) neighbours: usize,
    /// The most classes or contexts.
    pub(in crate::chunk) clusters: usize,
}

impl Effort {
    pub(in crate::chunk) fn of(options: &Options) -> &'static Self {
        match options.level {
            Level::Best => &BEST,
            // The faster levels lack the dictionary that a penalty may need.
            _ if !options.penalty.is_linear() => &DEFAULT,
            Level::Default => &DEFAULT,
            Level::Fast => &FAST,
            Level::Fastest => &FASTEST,
        }
    }

    /// The effort for a stream that can be only a small part of the size.
    pub(super) fn for_minor_streams(&'static self) -> &'static Self {
        if std::ptr::eq(self, &DEFAULT) { &MINOR } else { self }
    }

    /// Whether streams are packed, so that their sizes go by their magnitudes alone.
    pub(in crate::chunk) fn packs(&self) -> bool {
        self.transforms.contains(&Kind::Packed)
    }

    /// Whether there is time to write rivals in full where estimates are mere guesses.
    pub(super) fn settles_doubts(&self) -> bool {
        self.lower.is_some()
    }

    /// Whether there is time to compare routes by writing them.
    pub(in crate::chunk) fn is_thorough(&self) -> bool {
        self.tie_margin > 0.0
    }

    /// The lower level to write as well, given a result of so many bits for `len` values.
    pub(in crate::chunk) fn also_tries(&self, bits: usize, len: usize) -> Option<&'static Self> {
        /// With more values than this to a bit, a few rare ones make up the size, and samples miss them.
        const SPARSE: usize = 4;
        /// A result of under a bit per value, with `len` clamped to this range, is mostly fields and
        /// tables, which estimates only roughly allow for.
        const SMALL: std::ops::RangeInclusive<usize> = 256..=16384;
        let is_unsure = bits < (len / SPARSE).max(len.clamp(*SMALL.start(), *SMALL.end()));
        self.lower.filter(|_| self.is_thorough() || is_unsure)
    }
}

static FASTEST: Effort = Effort {
    transforms: &[Kind::Divisor, Kind::Delta, Kind::Runs, Kind::Packed],
    time_rate: 0.6,
    shape_sample: 256,
    tie_factor: 1,
    codebook_sample: 512,
    detail: Detail { buckets: 12, least_saving: 0.02, parts: 4, attempts: 1 },
    runs_min_share: 0.8,
    ..FAST
};

static FAST: Effort = Effort {
    transforms: &[Kind::Divisor, Kind::Delta, Kind::Runs],
    time_rate: 0.25,
    lower: None,
    shape_sample: 384,
    tie_factor: 3,
    codebook_sample: 1280,
    detail: Detail { buckets: 32, least_saving: 0.002, parts: 8, attempts: 1 },
    codes_each_label: false,
    fits_named_codes: false,
    longest_lag: 8,
    row_probes: 0,
    ..DEFAULT
};

static DEFAULT: Effort = Effort {
    transforms: Kind::COMPACT,
    time_rate: 0.042,
    tie_margin: 0.0,
    lower: Some(&FAST),
    shape_sample: 768,
    values_per_sample: 16,
    tie_factor: 4,
    codebook_sample: 4096,
    detail: Detail { buckets: 64, least_saving: 0.0005, parts: 24, attempts: 1 },
    codes_each_label: true,
    fits_named_codes: true,
    longest_lag: 64,
    row_probes: 16,
    shortest_split: 4096,
    runs_min_share: 0.55,
    order: 8,
    neighbours: 8,
    clusters: 4,
};

static MINOR: Effort = Effort {
    shape_sample: 384,
    tie_factor: 1,
    codebook_sample: 1024,
    fits_named_codes: false,
    longest_lag: 4,
    row_probes: 0,
    shortest_split: 8192,
    ..DEFAULT
};

static BEST: Effort = Effort {
    time_rate: 0.002,
    tie_margin: 0.06,
    lower: Some(&DEFAULT),
    shape_sample: 2048,
    values_per_sample: 8,
    codebook_sample: 16384,
    detail: Detail { buckets: 127, least_saving: 0.0, parts: 64, attempts: 4 },
    row_probes: 96,
    shortest_split: 512,
    order: 32,
    neighbours: 24,
    clusters: 12,
    ..DEFAULT
};
