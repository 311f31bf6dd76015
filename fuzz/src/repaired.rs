//! The decoders of chunks, on any body: it is framed with a right checksum, so the kernels are
//! reached.
//!
//! The input is a header's descriptor byte, a count of three bytes, and the body.

use intpress::files::{self, Input, InputOptions, OutputOptions};
use intpress::internal::on_every_tier;

#[path = "../../tests/stream/frames.rs"]
pub mod frames;

/// The chunk that an input stands for.
pub(crate) struct Chunk<'a> {
    pub(crate) descriptor: u8,
    pub(crate) count: usize,
    pub(crate) body: &'a [u8],
}

impl<'a> Chunk<'a> {
    pub(crate) fn parse(data: &'a [u8]) -> Option<Self> {
        let (&[descriptor, low, middle, high], body) = data.split_first_chunk()?;
        let count = usize::from_le_bytes([low, middle, high & 7, 0, 0, 0, 0, 0]);
        Some(Self { descriptor: descriptor & 0x7f, count, body })
    }
}

/// The input that stands for the last chunk of a frame.
pub(crate) fn unframe(frame: &[u8]) -> Option<Vec<u8>> {
    /// From this content on, a header has more than `frames` knows.
    const SHAPED: u8 = 0x60;

    let chunk = (frame[4] & 0x70 < SHAPED).then(|| frames::chunks(frame).pop())??;
    Some([&[frame[4]], &chunk.count.to_le_bytes()[..3], &frame[chunk.body]].concat())
}

pub fn check(data: &[u8]) {
    let Some(Chunk { descriptor, count, body }) = Chunk::parse(data) else { return };
    let frame = frames::build(descriptor, &[(count, body)]);

    let _ = files::inspect(&mut Input::from_bytes(&frame));
    let limit = 32 * count + 4096;
    on_every_tier(|| crate::unpack(&frame, &OutputOptions::default(), limit).ok());
    let mut values = OutputOptions::default();
    values.format = Some(intpress::files::OutputFormat::Text);
    if let Ok(text) = crate::unpack(&frame, &values, limit) {
        assert_eq!(text.iter().filter(|&&byte| byte == b'\n').count(), count);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let arrays = crate::round_trip::seeds().into_iter();
    let arrays = arrays.filter_map(|seed| crate::round_trip::compress_and_check(&seed));
    let pack =
        |seed: Vec<u8>| crate::pack(Input::from_bytes(&seed[1..]), &InputOptions::default()).ok();
    let frames = arrays
        .chain(crate::floats::frames())
        .chain(crate::text::seeds().into_iter().filter_map(pack));
    frames.filter_map(|frame| unframe(&frame)).collect()
}
