//! What the codec promises about sizes and choices, through the public interface.

mod codes;
mod corpus;
mod edges;
mod robustness;
mod signals;
mod sizes;
mod sources;

use intpress::files::{Input, inspect};
use intpress::{Integer, Level, Options};

const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];

fn forced(code: &str, transform: &str) -> Options {
    Options::default().with_code(code.parse().unwrap()).with_transform(transform.parse().unwrap())
}

/// Compresses, and checks the round trip and the bound.
fn packed<T: Integer>(values: &[T], options: &Options) -> Vec<u8> {
    let packed = intpress::compress(values, options).unwrap();
    assert!(intpress::decompress::<T>(&packed).unwrap() == values, "{options:?}");
    assert!(packed.len() <= intpress::compress_bound::<T>(values.len(), options));
    packed
}

/// The transform and the codes of the first chunk.
fn choices(packed: &[u8]) -> (String, Vec<String>) {
    let chunk = inspect(&mut Input::from_bytes(packed)).unwrap().chunks.remove(0);
    (chunk.transform, chunk.codes)
}

fn read_npy<T: npyz::Deserialize>(path: impl AsRef<std::path::Path>) -> std::io::Result<Vec<T>> {
    npyz::NpyFile::new(&std::fs::read(path)?[..])?.into_vec()
}

fn geometric(theta: f64, count: usize) -> Vec<u32> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..count).map(|_| (1.0 - random.f64()).log(theta) as u32).collect()
}
