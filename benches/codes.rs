//! Forced codes in the container, checksums and all, beside dsi-bitstream's bare streams with each
//! code chosen at compile time. One thread; both fill a slice of `u32`, and both are checked.
//!
//! Run it as `scripts/bench codes`, which gives dsi-bitstream its CPU flags.

mod common;

use std::hint::black_box;

use common::{COUNT, Reader, Writer, compare};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use dsi_bitstream::prelude::*;
use intpress::{Options, Transform};

fn measure(
    criterion: &mut Criterion,
    (spec, values): (&str, &[u32]),
    write: impl Fn(&mut Writer, u64) -> usize,
    read: impl Fn(&mut Reader) -> u64,
) {
    let options =
        Options::default().with_code(spec.parse().unwrap()).with_transform(Transform::NONE);
    let encode_ours = || intpress::compress(black_box(values), &options).unwrap();
    let encode_theirs = |words: &mut Vec<u64>| {
        let mut writer = common::writer(words);
        black_box(values).iter().for_each(|&value| _ = write(&mut writer, value.into()));
    };
    let (packed, mut words) = (encode_ours(), Vec::new());
    encode_theirs(&mut words);
    let decode_ours =
        |back: &mut [u32]| intpress::decompress_into(black_box(&packed), back).unwrap();
    let decode_theirs = |back: &mut [u32]| {
        let mut reader = common::reader(black_box(&words));
        back.iter_mut().for_each(|value| *value = read(&mut reader) as u32);
    };

    let (mut ours, mut theirs, mut spare) = (vec![0; COUNT], vec![0; COUNT], Vec::new());
    decode_ours(&mut ours);
    decode_theirs(&mut theirs);
    assert!(ours == values && theirs == values);

    let mut group = criterion.benchmark_group(spec);
    group.throughput(Throughput::Elements(COUNT as u64));
    group.bench_function("decode intpress", |run| run.iter(|| decode_ours(black_box(&mut ours))));
    group.bench_function("decode dsi-bitstream", |run| {
        run.iter(|| decode_theirs(black_box(&mut theirs)))
    });
    group.bench_function("encode intpress", |run| run.iter(encode_ours));
    group.bench_function("encode dsi-bitstream", |run| {
        run.iter(|| encode_theirs(black_box(&mut spare)))
    });
    group.finish();
}

fn all(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let geometric: Vec<_> = common::geometric().collect();
    let gauss_kuzmin: Vec<_> = common::gauss_kuzmin().collect();
    compare!(criterion, "golomb:14", geometric, write_golomb, read_golomb, 14);
    compare!(criterion, "rice:4", geometric, write_rice, read_rice, 4);
    compare!(criterion, "gamma", gauss_kuzmin, write_gamma, read_gamma);
    compare!(criterion, "delta", gauss_kuzmin, write_delta, read_delta);
}

criterion_group!(benches, all);
criterion_main!(benches);
