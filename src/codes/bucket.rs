//! Consecutive values that share a prefix.

use super::Codeword;

/// Consecutive values that share a prefix and are told apart by an offset in truncated binary.
///
/// ```
/// let bucket = intpress::Code::GAMMA.bucket_of(5);
/// assert_eq!((bucket.first(), bucket.size()), (3, 4));
/// assert_eq!(bucket.prefix().to_string(), "110");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bucket {
    pub(crate) prefix: Codeword,
    pub(crate) first: u64,
    pub(crate) size: u128,
}

/// The values from some value up to `last`, whose codewords all have this `length`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) last: u64,
    pub(crate) length: f64,
}

impl Bucket {
    pub(crate) fn new(prefix: Codeword, first: u64, size: u128) -> Self {
        Self { prefix, first, size }
    }

    /// The bits that every codeword of the bucket begins with.
    pub fn prefix(&self) -> &Codeword {
        &self.prefix
    }

    /// The smallest value.
    pub fn first(&self) -> u64 {
        self.first
    }

    /// The number of values, at least 1. A code's last bucket may reach past 2^64 − 1.
    pub fn size(&self) -> u128 {
        self.size
    }

    /// The largest value that fits 64 bits.
    pub(crate) fn last(&self) -> u64 {
        self.last_of(self.size)
    }

    fn last_of(&self, count: u128) -> u64 {
        u64::try_from(u128::from(self.first) + count - 1).unwrap_or(u64::MAX)
    }

    /// The width of the short offsets, and how many there are. The others take one bit more.
    pub(crate) fn short_offsets(&self) -> (u32, u128) {
        let width = self.size.ilog2();
        (width, (2 << width) - self.size)
    }

    /// The offset of `value` in truncated binary, as bits and their number.
    pub(crate) fn offset(&self, value: u64) -> (u128, u32) {
        let (width, short) = self.short_offsets();
        let offset = u128::from(value - self.first);
        if offset < short { (offset, width) } else { (offset + short, width + 1) }
    }

    pub(crate) fn length(&self, value: u64) -> u128 {
        let rest = self.prefix.rest_len() + u64::from(self.offset(value).1);
        u128::from(self.prefix.leading_ones()) + u128::from(rest)
    }

    pub(crate) fn codeword(self, value: u64) -> Codeword {
        let (offset, width) = self.offset(value);
        self.prefix.then(offset, width)
    }

    /// How far the length of `value`'s codeword holds within the bucket.
    pub(crate) fn span(&self, value: u64) -> Span {
        let (width, short) = self.short_offsets();
        let is_long = u128::from(value - self.first) >= short;
        Span {
            last: self.last_of(if is_long { self.size } else { short }),
            length: self.prefix.len() as f64 + f64::from(width + u32::from(is_long)),
        }
    }
}
