//! What today's encoder writes follows the specification, whichever choices it makes.

use std::fmt::Write;

use fastrand::Rng;
use intpress::files::{self, Input, InputFormat, InputOptions};
use intpress::internal::transforms;
use intpress::{Integer, Level, Options};

use crate::{binaries, reference, spec};

pub const LEVELS: [Level; 4] = [Level::Fastest, Level::Fast, Level::Default, Level::Best];

/// Seeded series that invite different transforms. Narrower types take their low bits.
fn series(seed: u64, count: usize) -> Vec<Vec<i64>> {
    let rng = &mut Rng::with_seed(seed);
    let mut make = |value: &mut dyn FnMut(&mut Rng, i64) -> i64| -> Vec<i64> {
        (0..count as i64).map(|i| value(rng, i)).collect()
    };
    let scramble = |key: i64| Rng::with_seed(key as u64).i64(..);
    let wave = |i: i64| (2000.0 * (i as f64 / 5.0).sin() + 900.0 * (i as f64 / 1.7).sin()) as i64;
    let mut sum = 0;
    vec![
        make(&mut |rng, _| rng.i64(..)),
        make(&mut |rng, _| rng.i64(..) >> rng.u32(..64)),
        make(&mut |rng, _| [i64::MIN, -1, 0, i64::MAX][rng.usize(..4)]),
        make(&mut |rng, _| if rng.u8(..) < 6 { rng.i64(-99..99) } else { 7 }),
        make(&mut |rng, _| scramble(rng.i64(0..20))),
        make(&mut |rng, _| 60 * rng.i64(0..500) + i64::from(rng.u8(..) < 9)),
        make(&mut |rng, i| rng.i64(0..2 << (i / 192 % 3 * 3))),
        make(&mut |rng, i| scramble(if rng.u8(..) < 3 { -i } else { i % 301 })),
        make(&mut |rng, i| wave(i) + rng.i64(0..3)),
        make(&mut |rng, i| wave(i / 3) * (i % 3 + 1) + rng.i64(0..3)),
        make(&mut |rng, i| wave(i % 80) * wave(i / 80) / 999 + rng.i64(0..2 << (i % 80 / 20))),
        make(&mut |rng, i| 1000 * i + i64::from(rng.u8(..) < 2)),
        make(&mut |rng, _| {
            sum += rng.i64(0..40);
            sum
        }),
    ]
}

/// The values of a file, by a decoder that was written from the specification.
pub type Decode = fn(&[u8]) -> Vec<i128>;

fn by_reference(file: &[u8]) -> Vec<i128> {
    reference::decode(file).values
}

fn check<T>(series: &[i64], narrow: fn(i64) -> T, options: &Options, decode: Decode)
where
    T: Integer + Into<i128>,
{
    let values: Vec<T> = series.iter().copied().map(narrow).collect();
    let decoded = decode(&intpress::compress(&values, options).unwrap());
    assert!(decoded.into_iter().eq(values.into_iter().map(Into::into)), "{options:?}");
}

/// Checks each width, two of them signed and two not. The seed decides which.
pub fn check_series(seed: u64, count: usize, options: &Options, decode: Decode) {
    for series in &series(seed, count) {
        if seed.is_multiple_of(2) {
            check(series, |value| value as u8, options, decode);
            check(series, |value| value as i16, options, decode);
            check(series, |value| value as u32, options, decode);
            check(series, |value| value, options, decode);
        } else {
            check(series, |value| value as i8, options, decode);
            check(series, |value| value as u16, options, decode);
            check(series, |value| value as i32, options, decode);
            check(series, |value| value as u64, options, decode);
        }
    }
}

#[test]
fn arrays_at_every_level() {
    for level in LEVELS {
        for (seed, count) in (0..).zip([0, 1, 2, 65, 1000, 2049, 20_001]) {
            check_series(seed, count, &Options::default().with_level(level), by_reference);
        }
    }
}

#[test]
fn arrays_with_a_shape() {
    for (seed, level) in (0..).zip(LEVELS) {
        for shape in [&[60, 80][..], &[3, 20, 40, 2]] {
            let options = Options::default().with_level(level).with_shape(shape);
            check_series(seed, 4800, &options, by_reference);
        }
    }
}

