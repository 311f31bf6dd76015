//! What the command and the bindings need of the library. None of it is promised to stay.

pub use crate::chunk::{Parameter, StreamSummary, TransformInfo, Words, transforms};
pub use crate::container::{check_options, check_type};
pub use crate::files::compress::{Written, input_options, read_values};
pub use crate::files::inspect::{ChunkSummary, FrameSummary, Summary, inspect, inspect_words};
pub use crate::files::message::{Field, Phrase, phrases};
pub use crate::files::meter::compress_measuring;
pub use crate::kernel::{on_every_tier, tier_name};
pub use crate::number::Half;
pub use crate::plain::c_header::c_header;
pub use crate::settings::{set_option, shape};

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
