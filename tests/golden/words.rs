//! The codewords that values get in a file, by the reference decoder's count of the bits that it reads.

use std::collections::BTreeMap;

use fastrand::Rng;
use intpress::design::{Designer, Weights};
use intpress::files::Input;
use intpress::internal::inspect_words;
use intpress::{Options, Penalty};

use crate::reference;

const PENALTIES: [&str; 5] = ["exp:0.7", "exp:1.3", "exp:2", "exp:8", "max-avg:0.5"];
const COUNT: usize = 60_000;

fn sample<T: npyz::Deserialize + Into<i64>>(name: &str) -> Vec<i64> {
    let file = std::fs::read(format!("{}/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let values: Vec<T> = npyz::NpyFile::new(&file[..]).unwrap().into_vec().unwrap();
    values.into_iter().map(Into::into).collect()
}

/// A sample, several times over. It is shuffled, so that no transform gains from its order.
fn lengthened(sample: &[i64]) -> Vec<i64> {
    let mut values = sample.repeat(COUNT / sample.len());
    Rng::with_seed(1).shuffle(&mut values);
    values
}

/// Values drawn by inverting a distribution's tail at uniform points of (0, 1].
fn drawn(inverse_tail: impl Fn(f64) -> f64) -> Vec<i64> {
    let mut rng = Rng::with_seed(1);
    (0..COUNT).map(|_| inverse_tail(1.0 - rng.f64()) as i64).collect()
}

/// The distinct values in rising order, and how often each occurs.
fn tally<T: Ord + Copy>(values: &[T]) -> (Vec<T>, Weights) {
    let mut counts = BTreeMap::new();
    values.iter().for_each(|&value| *counts.entry(value).or_insert(0.0) += 1.0);
    (counts.keys().copied().collect(), Weights::new(counts.into_values()).unwrap())
}

/// The penalty of `count` values, from its definition. Those past the `lengths` have no word.
fn by_definition(spec: &str, lengths: &[u32], count: usize) -> f64 {
    let mean = |cost: &dyn Fn(f64) -> f64| {
        let each = (0..count).map(|i| cost(lengths.get(i).copied().unwrap_or(0).into()));
        each.sum::<f64>() / count as f64
    };
    let longest = f64::from(*lengths.iter().max().unwrap());
    match spec.split_once(':').map(|(name, number)| (name, number.parse::<f64>().unwrap())) {
        Some(("exp", a)) => mean(&|length| a.powf(length)).log(a),
        Some(("max-avg", alpha)) => alpha * longest + (1.0 - alpha) * mean(&|length| length),
        _ => panic!("{spec} has no definition here"),
    }
}

/// The penalty that a file reaches, on which `inspect` and the reference decoder have to agree.
#[track_caller]
fn reached(values: &[i64], spec: &str, transform: &str) -> f64 {
    let penalty: Penalty = spec.parse().unwrap();
    let options =
        Options::default().with_penalty(penalty).with_transform(transform.parse().unwrap());
    let packed = intpress::compress(values, &options).unwrap();
    let summary = inspect_words(&mut Input::from_bytes(&packed), Some(penalty)).unwrap();
    let words = summary.words().unwrap();
    let lengths = reference::decode(&packed).seen.word_lengths;
    let counted = by_definition(spec, &lengths, values.len());
    let shown = words.penalty();
    assert!((shown - counted).abs() < 1e-6, "{spec}, {transform}: {shown}, not {counted}");
    assert_eq!(Some(&words.longest()), lengths.iter().max(), "{spec}, {transform}");
    counted
}

#[track_caller]
fn assert_near_optimal(values: &[i64]) {
    let (_, weights) = tally(values);
    let misses = PENALTIES.into_iter().filter_map(|spec| {
        let penalty = spec.parse().unwrap();
        let code = Designer::new(penalty).design(&weights).unwrap();
        let (optimum, reached) =
            (code.penalty(&weights, penalty).unwrap(), reached(values, spec, "auto"));
        (reached > 1.02 * optimum).then(|| format!("{spec}: {reached:.4} for {optimum:.4}"))
    });
    assert_eq!(Vec::from_iter(misses), [""; 0]);
}

#[test]
fn the_penalty_of_geometric_values_is_near_the_optimum() {
    for theta in [0.5, 0.9, 0.99] {
        assert_near_optimal(&drawn(|tail| tail.log(theta)));
    }
}

#[test]
fn the_penalty_of_gauss_kuzmin_values_is_near_the_optimum() {
    assert_near_optimal(&drawn(|tail| (tail.exp2() - 1.0).recip()));
}

#[test]
fn the_penalty_of_real_counts_is_near_the_optimum() {
    for sample in [sample::<i32>("delays.npy"), sample::<u32>("pi.npy")] {
        assert_near_optimal(&lengthened(&sample));
        assert_near_optimal(&sample);
    }
}

#[test]
fn inspect_counts_the_words_behind_a_transform() {
    let delays = sample::<i32>("delays.npy");
    for transform in
        ["none", "offset", "dictionary", "ranks", "classes", "channels:3", "predict", "delta"]
    {
        assert!(reached(&delays, "exp:2", transform) > 1.0);
    }
}

/// `numbers` are the values as a code sees them.
fn assert_saved_code_is_obeyed<T: intpress::Integer>(values: &[T], numbers: &[u64]) {
    let (distinct, weights) = tally(numbers);
    for spec in ["linear", "exp:2"] {
        let code = Designer::new(spec.parse().unwrap()).design(&weights).unwrap();
        let codebook = code.codebook_for(distinct.iter().copied()).unwrap();
        assert!(codebook.bucket_count() > 256, "{} buckets", codebook.bucket_count());
        let length = |&number: &u64| codebook.codeword(number).unwrap().len() as u32;
        let expected: Vec<u32> = numbers.iter().map(length).collect();

        let packed = intpress::compress(values, &Options::default().with_code(codebook.into()));
        let decoded = reference::decode(&packed.unwrap());
        assert!(decoded.values.into_iter().eq(values.iter().map(|&value| value.into())));
        assert!(decoded.seen.word_lengths == expected, "{spec}");
    }
}

#[test]
fn a_saved_code_of_many_buckets_gives_each_value_its_length() {
    let terms = Vec::from_iter(sample::<u32>("pi.npy").into_iter().map(i64::cast_unsigned));
    assert_saved_code_is_obeyed(&terms, &terms);
    let delays = sample::<i32>("delays.npy");
    let zigzag = |&delay: &i64| (delay << 1 ^ delay >> 63).cast_unsigned();
    assert_saved_code_is_obeyed(&delays, &Vec::from_iter(delays.iter().map(zigzag)));
}
