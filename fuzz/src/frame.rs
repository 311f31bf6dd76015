//! The frame decoder, on any bytes: every way to read them ends, and the ways agree.

use std::io::Cursor;

use intpress::files::{self, Input, InputOptions, OutputOptions};
use intpress::{Decoder, Encoder, Integer, IntegerType, Limit, Options, SeekReader};

/// A few bytes may stand for very many, and those would only slow the search.
const LIMIT: usize = 1 << 16;

pub fn check(data: &[u8]) {
    let summary = files::inspect(&mut Input::from_bytes(data));
    if crate::unpack(data, &OutputOptions::default(), LIMIT).is_ok() {
        assert_eq!(summary.unwrap().values, intpress::info(data).unwrap().count);
    }
    match intpress::info(data).ok().and_then(|info| info.integer_type) {
        Some(IntegerType::U8) => compare::<u8>(data),
        Some(IntegerType::U16) => compare::<u16>(data),
        Some(IntegerType::U64) => compare::<u64>(data),
        Some(IntegerType::I8) => compare::<i8>(data),
        Some(IntegerType::I16) => compare::<i16>(data),
        Some(IntegerType::I32) => compare::<i32>(data),
        Some(IntegerType::I64) => compare::<i64>(data),
        _ => compare::<u32>(data),
    }
}

fn compare<T: Integer>(data: &[u8]) {
    let limit = Limit::bytes(LIMIT as u64);
    let at_once = intpress::decompress_with_limit::<T>(data, limit).ok();
    assert_eq!(Decoder::<_, T>::new(data).read_to_end(limit).ok(), at_once);

    // The seeking reader also gives what is good in damaged data.
    let range = 0..at_once.as_ref().map_or(1, Vec::len) as u64;
    let sought = SeekReader::<_, T>::new(Cursor::new(data)).and_then(|mut it| it.read_range(range));
    if let Some(values) = at_once {
        assert_eq!(sought.unwrap(), values);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut encoder = Encoder::new(Vec::new(), &Options::default());
    for values in [[1_u32, 2, 3], [50, 8, 13], [7, 7, 7]] {
        encoder.write(&values).and_then(|()| encoder.flush()).unwrap();
    }
    let indexed = encoder.finish().unwrap();
    let files = [crate::npy::seeds().remove(0), b"a,b\n1,2\n".to_vec(), Vec::new()];
    let pack =
        |file: Vec<u8>| crate::pack(Input::from_bytes(&file), &InputOptions::default()).unwrap();
    files.into_iter().map(pack).chain([indexed.repeat(2), indexed]).collect()
}
