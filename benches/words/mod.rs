//! A word at a call. Our coder is a run-time value; dsi-bitstream's code and parameter are constants,
//! and it runs with each of its table settings, of which the best counts.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use dsi_bitstream::codes::delta::{DeltaReadParam, DeltaWriteParam};
use dsi_bitstream::codes::gamma::{GammaReadParam, GammaWriteParam};
use dsi_bitstream::prelude::*;
use intpress::plain::bitstream_io::{BigEndian, BitReader};
use intpress::plain::{Coder, Reader, Writer};

use crate::common::{self, COUNT};

/// dsi-bitstream's loops for one code and one setting.
struct Peer {
    name: &'static str,
    write: unsafe fn(&[u64], &mut Vec<u64>),
    read: unsafe fn(&[u64], &mut [u64]),
}

/// The loops have the CPU flags that dsi-bitstream asks for, whatever the program is built with.
macro_rules! peer {
    ($name:literal, |$writer:ident, $value:ident| $write:expr, |$reader:ident| $read:expr) => {{
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "bmi1,bmi2,lzcnt,avx2"))]
        fn write(values: &[u64], words: &mut Vec<u64>) {
            let mut $writer = common::writer(words);
            for &$value in values {
                $write.unwrap();
            }
        }
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "bmi1,bmi2,lzcnt,avx2"))]
        fn read(words: &[u64], values: &mut [u64]) {
            let mut $reader = common::reader(words);
            for value in values {
                *value = $read.unwrap();
            }
        }
        Peer { name: $name, write, read }
    }};
}

macro_rules! golomb {
    ($k:literal) => {
        &[peer!("", |out, value| out.write_golomb(value, $k), |bits| bits.read_golomb($k))]
    };
}

macro_rules! rice {
    ($k:literal) => {
        &[peer!("", |out, value| out.write_rice(value, $k), |bits| bits.read_rice($k))]
    };
}

/// Its own methods write gamma with a table and read it with none, so the other settings are spelt out.
macro_rules! exp_golomb {
    ($k:literal) => {
        &[
            peer!("", |out, value| out.write_exp_golomb(value, $k), |bits| bits
                .read_exp_golomb($k)),
            peer!(
                ", other tables",
                |out, value| out
                    .write_gamma_param::<false>(value >> $k)
                    .and_then(|_| out.write_bits(value, $k)),
                |bits| bits
                    .read_gamma_param::<true>()
                    .and_then(|high| bits.read_bits($k).map(|low| high << $k | low))
            ),
        ]
    };
}

const GAMMA: &[Peer] = &[
    peer!(", table", |out, value| out.write_gamma_param::<true>(value), |bits| bits
        .read_gamma_param::<true>()),
    peer!(", no table", |out, value| out.write_gamma_param::<false>(value), |bits| bits
        .read_gamma_param::<false>()),
];

const DELTA: &[Peer] = &[
    peer!(", both tables", |out, value| out.write_delta_param::<true, true>(value), |bits| bits
        .read_delta_param::<true, true>(
    )),
    peer!(", gamma's table", |out, value| out.write_delta_param::<false, true>(value), |bits| bits
        .read_delta_param::<false, true>()),
    peer!(", no table", |out, value| out.write_delta_param::<false, false>(value), |bits| bits
        .read_delta_param::<false, false>(
    )),
];

#[allow(unsafe_code)]
impl Peer {
    fn assert_flags() {
        #[cfg(target_arch = "x86_64")]
        assert!(
            is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("avx2")
        );
    }

    fn write(&self, values: &[u64], words: &mut Vec<u64>) {
        Self::assert_flags();
        // SAFETY: the CPU has the features that the function is compiled for.
        unsafe { (self.write)(black_box(values), black_box(words)) }
    }

    fn read(&self, words: &[u64], values: &mut [u64]) {
        Self::assert_flags();
        // SAFETY: the CPU has the features that the function is compiled for.
        unsafe { (self.read)(black_box(words), black_box(values)) }
    }
}

#[inline(never)]
fn write(coder: &Coder, values: &[u64], bytes: &mut Vec<u8>) {
    bytes.clear();
    let mut writer = Writer::endian(std::mem::take(bytes), BigEndian);
    for &value in values {
        writer.write(coder, value).unwrap();
    }
    *bytes = writer.finish();
}

#[inline(never)]
fn read(coder: &Coder, bytes: &[u8], values: &mut [u64]) {
    let mut reader = Reader::new(bytes);
    for value in values {
        *value = reader.read(coder).unwrap();
    }
}

