//! Writes a stream's codebook and its codewords.

use super::{Division, List, Writer, store};
use crate::chunk::Kind;
use crate::chunk::codebook::{bit_length, by_length, escape, up_to};
use crate::chunk::tag::Tag;
use crate::codes::{Code, Codebook};
use crate::kernel::{
    self, BitWriter, Book, Bucket, Buffer, Lane, MAX_BUCKETS, Scratch, Values, Width, vectorised,
    with_lane,
};

/// How a stream is coded, when no more transforms apply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    Stored,
    /// Aligned buckets, counted from a base. They must cover every value.
    Designed {
        base: u64,
        buckets: Vec<Bucket>,
    },
    /// With an offset, that is taken off the values, and they are not zigzagged.
    Named {
        code: Code,
        zigzag: bool,
        offset: Option<u64>,
    },
}

impl Writer<'_, '_> {
    pub(crate) fn code(&mut self, values: Values, coding: &Coding) {
        match *coding {
            Coding::Stored => store(values, self.out),
            Coding::Designed { base, ref buckets } => {
                Tag::DESIGNED.write(self.out);
                write_designed(values.width, base, buckets, self.out);
                encode(&Book::new(values.width, base, buckets.clone()), values, self.out);
            }
            Coding::Named { code, zigzag, offset } => {
                if let Some(offset) = offset {
                    assert!(!zigzag, "the offset would have to come off first");
                    self.division(Division { width: values.width, offset, divisor: 1 }, false);
                }
                write_numbers(Tag::NAMED, values, zigzag, self.out, &|numbers, out| {
                    write_named(code, numbers, offset.unwrap_or(0), out)
                });
            }
        }
    }

    /// In a saved code. If that has more buckets than a codebook holds, a dictionary lists the values by
    /// the length of their words, so that those of one length make only a few buckets.
    pub(crate) fn saved(&mut self, values: Values, saved: &Codebook, zigzag: bool) {
        if saved.bucket_count() <= MAX_BUCKETS {
            write_numbers(Tag::SAVED, values, zigzag, self.out, &|numbers, out| {
                let buckets = up_to(saved.buckets(), numbers.extremes(0).1, numbers.width.bits());
                write_saved(buckets, numbers, out)
            });
            return;
        }
        let length = |value: u64| {
            let word = saved.codeword(if zigzag { values.width.zigzag(value) } else { value });
            word.map_or(u64::MAX, |word| word.len())
        };
        let list = List::new(values, 1, values.width.sign(), &|value, _| length(value));
        self.entries(Kind::Dictionary, &list);
        let lengths: Vec<u64> = list.values.iter().map(|&value| length(value)).collect();
        let buckets = by_length(&lengths[..lengths.partition_point(|&length| length < u64::MAX)]);
        write_numbers(Tag::SAVED, list.indices().values(), false, self.out, &|indices, out| {
            write_saved(buckets.clone(), indices, out)
        });
    }
}

fn encode(book: &Book, values: Values, out: &mut BitWriter) {
    with_lane!(values.width, |L| kernel::encode::<L>(book, values.typed(), out));
}

fn zigzagged(values: Values) -> Buffer {
    with_lane!(values.width, |L| {
        let values = values.typed::<L>();
        vectorised!(|_| Scratch::collect(values.iter().map(|value| value.zigzag()))).into()
    })
}

/// Writes a stream in a code that starts at zero. `book` writes the codebook for its numbers.
fn write_numbers(
    tag: Tag,
    values: Values,
    zigzag: bool,
    out: &mut BitWriter,
    book: &dyn Fn(Values, &mut BitWriter) -> Book,
) {
    let zigzagged = zigzag.then(|| zigzagged(values));
    let numbers = zigzagged.as_ref().map_or(values, Buffer::values);
    tag.write(out);
    out.write(zigzag.into(), 1);
    let book = book(numbers, out);
    encode(&book, numbers, out);
}

/// Writes a named code, and how many of its buckets it takes to reach the largest value.
fn write_named(code: Code, values: Values, offset: u64, out: &mut BitWriter) -> Book {
    let largest = values.extremes(offset).1;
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
    Book::new(values.width, offset, buckets)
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
fn write_saved(mut buckets: Vec<Bucket>, values: Values, out: &mut BitWriter) -> Book {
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
