//! Each kind of structure is found unaided, and comes close to its entropy.

use fastrand::Rng;
use intpress::{Level, Options};

use crate::{LEVELS, choices, packed};

const COUNT: usize = 60_000;

/// Checks the bits a value, and that the transform names `stage`, at `level` and above.
#[track_caller]
fn check(level: Level, stage: &str, most_bits: f64, mut value: impl FnMut(&mut Rng, i64) -> i64) {
    let mut random = Rng::with_seed(3);
    let values: Vec<i64> = (0..COUNT as i64).map(|at| value(&mut random, at)).collect();
    for level in LEVELS.into_iter().filter(|&other| other >= level) {
        let packed = packed(&values, &Options::default().with_level(level));
        let (bits, (transform, _)) = (8.0 * packed.len() as f64 / COUNT as f64, choices(&packed));
        assert!(
            bits <= most_bits && transform.contains(stage),
            "{level:?}: {bits} with {transform}"
        );
    }
}

#[test]
fn regular_sequences_take_next_to_nothing() {
    for level in LEVELS {
        let options = Options::default().with_level(level);
        assert!(packed(&vec![i64::MIN + 12345; 1_000_000], &options).len() < 400);
        assert!(packed(&Vec::from_iter(0..1_000_000_u32), &options).len() < 400);
    }
}

#[test]
fn noise_hardly_grows() {
    let mut random = Rng::with_seed(1);
    for (level, count) in
        LEVELS.into_iter().flat_map(|level| [1, 100, 300_000].map(|count| (level, count)))
    {
        let values: Vec<u64> = (0..count).map(|_| random.u64(..)).collect();
        assert!(packed(&values, &Options::default().with_level(level)).len() <= 8 * count + 64);
    }
}

#[test]
fn timestamps_in_whole_seconds() {
    let mut now = 1_700_000_000;
    check(Level::Fast, "divisor+delta", 4.02, |random, _| {
        now += random.i64(0..16);
        now * 1_000_000_000
    });
}

#[test]
fn timestamps_that_are_mostly_whole_seconds() {
    let mut now = 0;
    check(Level::Default, "divisor", 7.0, |random, _| {
        now += random.i64(0..64);
        now * 1000 + if random.u8(..32) == 0 { random.i64(0..1000) } else { 0 }
    });
}

#[test]
fn sorted_lists_end_to_end() {
    let mut id = 0;
    check(Level::Fast, "delta", 5.15, |random, at| {
        id = if at % 1000 == 0 { 0 } else { id + random.i64(1..=32) };
        id
    });
}

#[test]
fn sparse_counts() {
    check(
        Level::Fast,
        "runs",
        0.2,
        |random, _| if random.u8(..50) == 0 { random.i64(1..=4) } else { 0 },
    );
}

#[test]
fn interleaved_channels() {
    let mut levels = [0, 50_000, -9000];
    check(Level::Fast, "delta:3", 3.1, |random, at| {
        levels[at as usize % 3] += random.i64(-4..4);
        levels[at as usize % 3]
    });
}

#[test]
fn channels_of_different_kinds() {
    check(Level::Default, "channels:2", 4.05, |random, at| {
        if at % 2 == 0 { 977 * at } else { random.i64(0..256) }
    });
}

#[test]
fn a_cycle() {
    check(Level::Fast, "delta:777", 0.2, |_, at| Rng::with_seed(at as u64 % 777).i64(0..1000));
}

#[test]
fn categories_with_large_codes() {
    check(Level::Default, "dictionary", 9.6, |random, _| Rng::with_seed(random.u64(..512)).i64(..));
}

#[test]
fn labels_that_are_numbered_in_no_order() {
    // Zipf's law, with the ranks scattered over a range that passes zero.
    for (labels, entropy) in [(61, 4.815), (101, 5.320), (151, 5.714)] {
        let weight = |rank: i64| 1.0 / (rank + 1) as f64;
        let total: f64 = (0..labels).map(weight).sum();
        check(Level::Default, "", 1.015 * entropy, |random, _| {
            let mut left = random.f64() * total;
            let rank = (0..labels).find(|&rank| {
                left -= weight(rank);
                left < 0.0
            });
            rank.unwrap_or(0) * 37 % labels - 20
        });
    }
}

#[test]
fn every_byte_as_a_label() {
    // Odd bytes are seven times as common as even ones, so the entropy is 7.544.
    let mut random = Rng::with_seed(3);
    let bytes: Vec<u8> =
        (0..4 * COUNT).map(|_| random.u8(..) & !1 | u8::from(random.u8(..8) > 0)).collect();
    let wide: Vec<i64> = bytes.iter().map(|&byte| i64::from(byte) - 100).collect();
    for size in
        [packed(&bytes, &Options::default()).len(), packed(&wide, &Options::default()).len()]
    {
        assert!(8.0 * size as f64 <= 7.62 * bytes.len() as f64, "{size}");
    }
}

#[test]
fn strays_of_every_size() {
    // One value in 16 strays, and takes at most 64 bits and a prefix.
    check(Level::Fast, "", 9.0, |random, _| match random.u8(..16) {
        0 => random.i64(..) >> random.u32(..60),
        _ => random.i64(-8..8),
    });
}

#[test]
fn three_equal_symbols() {
    // One codeword for each would take 1.667 bits, and the entropy is 1.585.
    check(Level::Default, "pairs", 1.63, |random, _| random.i64(0..3));
}

#[test]
fn a_spread_that_drifts() {
    check(Level::Default, "classes", 6.15, |random, at| {
        if at / 2048 % 2 == 0 { random.i64(-2..2) } else { random.i64(-512..512) }
    });
}

#[test]
fn tones_in_noise() {
    // Their pitch drifts, so that no earlier period predicts them.
    let tone = |at: i64, step: f64| (9000.0 * (at as f64 * (step + at as f64 * 3e-8)).sin()) as i64;
    check(Level::Default, "predict", 5.0, |random, at| {
        tone(at, 0.9) + tone(at, 2.1) + random.i64(-4..4)
    });
}

#[test]
fn phrases_that_recur() {
    let mut phrase = Rng::new();
    check(Level::Best, "matches", 3.0, |random, at| {
        if at % 20 == 0 {
            phrase = Rng::with_seed(random.u64(..200));
        }
        phrase.i64(0..4096)
    });
}

#[test]
fn a_row_length_brings_in_the_row_above() {
    let mut random = Rng::with_seed(5);
    let columns: Vec<u16> = (0..5003).map(|_| random.u16(..60_000)).collect();
    let image: Vec<u16> =
        (0..20).flat_map(|_| &columns).map(|column| column + random.u16(..8)).collect();
    let packed = packed(&image, &Options::default().with_row_length(5003));
    assert!(choices(&packed).0.starts_with("delta:5003") && packed.len() < image.len() * 5 / 8);
}
