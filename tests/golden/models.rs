//! Saved models and their blocks, which every later release must decode.
//!
//! `cargo test --test golden models -- --ignored` writes the files that are missing.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use intpress::Options;
use intpress::internal::AnyModel;

use crate::digest;
use crate::reference::{Bytes, Seen, model::Model};

/// The lengths of the blocks of every case, which lie end to end in one file.
const COUNTS: [usize; 12] = [128, 0, 1, 2, 5, 63, 64, 300, 128, 128, 128, 40];

/// A name that begins with its type, a transform or a penalty, and the bits of the value at a position.
type Case = (&'static str, &'static str, fn(u64, &mut fastrand::Rng) -> u64);

/// Noise whose size changes from one group to the next.
fn noise(at: u64, rng: &mut fastrand::Rng) -> u64 {
    let most = 2 << (at / 128 % 4);
    rng.u64(..most) + rng.u64(..most) + rng.u64(..most)
}

fn rare(rng: &mut fastrand::Rng) -> u64 {
    if rng.u8(..10) == 0 { rng.u64(1..4) } else { 0 }
}

const CASES: [Case; 16] = [
    ("u8-classes", "none", noise),
    ("u16-channels", "delta:3+delta:3", |at, rng| at % 3 * 9000 + at / 3 + noise(at, rng)),
    ("u32-sorted", "delta", |at, rng| 60 * at + noise(at, rng)),
    ("u64-cubic", "delta+delta+delta", |at, rng| at.pow(3) * 1001 + noise(at, rng)),
    ("i8-steps", "divisor", |at, rng| (2 * noise(at, rng)).wrapping_sub(50)),
    ("i16-sparse", "divisor+runs", |_, rng| (15 * rare(rng)).wrapping_sub(7)),
    ("i32-steps", "divisor", |at, rng| (96 * noise(at, rng)).wrapping_neg()),
    ("i64-times", "delta+divisor", |at, rng| (1 << 60) + 1000 * (at + noise(at, rng))),
    ("u32-labels", "dictionary", |at, rng| noise(at, rng).wrapping_mul(0x9e37_79b9)),
    ("u16-penalty", "exp:0.6", |_, rng| rng.u32(1..).leading_zeros().into()),
    ("f16-bits", "auto", |at, rng| 0x3c00 + noise(at, rng) + 0x8000 * (at % 2)),
    ("f32-bits", "auto", |_, rng| (rng.f32() - 0.5).tan().to_bits().into()),
    ("f64-bits", "auto", |_, rng| (rng.f64() - 0.5).tan().to_bits()),
    ("f32-gain", "auto", |at, rng| {
        (((at + noise(at, rng)) as f64 * 0.001_662_3 + 266.812_34) as f32).to_bits().into()
    }),
    ("f64-cents", "auto", |at, rng| (((at + noise(at, rng)) as f64 - 500.0) / 100.0).to_bits()),
    ("f64-widened", "auto", |at, rng| f64::from((at + noise(at, rng)) as f32 / 10.0).to_bits()),
];

/// Trains a model, and returns it with the blocks' bytes and the values' bytes.
fn make((name, spec, value): Case) -> [Vec<u8>; 3] {
    let number: intpress::NumberType = name.split('-').next().unwrap().parse().unwrap();
    let (size, rng) = (number.size(), &mut fastrand::Rng::with_seed(1));
    let bytes = |values: &[u64]| {
        Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)))
    };
    let mut values = Vec::from_iter((0..40_000).map(|at| value(at, rng)));
    let options = match spec.parse() {
        Ok(transform) => Options::default().with_transform(transform),
        Err(_) => Options::default().with_penalty(spec.parse().unwrap()),
    };
    let samples = bytes(&values);
    let model = AnyModel::train(number, &Vec::from_iter(samples.chunks(128 * size)), &options);
    let model = model.unwrap();

    // The last four blocks are unlike the samples: with strays, constant, elsewhere, and noise.
    values.truncate(COUNTS.iter().sum());
    let strange = &mut values[COUNTS[..8].iter().sum()..];
    (strange[7], strange[100]) = (rng.u64(..), u64::MAX >> 1);
    strange[128..256].fill(77);
    strange[256..384].fill_with(|| 0x1234_5678_9abc_de80 + rng.u64(..8));
    strange[384..].fill_with(|| rng.u64(..));
    let (mut rest, mut blocks) = (&values[..], Vec::new());
    for count in COUNTS {
        model.encode(&bytes(rest.split_off(..count).unwrap()), &mut blocks);
    }
    [model.to_bytes(), blocks, bytes(&values)]
}

