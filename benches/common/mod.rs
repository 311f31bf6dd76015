//! The sources, and the peer's streams, that the benchmarks of named codes share.

use dsi_bitstream::prelude::*;

pub const COUNT: usize = 1 << 20;

/// dsi-bitstream runs in its faster, little-endian mode.
pub type Writer<'a> = BufBitWriter<LE, MemWordWriterVec<u64, &'a mut Vec<u64>>>;
pub type Reader<'a> = BufBitReader<LE, MemWordReader<u32, &'a [u32], true>>;

pub fn writer(words: &mut Vec<u64>) -> Writer<'_> {
    words.clear();
    Writer::new(MemWordWriterVec::new(words))
}

pub fn reader(words: &[u64]) -> Reader<'_> {
    Reader::new(MemWordReader::new_inf(bytemuck::cast_slice(words)))
}

/// Values drawn by inverting a distribution's tail at uniform points of (0, 1].
fn sample(inverse_tail: impl Fn(f64) -> f64) -> impl Iterator<Item = u32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..COUNT).map(move |_| inverse_tail(1.0 - random.f64()) as u32)
}

/// With θ = 0.95.
pub fn geometric() -> impl Iterator<Item = u32> {
    sample(|tail| tail.log(0.95))
}

pub fn gauss_kuzmin() -> impl Iterator<Item = u32> {
    sample(|tail| (tail.exp2() - 1.0).recip() - 1.0)
}

/// Calls the benchmark's `measure` with the peer's methods for a code, so that they are inlined.
macro_rules! compare {
    ($criterion:expr, $spec:literal, $values:expr, $write:ident, $read:ident $(, $k:literal)?) => {
        measure(
            $criterion,
            ($spec, &$values),
            |writer, value| writer.$write(value $(, $k)?).unwrap(),
            |reader| reader.$read($($k)?).unwrap(),
        )
    };
}
pub(crate) use compare;
