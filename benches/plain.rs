//! Plain streams beside dsi-bitstream, which runs in its faster, little-endian mode with each code
//! chosen at compile time. Both fill a slice of `u64`, and both are checked.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use dsi_bitstream::prelude::*;
use intpress::plain::Coder;
use intpress::plain::bitstream_io as io;

const COUNT: usize = 1 << 20;

type Writer<'a> = BufBitWriter<LE, MemWordWriterVec<u64, &'a mut Vec<u64>>>;
type Reader<'a> = BufBitReader<LE, MemWordReader<u32, &'a [u32], true>>;

/// Values drawn by inverting a distribution's tail at uniform points of (0, 1].
fn sample(inverse_tail: impl Fn(f64) -> f64) -> Vec<u64> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..COUNT).map(|_| inverse_tail(1.0 - random.f64()) as u64).collect()
}

fn compare(
    criterion: &mut Criterion,
    (spec, values): (&str, &[u64]),
    write: impl Fn(&mut Writer, u64) -> usize,
    read: impl Fn(&mut Reader) -> u64,
) {
    let coder: Coder = spec.parse().unwrap();
    let encode_ours = |bytes: &mut Vec<u8>| {
        bytes.clear();
        let mut writer = io::BitWriter::endian(bytes, io::BigEndian);
        coder.write_many(&mut writer, black_box(values)).unwrap();
        io::BitWrite::byte_align(&mut writer).unwrap();
    };
    let encode_theirs = |words: &mut Vec<u64>| {
        words.clear();
        let mut writer = Writer::new(MemWordWriterVec::new(words));
        black_box(values).iter().for_each(|&value| _ = write(&mut writer, value));
    };
    let decode_ours = |bytes: &[u8], back: &mut [u64]| {
        coder.read_many(&mut io::BitReader::endian(black_box(bytes), io::BigEndian), back).unwrap();
    };
    let decode_theirs = |words: &[u64], back: &mut [u64]| {
        let mut reader =
            Reader::new(MemWordReader::new_inf(bytemuck::cast_slice(black_box(words))));
        for value in back {
            *value = read(&mut reader);
        }
    };

    let (mut bytes, mut words) = (Vec::new(), Vec::new());
    let (mut ours, mut theirs) = (vec![0; COUNT], vec![0; COUNT]);
    encode_ours(&mut bytes);
    encode_theirs(&mut words);
    decode_ours(&bytes, &mut ours);
    decode_theirs(&words, &mut theirs);
    assert!(ours == values && theirs == values && bytes.len().div_ceil(8) == words.len());

    let mut group = criterion.benchmark_group(format!("plain {spec}"));
    group.throughput(Throughput::Elements(COUNT as u64));
    group.bench_function("decode intpress", |run| {
        run.iter(|| decode_ours(&bytes, black_box(&mut ours)))
    });
    group.bench_function("decode dsi-bitstream", |run| {
        run.iter(|| decode_theirs(&words, black_box(&mut theirs)))
    });
    group.bench_function("encode intpress", |run| run.iter(|| encode_ours(black_box(&mut bytes))));
    group.bench_function("encode dsi-bitstream", |run| {
        run.iter(|| encode_theirs(black_box(&mut words)))
    });
    group.finish();
}

fn all(criterion: &mut Criterion) {
    let geometric = sample(|tail| tail.log(0.95));
    let gauss_kuzmin = sample(|tail| (tail.exp2() - 1.0).recip() - 1.0);
    macro_rules! compare {
        ($spec:literal, $values:expr, $write:ident, $read:ident $(, $k:literal)?) => {
            compare(
                criterion,
                ($spec, &$values),
                |writer, value| writer.$write(value $(, $k)?).unwrap(),
                |reader| reader.$read($($k)?).unwrap(),
            )
        };
    }
    compare!("golomb:14", geometric, write_golomb, read_golomb, 14);
    compare!("rice:4", geometric, write_rice, read_rice, 4);
    compare!("exp-golomb:3", geometric, write_exp_golomb, read_exp_golomb, 3);
    compare!("gamma", gauss_kuzmin, write_gamma, read_gamma);
    compare!("delta", gauss_kuzmin, write_delta, read_delta);
    compare!("omega-classic", gauss_kuzmin, write_omega, read_omega);
}

criterion_group!(benches, all);
criterion_main!(benches);
