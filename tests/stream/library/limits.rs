//! Memory follows verified data, and what is past a limit is refused at once.

use intpress::{Decoder, Error, Limit, Options, decompress, decompress_with_limit, info};

use crate::{chunk_values, frames, pack};

#[test]
fn the_limit_on_decoded_size_is_exact() {
    let packed = pack(&[7_u16; 1000]);
    for (bytes, admitted) in [(1999, false), (2000, true)] {
        let at_once = decompress_with_limit::<u16>(&packed, Limit::bytes(bytes));
        let streamed = Decoder::<_, u16>::new(&packed[..]).read_to_end(Limit::bytes(bytes));
        assert_eq!((at_once.is_ok(), streamed.is_ok()), (admitted, admitted));
    }
}

#[test]
fn a_small_file_of_huge_contents_is_past_the_default_limit() {
    let (count, copies) = (chunk_values(), 20_000);
    let chunks = vec![(count, &[0_u8][..]); copies];
    let packed = frames::build(frames::U32, &chunks);
    assert_eq!(info(&packed).unwrap().count, (count * copies) as u64);
    assert!(matches!(
        decompress::<u32>(&packed),
        Err(Error::TooLarge { limit: 0x1_0000_0000, .. })
    ));
}

#[test]
fn a_count_or_length_past_the_format_is_refused_before_the_body_is_read() {
    let header = &pack(&[1_u32])[..5];
    for (count, length) in [(1 << 40, 1), (1, (1 << 26) + 1)] {
        let packed = [header, &frames::varint(count), &frames::varint(length)].concat();
        let message = "chunk 0 (byte 5) gives an impossible count or length";
        assert_eq!(decompress::<u32>(&packed).unwrap_err().to_string(), message);
    }
}

#[test]
fn the_bound_saturates() {
    assert_eq!(intpress::compress_bound::<u64>(usize::MAX, &Options::default()), usize::MAX);
}
