//! A designed code compresses at the cost that it was designed for, and loses no value that it lacks.

use fastrand::Rng;
use intpress::design::{Designer, Distribution, golin};
use intpress::{Codebook, Options, Penalty, compress, decompress};

use crate::{PENALTIES, parse, weights};

/// The compressed size in bits, once the values have come back.
fn packed_bits(values: &[u64], options: &Options) -> f64 {
    let packed = compress(values, options).unwrap();
    assert!(decompress::<u64>(&packed).unwrap() == values);
    8.0 * packed.len() as f64
}

fn with(codebook: &Codebook) -> Options {
    Options::default().with_code(codebook.clone().into())
}

/// A Huffman code for `count` values with gaps around them.
fn sparse(count: u64) -> (Codebook, Vec<u64>) {
    let values: Vec<u64> = (0..count).map(|n| 5 + 3 * n * n).collect();
    let falling = weights(&(1..=count).map(|n| 1.0 / n as f64).collect::<Vec<_>>());
    let code = Designer::new(Penalty::LINEAR).design(&falling).unwrap();
    (code.codebook_for(values.clone()).unwrap(), values)
}

#[test]
fn a_saved_code_costs_what_its_words_do() {
    let mut random = Rng::with_seed(11);
    let designs = [
        Distribution::poisson(3.0).unwrap().design(Penalty::LINEAR).unwrap(),
        golin::design(parse("zeta:2.5"), golin::Rule::First, Penalty::LINEAR),
    ];
    let dense = designs.map(|design| (design.codebook, (0..40).collect()));
    for (codebook, alphabet) in [sparse(9), sparse(256), sparse(300)].into_iter().chain(dense) {
        let values: Vec<u64> =
            (0..100_000).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
        let words: f64 =
            values.iter().map(|&value| codebook.codeword(value).unwrap().len() as f64).sum();
        let ratio = packed_bits(&values, &with(&codebook)) / words;
        assert!((0.97..1.02).contains(&ratio), "{ratio} of {codebook}");
    }
}

#[test]
fn values_without_a_word_come_back_too() {
    let mut random = Rng::with_seed(12);
    for count in [1, 2, 100, 255, 256, 257, 3000] {
        let (codebook, known) = sparse(count);
        let strays: Vec<u64> = (0..3000).map(|_| random.u64(..200_000)).collect();
        for extra in [&[][..], &[0], &[6, 7], &[u64::MAX], &strays] {
            packed_bits(&[&known, extra].concat(), &with(&codebook));
            packed_bits(extra, &with(&codebook));
        }
    }
}

#[test]
fn every_penalty_compresses_with_every_choice_of_code() {
    let mut random = Rng::with_seed(13);
    let values: Vec<u64> = (0..5000).map(|_| random.u64(..1 << 20) >> random.u32(..21)).collect();
    for penalty in PENALTIES.into_iter().chain(["exp:1e300", "exp:1e-300", "max-avg:1"]) {
        for code in ["auto", "named", "designed", "golomb"] {
            packed_bits(
                &values,
                &Options::default().with_code(parse(code)).with_penalty(parse(penalty)),
            );
        }
    }
}
