//! No value is wrong at a power of two: in any type, under any transform, on any tier.

use bytemuck::Pod;
use fastrand::Rng;
use intpress::files::{self, Input, InputOptions, OutputOptions};
use intpress::internal::{on_every_tier, transforms};
use intpress::{Integer, Level, Options};

use crate::signals::signal;
use crate::sources::{KINDS, Source};
use crate::{forced, packed};

const LEVELS: [Level; 4] = [Level::Fastest, Level::Fast, Level::Default, Level::Best];

/// Each transform alone, some chains, and each level's own choice.
fn choices(rng: &mut Rng) -> Vec<Options> {
    let alone = transforms().filter(|info| info.name != "constant").map(|info| {
        let ranges = info.parameter.iter().map(|own| &own.range);
        let parameter =
            ranges.map(|own| (own.start() * (1 << rng.u32(..4))).min(*own.end())).next();
        format!("{}{}", info.name, parameter.map_or(String::new(), |own| format!(":{own}")))
    });
    let chains = ["none", "predict", "delta2", "delta+predict", "delta+runs+classes"];
    let specs = alone.chain(chains.map(String::from));
    let levels = LEVELS.map(|level| Options::default().with_level(level));
    specs.map(|spec| forced("auto", &spec)).chain(levels).collect()
}

fn check_type<T: Integer + Pod>() {
    let mut rng = Rng::with_seed(T::TYPE as u64);
    let truncate = |word: &i64| bytemuck::pod_read_unaligned(&word.to_le_bytes()[..size_of::<T>()]);
    for power in 0..8 * size_of::<T>() as u32 {
        for options in choices(&mut rng) {
            let (kind, len) = (KINDS[rng.usize(..KINDS.len())], rng.usize(300..1200));
            let Source { values, shape, .. } = signal(kind, &mut rng, len, power);
            let values: Vec<T> = values.iter().map(truncate).collect();
            let options = options.with_shape(&shape).with_verify(false);
            on_every_tier(|| packed(&values, &options));
        }
    }
}

#[test]
fn signed_signals_come_back() {
    check_type::<i8>();
    check_type::<i16>();
    check_type::<i32>();
    check_type::<i64>();
}

#[test]
fn unsigned_signals_come_back() {
    check_type::<u8>();
    check_type::<u16>();
    check_type::<u32>();
    check_type::<u64>();
}

/// The planner weighs most transforms only for a longer array, and they work in halves of a word.
#[test]
fn longer_signals_of_every_kind_come_back_from_the_planner() {
    let mut rng = Rng::with_seed(8);
    for kind in KINDS {
        for power in [7, 8, 15, 16, 31, 32, 63] {
            let Source { values, shape, .. } = signal(kind, &mut rng, 9000, power);
            let level = if rng.u8(..4) == 0 { Level::Best } else { Level::Default };
            let options = Options::default().with_level(level).with_shape(&shape);
            on_every_tier(|| packed(&values, &options));
        }
    }
}

#[test]
fn signals_come_back_as_floats() {
    fn check<T: intpress::Number + Pod>(values: &[T], options: &Options) {
        on_every_tier(|| {
            let packed = intpress::compress(values, options).unwrap();
            let back = intpress::decompress::<T>(&packed).unwrap();
            assert!(bytemuck::cast_slice::<T, u8>(&back) == bytemuck::cast_slice::<T, u8>(values));
            packed
        });
    }
    let mut rng = Rng::with_seed(9);
    for (power, kind) in (0..64).zip(KINDS.into_iter().cycle()) {
        let Source { values, shape, .. } = signal(kind, &mut rng, 2000, power);
        let options = Options::default().with_level(LEVELS[rng.usize(..4)]).with_shape(&shape);
        let divisor = [1.0, 100.0, 32768.0, 7247.0][rng.usize(..4)];
        let doubles = Vec::from_iter(values.iter().map(|&count| count as f64 / divisor));
        let singles = Vec::from_iter(doubles.iter().map(|&double| double as f32));
        check(&doubles, &options);
        check(&singles, &options);
        check(&Vec::from_iter(singles.iter().map(|&single| f64::from(single))), &options);
        check::<f64>(bytemuck::cast_slice(&values), &options);
    }
}

fn check_text(text: &str) {
    let (mut packed, mut back) = (Vec::new(), Vec::new());
    let input = &mut Input::from_bytes(text.as_bytes());
    files::compress(input, &InputOptions::default(), &Options::default(), &mut packed).unwrap();
    files::decompress(&mut Input::from_bytes(&packed), &OutputOptions::default(), &mut back)
        .unwrap();
    assert!(back == text.as_bytes(), "{text:.200}");
}

#[test]
fn signals_come_back_as_texts_and_tables() {
    let mut rng = Rng::with_seed(10);
    for (power, kind) in (0..64).zip(KINDS.into_iter().cycle()) {
        let values = signal(kind, &mut rng, 1000, power).values;
        let rows: [fn(i64, i64) -> String; 4] = [
            |a, b| format!("{a}\t{}\n", b as u64),
            |a, b| format!("north,{a},{b},{}\n", a.wrapping_add(b)),
            |a, b| format!("{}.{:02};{a:x};{}e{}\n", a / 100, (a % 100).abs(), b, a % 40),
            |a, b| format!("{a}.5,{:?},{}\n", b as f64 / 7.0, a.wrapping_mul(3)),
        ];
        for row in rows {
            check_text(&String::from_iter(values.windows(2).map(|pair| row(pair[0], pair[1]))));
        }
    }
}

#[test]
fn tones_after_a_run_of_markers_come_back() {
    let tone = |at: f64| (1000.0 * (at * 0.3).sin() + 700.0 * (at * 0.71).sin()).round() as i64;
    let mut tones = Vec::from_iter((0..8192).map(f64::from).map(tone));
    tones[..100].fill(i32::MIN.into());
    tones[8191] = 1 << 32;
    for level in LEVELS {
        on_every_tier(|| packed(&tones, &Options::default().with_level(level)));
    }
    check_text(&String::from_iter(tones.iter().map(|value| format!("{value}\n"))));
    let rows = String::from_iter(tones.iter().map(|value| format!("north,{value}\n")));
    check_text(&format!("site,x\n{rows}"));
}

#[test]
fn four_markers_come_back_from_a_forced_predictor() {
    let mut values = [0_i64; 64];
    values[32..36].fill(i32::MIN.into());
    on_every_tier(|| packed(&values, &forced("auto", "predict")));
}
