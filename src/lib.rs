//! A high-throughput streaming integer codec.

mod capi;
mod chunk;
pub mod codes;
mod container;
pub mod design;
mod error;
mod formats;
mod integer;
#[doc(hidden)]
pub mod internal;
mod kernel;
mod optimiser;
mod options;
mod penalty;
pub mod plain;
mod settings;
mod spec;
mod stream;
mod table;
mod transform;
mod varint;

pub use codes::{Code, CodeChoice, Codebook, Family};
pub use error::{Error, Part, Result};
pub use integer::{Integer, IntegerType};
pub use options::{Level, Options};
pub use penalty::Penalty;
pub use spec::SpecError;
pub use stream::{
    Decoder, Encoder, Info, Limit, SeekReader, compress, compress_bound, decompress,
    decompress_into, decompress_with_limit, info,
};
pub use transform::Transform;
