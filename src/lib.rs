//! A high-throughput streaming integer codec.

mod chunk;
pub mod codes;
mod integer;
mod kernel;
mod optimiser;
mod options;
mod penalty;
mod spec;

pub use codes::{Code, CodeChoice, Codebook, Family};
pub use integer::{Integer, IntegerType};
pub use options::{Level, Options};
pub use penalty::Penalty;
pub use spec::SpecError;
