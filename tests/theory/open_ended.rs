//! A code with an open end has a word for every value, and costs its sample next to nothing.

use fastrand::Rng;
use intpress::design::{Designer, OpenEnded, PrefixCode};
use intpress::plain::{Coder, Reader, Writer};
use intpress::{Codebook, Options, Penalty, compress, decompress};

use crate::{PENALTIES, parse, weights};

const SAMPLES: [&[u64]; 7] = [
    &[0],
    &[9],
    &[u64::MAX],
    &[0, 1, 2, 3, 4],
    &[2, 3, 7, 8, 10, 500, 1 << 40],
    &[0, 5, u64::MAX - 1],
    &[1, u64::MAX - 1, u64::MAX],
];

/// Checks that the buckets tile the integers, and that values all over come back. Returns those, in order.
pub fn assert_is_open(codebook: &Codebook) -> Vec<u64> {
    let end = codebook.buckets().fold(0, |end, bucket| {
        assert_eq!(u128::from(bucket.first()), end, "{codebook}");
        end + bucket.size()
    });
    assert!(end > u64::MAX.into());
    // Parsing checks that no prefix begins another.
    assert_eq!(&parse::<Codebook>(&codebook.to_string()), codebook);

    let edges = codebook.buckets().map(|bucket| bucket.first()).chain((0..64).map(|bit| 1 << bit));
    let near = |edge: u64| [edge.wrapping_sub(1), edge, edge.wrapping_add(1)];
    let mut values: Vec<u64> = edges.flat_map(near).collect();
    values.sort_unstable();
    values.dedup();
    let (coder, mut writer) = (Coder::from(codebook.clone()), Writer::new());
    values.iter().for_each(|&value| writer.write(&coder, value).unwrap());
    let bytes = writer.finish();
    let mut reader = Reader::new(&bytes);
    assert!(values.iter().all(|&value| reader.read(&coder).unwrap() == value));
    values
}

#[test]
fn every_value_has_a_word_under_every_penalty() {
    let mut random = Rng::with_seed(31);
    for (sample, penalty) in SAMPLES.iter().flat_map(|sample| PENALTIES.map(|name| (sample, name)))
    {
        let counts = weights(&Vec::from_iter(sample.iter().map(|_| random.u32(1..99).into())));
        let designer = Designer::new(parse(penalty));

        let open = OpenEnded::new(sample.iter().rev().copied()).unwrap();
        let code = designer.design(&open.weights(&counts).unwrap()).unwrap();
        let codebook = open.codebook(&code).unwrap();
        let escape = u64::from(code.lengths()[sample.len()]);
        let length = |value| codebook.codeword(value).unwrap().len();
        assert!(assert_is_open(&codebook).into_iter().all(|value| length(value) <= escape + 130));
        let own = sample.iter().rev().map(|&value| codebook.codeword(value).unwrap().to_string());
        assert!(own.eq(code.words().take(sample.len())));

        let open = OpenEnded::alphabetic(sample.iter().copied()).unwrap();
        let code = designer.alphabetic().design(&open.weights(&counts).unwrap()).unwrap();
        let codebook = open.codebook(&code).unwrap();
        assert!(assert_is_open(&codebook).iter().is_sorted_by_key(|&n| codebook.codeword(n)));
    }
}

#[test]
fn the_escape_costs_the_rarest_value_one_bit_and_keeps_to_a_limit() {
    let counts = weights(&[40.0, 25.0, 20.0, 9.0, 4.0, 2.0]);
    let (open, designer) = (OpenEnded::new(0..6).unwrap(), Designer::new(Penalty::LINEAR));
    let with_escape = open.weights(&counts).unwrap();
    assert_eq!(designer.design(&counts).unwrap().lengths(), [1, 2, 3, 4, 5, 5]);
    assert_eq!(designer.design(&with_escape).unwrap().lengths(), [1, 2, 3, 4, 5, 6, 6]);
    let limited = designer.with_max_length(3).design(&with_escape).unwrap();
    assert_eq!(limited.lengths(), [2, 3, 3, 3, 3, 3, 3]);
    let codebook = open.codebook(&limited).unwrap();
    assert_eq!(
        [6, 7, 9].map(|n| codebook.codeword(n).unwrap().to_string()),
        ["1110", "111100", "11111000"]
    );
}

#[test]
fn compress_takes_an_open_code() {
    for count in [5, 300] {
        let open = OpenEnded::new((0..count).map(|n| 3 * n + 1)).unwrap();
        let counts = open.weights(&weights(&vec![1.0; count as usize])).unwrap();
        let codebook =
            open.codebook(&Designer::new(Penalty::LINEAR).design(&counts).unwrap()).unwrap();
        let values = assert_is_open(&codebook);
        let packed = compress(&values, &Options::default().with_code(codebook.into())).unwrap();
        assert_eq!(decompress::<u64>(&packed).unwrap(), values);
    }
}

#[test]
fn what_does_not_match_is_refused() {
    assert!(OpenEnded::new([4, 1, 4]).is_err() && OpenEnded::new([u64::MAX; 2]).is_err());
    assert!(OpenEnded::alphabetic([4, 1]).is_err());
    let open = OpenEnded::new([4, 1]).unwrap();
    assert!(open.weights(&weights(&[1.0; 3])).is_err());
    assert!(open.codebook(&PrefixCode::canonical(vec![1, 1], 2).unwrap()).is_err());
    assert!(open.codebook(&PrefixCode::canonical(vec![1, 1, 1], 3).unwrap()).is_err());
}
