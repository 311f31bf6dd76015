//! What goes in comes back, within the bound.

use intpress::{
    Error, Integer, IntegerType, Options, compress_bound, decompress, decompress_into, info,
};

use crate::{chunk_values, pack, walk};

fn random_values_come_back<T: Integer + bytemuck::Pod>(extremes: [T; 2]) {
    let chunk = chunk_values();
    for count in [0, 1, 2, 100, chunk - 1, chunk, chunk + 1, 2 * chunk + 7] {
        let mut values = vec![T::zeroed(); count];
        fastrand::Rng::with_seed(count as u64).fill(bytemuck::cast_slice_mut(&mut values));
        values.iter_mut().zip(extremes).for_each(|(value, extreme)| *value = extreme);

        let packed = pack(&values);
        assert!(packed.len() <= compress_bound::<T>(count, &Options::default()));
        assert!(packed.len() <= size_of_val(&values[..]) * 1001 / 1000 + 64);
        assert!(decompress::<T>(&packed).unwrap() == values, "{count} of {}", T::TYPE);
        let info = info(&packed).unwrap();
        assert_eq!((info.integer_type, info.count), (Some(T::TYPE), count as u64));

        let mut buffer = vec![T::zeroed(); count];
        assert_eq!(decompress_into(&packed, &mut buffer).unwrap(), count);
        assert!(buffer == values);
    }
}

#[test]
fn every_type_comes_back_at_every_edge_of_a_chunk() {
    macro_rules! each {
        ($($type:ident),*) => { $(random_values_come_back([$type::MAX, $type::MIN]);)* };
    }
    each!(u8, u16, u32, u64, i8, i16, i32, i64);
}

#[test]
fn the_wrong_type_is_an_error_even_with_no_values() {
    for packed in [pack::<u32>(&[]), pack(&[1_u32, 2])] {
        assert_eq!(
            decompress::<i32>(&packed).unwrap_err().to_string(),
            "the values are u32, not i32"
        );
        let into = decompress_into(&packed, &mut [0_u64; 2]);
        assert!(matches!(into, Err(Error::WrongType { stored: IntegerType::U32, .. })));
    }
}

#[test]
fn a_short_buffer_is_an_error_and_a_long_one_keeps_its_tail() {
    let packed = pack(&[1_u8, 2, 3]);
    let short = decompress_into(&packed, &mut [0_u8; 2]);
    assert!(matches!(short, Err(Error::BufferTooSmall { count: 3, capacity: 2, .. })));
    let mut long = [9_u8; 70];
    assert_eq!(decompress_into(&packed, &mut long).unwrap(), 3);
    assert_eq!(long[..], [&[1, 2, 3][..], &[9; 67]].concat());
}

#[test]
fn concatenated_frames_are_their_values_in_turn() {
    let long = walk(chunk_values() + 5);
    let packed = [pack(&[1_u32, 2]), pack::<u32>(&[]), pack(&long), pack(&[3_u32])].concat();
    let values = [&[1, 2], &long[..], &[3]].concat();
    assert!(decompress::<u32>(&packed).unwrap() == values);
    assert!(super::drain(&packed[..], 1000).0 == values);
    assert_eq!(info(&packed).unwrap().count, values.len() as u64);
}

#[test]
fn frames_of_two_types_have_no_type() {
    let packed = [pack(&[1_u8]), pack(&[2_u16])].concat();
    assert_eq!(info(&packed).unwrap().integer_type, None);
    assert!(matches!(decompress::<u8>(&packed), Err(Error::WrongType { .. })));
}

#[test]
fn options_that_contradict_each_other_are_an_error_even_with_no_values() {
    let options = Options::default().with_row_length(0);
    assert!(matches!(intpress::compress::<u8>(&[], &options), Err(Error::Options(_))));
    let encoder = intpress::Encoder::<_, u8>::new(Vec::new(), &options);
    assert!(matches!(encoder.finish(), Err(Error::Options(_))));
}
