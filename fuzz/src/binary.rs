//! Binary files. Any bytes, alone and as the start of many records, come back; and they are decoded as the body
//! of a chunk of regions, in a frame with a right checksum.
//!
//! The input is a byte that chooses the level, a count of three bytes, and those bytes.

use intpress::Level;
use intpress::files::{self, Input, OutputOptions};
use intpress::internal::{self, on_every_tier};

use crate::repaired::frames::varint;

#[path = "../../tests/stream/binaries.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod binaries;

/// The header of a sole frame without a preamble.
const HEADER: &[u8] = b"\xC1ip\x01\xF0\0\0";

/// The most bytes that a body may stand for.
const MOST: usize = 1 << 18;

fn pack(level: Level, input: Input) -> Vec<u8> {
    crate::pack_at(level, input, &internal::input_options(true)).unwrap()
}

pub fn check(data: &[u8]) {
    let Some((&[choice, low, middle, high], bytes)) = data.split_first_chunk() else { return };
    let count = u32::from_le_bytes([low, middle, high, 0]) as usize % MOST;
    let place = [crc32fast::hash(HEADER).into(), 0, 0, count as u64].map(u64::to_le_bytes);
    let checksum = crc32fast::hash(&[bytes, place.as_flattened()].concat()).to_le_bytes();
    let frame = [HEADER, &varint(count), &varint(bytes.len()), &checksum, bytes].concat();
    let _ = files::inspect(&mut Input::from_bytes(&frame));
    on_every_tier(|| crate::unpack(&frame, &OutputOptions::default(), MOST).ok());

    // The first few bytes are a record, which drifts.
    let (mut file, mut random) = (bytes.to_vec(), fastrand::Rng::with_seed(count as u64));
    let mut record = bytes[..bytes.len().min(low.into())].to_vec();
    for _ in 0..middle {
        let drifting = record.iter_mut().step_by(1 + usize::from(high % 8));
        drifting.for_each(|byte| *byte = byte.wrapping_add(random.u8(..3)));
        file.extend(&record);
    }
    let level = if choice % 2 == 0 { Level::Default } else { Level::Fast };
    let packed = pack(level, Input::from_bytes(&file));
    assert!(crate::unpack(&packed, &OutputOptions::default(), file.len()).unwrap() == file);
    assert!(pack(level, Input::from_reader(&file[..])) == packed);

    let mut writing = OutputOptions::default();
    writing.column = Some((1 + choice / 64).to_string().parse().unwrap());
    let _ = crate::unpack(&packed, &writing, MOST);
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (choice, file) in (0..).zip(binaries::all(1100)) {
        let frame = pack(Level::Default, Input::from_bytes(&file));
        if frame.starts_with(HEADER) {
            let summary = files::inspect(&mut Input::from_bytes(&frame)).unwrap();
            let extent = &frame[summary.chunks[0].offset as usize..];
            let lengths = extent.split_inclusive(|&byte| byte < 0x80).take(2).map(<[u8]>::len);
            let body = &extent[lengths.sum::<usize>() + 4..];
            seeds.push([&[choice], &file.len().to_le_bytes()[..3], body].concat());
        }
        seeds.push([&[choice, 19, 0, 0], &file[..]].concat());
    }
    seeds
}