#[test]
fn floats_at_every_level() {
    let formulas: [fn(f64) -> f64; 4] = [
        |n| n / 100.0,
        |n| n * 0.0137 + 5.5,
        |n| f64::from((n / 7.0) as f32),
        |n| if n % 5.0 == 0.0 { f64::NAN } else { n },
    ];
    for (seed, level) in (0..).zip(LEVELS) {
        for (index, series) in series(seed, 1200).iter().enumerate() {
            // The formula is one for all, or goes by the column, or by the slice.
            let (shape, period): (&[usize], _) =
                [(&[1200][..], 1200), (&[400, 3], 1), (&[3, 400], 400)][index % 3];
            let float = |at: usize| formulas[(index + at / period % 3) % 4](series[at] as f64);
            let options = Options::default().with_level(level).with_shape(shape);
            let doubles = Vec::from_iter((0..1200).map(float));
            let singles = Vec::from_iter(doubles.iter().map(|&value| value as f32));
            let original =
                |packed: intpress::Result<Vec<u8>>| reference::decode(&packed.unwrap()).original;
            assert!(
                original(intpress::compress(&doubles, &options)) == bytemuck::cast_slice(&doubles)
            );
            assert!(
                original(intpress::compress(&singles, &options)) == bytemuck::cast_slice(&singles)
            );
        }
    }
}

/// The bytes in the table of a page's example.
fn example(page: &str) -> Vec<u8> {
    let page = page.split_once("## Example").unwrap().1;
    let fields = page.lines().filter_map(|row| row.strip_prefix("| `")?.split(" | ").next());
    let digits = fields.flat_map(|field| field.split([' ', '`'])).filter(|byte| !byte.is_empty());
    digits.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn the_example_of_floats_decodes() {
    let body = example(include_str!("../../docs/format/float.md"));
    let values = reference::float::body(&body, 64, 4, &mut Default::default());
    assert_eq!(values, [1.25, 1.25, f64::NAN, 1.25].map(f64::to_bits));
}

#[test]
fn forced_codes() {
    let codes = "unary rice golomb golomb:3 gamma exp-golomb delta omega levenshtein yokoo \
                 code code:-5 code:0 code:63 designed";
    for (seed, code) in (0..).zip(codes.split(' ')) {
        check_series(
            seed,
            1100,
            &Options::default().with_code(code.parse().unwrap()),
            by_reference,
        );
    }
}

#[test]
fn forced_transforms() {
    let chains = "none delta2 delta:7 predict:32 channels:5 delta+classes+runs channels:2+predict \
                  transpose:7+neighbours+contexts ranks+delta+packed";
    // A constant stream cannot be forced on these series.
    let single = transforms().map(spec).filter(|spec| spec != "constant");
    for (seed, transform) in (0..).zip(single.chain(chains.split(' ').map(String::from))) {
        let options = Options::default().with_transform(transform.parse().unwrap());
        for count in [3, 1501] {
            check_series(seed, count, &options, by_reference);
        }
    }
}

/// A seeded table with gaps and many spellings, and its values.
pub fn table() -> (String, Vec<i128>) {
    let mut rng = Rng::with_seed(1);
    let columns = series(2, 400);
    let (mut text, mut values) = (String::from("# seeded\n"), Vec::new());
    for row in 0..400 {
        for column in &columns[..columns.len() - rng.usize(..2)] {
            let value = column[row];
            let spelling = rng.u8(..30);
            match spelling {
                0 => write!(text, "NA;"),
                1 => write!(text, "{value:+07};"),
                2 => write!(text, "{value:9};"),
                3 => write!(text, "\"{value}.0\";"),
                _ => write!(text, "{value};"),
            }
            .unwrap();
            values.extend((spelling > 0).then_some(i128::from(value)));
        }
        text += ["\n", "\r\n"][rng.usize(..2)];
    }
    (text, values)
}

pub fn compress_text(text: &str, options: &Options) -> Vec<u8> {
    let mut reading = InputOptions::default();
    reading.format = Some(InputFormat::Text);
    let mut packed = Vec::new();
    files::compress(&mut Input::from_bytes(text.as_bytes()), &reading, options, &mut packed)
        .unwrap();
    packed
}

#[test]
fn tables_of_text_at_every_level() {
    let (text, values) = table();
    for level in LEVELS {
        let decoded =
            reference::decode(&compress_text(&text, &Options::default().with_level(level)));
        assert!(decoded.original == text.as_bytes() && decoded.values == values, "{level:?}");
    }
}

#[test]
fn binary_files_at_every_level() {
    for (file, level) in binaries::all(3000).iter().flat_map(|file| LEVELS.map(|own| (file, own))) {
        let (options, mut packed) = (Options::default().with_level(level), Vec::new());
        files::compress(&mut Input::from_bytes(file), &Default::default(), &options, &mut packed)
            .unwrap();
        assert!(reference::decode(&packed).original == *file, "{level:?}");
    }
}

#[test]
fn the_example_of_regions_decodes() {
    let body = example(include_str!("../../docs/format/binary.md"));
    assert_eq!(reference::binary::body(&body, 7, &mut Default::default()), b"H\0\x07a\0\x07b");
}
