//! Frames, chunk headers, the index and the checksums of `docs/format/container.md`.
//!
//! The writer and the reader of a frame keep the same [`Ledger`]. One writes what the ledger says,
//! and the other checks that it finds just that.

mod body;
mod census;
mod coded;
mod cut;
mod extent;
mod header;
mod ledger;
mod location;
mod map;
mod record;
mod relay;
mod walker;

pub use body::check_type;
pub(crate) use body::{body_bound, describe_body};
pub(crate) use census::Census;
pub(crate) use coded::{Coded, Span};
pub(crate) use cut::{check_count, chunk_len};
pub(crate) use extent::Extent;
pub use header::Element;
pub(crate) use header::{Content, Header};
pub(crate) use ledger::{Ledger, framing_bound};
pub(crate) use location::ChunkLocation;
pub(crate) use map::ChunkMap;
pub(crate) use record::Record;
pub(crate) use relay::{Relay, Turn};
pub(crate) use walker::Walker;

use std::io;

use crate::wire::varint;
use crate::{Error, Options, Result, chunk, kernel};

/// Fails if `INTPRESS_KERNEL` cannot be obeyed, even where there is no chunk for a kernel to code.
pub(crate) fn check_tier() -> Result<()> {
    kernel::tier_name().map(drop).map_err(Error::Options)
}

/// Fails if the options contradict each other, even where there is no chunk to code.
///
/// # Errors
///
/// [`Error::Options`], with the contradiction.
pub fn check_options(options: &Options) -> Result<()> {
    chunk::check(options)?;
    cut::check(options)
}

/// A reader that knows how far it has come, for errors that name the byte.
struct CountingReader<'a, R> {
    reader: &'a mut R,
    offset: u64,
    /// How many values lie before the part being read.
    intact: u64,
}

impl<R: io::Read> CountingReader<'_, R> {
    /// The next byte, unless the data ends here. Nothing is read ahead, as a live pipe would stall.
    #[inline]
    fn next(&mut self) -> Result<Option<u8>> {
        let mut byte = [0];
        loop {
            // Only `Ok(0)` is the end. A decompressor or a TLS stream that is cut says
            // `UnexpectedEof`, which `read_exact` would make the same.
            match self.reader.read(&mut byte) {
                Ok(0) => return Ok(None),
                Ok(_) => break,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.offset += 1;
        Ok(Some(byte[0]))
    }

    #[inline]
    fn byte(&mut self) -> Result<u8> {
        match self.next()? {
            Some(byte) => Ok(byte),
            None => Err(Error::Truncated { offset: self.offset, intact: self.intact }),
        }
    }

    /// Reads to the end of the data, and says whether all that was left is zeros.
    #[cold]
    fn is_all_zeros(&mut self) -> Result<bool> {
        let mut block = [0; 4096];
        loop {
            match self.reader.read(&mut block) {
                Ok(0) => return Ok(true),
                Ok(length) if block[..length].iter().any(|&byte| byte != 0) => return Ok(false),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                    return Err(error.into());
                }
                _ => {}
            }
        }
    }

    fn word(&mut self) -> Result<u32> {
        Ok(u32::from_le_bytes([self.byte()?, self.byte()?, self.byte()?, self.byte()?]))
    }

    /// A varint, unless it is malformed or above `limit`.
    fn size(&mut self, limit: usize) -> Result<Option<usize>> {
        let size = varint::read(|| self.byte())?;
        Ok(size.filter(|&size| size <= limit as u64).map(|size| size as usize))
    }
}

/// The CRC-32 of the bytes whose CRC-32 is `crc`, followed by `bytes`.
fn extend_crc(crc: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(crc);
    hasher.update(bytes);
    hasher.finalize()
}
