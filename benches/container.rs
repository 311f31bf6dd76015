//! What the container adds to a call, and what seeking saves.

use std::fs::File;
use std::hint::black_box;
use std::io::{Cursor, Seek, Write};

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

fn walk(count: usize) -> Vec<u32> {
    let mut rng = fastrand::Rng::with_seed(1);
    let step = |value: &u32| Some(value.wrapping_add(rng.u32(..200)));
    std::iter::successors(Some(0), step).take(count).collect()
}

fn seeking(criterion: &mut Criterion) {
    const COUNT: usize = 100_000_000;
    const MIDDLE: u64 = COUNT as u64 / 2;

    let mut values = walk(COUNT);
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

/// Each read is at a random place of an open file, so the chunk that was read last never serves.
fn one_value(criterion: &mut Criterion) {
    const COUNT: usize = 1 << 24;

    let (values, mut group) = (walk(COUNT), criterion.benchmark_group("one value of a file"));
    let lengths =
        [("default", Options::default()), ("1,024", Options::default().with_chunk_len(1024))];
    for (name, options) in lengths {
        let path = std::env::temp_dir().join(format!("intpress-bench-{}", std::process::id()));
        let mut file = File::create_new(&path).unwrap();
        file.write_all(&compress(&values, &options).unwrap()).and_then(|()| file.rewind()).unwrap();
        let (mut reader, mut rng) =
            (SeekReader::<_, u32>::new(file).unwrap(), fastrand::Rng::with_seed(2));
        assert_eq!(reader.read_range(77..78).unwrap(), [values[77]]);
        let mut at = 0;
        group.bench_function(format!("{name} values per chunk"), |b| {
            b.iter(|| {
                at = (at + rng.u64(1 << 18..(COUNT - (1 << 18)) as u64)) % COUNT as u64;
                let mut value = [0];
                reader.read_into(at..=at, &mut value).map(|_| value).unwrap()
            })
        });
        drop(reader);
        std::fs::remove_file(path).unwrap();
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    overhead(&mut criterion);
    seeking(&mut criterion);
    one_value(&mut criterion);
    criterion.final_summary();
}
