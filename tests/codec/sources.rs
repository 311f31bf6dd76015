//! Seeded arrays of many kinds, each with random parameters.

use fastrand::Rng;

/// An array, and the shape that it is said to have.
pub struct Source {
    pub kind: &'static str,
    pub values: Vec<i64>,
    pub shape: Vec<usize>,
}

pub const KINDS: [&str; 24] = [
    "constant",
    "ramp",
    "parabola",
    "steps",
    "cycle",
    "short cycle",
    "cycle of multiples",
    "uniform",
    "geometric",
    "heavy tail",
    "sparse",
    "sparse multiples",
    "categories",
    "walk",
    "walk of multiples",
    "timestamps",
    "sorted ids",
    "tones",
    "tones of multiples",
    "bursts",
    "channels",
    "phrases",
    "image",
    "labels",
];

fn normal(rng: &mut Rng) -> f64 {
    (0..4).map(|_| rng.f64() - 0.5).sum::<f64>() * 3_f64.sqrt()
}

/// The first draws of consecutive seeds lie on a lattice, which differences find. So this takes two rounds.
fn hashed(key: i64, below: i64) -> i64 {
    Rng::with_seed(Rng::with_seed(key as u64).u64(..)).i64(0..below)
}

pub fn source(kind: &'static str, rng: &mut Rng, len: usize) -> Source {
    let start = [0, rng.i64(-1000..1000), rng.i64(0..1 << 50)][rng.usize(..3)];
    let (scale, salt) = (2_i64 << rng.u32(..12), rng.i64(..) >> 8);
    let divisor =
        if kind.ends_with("multiples") { [2, 3, 10, 60, 1000, 1 << 20][rng.usize(..6)] } else { 1 };
    let (period, few) = (rng.i64(2..(len as i64 / 8).clamp(3, 3000)), rng.i64(2..20));
    let (row, odds, pitch) = (rng.i64(40..300), 2 << rng.u32(..9), 0.02 + rng.f64());
    let (mut level, mut levels) = (0, [0; 20]);
    let mut value = |at: i64| match kind {
        "constant" => 0,
        "ramp" => at * period,
        "parabola" => at * at * few,
        "steps" => hashed(salt + at / period, scale),
        "cycle" | "cycle of multiples" => hashed(salt + at % period, scale),
        "short cycle" => hashed(salt + at % few, scale),
        "uniform" => rng.i64(0..scale + few),
        "geometric" => (-(1.0 - rng.f64()).ln() * scale as f64 / 8.0) as i64,
        "heavy tail" => (1.0 - rng.f64()).powf(-0.5 - pitch) as i64,
        "sparse" | "sparse multiples" => i64::from(rng.u32(..odds) == 0) * rng.i64(1..=scale),
        "categories" => hashed(salt + (rng.f64().powi(3) * period as f64) as i64, 1 << 40),
        "walk" | "walk of multiples" => {
            level += (normal(rng) * scale as f64 / 4.0) as i64;
            level
        }
        "timestamps" => at * 1000 * few + rng.i64(0..scale),
        "sorted ids" => {
            level = if at % (4 * period) == 0 { 0 } else { level + rng.i64(1..=scale) };
            level
        }
        "tones" | "tones of multiples" => {
            let tones = (at as f64 * pitch).sin() + (at as f64 * pitch * 2.3).sin() / 2.0;
            (tones * scale as f64 * 8.0 + normal(rng) * few as f64 / 4.0) as i64
        }
        "bursts" => (normal(rng) * (1 << hashed(salt + at / period, 8)) as f64) as i64,
        "channels" => {
            let channel = at % few;
            levels[channel as usize] +=
                (normal(rng) * (1 << hashed(salt + channel, 6)) as f64) as i64;
            levels[channel as usize] + hashed(salt - channel, 10_000)
        }
        "phrases" => {
            level = if at % few == 0 { 20 * rng.i64(0..period) } else { level + 1 };
            hashed(salt + level, 16 * scale)
        }
        "image" => {
            let (x, y) = ((at % row) as f64, (at / row) as f64);
            (((x * pitch / 4.0).sin() * (y / 9.0).cos() + 1.0) * scale as f64 + normal(rng) * 2.0)
                as i64
        }
        "labels" => {
            let distance = |cell: i64| {
                (at % row - hashed(salt + cell, row)).pow(2)
                    + (at / row - hashed(salt - cell, len as i64 / row + 1)).pow(2)
            };
            hashed(salt + (1..=few).min_by_key(|&cell| distance(cell)).unwrap(), 1 << 40)
        }
        _ => panic!("{kind} is not a kind"),
    };
    let mut values: Vec<i64> = (0..len as i64).map(|at| start + divisor * value(at)).collect();
    let width = match kind {
        "image" | "labels" if len >= row as usize => row as usize,
        "channels" if len >= few as usize => few as usize,
        _ => 1,
    };
    values.truncate(len / width * width);
    Source { kind, shape: vec![len / width, width], values }
}

/// The values with `count` of them changed by a small amount.
pub fn with_strays(values: &[i64], rng: &mut Rng, count: usize) -> Vec<i64> {
    let mut values = values.to_vec();
    for _ in 0..count {
        let at = rng.usize(..values.len());
        values[at] += [-3, -2, -1, 1, 2, 3][rng.usize(..6)];
    }
    values
}
