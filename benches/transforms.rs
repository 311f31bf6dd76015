//! Measures what each transform adds to decoding: the times in the planner's table, in
//! `src/plan/price.rs`. Each is forced on an image that suits it, beside the same values with none.
//! `patches` and `runs` code only the exceptions, so they stand beside a constant. A stream has so few
//! patches that their figure is mostly the fixed cost of two side streams.

use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;
use intpress::Options;
use intpress::files::{Input, inspect};
use intpress::internal::transforms;

const ROW: usize = 512;
const COUNT: usize = ROW * ROW;
const ROUNDS: usize = 50;

/// Noise of 8 bits. For the transforms that live on them, it has repeats or is sparse.
fn values(transform: &str) -> Vec<u16> {
    let (mut rng, mut phrase) = (Rng::with_seed(1), Rng::with_seed(2));
    let value = |at: usize| match transform {
        "constant" => 7,
        "patches" => u16::from(at.is_multiple_of(1024)),
        "runs" => u16::from(rng.u8(..8) == 0) * rng.u16(1..9),
        "pairs" => rng.u16(..12),
        "ranks" | "dictionary" => 3 * rng.u16(..1024),
        "matches" => {
            if rng.u8(..8) == 0 {
                phrase = Rng::with_seed(rng.u64(..1000));
            }
            phrase.u16(..256)
        }
        "delta" | "predict" | "neighbours" => {
            (4000.0 * ((at % ROW) as f64 / 3.0).sin() + 5000.0) as u16 + rng.u16(..256)
        }
        _ => rng.u16(..256 >> (at / ROW / 8 % 4)),
    };
    (0..COUNT).map(value).collect()
}

/// The nanoseconds of the quickest decoding, and how many exceptions or matches there are.
fn measure(values: &[u16], spec: &str) -> (f64, usize) {
    let options = Options::default().with_shape(&[ROW, ROW]).with_transform(spec.parse().unwrap());
    let (packed, mut back) = (intpress::compress(values, &options).unwrap(), vec![0_u16; COUNT]);
    let once = |_| {
        let start = Instant::now();
        intpress::decompress_into(black_box(&packed), &mut back).unwrap();
        start.elapsed().as_nanos() as f64
    };
    let time = (0..ROUNDS).map(once).fold(f64::MAX, f64::min);
    let chunk = inspect(&mut Input::from_bytes(&packed)).unwrap().chunks.remove(0);
    let gaps = chunk.streams.iter().find(|stream| stream.role == "gaps");
    (time, gaps.map_or(0, |gaps| gaps.values))
}

fn main() {
    println!("| transform | nanoseconds added | per |\n|---|---:|---|");
    for info in transforms() {
        let needs_count =
            info.parameter.as_ref().is_some_and(|parameter| parameter.default.is_none());
        let spec = if needs_count { format!("{}:4", info.name) } else { info.name.into() };
        let image = values(info.name);
        let (own, events) = measure(&image, &spec);
        let ((base, _), count, per) = match info.name {
            "patches" | "runs" => (measure(&values("constant"), "constant"), events, "exception"),
            "matches" => (measure(&image, "none"), events, "match"),
            _ => (measure(&image, "none"), COUNT, "value"),
        };
        println!("| {} | {:.2} | {per} |", info.name, (own - base) / count as f64);
    }
}
