//! Memory follows verified data, and what is past a limit is refused at once.

use intpress::files::{self, Input, InputOptions};
use intpress::{Decoder, Error, Limit, Options, decompress, decompress_with_limit, info};

use crate::tables::{Gaps, MAX_CELLS};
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

/// Whether both readers that take a limit refuse the data for that reason.
fn is_past(packed: &[u8], limit: u64) -> bool {
    let limit = Limit::bytes(limit);
    let streamed = Decoder::<_, u8>::new(packed).with_gaps_skipped().read_to_end(limit);
    let [at_once, streamed] = [decompress_with_limit::<u8>(packed, limit), streamed]
        .map(|result| matches!(result, Err(Error::TooLarge { .. })));
    assert_eq!(at_once, streamed);
    at_once
}

#[test]
fn every_part_of_a_texts_layout_counts() {
    let form = || vec![0, 0, 0, 0];
    let head = Gaps { head: vec![b'#'; 100_000], ..Gaps::default() };
    let gaps = Gaps { cells: 100_000, forms: form(), ..Gaps::default() };
    let forms = Gaps { cells: 20_000, forms: form().repeat(20_000), ..Gaps::default() };
    let changes = Gaps { cells: 11_111, forms: form(), changes: 11_111, ..Gaps::default() };
    for table in [head, gaps, forms, changes] {
        assert!(is_past(&table.frame(1), 98_000) && !is_past(&table.frame(1), 100_000));
        // The limit is on the sum, across batches of chunks and across frames.
        for packed in [table.frame(40), table.frame(1).repeat(40)] {
            assert!(is_past(&packed, 3_900_000) && !is_past(&packed, 4_000_000));
        }
    }
    let slow = include_bytes!("../costly/slow_text_x1.ipz");
    assert!(is_past(slow, 0) && is_past(slow, 16_000_000));
}

#[test]
fn a_buffer_does_not_admit_any_amount_of_layout() {
    let packed = Gaps { cells: MAX_CELLS, forms: vec![0; 4], ..Gaps::default() }.frame(5000);
    let result = intpress::decompress_into::<u8>(&packed, &mut []);
    assert!(matches!(result, Err(Error::TooLarge { .. })));
}

#[test]
fn an_ordinary_text_needs_no_more_than_the_size_of_its_values() {
    let mut rng = fastrand::Rng::with_seed(1);
    let cell = |_| format!("{}{}", rng.u8(..), [",", "\n", "\r\n"][rng.usize(..3)]);
    let ragged = String::from_iter((0..20_000).map(cell));
    for (text, count) in [("time,level\n1,2\n", 2), (&ragged, 20_000)] {
        let (mut input, mut packed) = (Input::from_bytes(text.as_bytes()), Vec::new());
        files::compress(&mut input, &InputOptions::default(), &Options::default(), &mut packed)
            .unwrap();
        assert!(is_past(&packed, count - 1));
        let values = decompress_with_limit::<u8>(&packed, Limit::bytes(count)).unwrap();
        assert_eq!(values.len() as u64, count);
    }
}
