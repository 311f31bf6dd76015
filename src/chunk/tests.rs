//! Bodies round-trip under every forced choice, stay within their bound, and fail cleanly when damaged.

use fastrand::Rng;

use super::*;
use crate::Level;
use crate::kernel::on_every_tier;

const TRANSFORMS: &str = "auto none offset divisor delta delta2 delta:3 delta:70 predict predict:32 runs \
    dictionary pairs pairs+pairs classes channels:3 matches stored delta+runs+classes channels:2+predict+dictionary+matches";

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
    let mut pick =
        |specs: &'static str| rng.choice(specs.split_whitespace().collect::<Vec<_>>()).unwrap();
    Options::default()
        .with_code(pick(codes).parse().unwrap())
        .with_transform(pick(TRANSFORMS).parse().unwrap())
        .with_penalty(
            pick("linear linear linear linear exp:0.4 exp:2 minimax max-avg:0.5").parse().unwrap(),
        )
        .with_level([Level::Fast, Level::Default, Level::Best][rng.usize(..3)])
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
        let (values, row) = (stream::<T>(rng, len), rng.usize(1..=len + 2));
        for level in [Level::Fast, Level::Default, Level::Best] {
            round_trip(&values, &Options::default().with_level(level).with_row_length(row));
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
        let len = [rng.usize(1..8), rng.usize(1..1500)][rng.usize(..2)];
        let (values, options) = (stream::<T>(rng, len), random_options(rng));
        if check(&options).is_ok() {
            round_trip(&values, &options);
        }
    }
    let mut rng = Rng::with_seed(2);
    for _ in 0..150 {
        for_each_type!(case, &mut rng);
    }
}

#[test]
fn a_forced_transform_is_the_one_described() {
    let values: Vec<u32> = (0..5000).map(|at| 7 * (at * at % 1009 % (2 + at / 50))).collect();
    for spec in TRANSFORMS.split_whitespace().skip(1) {
        let options = Options::default().with_transform(spec.parse().unwrap());
        let body = round_trip(&values, &options);
        let described = describe(&body, IntegerType::U32, 5000).unwrap().transform;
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
fn a_damaged_body_is_an_error_or_the_same_values_on_every_tier() {
    fn case<T: Integer>(rng: &mut Rng) {
        let len = rng.usize(1..600);
        let (values, options) = (stream::<T>(rng, len), random_options(rng));
        let mut body = Vec::new();
        if encode(&values, &options, &mut body).is_err() {
            return;
        }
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

#[test]
fn streams_cannot_nest_or_multiply_without_end() {
    let mut nested = crate::kernel::BitWriter::new(0);
    for _ in 0..100 {
        nested.write(Tag::Channels as u64, Tag::BITS);
        nested.write_number(2);
    }
    let fault = decode(nested.bytes(), &mut [0_u8; 1000]);
    assert_eq!(fault, Err(Fault::Malformed("it has too many streams")));
    assert_eq!(decode(&[15], &mut [0_u8]), Err(Fault::Unknown("transform")));
}
