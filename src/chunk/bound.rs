//! The most bytes that a body can take.

use super::codebook;
use super::tag::Tag;
use super::transform::Stage;
use crate::kernel::MAX_BUCKETS;
use crate::{Code, CodeChoice, IntegerType, Options};

/// The most bits of a `number` field.
pub(super) const NUMBER_BITS: u64 = 76;

/// Some streams of one width, taken together.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub(super) values: u64,
    pub(super) streams: u64,
    /// The bits in a value.
    pub(super) width: u32,
}

impl Load {
    /// The most bits of the streams' tags, and of so many `number` fields in each.
    pub(super) fn headers(self, numbers: u64) -> u64 {
        self.streams * (u64::from(Tag::BITS) + numbers * NUMBER_BITS)
    }

    /// The bits of the streams when they are stored, which no side stream exceeds.
    pub(super) fn stored(self) -> u64 {
        self.headers(0) + self.values * u64::from(self.width)
    }

    /// The most bits of a side stream beside each stream, with so many values in all.
    pub(super) fn side(self, values: u64, width: u32) -> u64 {
        Self { values, width, ..self }.stored()
    }

    /// The same values, with each stream cut into `parts`.
    pub(super) fn split(self, parts: usize) -> Self {
        Self { streams: (self.streams * parts as u64).min(self.values), ..self }
    }
}

/// What is still to come, for a forced transform's streams.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a> {
    options: &'a Options,
    stages: &'a [Stage],
}

impl Rest<'_> {
    /// The most bits of streams that go through the remaining stages.
    pub(super) fn streams(self, load: Load) -> u64 {
        match self.stages {
            [] => self.leaves(load),
            [stage, stages @ ..] => {
                stage.kind.bound(load, stage.parameter, Self { stages, ..self })
            }
        }
    }

    /// The most bits of streams that are coded as they are.
    pub(super) fn leaves(self, load: Load) -> u64 {
        /// The longest Huffman prefix for counts that add up to 2^22, since those that make the
        /// deepest tree grow as Fibonacci's numbers do.
        const HUFFMAN_BITS: u64 = 32;

        let (width, is_linear) = (u64::from(load.width), self.options.penalty.is_linear());
        let deepest = MAX_BUCKETS as u64 - 1;
        // A table entry has two fields as wide as a value, and two of a byte, each with its length.
        let buckets = (load.streams * MAX_BUCKETS as u64).min(load.values + load.streams);
        let entry = 2 * (width + 12) + 2 * 14;
        let (word, tables) = match &self.options.code {
            CodeChoice::Auto if is_linear => return load.stored(),
            CodeChoice::Designed if is_linear => (HUFFMAN_BITS + width, buckets * entry),
            CodeChoice::Auto | CodeChoice::Designed => (deepest + width, buckets * entry),
            &CodeChoice::Fixed(code) => (codebook::longest_word(code, load.width), 0),
            &CodeChoice::Family(family) if Code::nearest(family, 1) == Code::nearest(family, 2) => {
                (codebook::longest_word(Code::nearest(family, 1), load.width), 0)
            }
            // The mean is at most that of the member whose first bucket spans half the type.
            CodeChoice::Family(_) | CodeChoice::Named if is_linear => (width + 2, 0),
            CodeChoice::Family(_) | CodeChoice::Named => (deepest + width, 0),
            CodeChoice::Saved(saved) => {
                let word = codebook::longest_saved_word(saved, load.width);
                let listed = if saved.bucket_count() > MAX_BUCKETS { load.stored() } else { 0 };
                (word, load.streams * MAX_BUCKETS as u64 * entry + listed)
            }
        };
        load.headers(4) + tables + load.values * word
    }
}

/// The most bits of the body of `count` values of `width` bits.
pub(super) fn body_bits(width: u32, count: usize, options: &Options) -> u64 {
    let load = Load { values: count as u64, streams: 1, width };
    match (options.transform.forced(), &options.code) {
        (None, CodeChoice::Auto) => load.stored(),
        // The writer drops transforms of its own choosing that take more than having none could.
        (stages, _) => Rest { options, stages: stages.unwrap_or_default() }.streams(load),
    }
}

/// The most bytes that [`super::encode`] writes for `count` values.
pub(crate) fn bound(integer: IntegerType, count: usize, options: &Options) -> usize {
    let bits = body_bits(8 * integer.size() as u32, count, options);
    usize::try_from(bits.div_ceil(8)).unwrap_or(usize::MAX)
}
