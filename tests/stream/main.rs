//! The container, the library's streams and the command, tested promise by promise.

#[cfg(all(feature = "cli", unix))]
mod binaries;
#[cfg(all(feature = "cli", unix))]
mod command;
mod frames;
mod library;
mod tables;

use intpress::{Integer, Options};

/// A random walk that takes about a byte a value, the same on every run.
fn walk(count: usize) -> Vec<u32> {
    let mut rng = fastrand::Rng::with_seed(count as u64);
    let step = |value: &u32| Some(value.wrapping_add(rng.u32(..200)));
    std::iter::successors(Some(1000), step).take(count).collect()
}

fn pack<T: Integer>(values: &[T]) -> Vec<u8> {
    intpress::compress(values, &Options::default()).unwrap()
}

/// A small frame that has an index: a flush ends each of its chunks.
fn pack_in_chunks(values: &[u32], chunk: usize) -> Vec<u8> {
    let mut encoder = intpress::Encoder::new(Vec::new(), &Options::default());
    for values in values.chunks(chunk) {
        encoder.write(values).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// How many values the encoder puts in a chunk.
fn chunk_values() -> usize {
    frames::chunks(&pack(&vec![0_u8; 1 << 20]))[0].count
}
