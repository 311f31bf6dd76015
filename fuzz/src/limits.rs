//! Time and memory, on any chunks with right checksums: they follow the limit and the size of the
//! data, and for `inspect` the count of values.
//!
//! The input is a limit of two bytes, how often the chunk is repeated, and an input of
//! [`repaired`](crate::repaired).

use std::time::{Duration, Instant};

use intpress::files::{self, Input};
use intpress::{Decoder, Error, Integer, IntegerType, Limit};

use crate::repaired::{self, Chunk, frames};

/// A bound that is linear in the bytes that may be decoded, and in those of the compressed data.
struct Bound {
    fixed: usize,
    per_decoded: usize,
    per_packed: usize,
}

/// In bytes. A value of one byte may stand for 32 of eight, in buffers that are up to half empty, and
/// for its share of a text's layout. A stream of a few bits has a name in a report.
const MEMORY: Bound = Bound { fixed: 2 << 20, per_decoded: 640, per_packed: 256 };

/// In microseconds, at 40 ns per value of a stream, which leaves room for a sanitizer. A byte may
/// stand for 17 × 32 such values, and a body of about 13 bytes for 65,536 more.
const TIME: Bound = Bound { fixed: 100_000, per_decoded: 22, per_packed: 200 };

/// A busy machine can slow any one run, so only this many slow ones in a row are a find.
const TRIES: usize = 3;

pub fn check(data: &[u8]) {
    let Some((&[low, high, copies], chunk)) = data.split_first_chunk() else { return };
    let Some(Chunk { descriptor, count, body }) = Chunk::parse(chunk) else { return };
    let frame = frames::build(descriptor, &vec![(count, body); 1 + usize::from(copies % 8)]);
    let limit = usize::from(u16::from_le_bytes([low, high]));
    crate::use_one_thread();

    let info = intpress::info(&frame).ok();
    match info.as_ref().and_then(|info| info.integer_type) {
        Some(IntegerType::U16) => decode::<u16>(&frame, limit),
        Some(IntegerType::U32) => decode::<u32>(&frame, limit),
        Some(IntegerType::U64) => decode::<u64>(&frame, limit),
        Some(IntegerType::I8) => decode::<i8>(&frame, limit),
        Some(IntegerType::I16) => decode::<i16>(&frame, limit),
        Some(IntegerType::I32) => decode::<i32>(&frame, limit),
        Some(IntegerType::I64) => decode::<i64>(&frame, limit),
        _ => decode::<u8>(&frame, limit),
    }
    // The columns of a table are decoded to be described, and its count is only that of its lines.
    if descriptor & 0x60 == 0x20 && body.first() >= Some(&8) {
        return;
    }
    let values = info.map_or(count, |info| info.count as usize);
    assert_bounded("inspect", values, &frame, || {
        drop(files::inspect(&mut Input::from_bytes(&frame)));
    });
}

fn decode<T: Integer>(frame: &[u8], bytes: usize) {
    let limit = Limit::bytes(bytes as u64);
    let check = |result: intpress::Result<Vec<T>>| match result {
        Ok(values) => assert!(size_of_val(&values[..]) <= bytes),
        Err(Error::TooLarge { bytes, limit, .. }) => assert!(bytes > limit),
        Err(_) => {}
    };
    assert_bounded("decompress", bytes, frame, || {
        check(intpress::decompress_with_limit(frame, limit));
    });
    assert_bounded("read_to_end", bytes, frame, || {
        check(Decoder::new(frame).with_gaps_skipped().read_to_end(limit));
    });
}

fn assert_bounded(name: &str, decoded: usize, frame: &[u8], work: impl Fn()) {
    let [memory, time] = [MEMORY, TIME].map(|Bound { fixed, per_decoded, per_packed }| {
        (fixed + per_decoded * decoded + per_packed * frame.len()) as u64
    });
    let is_in_time = || {
        let start = Instant::now();
        let peak = allocation_counter::measure(&work).bytes_max;
        assert!(peak <= memory, "{name} takes {peak} bytes, past {memory}");
        start.elapsed() <= Duration::from_micros(time)
    };
    assert!((0..TRIES).any(|_| is_in_time()), "{name} takes more than {time} µs");
}

pub fn seeds() -> Vec<Vec<u8>> {
    // No values, and 16 MiB of literals that are slow to decode.
    let slow_text = repaired::unframe(include_bytes!("../../tests/stream/costly/slow_text_x1.ipz"));
    // No values, and 2^20 gaps in UTF-32.
    let gaps = b"\x20\0\0\0\x03\x80\x80\x40\x01\x01\x05\x06\0\0\x08\0\x01\0\0".to_vec();
    let costly = slow_text.into_iter().chain([gaps]).map(|chunk| [&[0, 0, 0], &chunk[..]].concat());
    let ordinary = repaired::seeds().into_iter().step_by(4);
    costly.chain(ordinary.map(|chunk| [&[0, 0x40, 1], &chunk[..]].concat())).collect()
}
