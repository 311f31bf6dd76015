//! Values to frames and back: all at once, piece by piece, or at random.

mod batches;
mod chunks;
mod compress;
mod decoder;
mod decompress;
mod encoder;
mod found;
mod input;
mod limit;
mod memory;
mod piece;
mod pipe;
mod pipeline;
mod ranges;
mod seek;
mod selection;
mod shared;
mod writer;

pub(crate) use batches::{BatchEncoder, Provenance};
pub(crate) use chunks::ChunkReader;
pub use compress::{compress, compress_bound, compress_into};
pub use decoder::Decoder;
pub(crate) use decompress::{PackedInput, census, decompress_into_memory, decompress_into_slots};
pub use decompress::{decompress, decompress_into, decompress_with_limit, frame_len};
pub use encoder::Encoder;
pub(crate) use input::Available;
pub use input::Input;
pub use limit::Limit;
pub(crate) use memory::Memory;
pub(crate) use piece::Piece;
pub(crate) use pipeline::Pipeline;
pub use pipeline::threads::{release_scratch, set_max_threads, with_max_threads};
pub use ranges::RangeReader;
pub use seek::SeekReader;
pub use selection::Selection;
pub use shared::SharedBytes;
pub(crate) use writer::FrameWriter;

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// Fails every call after one that has failed, since a stream may then be in the middle of a chunk.
#[derive(Debug, Default)]
pub(crate) struct FailureLatch {
    failed: bool,
}

impl FailureLatch {
    pub(crate) fn guard<V>(&mut self, step: impl FnOnce() -> Result<V>) -> Result<V> {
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
