//! The number that opens a stream, and says what kind it is.

use super::Fault;
use crate::kernel::{BitReader, BitWriter};

/// What kind of stream follows. Transforms have theirs in their own modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tag(pub(super) u64);

impl Tag {
    pub(super) const NAMED: Self = Self(2);
    pub(super) const DESIGNED: Self = Self(3);
    pub(super) const SAVED: Self = Self(4);

    /// The bits of a tag under [`Self::ESCAPE`].
    pub(super) const BITS: u32 = 4;

    /// This tag and all higher ones are written as this one, and then their excess over it.
    const ESCAPE: u64 = 15;

    /// The first tag that version 1 of the format lacks.
    const FIRST_OF_VERSION_2: u64 = 14;

    /// The version of the format that brought this tag.
    pub(super) const fn version(self) -> u8 {
        if self.0 < Self::FIRST_OF_VERSION_2 { 1 } else { 2 }
    }

    pub(super) fn write(self, out: &mut BitWriter) {
        out.write(self.0.min(Self::ESCAPE), Self::BITS);
        if let Some(excess) = self.0.checked_sub(Self::ESCAPE) {
            out.write_number(excess);
        }
    }

    pub(super) fn read(input: &mut BitReader) -> Result<Self, Fault> {
        match input.read(Self::BITS) {
            Self::ESCAPE => match input.read_number() {
                Some(excess) => Ok(Self(excess.saturating_add(Self::ESCAPE))),
                None => Err(Fault::Malformed("a tag has more than 64 bits")),
            },
            tag => Ok(Self(tag)),
        }
    }
}
