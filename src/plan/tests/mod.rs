//! Bodies round-trip under every forced choice, stay within their bound, and fail cleanly when damaged.

mod work;

use fastrand::Rng;

use super::study::Study;
use super::*;
use crate::Level;
use crate::chunk::{
    Description, Parameter, Transform, TransformInfo, bound, check, decode, describe, transforms,
};
use crate::kernel::{Lane, Sink, on_every_tier};

const LEVELS: [Level; 4] = [Level::Fastest, Level::Fast, Level::Default, Level::Best];

/// A seeded stream that is long enough for every transform.
pub(super) fn series(mut value: impl FnMut(&mut Rng, i64) -> i64) -> Vec<i64> {
    let mut rng = Rng::with_seed(1);
    (0..40_000).map(|at| value(&mut rng, at)).collect()
}

/// How `Default` codes an array of this shape, after checking that it comes back.
pub(super) fn route(values: &[i64], shape: &[usize]) -> Description {
    route_with(values, &Options::default().with_shape(shape))
}

pub(super) fn route_with(values: &[i64], options: &Options) -> Description {
    describe(&round_trip(values, options), IntegerType::I64, values.len(), None).unwrap()
}

/// Asks something of `Default`'s study of an array.
pub(super) fn with_study<L: Lane, R>(
    values: &[L],
    shape: &[usize],
    ask: impl Fn(&Study) -> R,
) -> R {
    let options = Options::default().with_shape(shape);
    let planner = Planner::new(&options, Effort::of(&options).0, values.len());
    let stream = Stream {
        values: Values::new(values),
        sign: Sign::Unsigned,
        geometry: Geometry::of(&options, values.len()),
    };
    ask(&Study::new(planner, stream, planner.effort.transforms))
}

/// A spec for each transform that takes any values, and one more for each parameter.
fn single_specs() -> Vec<String> {
    let specs = |info: &TransformInfo| match &info.parameter {
        None => vec![info.name.to_owned()],
        Some(Parameter { range, step, .. }) => {
            [range.start() + step, 32].map(|number| format!("{}:{number}", info.name)).into()
        }
    };
    transforms().filter(|info| info.name != "constant").flat_map(specs).collect()
}

/// Streams of the kinds that the stages look for, and of those that strain them.
fn stream<T: Integer>(rng: &mut Rng, len: usize) -> Vec<T> {
    let (kind, scale, start) =
        (rng.u32(..12), rng.u32(0..64), rng.u64(..).unbounded_shr(rng.u32(0..=64)));
    let (step, period) = (rng.u64(1..1000), rng.usize(2..40));
    let palette: Vec<u64> = (0..period).map(|_| rng.u64(..)).collect();
    let mut sum = start;
    let wide = (0..len).map(|at| {
        let noise = rng.u64(..) >> scale;
        sum = sum.wrapping_add(noise % step);
        match kind {
            0 => noise,
            1 => sum,
            2 => start.wrapping_add(noise % 50 * step),
            3 => [0, 1, u64::MAX, 1 << 63, (1 << 63) - 1, 1 << 31, 1 << 15, 1 << 7][rng.usize(..8)],
            4 => start.wrapping_add(if rng.u8(..) < 9 { noise } else { 0 }),
            5 => palette[rng.usize(..period)],
            6 => palette[at % period].wrapping_add(noise % 4),
            7 => (((at as f64 / period as f64).sin() * 9000.0) as i64 + rng.i64(-3..3)) as u64,
            8 => noise % (2 << (at / 700 % 5 * 3)),
            9 => (noise % 5000 * step).wrapping_add(u64::from(rng.u8(..) < 9)),
            10 => palette[at % period],
            _ => start,
        }
    });
    wide.map(|value| bytemuck::pod_read_unaligned(&value.to_le_bytes()[..size_of::<T>()])).collect()
}

fn round_trip<T: Integer>(values: &[T], options: &Options) -> Vec<u8> {
    on_every_tier(|| {
        let mut body = Vec::new();
        encode(values, options, &mut body).unwrap();
        assert!(body.len() <= bound(T::TYPE, values.len(), options), "{options:?}");
        let mut back = vec![T::zeroed(); values.len()];
        decode(&body, &mut back).unwrap();
        assert!(back == values, "{options:?} on {} values of {}", values.len(), T::TYPE);
        body
    })
}

fn random_options(rng: &mut Rng) -> Options {
    let codes = "auto auto auto auto designed named golomb code unary rice:0 golomb:14 gamma omega yokoo code:-2";
    let singles = single_specs();
    let chain: Vec<&str> =
        (0..rng.usize(1..4)).map(|_| &*singles[rng.usize(..singles.len())]).collect();
    let transform = match rng.u8(..6) {
        0 => Transform::NONE,
        1 => Transform::AUTO,
        _ => chain.join("+").parse().or(chain[0].parse()).unwrap(),
    };
    let mut pick =
        |specs: &'static str| rng.choice(specs.split_whitespace().collect::<Vec<_>>()).unwrap();
    Options::default()
        .with_code(pick(codes).parse().unwrap())
        .with_transform(transform)
        .with_penalty(
            pick("linear linear linear linear exp:0.4 exp:2 minimax max-avg:0.5").parse().unwrap(),
        )
        .with_level(LEVELS[rng.usize(..LEVELS.len())])
        .with_shape(&[1, rng.usize(1..9), rng.usize(1..100)])
}

