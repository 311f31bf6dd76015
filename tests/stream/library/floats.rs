//! Floats go through every way to compress and to decompress.

use std::io::Cursor;

use bytemuck::cast_slice;
use intpress::files::Array;
use intpress::{Decoder, Encoder, Error, Level, Limit, Number, NumberType, Options, SeekReader};

use crate::walk;

fn check<T: Number + bytemuck::Pod>(values: &[T], options: &Options) -> usize {
    let same = |back: &[T], values: &[T]| cast_slice::<T, u8>(back) == cast_slice::<T, u8>(values);
    let packed = intpress::compress(values, options).unwrap();
    assert!(packed.len() <= intpress::compress_bound::<T>(values.len(), options));
    assert!(same(&intpress::decompress(&packed).unwrap(), values));
    assert!(same(&Decoder::new(&packed[..]).read_to_end(Limit::NONE).unwrap(), values));
    let mut reader = SeekReader::new(Cursor::new(&packed)).unwrap();
    assert!(same(&reader.read_range(1000..3000).unwrap(), &values[1000..3000]));

    let mut encoder = Encoder::new(Vec::new(), options);
    values.chunks(999).for_each(|batch| encoder.write(batch).unwrap());
    assert!(encoder.finish().unwrap() == packed);
    let info = intpress::info(&packed).unwrap();
    assert_eq!((info.number_type, info.integer_type), (Some(T::NUMBER_TYPE), None));
    packed.len()
}

#[test]
fn every_bit_comes_back_and_best_is_never_larger() {
    let mut doubles = Vec::from_iter(walk(6000).into_iter().map(|count| f64::from(count) / 1e3));
    let payload = f64::from_bits(0xfff4_0000_dead_beef);
    doubles[1500..1505].copy_from_slice(&[payload, -0.0, 5e-324, f64::NEG_INFINITY, f64::MAX]);
    let singles = Vec::from_iter(doubles.iter().map(|&value| value as f32));
    for options in
        [Options::default(), Options::default().with_shape(&[4, 500, 3]).with_chunk_len(2000)]
    {
        let sizes = [Level::Fastest, Level::Fast, Level::Default, Level::Best].map(|level| {
            let options = options.clone().with_level(level);
            [check(&doubles, &options), check(&singles, &options)]
        });
        assert!(sizes[3][0] <= sizes[2][0] && sizes[3][1] <= sizes[2][1], "{sizes:?}");
    }
}

#[test]
fn floats_and_integers_are_not_taken_for_each_other() {
    let floats = intpress::compress(&[1.5_f32], &Options::default()).unwrap();
    let error = intpress::decompress::<i32>(&floats).unwrap_err();
    assert!(matches!(error, Error::WrongNumberType { stored: NumberType::F32, .. }));
    assert_eq!(error.to_string(), "the values are f32, not i32");
    assert!(intpress::decompress::<f64>(&floats).is_err());
    let integers = intpress::compress(&[1_i32], &Options::default()).unwrap();
    assert!(intpress::decompress::<f32>(&integers).is_err());
}

#[test]
fn version_1_refuses_floats_even_if_there_are_none() {
    let options = Options::default().with_format_version(1);
    assert!(matches!(intpress::compress::<f64>(&[], &options), Err(Error::Options(_))));
    assert!(matches!(
        Encoder::<_, f32>::new(Vec::new(), &options).finish(),
        Err(Error::Options(_))
    ));
}

#[test]
fn truth_values_and_times_decode_as_integers() {
    let pack = |name: &str, memory: &[u8]| {
        let array = Array::new(name.parse().unwrap(), &[2]);
        assert_eq!(array.element.to_string(), name);
        array.compress(memory, &Options::default()).unwrap()
    };
    assert_eq!(intpress::decompress::<u8>(&pack("bool", &[1, 0])).unwrap(), [1, 0]);
    let times = pack("datetime64[250ms]", cast_slice(&[-4_i64, 9]));
    assert_eq!(intpress::decompress::<i64>(&times).unwrap(), [-4, 9]);
    assert!(intpress::decompress::<u64>(&times).is_err());
    for name in ["datetime64[]", "datetime64[0s]", "datetime64[2147483648s]", "f32[s]", "f8"] {
        assert!(name.parse::<NumberType>().is_err(), "{name}");
    }
}