/// The values' bytes, on which the library and the reference decoder must agree.
fn decode(saved: &[u8], blocks: &[u8], seen: &mut Seen) -> Vec<u8> {
    let (ours, reference) = (AnyModel::from_bytes(saved).unwrap(), Model::read(saved));
    assert_eq!(ours.number_type().to_string(), reference.name);
    let (size, input, mut all) = (reference.width as usize / 8, &mut Bytes(blocks), Vec::new());
    for count in COUNTS {
        let (start, mut block) = (input.0, vec![0; count * size]);
        let used = ours.decode(start, &mut block).unwrap();
        let values = reference.block(input, count, seen);
        assert_eq!(used, input.since(start).len());
        assert!(
            values
                .iter()
                .flat_map(|own| own.to_le_bytes().into_iter().take(size))
                .eq(block.clone())
        );
        all.extend(block);
    }
    assert!(input.is_empty());
    all
}

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/models").join(name)
}

#[test]
fn golden_models_decode_and_reach_every_part_of_their_format() {
    let (table, mut seen) = (fs::read_to_string(path("expected.tsv")).unwrap(), Seen::default());
    assert_eq!(table.lines().count(), 1 + CASES.len());
    for (name, expected) in table.lines().skip(1).map(|row| row.split_once('\t').unwrap()) {
        let [saved, blocks] =
            ["model", "blocks"].map(|end| fs::read(path(name).with_extension(end)).unwrap());
        let (len, crc) = digest(&decode(&saved, &blocks, &mut seen));
        assert_eq!(format!("{len}\t{crc:08x}"), expected, "{name}");
    }
    let each = |pattern: &str, cases: &str| {
        Vec::from_iter(cases.split(',').map(|case| pattern.replace('*', case)))
    };
    let parts = [
        each("model of *", "u8,u16,u32,u64,i8,i16,i32,i64,f16,f32,f64"),
        each("model of order *", "0,1,2,3"),
        each("* block", "empty,stored"),
        each("bits of *", "f16,f32,f64"),
        each("scale of *", "f32 and precision 24,f64 and precision 24,f64 and precision 53"),
        each("even step of width *", "8,32,64"),
        each("escape of width *", "8,16,32,64"),
        each("strands of width *", "8,16,32,64"),
        each("prefix of * bits", "1,11,12,15"),
        each("* list", "constant,packed"),
        each("* code", "lone,second"),
        each("*", "several groups at a lag,block within its first values,list with runs"),
        each("*", "odd step of width 16,value that is no multiple,scale with a phase,corrections"),
    ];
    let missing = Vec::from_iter(parts.iter().flatten().filter(|&part| !seen.parts.contains(part)));
    assert!(missing.is_empty(), "no golden model has {missing:#?}");
}

#[test]
fn the_reference_decodes_the_models_of_today() {
    for case in CASES {
        let [saved, blocks, values] = make(case);
        assert!(decode(&saved, &blocks, &mut Seen::default()) == values, "{}", case.0);
    }
}

#[test]
#[ignore = "it writes golden files"]
fn write_missing_models() {
    let heading = "name\tvalue bytes\tvalue crc\n";
    let mut table = fs::read_to_string(path("expected.tsv")).unwrap_or(heading.into());
    for case in CASES.into_iter().filter(|case| !path(case.0).with_extension("model").exists()) {
        let [saved, blocks, values] = make(case);
        fs::write(path(case.0).with_extension("model"), saved).unwrap();
        fs::write(path(case.0).with_extension("blocks"), blocks).unwrap();
        let (len, crc) = digest(&values);
        writeln!(table, "{}\t{len}\t{crc:08x}", case.0).unwrap();
    }
    fs::write(path("expected.tsv"), table).unwrap();
}
