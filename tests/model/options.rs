//! Each option is obeyed or refused.

use intpress::{Error, Level, Model, Options};

use crate::{bits, draw, round_trip, walk};

fn transform(spec: &str) -> Options {
    Options::default().with_transform(spec.parse().unwrap())
}

fn penalty(spec: &str) -> Options {
    Options::default().with_penalty(spec.parse().unwrap())
}

fn bits_with<T: intpress::Number>(values: &[T], options: &Options) -> f64 {
    bits(&Model::train(values.chunks(128), options).unwrap(), values)
}

#[test]
fn what_a_model_cannot_obey_is_refused_by_name() {
    let default = Options::default;
    let refused = [
        (default().with_code("golomb:14".parse().unwrap()), "golomb:14"),
        (default().with_code("named".parse().unwrap()), "named"),
        (default().with_shape(&[2, 5]), "shape"),
        (default().with_chunk_len(1024), "chunk length"),
        (default().with_format_version(2), "format version"),
        (default().with_verify(true), "verify"),
        (default().with_row_length(129), "row length"),
        (default().with_row_length(0), "row length"),
        (transform("delta").with_row_length(4), "row length"),
        (transform("matches"), "matches"),
        (transform("runs+delta"), "runs+delta"),
        (transform("delta+delta:2"), "delta+delta:2"),
        (transform("delta:65+delta:65"), "delta:65"),
        (transform("delta2+delta2"), "delta+delta+delta+delta"),
        (transform("runs").with_penalty("exp:2".parse().unwrap()), "exp:2"),
    ];
    for (options, name) in refused {
        let error = Model::train([&[1_u8; 10][..]], &options).unwrap_err();
        assert!(matches!(&error, Error::Options(why) if why.contains(name)), "{error}");
    }
}

#[test]
fn a_forced_transform_is_used_even_where_it_loses() {
    let values = Vec::from_iter(walk(6400).into_iter().map(|level| 1001 * level));
    let specs = ["delta+divisor", "delta2+divisor", "delta:4+divisor", "divisor", "none"];
    let sizes = specs.map(|spec| bits_with(&values, &transform(spec)));
    assert!(sizes.is_sorted_by(|a, b| a + 0.2 < *b), "{sizes:?}");
    assert!(bits_with(&values, &transform("delta+divisor+runs")) > sizes[0] + 0.2);

    let model = Model::train(values.chunks(128), &transform("delta+dictionary")).unwrap();
    let shown = format!("{model:?}");
    assert!(shown.contains("order: 1") && shown.contains("7007..=7007"), "{shown}");
}

#[test]
fn a_row_length_is_tried_as_a_lag() {
    let row = draw(50, |_, rng| rng.u16(..));
    let values = draw(12_800, |at, rng| row[at % 50].wrapping_add(rng.u16(..2)));
    let size = |options| round_trip(&Model::train([&values[..]], &options).unwrap(), &values).len();
    assert!(2 * size(Options::default().with_row_length(50)) < size(Options::default()));
}

#[test]
fn a_higher_level_has_more_codes() {
    let values = draw(64_000, |at, rng| (-rng.f64().ln() * f64::from(1 << (at / 128 % 13))) as u32);
    let levels = [Level::Best, Level::Default, Level::Fast, Level::Fastest];
    let sizes = levels.map(|level| bits_with(&values, &Options::default().with_level(level)));
    assert!(sizes.is_sorted_by(|a, b| a < b), "{sizes:?}");
}

#[test]
fn each_penalty_gets_the_lengths_that_suit_it() {
    /// Benford's law, as in docs/penalties.md.
    const COUNTS: [usize; 9] = [301, 176, 125, 97, 79, 67, 58, 51, 46];

    // Digits lie far apart, so that each has a bucket of its own.
    let spread = |digit: usize| (digit * digit * digit * 1000) as u32;
    let digits = (0..9).flat_map(|digit| vec![spread(digit); 10 * COUNTS[digit]]);
    let mut values = Vec::from_iter(digits);
    fastrand::Rng::with_seed(1).shuffle(&mut values);
    let lengths = |spec: &str| {
        let model = Model::train(values.chunks(128), &penalty(spec)).unwrap();
        [0, 1, 2, 3].map(|digit| round_trip(&model, &[spread(digit); 56]).len() / 7)
    };
    assert_eq!(lengths("exp:0.99")[..3], [2, 2, 3]);
    assert_eq!(lengths("exp:0.6"), [1, 2, 3, 4]);
    for spec in ["exp:2", "minimax", "redundancy:1", "max-avg:0.5", "exp-avg:0.5,1"] {
        assert_eq!(lengths(spec)[1..3], [3, 3], "{spec}");
    }
}

#[test]
fn every_penalty_trains_on_values_of_every_size() {
    let values = draw(3000, |_, rng| rng.i64(..) >> rng.u32(..64));
    for spec in ["exp:0.3", "exp:8", "minimax", "redundancy:-0.5", "max-avg:1", "exp-avg:0.5,1"] {
        assert!(bits_with(&values, &penalty(spec)) <= 64.0 + 1.0 / 16.0);
    }
}
