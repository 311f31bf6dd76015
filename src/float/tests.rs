//! Each kind of float costs little more than the integers that it was made from, and every bit
//! comes back on every tier.

use fastrand::Rng;

use super::*;
use crate::kernel::{Lane, Values, on_every_tier};
use crate::{Level, Options};

const LEN: usize = 24_000;

/// The size of the body, once it has been checked.
fn size<L: Lane>(floats: &[L], options: &Options) -> usize {
    let values = Values::new(floats);
    let body = on_every_tier(|| {
        let (mut body, mut back) = (Vec::new(), vec![L::MAX; floats.len()]);
        encode(values, 0, options, None, &mut body).unwrap();
        decode(&body, values.width, bytemuck::cast_slice_mut(&mut back)).unwrap();
        assert!(back == floats);
        body
    });
    assert!(body.len() <= bound(values.width, floats.len(), options));
    let streams = describe(&body, values.width, floats.len(), None).unwrap().streams;
    let parts = streams.iter().filter(|stream| stream.depth == 0);
    assert_eq!(parts.map(|part| part.values).sum::<usize>(), floats.len());
    body.len()
}

fn doubles(values: impl IntoIterator<Item = f64>) -> Vec<u64> {
    values.into_iter().map(f64::to_bits).collect()
}

fn singles(values: impl IntoIterator<Item = f32>) -> Vec<u32> {
    values.into_iter().map(f32::to_bits).collect()
}

/// A random walk that crosses zero.
fn counts(seed: u64) -> Vec<i32> {
    let (mut rng, mut count) = (Rng::with_seed(seed), 0);
    let mut next = || {
        count += rng.i32(-40..=40) - count / 200;
        count
    };
    (0..LEN).map(|_| next()).collect()
}

fn size_of_counts(counts: &[i32], options: &Options) -> usize {
    let mut body = Vec::new();
    crate::plan::encode(counts, options, &mut body).unwrap();
    body.len()
}

/// Requires floats that `make` makes of counts to take at most this many more bits per value.
#[track_caller]
fn assert_costs<L: Lane>(more_bits: f64, make: impl Fn(f64) -> L) {
    for seed in 0..3 {
        let (counts, options) = (counts(seed), Options::default());
        let floats: Vec<L> = counts.iter().map(|&count| make(count.into())).collect();
        let extra = size(&floats, &options) as f64 - size_of_counts(&counts, &options) as f64;
        assert!(8.0 * extra / LEN as f64 <= more_bits, "{extra} more bytes with seed {seed}");
    }
}

/// The fields of a part, and the chunk coder's own spread between types.
const NOTHING: f64 = 0.05;

#[test]
fn decimals_cost_what_their_digits_do() {
    for places in [0, 1, 2, 5, 9, 14] {
        assert_costs(NOTHING, |n| ((n + 1e6) / 10_f64.powi(places)).to_bits());
        assert_costs(NOTHING, |n| ((n / 10_f64.powi(places)) as f32).to_bits());
    }
}

#[test]
fn multiples_of_a_step_cost_what_their_counts_do() {
    assert_costs(NOTHING, |n| (n / 32768.0).to_bits());
    assert_costs(NOTHING, |n| (n / 7247.0).to_bits());
    assert_costs(NOTHING, |n| (n * 4.882_812_345e-8).to_bits());
    assert_costs(NOTHING, |n| (n as f32 / 10520.0).to_bits());
    assert_costs(NOTHING, |n| (n as f32 * 0.004_790_039).to_bits());
}

#[test]
fn any_formula_of_a_count_costs_one_correction_for_each_count() {
    assert_costs(0.6, |n| (n * 0.001_657_234_387_2 + 266.831_209_3).to_bits());
    assert_costs(0.6, |n| (n as f32 * 0.001_657_234 + 266.831_2).to_bits());
    // Near zero, the errors of the larger terms are many units of the last place.
    assert_costs(0.8, |n| (n * 0.013_7 / 3.3 * 5.1 + 273.15 - 272.0).to_bits());
    assert_costs(0.6, |n| (n / 100.0 + 273.15).to_bits());
}

#[test]
fn widened_floats_cost_what_the_narrow_ones_do() {
    let (mut rng, options) = (Rng::with_seed(1), Options::default());
    let noise: Vec<f32> = (0..LEN).map(|_| (rng.f32() - 0.5).powi(3)).collect();
    let narrow = size(&singles(noise.clone()), &options);
    assert!(size(&doubles(noise.iter().map(|&x| x.into())), &options) <= narrow);

    let halves: Vec<u16> = (0..LEN).map(|_| rng.u16(0x2000..0x4000) | rng.u16(..2) << 15).collect();
    let widened = halves.iter().map(|&bits| half_to_f32(bits));
    let brain_floats = Vec::from_iter(halves.iter().map(|&bits| u32::from(bits) << 16));
    let most = size(&halves, &options) * 101 / 100;
    assert!(size(&singles(widened.clone()), &options) <= most);
    assert!(size(&doubles(widened.map(f64::from)), &options) <= most);
    assert!(size(&brain_floats, &options) <= most);

    assert_costs(NOTHING, |n| f64::from((n / 100.0) as f32).to_bits());
}

#[test]
fn a_stray_costs_only_its_own_bits() {
    let (counts, options) = (counts(1), Options::default());
    let clean = doubles(counts.iter().map(|&count| f64::from(count) / 100.0));
    let specials = [f64::NAN, f64::INFINITY, -0.0, 5e-324, 1e300, -9999.0, std::f64::consts::PI];
    for (special, every) in specials.into_iter().flat_map(|special| [(special, 997), (special, 53)])
    {
        let mut floats = clean.clone();
        floats.iter_mut().skip(5).step_by(every).for_each(|bits| *bits = special.to_bits());
        let most = size(&clean, &options) + 8 * LEN / every + 40;
        assert!(size(&floats, &options) <= most, "{special} every {every}");
    }
}

