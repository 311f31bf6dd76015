//! Times the codecs on one array.

use std::hint::black_box;
use std::time::Instant;

use crate::Arguments;
use crate::codecs::{self, Codec, Value};
use crate::earlier::Release;

/// Short calls are repeated until they cover this many values, so that the clock's own time is lost.
const LEAST_VALUES: usize = 20_000;

#[derive(Clone)]
pub struct Score {
    pub codec: &'static str,
    pub baseline: &'static str,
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
    arguments: &Arguments,
    earlier: Option<Release>,
) -> Result<Vec<Score>, String> {
    if values.is_empty() {
        return Err("it holds no values".into());
    }
    let (block, shape) = match arguments.block {
        Some(block) => (block.get().min(values.len()), None),
        None => (values.len(), Some(shape)),
    };
    let mut codecs = earlier.map_or_else(|| codecs::all(shape), |release| release.contest(shape));
    if !arguments.only.is_empty() {
        let named = |name: &String| match codecs.iter().find(|codec| codec.name == name) {
            Some(codec) => vec![codec.name, codec.baseline],
            None => vec![codecs::PCO],
        };
        let wanted = Vec::from_iter(arguments.only.iter().flat_map(named));
        codecs.retain(|codec| wanted.contains(&codec.name));
    }
    if codecs.is_empty() {
        return Err("--only names no level: use Fastest, Fast, Default or Best".into());
    }
    let bound = intpress::compress_bound::<T>(block, &codecs::options(Default::default(), shape));
    let mut buffer = vec![0; bound];
    let mut frames = |codec: &Codec<T>| {
        Vec::from_iter(
            values.chunks(block).map(|own| (codec.encode)(own, &mut buffer).into_owned()),
        )
    };
    let packed = Vec::from_iter(codecs.iter().map(&mut frames));
    let mut scores: Vec<_> = (codecs.iter().zip(&packed))
        .map(|(codec, frames)| Score {
            codec: codec.name,
            baseline: codec.baseline,
            bytes: frames.iter().map(Vec::len).sum(),
            encode: f64::MAX,
            decode: f64::MAX,
        })
        .collect();
    let (calls, mut back) = (LEAST_VALUES.div_ceil(values.len()), values.to_vec());
    // The codecs take turns, so that a noisy moment falls on all of them.
    for _ in 0..arguments.rounds {
        for ((codec, frames), score) in codecs.iter().zip(&packed).zip(&mut scores) {
            score.encode = score.encode.min(seconds(calls, || {
                for own in values.chunks(block) {
                    black_box((codec.encode)(black_box(own), &mut buffer));
                }
            }));
            bytemuck::cast_slice_mut(&mut back).fill(0xa5_u8);
            score.decode = score.decode.min(seconds(calls, || {
                for (frame, own) in frames.iter().zip(back.chunks_mut(block)) {
                    (codec.decode)(black_box(frame), own);
                }
            }));
            if bytemuck::cast_slice::<T, u8>(&back) != bytemuck::cast_slice::<T, u8>(values) {
                return Err(format!("{} does not give the values back", codec.name));
            }
        }
    }
    if let (Some(shape), codecs::PCO, None) = (shape, codecs[0].name, T::NUMBER_TYPE.integer_type())
    {
        scores[0].bytes = scores[0].bytes.min(by_column(&codecs[0], values, shape));
    }
    Ok(scores)
}

/// The bytes that a table of floats takes if each column is coded on its own, as pco's users would
/// have it. Its speeds stay those of the flat array, which need no transposing.
fn by_column<T: Value>(codec: &Codec<T>, values: &[T], shape: &[usize]) -> usize {
    const MAX_COLUMNS: usize = 64;

    let size = |column: &[T]| (codec.encode)(column, &mut []).len();
    match *shape {
        [_, columns @ ..=MAX_COLUMNS] => (0..columns)
            .map(|column| size(&Vec::from_iter(values[column..].iter().copied().step_by(columns))))
            .sum(),
        [..=MAX_COLUMNS, rows] => values.chunks(rows).map(size).sum(),
        _ => usize::MAX,
    }
}