fn valid_options(rng: &mut Rng) -> Options {
    std::iter::repeat_with(|| random_options(rng)).find(|options| check(options).is_ok()).unwrap()
}

/// Calls a generic function for each integer type.
macro_rules! for_each_type {
    ($function:ident, $rng:expr) => {
        for_each_type!($function, $rng, u8 i8 u16 i16 u32 i32 u64 i64)
    };
    ($function:ident, $rng:expr, $($type:ty)*) => { $($function::<$type>($rng);)* };
}

#[test]
fn every_level_round_trips() {
    fn case<T: Integer>(rng: &mut Rng) {
        let len = [rng.usize(1..20), rng.usize(1..2000), rng.usize(8000..20_000)][rng.usize(..3)];
        let values = stream::<T>(rng, len);
        let shape = [0; 4].map(|_| {
            [1, rng.usize(1..6), rng.usize(1..150), rng.usize(1..=len + 2)][rng.usize(..4)]
        });
        for level in LEVELS {
            round_trip(&values, &Options::default().with_level(level).with_shape(&shape));
        }
    }
    let mut rng = Rng::with_seed(1);
    for _ in 0..25 {
        for_each_type!(case, &mut rng);
    }
}

#[test]
fn every_forced_choice_round_trips() {
    fn case<T: Integer>(rng: &mut Rng) {
        // The longest are undone in several batches.
        let long = rng.usize(2..4) * batch::<T>() + rng.usize(..100);
        let short = [rng.usize(1..8), rng.usize(1..1500)][rng.usize(..2)];
        let len = if rng.u8(..12) == 0 { long } else { short };
        let (values, options) = (stream::<T>(rng, len), valid_options(rng));
        round_trip(&values, &options);
    }
    let mut rng = Rng::with_seed(2);
    for _ in 0..100 {
        for_each_type!(case, &mut rng);
    }
}

/// The values that are undone at a time.
fn batch<T>() -> usize {
    Sink::<u8>::BATCH / size_of::<T>()
}

#[test]
fn chains_round_trip_with_lags_of_about_a_batch() {
    fn case<T: Integer>(rng: &mut Rng) {
        for lag in batch::<T>() - 1..=batch::<T>() + 1 {
            let values = stream::<T>(rng, 3 * lag + 5);
            for spec in [format!("divisor+delta:{lag}+delta"), format!("delta+delta:{lag}+runs")] {
                round_trip(&values, &Options::default().with_transform(spec.parse().unwrap()));
            }
        }
    }
    for_each_type!(case, &mut Rng::with_seed(3));
}

#[test]
fn a_forced_transform_is_the_one_described() {
    let values: Vec<u32> = (0..5000).map(|at| 7 * (at * at % 1009 % (2 + at / 50))).collect();
    let chains = [
        "none",
        "delta2",
        "pairs+pairs",
        "delta+runs+classes",
        "channels:2+predict+dictionary+matches",
    ];
    for spec in single_specs().into_iter().chain(chains.map(String::from)) {
        let options = Options::default().with_transform(spec.parse().unwrap());
        let body = round_trip(&values, &options);
        let described = describe(&body, IntegerType::U32, 5000, None).unwrap().transform;
        // A filter keeps only as many weights as pay.
        let without_orders = |spec: &str| {
            spec.split('+')
                .map(|stage| stage.split("predict:").next().unwrap().to_owned())
                .collect::<Vec<_>>()
        };
        assert_eq!(without_orders(&described), without_orders(&options.transform.to_string()));
    }
}

#[test]
fn a_forced_constant_is_refused_wherever_values_differ() {
    let ramps = Vec::from_iter((0..5000_u32).map(|at| at * (1 + at % 2)));
    for level in LEVELS {
        let options =
            |spec: &str| Options::default().with_level(level).with_transform(spec.parse().unwrap());
        round_trip(&ramps, &options("channels:2+delta+constant"));
        for spec in ["constant", "delta+constant", "channels:3+delta+constant"] {
            let refusal = encode(&ramps, &options(spec), &mut Vec::new());
            assert!(matches!(refusal, Err(Fault::Refused(_))), "{spec} at {level}");
        }
    }
}

#[test]
fn a_damaged_body_is_an_error_or_the_same_values_on_every_tier() {
    fn case<T: Integer>(rng: &mut Rng) {
        let len = rng.usize(1..600);
        let (values, options) = (stream::<T>(rng, len), valid_options(rng));
        let mut body = Vec::new();
        encode(&values, &options, &mut body).unwrap();
        let mut back = values.clone();
        assert!(decode(&body[..rng.usize(..body.len())], &mut back).is_err());
        for _ in 0..20 {
            let (mut damaged, reach) = (body.clone(), body.len().min(1 << rng.usize(..9)));
            damaged[rng.usize(..reach)] ^= 1 << rng.u32(..8);
            on_every_tier(|| decode(&damaged, &mut back).ok().map(|()| back.clone()));
        }
    }
    let mut rng = Rng::with_seed(3);
    for _ in 0..50 {
        for_each_type!(case, &mut rng);
    }
}
