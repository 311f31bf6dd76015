//! The bytes are those of docs/format/container.md, and few of them are framing.

use intpress::{Error, Part, decompress};

use crate::{chunk_values, frames, pack, pack_in_chunks, walk};

#[test]
fn frames_are_laid_out_as_specified() {
    for frame in
        [pack(&walk(100)), pack_in_chunks(&walk(100), 30), pack(&walk(2 * chunk_values() + 1))]
    {
        let chunks = frames::chunks(&frame);
        let bodies =
            Vec::from_iter(chunks.into_iter().map(|chunk| (chunk.count, &frame[chunk.body])));
        assert!(frames::build(frames::U32, &bodies) == frame);
    }
    assert_eq!(pack::<u32>(&[]), frames::build(frames::U32, &[(0, &[])]));
}

#[test]
fn the_example_of_the_specification_decodes() {
    let frame = [0xC1, 0x69, 0x70, 0x01, 0x82, 0x03, 0x02, 0x33, 0x7E, 0x39, 0xBF, 0xC1, 0x0C];
    assert_eq!(decompress::<u32>(&frame).unwrap(), [7, 7, 7]);
}

#[test]
fn framing_is_small() {
    let framing = |frame: Vec<u8>| {
        let chunks = frames::chunks(&frame);
        (chunks.len(), frame.len() - chunks.iter().map(|chunk| chunk.body.len()).sum::<usize>())
    };
    assert!(matches!(framing(pack(&walk(100))), (1, ..=12)));
    assert!(matches!(framing(pack(&walk(chunk_values()))), (1, ..=15)));
    let (chunks, bytes) = framing(pack(&walk(1_000_000)));
    assert!(bytes <= 19 + 16 * chunks);
}

#[test]
fn an_unknown_version_or_content_asks_for_a_newer_release() {
    let mut newer = pack(&[1_u32]);
    newer[3] = 3;
    let escape = frames::build(0x70, &[(1, &[0])]);
    assert!(decompress::<u32>(&escape).unwrap_err().to_string().contains("content (number 8)"));
    for frame in
        [newer, escape, frames::build(0x46, &[(1, &[0])]), frames::build(0x38, &[(1, &[0])])]
    {
        let error = decompress::<u32>(&frame).unwrap_err();
        assert!(matches!(error, Error::Unsupported { part: Part::Header, .. }));
        assert!(error.to_string().contains("newer release"), "{error}");
    }
}
