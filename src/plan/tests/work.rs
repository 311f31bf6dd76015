//! The planner's work is bounded, and plans are values that can be printed, compared and used again.

use fastrand::Rng;

use crate::plan::work::Work;
use crate::plan::{Lineage, Plan, written};
use crate::{IntegerType, Level, Options, chunk};

const LEN: usize = chunk::VALUES;

/// A chunk of each kind that takes other steps, and the length of its rows.
fn chunks(seed: u64) -> Vec<(&'static str, Vec<i32>, usize)> {
    let mut rng = Rng::with_seed(seed);
    let mut of = |name, row, value: fn(&mut Rng, f64, &mut i32) -> i32| {
        let mut state = 0;
        (name, (0..LEN).map(|at| value(&mut rng, at as f64, &mut state)).collect(), row)
    };
    vec![
        of("noise", 1, |rng, _, _| rng.i32(0..1000)),
        of("walk", 1, |rng, _, level| {
            *level += rng.i32(-50..50);
            *level
        }),
        of("bursts", 1, |rng, at, _| rng.i32(-256..256) >> (at as usize / 700 % 3 * 3)),
        of("tones", 1, |rng, at, _| {
            (9000.0 * (at * (0.9 + at * 1e-7)).sin()) as i32 + rng.i32(0..16)
        }),
        of("image", 512, |rng, at, _| {
            let texture = |key: f64| Rng::with_seed(key as u64).i32(0..2000);
            let slant = at % 512.0 + at / 512.0;
            (3 * texture(slant) + texture(slant + 1.0)) / 4 + rng.i32(0..4)
        }),
        of("phrases", 1, |rng, at, word| {
            *word = if at % 12.0 == 0.0 { 12 * rng.i32(0..3000) } else { *word + 1 };
            Rng::with_seed(*word as u64).i32(0..4096)
        }),
    ]
}

/// The size of a chunk and its plan, and the values that were sampled, written, searched and parsed, as
/// multiples of its length.
fn coded(values: &[i32], options: &Options, earlier: &[Plan]) -> (usize, Vec<Plan>, [f32; 4]) {
    let kinds = [Work::Sampled, Work::Written, Work::Searched, Work::Parsed];
    let earlier = || earlier;
    let lineage = Lineage::new(&earlier);
    _ = kinds.map(Work::take);
    let out = written(bytemuck::cast_slice(values), IntegerType::I32, options, Some(&lineage));
    let body = out.unwrap().bytes().to_vec();
    let work = kinds.map(|kind| kind.take() as f32 / values.len() as f32);
    let mut back = vec![0; values.len()];
    chunk::decode(&body, &mut back).unwrap();
    assert!(back == values);
    (body.len(), lineage.into_plans(), work)
}

#[test]
fn each_level_reads_and_writes_a_bounded_number_of_values() {
    for (name, values, row) in chunks(1) {
        for (level, most) in [
            (Level::Fastest, [0.05, 3.1, 0.0, 0.0]),
            (Level::Fast, [0.05, 3.1, 0.0, 0.0]),
            (Level::Default, [2.0, 5.1, 1.0, 0.0]),
            (Level::Best, [24.0, 24.0, 4.0, 2.0]),
        ] {
            let options = Options::default().with_level(level).with_shape(&[LEN / row, row]);
            let work = coded(&values, &options, &[]).2;

            assert!(
                work[1] >= 1.0 && (0..4).all(|kind| work[kind] <= most[kind]),
                "{name} at {level}: {work:?}"
            );
        }
    }
}

#[test]
fn like_data_follows_the_plan_with_less_work_and_other_data_does_not() {
    let (first, mut sampled) = (chunks(1), [0.0; 2]);
    let options = |row: usize| Options::default().with_shape(&[LEN / row, row]);
    let plans = Vec::from_iter(first.iter().map(|own| coded(&own.1, &options(own.2), &[]).1));
    for (index, (name, values, row)) in chunks(2).iter().enumerate() {
        let (alone, _, searching) = coded(values, &options(*row), &[]);
        for (earlier, plan) in plans.iter().enumerate() {
            let (size, own, following) = coded(values, &options(*row), plan);
            assert!(
                100 * size < 101 * alone,
                "{name} after {}: {size} for {alone}, {}",
                plan[0],
                own[0]
            );
            if earlier == index {
                sampled = [sampled[0] + searching[0], sampled[1] + following[0]];
            }
        }
    }
    assert!(sampled[1] < sampled[0] / 2.0, "{sampled:?}");
}

#[test]
fn order_is_found_in_values_that_had_none() {
    for (name, values, row) in chunks(1).into_iter().filter(|own| own.0 != "bursts") {
        let (options, mut shuffled) =
            (Options::default().with_shape(&[LEN / row, row]), values.clone());
        Rng::with_seed(1).shuffle(&mut shuffled);
        let size = |earlier: &[Plan]| coded(&values, &options, earlier).0;
        assert!(100 * size(&coded(&shuffled, &options, &[]).1) < 101 * size(&[]), "{name}");
    }
}

#[test]
fn other_data_whose_differences_take_as_many_bits_gets_a_plan_of_its_own() {
    let mut rng = Rng::with_seed(1);
    let (all, options) = (chunks(1), Options::default());
    let two_channels =
        Vec::from_iter((0..LEN as i32).map(|at| at / 512 + at % 2 * 50 + rng.i32(0..24)));
    let size = |earlier: &[Plan]| coded(&two_channels, &options, earlier).0;
    assert_eq!(size(&coded(&all[1].1, &options, &[]).1), size(&[]));
}

#[test]
fn a_plan_can_be_printed_and_compared() {
    let plan = |values: &[i32]| coded(values, &Options::default(), &[]).1.remove(0);
    let (ramp, walk) = (Vec::from_iter(0..5000), &chunks(1)[1].1);
    assert_eq!(plan(&ramp).to_string(), "delta(constant, constant)");
    assert_eq!(plan(walk).to_string(), "delta(constant, designed)");
    assert!(plan(walk) == plan(walk) && plan(walk) != plan(&ramp));
}
