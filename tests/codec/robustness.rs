//! The planner has no cliffs: levels nest, and a stray value costs its own bits.

use fastrand::Rng;
use intpress::internal::transforms;
use intpress::{Level, Options};

use crate::sources::{KINDS, Source, source, with_strays};
use crate::{LEVELS, forced, packed};

/// Two sources of each kind, a short one and a long one, each with a generator for more.
fn sources(seed: u64) -> impl Iterator<Item = (Source, Rng)> {
    let cases = KINDS.into_iter().flat_map(|kind| [(kind, 2000..8000), (kind, 10_000..40_000)]);
    cases.zip(100 * seed..).map(|((kind, lens), seed)| {
        let mut rng = Rng::with_seed(seed);
        let len = rng.usize(lens);
        (source(kind, &mut rng, len), rng)
    })
}

fn size(values: &[i64], shape: &[usize], level: Level) -> usize {
    packed(values, &Options::default().with_level(level).with_shape(shape)).len()
}

#[test]
fn a_higher_level_is_not_larger() {
    for (Source { kind, values, shape }, _) in sources(1) {
        let [fast, default, best] =
            [Level::Fast, Level::Default, Level::Best].map(|level| size(&values, &shape, level));
        assert!(
            best <= default && 100 * default <= 101 * fast,
            "{kind} {shape:?}: {fast}, {default}, {best}"
        );
    }
}

fn check_strays(level: Level, seed: u64) {
    for (Source { kind, values, shape }, mut rng) in sources(seed) {
        let clean = size(&values, &shape, level);
        for count in [1, values.len() / 100] {
            let changed = size(&with_strays(&values, &mut rng, count), &shape, level);
            assert!(
                changed <= clean + clean / 10 + 8 * count,
                "{kind} {shape:?}: {clean} became {changed} with {count}"
            );
        }
    }
}

#[test]
fn strays_add_a_tenth_at_most_and_eight_bytes_each_at_default() {
    check_strays(Level::Default, 2);
}

#[test]
fn strays_add_a_tenth_at_most_and_eight_bytes_each_at_best() {
    check_strays(Level::Best, 3);
}

#[test]
fn a_cycle_with_strays_is_still_a_cycle_at_every_level() {
    let mut rng = Rng::with_seed(4);
    let period: Vec<i64> = (0..777).map(|_| rng.i64(0..2000)).collect();
    let values: Vec<i64> = period.into_iter().cycle().take(60_000).collect();
    for level in LEVELS {
        let clean = size(&values, &[60_000], level);
        for count in [1, 10, 600] {
            let changed = size(&with_strays(&values, &mut rng, count), &[60_000], level);
            assert!(
                clean < 1100 && changed <= clean + 16 + 5 * count,
                "{level:?}: {changed} with {count}"
            );
        }
    }
}

#[test]
fn labels_take_little_more_than_their_borders() {
    let mut rng = Rng::with_seed(5);
    let cells: Vec<([i64; 3], i64)> =
        (0..30).map(|_| ([0; 3].map(|_| rng.i64(0..40)), rng.i64(1..1 << 40))).collect();
    let label = |at: i64| {
        let point = [at / 1024, at / 32 % 32, at % 32];
        let distance =
            |centre: &[i64; 3]| (0..3).map(|axis| (centre[axis] - point[axis]).pow(2)).sum::<i64>();
        cells.iter().min_by_key(|(centre, _)| distance(centre)).unwrap().1
    };
    let values: Vec<i64> = (0..32 * 32 * 32).map(label).collect();
    // xz -9 takes about 3,500 bytes for such a volume.
    assert!(size(&values, &[32, 32, 32], Level::Default) < 3000);
}

#[test]
fn values_that_samples_miss_come_back_from_every_transform_at_every_level() {
    let mut rng = Rng::with_seed(5);
    let mut values: Vec<u16> = (0..10_000).map(|_| rng.u16(..16)).collect();
    (values[703], values[5051]) = (999, 60_000);
    let specs = transforms()
        .filter(|info| info.name != "constant")
        .map(|info| format!("{}{}", info.name, if info.parameter.is_some() { ":4" } else { "" }));
    for spec in specs.chain(["auto".into()]) {
        for level in [Level::Fastest].into_iter().chain(LEVELS) {
            packed(&values, &forced("auto", &spec).with_level(level).with_shape(&[100, 100]));
        }
    }
}

#[test]
fn any_number_of_channels_share_their_source() {
    for channels in [2, 3, 5, 7, 16, 37, 64] {
        let mut rng = Rng::with_seed(channels as u64);
        let gains: Vec<f64> = (0..channels).map(|_| 0.5 + rng.f64() / 2.0).collect();
        let (rows, mut values) = (2500, Vec::new());
        for _ in 0..rows {
            let source = f64::from(rng.i16(-512..512));
            values.extend(gains.iter().map(|gain| (source * gain) as i64 + rng.i64(0..8)));
        }
        // The source has 10 bits, and each channel's own noise 3, beside some of the others'.
        let bits = 8 * size(&values, &[rows, channels], Level::Default);
        assert!(
            bits < rows * (11 + 39 * channels / 10),
            "{channels} channels: {} bits a row",
            bits / rows
        );
    }
}

#[test]
fn a_wide_row_is_found_unaided() {
    let mut rng = Rng::with_seed(6);
    for row in [385, 4096] {
        let mut levels: Vec<i64> = (0..row).map(|_| rng.i64(-300..300)).collect();
        let mut step = |at: usize| {
            levels[at % row] += rng.i64(-4..4);
            levels[at % row]
        };
        let values: Vec<i64> = (0..40 * 4096).map(&mut step).collect();
        assert!(size(&values, &[values.len()], Level::Default) < values.len() * 34 / 80, "{row}");
    }
}
