//! What the container adds to a call, and what seeking saves.

use std::hint::black_box;
use std::io::Cursor;

use criterion::Criterion;
use intpress::{Options, SeekReader, compress, decompress, decompress_into};

/// With no values there is no chunk to code, so all the time is the container's.
fn overhead(criterion: &mut Criterion) {
    let options = Options::default();
    let packed = compress::<u32>(&[], &options).unwrap();
    let mut group = criterion.benchmark_group("empty frame");
    group.bench_function("compress", |b| {
        b.iter(|| compress::<u32>(black_box(&[]), &options).unwrap())
    });
    group.bench_function("decompress", |b| {
        b.iter(|| decompress::<u32>(black_box(&packed)).unwrap())
    });
}

fn seeking(criterion: &mut Criterion) {
    const COUNT: usize = 100_000_000;
    const MIDDLE: u64 = COUNT as u64 / 2;

    let mut rng = fastrand::Rng::with_seed(1);
    let step = |value: &u32| Some(value.wrapping_add(rng.u32(..200)));
    let mut values: Vec<u32> = std::iter::successors(Some(0), step).take(COUNT).collect();
    let packed = compress(&values, &Options::default()).unwrap();
    let middle =
        || SeekReader::<_, u32>::new(Cursor::new(&packed))?.read_range(MIDDLE..MIDDLE + 100);
    assert_eq!(middle().unwrap(), values[COUNT / 2..][..100]);

    let mut group = criterion.benchmark_group("10^8 values");
    group.sample_size(10);
    group.bench_function("open and read 100", |b| b.iter(|| middle().unwrap()));
    group.bench_function("decompress", |b| b.iter(|| decompress::<u32>(&packed).unwrap()));
    group.bench_function("decompress_into", |b| {
        b.iter(|| decompress_into(&packed, &mut values).unwrap())
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    overhead(&mut criterion);
    seeking(&mut criterion);
    criterion.final_summary();
}
