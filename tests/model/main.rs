//! Models, through the public interface.

mod damage;
mod floats;
mod options;
mod round_trips;
mod sizes;

use bytemuck::cast_slice;
use fastrand::Rng;
use intpress::{Model, Number, Options};

fn train<T: Number>(values: &[T]) -> Model<T> {
    Model::train(values.chunks(128), &Options::default()).unwrap()
}

/// Encodes a block, and checks its bound and that it comes back, whatever follows it.
#[track_caller]
fn round_trip<T: Number>(model: &Model<T>, block: &[T]) -> Vec<u8> {
    let mut bytes = vec![7];
    model.encode(block, &mut bytes).unwrap();
    assert_eq!(bytes.remove(0), 7);
    assert!(bytes.len() <= size_of_val(block) + usize::from(!block.is_empty()));
    for following in [0, 9] {
        let input = [&bytes[..], &vec![0xff; following]].concat();
        let mut back: Vec<T> = bytemuck::zeroed_vec(block.len());
        assert_eq!(model.decode(&input, &mut back).unwrap(), bytes.len());
        assert!(cast_slice::<T, u8>(&back) == cast_slice::<T, u8>(block), "{block:?}");
    }
    bytes
}

/// The bits that a value takes in blocks of 128.
#[track_caller]
fn bits<T: Number>(model: &Model<T>, values: &[T]) -> f64 {
    let bytes: usize = values.chunks(128).map(|block| round_trip(model, block).len()).sum();
    8.0 * bytes as f64 / values.len() as f64
}

fn draw<T>(count: usize, mut value: impl FnMut(usize, &mut Rng) -> T) -> Vec<T> {
    let mut rng = Rng::with_seed(count as u64);
    (0..count).map(|at| value(at, &mut rng)).collect()
}

/// A random walk whose steps take four bits.
fn walk(count: usize) -> Vec<i32> {
    let mut level = 0;
    draw(count, |_, rng| {
        level += rng.i32(-8..8);
        level
    })
}
