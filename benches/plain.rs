//! Plain streams beside dsi-bitstream, which runs in its faster, little-endian mode with each code
//! chosen at compile time. Both fill a slice of `u64`, and both are checked. The groups `plain` are
//! of `write_many` and `read_many`, and the groups `words` of a word at a call.
//!
//! Run it as `scripts/bench plain`, which gives dsi-bitstream its CPU flags.

mod common;
mod words;

use std::hint::black_box;

use common::{COUNT, Reader, Writer, compare};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use dsi_bitstream::prelude::*;
use intpress::plain::Coder;
use intpress::plain::bitstream_io as io;

fn measure(
    criterion: &mut Criterion,
    (name, values): (&str, &[u64]),
    write: impl Fn(&mut Writer, u64) -> usize,
    read: impl Fn(&mut Reader) -> u64,
) {
    let coder: Coder = name.trim_start_matches("long ").parse().unwrap();
    let encode_ours = |bytes: &mut Vec<u8>| {
        bytes.clear();
        let mut writer = io::BitWriter::endian(bytes, io::BigEndian);
        coder.write_many(&mut writer, black_box(values)).unwrap();
        io::BitWrite::byte_align(&mut writer).unwrap();
    };
    let encode_theirs = |words: &mut Vec<u64>| {
        let mut writer = common::writer(words);
        black_box(values).iter().for_each(|&value| _ = write(&mut writer, value));
    };
    let decode_ours = |bytes: &[u8], back: &mut [u64]| {
        coder.read_many(&mut io::BitReader::endian(black_box(bytes), io::BigEndian), back).unwrap();
    };
    let decode_theirs = |words: &[u64], back: &mut [u64]| {
        let mut reader = common::reader(black_box(words));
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

    let mut group = criterion.benchmark_group(format!("plain {name}"));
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
    let geometric: Vec<_> = common::geometric().map(u64::from).collect();
    let gauss_kuzmin: Vec<_> = common::gauss_kuzmin().map(u64::from).collect();
    compare!(criterion, "golomb:14", geometric, write_golomb, read_golomb, 14);
    compare!(criterion, "rice:4", geometric, write_rice, read_rice, 4);
    compare!(criterion, "exp-golomb:3", geometric, write_exp_golomb, read_exp_golomb, 3);
    compare!(criterion, "gamma", gauss_kuzmin, write_gamma, read_gamma);
    compare!(criterion, "delta", gauss_kuzmin, write_delta, read_delta);
    compare!(criterion, "omega-classic", gauss_kuzmin, write_omega, read_omega);

    let [widest, wider, huge] = words::long(&geometric);
    compare!(criterion, "long gamma", huge, write_gamma, read_gamma);
    compare!(criterion, "long delta", huge, write_delta, read_delta);
    compare!(criterion, "long exp-golomb:12", huge, write_exp_golomb, read_exp_golomb, 12);
    compare!(criterion, "long rice:56", widest, write_rice, read_rice, 56);
    compare!(criterion, "long rice:1", wider, write_rice, read_rice, 1);

    let [geometric, gauss_kuzmin] = words::widened([&geometric, &gauss_kuzmin]);
    compare!(criterion, "golomb:55000", geometric, write_golomb, read_golomb, 55000);
    compare!(criterion, "rice:16", geometric, write_rice, read_rice, 16);
    compare!(criterion, "exp-golomb:12", gauss_kuzmin, write_exp_golomb, read_exp_golomb, 12);
}

criterion_group!(benches, all, words::all);
criterion_main!(benches);
