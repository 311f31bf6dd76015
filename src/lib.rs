//! A high-throughput streaming integer codec: lossless, checksummed, seekable, and decoded at about
//! a billion values a second on one core. Floats are coded as integers too.
//!
//! ```
//! use intpress::{Level, Options};
//!
//! let times: Vec<i64> = (0..100_000).map(|i| 1_700_000_000_000 + 250 * i + i % 3).collect();
//! let packed = intpress::compress(&times, &Options::default().with_level(Level::Fast))?;
//! assert!(packed.len() < times.len() / 4);
//! assert_eq!(intpress::decompress::<i64>(&packed)?, times);
//! # Ok::<(), intpress::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | code values that are in memory | [`compress`], [`decompress`], [`compress_into`], [`decompress_into`] |
//! | learn their type, count and shape | [`info`], [`info_seeking`], [`Probe`] |
//! | stream | [`Encoder`], [`Decoder`]; for bytes, [`ByteWriter`], [`ByteReader`] |
//! | read a few values out of many | [`SeekReader`] |
//! | code many small blocks, such as pages or posting lists | [`Model`] |
//! | compress raw, `.npy` and text files, as the command does | [`files`] |
//! | trade time for size, or force a choice | [`Options`] |
//! | look at codewords | [`Code`], [`codes`] |
//! | write bare codewords among your own bits | [`plain`] |
//! | design a code under a [`Penalty`] | [`design`] |
//!
//! Work is shared out on the caller's rayon pool, within [`with_max_threads`]. The bytes never depend
//! on the threads or the CPU.
//! `INTPRESS_KERNEL=avx512|avx2|sse|neon|portable` forces a tier of the kernels.
//!
//! The feature `cli`, on by default, builds the command. The library is whole without it.

mod binary;
mod chunk;
pub mod codes;
mod container;
pub mod design;
mod error;
pub mod files;
mod float;
mod float_mode;
mod info;
mod integer;
#[doc(hidden)]
pub mod internal;
mod kernel;
mod message;
mod model;
mod number;
mod optimiser;
mod options;
mod penalty;
pub mod plain;
mod plan;
mod settings;
mod spec;
mod stage;
mod stream;
mod text;
mod verify;
mod wire;

pub use chunk::Transform;
pub use codes::{Code, CodeChoice, Codebook, Family};
pub use error::{Error, Part, Result};
pub use files::bytes::{ByteReader, ByteWriter};
pub use info::{Info, Probe, info, info_seeking};
pub use integer::{Integer, IntegerType};
pub use model::Model;
pub use number::{Number, NumberType, TimeUnit};
pub use options::{Level, Options};
pub use penalty::Penalty;
pub use spec::SpecError;
pub use stage::Stage;
pub use stream::{
    Decoder, Encoder, Limit, SeekReader, compress, compress_bound, compress_into, decompress,
    decompress_into, decompress_with_limit, frame_len, release_scratch, with_max_threads,
};

/// The Rust examples of the README and the manual, which `cargo test` runs.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/library.md")]
    struct Library;
    #[doc = include_str!("../docs/plain-streams.md")]
    struct PlainStreams;
    #[doc = include_str!("../docs/models.md")]
    struct Models;
}
