//! Faults are planted in the bodies that one thread writes.

use std::cell::Cell;

use super::{Fallbacks, for_storage, verifies};
use crate::files::{self, Array, Input, InputFormat, InputOptions, OutputOptions};
use crate::{Error, Level, NumberType, Options, Result, with_max_threads};

thread_local! {
    /// Bit *k* says whether to spoil the body that comes after *k* others.
    static FAULTS: Cell<u32> = const { Cell::new(0) };
    static ALLOWS_FALLBACK: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn spoil(body: &mut [u8]) {
    if FAULTS.replace(FAULTS.get() >> 1) & 1 == 1 {
        body[body.len() / 2] ^= 0x10;
    }
}

pub(super) fn allows_fallback() -> bool {
    ALLOWS_FALLBACK.get()
}

/// A file of each kind, and which of its chunks to spoil.
fn samples() -> Vec<(Vec<u8>, InputOptions, u32)> {
    let mut rng = fastrand::Rng::with_seed(1);
    let walk = Vec::from_iter((0..3000).map(|i| 100 * i + rng.i64(0..100)));
    let raw = |number: NumberType| InputOptions::default().with_raw(number);
    let text = |line: fn(&i64) -> String| String::from_iter(walk.iter().map(line)).into_bytes();
    let rows = text(|value| format!("{value},{}\n", value % 977));
    let mut one_column = InputOptions::default();
    one_column.column = "1".parse().ok();
    let mut archive = text(|value| format!("{value:x} "));
    archive[257..265].copy_from_slice(b"ustar\x0000");
    let one_byte = Array::new(NumberType::U8.into(), &[1]).compress(&[7], &Options::default());
    let mut npy = unpack(&one_byte.unwrap()).unwrap();
    npy.extend(&archive);
    let mut records = InputOptions::default();
    records.record = "u32,u16,bytes2".parse().ok();
    let headed =
        [b"A header of some words, and then values\n", bytemuck::cast_slice::<_, u8>(&walk)];
    let hundredths = walk.iter().flat_map(|&value| (value as f64 / 100.0).to_le_bytes());
    vec![
        (bytemuck::cast_slice(&walk).to_vec(), raw(NumberType::I64), 0),
        (hundredths.collect(), raw(NumberType::F64), 0),
        (rows.clone(), InputOptions::default(), 0),
        (rows, one_column, 0),
        (text(|value| format!("north,{value}.5\n")), InputOptions::default(), 0),
        (headed.concat(), InputOptions::default(), 0),
        (bytemuck::cast_slice(&walk).to_vec(), records, 0),
        (npy, InputOptions::default(), 1),
    ]
}

impl InputOptions {
    fn with_raw(mut self, number: NumberType) -> Self {
        (self.format, self.element) = (Some(InputFormat::Raw), Some(number.into()));
        self
    }
}

fn pack(file: &[u8], reading: &InputOptions, options: &Options, faults: u32) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    FAULTS.set(faults);
    let input = &mut Input::from_bytes(file);
    with_max_threads(1, || files::compress(input, reading, options, &mut packed)).map(|_| packed)
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    files::decompress(&mut Input::from_bytes(packed), &OutputOptions::default(), &mut file)?;
    Ok(file)
}

#[test]
fn a_chunk_of_any_kind_that_differs_is_written_plainly_and_else_fails_the_call() {
    let fallbacks = Fallbacks::default();
    let unchecked = Options::default();
    let checked = fallbacks.watch(unchecked.clone().with_verify(true));
    for (file, reading, chunk) in samples() {
        let pack = |options, faults: u32| pack(&file, &reading, options, faults << chunk);
        let good = pack(&unchecked, 0).unwrap();
        assert!(pack(&checked, 0).unwrap() == good);
        assert_eq!(fallbacks.take_warning(), None);
        let original = unpack(&good).unwrap();
        assert!(unpack(&pack(&unchecked, 1).unwrap()).ok().as_ref() != Some(&original));

        ALLOWS_FALLBACK.set(false);
        assert!(matches!(pack(&checked, 1), Err(Error::Unverified(_))));
        ALLOWS_FALLBACK.set(true);
        assert!(matches!(pack(&checked, 3), Err(Error::Unverified(_))));
        let plain = pack(&checked, 1).unwrap();
        assert!(unpack(&plain).unwrap() == original);
        assert!(fallbacks.take_warning().unwrap().starts_with("1 chunk failed"));
        let summary = files::inspect(&mut Input::from_bytes(&plain)).unwrap();
        let transform = &summary.chunks[chunk as usize].transform;
        assert!(
            ["", "none", "bits", "matches", "regions"].contains(&&transform[..]),
            "{transform}"
        );
        assert!(summary.regions.iter().all(|region| region.kind() == "bytes"));
    }
}

#[test]
fn it_is_on_at_best_and_for_storage_at_default_unless_the_user_says() {
    let levels = [Level::Fastest, Level::Fast, Level::Default, Level::Best];
    let at_each =
        |options: Options| levels.map(|level| verifies(&options.clone().with_level(level)));
    assert_eq!(at_each(Options::default()), [false, false, false, true]);
    assert_eq!(at_each(for_storage(Options::default())), [false, false, true, true]);
    assert_eq!(at_each(for_storage(Options::default().with_verify(false))), [false; 4]);
    let mut by_name = Options::default();
    by_name.set("verify", "true").unwrap();
    assert!(by_name.set("verify", "perhaps").is_err());
    assert_eq!(at_each(by_name), [true; 4]);
}