fn measure(criterion: &mut Criterion, source: &str, spec: &str, values: &[u64], peers: &[Peer]) {
    let coder: Coder = black_box(spec).parse().unwrap();
    let (mut bytes, mut back) = (Vec::new(), vec![0; COUNT]);
    let mut words = vec![Vec::new(); peers.len()];
    write(&coder, values, &mut bytes);
    read(&coder, &bytes, &mut back);
    assert!(back == values);
    for (peer, words) in peers.iter().zip(&mut words) {
        back.fill(0);
        peer.write(values, words);
        peer.read(words, &mut back);
        assert!(back == values);
    }

    let mut group = criterion.benchmark_group(format!("words {source} {spec}"));
    group.throughput(Throughput::Elements(COUNT as u64));
    group.bench_function("write intpress", |run| {
        run.iter(|| write(black_box(&coder), black_box(values), black_box(&mut bytes)))
    });
    for (peer, words) in peers.iter().zip(&mut words) {
        let name = format!("write dsi-bitstream{}", peer.name);
        group.bench_function(name, |run| run.iter(|| peer.write(values, words)));
    }
    group.bench_function("read intpress", |run| {
        run.iter(|| read(black_box(&coder), black_box(&bytes), black_box(&mut back)))
    });
    for (peer, words) in peers.iter().zip(&words) {
        let name = format!("read dsi-bitstream{}", peer.name);
        group.bench_function(name, |run| run.iter(|| peer.read(words, &mut back)));
    }
    group.finish();
}

/// Parses a Golomb coder, and reads 100 values with it.
fn measure_a_new_coder(criterion: &mut Criterion, values: &[u64; 100]) {
    let new = || black_box("golomb:14").parse::<Coder>().unwrap();
    let (mut bytes, mut back) = (Vec::new(), [0; 100]);
    write(&new(), values, &mut bytes);
    let mut group = criterion.benchmark_group("words new coder");
    group.bench_function("Reader", |run| run.iter(|| read(&new(), &bytes, black_box(&mut back))));
    group.bench_function("read_many", |run| {
        let reader = || BitReader::endian(black_box(&bytes[..]), BigEndian);
        run.iter(|| new().read_many(&mut reader(), black_box(&mut back)).unwrap())
    });
    group.finish();
}

/// The same values with 12 more random low bits.
pub fn widened(sources: [&[u64]; 2]) -> [Vec<u64>; 2] {
    let mut random = fastrand::Rng::with_seed(2);
    sources.map(|values| values.iter().map(|value| value << 12 | random.u64(..1 << 12)).collect())
}

/// Values whose words pass 56 bits or have long runs: the geometric ones with 52 more random low bits
/// and with 3, and values of 40 to 64 bits.
pub fn long(geometric: &[u64]) -> [Vec<u64>; 3] {
    let mut random = fastrand::Rng::with_seed(3);
    let mut widen =
        |bits: u32| geometric.iter().map(|value| value << bits | random.u64(..1 << bits)).collect();
    let (widest, wider) = (widen(52), widen(3));
    let huge = (0..COUNT).map(|_| random.u64(1 << 63..u64::MAX) >> random.u32(..=24)).collect();
    [widest, wider, huge]
}

pub fn all(criterion: &mut Criterion) {
    let geometric: Vec<u64> = common::geometric().map(u64::from).collect();
    let gauss_kuzmin: Vec<u64> = common::gauss_kuzmin().map(u64::from).collect();
    measure(criterion, "narrow", "golomb:14", &geometric, golomb!(14));
    measure(criterion, "narrow", "rice:4", &geometric, rice!(4));
    measure(criterion, "narrow", "exp-golomb:3", &geometric, exp_golomb!(3));
    measure(criterion, "narrow", "delta", &gauss_kuzmin, DELTA);
    // dsi-bitstream has no Code k and no Yokoo code, so those are set beside its gamma.
    for spec in ["gamma", "code:-1", "yokoo"] {
        measure(criterion, "narrow", spec, &gauss_kuzmin, GAMMA);
    }
    measure_a_new_coder(criterion, geometric.first_chunk().unwrap());

    let [widest, wider, huge] = long(&geometric);
    measure(criterion, "long", "gamma", &huge, GAMMA);
    measure(criterion, "long", "delta", &huge, DELTA);
    measure(criterion, "long", "exp-golomb:12", &huge, exp_golomb!(12));
    measure(criterion, "long", "rice:56", &widest, rice!(56));
    measure(criterion, "long", "rice:1", &wider, rice!(1));

    let [geometric, gauss_kuzmin] = widened([&geometric, &gauss_kuzmin]);
    measure(criterion, "wide", "golomb:55000", &geometric, golomb!(55000));
    measure(criterion, "wide", "rice:16", &geometric, rice!(16));
    measure(criterion, "wide", "exp-golomb:12", &gauss_kuzmin, exp_golomb!(12));
    measure(criterion, "wide", "delta", &gauss_kuzmin, DELTA);
    for spec in ["gamma", "code:11", "yokoo"] {
        measure(criterion, "wide", spec, &gauss_kuzmin, GAMMA);
    }
}
