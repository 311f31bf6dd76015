//! Values to frames and back: all at once, piece by piece, or at random.

mod compress;
mod decoder;
mod decompress;
mod encoder;
mod found;
mod input;
mod limit;
mod piece;
mod pipe;
mod pipeline;
mod seek;
mod writer;

pub use compress::{compress, compress_bound};
pub use decoder::Decoder;
pub use decompress::{Info, decompress, decompress_into, decompress_with_limit, info};
pub(crate) use decompress::{Packed, decompress_into_memory, decompress_into_slots, info_within};
pub use encoder::Encoder;
pub(crate) use input::Available;
pub use input::Input;
pub use limit::Limit;
pub(crate) use piece::Piece;
pub(crate) use pipeline::Pipeline;
pub use seek::SeekReader;
pub(crate) use writer::FrameWriter;

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// Fails every call after one that has failed, since a stream may then be in the middle of a chunk.
#[derive(Debug, Default)]
struct FailureLatch {
    failed: bool,
}

impl FailureLatch {
    fn guard<V>(&mut self, step: impl FnOnce() -> Result<V>) -> Result<V> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Io(std::io::Error::other("the stream failed in an earlier call")));
        }
        step().inspect(|_| self.failed = false)
    }
}

/// A panic reaches the caller through the pipeline, so a poisoned lock has nothing to add.
fn lock<V: ?Sized>(mutex: &Mutex<V>) -> MutexGuard<'_, V> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
