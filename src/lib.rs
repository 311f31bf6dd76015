//! A high-throughput streaming integer codec.

mod chunk;
mod integer;
mod kernel;
mod optimiser;
mod options;

pub use integer::{Integer, IntegerType};
pub use options::{Level, Options};
