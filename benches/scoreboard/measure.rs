//! Times the codecs on one array.

use std::hint::black_box;
use std::time::Instant;

use crate::codecs::{self, Codec, Value};

/// Short calls are repeated until they cover this many values, so that the clock's own time is lost.
const LEAST_VALUES: usize = 20_000;

#[derive(Clone)]
pub struct Score {
    pub codec: &'static str,
    pub bytes: usize,
    /// The seconds of the quickest call.
    pub encode: f64,
    pub decode: f64,
}

fn seconds(calls: usize, mut call: impl FnMut()) -> f64 {
    let start = Instant::now();
    (0..calls).for_each(|_| call());
    start.elapsed().as_secs_f64() / calls as f64
}

pub fn score<T: Value>(
    values: &[T],
    shape: &[usize],
    only: &[String],
    rounds: u32,
) -> Result<Vec<Score>, String> {
    if values.is_empty() {
        return Err("it holds no values".into());
    }
    let mut codecs = codecs::all::<T>(shape);
    codecs.retain(|codec| {
        only.is_empty() || codec.name == "pco" || only.iter().any(|name| name == codec.name)
    });
    let packed: Vec<_> = codecs.iter().map(|codec| (codec.encode)(values)).collect();
    let mut scores: Vec<_> = (codecs.iter().zip(&packed))
        .map(|(codec, packed)| Score {
            codec: codec.name,
            bytes: packed.len(),
            encode: f64::MAX,
            decode: f64::MAX,
        })
        .collect();
    let (calls, mut back) = (LEAST_VALUES.div_ceil(values.len()), values.to_vec());
    // The codecs take turns, so that a noisy moment falls on all of them.
    for _ in 0..rounds {
        for ((codec, packed), score) in codecs.iter().zip(&packed).zip(&mut scores) {
            score.encode = score
                .encode
                .min(seconds(calls, || _ = black_box((codec.encode)(black_box(values)))));
            bytemuck::cast_slice_mut(&mut back).fill(0xa5_u8);
            score.decode =
                score.decode.min(seconds(calls, || (codec.decode)(black_box(packed), &mut back)));
            if bytemuck::cast_slice::<T, u8>(&back) != bytemuck::cast_slice::<T, u8>(values) {
                return Err(format!("{} does not give the values back", codec.name));
            }
        }
    }
    if T::NUMBER_TYPE.integer_type().is_none() {
        scores[0].bytes = scores[0].bytes.min(by_column(&codecs[0], values, shape));
    }
    Ok(scores)
}

/// The bytes that a table of floats takes if each column is coded on its own, as pco's users would
/// have it. Its speeds stay those of the flat array, which need no transposing.
fn by_column<T: Value>(codec: &Codec<T>, values: &[T], shape: &[usize]) -> usize {
    const MAX_COLUMNS: usize = 64;

    let size = |column: &[T]| (codec.encode)(column).len();
    match *shape {
        [_, columns @ ..=MAX_COLUMNS] => (0..columns)
            .map(|column| size(&Vec::from_iter(values[column..].iter().copied().step_by(columns))))
            .sum(),
        [..=MAX_COLUMNS, rows] => values.chunks(rows).map(size).sum(),
        _ => usize::MAX,
    }
}
