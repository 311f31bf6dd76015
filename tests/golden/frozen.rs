//! The crate and the reference decoder both decode every golden file.

use std::panic::catch_unwind;

use intpress::files::{self, Input, OutputFormat, OutputOptions};
use intpress::internal::{Half, on_every_tier};
use intpress::{Decoder, Error, Integer, Limit, Number};

use crate::{Golden, lines, reference};

/// A tier is chosen for one thread, so a pool of one keeps all the work on that thread.
fn on_one_thread_of_every_tier(work: impl Fn() -> Vec<u8> + Send + Sync) -> Vec<u8> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| on_every_tier(work))
}

fn written(golden: &Golden, writing: &OutputOptions) -> Vec<u8> {
    on_one_thread_of_every_tier(|| {
        let mut out = Vec::new();
        files::decompress(&mut Input::from_bytes(&golden.packed), writing, &mut out)
            .unwrap_or_else(|error| panic!("{:?}: {error}", golden.path));
        out
    })
}

fn decoded<T: Integer + ToString>(golden: &Golden) -> Vec<u8> {
    on_one_thread_of_every_tier(|| {
        let mut decoder = Decoder::<_, T>::new(&golden.packed[..]).with_gaps_skipped();
        let values = decoder.read_to_end(Limit::default());
        lines(&values.unwrap_or_else(|error| panic!("{:?}: {error}", golden.path)))
    })
}

/// The floats, as the integers that hold their bits.
fn bits<T: Number + bytemuck::Pod, Bits: bytemuck::Pod + ToString>(golden: &Golden) -> Vec<u8> {
    let floats = || intpress::decompress::<T>(&golden.packed).unwrap();
    on_one_thread_of_every_tier(|| lines(bytemuck::cast_slice::<T, Bits>(&floats())))
}

#[test]
fn the_crate_restores_every_original_on_every_tier() {
    for golden in Golden::all() {
        golden.check_original(&written(&golden, &OutputOptions::default()));
    }
}

#[test]
fn the_crate_gives_every_value_on_every_tier() {
    let mut as_text = OutputOptions::default();
    as_text.format = Some(OutputFormat::Text);
    as_text.skip_gaps = true;
    for golden in Golden::all() {
        if golden.holder == "table" {
            let refusal = intpress::decompress::<i64>(&golden.packed);
            assert!(matches!(refusal, Err(Error::NotInteger { .. })), "{:?}", golden.path);
            continue;
        }
        if !golden.holder.starts_with('f') {
            golden.check_values(&written(&golden, &as_text));
        }
        golden.check_values(&match golden.holder.as_str() {
            "u8" => decoded::<u8>(&golden),
            "u16" => decoded::<u16>(&golden),
            "u32" => decoded::<u32>(&golden),
            "u64" => decoded::<u64>(&golden),
            "i8" => decoded::<i8>(&golden),
            "i16" => decoded::<i16>(&golden),
            "i32" => decoded::<i32>(&golden),
            "i64" => decoded::<i64>(&golden),
            "f16" => bits::<Half, u16>(&golden),
            "f32" => bits::<f32, u32>(&golden),
            "f64" => bits::<f64, u64>(&golden),
            "mixed" => continue,
            other => panic!("{other} is not a type"),
        });
    }
}

#[test]
fn the_reference_restores_every_original_and_gives_every_value() {
    for golden in Golden::all() {
        let decoded = catch_unwind(|| reference::decode(&golden.packed))
            .unwrap_or_else(|_| panic!("{:?} breaks the specification", golden.path));
        golden.check_original(&decoded.original);
        golden.check_values(&lines(&decoded.values));
    }
}
