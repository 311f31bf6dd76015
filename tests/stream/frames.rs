//! Frames of raw values taken apart and put together by docs/format/container.md alone.

use std::ops::Range;

const HEADER_SIZE: usize = 5;
const SOLE: u8 = 0x80;

/// The descriptor of raw little-endian `u32` values.
pub const U32: u8 = 0x02;

pub struct Chunk {
    pub count: usize,
    /// The chunk's bytes in the frame, with its header.
    pub whole: Range<usize>,
    pub body: Range<usize>,
}

pub fn varint(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

fn read_varint(frame: &[u8], at: &mut usize) -> usize {
    let length = frame[*at..].iter().position(|&byte| byte < 0x80).unwrap() + 1;
    *at += length;
    frame[*at - length..*at].iter().rfold(0, |value, &byte| value << 7 | usize::from(byte & 0x7f))
}

pub fn chunks(frame: &[u8]) -> Vec<Chunk> {
    let (mut chunks, mut at) = (Vec::new(), HEADER_SIZE);
    while at < frame.len() && frame[at..at + 2] != [0, 0] {
        let start = at;
        let (count, length) = (read_varint(frame, &mut at), read_varint(frame, &mut at));
        at += 4 + length;
        chunks.push(Chunk { count, whole: start..at, body: at - length..at });
    }
    chunks
}

/// A frame of chunks, each a count and a body, whose checksums are all right.
pub fn build(descriptor: u8, chunks: &[(usize, &[u8])]) -> Vec<u8> {
    let sole = chunks.len() == 1;
    let mut frame = vec![0xC1, b'i', b'p', 1, descriptor | if sole { SOLE } else { 0 }];
    let header_crc = crc32fast::hash(&frame);

    let (mut index, mut checksums, mut position) = (Vec::new(), Vec::new(), 0);
    for (number, &(count, body)) in chunks.iter().enumerate() {
        let place =
            [header_crc.into(), number as u64, position, count as u64].map(u64::to_le_bytes);
        let checksum = crc32fast::hash(&[body, place.as_flattened()].concat()).to_le_bytes();
        let extent = [varint(count), varint(body.len())].concat();
        frame.extend([&extent[..], &checksum, body].concat());
        index.extend(extent);
        checksums.extend(checksum);
        position += count as u64;
    }
    if !sole {
        let [digest, length] =
            [crc32fast::hash(&checksums), index.len() as u32].map(u32::to_le_bytes);
        let end_mark = [&[0, 0], &index[..], &digest, &length].concat();
        let checksum = crc32fast::hash(&[&end_mark[..], &header_crc.to_le_bytes()].concat());
        frame.extend(end_mark.into_iter().chain(checksum.to_le_bytes()));
    }
    frame
}
