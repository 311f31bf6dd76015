//! Damage is always an error, and never gives wrong values.

use std::io::Cursor;

use intpress::{ByteReader, Error, Part, SeekReader, decompress, decompress_into, info};

use super::drain;
use crate::{frames, pack, pack_in_chunks, walk};

/// Small data of each build, with its values.
fn samples() -> [(Vec<u8>, Vec<u32>); 4] {
    let values = walk(60);
    let (sole, indexed) = (pack(&values), pack_in_chunks(&values, 20));
    let joined = [&sole[..], &indexed, &indexed, &sole].concat();
    [(pack::<u32>(&[]), vec![]), (sole, walk(60)), (indexed, walk(60)), (joined, values.repeat(4))]
}

/// Every way in must fail, and those that give values out before they do must give true ones.
fn assert_reported(damaged: &[u8], values: &[u32]) {
    assert!(decompress::<u32>(damaged).is_err());
    assert!(decompress_into(damaged, &mut vec![0_u32; values.len() + 200]).is_err());
    assert!(info(damaged).ok().is_none_or(|info| info.count == values.len() as u64));
    let (given, end) = drain(damaged, 7);
    assert!(end.is_err() && values.starts_with(&given));

    let Ok(mut reader) = SeekReader::<_, u32>::new(Cursor::new(damaged)) else { return };
    for start in (0..values.len() + 30).step_by(10) {
        if let Ok(read) = reader.read_range(start as u64..start as u64 + 5) {
            assert_eq!(read, values[start..start + 5]);
        }
    }
}

#[test]
fn every_flipped_bit_is_reported() {
    for (packed, values) in samples() {
        for bit in 0..8 * packed.len() {
            let mut damaged = packed.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_reported(&damaged, &values);
        }
    }
}

#[test]
fn every_cut_of_a_frame_is_reported_with_its_place() {
    for (packed, values) in &samples()[..3] {
        for length in 0..packed.len() {
            assert_reported(&packed[..length], values);
            let error = decompress::<u32>(&packed[..length]).unwrap_err();
            assert!(matches!(error, Error::Truncated { offset, .. } if offset == length as u64));
        }
    }
}

#[test]
fn a_dropped_doubled_or_swapped_chunk_is_reported() {
    // The chunks hold equal values, so that only their places tell them apart.
    let values = walk(20).repeat(3);
    let packed = pack_in_chunks(&values, 20);
    let chunks = frames::chunks(&packed);
    let (header, end_mark) = (&packed[..chunks[0].whole.start], &packed[chunks[2].whole.end..]);
    for order in
        [&[][..], &[1, 2], &[0, 2], &[0, 1], &[0, 0, 1, 2], &[0, 1, 2, 2], &[1, 0, 2], &[0, 2, 1]]
    {
        let middle = order.iter().flat_map(|&number: &usize| &packed[chunks[number].whole.clone()]);
        assert_reported(
            &Vec::from_iter(header.iter().chain(middle).chain(end_mark).copied()),
            &values,
        );
    }
}

#[test]
fn a_chunk_from_the_same_place_in_another_frame_is_reported() {
    let (mut ours, theirs) = (pack_in_chunks(&[5; 60], 20), pack_in_chunks(&[6; 60], 20));
    let middle = frames::chunks(&ours)[1].whole.clone();
    ours[middle.clone()].copy_from_slice(&theirs[middle]);
    assert!(matches!(decompress::<u32>(&ours), Err(Error::Damaged { part: Part::Index, .. })));
}

#[test]
fn the_error_names_the_first_damaged_chunk() {
    let mut packed = pack_in_chunks(&walk(100), 20);
    let chunks = frames::chunks(&packed);
    packed[chunks[2].body.start] ^= 1;
    packed[chunks[4].body.start] ^= 1;
    let message = format!("chunk 2 (byte {}) fails its checksum", chunks[2].whole.start);
    assert_eq!(decompress::<u32>(&packed).unwrap_err().to_string(), message);
    assert!(matches!(drain(&packed[..], 1000).1, Err(Error::Damaged { intact: 40, .. })));
}

#[test]
fn foreign_bytes_are_reported_before_or_after_a_frame() {
    assert!(matches!(decompress::<u8>(b"plain text"), Err(Error::Foreign { offset: 0, .. })));
    let packed = pack(&[1_u8]);
    for rest in [&[1][..], &[0, 0, 1], &[&[0][..], &packed].concat()] {
        let error = decompress::<u8>(&[&packed[..], rest].concat()).unwrap_err();
        assert!(matches!(error, Error::Foreign { offset, .. } if offset == packed.len() as u64));
    }
    assert!(matches!(decompress::<u8>(&[0; 100]), Err(Error::Foreign { offset: 0, .. })));
}

#[test]
fn every_reader_passes_over_zeros_at_the_end() {
    for ((packed, values), zeros) in samples().into_iter().zip([1, 7, 512, 10_240]) {
        let padded = [packed, vec![0; zeros]].concat();
        assert_eq!(decompress::<u32>(&padded).unwrap(), values);
        assert_eq!(info(&padded).unwrap().count, values.len() as u64);
        let (given, end) = drain(&padded[..], 7);
        assert!(end.is_ok() && given == values);
        assert_eq!(
            SeekReader::<_, u32>::new(Cursor::new(&padded)).unwrap().read(..).unwrap(),
            values
        );
        let copied = std::io::copy(&mut ByteReader::new(&padded[..]), &mut std::io::sink());
        assert_eq!(copied.unwrap(), 4 * values.len() as u64);
    }
}
