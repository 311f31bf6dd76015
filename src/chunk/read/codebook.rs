//! Reads codebooks: by name, or as a table of buckets.

use super::Reader;
use crate::chunk::Fault;
use crate::chunk::codebook::{bit_length, escape, up_to};
use crate::codes::Code;
use crate::kernel::{Book, Bucket, Lane, MAX_BUCKETS, Width};

const BAD_BUCKET: Fault = Fault::Malformed("a bucket lies outside the range of its type");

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
