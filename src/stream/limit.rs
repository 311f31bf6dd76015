//! How much a call may decode.

use crate::{Error, Result};

/// The most bytes that a call may decode. The default is 4 GiB.
///
/// A few bytes can stand for very many values, so data from strangers calls for a low limit. Time
/// and memory are then in proportion to the limit and to the size of the compressed data.
///
/// The limit counts the values, at the size of the type asked for. Values that came from a text are
/// stored with its layout: its header, comments, gaps and spelling. That counts too, where a chunk
/// has more of it than 1 KiB and 16 bytes per value.
///
/// ```
/// use intpress::{Limit, Options};
///
/// let packed = intpress::compress(&[0_u64; 1000], &Options::default())?;
/// assert!(intpress::decompress_with_limit::<u64>(&packed, Limit::bytes(7999)).is_err());
/// assert!(intpress::decompress_with_limit::<u64>(&packed, Limit::bytes(8000)).is_ok());
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Limit(u64);

impl Limit {
    /// No limit but the machine's.
    pub const NONE: Self = Self(u64::MAX);

    /// A limit of this many bytes.
    pub const fn bytes(bytes: u64) -> Self {
        Self(bytes)
    }
}

impl Default for Limit {
    fn default() -> Self {
        Self(4 << 30)
    }
}

/// What one call has counted against its limit.
pub(super) struct Budget {
    limit: Limit,
    spent: u64,
}

impl Budget {
    pub(super) fn new(limit: Limit) -> Self {
        Self { limit, spent: 0 }
    }

    /// Counts bytes that are about to be decoded, and fails if they pass the limit.
    pub(super) fn spend(&mut self, bytes: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        let (bytes, limit) = (self.spent, self.limit.0.min(isize::MAX as u64));
        if bytes > limit { Err(Error::TooLarge { bytes, limit }) } else { Ok(()) }
    }
}
