//! What each fuzz target checks, and the inputs that it starts from.
//!
//! A `check` takes any bytes, and panics if intpress breaks a promise on them.

pub mod binary;
pub mod floats;
pub mod frame;
pub mod limits;
pub mod model;
pub mod npy;
pub mod plain;
pub mod repaired;
pub mod round_trip;
#[path = "../../tests/codec/signals.rs"]
mod signals;
#[path = "../../tests/codec/sources.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod sources;
pub mod table;
pub mod table_body;
pub mod text;

use std::sync::Once;

use intpress::files::{self, Input, InputOptions, OutputOptions};
use intpress::{Level, Options, Result};

pub struct Target {
    pub name: &'static str,
    pub check: fn(&[u8]),
    pub seeds: fn() -> Vec<Vec<u8>>,
}

macro_rules! targets {
    ($($name:ident),*) => {
        [$(Target { name: stringify!($name), check: $name::check, seeds: $name::seeds }),*]
    };
}

pub const TARGETS: [Target; 12] = targets![
    frame, repaired, limits, round_trip, floats, plain, text, table, table_body, model, npy, binary
];

/// Keeps all work on the calling thread, where the tier is chosen and a run can be repeated.
fn use_one_thread() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap());
}

/// Compresses a file as the command does.
fn pack(input: Input, reading: &InputOptions) -> Result<Vec<u8>> {
    pack_at(Level::Fast, input, reading)
}

fn pack_at(level: Level, mut input: Input, reading: &InputOptions) -> Result<Vec<u8>> {
    use_one_thread();
    let (options, mut packed) =
        (Options::default().with_level(level).with_verify(true), Vec::new());
    files::compress(&mut input, reading, &options, &mut packed).map(|_| packed)
}

/// Decompresses a file as the command does, if it comes to no more than `limit` bytes.
fn unpack(packed: &[u8], writing: &OutputOptions, limit: usize) -> Result<Vec<u8>> {
    use_one_thread();
    let mut buffer = vec![0; limit];
    let mut room = &mut buffer[..];
    files::decompress(&mut Input::from_bytes(packed), writing, &mut room)?;
    let length = limit - room.len();
    buffer.truncate(length);
    Ok(buffer)
}
