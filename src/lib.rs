//! A high-throughput streaming integer codec.

mod chunk;
pub mod codes;
mod container;
mod error;
mod integer;
mod kernel;
mod optimiser;
mod options;
mod penalty;
mod spec;
mod stream;

pub use codes::{Code, CodeChoice, Codebook, Family};
pub use error::{Error, Part, Result};
pub use integer::{Integer, IntegerType};
pub use options::{Level, Options};
pub use penalty::Penalty;
pub use spec::SpecError;
pub use stream::{
    Info, Limit, compress, compress_bound, decompress, decompress_into, decompress_with_limit, info,
};