#[test]
fn gaps_cost_only_their_positions() {
    let (counts, options) = (counts(1), Options::default());
    for gap in [f64::NAN, -99_999.0, 1e20] {
        let (mut rng, mut floats) = (Rng::with_seed(2), Vec::new());
        for &count in &counts {
            floats.extend(std::iter::from_fn(|| (rng.u8(..) < 64).then_some(gap)));
            floats.push(count.into());
        }
        // The entropy of one gap in four is 0.81 bits.
        let most = size_of_counts(&counts, &options) + floats.len() * 9 / 80;
        assert!(size(&doubles(floats), &options) <= most, "{gap}");
    }
}

#[test]
fn each_channel_has_a_step_of_its_own() {
    let gains = [7247.0, 10520.0, 2.918_273_6];
    let channels = [counts(1), counts(2), counts(3)];
    let apart: usize = channels.iter().map(|own| size_of_counts(own, &Options::default())).sum();
    let value = |channel: usize, row: usize| f64::from(channels[channel][row]) / gains[channel];
    let interleaved = doubles((0..3 * LEN).map(|at| value(at % 3, at / 3)));
    let planar = doubles((0..3 * LEN).map(|at| value(at / LEN, at % LEN)));
    for (floats, options) in [
        (&interleaved[..], Options::default().with_shape(&[LEN, 3])),
        (&interleaved[1..], Options::default()),
        (&planar[..], Options::default().with_shape(&[3, LEN])),
    ] {
        assert!(size(floats, &options) <= apart * 103 / 100, "{options:?}");
    }
}

#[test]
fn a_column_of_noise_leaves_the_others_unharmed() {
    let (mut rng, options) = (Rng::with_seed(1), Options::default());
    let prices = doubles(counts(1).iter().map(|&count| f64::from(count) / 100.0));
    let noise = doubles((0..LEN).map(|_| rng.f64().sqrt()));
    let table =
        Vec::from_iter(prices.iter().zip(&noise).flat_map(|(&price, &noise)| [price, noise]));
    let apart = size(&prices, &options) + size(&noise, &options);
    assert!(size(&table, &options.with_shape(&[LEN, 2])) <= apart + 2);
}

#[test]
fn a_grid_keeps_its_rows() {
    let row = counts(1);
    let grid: Vec<i32> = (0..LEN).map(|at| row[at % 200] + row[200 + at / 200]).collect();
    let options = Options::default().with_shape(&[LEN / 200, 200]);
    let mut floats = singles(grid.iter().map(|&count| count as f32 / 10.0));
    floats[5000..5010].fill(f32::NAN.to_bits());
    assert!(size(&floats, &options) <= size_of_counts(&grid, &options) + 200);
}

#[test]
fn every_bit_pattern_comes_back_among_any_others() {
    let mut rng = Rng::with_seed(1);
    let edges =
        [0, 1, 1 << 52, 0x7ff << 52, 0x7ff << 52 | 1, u64::MAX >> 1, 0x381 << 52, 0x47f << 52];
    for round in 0..240 {
        let level = [Level::Fastest, Level::Fast, Level::Default, Level::Best][round % 4];
        let (len, columns) = ([1, 2, 9, 70, 700][round % 5], rng.usize(1..5));
        let steps = [1.0, 0.01, 0.37, 1e-20, 1e-42, 1e19, 1e306]
            .map(|step| step * (1.0 + rng.f64().round()));
        let (first, odds) = (rng.usize(..steps.len()), [0, 3, 100, 255][rng.usize(..4)]);
        let value = |at: usize| match (rng.u8(..) < odds, rng.bool()) {
            (true, true) => f64::from_bits(rng.u64(..)),
            (true, false) => f64::from_bits(edges[rng.usize(..edges.len())] | rng.u64(..2) << 63),
            _ => f64::from(rng.i32(-99..99)) * steps[(first + at % columns) % steps.len()],
        };
        let values: Vec<f64> = (0..len).map(value).collect();
        let options = Options::default().with_level(level).with_row_length(columns);
        size(&doubles(values.clone()), &options);
        size(&singles(values.iter().map(|&value| value as f32)), &options);
        size(&doubles(values.iter().map(|&value| f64::from(value as f32))), &options);
        size(&Vec::from_iter(values.iter().map(|value| (value.to_bits() >> 48) as u16)), &options);
    }
    size(&Vec::from_iter(0..=u16::MAX), &Options::default());
}

#[test]
fn forced_codes_and_transforms_apply_to_the_counts() {
    let floats = doubles(counts(1).iter().map(|&count| f64::from(count) / 100.0));
    let options = Options::default().with_code("rice:5".parse().unwrap());
    let (options, mut body) = (options.with_transform("delta".parse().unwrap()), Vec::new());
    encode(Values::new(&floats), 0, &options, None, &mut body).unwrap();
    let description = describe(&body, bits::DOUBLE, LEN, None).unwrap();
    assert_eq!((&*description.transform, &*description.codes[0]), ("scale+delta", "rice:5"));
    assert_eq!(description.streams[0].coding, "count / 100");
}

#[test]
fn halves_have_their_values() {
    let values = [0x0001, 0x03ff, 0x0400, 0x3c00, 0xc100, 0x7bff, 0xfc00].map(half_to_f32);
    let expected =
        [5.960_464_5e-8, 6.097_555e-5, 6.103_515_6e-5, 1.0, -2.5, 65504.0, f32::NEG_INFINITY];
    assert!(values == expected && half_to_f32(0x7c01).is_nan());
}
