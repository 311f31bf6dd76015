//! Floats of every kind come back bit for bit, from the same bytes on every tier. And whatever is
//! done to their body, decoding it ends, with the same result on every tier.
//!
//! The input is a [`Recipe`], and then the counts that it makes floats of.

use intpress::internal::{Half, on_every_tier};
use intpress::{Level, Number, Options};

use crate::repaired;

const LEVELS: [Level; 4] = [Level::Default, Level::Fast, Level::Best, Level::Fastest];
const GAPS: [f64; 4] = [f64::NAN, -9999.0, -0.0, f64::NEG_INFINITY];

#[derive(Clone, Copy)]
struct Recipe {
    /// The type, the level, and whether the floats are narrowed on the way.
    kind: u8,
    /// How a count becomes a float.
    formula: u8,
    /// How many channels there are, and whether a shape says so.
    layout: u8,
    /// Which byte of the body is changed, and in which bits.
    place: u8,
    flips: u8,
    /// The bits of an `f64` for the formula.
    real: u64,
}

impl Recipe {
    const SIZE: usize = 13;

    fn floats(self, counts: &[u8]) -> Vec<f64> {
        let (real, channels) = (f64::from_bits(self.real), usize::from(self.layout & 7) + 1);
        let counts = counts.repeat([1, 1, 4, 20][usize::from(self.formula >> 6)]);
        let mut sum = 0.0;
        let float = |(index, &byte): (usize, &u8)| {
            let channel = match self.layout >> 3 & 3 {
                3 => index * channels / counts.len(),
                _ => index % channels,
            };
            let count = f64::from(byte.cast_signed());
            sum += count;
            let count = if self.formula & 8 == 0 { count } else { sum };
            let gain =
                if self.formula & 16 == 0 { real } else { real * (1.0 + channel as f64 / 7.0) };
            let float = match (byte, self.formula & 7) {
                (0x80..0x84, _) => GAPS[usize::from(byte & 3)],
                (0x84, _) | (_, 0) => {
                    f64::from_bits(self.real.wrapping_mul(index as u64 + u64::from(byte)))
                }
                (_, 1) => count / 10_f64.powi((self.real % 24) as i32),
                (_, 2) => count * gain,
                (_, 3) => count / gain,
                (_, 4) => count * gain + 273.15,
                (_, 5) => f64::from(count as f32 * gain as f32 + 1.5),
                (_, 6) => count / 100.0 + gain,
                _ if channel == 0 => count,
                _ => count.sqrt() * gain,
            };
            if self.kind & 16 == 0 { float } else { f64::from(float as f32) }
        };
        counts.iter().enumerate().map(float).collect()
    }

    fn options(self, count: usize) -> Options {
        let options = Options::default().with_level(LEVELS[usize::from(self.kind >> 2 & 3)]);
        let channels = usize::from(self.layout & 7) + 1;
        match self.layout >> 3 & 3 {
            0 => options,
            2 if count.is_multiple_of(channels) => {
                options.with_shape(&[count / channels, channels])
            }
            3 => options.with_row_length(count.div_ceil(channels).max(1)),
            _ => options.with_row_length(channels),
        }
    }
}

pub fn check(data: &[u8]) {
    let Some((recipe, frame)) = compress_and_check(data) else { return };
    if let Some(mut chunk) = repaired::unframe(&frame) {
        let place = 4 + usize::from(recipe.place) % (chunk.len() - 4);
        chunk[place] ^= recipe.flips;
        repaired::check(&chunk);
    }
}

fn compress_and_check(data: &[u8]) -> Option<(Recipe, Vec<u8>)> {
    let (&[kind, formula, layout, place, flips, ref real @ ..], counts) =
        data.split_first_chunk::<{ Recipe::SIZE }>()?;
    let recipe = Recipe { kind, formula, layout, place, flips, real: u64::from_le_bytes(*real) };
    let doubles = recipe.floats(counts);
    let options = recipe.options(doubles.len());
    let frame = match kind & 3 {
        0 => {
            let halves = Vec::from_iter(doubles.iter().map(|x| (x.to_bits() >> 48) as u16));
            round_trip::<Half>(bytemuck::pod_collect_to_vec(&halves), &options)
        }
        1 => round_trip(Vec::from_iter(doubles.iter().map(|&x| x as f32)), &options),
        _ => round_trip(doubles, &options),
    };
    Some((recipe, frame))
}

fn round_trip<T: Number + bytemuck::Pod>(values: Vec<T>, options: &Options) -> Vec<u8> {
    crate::use_one_thread();
    on_every_tier(|| {
        let packed = intpress::compress(&values, options).unwrap();
        assert!(packed.len() <= intpress::compress_bound::<T>(values.len(), options));
        let back = intpress::decompress::<T>(&packed).unwrap();
        assert!(bytemuck::cast_slice::<T, u8>(&back) == bytemuck::cast_slice::<T, u8>(&values));
        packed
    })
}

/// Frames of floats, for the targets that start from compressed data.
pub(crate) fn frames() -> impl Iterator<Item = Vec<u8>> {
    seeds().into_iter().filter_map(|seed| compress_and_check(&seed)).map(|(_, frame)| frame)
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let seed = |formula: u8| {
        let layout = [0, 0x09, 0x0a, 0x19][random.usize(..4)];
        let mut seed = vec![random.u8(..32), formula, layout, random.u8(..), 1];
        seed.extend((random.f64() * 10.0).to_le_bytes());
        seed.extend((0..600).map(|_| random.u8(..) >> random.u8(..5)));
        seed
    };
    (0..32).map(seed).collect()
}
