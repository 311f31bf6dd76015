//! A designed code, as a list of buckets.

use std::iter::successors;

use super::{Bucket, Code, Codeword, Family};

/// A designed binary code, which can be saved, loaded, and used wherever a named code can.
///
/// It lists its buckets in rising order. They may leave gaps: a value in none has no codeword. An
/// *endless* codebook goes on after them with equal buckets whose prefixes grow in unary.
///
/// It prints as, and parses from, the text of its file.
///
/// ```
/// use intpress::Codebook;
///
/// let book: Codebook = "intpress codebook 1\n0 1 0\n10 4 1\nend\n".parse()?;
/// assert_eq!(book.codeword(12).unwrap().to_string(), "110");
/// assert_eq!(book.codeword(5), None);
/// # Ok::<(), intpress::codes::CodebookError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codebook {
    /// Never empty; disjoint, rising and prefix-free.
    listed: Vec<Bucket>,
    /// If set, the last listed bucket has a unary prefix and repeats, each time with one more one.
    endless: bool,
}

impl Codebook {
    /// The caller vouches for what the fields promise.
    pub(crate) fn new(listed: Vec<Bucket>, endless: bool) -> Self {
        Self { listed, endless }
    }

    #[inline]
    pub(crate) fn listed(&self) -> &[Bucket] {
        &self.listed
    }

    /// The bucket that repeats, if the codebook is endless.
    #[inline]
    pub(crate) fn ending(&self) -> Option<&Bucket> {
        self.listed.last().filter(|_| self.endless)
    }

    /// The number of buckets listed. Those of an endless codebook include the first that repeats.
    pub fn bucket_count(&self) -> usize {
        self.listed.len()
    }

    /// Whether the last listed bucket repeats, so that every value past it has a codeword too.
    pub fn is_endless(&self) -> bool {
        self.endless
    }

    /// The buckets in rising order. Those of an endless codebook go on for as long as
    /// [`Self::bucket_of`] finds any.
    pub fn buckets(&self) -> impl Iterator<Item = Bucket> + Clone + '_ {
        let after = |bucket: &Bucket| self.bucket_of(bucket.last().checked_add(1)?);
        self.listed.iter().cloned().chain(successors(self.ending().and_then(after), after))
    }

    /// The bucket that holds `value`, if any does and its prefix has fewer than 2^64 ones.
    pub fn bucket_of(&self, value: u64) -> Option<Bucket> {
        let place = self.listed.partition_point(|bucket| bucket.last() < value);
        if let Some(bucket) = self.listed.get(place) {
            return (bucket.first <= value).then(|| bucket.clone());
        }
        let Bucket { prefix, first, size } = self.ending()?;
        // The value lies past the bucket, so its size fits 64 bits.
        let (repeats, offset) = ((value - first) / *size as u64, (value - first) % *size as u64);
        let ones = prefix.leading_ones().checked_add(repeats)?;
        Some(Bucket::new(Codeword::unary(ones), value - offset, *size))
    }

    /// The codeword of `value`, if it has one.
    pub fn codeword(&self, value: u64) -> Option<Codeword> {
        self.bucket_of(value).map(|bucket| bucket.codeword(value))
    }
}

impl From<Code> for Codebook {
    fn from(code: Code) -> Self {
        let endless = matches!(code.family(), Family::Unary | Family::Golomb | Family::Rice);
        Self::new(code.buckets().take(if endless { 1 } else { usize::MAX }).collect(), endless)
    }
}
