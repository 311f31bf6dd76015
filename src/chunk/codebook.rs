//! The buckets that a chunk's codebook has for a named or a saved code.

use crate::codes::{self, Code, Codebook};
use crate::kernel::{Bucket, MAX_BUCKETS};

/// The deepest leaf in a tree of [`MAX_BUCKETS`].
const LONGEST_PREFIX: u64 = MAX_BUCKETS as u64 - 1;

/// As many of the buckets that begin by `largest` as a codebook holds, cut off where a type of
/// `width` bits ends.
pub(super) fn up_to(
    buckets: impl Iterator<Item = codes::Bucket>,
    largest: u64,
    width: u32,
) -> Vec<Bucket> {
    let clipped = |bucket: codes::Bucket| Bucket {
        first: bucket.first(),
        last: bucket.last().min(u64::MAX >> (u64::BITS - width)),
        length: bucket.prefix().len().min(LONGEST_PREFIX) as u8,
    };
    // Room for most codebooks, which spares a short stream several reallocations.
    let mut own = Vec::with_capacity(32);
    own.extend(buckets.take(MAX_BUCKETS).map(clipped).take_while(|bucket| bucket.first <= largest));
    own
}

/// Buckets that give the numbers from 0 up words of these lengths, which do not fall.
pub(super) fn by_length(lengths: &[u64]) -> Vec<Bucket> {
    let (mut buckets, mut first) = (Vec::new(), 0);
    for equals in lengths.chunk_by(u64::eq) {
        for width in (0..usize::BITS).rev().filter(|width| equals.len() >> width & 1 == 1) {
            let length = equals[0].saturating_sub(width.into()).min(LONGEST_PREFIX) as u8;
            buckets.push(Bucket { first, last: first + (1 << width) - 1, length });
            first += 1 << width;
        }
    }
    buckets.truncate(MAX_BUCKETS);
    buckets
}

/// The most bits that a word of a named code takes, for values of `width` bits.
pub(super) fn longest_word(code: Code, width: u32) -> u64 {
    let buckets = up_to(code.buckets(), u64::MAX >> (u64::BITS - width), width);
    let word = |bucket: &Bucket| u32::from(bucket.length) + bit_length(bucket.last - bucket.first);
    let escape = buckets.get(MAX_BUCKETS - 1).map_or(0, |last| u32::from(last.length) + width);
    buckets.iter().map(word).fold(escape, u32::max).into()
}

/// The same for a saved code. An escape lengthens the longest prefix by at most nine bits.
pub(super) fn longest_saved_word(saved: &Codebook, width: u32) -> u64 {
    let prefixes = saved.listed().iter().map(|bucket| bucket.prefix().len());
    let longest = if saved.is_endless() { LONGEST_PREFIX } else { prefixes.max().unwrap_or(0) };
    // In a large code, a word's whole length may become a prefix.
    let offset = if saved.bucket_count() > MAX_BUCKETS { u64::BITS } else { 0 };
    longest.saturating_add(9 + u64::from(offset)).min(LONGEST_PREFIX) + u64::from(width)
}

/// Widens a bucket to `2^width` values, so that it takes all that have no bucket of their own.
pub(super) fn escape(bucket: &mut Bucket, width: u32, max: u64) {
    bucket.last = bucket.first.saturating_add(Bucket::around(0, width, 0).last).min(max);
}

pub(super) fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}
