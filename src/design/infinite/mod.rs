//! Codes for distributions on all the integers.

mod best;
mod distribution;
mod drain;
mod expectation;
pub mod geometric;
pub mod golin;
mod heavy_tail;
mod listed;
pub mod power_law;
mod profile;
mod series;
pub mod smoothness;
pub mod unary_ended;

pub use best::Design;
pub use distribution::Distribution;
pub use drain::BufferedDesign;
