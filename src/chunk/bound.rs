//! The most bytes that a body can take.

use super::codebook;
use super::limits::*;
use super::tag::Tag;
use super::{Kind, Stage};
use crate::kernel::{BLOCK, MAX_BUCKETS, MAX_ORDER};
use crate::{Code, CodeChoice, IntegerType, Options};

/// The most bits of a `number` field.
const NUMBER_BITS: u64 = 76;

/// Some streams of one width, taken together.
#[derive(Clone, Copy)]
struct Load {
    values: u64,
    streams: u64,
    /// The bits in a value.
    width: u32,
}

impl Load {
    /// The most bits of the streams' tags, and of so many `number` fields in each.
    fn headers(self, numbers: u64) -> u64 {
        self.streams * (u64::from(Tag::BITS) + numbers * NUMBER_BITS)
    }

    /// The bits of the streams when they are stored, which no side stream exceeds.
    fn stored(self) -> u64 {
        self.headers(0) + self.values * u64::from(self.width)
    }

    /// The most bits of a side stream beside each stream, with so many values in all.
    fn side(self, values: u64, width: u32) -> u64 {
        Self { values, width, ..self }.stored()
    }

    /// The same values, with each stream cut into `parts`.
    fn split(self, parts: usize) -> Self {
        Self { streams: (self.streams * parts as u64).min(self.values), ..self }
    }
}

/// What is still to come, for a forced transform's streams.
#[derive(Clone, Copy)]
struct Rest<'a> {
    options: &'a Options,
    stages: &'a [Stage],
}

impl Rest<'_> {
    /// The most bits of streams that go through the remaining stages.
    fn streams(self, load: Load) -> u64 {
        match self.stages {
            [] => self.leaves(load),
            [stage, stages @ ..] => of_stage(*stage, load, Self { stages, ..self }),
        }
    }

    /// The most bits of streams that are coded as they are.
    fn leaves(self, load: Load) -> u64 {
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

/// The most bits of some streams that begin with a forced stage.
fn of_stage(Stage { kind, parameter }: Stage, load: Load, rest: Rest) -> u64 {
    match kind {
        Kind::Constant => load.headers(1),
        Kind::Stored => load.stored(),
        Kind::Offset | Kind::Divisor => load.headers(3) + rest.streams(load),
        Kind::Patches => {
            let count = load.values.min(MAX_STRAYS as u64 * load.streams);
            load.headers(2)
                + load.side(count, u32::BITS)
                + load.side(count, load.width)
                + rest.streams(load)
        }
        Kind::Ranks | Kind::Dictionary => list(load, 1, rest),
        Kind::Pairs => list(load, 2, rest),
        Kind::Channels => load.headers(1) + rest.streams(load.split(parameter)),
        Kind::Transpose => load.headers(2) + rest.streams(load),
        Kind::Delta => {
            let heads = load.values.min(parameter as u64 * load.streams);
            load.headers(1) + load.side(heads, load.width) + rest.streams(load)
        }
        Kind::Neighbours => {
            let filters = load.values / SHORTEST_STENCIL_SPAN as u64 + load.streams;
            let weights =
                load.side(filters, u8::BITS) + load.side(filters * MAX_ORDER as u64, u16::BITS);
            load.headers(5 + MAX_PAIRS as u64) + weights + rest.streams(load)
        }
        Kind::Predict => {
            let filters = load.values / PREDICT_SPAN as u64 + load.streams;
            load.headers(4)
                + load.side(filters, u8::BITS)
                + load.side(filters * parameter as u64, u16::BITS)
                + rest.streams(load)
        }
        Kind::Runs => {
            load.headers(2) + rest.streams(load) + rest.leaves(Load { width: u32::BITS, ..load })
        }
        Kind::Matches => {
            // A match takes the place of at least one literal, and saves more than it costs. Even so, its
            // numbers may have to be stored.
            load.headers(2) + 3 * load.side(load.values, u32::BITS) + rest.streams(load)
        }
        Kind::Classes => {
            let groups = load.values / GROUP as u64 + load.streams;
            let classes =
                Load { streams: load.split(MAX_CLASSES.into()).streams.min(groups), ..load };
            load.headers(0) + load.side(groups, u8::BITS) + rest.streams(classes)
        }
        Kind::Contexts => {
            let buckets = (load.streams * 128).min(load.values + load.streams);
            let table = buckets * (u64::from(load.width) + 40) + load.side(buckets, u8::BITS);
            let symbols = Load { width: u8::BITS, ..load.split(MAX_CONTEXTS) };
            let fields = load.headers(5 + (MAX_CONTEXT_LAGS + 2 * MAX_CONTEXTS) as u64);
            fields + table + rest.streams(symbols) + load.values * u64::from(load.width)
        }
        Kind::Packed => {
            let blocks = load.values / BLOCK as u64 + load.streams;
            let exceptions = load.values.min(blocks * u64::from(MOST_EXCEPTIONS));
            let sides = load.side(blocks, u8::BITS)
                + load.side(exceptions, u32::BITS)
                + load.side(exceptions, load.width);
            load.headers(3) + sides + blocks * BLOCK as u64 * u64::from(load.width)
        }
    }
}

/// The most bits of a list of entries of `arity` values, and of its indices.
fn list(load: Load, arity: u64, rest: Rest) -> u64 {
    let values = load.values / arity + (arity - 1) * load.streams;
    let distinct = values.min(1_u64.checked_shl(arity as u32 * load.width).unwrap_or(u64::MAX));
    let indices =
        Load { values, width: index_width(distinct.min(u32::MAX.into()) as usize).bits(), ..load };
    load.headers(2)
        + load.side(arity * values.min(distinct * load.streams), load.width)
        + rest.streams(indices)
}

/// The most bits of the body of `count` values of `width` bits.
pub(crate) fn body_bits(width: u32, count: usize, options: &Options) -> u64 {
    let load = Load { values: count as u64, streams: 1, width };
    match (options.transform.forced(), &options.code) {
        (None, CodeChoice::Auto) => load.stored(),
        // The writer drops transforms of its own choosing that take more than having none could.
        (stages, _) => Rest { options, stages: stages.unwrap_or_default() }.streams(load),
    }
}

/// The most bytes that the encoder writes for `count` values.
pub(crate) fn bound(integer: IntegerType, count: usize, options: &Options) -> usize {
    let bits = body_bits(8 * integer.size() as u32, count, options);
    usize::try_from(bits.div_ceil(8)).unwrap_or(usize::MAX)
}
