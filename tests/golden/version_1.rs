//! What is written for version 1 of the format, release 1.0's reference decoder reads.

use std::panic::catch_unwind;

use intpress::files::Array;
use intpress::internal::transforms;
use intpress::{Error, Options};

use crate::fresh::{LEVELS, check_series, compress_text, table};
use crate::{Golden, release_1_0, spec};

fn version_1() -> Options {
    Options::default().with_format_version(1)
}

fn by_release_1_0(file: &[u8]) -> Vec<i128> {
    release_1_0::decode(file).values
}

#[test]
fn arrays_at_every_level() {
    for (seed, level) in (0..).zip(LEVELS) {
        let options = version_1().with_level(level);
        check_series(seed, 65, &options, by_release_1_0);
        check_series(seed, 9600, &options, by_release_1_0);
        check_series(seed + 1, 9600, &options.with_shape(&[40, 80, 3]), by_release_1_0);
    }
}

#[test]
fn texts_at_every_level() {
    let (text, values) = table();
    for level in LEVELS {
        let decoded = release_1_0::decode(&compress_text(&text, &version_1().with_level(level)));
        assert!(decoded.original == text.as_bytes() && decoded.values == values, "{level:?}");
    }
}

#[test]
fn an_array_under_a_penalty_in_short_chunks() {
    let image = Vec::from_iter((0..9000_u32).map(|i| (i % 90 * (i / 90) / 40) as u8));
    let options = version_1().with_penalty("exp:2".parse().unwrap()).with_chunk_len(4096);
    let packed = Array::new("u8".parse().unwrap(), &[100, 90]).compress(&image, &options).unwrap();
    assert!(release_1_0::decode(&packed).original.ends_with(&image));
}

#[test]
fn a_transform_is_forced_only_if_version_1_has_it() {
    for transform in transforms() {
        let options = version_1().with_transform(spec(transform).parse().unwrap());
        match (transform.version(), intpress::compress(&[7_u16; 500], &options)) {
            (1, Ok(packed)) => assert_eq!(by_release_1_0(&packed), [7; 500]),
            (2.., Err(Error::Options(why))) => assert!(why.contains("version 1"), "{why}"),
            (_, result) => panic!("{}: {result:?}", transform.name),
        }
    }
}

#[test]
fn release_1_0_misreads_no_file_of_version_2() {
    for golden in Golden::of_version(2) {
        let read = catch_unwind(|| release_1_0::decode(&golden.packed).original);
        assert!(read.is_err(), "{:?} has nothing of version 2", golden.path);
    }
}
