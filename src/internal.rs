//! What the command and the bindings need of the library. None of it is promised to stay.

pub use crate::chunk::{Parameter, StreamSummary, TransformInfo, Words, transforms};
pub use crate::container::{check_options, check_type};
pub use crate::files::binary::NpyRecords;
pub use crate::files::compress::{Written, input_options, read_values};
pub use crate::files::decompress::decompress_noting;
pub use crate::files::inspect::inspect_words;
pub use crate::files::intact::Intact;
pub use crate::files::meter::compress_measuring;
pub use crate::files::ruler::{Unit, has_known_records};
pub use crate::info::ArrayChunks;
pub use crate::kernel::{on_every_tier, tier_name};
pub use crate::message::{Field, Phrase, costs_only_size, phrases};
pub use crate::model::AnyModel;
pub use crate::number::Half;
pub use crate::plain::c_header::c_header;
pub use crate::settings::shape;
pub use crate::stream::{RangeReader, SharedBytes, set_max_threads};
pub use crate::verify::{Fallbacks, for_storage, verifies};
pub use crate::wire::{unzigzag, zigzag};

use crate::files::{Array, Element};
use crate::{Decoder, Number, Result, stream};

/// [`decompress_into`](crate::decompress_into), for a buffer that may not be initialised. `prepare`
/// turns slots into values, and is given only those that are about to be written.
pub fn decompress_into_slots<S: Send, T: Number>(
    packed: &[u8],
    buffer: &mut [S],
    prepare: fn(&mut [S]) -> &mut [T],
) -> Result<usize> {
    stream::decompress_into_slots(packed.into(), buffer, prepare)
}

/// The same for [`Decoder::read`].
pub fn read_into_slots<S, T: Number>(
    decoder: &mut Decoder<impl std::io::Read, T>,
    buffer: &mut [S],
    prepare: fn(&mut [S]) -> &mut [T],
) -> Result<usize> {
    decoder.read_into_slots(buffer, prepare)
}

impl<R: std::io::Read + std::io::Seek> RangeReader<R> {
    /// The array that the data stands for, as [`Array::of`] gives it.
    ///
    /// # Errors
    ///
    /// If a cut, or damage to the index, hides the count.
    pub fn array(&mut self) -> Result<Array> {
        let count = self.map.count()?;
        Ok(Array::of_frames(self.map.content(), count))
    }

    /// Fills some memory with values of an element, from `start` on.
    ///
    /// # Errors
    ///
    /// As for [`SeekReader::read`](crate::SeekReader::read), and if the memory is not
    /// aligned.
    pub fn read_memory(&mut self, element: Element, start: u64, memory: &mut [u8]) -> Result<()> {
        element.check_alignment(memory)?;
        let end = start.saturating_add((memory.len() / element.size()) as u64);
        self.read_into((start..end).into(), element.number, memory)?;
        element.reorder(memory);
        Ok(())
    }
}
