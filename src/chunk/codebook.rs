//! Codebooks as a chunk stores them: by name, or as a table of buckets.

use super::Fault;
use super::read::Reader;
use crate::codes::{self, Code, Codebook};
use crate::kernel::{BitWriter, Book, Bucket, Lane, MAX_BUCKETS, Values, Width};

const BAD_BUCKET: Fault = Fault::Malformed("a bucket lies outside the range of its type");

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
    buckets.take(MAX_BUCKETS).map(clipped).take_while(|bucket| bucket.first <= largest).collect()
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
fn escape(bucket: &mut Bucket, width: u32, max: u64) {
    bucket.last = bucket.first.saturating_add(Bucket::around(0, width, 0).last).min(max);
}

fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// Writes a named code, and how many of its buckets it takes to reach the largest value.
pub(super) fn write_named(code: Code, values: Values, out: &mut BitWriter) -> Book {
    let largest = values.extremes(0).1;
    let mut buckets = up_to(code.buckets(), largest, values.width.bits());
    let (family, parameter) = code.to_wire();
    out.write(family.into(), 4);
    out.write_number(parameter);
    out.write_number(buckets.len() as u64 - 1);
    if let Some(last) = buckets.get_mut(MAX_BUCKETS - 1) {
        let width = bit_length(largest - last.first);
        out.write_number(width.into());
        escape(last, width, values.width.max());
    }
    Book::new(values.width, 0, buckets)
}

/// Writes aligned buckets, each in relation to the one before.
pub(super) fn write_designed(lane: Width, base: u64, buckets: &[Bucket], out: &mut BitWriter) {
    out.write_value(lane, base);
    out.write_number(buckets.len() as u64 - 1);
    let (mut next, mut width, mut length) = (0, 0, 0);
    for bucket in buckets {
        out.write_signed((bucket.width() as u8).minus(width));
        out.write_signed(bucket.length.minus(length));
        (width, length) = (bucket.width() as u8, bucket.length);
        let index = |value: u64| value.unbounded_shr(width.into());
        out.write_value(lane, lane.minus(index(bucket.first), index(next)));
        next = lane.plus(bucket.last, 1);
    }
}

/// Writes the buckets of a saved code, and escapes for the values that have none.
pub(super) fn write_saved(mut buckets: Vec<Bucket>, values: Values, out: &mut BitWriter) -> Book {
    let largest = values.extremes(0).1;
    let next = buckets.iter().try_fold(0, |next, bucket| {
        (u128::from(bucket.first) == next).then_some(u128::from(bucket.last) + 1)
    });
    if next.is_none_or(|next| next <= largest.into()) {
        add_escapes(&mut buckets, values.widened().iter().copied());
    }
    out.write_number(buckets.len() as u64 - 1);
    let (mut next, mut length) = (0, 0);
    for bucket in &buckets {
        out.write_number(bucket.first - next);
        out.write_number(bucket.last - bucket.first);
        out.write_signed(bucket.length.minus(length));
        (next, length) = (bucket.last.wrapping_add(1), bucket.length);
    }
    Book::new(values.width, 0, buckets)
}

/// Adds a bucket for the values in each gap, all of which share the longest prefix with its owner.
/// If that makes too many, the last one that fits takes all the rest.
fn add_escapes(buckets: &mut Vec<Bucket>, values: impl Iterator<Item = u64>) {
    let mut gaps = vec![None; buckets.len() + 1];
    for value in values {
        let gap = buckets.partition_point(|bucket| bucket.last < value);
        if buckets.get(gap).is_none_or(|bucket| value < bucket.first) {
            let (first, last) = gaps[gap].unwrap_or((value, value));
            gaps[gap] = Some((value.min(first), value.max(last)));
        }
    }
    let Some(others) = gaps.iter().flatten().count().checked_sub(1) else { return };
    let shared = buckets.iter_mut().max_by_key(|bucket| bucket.length).map_or(0, |longest| {
        longest.length = longest.length.saturating_add(1);
        longest.length
    });
    let length = shared.saturating_add(bit_length(others as u64) as u8);
    buckets.extend(gaps.into_iter().flatten().map(|(first, last)| Bucket { first, last, length }));
    buckets.sort_unstable_by_key(|bucket| bucket.first);
    if let Some([last, .., beyond]) = buckets.get_mut(MAX_BUCKETS - 1..) {
        last.last = beyond.last;
    }
    buckets.truncate(MAX_BUCKETS);
}

impl Reader<'_> {
    fn bucket_count(&mut self) -> Result<usize, Fault> {
        self.size(0..=MAX_BUCKETS - 1, "a codebook has more than 256 buckets").map(|less| less + 1)
    }

    pub(super) fn named_book(&mut self, lane: Width) -> Result<(Code, Book), Fault> {
        let family = self.input.read(4) as u8;
        let code = Code::from_wire(family, self.number()?).ok_or(Fault::Unknown("code"))?;
        let count = self.bucket_count()?;
        let mut buckets = up_to(code.buckets().take(count), lane.max(), lane.bits());
        if buckets.len() < count {
            return Err(BAD_BUCKET);
        }
        if let Some(last) = buckets.get_mut(MAX_BUCKETS - 1) {
            escape(last, self.size(0..=64, "an escape is wider than 64 bits")? as u32, lane.max());
        }
        Ok((code, Book::new(lane, 0, buckets)))
    }

    pub(super) fn designed_book(&mut self, lane: Width) -> Result<Book, Fault> {
        self.designed_buckets(lane).map(|(base, buckets)| Book::new(lane, base, buckets))
    }

    /// The base and the buckets of a designed codebook.
    pub(super) fn designed_buckets(&mut self, lane: Width) -> Result<(u64, Vec<Bucket>), Fault> {
        let base = self.value(lane)?;
        let count = self.bucket_count()?;
        let (mut next, mut width, mut length) = (0_u64, 0_u8, 0_u8);
        let mut buckets = Vec::with_capacity(count);
        for _ in 0..count {
            (width, length) = (width.plus(self.signed()?), length.plus(self.signed()?));
            let width = u32::from(width);
            let index = lane.plus(next.unbounded_shr(width), self.value(lane)?);
            if width + bit_length(index) > lane.bits() {
                return Err(BAD_BUCKET);
            }
            let bucket = Bucket::around(index.unbounded_shl(width), width, length);
            next = lane.plus(bucket.last, 1);
            buckets.push(bucket);
        }
        Ok((base, buckets))
    }

    pub(super) fn saved_book(&mut self, lane: Width) -> Result<Book, Fault> {
        let (mut next, mut length) = (Some(0_u64), 0_u8);
        let mut buckets = Vec::new();
        for _ in 0..self.bucket_count()? {
            let gap = self.number()?;
            let first = next.and_then(|next| next.checked_add(gap)).ok_or(BAD_BUCKET)?;
            let last = first.checked_add(self.number()?).filter(|&last| last <= lane.max());
            let last = last.ok_or(BAD_BUCKET)?;
            length = length.plus(self.signed()?);
            buckets.push(Bucket { first, last, length });
            next = last.checked_add(1);
        }
        Ok(Book::new(lane, 0, buckets))
    }
}
