//! Models come near the entropy of sources whose entropy is known.

use intpress::{Model, Options};

use crate::{bits, draw, round_trip, train, walk};

/// Trains on the first half, and checks the bits that a value of the second takes.
#[track_caller]
fn assert_at_most<T: intpress::Number>(values: &[T], most: f64) {
    let (samples, rest) = values.split_at(values.len() / 2);
    let found = bits(&train(samples), rest);
    assert!(found <= most, "{found} bits");
}

#[test]
fn differences_divisors_and_channels_are_found() {
    let steps = walk(40_960);
    assert_at_most(&steps, 4.5);
    let times = steps.iter().zip(0..).map(|(&own, at)| 7 + 1000 * (9 * at + i64::from(own)));
    assert_at_most(&Vec::from_iter(times), 4.6);
    assert_at_most(
        &draw(40_960, |at, _| steps[at / 5 + 8000 * (at % 5)] + 9999 * at as i32 % 5),
        5.4,
    );
    assert_at_most(&draw(40_960, |at, _| (at * at) as u64), 1.2);
}

#[test]
fn a_rare_value_that_is_no_multiple_costs_only_its_own_bits() {
    assert_at_most(
        &draw(40_960, |at, rng| 3600 * rng.u32(..1024) + u32::from(at % 999 == 0)),
        10.4,
    );
}

#[test]
fn labels_and_sparse_values_take_few_bits() {
    assert_at_most(&draw(40_960, |_, rng| rng.u64(..128).wrapping_mul(0x9e37_79b9_7f4a_7c15)), 7.3);
    // The entropy is 0.16 bits.
    assert_at_most(
        &draw(40_960, |_, rng| if rng.u8(..50) == 0 { rng.i32(1..3) } else { -9 }),
        0.26,
    );
    assert_at_most(&[123_456_789_u64; 4096], 1.0 / 16.0);
}

#[test]
fn values_far_from_the_samples_cost_little_more_than_their_spread() {
    let model = train(&draw(10_000, |_, rng| rng.u64(..4)));
    assert!(bits(&model, &draw(1280, |_, rng| (1 << 50) + rng.u64(..4096))) < 12.8);
    let mut block = draw(128, |_, rng| rng.u64(..4));
    let usual = round_trip(&model, &block).len();
    block[77] = u64::MAX / 3;
    assert!(round_trip(&model, &block).len() <= usual + 16);
}

#[test]
fn sorted_lists_of_uneven_lengths_come_near_their_entropy() {
    const UNIVERSE: u32 = 1 << 22;

    let lists = draw(3000, |at, rng| {
        let mut list = Vec::from_iter((0..1 + 30_000 / (at + 1)).map(|_| rng.u32(..UNIVERSE)));
        list.truncate(if at % 3 == 2 { 1 + at % 4 } else { usize::MAX });
        list.sort_unstable();
        list
    });
    let model = Model::train(lists.iter().step_by(2).map(Vec::as_slice), &Options::default());
    let model = model.unwrap();
    for lens in [1..10, 10..100, 100..1000, 1000..usize::MAX] {
        let (mut found, mut entropy) = (0.0, 0.0);
        for list in lists.iter().skip(1).step_by(2).filter(|list| lens.contains(&list.len())) {
            found += 8.0 * round_trip(&model, list).len() as f64;
            entropy +=
                (1..=list.len()).map(|at| (f64::from(UNIVERSE) / at as f64).log2()).sum::<f64>();
        }
        let most = if lens.start == 1 { 1.2 } else { 1.05 };
        assert!(found < most * entropy, "{lens:?}: {}", found / entropy);
    }
}
